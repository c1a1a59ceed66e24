"""Building a case from its tables and some overrides. An override is honoured whole, or refused."""

import copy
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from ...inputs import InputError, suggest
from ...inputs.defaults import filled_keys
from ...inputs.notices import Code, Level, collecting, warn
from ...inputs.schema import KeyProblem, validate, with_overrides
from . import labels, shadowing
from .files import files_named, with_files_read
from .given import PROSE, SELECTORS, Keys, given_keys, is_resolved
from .paths import (
    KeyPath,
    key_depth,
    overlaps,
    path_of,
    spelled,
    steps_of,
    table_at,
    value_at,
    without,
)
from .series import INFERRED, NOTHING_TAKEN
from .shortening import Shortened, shorten
from .tables import CaseTables, Provenance

C = TypeVar("C", bound=CaseTables)

FOLLOWED = Code(
    "followed", Level.CAUTION, "{keys}: had the default value in the resolved case, and so followed {overridden}"
)


def build(
    schema: type[C], data: Mapping[str, Any], overrides: Mapping[str, Any], folder: Path, source: str | Path
) -> C:
    """The case in `data`, short or resolved, with the overrides. Files are looked for from `folder`."""
    reader = _CaseReader(schema, folder, source)
    tables: Keys | None
    with collecting() as heard:
        if not is_resolved(data):
            tables = _overridden_short(reader, dict(data), overrides)
            case = reader.case(tables | {"given": given_keys(tables)})
            with reader.blamed():
                _check_removed(case, overrides)
        else:
            tables, case = None, reader.case(dict(data))
            if overrides:
                case = _overridden_resolved(reader, case, overrides)
    case._provenance = Provenance(tables, folder.absolute(), tuple(heard))
    return case


def vary(case: C, overrides: Mapping[str, Any], source: str | Path) -> C:
    """A case with further overrides. The files that it named are read again only if an override needs that."""
    made = case._provenance
    varied = None
    if made.tables is None or files_named(made.tables):
        try:
            with collecting() as heard:
                varied = _overridden_resolved(_CaseReader(type(case), made.folder, source), case, overrides)
        except InputError:
            if made.tables is None:
                raise
        else:
            varied._provenance = Provenance(_remembered(made.tables, overrides), made.folder, tuple(heard))
    earlier = made.warnings
    if varied is None:
        varied = build(type(case), made.tables or {}, overrides, made.folder, source)
        earlier = tuple(notice for notice in earlier if notice.code not in (INFERRED, NOTHING_TAKEN))  # Said anew.
    warnings = tuple(dict.fromkeys([*earlier, *varied._provenance.warnings]))
    varied._provenance = Provenance(varied._provenance.tables, made.folder, warnings)
    return varied


def _remembered(tables: Keys | None, overrides: Mapping[str, Any]) -> Keys | None:
    """The short form with the overrides, unless one of them reaches into what a file or a default gave."""
    if tables is None or any(map(_is_deep, map(path_of, overrides))):
        return None
    return _applied(tables, overrides)


