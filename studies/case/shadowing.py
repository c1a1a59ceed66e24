"""Finding the overrides that would be honoured only in part, because another key of the case hides their effect."""

from collections.abc import Collection, Iterable
from typing import Any

from pydantic import ValidationError

from ...geometry import Board, Package
from ...inputs.notices import Code, Level, warn
from ...inputs.schema import KeyProblem, Table
from ...inputs.table_keys import LogKeys
from .given import SELECTORS, Keys, given_in_first_release
from .keys import LABELS
from .paths import KeyPath, key_paths, overlaps, path_of, spelled, value_at, within, without
from .shortening import Shortened, values_of
from .tables import CaseTables

_LIBRARY_TABLES: dict[str, type[Table]] = {"package": Package, "board": Board}
_IDENTITY = ("kind", "size", "pads", "array", "leads", "copper_layers", "copper_thickness")
"""What a library entry's name promises. With another value for one of these, it is another part or board."""
_READ_WITH = {
    "package.footprint": "package.footprint package.kind package.size",
    "package.reference": "package.reference package.footprint package.part package.kind package.size package.array "
    "board.stackup board.size board.clearance board.copper_layers board.copper_thickness board.thickness materials.FR4",
    "board.stackup": "board.stackup board.coverage board.laminate",
    "fatigue.series": "fatigue.series",
}
"""For each key that leaves only a file's contents in a resolved case, the keys that went into reading that file."""


OWN_KEY_STAYS = Code("own-key-stays", Level.CAUTION, "the case's own {keys} stays, in place of that of {entry}")
KEY_KEPT = Code("key-kept", Level.CAUTION, "{key} was kept, though it {cause}. {remedy}")
EDITED_NAME = Code(
    "edited-name",
    Level.SERIOUS,
    "{table}.{key} is {name}, but the file spells out {others} differently from the library, and the file's "
    "values are used. To change a run's case.toml, use --set {table}.{key}",
)


def check_library_names(base: Keys, changed: Keys, overridden: Collection[KeyPath]) -> None:
    """Refuse a new `part` or `stackup` whose defining values the case itself sets, and warn of any others."""
    for selector in SELECTORS:
        name, key = selector
        if selector not in overridden or (name,) in overridden:
            continue
        entry = _checked(name, {key: value_at(changed, selector)})
        if entry is None:  # A file, or a slip that the case's own check will name.
            continue
        earlier = _checked(name, {key: value_at(base, selector)})
        own = _checked(name, value_at(base, (name,)))
        hidden = [
            path
            for path in key_paths(value_at(base, (name,)), (name,))
            if path not in overridden
            and path[1] in entry.model_fields_set - LABELS
            and getattr(entry, path[1]) not in (getattr(own, path[1], None), getattr(earlier, path[1], None))
        ]
        if defining := [path for path in hidden if path[1] in _IDENTITY]:
            whole = f'{name} = {{{key} = "{getattr(entry, key)}"}}'
            cause = f"the case sets {spelled(defining)} itself, so this would change only the name"
            raise KeyProblem(spelled([selector]), f"{cause}. Override the whole table, as in {whole}")
        if hidden:
            warn(OWN_KEY_STAYS(keys=spelled(hidden), entry=getattr(entry, key)))


def _checked(name: str, keys: Any) -> Table | None:
    try:
        return _LIBRARY_TABLES[name].model_validate(keys)
    except ValidationError:
        return None


def check_log_keys(changed: Keys, overridden: Iterable[KeyPath]) -> None:
    """Refuse to change how a log is read where only its points are left."""
    if value_at(changed, ("load", "table")) is None and value_at(changed, ("load", "points")) is not None:
        for path in overridden:
            if path[0] == "load" and path[1:2] and path[1] in LogKeys.model_fields:
                raise KeyProblem(spelled([path]), "has no effect: the case holds 'points', and reads no 'table'")


def check_sources(short: Shortened, overridden: Collection[KeyPath]) -> None:
    """Refuse a key that went into reading a file, or a library entry, of which only the contents are left."""
    for path in overridden:
        if path[:1] in overridden:
            continue
        for source, inputs in _READ_WITH.items():
            if overlaps(path, map(path_of, inputs.split())) and _was_read(short, source):
                cause = f"this resolved case holds only what was read through {source}, and that depends on it"
                raise KeyProblem(spelled([path]), f"{cause}. Override it in the original case file")
        if path[-1] == "based_on" and any(within(kept, path[:-1]) for kept in short.unexplained):
            cause = "this resolved case spells the material out, so this would change nothing"
            raise KeyProblem(spelled([path]), f"{cause}. Override it in the original case file")


def _was_read(short: Shortened, source: str) -> bool:
    path = path_of(source)
    return value_at(short.whole, path) is None and path in short.known_given


def check_unexplained(
    schema: type[CaseTables], before: Keys, after: Keys, unexplained: Iterable[KeyPath], overridden: Collection[KeyPath]
) -> None:
    """Look at the keys that may be the user's or may be old defaults, for any whose default the overrides move.

    Such a key stays, with a warning. Where that could give a result under a false name, the override is refused.
    """
    renamed = {selector[0] for selector in SELECTORS if selector in overridden}
    for path in unexplained:
        if path[0] == "materials" or overlaps(path, overridden):
            continue
        if (old := values_of(schema, without(before, path))) is None:
            continue
        new = values_of(schema, without(after, path))
        if value_at(new, path) in (value_at(old, path), value_at(values_of(schema, after), path)):
            continue
        key = spelled([path])
        cause = f"follows from {spelled(overridden)} by default, and the resolved case may hold it only as a default"
        remedy = "Override it too, with a value or with the word default"
        if path[0] in (*renamed, "fatigue") or len(path) > 2:
            raise KeyProblem(key, f"{cause}. {remedy}")
        warn(KEY_KEPT(key=key, cause=cause, remedy=remedy))


def check_edited_names(case: CaseTables) -> None:
    """Warn of a resolved case whose `part` or `stackup` was edited, while the values under it are the old one's."""
    given = [*map(path_of, case.given)] if case.given is not None else given_in_first_release(case.plain())
    for name, key in SELECTORS:
        table = getattr(case, name)
        entry = _checked(name, {key: getattr(table, key)})
        if entry is None:
            continue
        others = [
            (name, other)
            for other in _IDENTITY
            if other in entry.model_fields_set
            and getattr(entry, other) != getattr(table, other)
            and (name, other) not in given
        ]
        if others:
            warn(EDITED_NAME(table=name, key=key, name=getattr(table, key), others=spelled(others)))
