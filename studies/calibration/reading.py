"""A calibration file: the tests and closed forms to fit to, each with its checked case."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ...fatigue import Averaging, Constants, load_constants
from ...fatigue.constants import CONSTRUCTIONS, Calibration, default_constants
from ...inputs import InputError, look_up, read_toml
from ...inputs.figures import rounded
from ...inputs.schema import dotted_keys, validate
from ..case.construction import construction_of
from ..case.model import Case
from ..case.reading import case_from
from ..single.conditions import solder_law
from .closed_forms import FORMS, Form
from .keys import CalibrationFile, LifeRatio, LifeTest, Measurement, SeriesKeys
from .sizes import Tables, pooled_shape, read_failures, with_result

DATA = Path(__file__).parent / "data"
Settings = dict[str, Any]


@dataclass(frozen=True)
class CalibrationPlan:
    """A calibration whose cases have all been checked."""

    name: str
    source: str
    start: Constants
    tests: tuple[tuple[LifeTest, Case], ...]
    forms: tuple[tuple[Form, float, tuple[Case, ...]], ...]
    """Each closed form with its weight and its cases."""
    ratios: tuple[tuple[LifeRatio, Case, Case], ...] = ()
    """Each with the case of its leg `of`, and that of its leg `over`."""
    series: tuple[SeriesKeys, ...] = ()
    probe: Settings = field(default_factory=dict)
    known: Calibration | None = None
    """The record of another set, with what it inferred of these series and of the constructions."""
    solders: tuple[str, ...] = ()
    averaging_by_construction: dict[str, Averaging] = field(default_factory=dict)
    tables: Tables = field(default_factory=dict)
    """The fits to those tests that name a table of failures."""
    shape_error: float | None = None
    """Of ln(Weibull shape), where those gave `start` its shape."""

    @property
    def averagings(self) -> dict[str, Averaging]:
        """For every construction."""
        return dict.fromkeys(CONSTRUCTIONS, self.start.averaging) | self.averaging_by_construction

    @property
    def cases(self) -> list[Case]:
        """Those of the tests, then those of the closed forms, and then both legs of each ratio."""
        of_forms = [case for *_, cases in self.forms for case in cases]
        return [case for _, case in self.tests] + of_forms + [case for _, *legs in self.ratios for case in legs]


def shipped_case(settings: Mapping[str, Any], source: str = "the shipped tests") -> Case:
    """EPC's usual test, with these keys changed."""
    return case_from(read_toml(DATA / "base.toml"), settings, DATA, source)


def load_calibration(path: str | Path, overrides: Mapping[str, Any] | None = None) -> CalibrationPlan:
    """The plan in a file. `overrides` are keys for every case, on top of the file's `set`."""
    path = Path(path)
    file = validate(CalibrationFile, read_toml(path), path)
    reader = _Reader(file, path, dotted(file.set) | dict(overrides or {}))
    tests = [*reader.shipped_tests(), *reader.own_tests()]
    ratios = reader.ratios()
    forms = reader.forms()
    cases = [case for _, case in tests] + [case for _, *legs in ratios for case in legs]
    cases += [case for *_, of_form in forms for case in of_form]
    if not cases:
        raise InputError(f"{path}: tests: there is nothing to fit. Give 'tests', 'shipped' or 'closed_forms'")
    if any((solder_law(case), case.mesh.density) != (solder_law(cases[0]), cases[0].mesh.density) for case in cases):
        raise InputError(f"{path}: the cases differ in their solder law or mesh density, and constants belong to one")
    for key in ("averaging_by_construction", "probe", "unknowns_from"):
        if getattr(file, key) and not file.series:
            raise InputError(f"{path}: {key}: applies only to a calibration with [[series]]")
    used = {test.series for test, _ in tests} | {ratio.series for ratio, _, _ in ratios}
    for number, series in enumerate(file.series, 1):
        if series.name not in used:
            raise InputError(f"{path}: series[{number}].name: no test belongs to '{series.name}'")
    start = reader.start(cases[0])
    tables = reader.tables(start.weibull_shape)
    tests = [(with_result(test, tables[test.name]) if test.table else test, case) for test, case in tests]
    if shape := pooled_shape([test for test, _ in tests], tables):
        start = start.model_copy(update={"weibull_shape": rounded(shape[0], 4)})
    return CalibrationPlan(
        name=file.name or path.stem,
        source=str(path),
        start=start,
        tests=tuple(tests),
        forms=tuple(forms),
        ratios=tuple(ratios),
        series=file.series,
        probe=dotted(file.probe),
        known=reader.known(),
        solders=file.solders,
        averaging_by_construction=file.averaging_by_construction,
        tables=tables,
        shape_error=shape[1] if shape else None,
    )


