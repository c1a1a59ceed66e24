"""A table that has been read: its headings, and its columns as text or as numbers."""

import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, lru_cache
from pathlib import Path

import numpy as np

from .arrays import Array, Flags, Index
from .cells import StoredNumber
from .errors import InputError, quoted
from .notices import Code, Level, Notice, warn
from .units import Dimension, parse_number, split_quantity, unit_conversion

BLANKS = frozenset(["", "-", "--", "---", "–", "—", "*", "na", "n/a", "#n/a", "nan", "null", "none"])
"""What people and programs write for no value, in lower case."""

_SURELY = {
    mark: re.compile(
        rf"^[-+−]?(?:(?:0?|\d{{4,}}|\d+(?:[{other} '\u00a0\u202f]\d{{3}})+)[{mark}]\d+|\d+[{mark}](?:\d\d?|\d{{4,}}))"
        r"(?:[eE][-+]?\d+)? ?%?$",
        re.M,
    )
    for mark, other in (".,", ",.")
}
_DOUBTFUL = re.compile(r"^[-+−]?[1-9]\d{0,2}[.,]\d{3}$", re.M)
THERMOCOUPLE = re.compile(r"(?i)(?<![^\W_])(?:type[ _-]?k|k[ _-]?type)(?![^\W_])")
"""Its K is no kelvin."""
_MULTIPLE = re.compile(
    r"""\b((?:thousand|hundred)(?:th)?|[mb]illion|tenth(?=s))s?\b | \b(k)(?:ilo)?[ -](?:cycles|hours)
    | (?:cycles|hours)[ ]?[(\[]([km])[)\]] | \bx?(10(?:\^|\*\*)\d|10[²³⁶]|1e\+?0?\d)\b
    | (?:\bx|×|(?<![\d*])\*|(?:cycles|hours|life|time)[ ]?/)[ ]?(1[,.]000|10+)\b(?![*^])
    | [(\[](?:'?(000)'?s?|(1[,.]?000)(?:'?s|[ ]cycles))[)\]]""",
    re.I | re.X,
)

_OVERRULED = "'{column}' was read in {unit}, as the option says. Check that against the '{said}' in its heading"
FACTOR_OVERRULED = Code("factor-overruled", Level.SERIOUS, _OVERRULED)
UNIT_OVERRULED = Code("unit-overruled", Level.CAUTION, _OVERRULED)


@lru_cache(maxsize=4096)
def words(text: str) -> tuple[str, ...]:
    """The words of a heading in lower case, without accents or punctuation: "Temp_1 (°C)" is temp, 1, c."""
    # The look-alikes are the degree sign as other code pages spell it.
    degree_sign = r"Â?[°º˚]|(?:[ø¡ßﾟ\ufffd]|\bo)(?=[CF]\b)"
    spaced = re.sub(rf"{degree_sign}|(?<=[a-z]{{2}})(?=[A-Z])", " ", text[:200].replace("µ", "u").replace("μ", "u"))
    plain = "".join(c for c in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(c))
    return tuple(re.findall(r"[^\W\d_]+|\d+|%", re.sub(r"\bdeg(?:rees?)?(?=[cfk]?\b)", " ", plain.casefold())))


def matching(headings: Sequence[str], name: str) -> list[int]:
    """The headings that a typed name means: itself, else itself with a unit, else those that start with it."""
    asked = words(name)
    tests = (
        lambda heading: heading.casefold() == name.strip().casefold(),
        lambda heading: words(heading) == asked,
        lambda heading: words(re.sub(r"[(\[].*", "", heading)) == asked,
        lambda heading: words(heading)[: len(asked)] == asked,
    )
    for test in tests if asked else tests[:1]:
        if found := [at for at, heading in enumerate(headings) if test(heading)]:
            return found
    return []


