"""From a study, in a file or in code, to its cases, every one of them checked."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice, product
from pathlib import Path
from typing import Any

import numpy as np

from ...inputs import InputError, read_toml, suggest
from ...inputs.notices import Code, Level, collecting
from ...inputs.schema import Table, validate
from ...reporting.sweep.table import Variable
from ..case.model import Case
from ..case.reading import case_from
from ..engine.caseload import Caseload
from ..engine.orders import Order
from .dotted import by_key, overlap, steps_of
from .goals import Search
from .study import MAX_CASES, Study
from .variables import spelled, variables_of

Keys = dict[str, Any]
_BETWEEN = 0.381966
"""A share of a range at which no whole number lies by design."""
_EVERY_NUMBER = "any numbers in these ranges must give a valid case. To choose among whole numbers or names, use [vary]"

IDLE_MATERIAL = Code(
    "idle-material", Level.SERIOUS, "cases[{number}]: {key} changes nothing, since that case does not use the material"
)
IDLE = Code(
    "idle-variable", Level.SERIOUS, "{what} all give the same model: check that the base case uses what is varied"
)


@dataclass(frozen=True)
class CaseMaker:
    """Makes the cases of one study."""

    varied: Callable[..., Case]
    """Gives the base case with some dotted keys set. Its errors begin with its argument `source`."""
    fixed: Keys
    source: str
    base_name: str

    def case(self, point: Keys, number: int | None = None) -> Case:
        """The case with those values of the variables. Errors call it by its number, if it has one."""
        values = by_key(point)
        which = f"{self.base_name}{', with ' if point else ''}{spelled(point)}"
        source = f"{self.source}: case {number} ({which})" if number else f"{self.source}: {which}"
        with collecting():  # A case keeps the warnings of its reading, and its row gives them.
            return self.varied({key: x for key, x in self.fixed.items() if key not in values} | values, source=source)

    def case_among(self, points: Sequence[Keys], place: int) -> Case:
        """The case at one of a study's points."""
        return self.case(points[place], place + 1)


@dataclass(frozen=True)
class StudyPlan:
    """A study with its cases. Those of one design, which differ only in their sample, are next to each other."""

    name: str
    study: Study
    cases: Sequence[Case]
    """Of a search, those that it begins with."""
    variables: list[Variable]
    """With one value for each case."""
    warnings: list[str]
    base_row: int | None = None
    """The first case of the design that is the base case itself, if one is."""
    maker: CaseMaker | None = field(default=None, repr=False, compare=False)


Plan = StudyPlan


def load_study(path: str | Path, overrides: Mapping[str, Any] | None = None) -> StudyPlan:
    """The study in a file, with all its cases.

    Args:
        path: The study file.
        overrides: Dotted keys of its base case, as in `{"load.low": -25}`.

    Raises:
        InputError: If the file, or any one of its cases, is bad.
    """
    path, overrides = Path(path), overrides or {}
    with collecting() as heard:
        data = read_toml(path)
    if {"package", "load"} <= {key.casefold() for key in data}:
        raise InputError(f"{path}: is a case, not a study. Use `solderlife run`, or name it as a study's 'case'")
    study = validate(Study, data, path)
    base_path = path.parent / Path(study.case.replace("\\", "/")).expanduser()
    try:
        with collecting() as heard_of_base:
            base = read_toml(base_path)
    except InputError as error:
        raise InputError(f"{path}: case: {error}") from None
    for key in overrides:
        if any(overlap(key, varied) for varied in study.varied_keys):
            raise InputError(f"--set {key}: is varied by {path}")
    varied = partial(case_from, base, folder=base_path.parent)
    plan = _plan(path.stem, study, CaseMaker(varied, {**by_key(study.set), **overrides}, str(path), base_path.name))
    return replace(plan, warnings=[*heard, *heard_of_base, *plan.warnings])


def plan_study(case: Case, vary: Mapping[str, Iterable[Any]] | None = None, **keys: Any) -> StudyPlan:
    """The study of a case that is already in memory, for `run_sweep` or `forecast_sweep`.

    Args:
        case: The base case.
        vary: For each dotted key of the case, its values.
        **keys: The other keys of a study file, such as `cases`, `tolerances` and `title`.

    Raises:
        InputError: If the study, or any one of its cases, is bad.
    """
    if not isinstance(case, Case):
        raise InputError(f"sweep: needs a Case, not {case!r:.40}. Use load_case for a case file, run_sweep for a study")
    study = validate(Study, _plain({"case": "", "vary": {} if vary is None else vary, **keys}), "sweep")
    return _plan("sweep", study, CaseMaker(case.with_values, by_key(study.set), "sweep", "the base case"))


