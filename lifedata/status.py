"""What a status column says of each row: failed then, failed by then, or still working."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..inputs import InputError
from ..inputs.arrays import Array, Flags
from ..inputs.tables import Sheet, words

_EARLIER = {"left", "left censored", "lc"}
_BETWEEN = {"interval", "interval censored", "ic"}
_FAILED = {"f", "fail", "fails", "failed", "failure", "open", "dead", "died", "exact", "event", "ng", "ausfall"}
_FAILED |= _EARLIER | _BETWEEN
_SURVIVED = {"s", "c", "p", "ok", "pass", "passed", "good", "running", "removed", "survived", "survivor", "censored"}
_SURVIVED |= {"suspended", "suspension", "suspend", "susp", "censor", "cens", "right", "right censored", "rc"}
_SURVIVED |= {"alive", "working", "unfailed", "not failed", "no failure", "runout", "run out", "withdrawn"}
_YES = {"1", "y", "yes", "true"}
_NO = {"0", "n", "no", "false"}


@dataclass(frozen=True, eq=False)
class Status:
    """A status column as it was understood."""

    failed: Flags
    earlier: Flags
    """Failed at some unknown time before the row's: left-censored."""
    between: Flags
    """Failed in an interval, which needs a start."""
    meaning: str
    """For the line that says what was read."""


def _plain(cell: str) -> str:
    """In lower case, and with 1.0 as 1."""
    try:
        return f"{float(cell.replace(',', '.')):g}"
    except ValueError:
        return " ".join(words(cell)) or cell.strip()


def holds_statuses(cells: Sequence[str]) -> bool:
    """Whether a column is plainly a status, whatever its heading: a word for failed, and one for survived."""
    said = {_plain(cell) for cell in set(cells)}
    letters = {word for word in said if len(word) == 1}
    return bool(said & (_FAILED - {"left"})) and said <= _FAILED | _SURVIVED and len(letters) <= 2


def mentions_survival(cells: Sequence[str]) -> bool:
    """Whether a remark such as "still running" says that a part did not fail."""
    phrases = [f" {word} " for word in _SURVIVED | {"did not fail", "no fail", "stopped"} if len(word) > 1]
    return any(phrase in f" {_plain(cell)} " for cell in set(cells) for phrase in phrases)


def read_status(
    table: Sheet, column: int, role: str, failed: Sequence[str] | None, times: Array, groups: Sequence[np.ndarray]
) -> Status:
    """The column with that role: "status", "failed" or "censored". `failed` lists the user's words for a failure."""
    cells = table.columns[column]
    plain = {cell: _plain(cell) for cell in dict.fromkeys(cells)}
    said = np.array([plain[cell] for cell in cells])
    present = set(plain.values())
    if failed:
        failures = {_plain(word) for word in failed}
        if not failures <= present:
            held = f"the column {table.listed([column])} holds {table.values(column)}"
            raise InputError(f"{table.source}: {held}, and not every value of the 'failed' option is among them")
        known = present - {""} | failures
    elif role != "status":
        failures = _FAILED | (_YES if role == "failed" else _NO)
        known = _FAILED | _SURVIVED | _YES | _NO
        if (code := _code_of_failures(said, times, groups)) and code not in failures:
            raise InputError(
                f"{table.source}: by the heading {table.listed([column])}, '{code}' is a survivor, but the other rows "
                "are all at the end of the test. Name the value that means a failure with the 'failed' option"
            )
    elif code := _code_of_failures(said, times, groups):
        failures = {code}
        known = present
    else:
        failures = _FAILED
        known = _FAILED | _SURVIVED
    if (strange := ~np.isin(said, list(known))).any():
        row = int(strange.argmax())
        cause = "is ambiguous, as programs differ" if said[row] in _YES | _NO else "is no status"
        remedy = f"The column holds {table.values(column)}. Name those that mean a failure with the 'failed' option"
        raise table.error(row, column, f"'{cells[row][:40]}' {cause}. {remedy}, or write F and S")
    spelled = [f"'{cell[:20]}'" for cell, word in plain.items() if word in failures]
    meaning = f"{', '.join(spelled[:4])} for a failure" if spelled else "no failure"
    is_failed = np.isin(said, list(failures))
    return Status(is_failed, is_failed & np.isin(said, list(_EARLIER)), np.isin(said, list(_BETWEEN)), meaning)


def _code_of_failures(said: np.ndarray, times: Array, groups: Sequence[np.ndarray]) -> str | None:
    """Of 0 and 1, the failures' code, if the other stands only at the end of each group's test, and several times."""
    if set(said.tolist()) != {"0", "1"}:
        return None
    last = np.zeros(len(times), dtype=bool)
    for rows in groups:
        last[rows] = times[rows] == times[rows].max()
    for survivors, failures in ("01", "10"):
        at_end = last[said == survivors]
        if at_end.all() and len(at_end) > len(groups) and np.count_nonzero(~last) >= 3:
            return failures
    return None
