"""What a sweep needs of one whole result. The worker that solved it works this out."""

import re
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any, Self

from ...inputs import SolderlifeError
from ...inputs.notices import Notice
from ...reporting.records.resins import ResinProfile
from ..engine.kept import Plain

if TYPE_CHECKING:  # Dask's workers load this module only to pass `judged` on, and a resumed sweep only to read.
    from ...fatigue import Life
    from ..single.outcome import SimulationResult
    from ..single.ratio import Traits

LIFE_COLUMNS = (
    "mttf_cycles", "delta_w_mpa", "driving_work_mpa", "critical_joint", "side", "characteristic_cycles",
    "one_percent_cycles", "weibull_shape", "low_cycles", "high_cycles", "interval_level", "constants",
    "criterion",
)  # fmt: skip


@dataclass(frozen=True, slots=True)
class CaseVerdict:
    """One case's part of the table and of the report."""

    cells: dict[str, Any]
    """By column: its life, its measures and its closed-form lives."""
    measures: tuple[str, ...]
    closed_forms: tuple[tuple[str, str, tuple[str, ...]], ...]
    """Each model's column, its name and what it ignores."""
    warnings: tuple[Notice, ...]
    closed_form_warnings: tuple[Notice, ...]
    assumptions: tuple[str, ...]
    sources: tuple[str, ...]
    resins: tuple[ResinProfile, ...]
    traits: "Traits | None"
    """None without a life."""

    @classmethod
    def of(cls, plain: Plain, seen: dict[Any, Any]) -> Self:
        """From what `judged` gave. Cases have much in common, which `seen` holds once for all of them."""
        from ..single.ratio import Traits

        def once(value: Any) -> Any:
            return seen.setdefault(value, value)

        def notices(name: str) -> tuple[Notice, ...]:
            # Two warnings may read alike and differ in their values.
            found = map(Notice.of, plain[name])
            return tuple(seen.setdefault((x.code, x, *x.values.values()), x) for x in found)

        traits = plain["traits"] and {key: once(x) if isinstance(x, str) else x for key, x in plain["traits"].items()}
        return cls(
            cells={once(column): cell for column, cell in plain["cells"].items()},
            measures=once(tuple(plain["measures"])),
            closed_forms=once(tuple((column, name, tuple(ignored)) for column, name, ignored in plain["closed_forms"])),
            warnings=notices("warnings"),
            closed_form_warnings=notices("closed_form_warnings"),
            assumptions=tuple(map(once, plain["assumptions"])),
            sources=tuple(map(once, plain["sources"])),
            resins=tuple(once(ResinProfile.of(resin)) for resin in plain["resins"]),
            traits=Traits(**traits) if traits else None,
        )


def judged(result: "SimulationResult") -> Plain:
    """The fields of its `CaseVerdict`."""
    from ...reporting.run.resins import around_joints
    from ...reporting.sweep.table import CLOSED_FORM
    from ..estimates.lives import estimate_case
    from ..single.comparison import Design, traits_of

    case, judgement = result.to_case(), result.judgement
    cells = {"critical_joint": judgement.critical_joint, **result.measures}
    try:
        estimates = estimate_case(case)
        lives, estimates_warnings = estimates.lives, estimates.warnings
    except SolderlifeError:  # Some loads have none.
        lives, estimates_warnings = [], []
    closed_forms = []
    for estimate in lives:
        column = f"{CLOSED_FORM}{re.sub('[^a-z0-9]+', '_', estimate.model.casefold())}_cycles"
        cells[column] = float(estimate.mttf_cycles)
        closed_forms.append((column, estimate.model + " (a lower bound)" * estimate.lower_bound, estimate.ignores))
    life = judgement.life
    return {
        "cells": cells | (_life_cells(life) if life else {}),
        "measures": list(result.measures),
        "closed_forms": closed_forms,
        "warnings": [_plain(warning) for warning in judgement.warnings],
        "closed_form_warnings": [_plain(warning) for warning in estimates_warnings if lives],
        "assumptions": judgement.assumptions,
        "sources": [f"{x.what} {x.name}".strip() + f": {x.origin}" for x in judgement.sources],
        "resins": [asdict(resin) for resin in around_joints(result.resins)],
        "traits": asdict(traits_of(Design(case, life))) if life else None,
    }


def _plain(warning: str) -> dict[str, Any]:
    """With its values even where they are not finite, since the report gives their range."""
    notice = Notice.of(warning)
    return notice.plain() | {"values": dict(notice.values)}


def _life_cells(life: "Life") -> dict[str, Any]:
    from ...reporting.records.summary import LifeSummary

    cells = vars(LifeSummary.of(life)) | {"delta_w_mpa": life.critical.delta_w_mpa[life.critical.side]}
    if interval := life.interval:
        cells |= {
            "low_cycles": interval.low_cycles,
            "high_cycles": interval.high_cycles,
            "interval_level": interval.level,
        }
    return {column: cells[column] for column in LIFE_COLUMNS if column in cells}
