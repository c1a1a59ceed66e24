"""Solder life from the geometry, the board, or a cycle's inelastic work."""

from typing import Annotated

from ...fatigue import closed_form as model
from ...fatigue.closed_form.board import thickness_of_layers
from ...fatigue.closed_form.cycling import check_solid
from ...inputs import InputError, units
from ...inputs.notices import Code, Level, warn
from .definition import (
    Answer,
    ColonList,
    Cycles,
    Fraction,
    Option,
    PlotAxis,
    any_of,
    calculator,
    length,
    lives,
    one_of,
    temperature,
)

_DNP = length("Distance from the part's centre to the far end of its corner joint", 0.05, 100)
_STANDOFF = length("Stand-off", 0.005, 2)
_BOARD = length("Board thickness", 0.05, 20)
_WORK = Option("Inelastic work per volume in a cycle", units.STRESS, 1e-9, 100)
Mismatch = Annotated[float, Option("Board CTE less the part's CTE", units.CTE, 0.01, 300)]
_SNPB_MELTS = 183.0
_SAME_TEST = "The solder, stand-off, board and cycle of the set's test."
SAME_METHOD = Code(
    "same-method",
    Level.CAUTION,
    "Constants hold for the material law, mesh and averaging they were fitted with; others err up to 7 times.",
)


@calculator(PlotAxis("standoff", "shear_strain", 0.03, 0.3, log_y=False))
def shear_strain(
    mismatch: Mismatch,
    swing: Annotated[float, Option("Temperature swing", units.TEMPERATURE_DIFFERENCE, 0.01, 500)],
    dnp: Annotated[float, _DNP],
    standoff: Annotated[float | None, _STANDOFF] = None,
    strain: Annotated[
        float | None, Option("A strain, for which the stand-off is found", units.FRACTION, 1e-9, 1)
    ] = None,
) -> Answer:
    """Shear strain of the corner joint.

    CTE mismatch x swing x DNP / stand-off (EPC's Phase 17 report, eq. 4-35).
    """
    any_of(standoff=standoff, strain=strain)
    answer = Answer(assumptions=["A rigid part and board at one temperature, so the joints take all of the mismatch."])
    if standoff is not None:
        answer.values["shear_strain"] = model.shear_strain(mismatch, swing, dnp, standoff)
    if strain is not None:
        answer.values["min_standoff_mm"] = model.shear_strain(mismatch, swing, dnp, 1.0) / strain
    return answer


@calculator(PlotAxis("dnp", "life_cycles", 1, 4))
def dnp(
    constants: model.DnpConstants,
    corner_length: Annotated[float, length("Length of the corner joint", 0.02, 20)],
    dnp: Annotated[float | None, _DNP] = None,
    fraction: Fraction = None,
    life: Cycles = None,
) -> Answer:
    """Life of a chip-scale part from its corner joint.

    A (DNP - 0.65 L)^-n, in the test that the set was fitted to.
    """
    any_of(dnp=dnp, life=life)
    answer = Answer({}, [_SAME_TEST])
    warn(*constants.outside(dnp=dnp, corner_length=corner_length))
    if dnp is not None:
        answer.values["effective_dnp_mm"] = model.effective_dnp(dnp, corner_length, constants)
        answer.values |= lives(lambda share: model.dnp_life(dnp, corner_length, share, constants), fraction, "cycles")
        warn(*constants.outside(effective_dnp=answer.values["effective_dnp_mm"]))
    if life is not None:
        answer.values["max_dnp_mm"] = largest = model.max_dnp(life, corner_length, fraction, constants)
        warn(*constants.outside(dnp=largest))
    return answer


@calculator(PlotAxis("area", "life_cycles", 2, 20))
def die_area(
    constants: model.AreaConstants,
    area: Annotated[float | None, Option("Die area", units.AREA, 0.01, 1000)] = None,
    fraction: Fraction = None,
    life: Cycles = None,
) -> Answer:
    """Life of a chip-scale part from its area alone.

    A area^-n. It is a poor predictor: prefer `calc dnp`.
    """
    any_of(area=area, life=life)
    answer = Answer({}, [_SAME_TEST])
    warn(*constants.outside(area=area))
    if area is not None:
        answer.values |= lives(lambda share: model.area_life(area, share, constants), fraction, "cycles")
    if life is not None:
        answer.values["max_area_mm2"] = largest = model.max_area(life, fraction, constants)
        warn(*constants.outside(area=largest))
    return answer


