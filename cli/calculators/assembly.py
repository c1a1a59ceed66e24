"""Rules of assembly and handling: stencil, underfill, die shear, backside pressure and bending."""

from typing import Annotated

from ...fatigue import closed_form as model
from ...fatigue.closed_form.limits import gains_as_tested
from ...geometry import stencil as paste
from ...inputs import units
from ...inputs.notices import Code, Level, warn
from .definition import Answer, ColonList, Option, PlotAxis, calculator, length, temperature

Thickness = Annotated[float, length("Stencil thickness", 0.02, 0.5)]
DieArea = Annotated[float, Option("Die area", units.AREA, 0.01, 1000)]
_PAD = tuple(Option(name, units.AREA, 0, 1000) for name in ("APERTURE", "BODY", "TOE", "SIDES", "HEEL"))

NO_GAIN = Code("no-gain", Level.SERIOUS, "no gain can be claimed, and such an underfill may shorten life")
UNMEASURED_GAIN = Code(
    "unmeasured-gain", Level.CAUTION, "such an underfill helps, but a gain was measured only with one of {cte:g} ppm/K"
)
OTHER_BEND = Code(
    "other-bend", Level.CAUTION, "extrapolated: the test had a span of {span:g} mm and a board of {thickness:g} mm"
)


@calculator(PlotAxis("thickness", "area_ratio", 0.075, 0.2, log_y=False))
def stencil(
    width: Annotated[float, length("Aperture width", 0.02, 30)],
    length: Annotated[float, length("Aperture length", 0.02, 30)],
    thickness: Thickness,
) -> Answer:
    """Whether paste leaves a rectangular aperture.

    IPC-7525A, by way of the appendix of EPC's Phase 16 report: an aspect ratio over 1.5 and an area ratio over 0.66.
    """
    aspect = paste.aspect_ratio(min(width, length), thickness)
    ratio = paste.area_ratio(width * length, 2 * (width + length), thickness)
    spare = min(float(aspect) / paste.MIN_ASPECT_RATIO, float(ratio) / paste.MIN_AREA_RATIO)
    return Answer(
        {"aspect_ratio": aspect, "area_ratio": ratio, "releases": spare > 1, "max_thickness_mm": spare * thickness}
    )


@calculator(PlotAxis("thickness", "standoff_mm", 0.1, 0.15, log_y=False))
def standoff(
    pad: Annotated[
        list[tuple[float, ...]],
        ColonList(
            "APERTURE:BODY[:TOE:SIDES:HEEL], the areas of one pad in mm2. Give one for each", parts=_PAD, optional=3
        ),
    ],
    thickness: Thickness,
    factor: Annotated[
        float | None, Option("Solder left per volume of aperture, if known", units.FRACTION, 0.05, 1)
    ] = None,
) -> Answer:
    """Stand-off and tilt of a PQFN from its stencil.

    (aperture - toe) thickness k / (body + sides / 2 + heel / 2), from the appendix of EPC's Phase 16 report, whose k
    is for stencils of 100 to 150 um. BODY is the package's pad; the rest of the land is toe, sides and heel.
    """
    rows = []
    for aperture, body, toe, sides, heel in ((*areas, 0.0, 0.0, 0.0)[:5] for areas in pad):
        k = float(paste.paste_factor(body, thickness)) if factor is None else factor
        height = float(paste.standoff(aperture, body, thickness, toe=toe, sides=sides, heel=heel, factor=k))
        rows.append({"body_mm2": body, "paste_factor": k, "standoff_mm": height})
    heights = [row["standoff_mm"] for row in rows]
    answer = Answer({"pads": rows, "standoff_mm": min(heights), "tilt_mm": paste.tilt(heights)})
    answer.assumptions.append("Each pad floats on its own solder; standoff_mm is the lowest.")
    if factor is None:
        answer.assumptions.append("A pad is small below 0.12 mm2 and big from 0.5 mm2, which sets its k.")
        warn(*paste.thickness_warnings(thickness))
    return answer


