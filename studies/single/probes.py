"""Figures read off the fields of a step, each defined so that it settles as the mesh is refined."""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.spatial import KDTree

from ...fatigue.averaging import cone_weights
from ...geometry import Mesh
from ...geometry.meshing.mesh import CORNERS
from ...inputs.arrays import Array
from ...reporting.views.fields import von_mises
from ...solvers import State

RADIUS = 0.2
"""In mm. Die stresses are singular at corners, so they are averaged with a weight that falls to zero over this."""
TENSOR = [[0, 3, 5], [3, 1, 4], [5, 4, 2]]
"""Makes a 3 x 3 tensor of the six components."""


def smoothing(centres: Array, sizes: Array) -> sparse.csr_array:
    """From values on pieces of those volumes or areas, the means within `RADIUS` of spots all over them."""
    spots = np.unique(np.round(centres / (RADIUS / 3)), axis=0, return_index=True)[1]
    weights = cone_weights(centres[spots], KDTree(centres), RADIUS) * sizes
    return sparse.csr_array(weights / weights.sum(axis=1)[:, None])


class Probes:
    """Reads the states of one mesh. `face_up` says that the die's active face is its top."""

    def __init__(self, mesh: Mesh, face_up: bool = False) -> None:
        self._mesh = mesh
        self._die = np.flatnonzero(mesh.has_role("die"))
        if len(self._die):
            self._edge_weights, self._smoothing = self._die_weights(face_up)
        heights = mesh.points[:, 2]
        self._faces = {"package": _Bow(mesh, heights == heights.max()), "board": _Bow(mesh, heights == heights.min())}

    def _die_weights(self, face_up: bool) -> tuple[Array, sparse.csr_array]:
        mesh = self._mesh
        corners, volumes = mesh.points[mesh.cells[self._die]], mesh.volumes[self._die]
        low, high = corners.min(axis=(0, 1)), corners.max(axis=(0, 1))
        low[list(mesh.mirrors)] = -high[list(mesh.mirrors)]
        inside = np.prod(1 + CORNERS[:, None, :] * CORNERS / 2, axis=2) / 8 @ corners
        inward = np.minimum(inside - low, high - inside)[..., :2].min(axis=2)
        active = high[2] if face_up else low[2]
        edge = np.maximum(1 - np.hypot(inward, inside[..., 2] - active) / RADIUS, 0).mean(axis=1) * volumes
        return edge / max(edge.sum(), 1e-300), smoothing(mesh.centres[self._die], volumes)

    def row(self, state: State) -> dict[str, Array | float]:
        """One step of a result's history."""
        mesh, temperature = self._mesh, state.instant.temperature
        if isinstance(temperature, np.ndarray):
            temperature = np.average(
                temperature[mesh.cells[mesh.solder]].mean(axis=1), weights=mesh.volumes[mesh.solder]
            )
        stress = state.stress[mesh.solder]
        columns = [state.work, state.inelastic_strain, von_mises(stress), stress[:, [5, 4]], state.strain[:, [5, 4]]]
        layers = mesh.layer_means(np.column_stack(columns))
        return {
            "time_s": state.time,
            "cycle": state.cycle,
            "temperature_c": float(temperature),
            "level": state.instant.level,
            "force_n": state.reaction * mesh.copies,
            **{f"{name}_warpage_um": 1e3 * bow for name, bow in self.warpage(state).items()},
            "work_mpa": layers[..., 0],
            "inelastic_strain": layers[..., 1],
            "von_mises_mpa": layers[..., 2],
            "shear_stress_mpa": layers[..., 3:5],
            "shear_strain": layers[..., 5:],
        }

    def warpage(self, state: State) -> dict[str, float]:
        """How far the centre stands above the corners, in mm, on the "package" top and the "board" back."""
        return {name: bow.of(state.displacement) for name, bow in self._faces.items()}

    def die_stresses(self, state: State) -> dict[str, float]:
        """Von Mises stress along the edge of the die's active face, and the highest tension anywhere in the die."""
        if not len(self._die):
            return {}
        stress = state.stress[self._die].astype(float)
        tension = np.linalg.eigvalsh(stress[:, TENSOR])[:, -1]
        return {
            "die_edge_stress_mpa": float(self._edge_weights @ von_mises(stress)),
            "die_tension_mpa": float((self._smoothing @ tension).max()),
        }


class _Bow:
    """How far the centre of a flat face stands above its corners, from the quadric that best fits its nodes."""

    def __init__(self, mesh: Mesh, on_face: NDArray[np.bool_]) -> None:
        self._nodes = np.flatnonzero(on_face)
        quads = mesh.cells.reshape(-1, 4)
        quads = quads[on_face[quads].all(axis=1)]
        diagonals = mesh.points[quads[:, 2:]] - mesh.points[quads[:, :2]]
        areas = np.abs(np.cross(diagonals[:, 0], diagonals[:, 1])[:, 2])
        weights = np.sqrt(np.bincount(quads.ravel(), np.repeat(areas, 4))[self._nodes])
        plan = mesh.points[self._nodes, :2] / np.abs(mesh.points[self._nodes, :2]).max(axis=0)
        tilts = np.delete(plan, mesh.mirrors, axis=1) if mesh.mirrors else plan
        fit = np.linalg.pinv(np.column_stack([plan**2, tilts, np.ones(len(plan))]) * weights[:, None])
        self._weights = -(fit[0] + fit[1]) * weights

    def of(self, displacement: NDArray[np.float32]) -> float:
        return float(self._weights @ displacement[self._nodes, 2])