@calculator(PlotAxis("board_thickness", "life_cycles", 0.8, 3.2, log_y=False))
def clech(
    constants: model.ClechConstants,
    board_thickness: Annotated[float | None, _BOARD] = None,
    board_modulus: Annotated[float | None, Option("Board modulus", units.STRESS, 500, 1e6)] = None,
    board_poisson: Annotated[float | None, Option("Board Poisson ratio", high=0.5)] = None,
    package_thickness: Annotated[float | None, length("Package thickness", 0.02, 10)] = None,
    package_modulus: Annotated[float | None, Option("Package modulus", units.STRESS, 1e3, 1e6)] = None,
    package_poisson: Annotated[float | None, Option("Package Poisson ratio", high=0.5)] = None,
    standoff: Annotated[float | None, _STANDOFF] = None,
    mismatch_ratio: Annotated[float, Option("CTE mismatch over that of the set's test", low=0.01, high=100)] = 1.0,
    fraction: Fraction = None,
) -> Answer:
    """Life against the stiffness of part and board, by Clech.

    Life goes as the sum of three compliances over the square of the CTE mismatch (EPC's Phase 16 report, eq. 3-14 to
    3-18). What you leave out is as in the set's test.
    """
    c = constants

    def plate(tested: model.Plate, *given: float | None) -> model.Plate:
        return model.Plate(*(usual if value is None else value for usual, value in zip(tested, given, strict=True)))

    package = plate(c.package, package_modulus, package_thickness, package_poisson)
    board, gap = plate(c.board, board_modulus, board_thickness, board_poisson), standoff or c.standoff
    values = {f"c{n}_mm_kn": part for n, part in enumerate(model.compliances(package, board, gap), 1)}
    values["ratio_to_test"] = model.clech_ratio(package, board, gap, c, mismatch_ratio=mismatch_ratio)
    values |= lives(
        lambda f: model.clech_life(package, board, gap, f, c, mismatch_ratio=mismatch_ratio), fraction, "cycles"
    )
    warn(*c.outside(board_thickness=board_thickness))
    return Answer(values, ["The footprint, solder and cycle of the set's test. The stand-off acts only as a lever."])


@calculator(PlotAxis("thickness", "life_cycles", 0.8, 4, log_y=False, replaces="layers"))
def board(
    constants: model.BoardConstants,
    thickness: Annotated[float | None, _BOARD] = None,
    layers: Annotated[float | None, Option("Or a count of copper layers", low=1, high=64)] = None,
    fraction: Fraction = None,
    life: Cycles = None,
) -> Answer:
    """Life against board thickness or layer count.

    A / (B + C h), the thick-board limit of `calc clech`.
    """
    any_of(thickness=thickness, layers=layers, life=life)
    answer = Answer(assumptions=["The part and cycle of the set's test, and a board whose CTE does not change."])
    if layers is not None:
        one_of(thickness=thickness, layers=layers)
        answer.values["thickness_mm"] = thickness = thickness_of_layers(layers, constants)
    if (height := thickness) is not None:
        answer.values["ratio_to_test"] = model.board_life(height, None, constants) / constants.test_mttf
        answer.values |= lives(lambda share: model.board_life(height, share, constants), fraction, "cycles")
        warn(*constants.outside(thickness=height))
    if life is not None:
        answer.values["max_thickness_mm"] = thickest = model.max_board_thickness(life, fraction, constants)
        warn(*constants.outside(thickness=thickest))
    return answer


