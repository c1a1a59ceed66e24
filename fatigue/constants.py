"""A set of Darveaux's constants, with the method that it belongs to and how well it is known."""

import math
from functools import cache
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from ..inputs import look_up, read_toml, units
from ..inputs.schema import Choice, Quantity, Table, validate
from .ageing import Ageing
from .averaging import Averaging
from .closed_form import DarveauxConstants
from .criterion import CRITERIA, FIRST_OPEN, FUNCTION

_Row = tuple[float, float, float, float]
_Scatter = Annotated[float, Quantity(units.NUMBER, 1e-6, 20)]
BARE_DIE, LEAD_FRAME, SUBSTRATE = CONSTRUCTIONS = ("bare-die", "lead-frame", "substrate")
_PUBLISHED_FOR = {"motalab-sac305": ("SAC305",), "darveaux-snpb": ("62Sn36Pb2Ag", "60Sn40Pb")}


class Datum(Table):
    """A life that a set was fitted to, or was checked against."""

    name: str
    measured: float
    """Mean cycles, or a ratio of lives."""
    simulated: float
    at_least: bool = False
    """Whether `measured` is only a lower bound."""
    fitted: bool = True


class Transfer(Table):
    """How well a set predicted lives of one family that it was not fitted to."""

    scatter: _Scatter
    """The root mean square of ln(simulated / measured)."""
    count: Annotated[int, Field(ge=1)]


class Errors(Table):
    """What the interval of a life is made of. Each figure is a standard deviation of ln(life)."""

    law: _Scatter
    """On a series that was left out of the fit, less what its unpublished inputs explain. Where each construction has
    one series, this is the error on a new kind of part."""
    series: Annotated[int, Field(ge=0)]
    """How many series were left out in turn to measure `law`. With 0 it is assumed."""
    package: dict[str, _Scatter]
    """By family: on a package that was left out, while the rest of its series stayed in."""
    change: _Scatter
    """On the ratio of two lives of one package, on two boards."""
    cycle: _Scatter
    """The same under two cycles."""
    inputs: dict[str, dict[str, float]]
    """By family and input: what one standard deviation of the input does to the life of the fitted parts."""
    families: tuple[str, ...]
    """The families whose failures fixed the level of this construction."""
    ranges: dict[str, tuple[float, float]]
    """The conditions that the series cover."""
    own_packages: tuple[str, ...] = ()
    """A fingerprint of each package in the user's own tests, if the level was then fitted to those."""


class Inference(Table):
    """An input that a series does not publish, as the fit found it."""

    series: str
    input: str
    unit: str
    prior: float
    """The value that was simulated, in the series' first test that has this input."""
    prior_range: tuple[float, float]
    """Its 90% range before the fit."""
    inferred: float
    inferred_range: tuple[float, float]
    """Its 90% range after the fit."""
    shift: float
    """From the simulated value to the inferred one, in the terms of the prior's `deviation`."""
    deviation: float
    """The standard deviation that is left, in the same terms."""


class SampleSize(Table):
    """How many parts the user's own lives rest on, of those tests that say."""

    parts: Annotated[int, Field(ge=1)]
    failures: Annotated[int, Field(ge=1)]
    level: _Scatter
    """The standard deviation of ln(life) that so few failures leave in the set's level."""
    shape: _Scatter | None = None
    """The same of ln(Weibull shape), if the set's shape was fitted to them."""


class OwnTest(Table):
    """What the closed forms need of a user's own life, to start from it with no solve."""

    name: str
    kind: str
    """Of its package."""
    assembly: str
    """A fingerprint of its part, joints, board, resins and materials."""
    high: float | None = None
    """The peak of its chamber."""
    factors: dict[str, Annotated[float, Field(gt=0)]]
    """By closed form, the measured life over the one that it gives."""


class Calibration(Table):
    """What a set was fitted with, and how well it fits. `solderlife calibrate` writes it."""

    solder_law: dict[str, dict[str, float]]
    """The law, under its key in a material."""
    layer: float
    """The thickness of the averaging layers, in mm."""
    density: str
    solver_version: int | None = None
    """Of the solves. Another one meshes and solves in another way. Before 0.2.0 it was not recorded."""
    free: tuple[str, ...]
    """What the data fixed. The rest is that of the starting set."""
    scatter: _Scatter
    """The standard deviation of ln(life) about the fit."""
    degrees_of_freedom: Annotated[int, Field(ge=0)]
    """Of `scatter`. With 0 it is assumed."""
    covariance: tuple[_Row, _Row, _Row, _Row]
    """Of ln k1, k2, ln k3 and k4."""
    families: tuple[str, ...]
    """The kinds of package and load in the fit."""
    ranges: dict[str, tuple[float, float]]
    """The conditions that the fit covers."""
    transfer: dict[str, Transfer] = Field({})
    """By family, for cases outside those conditions."""
    data: tuple[Datum, ...]
    errors: Errors | None = None
    """From a fit over several series, or from the set that this one started from."""
    inferred: tuple[Inference, ...] | None = None
    departures: dict[str, tuple[float, float]] | None = None
    """By construction, how far its law is from the common one: in ln(life), and in ln(exponent)."""
    sample: SampleSize | None = None
    own_tests: tuple[OwnTest, ...] | None = None


