"""The time and memory that a solve will take, from the size of its mesh."""

from dataclasses import dataclass
from pathlib import Path

import psutil

from ...geometry import Mesh
from ...inputs.schema import KeyProblem
from ...solvers.ranks import world_size
from ..case.model import Case


@dataclass(frozen=True)
class Cost:
    """A rough forecast for one process on one core."""

    seconds: float
    gigabytes: float


def forecast(case: Case, mesh: Mesh) -> Cost:
    """Power laws through runs of the examples. Expect a factor of two in time, and less in memory.

    With MUMPS, which plain Newton and MPI use, only the usual size was measured: those exponents are assumed.
    """
    size = mesh.points.size / 50_000
    newton = case.solver.method == "newton"
    seconds = (130 * size**1.6 if newton else 11 * size**1.1) / case.solver.step_scale
    seconds *= (3 if case.load.conducts else 1) if case.load.cyclic else 0.3
    gigabytes = 0.6 * size**1.25 if newton or world_size() > 1 else 0.4 * size**1.02
    return Cost(3 + seconds, 0.3 + gigabytes)


def machine_gigabytes() -> float:
    """The memory of this machine, or the limit of this container or batch job if that is less."""
    limits = [psutil.virtual_memory().total]
    try:
        group = Path("/proc/self/cgroup").read_text().strip().rpartition(":")[2].lstrip("/")
    except OSError:
        group = ""
    for folder in (Path(group), *Path(group).parents):
        try:
            limits.append(int((Path("/sys/fs/cgroup") / folder / "memory.max").read_text()))
        except (OSError, ValueError):
            continue
    return min(limits) / 1e9


def refuse_if_too_large(case: Case, mesh: Mesh) -> None:
    """Raise `InputError` before a solve that would not fit in memory."""
    needed, present = forecast(case, mesh).gigabytes / world_size(), machine_gigabytes()
    if needed > present:
        raise KeyProblem(
            "mesh",
            f"{mesh.points.size:,} unknowns need about {needed:.1f} GB, and this machine has {present:.1f} GB. "
            "Use a coarser mesh.density, a smaller mesh.refine, or mpiexec over several machines",
        )
