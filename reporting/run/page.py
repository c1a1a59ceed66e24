"""report.html: a run on one page that needs no network.

The whole page is made in the renderer's child, which has matplotlib loaded already, so this module imports it late.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ...geometry.meshing.mesh import SIDES
from ..records.files import write_text
from ..records.result import Result
from ..records.summary import Summary
from ..views.renderer import NO_PICTURE, Renderer, with_or_without_opengl
from . import resins, text


def write_report(
    result: Result, summary: Summary | Mapping[str, Any], path: str | Path, renderer: Renderer | None = None
) -> list[str]:
    """Write the page, and give what went wrong with its picture as warnings.

    A `renderer` that was started before the solve saves the time that its libraries take to load.
    """
    beside_fields = Path(path).with_name("fields.pvd").is_file()
    page, problems = with_or_without_opengl(_page, result, Summary.of(summary), beside_fields, renderer=renderer)
    write_text(Path(path), page)
    return problems


def warm_up() -> None:
    """Load and exercise all that a page needs. It uses OpenGL, so it belongs in the renderer's child."""
    from ..html import footprint, page  # noqa: F401
    from ..records.result import Chart
    from ..views import mesh_figure, scene  # noqa: F401
    from . import assembly  # noqa: F401
    from . import figures as run_figures

    scene.try_opengl()
    for name in ("assembly.html", "base.html", "footprint.html", "run.html"):
        page.template_named(name)
    page.embedded(run_figures.chart_figure(Chart("", "x", "y", [0, 1], {"line": [0, 1]})))


def _page(result: Result, summary: Summary, beside_fields: bool, problem: str | None) -> tuple[str, list[str]]:
    from ..html import footprint
    from ..html.page import embedded, render
    from ..plots.resins import resin_figure
    from .assembly import assembly_view
    from .figures import sensitivity_figure

    names = [joint.name for joint in result.mesh.joints]
    critical = names.index(summary.critical_joint) if summary.critical_joint else None
    problems, picture = [problem] if problem else [], None
    try:
        picture = _picture(result, summary.life is not None, critical, opengl=problem is None)
    except Exception as error:  # The numbers are still good without their picture.
        if problem is None:
            raise
        problems = [NO_PICTURE(cause=f"{type(error).__name__}: {error}")]
    chosen = {f"{resin.name} ({resin.role})": resin for resin in resins.around_joints(result.resins)}
    varies = any(resin.temperatures[0] < resin.temperatures[-1] for resin in chosen.values())
    life, rows = summary.life, summary.sensitivity
    page = render(
        "run.html",
        summary=summary,
        case=result.case,
        mesh=result.mesh,
        stopped_at=float(result.history["time_s"][-1]) if result.history else None,
        warnings=summary.warnings + problems,
        assembly=assembly_view(result.case, result.mesh),
        picture=picture,
        footprint=footprint.Footprint(result.mesh.joints, result.case["package"]["size"]),
        life_scale=footprint.life_scale,
        load_scale=footprint.load_scale,
        charts=_charts(result, summary, critical),
        text=text,
        resins=resins,
        used_resins={f"{resin.name} ({resin.role})": resin for resin in result.resins},
        chosen_resins=chosen,
        resin_figure=embedded(resin_figure(chosen)) if varies else None,
        sensitivity_figure=embedded(sensitivity_figure(rows, life.mttf_cycles)) if life and rows else None,
        beside_fields=beside_fields,
    )
    return page, problems


def _picture(result: Result, has_life: bool, critical: int | None, opengl: bool) -> tuple[str, str]:
    """The image and its caption."""
    from ..html.page import data_address, png
    from ..views.mesh_figure import mesh_figure
    from .figures import joints_figure

    mesh = result.mesh
    if has_life:
        figure = joints_figure(mesh, result.cycle_work[-1], "Inelastic work per cycle, MPa", critical, opengl)
        caption = (
            "Inelastic work per volume in each cell, in the last cycle. Peaks at the corners grow as the mesh is "
            "refined, so life comes from a mean within the layers, and the scale stops at the 99th percentile."
        )
    elif result.history:
        joint, side = mesh.joint[mesh.solder], mesh.side[mesh.solder]
        values = np.where(side >= 0, result.history["von_mises_mpa"].max(axis=0)[joint, side], np.nan)
        figure = joints_figure(mesh, values, "Highest von Mises stress, MPa", critical, opengl)
        caption = "Each averaging layer has the colour of its mean stress. The solder between the layers is grey."
    else:
        figure, caption = mesh_figure(mesh, opengl), "The assembly as it was meshed, by material."
    return data_address(png(figure), "image/png"), caption


def _charts(result: Result, summary: Summary, critical: int | None) -> list[tuple[str, str, str]]:
    """The title, image and caption of each."""
    from ..html.page import embedded
    from .figures import chart_figure, cycles_figure, loop_figure

    charts = []
    if (life := summary.life) and critical is not None:
        joint = result.mesh.joints[critical]
        loop = (
            f"Means over the {life.side}-side layer of joint {joint.name}, with earlier cycles in grey. The loops "
            "enclose less than the whole work, which also counts normal strains and shears that cancel in a mean."
        )
        if joint.twin != critical:
            loop += f" The signs are those of its mirror image, joint {result.mesh.joints[joint.twin].name}."
        plan = np.vstack(joint.outline)
        if any(plan[:, axis].min() < 0 < plan[:, axis].max() for axis in result.mesh.mirrors):
            loop += " A plane of symmetry cuts this joint, and the means are over the part that was solved."
        charts = [
            ("Hysteresis loop", embedded(loop_figure(result, critical, SIDES.index(life.side))), loop),
            ("Work by cycle", embedded(cycles_figure(result, critical)), f"Joint {joint.name}. Life uses the last."),
        ]
    return charts + [(chart.title, embedded(chart_figure(chart)), "") for chart in result.charts]
