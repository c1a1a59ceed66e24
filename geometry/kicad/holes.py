"""The vias of a KiCad board near one part, as the key `board.vias`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from shapely import Geometry, Point

from ...inputs import InputError
from ...inputs.schema import folded_keys
from .syntax import Keys

WIDEST_VIA_PAD = 0.65
"""A plated pad with a wider hole than this, in mm, is for a pin or a screw. Assumed."""


@dataclass(frozen=True)
class Via:
    """A plated hole, in the board's frame."""

    centre: Point
    drill: float
    layers: tuple[str, ...]
    """The copper layers that it passes, front first."""


def from_file(given: Any) -> bool:
    """Whether the value of `board.vias` leaves it to the file to say where the vias are."""
    return given is None or (isinstance(given, dict) and {"pitch", "holes"}.isdisjoint(folded_keys(given)))


def via_keys(vias: Sequence[Via], layers: Sequence[str], to_model: Callable[[Geometry], Geometry], given: Any) -> Any:
    """The table `board.vias`, with the `given` keys. `layers` are the copper layers from the part's side."""
    keys = folded_keys(given or {})
    if key := next((key for key in ("drill", "size", "centre") if key in keys), None):
        raise InputError(f"gives its own vias, so board.vias.{key} needs board.vias.pitch too, to replace them")
    holes: dict[object, Keys] = {}
    for via in vias:
        at = [round(x, 4) + 0.0 for x in to_model(via.centre).coords[0]]
        first, last = sorted(layers.index(via.layers[end]) + 1 for end in (0, -1))
        span = {} if (first, last) == (1, len(layers)) else {"layers": [first, last]}
        if first < last or not span:
            # A via that is drawn twice is drilled once.
            holes[(*at, first, last)] = {"at": at, "drill": round(via.drill, 4)} | span
    return keys | {"holes": sorted(holes.values(), key=lambda hole: hole["at"])} if holes or keys else None