@dataclass(frozen=True)
class _CaseReader:
    schema: "type[Any]"
    folder: Path
    source: str | Path

    @contextmanager
    def blamed(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(f"{self.source}: {error}") from None

    def case(self, tables: Keys) -> Any:
        with self.blamed():
            whole = with_files_read(tables, self.folder)
        return validate(self.schema, whole, self.source)


def _overridden_short(reader: _CaseReader, base: Keys, overrides: Mapping[str, Any]) -> Keys:
    shallow, deep = _by_depth(overrides)
    tables = _checked_change(reader, base, shallow)
    if not deep:
        return tables
    with suppress(InputError):  # They may be all that the table needs, or reach into what the case spells out.
        direct = _applied(tables, deep)
        # Taking a key out of a value that the case does not spell out would take out nothing.
        if _gives_all(tables, deep) or (not any(map(_removes, deep, deep.values())) and reader.case(direct)):
            return labels.uncalibrated(direct, deep)
    return _changed_inside(reader, tables, deep)


def _overridden_resolved(reader: _CaseReader, case: C, overrides: Mapping[str, Any]) -> C:
    short = shorten(reader.schema, case.plain())
    shallow, deep = _by_depth(overrides)
    paths = [path_of(key) for key in overrides]
    with reader.blamed():
        shadowing.check_sources(short, paths)
    tables = _checked_change(reader, labels.relabelled(short, paths), shallow)
    tables = _changed_inside(reader, tables, deep) if deep else tables
    varied: C = reader.case(tables | {"given": labels.still_given(short, tables, paths)})
    with reader.blamed():
        _check_removed(varied, overrides)
        shadowing.check_unexplained(reader.schema, short.tables, tables, short.unexplained, paths)
    if short.given is None:
        _tell_what_followed(short, varied.plain(), paths)
    return varied


def _is_deep(path: KeyPath) -> bool:
    return len(path) > key_depth(path)


def _by_depth(overrides: Mapping[str, Any]) -> tuple[Keys, Keys]:
    """Those that set a key or a table, and those that reach inside a key's value, as `package.pads[2].at` does."""
    for key in overrides:
        if not isinstance(key, str):
            raise InputError(f"{key!r:.40} is no key: write it as text, such as 'load.high'")
    deep = {key: value for key, value in overrides.items() if _is_deep(path_of(key))}
    return {key: value for key, value in overrides.items() if key not in deep}, deep


def _applied(tables: Keys, overrides: Mapping[str, Any]) -> Keys:
    """Whole tables go first, so that they wipe out no other override. A list loses entries last, from its end, so
    that every index means the entry that the user sees."""
    tables, entries = copy.deepcopy(tables), set()
    for key in sorted(overrides, key=lambda key: len(path_of(key))):
        if not _removes(key, overrides[key]):
            tables = with_overrides(tables, {key: _as_data(overrides[key])})
            continue
        _check_entries(tables, path := path_of(key))
        if isinstance(value_at(tables, path[:-1]), list):
            entries.add(path)
        else:
            tables = without(tables, path)
    return dict(without(tables, *sorted(entries, key=lambda path: (-len(path), -int(path[-1])))))


def _check_entries(tables: Keys, path: KeyPath) -> None:
    for depth, step in enumerate(path):
        if isinstance(value_at(tables, path[:depth]), list) and value_at(tables, path[: depth + 1]) is None:
            raise InputError(f"{spelled([path])}: '{spelled([path[:depth]])}' has no entry '{step}'")


def _removes(key: str, value: Any) -> bool:
    """None takes a key out. So does the word "default", since TOML and the command line have no None."""
    says_default = isinstance(value, str) and value.strip().casefold() == "default"
    return value is None or (says_default and path_of(key)[-1] not in ("title", "name", *PROSE))


def _check_removed(case: CaseTables, overrides: Mapping[str, Any]) -> None:
    """A misspelled key that is taken out meets no other check."""
    for key, value in overrides.items():
        *outer, name = path_of(key)
        known = [*type(table).model_fields, "based_on"] if (table := table_at(case, tuple(outer))) else [name]
        if _removes(key, value) and name not in known:
            raise KeyProblem(key, f"unknown key. {suggest(name, known)}")


def _as_data(value: Any) -> Any:
    """numpy's numbers and arrays, paths and tuples as a file would hold them."""
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, list | tuple):
        return [_as_data(item) for item in value]
    return str(value) if isinstance(value, Path) else value


def _checked_change(reader: _CaseReader, base: Keys, overrides: Keys) -> Keys:
    paths = [path_of(key) for key in overrides]
    with reader.blamed():
        changed = _applied(base, overrides)
        shadowing.check_library_names(base, changed, paths)
        shadowing.check_log_keys(changed, paths)
    return changed if ("title",) in paths else labels.without_false_title(base, changed, paths)


def _gives_all(tables: Keys, deep: Keys) -> bool:
    return all(isinstance(value_at(tables, path[: key_depth(path)]), list | dict) for path in map(path_of, deep))


def _changed_inside(reader: _CaseReader, tables: Keys, deep: Keys) -> Keys:
    """Spells out the values that the overrides reach into, such as a library part's pads, and changes them."""
    case = reader.case(tables)
    whole = case.resolved()
    paths = [path_of(key) for key in deep]
    outer_keys = [".".join(steps_of(key)[: key_depth(path_of(key))]) for key in deep]
    outer = {key: value for key in outer_keys if (value := value_at(whole, path_of(key))) is not None}
    neighbours = [
        (*path[:-1], key) for path in paths if (table := table_at(case, path[:-1])) for key in filled_keys(table)
    ]
    with reader.blamed():
        before = _applied(tables, outer)
        after = labels.uncalibrated(_applied(before, deep), deep)
        shadowing.check_unexplained(reader.schema, before, after, neighbours, paths)
    return after


def _tell_what_followed(short: Shortened, now: Keys, paths: list[KeyPath]) -> None:
    """A file of the first release cannot tell a default from the same value given on purpose."""
    renamed = [selector[:1] for selector in SELECTORS if selector in paths]
    moved = [
        path
        for path in short.dropped
        if path[0] != "materials"
        and not overlaps(path, [*paths, *renamed])
        and value_at(now, path) != value_at(short.whole, path)
    ]
    if moved:
        warn(FOLLOWED(keys=spelled(moved), overridden=spelled(paths)))
