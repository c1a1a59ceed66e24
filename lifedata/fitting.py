"""Fits a life distribution to the groups of a test."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ..inputs import ComputationError, InputError, units
from ..inputs.errors import one_of
from ..inputs.notices import Code, Level, Notice
from .accelerated import fit_under_stress
from .ages import constant_rate, without_bounds
from .checks import positive, probability
from .data import LifeData, Sample
from .estimation import Request, Undetermined, best_value, find_maximum, group_fit, shape_estimate, survivors_bound
from .likelihood import LOGNORMAL, WEIBULL
from .ranks import fit_ranks
from .results import GroupFit, LifeFit, RatioTest
from .threshold import fit_threshold

FAMILIES = {"weibull": WEIBULL, "weibull3": WEIBULL, "lognormal": LOGNORMAL, "exponential": WEIBULL}
METHODS = ("mle", "rank")
SIGNIFICANCE = 0.05
FEW_FAILURES = 10

NOT_FITTED = Code("group-not-fitted", Level.CAUTION, "{reason}")
SHAPES_DIFFER = Code("shapes-differ", Level.SERIOUS, "the groups do not seem to share a shape (p = {p:.2g})")
LEGS_DISAGREE = Code("stress-model-rejected", Level.SERIOUS, "the legs do not follow the stress model (p = {p:.2g})")
TOO_FEW = Code(
    "few-failures", Level.CAUTION, "with {failures} failures the shape tends to come out steep, and the bounds narrow"
)
MTTF_PAST_TEST = Code("mttf-past-test", Level.CAUTION, "the MTTF is extrapolated past the end of the test at {end:g}")
TOO_RARE = Code("fraction-too-rare", Level.CAUTION, "{lives}: extrapolated below what {parts} parts can show")
AGE_PAST_TEST = Code("age-past-test", Level.CAUTION, "the age {age:g} is past the end of the test at {end:g}")
NO_HOURS = Code(
    "fit-needs-time",
    Level.CAUTION,
    "FIT needs lives in a unit of time. Give the 'unit' option, or for cycles the 'use_rate' option",
)


def fit_life(
    data: LifeData | Sample | Sequence[Sample],
    distribution: str = "weibull",
    *,
    method: str = "mle",
    shared_shape: bool = False,
    shape: float | None = None,
    confidence: float = 0.9,
    fractions: Sequence[float] = (0.01, 0.1),
    stresses: Mapping[str, str] | None = None,
    use: Mapping[str, float] | None = None,
    known: Mapping[str, float] | None = None,
    ages: Sequence[float] = (),
    hours_per_unit: float | None = None,
) -> LifeFit:
    """Fits a life distribution to each group of a test. Where no group can be fitted or bounded, raises `InputError`.

    Args:
        data: What `read_life_data` gives, or samples.
        distribution: "weibull", "weibull3", "lognormal" or "exponential".
        method: "mle" for maximum likelihood, or "rank" for regression on median ranks.
        shared_shape: Whether all groups have one shape.
        shape: The shape (for a log-normal, sigma), if it is to be taken as known.
        confidence: Of the bounds. They are two-sided for a fit, and one-sided where nothing failed.
        fractions: The failure fractions of the B-lives.
        stresses: "arrhenius", "power" or "exponential" for each stress that ties the groups' scales together.
        use: The level of each stress at which to predict. Temperatures are in degrees C.
        known: The parameter of each stress that is not to be fitted, such as an activation energy in eV.
        ages: Where to give the fraction failed and the failure rate in FIT, in the unit of the lives.
        hours_per_unit: For FIT from lives that are not times: 12 for two cycles a day.

    Example:
        >>> import solderlife
        >>> data = solderlife.read_life_data(solderlife.find_example("life-read-points").path)
        >>> fit = solderlife.fit_life(data, shared_shape=True)
        >>> round(fit.groups[0].shape.value, 1), round(fit.groups[0].scale.value)
        (6.5, 2174)
    """
    if not isinstance(data, LifeData):
        data = LifeData([data] if isinstance(data, Sample) else data)
    distribution = one_of(distribution.replace("-", ""), FAMILIES, "distribution")
    method = one_of(method, METHODS, "method")
    if not data.samples:
        raise InputError(f"{data.source}: there is nothing to fit")
    if shape is not None and (distribution == "exponential" or not 0.02 <= shape <= 100):
        raise InputError("a known shape must be from 0.02 to 100, and the exponential distribution takes none")
    if (shared_shape or stresses) and (method == "rank" or distribution == "weibull3"):
        raise InputError("a shared shape or a stress model needs maximum likelihood and a two-parameter distribution")
    if method == "rank" and distribution == "weibull3":
        raise InputError("three parameters are fitted only by maximum likelihood")
    for name in (*(use or {}), *(known or {})):
        if not stresses:
            raise InputError("a use condition or a known parameter needs a stress model")
        one_of(name, stresses, "stress")
    request = Request(
        FAMILIES[distribution],
        float(probability("the confidence", confidence)),
        tuple(sorted(set(probability("a failure fraction", fractions).tolist()))),
        1.0 if distribution == "exponential" else shape,
        tuple(sorted(set(positive("an age", ages).tolist()))),
        _hours_in(data.unit, hours_per_unit),
    )
    shared = shared_shape or bool(stresses)
    fit = LifeFit(distribution, method, confidence, data.unit, (), shared, description=data.description)
    try:
        if stresses:
            fit = fit_under_stress(fit, data.samples, request, stresses, use, known)
        elif shared_shape and any(sample.failures for sample in data.samples):
            fit = _with_shared_shape(fit, data.samples, request)
        else:
            fit = _one_by_one(fit, data.samples, request)
    except (Undetermined, ComputationError) as error:
        raise type(error)(f"{data.source}: {error}") from None
    if method == "mle" and distribution != "weibull3" and request.shape is None:
        fit = replace(fit, shape_test=_shape_test(data.samples, request))
    warnings = (*data.warnings, *fit.warnings, *_cautions(fit, request))
    return replace(fit, assumptions=(*_assumptions(fit, request), *fit.assumptions), warnings=warnings)


def _hours_in(unit: str, stated: float | None) -> float | None:
    """The length of one unit of life."""
    if unit not in units.TIME.factors:
        return None if stated is None else float(positive("the hours in one unit of life", stated))
    if stated is not None:
        raise InputError(f"the lives are in {unit}, so they need no rate of use")
    return units.TIME.factors[unit] / 3600


def _one_by_one(fit: LifeFit, samples: Sequence[Sample], request: Request) -> LifeFit:
    groups = []
    values = []
    for sample in samples:
        try:
            if not sample.failures:
                group = survivors_bound(sample, request, request.shape)
            elif fit.method == "rank":
                group = fit_ranks(sample, request)
            elif fit.distribution == "weibull3":
                group, value = fit_threshold(sample, request)
                values.append(value)
            else:
                best = find_maximum([sample], request)
                group = group_fit(best, np.ones(1), request, shape_estimate(best, request), sample.name, sample)
                values.append(best.value)
        except Undetermined as error:
            group = GroupFit(sample.name, sample, note=NOT_FITTED(reason=error))
        if (fitted := group.distribution) and not group.ages:
            group = replace(group, ages=tuple(without_bounds(fitted, age, request.hours) for age in request.ages))
        if fitted and fit.distribution == "exponential" and request.hours:
            group = replace(group, constant_rate=constant_rate(sample, request.hours, request.confidence))
        groups.append(group)
    if all(sample.failures and not group.distribution for sample, group in zip(samples, groups, strict=True)):
        raise Undetermined("; ".join(f"group '{group.name}': {group.note}" for group in groups[:5]))
    return replace(fit, groups=tuple(groups), log_likelihood=sum(values) if values else None)


def _with_shared_shape(fit: LifeFit, samples: Sequence[Sample], request: Request) -> LifeFit:
    telling = [sample for sample in samples if sample.fixes_scale]
    best = find_maximum(telling or samples, request)
    shape = shape_estimate(best, request)
    rows = iter(np.eye(len(telling)))
    groups = []
    for sample in samples:
        if sample.fixes_scale:
            groups.append(group_fit(best, next(rows), request, shape, sample.name, sample))
        elif sample.failures:
            note = NOT_FITTED(reason="every part had failed by its first read point")
            groups.append(GroupFit(sample.name, sample, note=note))
        else:
            groups.append(survivors_bound(sample, request, shape.value))
    return replace(fit, groups=tuple(groups), log_likelihood=best.value)


def _shape_test(samples: Sequence[Sample], request: Request) -> RatioTest | None:
    """Among the groups that fix a shape of their own."""
    own = {sample: value for sample in samples if len(samples) > 1 and (value := best_value([sample], request))}
    shared = best_value(list(own), request) if len(own) > 1 else None
    return None if shared is None else RatioTest.between(sum(own.values()), shared, len(own) - 1)


def _assumptions(fit: LifeFit, request: Request) -> Iterator[str]:
    yield "One failure mechanism, and parts were taken off test for reasons unrelated to their health."
    level = f"{100 * fit.confidence:g}%"
    groups = [*fit.groups, *filter(None, [fit.use])]
    fitted = any(group.distribution for group in groups)
    if fitted and fit.method == "mle":
        yield f"Maximum likelihood, with two-sided {level} likelihood-ratio bounds."
    elif fitted:
        yield "Least squares on median ranks, which gives no bounds."
    if any(group.one_sided for group in groups):
        yield f"Where nothing failed there is no estimate, only one-sided {level} bounds."
    if any(group.constant_rate for group in groups):
        yield f"The bound on a constant rate is one-sided, by chi-square at {level}. It says nothing of wear-out."
    if request.hours and fit.unit not in units.TIME.factors:
        yield f"In use, one unit of life takes {request.hours:.4g} h, and does the damage that it did in the test."
    if request.shape:
        yield f"The shape is taken as {request.shape:g}, and the bounds allow for no error in it."
    elif fit.shared_shape and fitted:
        yield "All groups have one shape."


def _cautions(fit: LifeFit, request: Request) -> Iterator[Notice]:
    if fit.shared_shape and fit.shape_test and fit.shape_test.p_value < SIGNIFICANCE:
        yield SHAPES_DIFFER(p=fit.shape_test.p_value)
    if fit.stress_test and fit.stress_test.p_value < SIGNIFICANCE:
        yield LEGS_DISAGREE(p=fit.stress_test.p_value)
    for group in fit.groups:
        if not (group.one_sided and fit.use):  # The use condition's note stands for all its legs.
            yield from (notice.about(f"group '{group.name}'") for notice in _group_cautions(group, fit, request))
    if fit.use and fit.use.note:
        yield Notice.of(fit.use.note).about("in use")
    if request.ages and request.hours is None:
        yield NO_HOURS()


def _group_cautions(group: GroupFit, fit: LifeFit, request: Request) -> Iterator[Notice]:
    if group.note:
        yield Notice.of(group.note)
    if not (sample := group.sample):
        return
    if group.distribution:
        failures = sum(each.sample.failures for each in (fit.groups if fit.shared_shape else [group]) if each.sample)
        if failures < FEW_FAILURES and not request.shape:
            yield TOO_FEW(failures=failures)
        if group.distribution.mean > sample.longest:
            yield MTTF_PAST_TEST(end=sample.longest)
        if rare := [f"B{100 * fraction:g}" for fraction in request.fractions if fraction * sample.parts < 0.5]:
            yield TOO_RARE(lives=", ".join(rare), parts=sample.parts)
    if not fit.use and (late := [age for age in request.ages if age > sample.longest]):
        yield AGE_PAST_TEST(age=late[0], end=sample.longest)
