"""Named, cited sets of a model's constants, from a shipped library or a user's file.

This uses dataclasses and not `schema.Table`, because a calculator cannot afford to load pydantic.
"""

import functools
import math
import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import MISSING, dataclass, field, fields
from pathlib import Path
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Array, Flags
from .errors import InputError, blamed_on, one_of, suggest
from .notices import Code, Level, Notice
from .text import read_toml
from .units import NUMBER, Dimension, parse_quantity

FORMAT = 1
MINOR_SHARE = 0.05
"""An extrapolation behind less than this share of the damage is not worth a warning."""

LOWER_BOUNDS = Code(
    "constants-lower-bound", Level.CAUTION, "nothing failed in the test behind '{name}', so its lives are lower bounds"
)
SHAPE_ASSUMED = Code(
    "shape-assumed", Level.CAUTION, "the life at this fraction rests on an assumed Weibull shape of {shape:g}"
)
NO_TESTED_RANGE = Code("no-tested-range", Level.CAUTION, "'{name}' states no tested range of {quantity}")
UNTESTED_INPUT = Code(
    "untested-input", Level.CAUTION, "extrapolated: {quantity} is {value:.4g}{unit}, and '{name}' rests on {limits}"
)
UNTESTED_DAMAGE = Code("untested-damage", Level.CAUTION, "extrapolated: {inputs}")


class Caution(NamedTuple):
    """A warning, and the share of the damage that it bears on."""

    text: Notice
    share: float = 1.0


@dataclass(frozen=True)
class _Rule:
    meaning: str
    dimension: Dimension = NUMBER
    low: float = -math.inf
    high: float = math.inf
    words: tuple[str, ...] = ()
    pair: bool = False

    def read(self, value: object) -> float | str | tuple[float, float]:
        if self.words:
            return one_of(value, self.words)
        if not self.pair:
            return parse_quantity(value, self.dimension, self.low, self.high)
        if not isinstance(value, list | tuple) or len(value) != 2:
            raise InputError("must be a pair, [lowest, highest]")
        low, high = (parse_quantity(end, self.dimension) for end in value)
        if low > high:
            raise InputError("must have its lowest value first")
        return low, high

    @property
    def shown_unit(self) -> tuple[str, float]:
        return _SHOWN.get(self.dimension.name, (self.dimension.unit, 1.0))

    def shown(self, *values: float) -> str:
        unit, scale = self.shown_unit
        return (" to ".join(dict.fromkeys(f"{x / scale:.4g}" for x in values)) + f" {unit}").strip()

    def write(self, value: Any) -> Any:
        if isinstance(value, tuple):
            return [self.write(end) for end in value]
        return f"{value:.12g} {self.dimension.unit}" if self.dimension.needs_unit else value


def constant(meaning: str, low: float, high: float, dimension: Dimension = NUMBER, *, optional: bool = False) -> Any:
    """A field of a set: a quantity and its plausible range. An optional one is None unless given."""
    return field(default=None if optional else MISSING, metadata={"rule": _Rule(meaning, dimension, low, high)})


def choice(meaning: str, *words: str) -> Any:
    """A field of a set that is one of some words."""
    return field(metadata={"rule": _Rule(meaning, words=words)})


def tested(quantity: str, dimension: Dimension = NUMBER) -> Any:
    """A field `tested_NAME` of a set: the range of an input over which the constants were found."""
    return field(default=None, metadata={"rule": _Rule(quantity, dimension, pair=True)})


