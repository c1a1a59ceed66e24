"""KiCad's S-expressions, read one top-level entry at a time so that a reader can stop early."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...inputs import InputError, parse_number
from ...inputs.arrays import Array

Keys = dict[str, Any]
"""A table of a case file, not yet checked. It is what the readers of this folder make."""
COMMENT = r"\n[^\S\n]*#[^\n]*"
QUOTED_REST = r'[^"\\]*(?:\\.[^"\\]*)*"'
"""What follows the quote that opens a string."""
_POINTS = r"(?:\(xy -?\d+\.?\d*+ -?\d+\.?\d*+\)\s*(?=\()){8,}+"
"""A run of plain points is one token, since a zone has up to a million of them."""
_TOKEN = re.compile(rf'{COMMENT}|{_POINTS}|[()\n]|"{QUOTED_REST}|[^\s()]+', re.DOTALL)
_PLAIN = re.compile(r"-?[0-9]+\.?[0-9]*")
_LARGEST = 1e4
"""No length in mm, angle or ratio of a real file comes near this."""


@dataclass(slots=True)
class Bracket:
    """One bracket: `(name words... (entries)...)`."""

    line: int
    name: str = ""
    words: list[str] = field(default_factory=list)
    entries: list["Bracket"] = field(default_factory=list)
    points: Array | None = None
    """Set if this stands for a whole run of `(xy ...)`: their numbers, as [point, axis]."""

    def all(self, name: str) -> list["Bracket"]:
        """The entries of that name directly inside this one."""
        return [entry for entry in self.entries if entry.name == name]

    def find(self, name: str) -> "Bracket | None":
        """The first of them."""
        return next((entry for entry in self.entries if entry.name == name), None)

    def words_of(self, name: str) -> list[str]:
        """The words of the first, in lower case. Empty if there is none."""
        return [word.strip().casefold() for entry in self.all(name)[:1] for word in entry.words]

    def numbers(self, least: int) -> list[float]:
        """This entry's own numbers, of which there must be so many."""
        try:
            values = [_number(word) for word in self.words if word not in ("locked", "unlocked")]
        except InputError as error:
            raise self.problem(str(error)) from None
        if len(values) < least:
            raise self.problem(f"needs {least} number{'s' * (least > 1)}")
        if any(abs(value) > _LARGEST for value in values):
            raise self.problem("is implausibly large")
        return values

    def need(self, name: str) -> "Bracket":
        """The first entry of that name, which must be there."""
        if found := self.find(name):
            return found
        raise self.problem(f"has no ({name} ...)")

    def number(self, name: str, default: float) -> float:
        """The number in `(name number)`."""
        return found.numbers(1)[0] if (found := self.find(name)) else default

    def flag(self, name: str) -> bool:
        """Whether an option is on, as `(name yes)` or, before KiCad 8, as `(name)`."""
        return self.find(name) is not None and self.words_of(name) != ["no"]

    @property
    def version(self) -> int:
        """The date in `(version ...)` that names the file's format, or 0."""
        digits = "".join(self.words_of("version"))
        return int(digits[:12]) if digits.isdecimal() else 0

    def problem(self, cause: str) -> InputError:
        """An error that points here."""
        return InputError(f"line {self.line}: ({self.name[:40]} ...): {cause}")


def _number(word: str) -> float:
    return float(word) if _PLAIN.fullmatch(word) else parse_number(word)


def _run_of_points(token: str, line: int) -> Bracket:
    numbers = np.array(token.replace("(xy", " ").replace(")", " ").split(), dtype=float)
    run = Bracket(line, "xy", points=numbers.reshape(-1, 2))
    if np.abs(numbers).max() > _LARGEST:
        raise run.problem("is implausibly large")
    return run


class Unclosed(InputError):
    """The text ended inside a bracket."""


def entries_of(text: str, roots: tuple[str, ...], what: str, first_line: int = 1) -> Iterator[Bracket]:
    """The entries inside the text's outer bracket, whose name must be one of `roots`."""
    opened: list[Bracket] = []
    line = first_line - 1
    closed = False
    foreign = InputError(f"is not {what} of KiCad 4 or later, which starts with ({roots[0]}")
    for match in _TOKEN.finditer("\n" + text):
        token = match[0]
        if token[0] == "\n":
            line += 1
        elif closed:
            raise InputError(f"line {line}: there is more after the last bracket, or a ')' too many before here")
        elif token == "(":
            opened.append(Bracket(line))
            if len(opened) > 50 or (len(opened) == 2 and not opened[0].name):
                raise foreign
        elif not opened:
            raise foreign
        elif token[0] == "(":
            opened[-1].entries.append(_run_of_points(token, line))
            line += token.count("\n")
        elif token == ")":
            entry = opened.pop()
            closed = not opened
            if len(opened) == 1:
                yield entry
            elif opened:
                opened[-1].entries.append(entry)
        elif opened[-1].name:
            quoted = token[0] == token[-1] == '"' and len(token) > 1
            opened[-1].words.append(re.sub(r'\\(["\\])', r"\1", token[1:-1]) if quoted else token)
            line += token.count("\n")
        else:
            opened[-1].name = token.casefold()
            if len(opened) == 1 and opened[0].name not in roots:
                raise foreign
    if opened:
        raise Unclosed(f"ends inside the bracket that line {opened[-1].line} opens: it is cut short or damaged")
    if not closed:
        raise foreign
