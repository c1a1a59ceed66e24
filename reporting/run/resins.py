"""Resins in words and tables, for the reports of a run and of a sweep."""

from collections.abc import Mapping, Sequence

from ...inputs.figures import figures
from ..cells import Cells
from ..records.resins import ResinProfile

SHEAR, STRETCH = "joint_shear_range", "joint_stretch_range"
"""The measures that say how a resin acts on the joints."""
STRESSES = {
    "die_edge_stress_mpa": "die's edge",
    "die_tension_mpa": "tension in the die",
    "part_peel_stress_mpa": "peel, part",
    "part_shear_stress_mpa": "shear, part",
    "board_peel_stress_mpa": "peel, board",
    "board_shear_stress_mpa": "shear, board",
}
"""Those that a resin raises and the life does not judge, with their headings."""
_SOFT = 2000.0
"""In MPa. Assumed: below this a resin carries little of the joints' shear. EPC asks for 6 GPa (Phase 16, 3.4.4)."""
_LIFTS = 3.0
"""A resin that thickens by more than so many times the solder pulls on the joints. A glass does from about 33 ppm/K,
and EPC advises against more than 32 (Phase 16, 3.4.4)."""
_LAWS = {"elastic": "elastic", "keys": "assumed from Tg", "curve": "fitted to its curve", "series": "measured series"}
_ROWS = {
    "modulus": "Young's modulus at 25 °C, MPa",
    "modulus_above_tg": "Young's modulus above Tg, MPa",
    "poisson": "Poisson's ratio of the glass",
    "bulk": "Bulk modulus of the glass, MPa",
    "bulk_above_tg": "Bulk modulus above Tg, MPa",
    "cte": "Expansion below Tg, ppm/K",
    "cte_above_tg": "Expansion above Tg, ppm/K",
    "tg": "Tg by TMA, °C",
    "tg_dma": "Tg by DMA, °C",
    "cure_temperature": "Cured at, °C",
    "cure_shrinkage": "Shrinkage in the cure",
}


def around_joints(resins: Sequence[ResinProfile]) -> list[ResinProfile]:
    """The underfill and the coating, which the user chooses. The others come with the part."""
    return [resin for resin in resins if resin.role in ("underfill", "coating")]


def property_table(resins: Mapping[str, ResinProfile]) -> Cells:
    """The heading and the cells, with a column for each resin. A star marks an assumed default."""

    def cell(resin: ResinProfile, key: str) -> str:
        if (value := getattr(resin, key)) is None:
            return "-"
        return f"{value:.2%}" if key == "cure_shrinkage" else figures(value) + "*" * (key in resin.assumed)

    rows = [[label, *(cell(resin, key) for resin in resins.values())] for key, label in _ROWS.items()]
    rows.append(["Relaxation", *(_LAWS[resin.law] for resin in resins.values())])
    return ["", *resins], [row for row in rows if set(row[1:]) - {"-"}]


def explanation(resin: ResinProfile) -> str:
    """Why it helps or harms, from its stiffness and its expansion across the load."""
    low, high = resin.temperatures[0], resin.temperatures[-1]
    softest = f"{figures(min(resin.stiffness))} MPa"
    holds = "ties the part to the board" if resin.role == "underfill" else "grips the part and the board"
    if min(resin.stiffness) >= _SOFT:
        stiffness = f"It stays stiff up to {high:.0f} °C, with at least {softest}, so it {holds} throughout."
    elif max(resin.stiffness) < _SOFT:
        stiffness = (
            f"It is soft throughout, with at most {figures(max(resin.stiffness))} MPa, and carries little shear."
        )
    else:
        softens = min(x for x, modulus in zip(resin.temperatures, resin.stiffness, strict=True) if modulus < _SOFT)
        stiffness = (
            f"At the pace of this load it is soft from about {softens:.0f} °C up, and falls to {softest}. It {holds} "
            "only below that, and leaves the shear to the joints when they are hot and weak."
        )
    if high == low:
        return stiffness
    times = resin.lift / resin.solder_lift if resin.solder_lift > 0 else float("inf")
    effect = "so it pushes the part away as it heats, and stretches the joints"
    if resin.role == "coating":
        effect = "so wherever it lies under or against the part it stretches the joints"
    if times <= _LIFTS:
        effect = "which is near enough for it to pull little on the joints"
    return (
        f"{stiffness} Held in its plane, it would thicken by {resin.lift:.2%} from {low:.0f} to {high:.0f} °C, where "
        f"the solder grows by {resin.solder_lift:.2%}, {effect}."
    )


def joint_strains(measures: Mapping[str, float | None], bare: Mapping[str, float | None] | None = None) -> str:
    """What the solve found in the most worked layer, beside what it found with no resin if that is known."""

    def strain(name: str) -> str:
        return f"{measures[name]:.2%}" + (f" (bare: {bare[name]:.2%})" if bare and bare.get(name) is not None else "")

    if measures.get(SHEAR) is None:
        return ""
    return f"The most worked joint is sheared by {strain(SHEAR)} and stretched by {strain(STRETCH)} in each cycle."
