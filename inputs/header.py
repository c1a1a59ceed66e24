"""Finds a table's header among title rows and settings, and the separator that gives even columns under it."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from .cells import MAX_COLUMNS
from .dates import is_moment
from .sheet import words
from .units import POWER, TEMPERATURE, TIME

IsHeader = Callable[[Sequence[str]], bool]
Head = Sequence[tuple[int, list[str]]]
"""The first rows of a file, each with its number."""

_UNITS = {name.casefold() for d in (TIME, TEMPERATURE, POWER) for name in d.factors} | {"cycles", "%", "v", "a"}
_CAMPBELL_UNITS = {"TS", "RN"}
_CAMPBELL_PROCESSING = {"Smp", "Avg", "Min", "Max", "Tot", "Std", "WVc", "TMx", "TMn", "SMM"}
_VALUE = re.compile(
    r"[-+−]?(?:[1-9]\d{0,2}(?:[ '\xa0\u202f]\d{3})+(?!\d)|[.,]?\d)[\d.,]*(?:[eE][-+]?\d+)? ?%?$"
    r"|\d+[-/.:年]\d+[-/.:月]\d|.*\d:\d\d(?!\))(?<![-+]\d\d:\d\d)"
)
_JUDGED_ROWS = 30
_JUDGED_CELLS = 12_000
"""The search for a header ends here, so that a wide table is not slow."""


@dataclass(frozen=True)
class Header:
    """The headings, with any row of units moved into them."""

    headings: list[str]
    body: int
    """The index in the head of the first row under the header."""
    written: Sequence[list[str]] = ()
    """The header's rows as the file has them. Joined files repeat them."""
    passed_over: str = ""
    """The headings of a shorter table above it."""


