"""A mission's cycling law, with the user's own test in place of the published one."""

from dataclasses import replace

from ...fatigue.closed_form import NorrisLandzbergConstants, RampDwellConstants
from ...inputs import InputError
from ...inputs.notices import warn
from ...lifedata.cycling_test import CyclingResult, NeedsShape, cycling_result
from .cycle_law import CycleLaw
from .models import ChamberTest, SolderModel
from .profile import Mission


def closed_form_law(mission: Mission, solder: SolderModel) -> CycleLaw:
    """The law of the table `solder`. With a test of the user's, its constants go by that test's name."""
    kind: type[NorrisLandzbergConstants | RampDwellConstants] = (
        RampDwellConstants if solder.by_dwell else NorrisLandzbergConstants
    )
    if not (test := solder.test):
        return CycleLaw(mission.constants("solder", kind), solder.frequency_term)
    name, source = "your test", "as the mission file states them"
    if table := _fitted(mission, test):
        name, source = table.name, f"from the table {table.name}, in which {table.failures} of {table.parts} failed"
        result = {"mttf": table.mttf, "cycles": table.survived, "parts": table.parts, "failures": table.failures}
        test = test.model_copy(update=result | {"shape": table.shape})
    constants = mission.constants("solder", kind, **test.as_constants(solder.timing))
    exponents = (solder.constants or kind.names()[0]) + ", changed" * bool(solder.set)
    origin = f"The life and its scatter are {source}. The exponents are those of {exponents}: {constants.origin}"
    return CycleLaw(replace(constants, name=test.name or name, origin=origin), solder.frequency_term, exponents, table)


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
