"""What a series does not publish: the solves that measure each unknown's effect, and what the fit inferred of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from ...fatigue import Averaging
from ...fatigue.ageing import Ageing
from ...fatigue.budget import Z
from ...fatigue.constants import Inference
from ...fatigue.evidence import Departure, Evidence, LawValues, Response, Simulated
from ...fatigue.pooling import PRIORS, Freedom, Inferred, PooledFit
from ...inputs import InputError
from ...inputs.figures import rounded
from ..case.model import Case
from ..case.uncertain import INPUTS
from ..engine.bench import Bench
from ..single.judging import loop_of
from ..uncertainty.probing import Probe, coarsened, probes_of, response_of
from .keys import Unknown
from .reading import CalibrationPlan
from .rows import Measured, Solved, solve_all

_NOMINAL = LawValues(**{name: prior.mean for name, prior in PRIORS.items()})
"""The law under which a probe's work is compared with that of its base. The ratio hardly depends on it."""


@dataclass(frozen=True)
class Probed:
    """One assembly of a series. Its tests share the effect of each unknown, whatever their cycle."""

    base: Case
    probes: dict[str, list[Probe]]

    @property
    def cases(self) -> list[Case]:
        """All that must be solved."""
        return [self.base, *(probe.case for probes in self.probes.values() for probe in probes)]


def _deviation(unknown: Unknown) -> float:
    return unknown.deviation or INPUTS[unknown.input].deviation


def _assembly_key(series: str, case: Case) -> tuple[str, ...]:
    return series, case.mesh_key, case.load.kind, repr(case.used_materials)


def plan_probes(plan: CalibrationPlan) -> dict[tuple[str, ...], Probed]:
    """The probes of each fitted assembly, under the cycle of its first test."""
    entries = [(test, case) for test, case in plan.tests] + [(x, case) for x, *legs in plan.ratios for case in legs]
    planned: dict[tuple[str, ...], Probed] = {}
    for number, series in enumerate(plan.series, 1):
        cases = [case for entry, case in entries if entry.fit and entry.series == series.name]
        for unknown in series.unknowns:
            if all(INPUTS[unknown.input].value(case) is None for case in cases):
                raise InputError(f"series[{number}].unknowns: no test of '{series.name}' has a {unknown.input}")
        for case in cases if series.unknowns else ():
            if (key := _assembly_key(series.name, case)) in planned:
                continue
            base = coarsened(case, plan.probe)
            present = [unknown for unknown in series.unknowns if INPUTS[unknown.input].value(base) is not None]
            probes = {x.input: found for x in present if (found := probes_of(base, INPUTS[x.input], _deviation(x)))}
            planned[key] = Probed(base, probes)
    return planned


@dataclass(frozen=True)
class Effects:
    """The solved probes of a calibration."""

    planned: dict[tuple[str, ...], Probed]
    solved: dict[str, Solved]
    """By solve key."""

    @classmethod
    def solve(cls, planned: dict[tuple[str, ...], Probed], bench: Bench) -> "Effects":
        """Only those that the cache lacks are solved."""
        cases = [case for probed in planned.values() for case in probed.cases]
        return cls(planned, {one.case.solve_key: one for one in solve_all(cases, bench)})

    def evidence(self, rows: Sequence[Measured], averagings: Mapping[str, Averaging], ageing: Ageing) -> list[Evidence]:
        """The rows as a fit over series takes them."""

        def tabulated(solved: Solved) -> Simulated:
            mesh, loop = solved.result.mesh, loop_of(solved.result)
            return Simulated.of(mesh, loop, averagings[solved.construction], ageing, solved.case.functions(mesh))

        def log_work(case: Case) -> float:
            return -tabulated(self.solved[case.solve_key]).log_life(_NOMINAL) / _NOMINAL.exponent

        responses: dict[tuple[str, ...], dict[str, Response]] = {}
        for key, probed in self.planned.items():
            base = log_work(probed.base)
            responses[key] = {
                name: response_of(probes, [log_work(probe.case) - base for probe in probes])
                for name, probes in probed.probes.items()
            }

        def simulated(row: Measured, leg: Solved) -> Simulated:
            return replace(tabulated(leg), responses=responses.get(_assembly_key(row.series, leg.case), {}))

        return [
            Evidence(
                name=row.name,
                series=row.series,
                package=row.package,
                value=row.value,
                simulated=simulated(row, row.of),
                relative_to=simulated(row, row.over) if row.over else None,
                at_least=row.at_least,
                weight=row.weight,
                construction=row.of.construction,
            )
            for row in rows
        ]


def freedom_of(plan: CalibrationPlan) -> Freedom:
    """What the fit may move, given what another set has inferred."""
    if not plan.known:
        return Freedom()
    deviations = {(series.name, x.input): _deviation(x) for series in plan.series for x in series.unknowns}
    inputs = {
        key: Inferred(found.shift / deviations[key], found.deviation / deviations[key])
        for found in plan.known.inferred or ()
        if (key := (found.series, found.input)) in deviations
    }
    departures = {name: Departure(*values) for name, values in (plan.known.departures or {}).items()}
    return Freedom(known_inputs=inputs, known_departures=departures)


def inferences(plan: CalibrationPlan, rows: Sequence[Measured], fit: PooledFit) -> list[Inference]:
    """Each unknown before and after the fit, as a value in the first test of its series that has it."""
    found = []
    for series in plan.series:
        cases = [row.of.case for row in rows if row.series == series.name and row.fitted]
        for unknown in series.unknowns:
            one, usual = INPUTS[unknown.input], _deviation(unknown)
            value = next(x for case in cases if (x := one.value(case)) is not None)
            z, deviation = fit.unknowns.get(series.name, {}).get(one.name, Inferred(0.0, 1.0))
            low, inferred, high, prior_low, prior_high = (
                rounded(one.moved(value, usual * shift), 3)
                for shift in (z - Z * deviation, z, z + Z * deviation, -Z, Z)
            )
            found.append(
                Inference(
                    series=series.name,
                    input=one.name,
                    unit=one.unit,
                    prior=rounded(value, 4),
                    prior_range=(prior_low, prior_high),
                    inferred=inferred,
                    inferred_range=(low, high),
                    shift=round(z * usual, 4),
                    deviation=round(deviation * usual, 4),
                )
            )
    return found
