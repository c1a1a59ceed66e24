"""A mission's inputs in words."""

from collections.abc import Mapping
from typing import Any

from ..html.words import InputGroup, inputs_in_words, key_label, quantity_text, setting_text
from ..records.mission import MissionOutline

_Table = Mapping[str, Any]
_ELECTRICAL = ("gate", "drain", "current", "electromigration", "off_state", "driver")
_LABELS = {"share": "Share of the time", "temperature": "Ambient", "history": "Ambient, from a log"}


def mission_inputs(summary: MissionOutline, with_electrical: bool) -> list[InputGroup]:
    """The goal, the models' own keys, and each phase."""
    mission = summary.mission
    # A phase already holds what it takes from `operating`.
    hidden = {"name", "description", "phases", "operating", *(() if with_electrical else _ELECTRICAL)}
    tables = {key: table for key, table in mission.items() if key not in hidden}
    unused = "frequency_term" if mission.get("solder", {}).get("case") else "simulations"
    phases = zip(mission["phases"], summary.phases, strict=True)
    return inputs_in_words(tables, "mission", [unused]) + [_phase(table, row.name, hidden) for table, row in phases]


def _phase(phase: _Table, name: str, hidden: set[str]) -> InputGroup:
    rows = []
    for key, value in sorted(phase.items(), key=lambda item: item[0] in _ELECTRICAL):
        if key == "histogram":
            times, unit = (value["share"], "fraction") if "share" in value else (value["hours"], "h")
            bins = zip(times, value["temperature"], strict=True)
            rows.append(
                ("Ambient", ", ".join(f"{quantity_text(x, unit)} at {quantity_text(at, 'C')}" for x, at in bins))
            )
        elif key == "cycles":
            rows += [(f"{cycle['kind'].capitalize()} cycle", _cycle(cycle, phase)) for cycle in value]
        elif key not in hidden and value is not False:
            rows.append((_LABELS.get(key) or key_label(key), setting_text(f"phases.1.{key}", value, "mission")))
    return InputGroup(f"Phase: {name}", rows)


def _cycle(cycle: _Table, phase: _Table) -> str:
    def value(key: str) -> str:
        return setting_text(f"phases.1.cycles.1.{key}", cycle[key], "mission")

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