class Constants(Table):
    """Initiation N0 = k1 dW^k2, growth da/dN = k3 dW^k4, life = N0 + length / (da/dN). In MPa, mm and cycles."""

    format: Literal[1, 2, 3] = 1
    """The version of this file format. Format 2 adds `ageing`, `averaging.net` and the errors of a calibration, and
    format 3 `criterion`, the solver's version and what a calibration keeps of the user's own tests."""
    name: str = "the user's constants"
    """What reports call the set."""
    origin: str = "given by the user"
    """Where it comes from."""
    k1: Annotated[float, Quantity(units.NUMBER, 1e-9, 1e12)]
    """Cycles to start a crack at 1 MPa."""
    k2: Annotated[float, Quantity(units.NUMBER, -8, -0.05)]
    """The exponent of initiation."""
    k3: Annotated[float, Quantity(units.NUMBER, 1e-15, 1e3)]
    """Crack growth at 1 MPa, in mm a cycle."""
    k4: Annotated[float, Quantity(units.NUMBER, 0.05, 8)]
    """The exponent of growth."""
    gives: Annotated[str, Choice("mean", "characteristic")] = "mean"
    """Which life of the Weibull distribution the formula gives."""
    weibull_shape: Annotated[float, Quantity(units.NUMBER, 0.5, 30)] = 5.6
    """Relates the two lives. The default is that of the chip-scale tests in EPC's Phase 17 report, table 4-4."""
    solders: tuple[str, ...] = ()
    """The solders that the set is meant for."""
    construction: Annotated[str, Choice(*CONSTRUCTIONS)] | None = None
    """The kind of part that the set was fitted to, if it is not meant for all alike."""
    criterion: Annotated[str, Choice(*CRITERIA)] | None = None
    """What counted as a failure in its tests. A set that does not say was fitted to each part's first joint."""
    averaging: Averaging = Field(default_factory=Averaging)
    ageing: Ageing | None = None
    """How temperature and time at temperature weight the work. Without it, all work counts alike."""
    calibration: Calibration | None = None
    """The record that `solderlife calibrate` writes. Without it a run warns that the set is uncalibrated."""

    @property
    def needs_loop(self) -> bool:
        """Whether the law needs the cycle step by step, which results of format 1 do not hold."""
        return bool(self.ageing or self.averaging.net)

    def describe(self) -> str:
        """How the driving work is found, in words."""
        return "; ".join(part.describe() for part in (self.averaging, self.ageing) if part)

    def for_mean_life(self) -> DarveauxConstants:
        """The four constants for the closed-form functions, scaled so that they give the mean life."""
        scale = 1.0 if self.gives == "mean" else math.gamma(1 + 1 / self.weibull_shape)
        return DarveauxConstants(
            name=self.name,
            origin=self.origin,
            k1=self.k1 * scale,
            k2=self.k2,
            k3=self.k3 / scale,
            k4=self.k4,
            gives="mean",
            shape=self.weibull_shape,
        )


@cache
def _library() -> dict[str, Constants]:
    files = sorted((Path(__file__).parent / "data").glob("*.toml"))
    sets = [validate(Constants, read_toml(file), file) for file in files]
    sets.sort(key=lambda one: -one.format)
    for name in DarveauxConstants.names():
        found = DarveauxConstants.load(name)
        keys = {key: getattr(found, key) for key in ("name", "k1", "k2", "k3", "k4", "gives")}
        origin = f"{found.origin} Assumed: {', '.join(found.assumed)}."
        sets.append(Constants(**keys, origin=origin, weibull_shape=found.shape, solders=_PUBLISHED_FOR.get(name, ())))
    return {one.name: one for one in sets}


def constants_names() -> list[str]:
    """The shipped sets: the newest calibrated ones first, and the published ones last."""
    return list(_library())


def load_constants(name: str | Path) -> Constants:
    """A shipped set by its name, or the set in a `.toml` file."""
    if str(name).casefold().endswith(".toml"):
        return validate(Constants, read_toml(name), name)
    return look_up(str(name), _library(), "set of fatigue constants")


def law_for(construction: str, criterion: str) -> str:
    """The construction whose law a part follows. The tested daisy chains are on substrates, and serve every part's."""
    return SUBSTRATE if criterion == FIRST_OPEN else construction


def default_constants(solder: str, construction: str | None = None, criterion: str = FUNCTION) -> Constants:
    """The first shipped set that is meant for that solder and construction, or else the first for the construction.

    With no construction it is one of the sets that are meant for any, which a cycle's total work can serve.
    """
    construction = construction and law_for(construction, criterion)
    sets = [one for one in _library().values() if one.construction in (None, construction)]
    return next((one for one in sets if solder.casefold() in map(str.casefold, one.solders)), sets[0])
