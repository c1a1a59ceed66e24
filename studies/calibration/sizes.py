"""A calibration's tables of failures, and how the size of each test counts."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path

from ...fatigue.budget import RELATIVE_SCATTER
from ...inputs import InputError
from ...inputs.notices import Code, Level, warn
from ...lifedata.cycling_test import CyclingResult, NeedsShape, cycling_result
from ...lifedata.fitting import FEW_FAILURES
from ...lifedata.keys import FailureTable
from .keys import LifeTest

Tables = Mapping[str, CyclingResult]
"""By the name of the test."""

BORROWED_SHAPE = Code("shape-borrowed", Level.CAUTION, "{cause}, so that of the starting set, {shape:.3g}, is taken")


def read_failures(table: FailureTable, folder: Path, known: float | None, usual: float, where: str) -> CyclingResult:
    """Its fit, with the `known` Weibull shape or its own. The `usual` one serves where it has none."""
    try:
        try:
            found = cycling_result(table, folder, known)
        except NeedsShape as error:
            warn(BORROWED_SHAPE(cause=error, shape=usual))
            found = cycling_result(table, folder, usual)
    except InputError as error:
        raise InputError(f"{where}.table: {error}") from None
    warn(*found.warnings)
    return found


def with_result(test: LifeTest, found: CyclingResult) -> LifeTest:
    """As if its life and its size had been typed."""
    result = {"mttf": found.mttf, "survived": found.survived, "parts": found.parts, "failures": found.failures or None}
    return test.model_copy(
        update=result | {"table": None} | ({} if "source" in test.model_fields_set else {"source": found.read})
    )


def pooled_shape(tests: Sequence[LifeTest], tables: Tables) -> tuple[float, float] | None:
    """The Weibull shape of the fitted tables, and the error of its logarithm. None if they hold too few failures."""
    own = [table for test in tests if test.fit and (table := tables.get(test.name)) and table.shape_error]
    if sum(table.failures for table in own) < FEW_FAILURES:
        return None
    weights = [(table.shape_error or math.inf) ** -2 for table in own]
    log_shape = sum(weight * math.log(table.shape) for weight, table in zip(weights, own, strict=True)) / sum(weights)
    return math.exp(log_shape), sum(weights) ** -0.5


def sampling_error(test: LifeTest, tables: Tables, shape: float) -> float:
    """The standard deviation of ln(mean life) that comes of the test's size, or 0 if that is not stated.

    For a typed life it is that of a known Weibull shape, 1 / (shape sqrt(failures)).
    """
    if test.name in tables:
        return tables[test.name].mttf_error
    return 1 / (shape * math.sqrt(test.failures)) if test.failures else 0.0


def weight_by_size(error: float) -> float:
    """The inverse of a life's variance, of which the scatter between tests in one laboratory is the rest."""
    return RELATIVE_SCATTER**2 / (RELATIVE_SCATTER**2 + error**2)
