"""What the loads share in which the die heats itself."""

from collections.abc import Sequence
from typing import Annotated, ClassVar

from ...geometry import Assembly
from ...inputs import units
from ...inputs.schema import KeyProblem, Quantity
from ...materials import Solid
from .base import Load, Temperature
from .heat_sink import GapPad

Film = Annotated[float, Quantity(units.FILM, 0.01, 1e6)]
Power = Annotated[float, Quantity(units.POWER, 1e-6, 1e6)]

TEST_BOARD = 50.0
"""The side in mm of the default test board. Assumed."""
STILL_AIR = 10.0
"""In W/m2/K, for free convection and radiation together. Assumed."""
TIN_MELTS = 232.0


class Heated(Load):
    """A load with a source in the die. The board is a whole test board, since its size sets how well it cools."""

    conducts: ClassVar[bool] = True

    ambient: Temperature = 25.0
    """The air or coolant. The default is assumed."""

    def temperatures(self) -> dict[str, float]:
        return super().temperatures() | {"ambient": self.ambient}

    def board_size(self, usual: tuple[float, float]) -> tuple[float, float]:
        return max(TEST_BOARD, usual[0]), max(TEST_BOARD, usual[1])

    def check(self, assembly: Assembly) -> None:
        if not assembly.package.has_die:
            raise KeyProblem("load.kind", f"a {self.kind} load heats the die, and this part has none")

    def _refuse_melting(self, key: str, power: float, rise_per_watt: float, solids: Sequence[Solid]) -> None:
        melting = min((solid.melting or TIN_MELTS for solid in solids if solid.law), default=TIN_MELTS)
        if (hottest := self.ambient + power * rise_per_watt) >= melting:
            raise KeyProblem(
                f"load.{key}",
                f"{power:.3g} W would take the solder to {hottest:.0f} C, and it melts at {melting:g} C. That takes "
                f"{(melting - self.ambient) / rise_per_watt:.3g} W with this timing, board and cooling",
            )

    def _assumptions(self, assembly: Assembly, cooling: str, gap_pad: GapPad | None) -> list[str]:
        width, height = assembly.board_size
        absent = "cables" if assembly.board.drilled else "vias or cables"
        return [
            "Heat flow is linear conduction, with properties at 25 C. Hot silicon conducts less, so the rise within "
            "the die is understated.",
            "The power is constant and even over the die's active face, whose mean temperature is the junction's.",
            f"The part is alone on a board of {width:g} x {height:g} mm, whose copper layers are unbroken planes at "
            f"their coverage, with no {absent}. The board's size and copper set the temperatures.",
            f"Open faces lose heat to {self.ambient:g} C through {cooling}. The gap under the part loses none.",
            *([gap_pad.describe()] if gap_pad else []),
        ]
