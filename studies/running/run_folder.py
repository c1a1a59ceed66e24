"""A run: a simulation with its folder of results."""

from collections import deque
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import tomli_w

from ...fatigue import Constants, Life
from ...geometry import Mesh
from ...inputs.notices import Notice, collecting, weightiest_first
from ...reporting import (
    Frame,
    Renderer,
    draw_mesh,
    write_fields,
    write_mesh,
    write_mesh_files,
    write_report,
    write_result,
)
from ...reporting.records.files import write_json, write_text
from ...reporting.records.summary import describe_mesh
from ...reporting.run import page
from ...reporting.views import picture
from ...reporting.views.fields import SCRIPT
from ...reporting.views.mesh_files import GROUPS_FILE, USUAL_FORMATS, mesh_formats
from ...solvers import State
from ...solvers.ranks import ending_together, is_first, on_first
from ..case.caveats import BOARD_NOTE
from ..case.model import Case
from ..case.reading import load_case
from ..engine.bench import CACHE, Bench, Progress
from ..execution.cost import refuse_if_too_large
from ..execution.folders import Claim, claimed
from ..single.outcome import SimulationResult, load_result, with_constants
from ..single.simulation import SolveFailed, Watcher, frame_of, mesh_case, recent_frames, simulate
from .convergence import check_can_converge, with_convergence
from .sensitivity import check_has_life, with_sensitivity

RUN_FILES = ("case.toml", "summary.json", "result.h5", "fields.pvd", "fields", SCRIPT, "report.html")
_FRAME_BYTES = 1e8
"""Of the most recent steps, kept for ParaView in case the solve fails."""


@dataclass(frozen=True)
class Run:
    """A finished run."""

    folder: Path
    result: SimulationResult
    summary: dict[str, Any] = field(repr=False)

    @property
    def life(self) -> Life | None:
        """The lives of the joints, or None for a load without cycles."""
        return self.result.judgement.life


def _named(case: Case | str | Path) -> tuple[Case, str]:
    return (case, case.package.part or "case") if isinstance(case, Case) else (load_case(case), Path(case).stem)


def run(
    case: Case | str | Path,
    folder: str | Path | None = None,
    *,
    name: str | None = None,
    force: bool = False,
    mesh: Mesh | None = None,
    watch: Watcher | None = None,
    sensitivity: bool = False,
    converge: bool = False,
    sensitivity_progress: Progress | None = None,
    cache: str | Path = CACHE,
    workers: int = 1,
) -> Run:
    """Mesh and solve a case, and write its folder: the summary, the result, ParaView files and the report.

    A solve that cannot converge raises `SolveFailed` after its converged steps are written. Earlier results stay
    until the new ones are whole: beside them, a run that fails or breaks off writes into `unfinished-results`.

    Args:
        case: A case, or the path of its file.
        folder: Where to write. By default the first free of runs/NAME, runs/NAME-2, ...
        name: That NAME. By default the file's, or the part's.
        force: Whether to replace earlier results in `folder`.
        mesh: The case's mesh from `mesh_case`, if it is at hand.
        watch: Is called with each converged `State`.
        sensitivity: Whether to find which uncertain inputs move the life most, by further solves on a coarse mesh.
        converge: Whether to find the error of the life, by one solve with finer cells and one with shorter steps.
        sensitivity_progress: Is told how many of those further solves have ended, and how many there are.
        cache: Where those solves are kept, so that none is done twice.
        workers: How many of them run side by side.

    Example:
        >>> import solderlife
        >>> case = solderlife.load_case(solderlife.find_example("epc2218").path)
        >>> finished = solderlife.run(case.with_values({"package.part": "EPC2036", "mesh.density": "coarse"}))
        >>> (finished.folder / "report.html").as_posix()
        'runs/EPC2036/report.html'
    """
    checked, default_name = _named(case)
    if sensitivity:
        check_has_life(checked)
    if converge:
        on_first(lambda: check_can_converge(checked))
    with ending_together(), Renderer() as renderer, ExitStack() as held:
        if checked.output.report and is_first():
            renderer.start(page.warm_up)
        with collecting() as heard:
            solved_on = mesh or on_first(lambda: mesh_case(checked))
        refuse_if_too_large(checked, solved_on)
        claim = on_first(lambda: held.enter_context(claimed(folder, name or default_name, RUN_FILES, force)))
        steps = _KeptSteps(checked.output.fields, [], recent_frames(solved_on, _FRAME_BYTES), watch)
        try:
            result = simulate(checked, solved_on, steps.keep, steps.wanted)
        except SolveFailed as failed:
            if not isinstance(failed.result, SimulationResult):
                raise
            partial, aside = failed.result.told(*heard), on_first(claim.for_unfinished)
            on_first(lambda: _write(partial, steps.converged(), aside, renderer))
            raise SolveFailed(f"{failed}. The converged steps are in {aside.folder}", failed.result) from None
        result = result.told(*heard)
        try:
            bench = Bench(cache, workers, sensitivity_progress)
            if sensitivity:
                result = on_first(lambda: with_sensitivity(result, bench))
            if converge:
                result = on_first(lambda: with_convergence(result, bench))
            return Run(claim.folder, result, on_first(lambda: _write(result, steps.wanted, claim, renderer)))
        except BaseException:
            if is_first():
                with suppress(OSError):  # The case itself is solved, and should not be lost.
                    _write(result, steps.wanted, claim.for_unfinished(), None)
            raise


