"""The tables of a mission file that choose each mechanism's model and its constants."""

import math
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from ...inputs import units
from ...inputs.schema import Choice, KeyProblem, Quantity, Table
from ...lifedata import Weibull
from ...lifedata.keys import NamedTable
from .phases import Duration, Ramp, Rate, Temperature

MAX_SIMULATIONS = 100


class ConstantsChoice(Table):
    """The constants of one mechanism."""

    constants: str | None = None
    """A shipped set or a TOML file."""
    set: dict[str, Any] = Field(default_factory=dict)
    """Single constants to replace."""


class ElectricalModel(ConstantsChoice):
    """The constants of one electrical mechanism."""

    uncertainty: Annotated[float, Quantity(units.FRACTION, 0, 1)] | None = None
    """The standard deviation of the logarithm of the acceleration factor, as a share of that logarithm."""


class Electromigration(ElectricalModel):
    """Black's law."""

    area: Annotated[float, Quantity(units.AREA, 1e-6, 100)] | None = None
    """The cross-section that a phase's current flows through."""


class ChamberTest(Table):
    """The user's own temperature-cycling test of this part on this board."""

    name: str | None = Field(None, min_length=1, max_length=200)
    """What reports call it. By default the name of its table."""
    table: NamedTable | None = None
    mttf: Annotated[float, Quantity(units.NUMBER, 1, 1e9)] | None = None
    """Cycles, in place of a `table`. For a test in which nothing failed, give `cycles` and `parts`."""
    shape: Annotated[float, Quantity(units.NUMBER, 0.1, 50)] | None = None
    """Its Weibull shape; for a test without failures, that of a like part. A `table` of three failures gives one."""
    low: Temperature
    """Its cold end."""
    high: Temperature
    """Its hot end."""
    frequency: Rate | None = None
    """For Norris-Landzberg."""
    ramp: Ramp | None = None
    """For the ramp-and-dwell law, with `dwell`."""
    dwell: Duration | None = None
    """For the ramp-and-dwell law, with `ramp`."""
    parts: int | None = Field(None, ge=1, le=1_000_000)
    """How many were tested. It sets the confidence bounds."""
    failures: int | None = Field(None, ge=0, le=1_000_000)
    """How many of them failed."""
    cycles: Annotated[float, Quantity(units.NUMBER, 1, 1e9)] | None = None
    """The length of a test in which nothing failed."""

    @model_validator(mode="after")
    def _one_result(self) -> Self:
        if self.table:
            self.table.refuse_results(self, "mttf", "cycles", "parts", "failures")
            return self
        if (self.mttf is None) == (self.cycles is None):
            ways = "a table of failures, or mttf, or the cycles and parts of a test in which nothing failed"
            raise KeyProblem("mttf", f"give either {ways}")
        if self.shape is None:
            raise KeyProblem("shape", "is required, unless a 'table' gives it")
        if self.cycles and self.failures:
            raise KeyProblem("cycles", "is for a test in which nothing failed. Give your failures as a 'table'")
        if self.parts is None and (self.cycles or self.failures):
            raise KeyProblem("parts", f"is required by '{'cycles' if self.cycles else 'failures'}'")
        if self.parts and self.mttf and self.failures is None:
            raise KeyProblem("failures", "is required by 'parts': say how many of them failed")
        if (self.failures or 0) > (self.parts or 0):
            raise KeyProblem("failures", "cannot be more than parts")
        return self

    def as_constants(self, timing: tuple[str, ...]) -> dict[str, object]:
        """The test as constants of a cycling law whose time enters through the keys `timing`."""
        given = self.model_dump(exclude_none=True)
        if self.cycles and self.parts and self.shape:
            # The customary bound, at 63% confidence: as if the first part were about to fail.
            bound = Weibull.from_quantile(self.cycles, -math.expm1(-1 / self.parts), self.shape)
            given |= {"mttf": bound.mean, "failures": 0}
        keys = ("mttf", "low", "high", "parts", "failures", "cycles", *timing)
        return {f"test_{key}": given[key] for key in keys if key in given} | {"shape": self.shape}


class LawUncertainty(Table):
    """Standard deviations of the cycling law's constants. The defaults are the spread of the published values."""

    swing_exponent: Annotated[float, Quantity(units.NUMBER, 0, 1)] = 0.34
    """From 1.9, 2, 2.3 and 2.65."""
    activation_energy: Annotated[float, Quantity(units.ENERGY, 0, 0.5)] = 0.06
    """From 0.056, 0.081, 0.12, 0.18, 0.19 and 0.2 eV."""
    time_exponent: Annotated[float, Quantity(units.NUMBER, 0, 0.5)] = 0.11
    """That of the frequency or the dwell. From 1/3, 1/3 and 0.136."""


class SolderModel(ConstantsChoice):
    """Where the life of a temperature cycle comes from."""

    model: Annotated[str, Choice("norris-landzberg", "ramp-dwell", "simulation")] = "norris-landzberg"
    """A closed form that scales a test, or simulations."""
    test: ChamberTest | None = None
    frequency_term: bool = True
    """Whether Norris-Landzberg counts a slow cycle as worse. The result shows the other choice too."""
    case: str | None = None
    """The case file to simulate. Its load is replaced."""
    simulations: int = Field(30, ge=1, le=MAX_SIMULATIONS)
    """The most cycles to simulate. It stops sooner once the total damage is settled."""
    uncertainty: LawUncertainty = LawUncertainty()

    @model_validator(mode="after")
    def _anchored(self) -> Self:
        if (self.model == "simulation") != (self.case is not None):
            raise KeyProblem("case", 'goes with model = "simulation": give both or neither')
        if self.case and self.test:
            cause = "a simulation takes its life from the case's fatigue constants. `solderlife calibrate` fits them"
            raise KeyProblem("test", f"{cause} to a test")
        if not (self.case or self.test or self.constants):
            raise KeyProblem("test", "give your own test, or name the constants of a tested part")
        if not self.frequency_term and self.model != "norris-landzberg":
            raise KeyProblem("frequency_term", "belongs to the norris-landzberg model")
        for key in self.timing:
            if self.test and getattr(self.test, key) is None:
                raise KeyProblem(f"test.{key}", f"is required by the {self.model} model")
        return self

    @property
    def by_dwell(self) -> bool:
        """Whether the closed form is the ramp-and-dwell law, as are any constants that are named for a simulation."""
        return self.model == "ramp-dwell" or bool(self.case and (self.constants or self.set))

    @property
    def timing(self) -> tuple[str, ...]:
        """The keys of a test through which time enters the closed form."""
        return ("ramp", "dwell") if self.by_dwell else ("frequency",)
