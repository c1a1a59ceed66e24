"""Warnings as records, and the one channel for them.

Each kind of warning is a `Code`, declared beside the code that finds it. Calling it with the values gives a `Notice`,
which `warn` sends. Whatever makes a report listens with `collecting`. A warning that nobody collects becomes a Python
warning, which the command line prints on standard error.

>>> GAP = Code("log-gap", Level.CAUTION, "the log has a gap of {hours:.0f} h")
>>> with collecting() as heard:
...     warn(GAP(hours=36.2).about("june.csv"))
>>> heard
['june.csv: the log has a gap of 36 h']
>>> heard[0].code == GAP, heard[0].values
(True, {'hours': 36.2})
"""

import inspect
import math
import numbers
import warnings
from collections.abc import Hashable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any, Self


class Level(IntEnum):
    """How much a warning weighs."""

    NOTE = 0
    """It holds for nearly every run, or asks nothing of the reader. A report lists it, and a terminal does not."""
    CAUTION = 1
    """Something was assumed, left out or extrapolated, and the reader should check it."""
    SERIOUS = 2
    """The answer may be far off, or is not to the question that was asked."""


@dataclass(frozen=True)
class Code:
    """A kind of warning. Codes are equal if their names are, so that one from a stored file equals its declaration."""

    name: str
    """Stable between releases, in lower case with hyphens."""
    level: Level = field(compare=False)
    words: str = field(compare=False)
    """A template for `str.format`, with a field for each value."""

    def __call__(self, **values: object) -> "Notice":
        """The warning with those values. Any that is not a number is kept as its text."""
        kept = {name: _number_or_text(value) for name, value in values.items()}
        return Notice(self.words.format(**kept), self, kept)


def _number_or_text(value: object) -> float | str:
    if isinstance(value, numbers.Integral):
        return int(value)
    return float(value) if isinstance(value, numbers.Real) else str(value)


UNCODED = Code("uncoded", Level.CAUTION, "{text}")
"""A sentence from a library, from a user's program, or from a file of a release that had no codes."""


class Notice(str):
    """One warning. It is also its own sentence, since released functions give their warnings as text."""

    code: Code
    values: Mapping[str, Any]
    subject: str
    """What it is about, such as a file or a mechanism. The sentence begins with it."""

    def __new__(
        cls, text: str, code: Code = UNCODED, values: Mapping[str, Any] | None = None, subject: str = ""
    ) -> Self:
        notice = super().__new__(cls, text)
        notice.code, notice.subject = code, subject
        notice.values = {"text": str(text)} if values is None else values
        return notice

    @property
    def level(self) -> Level:
        """That of its code."""
        return self.code.level

    @property
    def kind(self) -> Hashable:
        """The same for warnings that differ only in their numbers."""
        return self.code, self.subject, frozenset(x for x in self.values.items() if not isinstance(x[1], int | float))

    def about(self, subject: object) -> "Notice":
        """The same warning, said of that subject."""
        subjects = f"{subject}: {self.subject}" if self.subject else str(subject)
        return Notice(f"{subject}: {self}", self.code, self.values, subjects)

    def reworded(self, text: str) -> "Notice":
        """The same warning in other words."""
        return Notice(text, self.code, self.values, self.subject)

    def plain(self) -> dict[str, Any]:
        """As strict JSON can hold it, so with None for a value that is not finite."""
        values = {key: None if isinstance(x, float) and not math.isfinite(x) else x for key, x in self.values.items()}
        code = {"code": self.code.name, "level": self.level.name.lower(), "words": self.code.words}
        return {"text": str(self), **code, "values": values, "subject": self.subject}

    @classmethod
    def of(cls, given: str | Mapping[str, Any]) -> "Notice":
        """From what `plain` gave, or from a bare sentence."""
        if isinstance(given, str):
            return given if isinstance(given, Notice) else cls(given)
        code = Code(given["code"], Level[given["level"].upper()], given["words"])
        return cls(given["text"], code, given["values"], given["subject"])


def weightiest_first(heard: Iterable[Notice]) -> list[Notice]:
    """The warnings, each once and without the notes. Those of one level keep their order."""
    return sorted((x for x in dict.fromkeys(heard) if x.level > Level.NOTE), key=lambda notice: -notice.level)


def notes_among(heard: Iterable[Notice]) -> list[Notice]:
    """What `weightiest_first` leaves out, each once."""
    return [notice for notice in dict.fromkeys(heard) if notice.level is Level.NOTE]


class SolderlifeWarning(UserWarning):
    """Something that was assumed, or that makes a result less sure. `args[0]` is its `Notice`."""


_listener: ContextVar[list[Notice] | None] = ContextVar("listener", default=None)


def warn(*notices: Notice | str, category: type[Warning] = SolderlifeWarning) -> None:
    """Tell the user what does not stop the work. `category` matters only if nobody collects it."""
    heard = _listener.get()
    for notice in map(Notice.of, notices):
        if heard is None:
            if notice.level > Level.NOTE:
                warnings.warn(notice, category, stacklevel=_callers_level())
        elif notice not in heard:
            heard.append(notice)


def _callers_level() -> int:
    """The `stacklevel` of the user's own line. Python shows a warning once for each line that it is blamed on."""
    frame = inspect.currentframe()
    level = 0
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in ("solderlife", "functools", "contextlib"):
        frame = frame.f_back
        level += 1
    return level


@contextmanager
def collecting() -> Iterator[list[Notice]]:
    """Gives a list that receives the warnings of this thread, each once. They go nowhere else."""
    heard: list[Notice] = []
    token = _listener.set(heard)
    try:
        yield heard
    finally:
        _listener.reset(token)


@contextmanager
def including_libraries() -> Iterator[None]:
    """Sends Python's warnings, such as numpy's of an overflow, through the channel. Not for several threads at once."""
    caught: list[warnings.WarningMessage] = []
    try:
        with warnings.catch_warnings(record=True) as caught:
            yield
    finally:
        for one in caught:
            if issubclass(one.category, RuntimeWarning | UserWarning | UnicodeWarning):
                warn(str(one.message), category=one.category)
            else:  # Deprecations and the like are for programmers, and say nothing about the result.
                warnings.warn_explicit(one.message, one.category, one.filename, one.lineno)
