"""A result as a notebook wants it: its life, its joints by name, its fields and its figures."""

import dataclasses
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from ...fatigue import Constants, Life
from ...geometry.meshing.mesh import SIDES
from ...inputs import InputError, look_up
from ...inputs.figures import figures
from ...inputs.notices import warn
from ...reporting import Frame, Result, read_result
from ...reporting.records.summary import Summary
from ...reporting.views.grid import StoredFields, grid_of, on_whole_mesh
from ..case.model import Case
from ..case.paths import path_of, without
from ..case.reading import case_from
from ..execution.folders import settle
from .joints import JointResults
from .judging import Judgement, judge, summary_of

if TYPE_CHECKING:
    import pyvista
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class SimulationResult(Result):
    """What `simulate`, `run` and `load_result` give: the stored `Result`, and the ways to look at it.

    Example:
        >>> import solderlife
        >>> case = solderlife.load_case(solderlife.find_example("epc2218").path)
        >>> result = solderlife.simulate(case.with_values({"package.part": "EPC2036", "mesh.density": "coarse"}))
        >>> result.life.interval.low_cycles < result.life.mttf_cycles < result.life.interval.high_cycles
        True
        >>> result.joints
        <4 joints: 1, 2, 3, 4>
        >>> solder = result.fields().threshold(1, scalars="joint")
        >>> figure = result.plot_loop()
    """

    frames: tuple[Frame, ...] = ()
    """The steps whose fields are in memory: the turning points of the last cycle, or of a load without cycles."""
    stored: StoredFields | None = None
    """For a result that was read from a folder, the ParaView files there."""

    @classmethod
    def of(
        cls,
        result: Result,
        frames: tuple[Frame, ...] = (),
        stored: StoredFields | None = None,
        case: Case | None = None,
    ) -> Self:
        """The same result with these methods. `case` is the one that it was solved for, if that is at hand."""
        whole = cls(**_record(result), frames=frames, stored=stored)
        if case:  # As no field, so that `dataclasses.replace` cannot carry it to a result with other inputs.
            vars(whole)["_case"] = case
        return whole

    def told(self, *notices: str) -> Self:
        """The result with those warnings too, and still with its case."""
        return self.of(super().told(*notices), self.frames, self.stored, self._case)

    def record(self) -> Result:
        """The plain record, which another process can take without loading the studies."""
        return Result(**_record(self))

    def to_case(self) -> Case:
        """The case that was solved, to vary with `with_values`. `case` holds it as plain data."""
        return self._case

    @cached_property
    def _case(self) -> Case:
        return case_from(self.case, source="the result's case")

    @cached_property
    def judgement(self) -> Judgement:
        """Its life and its warnings, worked out once. Unlike `life`, a look at it gives no Python warning."""
        return judge(self, self._case)

    @cached_property
    def overview(self) -> Summary:
        """The summary as a typed record."""
        return summary_of(self, self._case, self.judgement)

    @cached_property
    def summary(self) -> dict[str, Any]:
        """What a run's summary.json holds, with every warning, assumption and source."""
        return self.overview.plain()

    @cached_property
    def life(self) -> Life | None:
        """The life with its interval. None if the load has no cycle, or did no work, or the solve failed.

        The first look at it gives the summary's warnings, such as an extrapolation, as `SolderlifeWarning`.
        """
        warn(*self.judgement.warnings)
        return self.judgement.life

    @cached_property
    def joints(self) -> JointResults:
        """Each joint's work, life, stress and strain, by name."""
        return JointResults(self, self.life)

    @property
    def field_times(self) -> list[float]:
        """The times, in s from the stress-free state, for which there are fields."""
        return list(self._steps())

    def _steps(self) -> dict[float, Frame | Path]:
        return dict(self.stored.steps()) if self.stored else {frame.time: frame for frame in self.frames}

    def fields(self, time: float | None = None) -> "pyvista.UnstructuredGrid":
        """The whole assembly as a pyvista mesh, in mm, MPa and C, with the arrays of a run's ParaView files.

        A cyclic load adds `work_per_cycle`. Where no step was kept, there are only that and the tags.

        Args:
            time: One of `field_times`. By default the last.
        """
        steps = self._steps()
        step = steps[max(steps)] if steps else None
        if time is not None:
            step = next((step for at, step in steps.items() if np.isclose(at, time, rtol=1e-5, atol=0)), None)
            if step is None:
                kept = ", ".join(f"{at:g}" for at in list(steps)[-20:]) or "none"
                raise InputError(f"there are no fields at {time:g} s. The last times in field_times: {kept}")
        grid = grid_of(self.mesh, step)
        if len(self.cycle_work):
            grid.cell_data["work_per_cycle"] = on_whole_mesh(self.mesh, self.cycle_work[-1])
        return grid

    def plot_field(
        self, name: str | None = None, time: float | None = None, only_joints: bool = True
    ) -> "pyvista.Plotter":
        """A pyvista plotter of one field. Call its `show` or `screenshot`, which need OpenGL.

        Args:
            name: An array of `fields`, such as "stress". By default the first that there is of "work_per_cycle",
                "von_mises", "temperature" and "material".
            time: One of `field_times`. By default the last.
            only_joints: Whether to leave out the package and the board.
        """
        import pyvista

        grid = self.fields(time)
        usual = next(x for x in ("work_per_cycle", "von_mises", "temperature", "material") if x in grid.array_names)
        array = look_up(name or usual, {known: known for known in grid.array_names}, "field")
        shown = grid.threshold(1, scalars="joint") if only_joints else grid
        plotter: Any = pyvista.Plotter()
        plotter.add_mesh(shown, scalars=array, cmap="plasma", scalar_bar_args={"vertical": True})
        return plotter

    def plot_joints(self) -> "Figure":
        """The joints from above and below, coloured by their work in a cycle, or else by their highest stress."""
        from ...reporting.run.figures import joints_figure

        mesh, marked = self.mesh, self._index(None)
        if len(self.cycle_work):
            return _shown(joints_figure(mesh, self.cycle_work[-1], "Inelastic work per cycle, MPa", marked, False))
        joint, side = mesh.joint[mesh.solder], mesh.side[mesh.solder]
        stress = np.where(side >= 0, self.history["von_mises_mpa"].max(axis=0)[joint, side], np.nan)
        return _shown(joints_figure(mesh, stress, "Highest von Mises stress, MPa", marked, False))

    def plot_loop(self, joint: str | None = None, side: str | None = None) -> "Figure":
        """Shear stress against shear strain in one averaging layer.

        Args:
            joint: Its name. By default the critical one.
            side: "package" or "board". By default the side on which that joint fails.
        """
        from ...reporting.run.figures import loop_figure

        index = self._index(joint)
        if side is None and self.life:
            side = self.life.joints[index].side
        layer = look_up(side or SIDES[0], {name: number for number, name in enumerate(SIDES)}, "side")
        return _shown(loop_figure(self, index, layer))

    def plot_cycles(self, joint: str | None = None) -> "Figure":
        """The work in a joint's two layers, cycle by cycle. `joint` is its name, by default the critical one's."""
        from ...reporting.run.figures import cycles_figure

        if not len(self.cycle_work):
            raise InputError("this result has no completed cycle to plot")
        return _shown(cycles_figure(self, self._index(joint)))

    def plot_chart(self, title: str | None = None) -> "Figure":
        """One of the load's own `charts`, such as "Warpage". By default the first."""
        from ...reporting.run.figures import chart_figure

        if not self.charts:
            raise InputError("this result has no charts")
        charts = {chart.title: chart for chart in self.charts}
        return _shown(chart_figure(look_up(title or self.charts[0].title, charts, "chart")))

    def plot_mesh(self) -> "Figure":
        """The assembly by material, cut open and in section."""
        from ...reporting.views.mesh_figure import mesh_figure

        return _shown(mesh_figure(self.mesh, opengl=False))

    def _index(self, joint: str | None) -> int:
        if not self.history:
            raise InputError("this load solves no mechanics, so its joints have nothing to plot. Try plot_chart")
        names = list(self.joints)
        return names.index(self.joints[joint or self.judgement.critical_joint or names[0]].name)

    def __repr__(self) -> str:
        summary = self.overview
        found = f"failed: {self.failure}" if self.failure else "no life"
        if (life := summary.life) and (interval := life.interval):
            span = f"{interval.level:.0%}: {figures(interval.low_cycles)} to {figures(interval.high_cycles)}"
            found = f"mean life {figures(life.mttf_cycles)} cycles ({span}), at joint {summary.critical_joint}"
        count = len(summary.warnings)
        caution = f"\n {count} warning{'s' if count > 1 else ''} in .summary['warnings']" if count else ""
        return f"<Result: {summary.title}\n {found}{caution}>"