@dataclass(frozen=True, kw_only=True)
class ConstantSet:
    """The base of every model's constants. Get one with `load`."""

    MODEL: ClassVar[str]
    LIBRARY: ClassVar[Path]
    DESCRIBED_BY: ClassVar[Mapping[str, tuple[str, ...]]] = {}
    """For a constant, those that describe the test behind it. They are dropped when it alone is replaced."""

    name: str
    origin: str
    assumed: tuple[str, ...] = ()
    """The constants that have no source."""

    @classmethod
    def names(cls) -> list[str]:
        """The shipped sets. The first is the default."""
        return list(_library(cls.LIBRARY)[cls.MODEL])

    @classmethod
    def load(cls, source: str | Path | None = None, /, **overrides: object) -> Self:
        """The default set, a shipped one by name, or a user's TOML file, with any constants overridden.

        Values are read as in files: a time, rate or current density is a string with a unit.
        """
        is_file = isinstance(source, Path) or (source and (source.lower().endswith(".toml") or os.sep in source))
        table = cls._from_file(Path(source)) if source and is_file else cls._shipped(str(source or cls.names()[0]))
        if overrides:
            changed = cls._read(overrides, f"{cls.MODEL} constants")
            table = cls._merged(table, changed)
            if changed.keys() == cls._rules().keys():
                table |= {"name": "given", "origin": "Set by the user."}
            else:
                table["name"] += ", changed"
                table["origin"] += f" Set by the user: {', '.join(changed)}."
        if missing := [f.name for f in fields(cls) if f.default is MISSING and f.name not in table]:
            raise InputError(f'{source}: {", ".join(missing)}: required. Or start from base = "{cls.names()[0]}"')
        return cls(**table)

    @classmethod
    def _shipped(cls, name: str) -> dict[str, Any]:
        sets = _library(cls.LIBRARY)[cls.MODEL]
        name = one_of(name, sets, f"set of {cls.MODEL} constants")
        return cls._table(dict(sets[name]), name, name)

    @classmethod
    def _from_file(cls, path: Path) -> dict[str, Any]:
        data = _folded(read_toml(path), str(path))
        if str(version := data.pop("format", FORMAT)).strip() != str(FORMAT):
            raise InputError(f"{path}: format: this version reads format {FORMAT}, not {version!r:.20}")
        if str(model := data.pop("model", cls.MODEL)).strip().casefold() != cls.MODEL:
            raise InputError(f"{path}: model: these constants are for {model!r:.40}, not '{cls.MODEL}'")
        data.setdefault("origin", "The user's file, which gives no origin.")
        return cls._table(data, str(data.pop("name", "") or path.stem), str(path))

    @classmethod
    def _table(cls, data: dict[str, Any], name: str, where: str) -> dict[str, Any]:
        base, origin, assumed = data.pop("base", None), str(data.pop("origin")), data.pop("assumed", [])
        with blamed_on(f"{where}: base"):
            start = cls._shipped(str(base)) if base else {"assumed": ()}
        if not isinstance(assumed, list) or any(str(key) not in cls._rules() for key in assumed):
            raise InputError(f'{where}: assumed: must be a list of constants\' names, such as ["shape"]')
        table = cls._merged(start, cls._read(data, where))
        table["assumed"] = tuple(dict.fromkeys([*table["assumed"], *assumed]))
        return table | {
            "name": name,
            "origin": f"{origin} The rest, from {base}: {start['origin']}" if base else origin,
        }

    @classmethod
    def _merged(cls, table: dict[str, Any], changed: dict[str, Any]) -> dict[str, Any]:
        stale = {key for replaced in changed for key in cls.DESCRIBED_BY.get(replaced, ())}
        kept = {key: value for key, value in table.items() if key not in stale}
        return kept | changed | {"assumed": tuple(key for key in table["assumed"] if key not in {*changed, *stale})}

    @classmethod
    def _rules(cls) -> dict[str, _Rule]:
        return {f.name: f.metadata["rule"] for f in fields(cls) if f.metadata}

    @classmethod
    def _read(cls, data: Mapping[str, object], where: str) -> dict[str, Any]:
        rules, values = cls._rules(), {}
        given = _folded(data, where)
        if unknown := [key for key in given if key not in rules]:
            raise InputError("\n".join(f"{where}: {key}: unknown key. {suggest(key, rules)}" for key in unknown[:30]))
        for key, value in given.items():
            with blamed_on(f"{where}: {key}"):
                values[key] = rules[key].read(value)
        return values

    @classmethod
    def meanings(cls) -> dict[str, str]:
        """What each key is, with its unit."""
        return {
            key: f"{'Tested ' * rule.pair}{rule.meaning}, {rule.dimension.unit}".rstrip(", ")
            for key, rule in cls._rules().items()
        }

    def plain(self) -> dict[str, Any]:
        """The set as the plain data of a file that `load` reads back the same."""
        head = {"format": FORMAT, "model": self.MODEL, "name": self.name, "origin": self.origin}
        values = {key: rule.write(x) for key, rule in self._rules().items() if (x := getattr(self, key)) is not None}
        return head | {"assumed": list(self.assumed)} | values

    @property
    def lower_bound(self) -> bool:
        """Whether nothing failed in the test behind the set, so that its lives are only lower bounds."""
        return getattr(self, "test_failures", None) == 0

    def bound_warnings(self) -> list[Notice]:
        """Says so, if the set's lives are only lower bounds."""
        return [LOWER_BOUNDS(name=self.name)] if self.lower_bound else []

    def shape_warnings(self) -> list[Notice]:
        """Says so, if a life at a failure fraction rests on a Weibull shape that has no source."""
        return [SHAPE_ASSUMED(shape=getattr(self, "shape"))] if "shape" in self.assumed else []  # noqa: B009

    def ranges(self) -> list[str]:
        """The tested ranges, in words."""
        spans = ((rule, getattr(self, key)) for key, rule in self._rules().items() if rule.pair)
        return [f"{rule.meaning} {rule.shown(*span)}" for rule, span in spans if span]

    def outside(self, **inputs: ArrayLike | None) -> list[Notice]:
        """A warning for each named input that leaves the range over which this set was found."""
        found = []
        for rule, span, values in self._with_ranges(inputs):
            if span is None:
                found.append(NO_TESTED_RANGE(name=self.name, quantity=rule.meaning))
            elif (beyond := values[_beyond(values, span)]).size:
                unit, scale = rule.shown_unit
                shown = {"value": beyond[0] / scale, "unit": f" {unit}".rstrip(), "limits": rule.shown(*span)}
                found.append(UNTESTED_INPUT(quantity=rule.meaning, name=self.name, **shown))
        return found

    def _with_ranges(self, inputs: Mapping[str, ArrayLike | None]) -> Iterator[tuple[_Rule, Any, Array]]:
        """For each input that is given: the rule and the span of its tested range, and its values."""
        for key, value in inputs.items():
            if value is not None:
                name = f"tested_{key}"
                yield self._rules()[name], getattr(self, name), np.atleast_1d(np.asarray(value, dtype=float))

    def extrapolation(self, damage: ArrayLike = 1.0, /, **inputs: ArrayLike | None) -> list[Caution]:
        """At most one warning for all the inputs, each of which has a value for each entry of `damage`.

        For each input it names the untested value that does most damage. One that does little is left out.
        """
        weights = np.atleast_1d(np.asarray(damage, dtype=float))
        weights = weights / weights.sum() if weights.sum() > 0 else np.full(weights.shape, 1 / max(weights.size, 1))
        clauses: list[tuple[str, float]] = []
        unstated = []
        for rule, span, given in self._with_ranges(inputs):
            if span is None:
                unstated.append(rule.meaning)
                continue
            values = np.broadcast_to(given, weights.shape)
            untested = weights * _beyond(values, span)
            if (share := float(untested.sum())) >= MINOR_SHARE:
                limits = "against" if clauses else f"where '{self.name}' rests on"
                text = f"{rule.meaning} is {rule.shown(values[untested.argmax()])}, {limits} {rule.shown(*span)}"
                part = f" ({share:.0%} of the damage is outside)" if share < 1 - MINOR_SHARE else ""
                clauses.append((text + part, share))
        unknown = [Caution(NO_TESTED_RANGE(name=self.name, quantity=" or ".join(unstated)))] if unstated else []
        if not clauses:
            return unknown
        words, shares = zip(*clauses, *unknown, strict=True)
        return [Caution(UNTESTED_DAMAGE(inputs="; ".join(words)), max(shares))]


def texts(cautions: Iterable[Caution]) -> list[Notice]:
    """The warnings alone."""
    return [caution.text for caution in cautions]


def _beyond(values: Array, span: tuple[float, float]) -> Flags:
    finite = np.where(np.isfinite(values), values, span[0])
    slack = 1e-3 * np.abs(finite)  # Published limits are rounded.
    return (finite + slack < span[0]) | (finite - slack > span[1])


_SHOWN = {
    "temperature rate": ("K/min", 1 / 60),
    "frequency": ("a day", 1 / 86400),
    "current density": ("kA/cm2", 1e3),
}


@functools.cache
def _library(path: Path) -> dict[str, Any]:
    return read_toml(path)


def _folded(data: Mapping[str, Any], where: str) -> dict[str, Any]:
    clean: dict[str, Any] = {}
    for key, value in data.items():
        if (name := key.strip().casefold().replace("-", "_")) in clean:
            raise InputError(f"{where}: {key}: is given twice")
        clean[name] = value
    return clean
