"""How a calculator is declared: its options, its answer and its curve."""

import inspect
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Annotated, Any, TypeVar

from ...inputs import InputError, look_up, parse_quantity, units
from ...inputs.constants import ConstantSet
from ...inputs.units import Dimension


@dataclass(frozen=True)
class Option:
    """Marks a parameter as a quantity with its plausible range. One of type `list` may be given many times."""

    help: str
    dimension: Dimension = units.NUMBER
    low: float = 0.0
    high: float = math.inf
    sets: str = ""
    """The constant that this option overrides, so that the answer's set shows the value that was used."""
    bare_high: float = math.inf
    """A higher value must have its unit, since it is more likely a slip than meant."""

    def read(self, text: str) -> Any:
        """The value in the dimension's own unit."""
        value = parse_quantity(text, self.dimension, self.low, self.high)
        if value > self.bare_high and not units.split_quantity(text)[1]:
            raise InputError(f'{value:g} looks like kelvin. Write "{value:g} K", or "{value:g} C" if that is meant')
        return value

    @property
    def unit(self) -> str:
        """How the help states the unit and the range that is accepted."""
        if self.dimension.needs_unit:
            return f', with a unit, such as "{_EXAMPLES[self.dimension.name]}"'
        limits = f" ({self.low:g} to {self.high:g})" if self.high < 1e6 else ""
        return f", in {self.dimension.unit}{limits}" if self.dimension.unit else limits


_EXAMPLES = {
    "time": '8 ns" or "25 y',
    "frequency": "100 kHz",
    "temperature rate": "15 K/min",
    "current density": "13 kA/cm^2",
}


@dataclass(frozen=True)
class ColonList(Option):
    """An option of several quantities with colons between them, of which the last `optional` may be left out."""

    parts: tuple[Option, ...] = ()
    optional: int = 0

    def read(self, text: str) -> tuple[float, ...]:
        words = text.split(":")
        if not len(self.parts) - self.optional <= len(words) <= len(self.parts):
            raise InputError(f"'{text[:60]}' must be {':'.join(part.help for part in self.parts)}")
        return tuple(part.read(word) for part, word in zip(self.parts, words, strict=False))


@dataclass(frozen=True)
class OneOf(Option):
    """An option that is one of some words."""

    words: tuple[str, ...] = ()

    def read(self, text: str) -> str:
        return look_up(text, {word: word for word in self.words}, "choice")

    @property
    def unit(self) -> str:
        return f": {' or '.join(self.words)}"


def temperature(help: str) -> Option:
    """A temperature. The range refuses most that were meant as kelvin."""
    return Option(help, units.TEMPERATURE, -200, 260)


def length(help: str, low: float, high: float) -> Option:
    """A length."""
    return Option(help, units.LENGTH, low, high)


Temperature = Annotated[float, temperature("Junction temperature")]
Fraction = Annotated[
    float | None,
    Option('Failure fraction, such as "10 ppm" or "1 %". Without it a life is the mean', units.FRACTION, 1e-15, 0.9999),
]
Life = Annotated[float | None, Option("A target life, for which the limit is found", units.TIME, 1e-9, 1e20)]
Cycles = Annotated[float | None, Option("A target life in cycles, for which the limit is found", low=1, high=1e15)]


@dataclass
class Answer:
    """What a calculator found. A key ends in its unit. A value of NaN has no solution. Warnings go through `warn`."""

    values: dict[str, Any] = field(default_factory=dict)
    assumptions: list[str] = field(default_factory=list)
    uses_constants: bool = True
    """False where the options left the set no part to play, so that it is not cited."""


@dataclass(frozen=True)
class PlotAxis:
    """The curve of a calculator: one of its values against one of its options, over at least `low` to `high`."""

    option: str
    key: str
    low: float
    high: float
    log_x: bool = False
    log_y: bool = True
    about: str = ""
    """A value of the answer, if `low` and `high` are multiples of it."""
    replaces: str = ""
    """Another option that says the same as the swept one, and so is left out."""


@dataclass(frozen=True)
class Calculator:
    """A function from options to an `Answer`. If it has a `constants` parameter, that takes a set."""

    function: Callable[..., Answer]
    sweep: PlotAxis | None

    @property
    def name(self) -> str:
        """The command's name."""
        return self.function.__name__.replace("_", "-")

    @property
    def title(self) -> str:
        """The first line of its help."""
        return (inspect.getdoc(self.function) or "").partition("\n")[0].rstrip(".")

    @property
    def constants(self) -> type[ConstantSet] | None:
        """The type of its constants."""
        return self.function.__annotations__.get("constants")

    @property
    def options(self) -> dict[str, Option]:
        """Its options, by parameter."""
        hints = self.function.__annotations__
        return {name: hint.__metadata__[0] for name, hint in hints.items() if hasattr(hint, "__metadata__")}


CALCULATORS: dict[str, Calculator] = {}
F = TypeVar("F", bound=Callable[..., Answer])


def calculator(sweep: PlotAxis | None = None) -> Callable[[F], F]:
    """Makes a function a `calc` command of the same name. Its docstring is the help."""

    def register(function: F) -> F:
        entry = Calculator(function, sweep)
        CALCULATORS[entry.name] = entry
        return function

    return register


def flag(parameter: str) -> str:
    """A parameter as the user types it."""
    return "--" + parameter.replace("_", "-")


def any_of(**options: object) -> None:
    """Refuses a call that gives none of these options."""
    if all(value is None for value in options.values()):
        raise InputError(f"give {' or '.join(map(flag, options))}")


def one_of(**options: object) -> None:
    """Refuses a call that does not give exactly one of these options."""
    any_of(**options)
    if len(given := [name for name, value in options.items() if value is not None]) > 1:
        raise InputError(f"give only one of {' and '.join(map(flag, given))}")


def lives(life: Callable[[float | None], Any], fraction: float | None, unit: str) -> dict[str, Any]:
    """The mean life, and the life to `fraction`, which is the mean again with none."""
    return {f"mttf_{unit}": life(None), f"life_{unit}": life(fraction)}
