"""Pads in regular patterns: arrays of balls, and rows of leads."""

from itertools import product
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from ...inputs import units
from ...inputs.schema import KeyProblem, Quantity, Table
from .pads import MAX_PADS, MOST_TAPER, NARROWEST, SNAP, Pad

_ROW_LETTERS = "ABCDEFGHJKLMNPRTUVWY"
"""JEDEC's, which leave out those that look like digits."""
_Pitch = Annotated[float, Quantity(units.LENGTH, 0.1, 10)]
_Size = Annotated[float, Quantity(units.LENGTH, NARROWEST, 5)]
_Count = Annotated[int, Field(ge=1, le=100, strict=True)]
_CountOrNone = Annotated[int, Field(ge=0, le=100, strict=True)]


def one_or_two(one: Any) -> BeforeValidator:
    """Lets one value of that type stand for both of a pair."""

    def as_pair(given: Any) -> Any:
        return given if isinstance(given, list | tuple) else (given, given)

    return BeforeValidator(as_pair, json_schema_input_type=one | tuple[one, one])


def _place(index: int, count: int, pitch: float) -> float:
    return round((index - (count - 1) / 2) * pitch, 9)


def _row_name(row: int) -> str:
    lap, letter = divmod(row, len(_ROW_LETTERS))
    return (_ROW_LETTERS[lap - 1] if lap else "") + _ROW_LETTERS[letter]


