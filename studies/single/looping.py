"""Collecting the steps of the last cycle for the damage law."""

from typing import NamedTuple

import numpy as np

from ...fatigue.loop import Loop
from ...geometry import Mesh
from ...inputs.arrays import Array
from ...materials import Solid
from ...materials.solid import GXY, tabulated
from ...solvers import State

_NORMAL = slice(0, 3)
_ODD_IN_MIRROR = {0: [3, 5], 1: [3, 4]}
"""By axis, the shears that change sign in its mirror."""


class _Step(NamedTuple):
    time: float
    temperature: Array
    work: Array
    stress: Array
    flow: Array


class LoopRecorder:
    """Is shown every state, and keeps the last whole cycle."""

    def __init__(self, mesh: Mesh, solder: Solid) -> None:
        self._mesh = mesh
        self._shear_modulus = solder.stiffness[:, GXY]  # Solder is isotropic.
        self._even = _even_components(mesh)
        self._steps: list[_Step] = []
        self._whole: list[_Step] = []
        self._cycle = 0

    def add(self, state: State) -> None:
        """Take the next converged step."""
        if state.cycle > self._cycle:
            self._steps = self._steps[-1:]
            self._cycle = state.cycle
        self._steps.append(self._step(state))
        if state.ends_cycle:
            self._whole = list(self._steps)

    def loop(self) -> Loop | None:
        """The last whole cycle, if there has been one."""
        if not self._whole:
            return None
        time, temperature, work, stress, flow = (np.array(column) for column in zip(*self._whole, strict=True))
        return Loop(time - time[0], temperature, np.diff(work, axis=0).astype(np.float32), stress, flow)

    def _step(self, state: State) -> _Step:
        mesh = self._mesh
        at_nodes = np.broadcast_to(state.instant.temperature, len(mesh.points))
        temperature = at_nodes[mesh.cells[mesh.solder]].mean(axis=1)
        stress = state.stress[mesh.solder].astype(float)
        stress[:, _NORMAL] -= stress[:, _NORMAL].mean(axis=1, keepdims=True)
        elastic = stress / tabulated(self._shear_modulus[:, None], temperature)
        elastic[:, _NORMAL] /= 2
        means = mesh.layer_means(np.column_stack([temperature, stress, state.strain - elastic]))
        mean_temperature, mean_stress, mean_flow = np.split(means, [1, 7], axis=-1)
        of_joints = mean_temperature.mean(axis=(1, 2))
        return _Step(state.time, of_joints, state.work, mean_stress * self._even, mean_flow * self._even)


def _even_components(mesh: Mesh) -> Array:
    """As [joint, 1, component]: 0 for a shear that cancels over a joint which a mirror plane cuts, and otherwise 1."""
    even = np.ones((len(mesh.joints), 1, 6))
    for number, joint in enumerate(mesh.joints):
        outline = np.vstack(joint.outline)
        for axis in mesh.mirrors:
            if outline[:, axis].min() < -1e-9 < 1e-9 < outline[:, axis].max():
                even[number, :, _ODD_IN_MIRROR[axis]] = 0
    return even
