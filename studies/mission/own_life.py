"""The constants of a mission's cycling law, with the user's own test in place of the published one."""

from dataclasses import replace
from typing import NamedTuple

from ...fatigue.closed_form import NorrisLandzbergConstants, RampDwellConstants
from ...inputs import InputError
from ...inputs.notices import warn
from ...lifedata.cycling_test import CyclingResult, NeedsShape, cycling_result
from .models import ChamberTest, SolderModel
from .profile import Mission

LawConstants = NorrisLandzbergConstants | RampDwellConstants


class OwnLife(NamedTuple):
    """Where the two halves of such constants come from."""

    exponents: str
    """The name of the set that has them."""
    table: CyclingResult | None


def constants_of(mission: Mission, solder: SolderModel) -> tuple[LawConstants, OwnLife | None]:
    """With a test of the user's, they go by its name."""
    kind: type[LawConstants] = NorrisLandzbergConstants if "frequency" in solder.timing else RampDwellConstants
    if not (test := solder.test):
        return mission.constants("solder", kind), None
    name, source = "your test", "as the mission file states them"
    if table := _fitted(mission, test):
        name, source = table.name, f"from the table {table.name}, in which {table.failures} of {table.parts} failed"
        result = {"mttf": table.mttf, "cycles": table.survived, "parts": table.parts, "failures": table.failures}
        test = test.model_copy(update=result | {"shape": table.shape})
    constants = mission.constants("solder", kind, **test.as_constants(solder.timing))
    exponents = (solder.constants or kind.names()[0]) + ", changed" * bool(solder.set)
    origin = f"The life and its scatter are {source}. The exponents are those of {exponents}: {constants.origin}"
    return replace(constants, name=test.name or name, origin=origin), OwnLife(exponents, table)


def _fitted(mission: Mission, test: ChamberTest) -> CyclingResult | None:
    if not test.table:
        return None
    try:
        found = cycling_result(test.table, mission.source.parent, test.shape)
    except NeedsShape as error:
        raise InputError(f"{mission.source}: solder.test.shape: give that of a like part. {error}") from None
    except InputError as error:
        raise InputError(f"{mission.source}: solder.test.table: {error}") from None
    warn(*found.warnings)
    return found