@dataclass(frozen=True)
class _KeptSteps:
    """The steps for ParaView: those that `output.fields` asks for, and the latest ones in case the solve fails."""

    fields: str
    wanted: list[Frame]
    recent: deque[Frame]
    watch: Watcher | None

    def keep(self, state: State) -> None:
        if is_first() and self.fields != "none":
            self.recent.append(frame_of(state))
            if state.instant.key or self.fields == "all":
                self.wanted.append(self.recent[-1])
        if self.watch:
            self.watch(state)

    def converged(self) -> list[Frame]:
        return sorted({*self.wanted, *self.recent}, key=lambda frame: frame.time)


def _write(result: SimulationResult, frames: list[Frame], claim: Claim, renderer: Renderer | None) -> dict[str, Any]:
    output = result.to_case().output
    with claim.drafting() as draft:
        write_text(draft / "case.toml", tomli_w.dumps(result.case))
        write_result(result, draft / "result.h5")
        if frames and output.fields != "none":
            write_fields(result.mesh, frames, draft)
        return _report(result, draft, renderer if output.report else None)


def _report(result: SimulationResult, folder: Path, renderer: Renderer | None) -> dict[str, Any]:
    summary = result.overview
    problems = write_report(result.record(), summary, folder / "report.html", renderer) if renderer else []
    plain = replace(summary, warnings=summary.warnings + problems).plain()
    write_json(folder / "summary.json", plain)
    return plain


def report(
    folder: str | Path, constants: Constants | None = None, output: str | Path | None = None, force: bool = False
) -> Run:
    """Rebuild a run's summary and report from its result.h5, without solving.

    With other `constants` they go to `output`, by default a new folder, so that the run's own stay as they are.
    """
    result = load_result(folder)
    own = Path(folder) if Path(folder).is_dir() else Path(folder).parent
    if not (constants or output):
        return Run(own, result, _report(result, own, Renderer()))
    result = with_constants(result, constants)
    name, files = f"{own.resolve().name}-report", ("summary.json", "report.html")
    with claimed(output, name, files, force) as claim, claim.drafting() as draft:
        return Run(claim.folder, result, _report(result, draft, Renderer()))


def mesh_only(
    case: Case | str | Path,
    folder: str | Path | None = None,
    *,
    name: str | None = None,
    force: bool = False,
    formats: Sequence[str] = USUAL_FORMATS,
) -> dict[str, Any]:
    """Write a case's mesh and a picture of it, and give its description with `folder`, `files` and `warnings`.

    `formats` are written beside mesh.vtu, and are names in `reporting.views.mesh_files.FORMATS`. The other arguments
    are those of `run`.
    """
    checked, default_name = _named(case)
    formats = [formats] if isinstance(formats, str) else formats
    files = ["mesh.vtu", "mesh.png", GROUPS_FILE, *(file for kind in mesh_formats(formats) for file in kind.files)]
    with Renderer() as renderer, collecting() as heard:
        renderer.start(picture.warm_up)
        mesh = mesh_case(checked)
        with claimed(folder, f"{name or default_name}-mesh", files, force) as claim, claim.drafting() as draft:
            write_mesh(mesh, draft / "mesh.vtu")
            write_mesh_files(mesh, draft, formats)
            heard += map(Notice.of, draw_mesh(mesh, draft / "mesh.png", renderer))
    of_board = [BOARD_NOTE(text=text) for text in checked.board.notes or ()]
    return describe_mesh(mesh) | {
        "standoff_mm": checked.standoff,
        "folder": str(claim.folder),
        "files": claim.present,
        "warnings": weightiest_first([*checked.warnings, *of_board, *heard]),
    }