@calculator()
def underfill(
    constants: model.UnderfillConstants,
    cte: Annotated[float, Option("CTE below Tg", units.CTE, 1, 500)],
    modulus: Annotated[float, Option("Modulus below Tg", units.STRESS, 50, 1e5)],
    tg: Annotated[float, temperature("Glass transition")],
    hottest: Annotated[float, temperature("Hottest temperature in service")],
    bare_life: Annotated[float | None, Option("Cycles with no underfill", low=1)] = None,
) -> Answer:
    """Whether an underfill meets the rules, and its least gain.

    A CTE of 16 to 32 ppm/K, a modulus of 6 to 13 GPa, and Tg by TMA at least 12 K above the hottest temperature.
    The measured gain holds up to the tested resin's 26 ppm/K.
    """
    rules = model.underfill_rules(cte, modulus, tg, hottest, constants)
    answer = Answer({"cte_ok": rules.cte, "modulus_ok": rules.modulus, "tg_ok": rules.glass_transition})
    answer.values |= {"tg_margin_k": tg - hottest, "suitable": rules.met}
    if not rules.met:
        warn(NO_GAIN())
        return answer
    answer.assumptions.append("A chip-scale part, filled without voids, gains as much as the one that was tested.")
    answer.values["min_life_factor"] = factor = constants.life_factor if gains_as_tested(cte, constants) else 1.0
    if not gains_as_tested(cte, constants):
        warn(UNMEASURED_GAIN(cte=constants.gain_cte))
    if bare_life is not None:
        answer.values["min_life_cycles"] = factor * bare_life
    return answer


@calculator(PlotAxis("area", "min_force_n", 0.2, 8, log_y=False))
def die_shear(
    constants: model.DieShearConstants,
    area: DieArea,
    force: Annotated[float | None, Option("Measured shear force", units.FORCE)] = None,
) -> Answer:
    """The least shear force that a mounted die must take."""
    least = model.min_die_shear(area, constants)
    measured = {} if force is None else {"margin": force / least, "passes": force >= least}
    return Answer({"min_force_n": least, **measured})


@calculator(PlotAxis("area", "max_force_n", 0.5, 15, log_y=False))
def backside_pressure(
    constants: model.PressureConstants,
    area: DieArea,
    force: Annotated[float | None, Option("Force on the back of the die", units.FORCE)] = None,
) -> Answer:
    """The force that the back of a chip-scale part may carry."""
    answer = Answer({"max_force_n": model.max_backside_force(area, constants)}, ["An even pressure over the die."])
    if force is not None:
        pressure = model.backside_pressure(force, area)
        answer.values |= {"pressure_mpa": pressure, "pressure_psi": pressure / units.STRESS.factors["psi"]}
        answer.values |= {
            "within_advised": pressure <= constants.advised,
            "within_tested": pressure <= constants.passed,
        }
    return answer


@calculator(PlotAxis("span", "max_deflection_mm", 30, 150, log_y=False))
def bend(
    constants: model.BendConstants,
    span: Annotated[float, length("Distance between the supports", 5, 1000)],
    thickness: Annotated[float, length("Board thickness", 0.05, 20)],
    deflection: Annotated[float | None, length("Deflection at mid-span", 0, 100)] = None,
) -> Answer:
    """How far a board may bend under a part, once.

    The limit gives the board's surface the strain of a test that parts passed: 6 deflection thickness / span^2.
    """
    c, limit = constants, model.max_deflection(span, thickness, constants)
    answer = Answer({"max_deflection_mm": limit, "failing_deflection_mm": limit * c.failed / c.passed})
    answer.assumptions.append("One slow three-point bend, a part like the tested one, and no safety factor.")
    if (span, thickness) != (c.span, c.thickness):
        warn(OTHER_BEND(span=c.span, thickness=c.thickness))
    if deflection is not None:
        answer.values["board_strain"] = model.bend_strain(deflection, span, thickness)
        answer.values["within_tested"] = deflection <= limit * (1 + 1e-9)
    return answer
