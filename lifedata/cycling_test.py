"""The result of a cycling test, from the table of failures that a mission or a calibration names."""

import math
from dataclasses import dataclass
from pathlib import Path
from statistics import NormalDist

from ..inputs import InputError, look_up
from ..inputs.errors import blamed_on, quoted
from ..inputs.notices import Code, Level, Notice
from .data import LifeData, Sample
from .estimation import Undetermined
from .fitting import fit_life
from .keys import FailureTable
from .reading import read_life_table
from .results import Estimate

FEWEST_FOR_A_SHAPE = 3
_SHAPES = (0.5, 30.0)
_CONFIDENCE = 0.9
_WIDEST = 5.0
"""Stands for the error of a logarithm that the data leave without a bound."""

NO_UNIT = Code(
    "lives-without-unit",
    Level.CAUTION,
    'names no unit, so its lives are taken as cycles. Say so in a heading, or with unit = "cycles"',
)


class NeedsShape(InputError):
    """Too few parts failed to fix a Weibull shape."""


@dataclass(frozen=True)
class CyclingResult:
    """A Weibull fit in cycles, as `solderlife fit` gives it. Errors are standard deviations of logarithms."""

    name: str
    """The file's, with the group's."""
    parts: int
    failures: int
    shape: float
    mttf: float | None
    """None where nothing failed."""
    survived: float | None
    """Where nothing failed, the cycles that all parts would need for the same exposure."""
    mttf_error: float
    shape_error: float | None
    """None where the shape was given."""
    read: str
    """The line that says what was read."""
    warnings: tuple[Notice, ...]


def cycling_result(table: FailureTable, folder: Path, shape: float | None) -> CyclingResult:
    """Of one group of the table. A `shape` is taken as known, and `NeedsShape` is raised if one is lacking."""
    path = folder / table.file.replace("\\", "/")
    data = read_life_table(path, table)
    if data.unit not in ("", "cycles"):
        raise InputError(f"{path}: the lives are in {data.unit}, and must be in cycles")
    sample = _group(data, table.group)
    name = path.stem if len(data.samples) == 1 else f"{path.stem}, {sample.name}"
    heard = [*data.warnings, *(() if data.unit else (NO_UNIT(),))]
    if shape is None and sample.failures < FEWEST_FOR_A_SHAPE:
        raise NeedsShape(f"{path}: {sample.failures} of {sample.parts} parts failed, which fixes no Weibull shape")
    mttf, survived, mttf_error, shape_error = None, None, 0.0, None
    if shape and not sample.failures:
        exposure = sample.count @ (sample.start / sample.longest) ** shape / sample.parts
        survived = sample.longest * float(exposure) ** (1 / shape)
    else:
        try:
            fit = fit_life(LifeData([sample], "cycles", str(path)), shape=shape, confidence=_CONFIDENCE, fractions=())
        except Undetermined as error:
            if shape or not sample.fixes_scale:
                raise
            raise NeedsShape(f"{path}: its failures are too close in time, or too far apart, to fix a shape") from error
        (group,) = fit.groups
        mttf, mttf_error = group.mttf.value, _error(group.mttf)
        shape, shape_error = (shape, None) if shape else (group.shape.value, _error(group.shape))
        heard += fit.warnings
    if not shape or (shape_error and not _SHAPES[0] <= shape <= _SHAPES[1]):
        raise NeedsShape(f"{path}: its failures give a Weibull shape of {shape:.3g}, which is not plausible for solder")
    if not 1 <= (life := mttf or survived or math.inf) <= 1e9:
        raise InputError(f"{path}: gives a life of {life:.3g} cycles, which is not plausible")
    warnings = tuple(Notice.of(text).about(table.file) for text in heard)
    return CyclingResult(
        name, sample.parts, sample.failures, shape, mttf, survived, mttf_error, shape_error, data.description, warnings
    )


def _group(data: LifeData, name: str | None) -> Sample:
    groups = {sample.name: sample for sample in data.samples}
    if name is not None:
        with blamed_on(f"{data.source}: group"):
            return look_up(name, groups, "group")
    if len(groups) > 1:
        way = f'{{ file = "{Path(data.source).name}", group = "{data.samples[0].name}" }}'
        listed = f"{len(groups)} groups ({quoted(groups, 8)})"
        raise InputError(f"{data.source}: has {listed}. Name one, as in table = {way}")
    return data.samples[0]


def _error(estimate: Estimate) -> float:
    """From its likelihood-ratio bounds."""
    if not (estimate.lower and estimate.upper):
        return _WIDEST
    return min(math.log(estimate.upper / estimate.lower) / (2 * NormalDist().inv_cdf((1 + _CONFIDENCE) / 2)), _WIDEST)
