"""Scores the candidate damage laws of studies/calibration/data/candidates.toml, and writes results/laws.md.

It uses the solves that `make constants` keeps: python benchmarks/laws.py [CACHE]
"""

import math
import sys
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

import solderlife
from solderlife.fatigue import Averaging
from solderlife.fatigue.ageing import Ageing
from solderlife.fatigue.constants import BARE_DIE, LEAD_FRAME, SUBSTRATE
from solderlife.fatigue.evidence import Departure, Evidence, Simulated
from solderlife.fatigue.holdout import hold_out, rms
from solderlife.fatigue.pooling import USUAL_DEPARTURE, Freedom, fit_pooled
from solderlife.inputs import read_toml
from solderlife.reporting.calibration.tables import markdown
from solderlife.studies.calibration import checks
from solderlife.studies.calibration.reading import DATA, CalibrationPlan, load_calibration
from solderlife.studies.calibration.rows import rows_of, solve_all
from solderlife.studies.calibration.unknowns import Effects, plan_probes
from solderlife.studies.engine.bench import CACHE, Bench

HEADING = ["candidate", "constants", "score", "worst life", "seven parts", "wafer-level", "EPC over the chains"]
INTRODUCTION = """# Candidate damage laws

Written by `benchmarks/laws.py`, from the list and the rule in `studies/calibration/data/candidates.toml`.

- The score is the rms error in ln(life) of the chamber lives, each with its package left out, and of the ratios, with
  their source left out. The worst life is the largest factor among those lives.
- "Seven parts" is the worst error of EPC's seven chip-scale parts when they are in the fit.
- "Wafer-level" is that example's life over the one that Syed's law gives for its work.
- The last column is the gap that is left between the series: measured over predicted life for EPC's chip-scale parts,
  over the same for the daisy chains, with the default inputs.
"""
GROUPS = {"first-open": SUBSTRATE, "lead-frame": LEAD_FRAME}
SHAPE, EXPONENT = 5.6, 1.3
"""For the weakest link: the Weibull shape of EPC's single gate joints, and the prior's exponent of work."""


class Scored(NamedTuple):
    """One candidate."""

    name: str
    constants: int
    score: float
    worst: float
    seven: float
    wafer_level: float
    gap: float

    @property
    def cells(self):
        figures = f"{self.score:.3f} {self.worst:.2f} {self.seven:.1%} {self.wafer_level:.2f} {self.gap:.2f}"
        return [self.name, str(self.constants), *figures.split()]


def weakest_link(simulated):
    """The mean life of joints in series over that of their weakest, if each scatters by itself."""
    log_work = simulated.log_work(1000.0)
    return np.exp(SHAPE * EXPONENT * (log_work - log_work.max())).sum() ** (-1 / SHAPE)


def scored(candidate, measures, rows, effects, wafer):
    function, chain = (Averaging(**measures[candidate[key]]) for key in ("function", "first-open"))
    apart, by = {GROUPS[name] for name in candidate.get("apart", ())}, candidate.get("by", ())
    link = weakest_link if candidate.get("weakest_link") else lambda simulated: 1.0

    def as_candidate(one):
        value = one.value if one.relative_to else one.value / link(one.simulated)
        return replace(one, value=value, construction=one.construction if one.construction in apart else BARE_DIE)

    averagings = {BARE_DIE: function, LEAD_FRAME: function, SUBSTRATE: chain}
    evidence = [as_candidate(one) for one in effects.evidence(rows, averagings, Ageing())]
    freedom = Freedom(departure=Departure(**{name: getattr(USUAL_DEPARTURE, name) for name in by}))
    fit, holdout = fit_pooled(evidence, freedom), hold_out(evidence, freedom)
    lives = [math.log(holdout.without_package[one.name] / one.value) for one in holdout.lives]
    ratios = [math.log(holdout.without_series[one.name] / one.value) for one in evidence if one.relative_to]

    def level(*series):
        own = [replace(one, series="") for one in holdout.lives if one.series in series]
        return math.exp(np.mean([math.log(one.value / fit.predicted(one)) for one in own]))

    simulated = Simulated.of(wafer.mesh, wafer.loop, chain, Ageing())
    of_syed = as_candidate(Evidence("", "", "", checks.syeds_life(wafer.life), simulated, construction=SUBSTRATE))
    return Scored(
        name=candidate["name"],
        constants=len(fit.free) + len(apart) * len(by),
        score=rms(lives + ratios),
        worst=math.exp(max(map(abs, lives))),
        seven=max(abs(fit.predicted(one) / one.value - 1) for one in evidence[:7]),
        wafer_level=fit.predicted(of_syed) / of_syed.value,
        gap=level("EPC chip-scale") / level("Syed", "AMD"),
    )


def winner(table):
    """By the rule of candidates.toml."""
    left = [one for one in table if one.seven <= 0.12] or table
    left = [one for one in left if abs(math.log(one.wafer_level)) <= math.log(checks.SYED_FACTOR)] or left
    best = min(one.score for one in left)
    return min((one for one in left if 0.9 * one.score <= best), key=lambda one: (one.constants, one.score))


def main(bench):
    whole = load_calibration(DATA / "sac.toml")
    tests, ratios = (tuple(entry for entry in entries if entry[0].fit) for entries in (whole.tests, whole.ratios))
    plan = CalibrationPlan(whole.name, whole.source, whole.start, tests, (), ratios, whole.series)
    rows, effects = rows_of(plan, solve_all(plan.cases, bench)), Effects.solve(plan_probes(plan), bench)
    (wafer,) = bench.results([solderlife.load_case(solderlife.find_example("wafer-level").path)])
    listed = read_toml(DATA / "candidates.toml")
    table = [scored(candidate, listed["measures"], rows, effects, wafer) for candidate in listed["candidates"]]
    scores = markdown(HEADING, [one.cells for one in table])
    page = f"{INTRODUCTION}\n{scores}\n\nThe rule picks: {winner(table).name}.\n"
    (Path(__file__).parents[1] / "results" / "laws.md").write_text(page)
    print(page)


if __name__ == "__main__":
    main(Bench(sys.argv[1] if sys.argv[1:] else CACHE, workers=2))
