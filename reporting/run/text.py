"""A run's measures, sensitivities and convergence in words."""

from collections.abc import Sequence
from typing import Any

from ...inputs.figures import figures
from ..cells import Cells
from ..html.words import name_and_unit
from ..records.convergence import Convergence
from ..records.summary import InputEffect

_PLACES = {"junction": "junction", "joint": "solder", "board": "board under the part", "card": "whole board"}
_WORDS = {
    "die_edge_stress_mpa": "Von Mises stress along the edge of the die's active face",
    "die_tension_mpa": "Highest tension in the die",
    "part_peel_stress_mpa": "Peel stress between the resin and the part",
    "part_shear_stress_mpa": "Shear stress between the resin and the part",
    "board_peel_stress_mpa": "Peel stress between the resin and the board",
    "board_shear_stress_mpa": "Shear stress between the resin and the board",
    "joint_shear_range": "Range of shear strain in the most worked layer",
    "joint_stretch_range": "Range of stretch in the most worked layer",
    "joint_stress_mpa": "Highest von Mises stress in a joint's layer",
    "joint_inelastic_strain": "Highest inelastic strain in a joint's layer",
    "package_warpage_um": "Warpage of the package, centre above corners",
    "board_warpage_um": "Warpage of the modelled board, centre above corners",
    "mean_joint_shear_mpa": "Force over the area of the joints",
    "mean_joint_pressure_mpa": "Heat sink's force over the area of the joints",
    "settling_per_cycle_um": "Settling of the joints in one cycle, drift included",
    "on_time_s": "Heating time",
    "off_time_s": "Cooling time",
    "junction_rise_k": "Rise of the junction's mean temperature",
    "junction_peak_c": "Hottest point of the die",
    "joint_peak_c": "Hottest point of the solder",
    "thermal_impedance_k_per_w": "Thermal impedance at the end of the pulse",
    "thermal_resistance_k_per_w": "Steady thermal resistance, junction to ambient",
    "safe_power_w": "Highest safe power for this pulse",
    "safe_steady_power_w": "Highest safe steady power",
}


def measure_label(name: str) -> tuple[str, str]:
    """A measure's name as words and a unit, such as ("Highest tension in the die", "MPa")."""
    words, unit = name_and_unit(name)
    for end in ("high", "low"):
        if place := _PLACES.get(name.removesuffix(f"_{end}_c")):
            words = f"{end}est mean temperature of the {place}"
    return _WORDS.get(name, words.capitalize()), unit


def sensitivity_table(rows: Sequence[InputEffect]) -> Cells:
    """The heading and the cells of a summary's `sensitivity`."""
    cells = [
        [
            row.label,
            f"{figures(row.value)} {row.unit}".strip(),
            row.status,
            f"{figures(row.low)} to {figures(row.high)}",
            f"{figures(row.cycles_at_low)} to {figures(row.cycles_at_high)}",
        ]
        for row in rows
    ]
    return ["input", "value", "it is", "usual range", "mean life over it, cycles"], cells


def what_to_measure(rows: Sequence[InputEffect]) -> str:
    """The advice that follows from a summary's `sensitivity`."""
    if first := next((row for row in rows if row.status != "given"), None):
        return f"Measure the {first.label} first: its usual range spans a factor of {first.factor:.2f} in life."
    return "Every one of these inputs was given."


def convergence_table(found: Convergence) -> Cells:
    """The heading and the cells of a summary's `convergence`."""
    given = found.solves[0].mttf_cycles
    cells = [
        [
            solve.name,
            f"{solve.dofs:,}",
            str(solve.steps),
            solve.critical_joint,
            figures(solve.mttf_cycles),
            f"{solve.mttf_cycles / given - 1:+.1%}",
        ]
        for solve in found.solves
    ]
    return ["solve", "unknowns", "steps", "critical joint", "mean life", "change"], cells


def convergence_words(found: Convergence) -> str:
    """What follows from a summary's `convergence`."""
    return (
        f"The life is {abs(found.error):.1%} {'below' if found.error < 0 else 'above'} the "
        f"{figures(found.converged_cycles)} cycles of a converged model. That is extrapolated, with an error that is "
        f"assumed to be of order {found.mesh_order:g} in the cells and {found.step_order:g} in the steps."
    )


def value_text(value: Any) -> str:
    """The value of a case's key, for reading. A list of tables has a line for each."""
    if isinstance(value, dict):
        return f"{{{', '.join(f'{key} = {value_text(item)}' for key, item in value.items())}}}"
    if isinstance(value, list | tuple):
        items = [value_text(item) for item in value]
        return "\n".join(items) if any(isinstance(item, dict) for item in value) else f"[{', '.join(items)}]"
    return str(value).lower() if isinstance(value, bool) else f"{value:.8g}" if isinstance(value, float) else str(value)
