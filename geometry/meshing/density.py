"""How fine a mesh is."""

from dataclasses import dataclass, replace
from typing import Annotated, Self

from pydantic import Field

from ...inputs import units
from ...inputs.schema import Choice, Quantity, Table
from ..packages.patterns import one_or_two


@dataclass(frozen=True)
class Density:
    """The numbers behind a named density. Lengths are in mm."""

    across: float
    """Cells across the narrowest joint, at the corners of the package."""
    arc_segments: int
    """Cells along a quarter circle. It is even, since the plan is meshed at half this density and then split."""
    growth: float
    """Increase of the cell size for each mm from the nearest corner of a joint."""
    middle_layers: int
    """Layers between the two averaging layers of a 130 um joint."""
    first_layer: float
    """The thickness of the layers of board and package next to the joints."""
    layer_ratio: float
    """How much thicker each further layer is."""
    board_ratio: float
    """The same in the board, whose deep layers only stretch and bend."""
    skin: float
    """The thickness of the solder's cells against each pad, or 0 to leave each averaging layer one cell thick."""
    rim: float
    """The width of a row of cells around each resolved joint, or 0 for none."""
    selective: bool = False
    """Whether a large array of balls is resolved only where it can fail first."""
    farthest: float = 0.75
    """The largest cell, over `growth` times half of the board's shorter side."""
    inner_planes: bool = True
    """Whether the board's layers of cells follow its inner copper, or blend it."""
    parts_in_plan: int = 1
    """Into how many parts each cell is then cut, along each of its two directions in the plan."""
    parts_in_height: int = 1
    """The same through its thickness."""

    def under_a_substrate(self) -> "Density":
        """With fewer layers in the board. docs/mesh.md gives the error that is left for such parts."""
        return replace(self, board_ratio=1.35 * self.board_ratio, inner_planes=False)


DENSITIES = {
    "coarse": Density(2.2, 2, 0.5, 1, 0.10, 2.6, 3.6, 0.0, 0.0),
    "normal": Density(4.0, 4, 0.4, 4, 0.025, 2.1, 2.6, 0.005, 0.025, selective=True),
    "fine": Density(6.4, 6, 0.3, 5, 0.02, 1.8, 2.2, 0.004, 0.016),
}

_Parts = Annotated[int, Field(ge=1, le=6, strict=True)]


class Meshing(Table):
    """The mesh."""

    density: Annotated[str, Choice(*DENSITIES)] = "normal"
    """Coarse is for a first look. Fatigue constants belong to one density."""
    symmetry: bool = True
    """Solve a half or a quarter where the assembly and the load are mirror-symmetric. With false, the same cells
    are mirrored and the whole is solved."""
    refine: Annotated[float, Quantity(units.NUMBER, 0.5, 6)] = 1.0
    """Divides the in-plane cell size, and meshes anew. The layers stay as they are, so use `divide` to converge."""
    divide: Annotated[tuple[_Parts, _Parts], one_or_two(_Parts)] = (1, 1)
    """Cuts every cell into this many parts along each of its three directions, following the curved walls. Two
    numbers are for the plan and for the thickness."""
    every_joint: bool = False
    """Resolve all the balls of a large array. By default the normal density resolves those that can fail first."""
    fine_board: bool | None = None
    """Smaller cells and thinner layers in the board far from the part. By default only for a bend or a warpage load."""
    die_edge: Annotated[float, Quantity(units.LENGTH, 0.01, 2)] | None = None
    """The cell size on the edge of a die inside a package. By default the density sets it; a pulse takes less."""

    def for_bending(self) -> Self:
        """For a load whose answer is the bending of the whole board."""
        return self.model_copy(update={"fine_board": self.fine_board is not False})

    @property
    def sizing(self) -> Density:
        """The numbers behind `density`, `divide`, `every_joint` and `fine_board`."""
        usual = replace(DENSITIES[self.density], parts_in_plan=self.divide[0], parts_in_height=self.divide[1])
        usual = replace(usual, selective=False) if self.every_joint else usual
        return replace(usual, board_ratio=usual.layer_ratio, farthest=0.5) if self.fine_board else usual