def heading_unit(heading: str, dimension: Dimension) -> str | None:
    """The unit that a heading names, as in "time (h)", "time_h", "Hours" or "Temp °F".

    A letter may also name a channel or a thermocouple, so one with a degree sign comes first, then one in brackets.
    """
    known = {name.casefold(): name for name in dimension.factors}
    heading = THERMOCOUPLE.sub(" ", heading).replace("℃", "°C").replace("℉", "°F")
    marked = re.findall(r"(?<!\d)(?<!\d )(?:[°º˚]|deg ?)([cfk])\b", heading.casefold())
    bracketed = [word for part in re.findall(r"[(\[]([^)\]]*)", heading) if len(w := words(part)) == 1 for word in w]
    # A serial number in brackets, "(S/N 12)", holds no unit, and nor does a channel's name, "F1".
    outside = words(re.sub(r"[(\[][^)\]]*|(?<![A-Za-z°])[A-Za-z]\d+", " ", heading))
    return next((known[word] for word in (*marked, *bracketed, *reversed(outside)) if word in known), None)


def heading_multiple(heading: str) -> str:
    """The factor that a heading puts on its unit, such as the 1000 of "cycles (x1000)", or ""."""
    found = _MULTIPLE.search(heading.replace("_", " "))
    factor = next(filter(None, found.groups())).casefold() if found else ""
    return {"000": "1000", "m": "million"}.get(factor, factor)


def warn_if_overruled(source: str, heading: str, stated: str, has_unit: bool) -> None:
    """Warns of what a `stated` unit sets aside: a heading's factor or, unless it `has_unit`, a word in its brackets."""
    bracket = re.search(r"[(\[]([^)\]]{1,10})[)\]]", THERMOCOUPLE.sub("", heading))
    if factor := heading_multiple(heading):
        warn(FACTOR_OVERRULED(column=heading, unit=stated, said=factor).about(source))
    elif bracket and not has_unit and words(bracket[1]) != words(stated):
        warn(UNIT_OVERRULED(column=heading, unit=stated, said=bracket[1]).about(source))


def folded_name(cell: str) -> str:
    """A name whatever its letter case and its spaces, and however its letters are encoded."""
    return " ".join(unicodedata.normalize("NFKC", cell).casefold().split())


def folded_value(cell: str) -> float | str:
    """The same, and a number however it is typed: 125 is 125.0."""
    try:
        return parse_number(cell)
    except InputError:
        return folded_name(cell)


