"""The keys of a calibration file."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from ...fatigue import Averaging
from ...fatigue.constants import CONSTRUCTIONS
from ...inputs import units
from ...inputs.schema import Choice, KeyProblem, Quantity, Table
from ...lifedata.keys import NamedTable
from ..case.uncertain import INPUTS
from .closed_forms import FORMS

MAX_TESTS = 500
_Cycles = Annotated[float, Quantity(units.NUMBER, 1, 1e12)]
_Name = Annotated[str, Field(min_length=1, max_length=200)]


class Measurement(Table):
    """What a life and a ratio of lives share."""

    name: _Name
    """What tables call it."""
    case: str | None = None
    """Its case file. By default the calibration's."""
    set: dict[str, Any] = Field({})
    """Keys of the case that differ, as in { "load.high" = 105 }."""
    series: _Name | None = None
    """The entry of `[[series]]` that it belongs to. Needed if the calibration has any."""
    package: _Name | None = None
    """Tests with the same name here are left out of a fit together. By default the part, or else the case file."""
    fit: bool = True
    """With false it is only predicted. The error on a life then sets the intervals of cases outside the fit."""
    weight: Annotated[float, Quantity(units.NUMBER, 1e-6, 1e6)] = 1.0
    """Its weight in the fit."""
    source: str = "given by the user"
    """Where it comes from."""


class LifeTest(Measurement):
    """One leg of a life test. Give one of `table`, `mttf`, `at_least` and `survived`."""

    table: NamedTable | None = None
    mttf: _Cycles | None = None
    """The measured mean life."""
    at_least: _Cycles | None = None
    """A lower bound on the mean life."""
    survived: _Cycles | None = None
    """The cycles that `parts` went through with no failure. They give a bound at 90% confidence."""
    parts: Annotated[int, Field(ge=1)] | None = None
    """How many were tested. It goes with `survived`, or with `mttf` and `failures`."""
    failures: Annotated[int, Field(ge=1)] | None = None
    """How many of them failed. With few, the test counts for less, and the intervals are wider."""

    @model_validator(mode="after")
    def _one_life(self) -> Self:
        if sum(value is not None for value in (self.table, self.mttf, self.at_least, self.survived)) != 1:
            raise KeyProblem("mttf", "give exactly one of 'table', 'mttf', 'at_least' and 'survived'")
        if self.table:
            self.table.refuse_results(self, "parts", "failures")
        if self.failures and not self.mttf:
            raise KeyProblem("failures", "goes with 'mttf' and 'parts'")
        if bool(self.survived or self.failures) != bool(self.parts):
            raise KeyProblem("parts", "goes with 'survived', or with 'failures': give both or neither")
        if (self.failures or 0) > (self.parts or 0):
            raise KeyProblem("failures", "cannot be more than parts")
        return self

    def cycles(self, shape: float) -> float:
        """The mean life, or its lower bound for that Weibull shape."""
        if self.survived and self.parts:
            return self.survived * (self.parts / math.log(10)) ** (1 / shape) * math.gamma(1 + 1 / shape)
        return self.mttf or self.at_least or 0.0


class LifeRatio(Measurement):
    """A test that gives only how much longer one leg lasted than another."""

    ratio: Annotated[float, Quantity(units.NUMBER, 1e-4, 1e4)]
    """The life of the leg `of` over that of the leg `over`."""
    of: dict[str, Any] = Field({})
    """The keys of the one leg, on top of `set`."""
    over: dict[str, Any] = Field({})
    """The keys of the other."""


class Unknown(Table):
    """An input that a series does not publish. Its prior is centred on the value in each test's case."""

    input: Annotated[str, Choice(*INPUTS)]
    """Which one."""
    deviation: Annotated[float, Quantity(units.NUMBER, 1e-3, 5)] | None = None
    """The prior's standard deviation: in ppm/K for the laminate's expansion, a share of the area for the copper, and
    otherwise that of the logarithm. By default the usual spread of that input."""


class SeriesKeys(Table):
    """Tests that share a laboratory, and with it what they do not publish."""

    name: _Name
    """What its tests call it. If the shipped tests have a series of this name, their failures join the fit."""
    unknowns: tuple[Unknown, ...] = ()
    """Each moves in all tests of the series together, and never for one part."""

    @model_validator(mode="after")
    def _each_once(self) -> Self:
        names = [unknown.input for unknown in self.unknowns]
        if twice := [name for name in names if names.count(name) > 1]:
            raise KeyProblem("unknowns", f"'{twice[0]}' is given twice")
        return self


class ClosedForm(Table):
    """A closed form, simulated over its range. Its own constants are then fitted to the simulations too."""

    model: Annotated[str, Choice(*FORMS)]
    """Which one."""
    weight: Annotated[float, Quantity(units.NUMBER, 0, 1e6)] = 1.0
    """Of each of its points in the fit of Darveaux's constants. With 0, only the closed form is fitted."""


class CalibrationFile(Table):
    """What to fit Darveaux's constants to."""

    format: Literal[1] = 1
    """The version of this file format."""
    name: _Name | None = None
    """The name of the fitted set. By default the file's."""
    case: str | None = None
    """The case file of the tests that name none."""
    set: dict[str, Any] = Field({})
    """Keys for every case, shipped ones included, as in { "joint.solder" = "SAC305-Zhang" }."""
    start: str | None = None
    """The set that supplies whatever the data cannot fix. By default the solder's."""
    weibull_shape: Annotated[float, Quantity(units.NUMBER, 0.5, 30)] | None = None
    """That of the tests, taken as known. By default that of their tables, or else the starting set's."""
    averaging: Averaging | None = None
    """How work is averaged. By default as in the starting set."""
    averaging_by_construction: dict[Annotated[str, Choice(*CONSTRUCTIONS)], Averaging] = Field({})
    """In a fit over series, another averaging for "bare-die", "lead-frame" or "substrate" parts."""
    solders: tuple[str, ...] = ()
    """Other solders that the fitted set is meant for, besides that of its cases."""
    shipped: Annotated[str, Choice("none", "chip-scale", "all")] = "none"
    """Adds EPC's seven chip-scale tests; with "all", its other tests too, as predictions."""
    tests: Annotated[tuple[LifeTest, ...], Field(max_length=MAX_TESTS)] = ()
    """The user's tests."""
    ratios: Annotated[tuple[LifeRatio, ...], Field(max_length=MAX_TESTS)] = ()
    """Tests that give only a ratio of lives."""
    closed_forms: Annotated[tuple[ClosedForm, ...], Field(max_length=len(FORMS))] = ()
    """Closed forms to fit to, and to fit."""
    series: Annotated[tuple[SeriesKeys, ...], Field(max_length=30)] = ()
    """With any, the whole law is fitted anew over all of them, together with their unknowns."""
    probe: dict[str, Any] = Field({})
    """Keys for the solves that measure the effect of each unknown. By default only their mesh and steps differ."""
    unknowns_from: str | None = None
    """A set of constants. What it inferred of a series of the same name becomes the prior here, and the
    differences that it found between the constructions are kept."""