class BallArray(Table):
    """A centred grid of round pads. A1 is at the upper left, seen from above."""

    pitch: Annotated[tuple[_Pitch, _Pitch], one_or_two(_Pitch)]
    """From centre to centre: one value, or two for x and y."""
    count: Annotated[tuple[_Count, _Count], one_or_two(_Count)]
    """The places along x and y."""
    rows: _Count | None = None
    """The rows that are filled, counted from the outside. By default the array is full."""
    centre: Annotated[tuple[_Count, _Count], one_or_two(_Count)] | None = None
    """A block of balls in the middle of a perimeter array, along x and y."""
    missing: tuple[str, ...] = ()
    """Places without a ball, such as "A1"."""
    pad: _Size
    """The wetted diameter on the package."""
    opening: _Size | None = None
    """The wetted diameter on the board. By default the same."""
    land: _Size | None = None
    """The diameter of the board's copper, if the mask covers its rim. By default the board's pads are bare."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for key in ("pad", "opening", "land"):
            if (size := getattr(self, key)) and size > min(self.pitch) - 2.5 * SNAP:
                raise KeyProblem(key, f"pads of {size:g} mm would touch at a pitch of {min(self.pitch):g} mm")
        if self.rows and 2 * self.rows > min(self.count) + 1:
            raise KeyProblem("rows", f"{self.rows} rows on each side do not fit in {min(self.count)} places")
        if self.centre:
            self._check_centre(self.centre)
        if self.opening and abs(self.opening - self.pad) > MOST_TAPER * self.pad:
            raise KeyProblem("opening", f"differs from 'pad' by more than {MOST_TAPER:.0%}")
        if self.land and self.land < (self.opening or self.pad):
            raise KeyProblem("land", "is smaller than the wetted size on the board: give that as 'opening'")
        places = self._places()
        for name in self.missing:
            if name.upper() not in places:
                raise KeyProblem("missing", f"there is no ball '{name}'. They run from A1 to {list(places)[-1]}")
        if not 0 < (balls := len(places.keys() - map(str.upper, self.missing))) <= MAX_PADS:
            raise KeyProblem("count", f"gives {balls:,} balls, and a part has from 1 to {MAX_PADS:,}")
        return self

    def _check_centre(self, centre: tuple[int, int]) -> None:
        if not self.rows:
            raise KeyProblem("centre", "needs 'rows': a full array has its centre already")
        for inner, count in zip(centre, self.count, strict=True):
            if inner > count - 2 * self.rows:
                raise KeyProblem("centre", f"{inner} balls do not fit inside {self.rows} rows of {count} places")
            if (count - inner) % 2:
                raise KeyProblem("centre", f"{inner} balls cannot be centred on a grid of {count} places")

    def _filled_at(self, column: int, row: int) -> bool:
        from_edge = [min(index, count - 1 - index) for index, count in zip((column, row), self.count, strict=True)]
        if not self.rows or min(from_edge) < self.rows:
            return True
        blocks = zip(from_edge, self.count, self.centre or (0, 0), strict=True)
        return all(2 * depth >= count - inner for depth, count, inner in blocks)

    def _places(self) -> dict[str, tuple[float, float]]:
        columns, rows = self.count
        return {
            f"{_row_name(row)}{column + 1}": (
                _place(column, columns, self.pitch[0]),
                _place(rows - 1 - row, rows, self.pitch[1]),
            )
            for row, column in product(range(rows), range(columns))
            if self._filled_at(column, row)
        }

    def pads(self, body: tuple[float, float]) -> tuple[Pad, ...]:
        """The pads under a body of that size."""
        for count, pitch, side in zip(self.count, self.pitch, body, strict=True):
            if (span := (count - 1) * pitch + self.pad) > side + 1e-9:
                cause = f"{count} balls at a pitch of {pitch:g} mm span {span:g} mm, and the package is {side:g} mm"
                raise KeyProblem("array.count", cause)
        diameters = {"size": self.pad, "opening": self.opening, "land": self.land}
        sizes = {key: (diameter, diameter) for key, diameter in diameters.items() if diameter}
        missing = {name.upper() for name in self.missing}
        return tuple(
            Pad.model_validate({"name": name, "shape": "round", "at": at, **sizes})
            for name, at in self._places().items()
            if name not in missing
        )


class Leads(Table):
    """Leads along the sides, numbered anticlockwise from the top of the left side, seen from above."""

    pitch: _Pitch
    """From centre to centre."""
    count: Annotated[tuple[_CountOrNone, _CountOrNone], one_or_two(_CountOrNone)]
    """The leads in each row along x and in each row along y. With one of them 0, the part is a DFN."""
    width: _Size
    """Along the row."""
    length: _Size
    """Across the row."""
    pull_back: Annotated[float, Quantity(units.LENGTH, 0.04, 1)] | None = None
    """How far pulled-back leads stop short of the outline. Default 0.1 mm for flank = "pull-back", assumed."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not any(self.count):
            raise KeyProblem("count", "gives no leads")
        if self.width > self.pitch - 2.5 * SNAP:
            raise KeyProblem("width", f"leads of {self.width:g} mm would touch at a pitch of {self.pitch:g} mm")
        return self

    def pads(self, body: tuple[float, float], pull_back: float) -> tuple[Pad, ...]:
        """The leads under a body of that size, ending that far from its outline."""
        along_x, along_y = self.count
        depth = pull_back + self.length
        for axis, count in enumerate(self.count):
            room = body[axis] - (2 * depth if all(self.count) else 0)
            if count and (span := (count - 1) * self.pitch + self.width) > room + 1e-9:
                cause = (
                    f"{count} leads at a pitch of {self.pitch:g} mm span {span:g} mm, and there is room for {room:g}"
                )
                raise KeyProblem("leads.count", cause)
        x, y = (round(side / 2 - pull_back - self.length / 2, 9) for side in body)
        xs = [_place(i, along_x, self.pitch) for i in range(along_x)]
        ys = [_place(i, along_y, self.pitch) for i in range(along_y)]
        lying, upright = (self.length, self.width), (self.width, self.length)
        leads = [((-x, at), lying) for at in reversed(ys)]
        leads += [((at, -y), upright) for at in xs]
        leads += [((x, at), lying) for at in ys]
        leads += [((at, y), upright) for at in reversed(xs)]
        return tuple(Pad(name=str(number), at=at, size=size) for number, (at, size) in enumerate(leads, 1))