@dataclass(frozen=True, eq=False)
class Sheet:
    """The rows under a header. Columns are addressed by their index."""

    source: str
    headings: Sequence[str]
    columns: Sequence[Sequence[str]]
    row_numbers: Sequence[int]
    separator: str = ""
    decimal: str | None = None
    """The decimal mark, where the user has stated it."""
    notes: tuple[Notice, ...] = ()
    """What was passed over, to be shown as warnings."""
    left_out: Mapping[str, int] = field(default_factory=dict)
    """How many rows were left out, by the words that follow the number, such as "without a reading"."""
    layout: str = ""
    """The name of a published layout that was recognised."""
    sheet: str | None = None
    """Its name, in a workbook that has several."""
    header_row: int = 0
    chosen: Mapping[int, str] = field(default_factory=dict)
    """By column, the value that the user chose rows by."""

    def __len__(self) -> int:
        return len(self.row_numbers)

    def error(self, row: int, column: int | None, cause: str) -> InputError:
        """An error that names the file, the row at that index, and the column."""
        where = "" if column is None else f", column '{self.headings[column][:40]}'"
        return InputError(f"{self.source}: row {self.row_numbers[row]}{where}: {cause}")

    def require(self, good: Flags, column: int | None, cause: str, rows: Index | None = None) -> None:
        """Blames the first row that is not good. `rows` are the indices that `good` speaks of, if not all."""
        if not good.all():
            raise self.error(int(good.argmin() if rows is None else rows[good.argmin()]), column, cause)

    def column(self, name: str) -> int:
        """The column with that heading, in any letter case, with or without its unit; or else with that number."""
        found = matching(self.headings, name)
        if not found and name.isdecimal() and len(name) < 5 and 1 <= int(name) <= len(self.headings):
            return int(name) - 1
        if not found:
            raise InputError(f"{self.source}: there is no column '{name}'. The columns are {self.listed()}")
        return self.only(found, f"'{name}'", "Give the whole heading, or the column's number")

    def joined_columns(self, names: str) -> list[int]:
        """The columns of one heading, or of several joined by "+"."""
        if "+" not in names or any(words(names) == words(heading)[: len(words(names))] for heading in self.headings):
            return [self.column(names)]
        return [self.column(name.strip()) for name in names.split("+")]

    def where(self, wanted: Mapping[str, str]) -> "Sheet":
        """The rows that hold these values under these headings. The value "*" takes every row."""
        table = self
        for name, value in wanted.items():
            column = table.column(name)
            table = replace(table, chosen={**table.chosen, column: value})
            if value == "*":
                continue
            same = {cell for cell in set(table.columns[column]) if folded_value(cell) == folded_value(value)}
            if not same:
                cause = f"no row holds '{value}' under {table.listed([column])}. It holds {table.values(column)}"
                raise InputError(f"{self.source}: {cause}")
            keep = np.array([cell in same for cell in table.columns[column]])
            table = table.keeping(keep, f"where {table.listed([column])} is not '{value}'")
        return table

    def keeping(self, keep: Flags, reason: str) -> "Sheet":
        """Without the other rows, which are counted under `reason`."""
        if keep.all():
            return self
        rows = np.flatnonzero(keep).tolist()
        return replace(
            self,
            columns=[[column[row] for row in rows] for column in self.columns],
            row_numbers=[self.row_numbers[row] for row in rows],
            left_out={**self.left_out, reason: self.left_out.get(reason, 0) + len(self) - len(rows)},
        )

    def is_empty(self, column: int) -> bool:
        """Whether a column holds nothing but `BLANKS`."""
        return all(cell.casefold() in BLANKS for cell in self.columns[column])

    def with_column(self, column: int, cells: Sequence[str]) -> "Sheet":
        """With other cells in one column."""
        return replace(self, columns=[*self.columns[:column], cells, *self.columns[column + 1 :]])

    def values(self, column: int) -> str:
        """A column's first few distinct values in quotes, for a message."""
        return quoted(dict.fromkeys(self.columns[column]), 8)

    def describe(self, columns: str, span: str, left_out: Mapping[str, int] | None = None) -> str:
        """The line that says what was read. `left_out` adds to the table's own."""
        place = f"headings in row {self.header_row}" if self.header_row > 1 and not self.layout else ""
        about = ", ".join(filter(None, [self.layout, self.sheet and f"sheet '{self.sheet}'", place]))
        counts = [(count, why) for why, count in (*self.left_out.items(), *(left_out or {}).items()) if count]
        dropped = ", ".join(f"{count:,} {why}" for count, why in counts)
        rows = f"rows left out: {dropped}" if dropped else "no rows left out"
        line = f"Read {Path(self.source).name}{f' ({about})' if about else ''}: {columns}; {span}; {rows}."
        return "".join(filter(str.isprintable, line))

    def sources(self, read: Mapping[str, Collection[int]]) -> str:
        """For that line, which columns were `read` as what, and which were not used."""
        used = set(self.chosen).union(*read.values())
        others = [at for at, heading in enumerate(self.headings) if heading and at not in used]
        said = [f"{what} from {self.listed(columns)}" for what, columns in read.items() if columns]
        return "; ".join([*said, f"not used: {self.listed(others)}"] if others else said)

    def only(self, columns: Sequence[int], what: str, remedy: str) -> int:
        """The one column among these candidates."""
        if len(columns) > 1:
            raise InputError(f"{self.source}: the columns {self.listed(columns)} could each be {what}. {remedy}")
        return columns[0]

    def listed(self, columns: Collection[int] | None = None) -> str:
        """Headings in quotes, for a message."""
        return quoted(self.headings if columns is None else [self.headings[at] for at in columns], 40)

    @cached_property
    def _marks(self) -> set[str]:
        """The decimal marks that some cell proves."""
        typed = "\n".join(cell for column in self.columns for cell in column if type(cell) is str and len(cell) < 40)
        return {mark for mark, pattern in _SURELY.items() if pattern.search(typed)}

    def number(self, text: str, *, small: bool = False) -> float:
        """One number as this table writes them. `small` says that it is under 1000, so that no mark groups digits."""
        if isinstance(text, StoredNumber):
            return float(text)
        if self.decimal or not _DOUBTFUL.fullmatch(text):
            return parse_number(text, self.decimal)
        if small:
            return parse_number(text, text[-4])
        if len(self._marks) == 1:
            return parse_number(text, next(iter(self._marks)))
        if not self._marks and self.separator == "," and "." in text:
            return parse_number(text, ".")
        whole, part = text[:-4], text[-3:]
        raise InputError(
            f"'{text}' is ambiguous: it could be {whole}{part} or {whole} and {part} thousandths. "
            "Remove the thousands separators, or state the decimal mark with the 'decimal' option"
        )

    def numbers(self, column: int, *, blanks: bool = False, small: bool = False) -> Array:
        """A column of plain numbers. With `blanks` an empty cell is NaN; without, it is an error."""
        values, units = self.with_units(column, blanks=blanks, small=small)
        for row, unit in units.items():
            raise self.error(row, column, f"expected a plain number, without '{unit[:40]}'")
        return values

    def with_units(self, column: int, *, blanks: bool = False, small: bool = False) -> tuple[Array, dict[int, str]]:
        """A column's numbers, and by row index the text that follows any of them, such as "%" or "°F"."""
        cells = self.columns[column]
        joined = "\n".join(cells)
        if self.decimal != "," and not re.search(r"[^-+.\deE\n]", joined) and (small or not _DOUBTFUL.search(joined)):
            try:
                if np.isfinite(values := np.array(cells, dtype=float)).all():
                    return values, {}
            except ValueError:
                pass  # The loop below names the cell.
        values, units = np.empty(len(cells)), {}
        seen: dict[tuple[type, str], tuple[float, str]] = {}
        for row, cell in enumerate(cells):
            if (known := seen.get(key := (type(cell), cell))) is None:
                try:
                    known = self._cell(cell, blanks, small)
                except InputError as error:
                    raise self.error(row, column, str(error)) from None
                if len(seen) < 100_000:
                    seen[key] = known
            values[row] = known[0]
            if known[1]:
                units[row] = known[1]
        return values, units

    def _cell(self, cell: str, blanks: bool, small: bool) -> tuple[float, str]:
        if cell.casefold() in BLANKS:
            if blanks:
                return np.nan, ""
            raise InputError("has no value")
        digits, unit = split_quantity(cell.removesuffix("°"))
        return self.number(StoredNumber(digits) if isinstance(cell, StoredNumber) else digits, small=small), unit

    def quantities(
        self, column: int, dimension: Dimension, unit: str | None, *, blanks: bool = False, small: bool = False
    ) -> Array:
        """A column in the dimension's own unit. A cell without a unit of its own is in `unit`."""
        values, units = self.with_units(column, blanks=blanks, small=small)
        factor, offset = unit_conversion(unit, dimension) if unit else (np.nan, np.nan)
        factors, offsets = np.full(len(values), factor, dtype=float), np.full(len(values), offset, dtype=float)
        conversion = cache(lambda own: unit_conversion(own, dimension))
        for row, own in units.items():
            try:
                factors[row], offsets[row] = conversion(own)
            except InputError as error:
                raise self.error(row, column, str(error)) from None
        if (bare := np.isnan(factors) & ~np.isnan(values)).any():
            example = f"{self.headings[column][:40]} ({dimension.unit})"
            cause = f"the {dimension.name} has no unit. Name it in the heading, as in '{example}'"
            raise self.error(int(bare.argmax()), column, cause)
        with np.errstate(over="ignore"):
            values = values * factors + offsets
        self.require(~np.isinf(values), column, "the number is too large")
        return values
