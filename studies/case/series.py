"""Giving a case the inputs that a calibration inferred for one of its test series."""

from collections.abc import Mapping
from typing import Any

from pydantic import ValidationError

from ...inputs import InputError, look_up
from ...inputs.figures import figures
from ...inputs.notices import Code, Level, collecting, warn
from ...inputs.schema import KeyProblem, Table, with_overrides
from .construction import shipped_constants
from .paths import path_of, value_at, without
from .tables import CaseTables, Fatigue
from .uncertain import INPUTS, Settings

INFERRED = Code("inferred-inputs", Level.NOTE, "As {constants} inferred for the series '{series}': {values}.")
NOTHING_TAKEN = Code(
    "nothing-inferred",
    Level.CAUTION,
    "fatigue.series changes nothing: the case assumes none of the inputs that were inferred for '{series}'",
)
_SERIES = ("fatigue", "series")


def with_series_inputs(data: Mapping[str, Any]) -> Mapping[str, Any]:
    """The tables of a case, with the values that `fatigue.series` stands for in its place. They count as given."""
    fatigue = value_at(data, _SERIES[:1])
    series = fatigue.series if isinstance(fatigue, Fatigue) else value_at(data, _SERIES)
    if not isinstance(series, str):
        return data
    rest: dict[str, Any] = without(_opened(data, {"fatigue"}), _SERIES)
    try:
        with collecting():  # The caller checks the case again, and reports on it then.
            case = CaseTables.model_validate(rest)
    except ValidationError:
        return rest
    settings = _settings(case, series)
    rest = _opened(rest, {path_of(key)[0] for key in settings})
    return with_overrides(rest, settings) | {"given": list(dict.fromkeys([*(case.given or ()), *settings]))}


def _opened(data: Mapping[str, Any], names: set[str]) -> dict[str, Any]:
    """With the named tables as dictionaries, if they were given as objects."""
    objects = {name: table for name, table in data.items() if name in names and isinstance(table, Table)}
    return {**data, **{name: table.model_dump(exclude_unset=True) for name, table in objects.items()}}


def _settings(case: CaseTables, series: str) -> Settings:
    """The keys that move each input which the case assumes, by as much as the fit moved it."""
    constants = case.constants
    if not (constants.calibration and constants.calibration.inferred):
        constants = shipped_constants(case.joint.solder, case.package, case.criterion)
    inferred = (constants.calibration and constants.calibration.inferred) or ()
    try:
        series = look_up(series, {found.series: found.series for found in inferred}, "series")
    except InputError as error:
        raise KeyProblem("fatigue.series", str(error)) from None
    settings: Settings = {}
    values = []
    for found in (found for found in inferred if found.series == series):
        one = INPUTS[found.input]
        if (value := one.value(case)) is None or one.doubt(case) < 1:
            continue
        if not _changes_a_given_key(case, moved := one.settings(case, found.shift)):
            settings |= moved
            values.append(f"the {one.label} is {figures(one.moved(value, found.shift))} {one.unit}".strip())
    said = {"constants": constants.name, "values": "; ".join(values)}
    warn(INFERRED(series=series, **said) if values else NOTHING_TAKEN(series=series))
    return settings


def _changes_a_given_key(case: CaseTables, settings: Settings) -> bool:
    """As another stand-off would change the ball that it follows from."""
    given, tables = set(map(path_of, case.given or ())), case.plain()
    return any(path_of(key) in given and value_at(tables, path_of(key)) != value for key, value in settings.items())
