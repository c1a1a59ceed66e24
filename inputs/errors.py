"""The errors that users are meant to see, and the look-up that suggests a near name."""

import difflib
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import TypeVar

T = TypeVar("T")


class SolderlifeError(Exception):
    """An error with a message for the user. The command line prints it and exits with `exit_code`."""

    exit_code = 1


class InputError(SolderlifeError, ValueError):
    """Bad input. The message names the file, the key or row, and the cause."""

    exit_code = 2


class ComputationError(SolderlifeError, RuntimeError):
    """The input was accepted, but no trustworthy answer came of it."""


@contextmanager
def blamed_on(source: object) -> Iterator[None]:
    """Puts the name of a file, a key or a part before any `InputError`."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def quoted(names: Collection[str], most: int) -> str:
    """The first few, each in quotes and cut to a length that suits a message."""
    shown = ", ".join(f"'{name[:40]}'" for name in list(names)[:most])
    return shown + (f" and {len(names) - most:,} more" if len(names) > most else "")


def near_names(name: str, known: Iterable[str]) -> list[str]:
    """Up to three known names that this one could be a slip for, the nearest first."""
    by_folded = {option.casefold(): option for option in known}
    return [by_folded[match] for match in difflib.get_close_matches(name.casefold()[:100], by_folded, n=3, cutoff=0.6)]


def suggest(name: str, known: Iterable[str]) -> str:
    """The sentence to put after a missed look-up: the nearest names, or else the choices."""
    options = list({option.casefold(): option for option in known}.values())
    if near := near_names(name, options):
        return "Did you mean " + " or ".join(f"'{match}'" for match in near) + "?"
    return "Known: " + ", ".join(options[:20]) + (", ..." if len(options) > 20 else "") + "."


def look_up(name: str, entries: Mapping[str, T], what: str) -> T:
    """The entry of that name, in any letter case. A miss raises `InputError` with a suggestion."""
    if name in entries:
        return entries[name]
    for key, entry in entries.items():
        if key.casefold() == name.strip().casefold():
            return entry
    raise InputError(f"there is no {what} '{name}'. {suggest(name, entries)}")


def one_of(name: object, names: Iterable[str], what: str = "choice") -> str:
    """`look_up` among bare names: the name as the program spells it."""
    return look_up(str(name), {known: known for known in names}, what)