@calculator()
def effective_cte(
    part: Annotated[
        list[tuple[float, float]],
        ColonList(
            'CTE:VOLUME of one material, such as "17:14 %". Give one for each',
            parts=(Option("CTE", units.CTE, 0.01, 500), Option("VOLUME", units.FRACTION)),
        ),
    ],
) -> Answer:
    """A package's CTE, averaged by volume.

    EPC's Phase 17 report, table 4-9. Volumes are in any one unit.
    """
    ctes, volumes = zip(*part, strict=True)
    return Answer(
        {"cte_ppm_k": model.volume_average(ctes, volumes)}, ["A stiff material does not restrain a soft one."]
    )


@calculator(PlotAxis("standoff", "life_cycles", 0.05, 0.3))
def engelmaier(
    constants: model.EngelmaierConstants,
    mismatch: Mismatch,
    dnp: Annotated[float, _DNP],
    standoff: Annotated[float, _STANDOFF],
    low: Annotated[float, temperature("Lowest temperature")],
    high: Annotated[float, temperature("Highest temperature")],
    dwell: Annotated[float, Option("Dwell at each end", units.TIME, 1, 1e8)],
    fraction: Fraction = None,
    life: Cycles = None,
) -> Answer:
    """Engelmaier's life of a leadless SnPb joint.

    Median life = (strain / 0.65)^(1 / c) / 2, where c follows the mean temperature and the dwell.
    """
    if high <= low:
        raise InputError("--high must be above --low")
    check_solid("--high", high, _SNPB_MELTS)
    c, mean, strain = constants, (low + high) / 2, model.shear_strain(mismatch, high - low, dnp, standoff)
    values = {"shear_strain": strain, "median_cycles": model.engelmaier_life(strain, mean, dwell, 0.5, c)}
    values |= lives(lambda share: model.engelmaier_life(strain, mean, dwell, share, c), fraction, "cycles")
    if life is not None:
        values["max_strain"] = largest = model.max_engelmaier_strain(life, mean, dwell, fraction, c)
        values["min_standoff_mm"] = standoff * strain / largest
    warn(*c.outside(temperature=low), *c.outside(temperature=high))
    return Answer(values, ["A rigid part and board, and joints that are all alike."])


@calculator(PlotAxis("delta_w", "life_cycles", 0.05, 2, log_x=True))
def darveaux(
    constants: model.DarveauxConstants,
    length: Annotated[float, length("Length that the crack must cross", 0.01, 50)],
    delta_w: Annotated[float | None, _WORK] = None,
    fraction: Fraction = None,
    life: Cycles = None,
) -> Answer:
    """Darveaux's life from the inelastic work of a cycle.

    K1 dW^K2 cycles start a crack, and L / (K3 dW^K4) grow it through the joint.
    """
    any_of(delta_w=delta_w, life=life)
    warn(SAME_METHOD())
    answer = Answer()
    if delta_w is not None:
        answer.values["start_cycles"], answer.values["growth_cycles"] = model.crack_cycles(delta_w, length, constants)
        answer.values |= lives(lambda share: model.darveaux_life(delta_w, length, share, constants), fraction, "cycles")
    if life is not None:
        answer.values["max_delta_w_mpa"] = model.max_darveaux_work(life, length, fraction, constants)
    return answer


@calculator(PlotAxis("delta_w", "life_cycles", 0.05, 2, log_x=True, replaces="strain"))
def syed(
    constants: model.SyedConstants,
    delta_w: Annotated[float | None, _WORK] = None,
    strain: Annotated[float | None, Option("Or the creep strain that a cycle adds", units.FRACTION, 1e-12, 1)] = None,
    fraction: Fraction = None,
    life: Cycles = None,
) -> Answer:
    """Syed's life from the creep work or strain of a cycle."""
    any_of(delta_w=delta_w, strain=strain, life=life)
    warn(SAME_METHOD())
    answer = Answer()
    if delta_w is not None:
        one_of(delta_w=delta_w, strain=strain)
        answer.values |= lives(lambda share: model.syed_work_life(delta_w, share, constants), fraction, "cycles")
    elif strain is not None:
        answer.values |= lives(lambda share: model.syed_strain_life(strain, share, constants), fraction, "cycles")
    if life is not None:
        answer.values["max_delta_w_mpa"] = model.syed_work_life(life, fraction, constants)
        answer.values["max_strain"] = model.syed_strain_life(life, fraction, constants)
    return answer
