"""An assembly reduced to the few numbers that closed-form lives take: two plates, their CTEs and the joints' reach."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import shapely

from ...fatigue.closed_form import Plate, volume_average
from ...geometry import Assembly, Board, Package
from ...materials import Material

Materials = Callable[[str], Material]
Shares = list[tuple[str, float]]


@dataclass(frozen=True)
class Lumped:
    """In-plane properties in mm, MPa and ppm/K, averaged over the cycle and by volume.

    The CTE of a board, and of a part on a substrate, is averaged by stiffness.
    """

    package: Plate
    package_cte: float
    board: Plate
    board_cte: float
    standoff: float
    joints: tuple[tuple[str, float, float], ...]
    """Each joint's name, the distance from the package's centre to its far end, and its length."""
    cte_shares: tuple[tuple[str, float], ...] = ()
    """Each material's weight in the board's CTE, and with a minus sign in the package's."""

    @property
    def mismatch(self) -> float:
        """The size of the difference between the CTEs."""
        return abs(self.board_cte - self.package_cte)

    @property
    def dnp(self) -> float:
        """Of the farthest joint."""
        return max(reach for _, reach, _ in self.joints)


def _in_plane(material: Material, temperatures: np.ndarray) -> tuple[float, float, float]:
    compliance = np.linalg.inv(material.stiffness(temperatures)[0])
    stretch = (compliance[:, 0, 0] + compliance[:, 1, 1]) / 2
    poisson = -compliance[:, 0, 1] / stretch
    return float(np.mean(1 / stretch)), float(poisson.mean()), float(material.expansion(temperatures)[:, :2].mean())


def _board_volumes(board: Board) -> list[tuple[str, float]]:
    resin = next(layer.material for layer in board.stack if layer.role == "dielectric")
    kept = [(layer.material, layer.thickness * layer.coverage) for layer in board.stack]
    return [*kept, (resin, sum(layer.thickness * (1 - layer.coverage) for layer in board.stack))]


def _reach(name: str, outline: shapely.Geometry) -> tuple[str, float, float]:
    corners = shapely.get_coordinates(shapely.oriented_envelope(outline))
    sides = np.hypot(*np.diff(corners, axis=0).T)
    return name, float(np.hypot(*shapely.get_coordinates(outline).T).max()), float(sides.max())


@lru_cache(maxsize=4)
def _package_volumes(package: Package) -> tuple[tuple[str, float], ...]:
    """Kept, since they take a second for hundreds of balls, and each judgement and each case of a sweep asks."""
    return tuple(package.volumes().items())


def lump(assembly: Assembly, materials: Materials, low: float, high: float) -> Lumped:
    """The assembly between two temperatures in C. `materials` finds a material by its name."""
    temperatures = np.linspace(low, high, 34)

    def plate(volumes: list[tuple[str, float]], thickness: float, bonded: bool) -> tuple[Plate, float, Shares]:
        properties = np.array([_in_plane(materials(name), temperatures) for name, _ in volumes])
        shares = np.array([volume for _, volume in volumes])
        modulus, poisson, _ = volume_average(properties.T, shares).tolist()
        if bonded:  # Layers stretch as one, so a soft mask with a large CTE counts for little.
            shares = shares * properties[:, 0]
        by_name = [(name, float(share / shares.sum())) for (name, _), share in zip(volumes, shares, strict=True)]
        return Plate(modulus, thickness, poisson), float(volume_average(properties[:, 2], shares)), by_name

    package, board = assembly.package, assembly.board
    part, part_cte, in_part = plate(list(_package_volumes(package)), package.thickness, package.family.on_substrate)
    under, board_cte, in_board = plate(_board_volumes(board), board.total_thickness, bonded=True)
    return Lumped(
        package=part,
        package_cte=part_cte,
        board=under,
        board_cte=board_cte,
        standoff=assembly.standoff,
        joints=tuple(_reach(name, outline) for name, outline in package.joint_outlines().items()),
        cte_shares=(*in_board, *((name, -share) for name, share in in_part)),
    )