def _record(result: Result) -> dict[str, Any]:
    return {field.name: getattr(result, field.name) for field in dataclasses.fields(Result)}


def outcome_of(result: Result) -> SimulationResult:
    """A result that has its case and its life: this one if it does, so that neither is worked out again."""
    return result if isinstance(result, SimulationResult) else SimulationResult.of(result)


def with_constants(result: Result, constants: Constants | None) -> SimulationResult:
    """The result as if its case had named those constants. What followed from its own by default follows from these."""
    whole = outcome_of(result)
    if not constants:
        return whole
    fatigue = whole.case["fatigue"] | {"constants": constants.plain()}
    if ("fatigue", "criterion") not in map(path_of, whole.to_case().given or ()):
        fatigue = without(fatigue, ("criterion",))
    return dataclasses.replace(whole, case=whole.case | {"fatigue": fatigue})


def life_of(result: Result, constants: Constants | None = None) -> Life | None:
    """The life by the case's constants, or by others. None if the load has no cycle, or did no work, or failed."""
    return with_constants(result, constants).judgement.life


def summarise(result: Result, constants: Constants | None = None) -> dict[str, Any]:
    """The contents of summary.json, by the case's constants or by others."""
    return with_constants(result, constants).overview.plain()


def _shown(figure: "Figure") -> "Figure":
    """A notebook shows a figure that pyplot did not make only if the figure offers its own picture."""
    from ...reporting.html.page import png

    figure._repr_png_ = partial(png, figure)  # type: ignore[attr-defined]
    return figure


def load_result(path: str | Path) -> SimulationResult:
    """Open a stored result of this release or any earlier one. Nothing is solved, and no solver is loaded.

    Args:
        path: A run's folder, or a `result.h5`, such as one in a sweep's store.

    Example:
        >>> import solderlife
        >>> case = solderlife.load_case(solderlife.find_example("epc2218").path)
        >>> run = solderlife.run(case.with_values({"package.part": "EPC2036", "mesh.density": "coarse"}), "runs/small")
        >>> solderlife.load_result("runs/small").life.mttf_cycles == run.life.mttf_cycles
        True
    """
    file = Path(path) / "result.h5" if Path(path).is_dir() else Path(path)
    settle(file.parent)
    result = read_result(file)
    own_fields = file.name == "result.h5"  # A renamed copy may lie beside another run's fields.
    return SimulationResult.of(result, stored=StoredFields.beside(file) if own_fields else None)