def trimmed(cells: list[str]) -> list[str]:
    """A row without spaces round its cells, and without empty cells at its end."""
    cells = [cell.strip() if type(cell) is str else cell for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def is_text(cells: Sequence[str]) -> bool:
    """Whether a row holds something, but no number, date or time."""
    return any(cells) and not any(_VALUE.match(cell[:60]) for cell in cells)


def is_remark(cells: Sequence[str]) -> bool:
    """A rule or a comment. "#3" and "#N/A" are data."""
    is_rule = not "".join(cells).strip("-=:`")
    return is_rule or bool(re.match(r"#(?: +[^\W\d]|[A-Za-z][a-z]+ |#* *$)", cells[0]))


def header_at(head: Head, at: int) -> Header:
    """The header that starts at an index of the head."""
    first = trimmed(head[at][1])
    headings = [type(cell)(" ".join(cell.split())) for cell in first]
    written = [first]
    body = at + 1
    for index, (_, raw) in enumerate(head[at + 1 : at + 7], at + 1):
        if not (cells := trimmed(raw)) or is_remark(cells):
            continue
        if _is_units(cells, headings) and len(written) == 1:
            for column, cell in enumerate(cells):
                if cell.strip("-") and cell not in _CAMPBELL_UNITS and words(cell) != words(headings[column]):
                    headings[column] += f" ({cell.strip('()[]')})"
        elif not set(cells) <= {"", *_CAMPBELL_PROCESSING}:
            break
        written.append(cells)
        body = index + 1
    return Header(headings, body, written)


def _is_units(cells: Sequence[str], headings: Sequence[str]) -> bool:
    if len(cells) > len(headings) or not is_text(cells):
        return False
    filled = [cell for cell in cells if cell.strip("-")]
    known = [cell for cell in filled if len(said := words(cell)) == 1 and said[0] in _UNITS]
    if len(filled) == 1 and filled[0].casefold() in ("s", "f"):
        return False  # Suspended or failed, on a row that lacks its time.
    # Among other words a lone letter proves nothing: it may be a status or a group.
    return len(known) == len(filled) or any(len(cell) > 1 for cell in known) or cells[0] == "TS"


def with_row_names(head: Head, quoted: bool) -> Head:
    """With an empty heading put in where each row has one cell more than the header, and begins with its own name.

    R writes so. A decimal comma or a last column without a heading gives the same count, so it takes a second sign:
    the names are numbers `quoted` as text, or the dates then come to stand under the headings that name them.
    """
    filled = [at for at, (_, cells) in enumerate(head) if any(cells) and not is_remark(cells)]
    if not filled:
        return head
    width = len(head[filled[-1]][1])
    top = next((at for at in reversed(filled) if len(head[at][1]) != width), filled[-1])
    number, headings = head[top]
    rows = [head[at][1] for at in filled if at > top]
    names = {cells[0] for cells in rows}
    if len(headings) != width - 1 or len(names) < len(rows) or not is_text(headings):
        return head
    dates = [is_moment(cell) for cell in rows[0][1:]]
    named = [bool(re.search("(?i)dat[eu]|time|zeit", heading)) for heading in headings]
    if (quoted and all(map(str.isdecimal, names))) or (any(dates) and dates == named and not is_moment(rows[0][0])):
        return [*head[:top], (number, ["", *headings]), *head[top + 1 :]]
    return head


def find_header(head: Head, is_header: IsHeader) -> Header | None:
    """The first such header that has rows of data under it, or else the widest."""
    found = _headers(head, is_header)
    under = _rows_under(head, found)
    ranked = sorted(zip(found, under, strict=True), key=lambda pair: (-pair[1], -len(pair[0].headings)))
    return _first_table(found, under) or (ranked[0][0] if ranked else None)


def likely_header(head: Head) -> Header | None:
    """Where no heading is understood: a row of text with data under it, or numbered columns if there is none."""
    numbered = numbered_columns(head)
    found = _headers(head, is_text)
    if numbered and (not found or numbered.body < found[0].body):
        found.insert(0, numbered)
    under = _rows_under(head, found)
    chosen = _first_table(found, under) or (found[under.index(max(under))] if any(under) else numbered)
    return chosen and replace(chosen, passed_over="")


def _first_table(headers: Sequence[Header], under: Sequence[int]) -> Header | None:
    """The first with data, unless that is a short block of settings above a table of another width."""
    tables = [(header, rows) for header, rows in zip(headers, under, strict=True) if rows >= 2]
    if not tables:
        return None
    first, first_rows = tables[0]
    longest, most_rows = max(tables, key=lambda table: table[1])
    if most_rows > 3 * first_rows and len(longest.headings) != len(first.headings):
        return replace(longest, passed_over=", ".join(first.headings))
    return first


def numbered_columns(head: Head) -> Header | None:
    """The header of a table that has none."""
    data = [at for at, (_, raw) in enumerate(head) if (cells := trimmed(raw)) and not is_text(cells)]
    if not data:
        return None
    width = min(max(len(trimmed(head[at][1])) for at in data), MAX_COLUMNS)
    return Header([f"column {number}" for number in range(1, width + 1)], data[0])


def _headers(head: Head, is_header: IsHeader) -> list[Header]:
    found: list[Header] = []
    judged = 0
    for at, (_, raw) in enumerate(head):
        cells = trimmed(raw)
        if (judged := judged + min(len(cells), MAX_COLUMNS)) > _JUDGED_CELLS:
            break
        if not 0 < len(cells) <= MAX_COLUMNS or (found and (at < found[-1].body or cells in found[-1].written)):
            continue
        header = header_at(head, at) if is_text(cells) else None
        if is_header(header.headings if header else cells):
            found.append(header or header_at(head, at))
    return found


def _rows_under(head: Head, headers: Sequence[Header]) -> list[int]:
    """For each header, the rows of data that fit it before the next header."""
    starts = [header.body - 1 for header in headers if header.written and is_text(header.written[0])]
    counts = []
    for header in headers:
        end = next((start for start in starts if start >= header.body), len(head))
        rows = (trimmed(raw) for _, raw in head[header.body : end])
        counts.append(sum(_fits(cells, header) and not is_text(cells) for cells in rows))
    return counts


def _fits(cells: Sequence[str], header: Header) -> bool:
    width = len(header.headings)
    return min(2, width) <= len(cells) <= width


def evenness(head: Head, header: Header) -> float:
    """From 0 to 1: how well the rows under a header divide into its columns, with no other separator left in them."""
    scores = []
    for _, raw in head[header.body :]:
        if not (cells := trimmed(raw)) or is_remark(cells) or is_text(cells):
            continue
        short_row = 0.6 if _fits(cells, header) else 0.0
        score = 1.0 if len(cells) <= len(header.headings) <= len(raw) else short_row
        undivided = r"[;\t|]|\d,.*,|[^\d],|,[^\d]|\d +\S" if len(header.headings) == 1 else r"\d[;\t|]|[;\t|][-+]?\d"
        scores.append(score / 2 if any(re.search(undivided, cell[:200]) for cell in cells) else score)
        if len(scores) == _JUDGED_ROWS:
            break
    return sum(scores) / len(scores) if scores else 0.0
