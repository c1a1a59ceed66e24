"""A mission's inputs in words."""

from collections.abc import Callable, Mapping
from typing import Any

from ..html.words import InputGroup, inputs_in_words, quantity_text, setting_text
from ..records.mission import MissionOutline

_Table = Mapping[str, Any]
_STRESSES = {
    "gate": ("Gate", "on"),
    "drain": ("Drain", "switching"),
    "current": ("Current", "flowing"),
    "off_state": ("Off state", "blocking"),
    "driver": ("Laser driver", "in bursts"),
}
_MODELS = ("gate", "drain", "electromigration", "off_state", "driver")


def mission_inputs(summary: MissionOutline, with_electrical: bool) -> list[InputGroup]:
    """The goal, the models' own keys, and each phase."""
    mission = summary.mission
    # A phase already holds what it takes from `operating`.
    shown_elsewhere = {"name", "description", "phases", "operating", *(() if with_electrical else _MODELS)}
    tables = {key: table for key, table in mission.items() if key not in shown_elsewhere}
    if solder := dict(tables.get("solder", {})):
        if test := solder.pop("test", None):
            solder["test"] = _test(test)
        unused = "frequency_term" if solder.get("case") else "simulations"
        tables["solder"] = {key: value for key, value in solder.items() if key not in (unused, "uncertainty")}
    groups = inputs_in_words(tables, "mission")
    for stated, found in zip(mission["phases"], summary.phases, strict=True):
        groups.append(_phase(stated, found.name, with_electrical))
    return groups


def _reader(table: _Table, path: str) -> Callable[[str], str]:
    return lambda key: setting_text(f"{path}.{key}", table[key], "mission")


def _test(test: _Table) -> str:
    value = _reader(test, "solder.test")
    if table := test.get("table"):
        result = f"the failures in {table['file']}" + (f" ({table['group']})," if "group" in table else ",")
    elif "mttf" in test:
        result = f"a mean life of {value('mttf')} cycles"
    else:
        result = f"no failure in {value('cycles')} cycles"
    words = [f"{result} from {value('low')} to {value('high')}"]
    labels = {
        "shape": "Weibull shape {}",
        "frequency": "{}",
        "ramp": "ramps of {}",
        "dwell": "dwells of {}",
        "parts": "{} parts",
        "failures": "{} failed",
    }
    return ", ".join(words + [label.format(value(key)) for key, label in labels.items() if key in test])


def _phase(phase: _Table, name: str, with_electrical: bool) -> InputGroup:
    value = _reader(phase, "phases.1")
    labels = {"share": "Share of the time", "temperature": "Ambient", "self_heating": "Self-heating", "power": "Power"}
    rows = [(label, value(key)) for key, label in labels.items() if key in phase]
    if histogram := phase.get("histogram"):
        times, unit = (histogram["share"], "fraction") if "share" in histogram else (histogram["hours"], "h")
        bins = zip(times, histogram["temperature"], strict=True)
        rows.append(("Ambient", ", ".join(f"{quantity_text(x, unit)} at {quantity_text(at, 'C')}" for x, at in bins)))
    if log := phase.get("history"):
        rows.append(("Ambient", f"logged in {log['file']}"))
    if schedule := phase.get("schedule"):
        timing = _reader(schedule, "phases.1.schedule")
        start = f", from {timing('start')} into the log" if "start" in schedule else ""
        rows.append(("Switched on", f"for {timing('on')} in every {timing('every')}{start}"))
    rows += [(f"{cycle['kind'].capitalize()} cycle", _cycle(cycle, phase)) for cycle in phase.get("cycles", ())]
    if with_electrical:
        rows += [(label, _stress(phase[key], key, verb)) for key, (label, verb) in _STRESSES.items() if key in phase]
    return InputGroup(f"Phase: {name}", rows)


def _cycle(cycle: _Table, phase: _Table) -> str:
    value = _reader(cycle, "phases.1.cycles.1")
    low, high = (quantity_text(cycle.get(key, phase.get("temperature")), "C") for key in ("low", "high"))
    heated = " plus the self-heating" if phase.get("self_heating") or phase.get("power") else ""
    if "self_heating" in cycle:
        heated = f" plus {value('self_heating')} of self-heating"
    labels = {
        "count": "{} times in the whole life",
        "per_year": "{} times a year",
        "rate": "{} while the phase lasts",
        "period": "each lasting {}",
        "ramp": "with ramps of {}",
        "dwell": "with {} at the peak",
    }
    timing = [label.format(value(key)) for key, label in labels.items() if key in cycle]
    return ", ".join([f"from {low} to {high}{heated}", *timing])


def _stress(stress: _Table, key: str, verb: str) -> str:
    value = _reader(stress, f"phases.1.{key}")
    level = value(next(name for name in ("voltage", "level", "density") if name in stress))
    if "frequency" in stress:
        level += f" at {value('frequency')}"
    words = [level, f"{verb} for {value('duty')} of the time"]
    if "peak" in stress:
        words.append(f"with a {stress.get('pulse', 'square')} overshoot to {value('peak')} for {value('peak_duty')}")
    if stress.get("current_ratio", 1) != 1:
        words.append(f"at {value('current_ratio')} times the current of the tests")
    return ", ".join(words)