@dataclass
class _Reader:
    """Turns the entries of one file into cases."""

    file: CalibrationFile
    path: Path
    common: Settings
    names: set[str] = field(default_factory=set)

    def shipped_tests(self) -> list[tuple[LifeTest, Case]]:
        if self.file.shipped == "none":
            return []
        listed = {series.name for series in self.file.series}
        tests = []
        for test in validate(CalibrationFile, read_toml(DATA / "measured.toml"), "the shipped tests").tests:
            if not (test.fit or self.file.shipped == "all"):
                continue
            if test.series in listed and test.mttf:
                test = test.model_copy(update={"fit": True})
            self.names.add(test.name)
            tests.append((test, shipped_case(dotted(test.set) | self.common, f"{self.path}: set")))
        return tests

    def own_tests(self) -> list[tuple[LifeTest, Case]]:
        tests = []
        for number, test in enumerate(self.file.tests, 1):
            where = f"{self.path}: tests[{number}]"
            case = self._case(test, {}, where)
            tests.append((test.model_copy(update=self._labels(test, case, where)), case))
        return tests

    def tables(self, usual_shape: float) -> Tables:
        return {
            test.name: read_failures(
                test.table, self.path.parent, self.file.weibull_shape, usual_shape, f"{self.path}: tests[{number}]"
            )
            for number, test in enumerate(self.file.tests, 1)
            if test.table
        }

    def ratios(self) -> list[tuple[LifeRatio, Case, Case]]:
        ratios = []
        for number, ratio in enumerate(self.file.ratios, 1):
            where = f"{self.path}: ratios[{number}]"
            of, over = (self._case(ratio, leg, where) for leg in (ratio.of, ratio.over))
            if of.solve_key == over.solve_key:
                raise InputError(
                    f"{where}: its two legs are the same case. Give the keys that differ in 'of' or 'over'"
                )
            ratios.append((ratio.model_copy(update=self._labels(ratio, of, where)), of, over))
        return ratios

    def forms(self) -> list[tuple[Form, float, tuple[Case, ...]]]:
        forms = []
        for entry in self.file.closed_forms:
            form = FORMS[entry.model]
            cases = tuple(shipped_case(keys | self.common, f"{self.path}: set") for keys in form.points.values())
            forms.append((form, entry.weight, cases))
        return forms

    def _case(self, entry: Measurement, leg: Settings, where: str) -> Case:
        if not (name := entry.case or self.file.case):
            raise InputError(f"{where}.case: is required, unless the calibration names a 'case'")
        path = self.path.parent / name
        try:
            case = case_from(read_toml(path), self.common | dotted(entry.set) | dotted(leg), path.parent, path)
        except InputError as error:
            raise InputError(f"{where}: {error}") from None
        if not case.load.cyclic:
            raise InputError(f"{where}: a {case.load.kind} load has no fatigue life")
        return case

    def _labels(self, entry: Measurement, case: Case, where: str) -> Settings:
        """Its series and its package, after a check that its name is its own."""
        if entry.name in self.names:
            raise InputError(f"{where}.name: '{entry.name}' is used twice")
        self.names.add(entry.name)
        series = entry.series
        if self.file.series and entry.fit and not series:
            raise InputError(f"{where}.series: is required, since the calibration has [[series]]")
        if series:
            try:
                series = look_up(series, {one.name: one.name for one in self.file.series}, "series")
            except InputError as error:
                raise InputError(f"{where}.series: {error}") from None
        package = entry.package or case.package.part or Path(entry.case or self.file.case or "").stem
        return {"series": series, "package": package}

    def _constants(self, key: str, name: str) -> Constants:
        try:
            return load_constants(self.path.parent / name if name.casefold().endswith(".toml") else name)
        except InputError as error:
            raise InputError(f"{self.path}: {key}: {error}") from None

    def start(self, case: Case) -> Constants:
        file = self.file
        start = (
            self._constants("start", file.start)
            if file.start
            else default_constants(case.joint.solder, construction_of(case.package), case.criterion)
        )
        given = {key: value for key in ("averaging", "weibull_shape") if (value := getattr(file, key))}
        if file.averaging not in (None, start.averaging):
            given["calibration"] = None  # Its errors were measured with another averaging.
        return start.model_copy(update=given)

    def known(self) -> Calibration | None:
        if not self.file.unknowns_from:
            return None
        record = self._constants("unknowns_from", self.file.unknowns_from).calibration
        if not (record and record.inferred):
            raise InputError(f"{self.path}: unknowns_from: '{self.file.unknowns_from}' inferred nothing")
        return record


def dotted(settings: Mapping[str, Any]) -> Settings:
    """`load.high = 105` changes one key, with or without its quotes. A table with a `kind` replaces the case's."""
    return dict(dotted_keys(settings, lambda _, table: "kind" in table))