def _plain(value: Any) -> Any:
    """Arrays, ranges, tuples and numpy's numbers as the lists and numbers that a file would give."""
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    if isinstance(value, Table):
        return value.plain()
    if isinstance(value, Path):
        return str(value)
    if isinstance(value, Iterable) and not isinstance(value, str | bytes):
        return [_plain(item) for item in islice(value, MAX_CASES + 1)]
    return value


def _plan(name: str, study: Study, maker: CaseMaker) -> StudyPlan:
    samples = study.samples.draw(study.tolerances) if study.tolerances else [{}]
    if study.search:
        points = _first_designs(study.search, maker)
    else:
        grid = [dict(zip(study.vary, values, strict=True)) for values in product(*study.vary.values())]
        points = [entry | point | sample for entry in _listed(study) for point in grid for sample in samples]
    make = partial(maker.case_among, points)
    cases = Caseload(map(make, range(len(points))), make)
    _refuse_unused_materials(maker.source, [*maker.fixed, *study.varied_keys], cases.orders)
    variables = variables_of(study, points, cases)
    inputs = [_model(order) for order in cases.orders]
    if study.search:
        _refuse_idle_search(study.search, maker.source, inputs)
    base_row = None
    with suppress(InputError, ValueError):  # The base may lack a key that every design gives, or be none of them.
        base_row = inputs[:: len(samples)].index(_model(Order.of(maker.case(samples[0])))) * len(samples)
    warnings = [*_idle_keys(variables, inputs), *_idle_materials(study, cases.orders)]
    return StudyPlan(name, study, cases, variables, warnings, base_row, maker)


def _first_designs(search: Search, maker: CaseMaker) -> list[Keys]:
    """Those that a search begins with, once the corners of its ranges have been found to be valid cases."""
    from .searching import first_points

    count = len(search.keys)
    try:
        for point in (*product((0, 1), repeat=count), [_BETWEEN] * count):
            load = maker.case(search.design_at(point)).load
    except InputError as error:
        raise InputError(f"{error}\n{maker.source}: search.keys: {_EVERY_NUMBER}") from None
    if not load.cyclic:
        raise InputError(f"{maker.source}: search: needs a life, and a {load.kind} load has none")
    return [search.design_at(point) for point in first_points(count)]


def _refuse_idle_search(search: Search, source: str, inputs: list[Any]) -> None:
    """`inputs` are those of the middle design, and then of both ends of each key."""
    for key, low, high in zip(search.keys, inputs[1::2], inputs[2::2], strict=True):
        if low == high:
            raise InputError(f"{source}: search.keys.{key}: both ends give the same model. Does the base case use it?")


def _model(order: Order) -> tuple[str, Any]:
    """The same for cases that have the same life."""
    return order.solve_key, order.case["fatigue"]


def _listed(study: Study) -> list[dict[str, Any]]:
    """The listed cases without their names, and with one spelling of each key."""
    spelling = {tuple(steps_of(key)): key for key in study.listed_keys}
    return [
        {spelling[steps]: value for key, value in entry.items() if (steps := tuple(steps_of(key))) in spelling}
        for entry in study.cases or [{}]
    ]


def _refuse_unused_materials(source: str, keys: list[str], orders: list[Order]) -> None:
    """A change to a material that nothing is made of would look like a finding that the material does not matter."""
    for key, name in _unused_materials(keys, orders).items():
        used = sorted({other for order in orders for other in order.case["materials"]})
        raise InputError(f"{source}: {key}: no case uses that material. {suggest(name, used)}")


def _idle_materials(study: Study, orders: list[Order]) -> Iterator[str]:
    """A warning for each listed case that changes a material of which only other cases are made."""
    each = len(orders) // max(len(study.cases), 1)
    for number, entry in enumerate(study.cases):
        for key in _unused_materials(list(entry), orders[number * each : (number + 1) * each]):
            yield IDLE_MATERIAL(number=number + 1, key=key)


def _unused_materials(keys: list[str], orders: list[Order]) -> dict[str, str]:
    """The keys that change a material which none of those cases uses, each with that material."""
    named = {key: steps[1] for key in keys if (steps := steps_of(key))[0] == "materials" and len(steps) > 2}
    used = {steps_of(name)[0] for order in orders for name in order.case["materials"]} if named else set()
    return {key: name for key, name in named.items() if name not in used}


def _idle_keys(variables: list[Variable], inputs: list[Any]) -> list[str]:
    """A warning for each variable that changes nothing in the `inputs` of any case."""
    axes = [variable for variable in variables if variable.role != "listed"]
    warnings: list[str] = []
    for variable in (axis for axis in axes if axis.role in ("grid", "name") and len(set(axis.labels)) > 1):
        others = [axis.labels for axis in axes if axis is not variable]
        first: dict[tuple[str, ...], Any] = {}
        if all(first.setdefault(tuple(x[row] for x in others), given) == given for row, given in enumerate(inputs)):
            what = "the listed cases" if variable.role == "name" else f"the values of {variable.key}"
            warnings.append(IDLE(what=what))
    return warnings
