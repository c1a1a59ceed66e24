"""The one reader of CSV and xlsx tables, and the one writer of CSV."""

import gzip
import io
import math
import re
import zlib
from array import array
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice
from pathlib import Path

from .cells import MAX_COLUMNS, SEPARATORS, Rows, text_rows, workbook_sheets
from .errors import InputError, look_up, quoted
from .header import (
    Head,
    Header,
    IsHeader,
    evenness,
    find_header,
    header_at,
    is_remark,
    is_text,
    likely_header,
    numbered_columns,
    trimmed,
    with_row_names,
)
from .notices import Code, Level, Notice, collecting
from .sheet import Sheet, heading_unit, words
from .text import MEGABYTE, decode_aloud, read_bytes

__all__ = ["FixedFormat", "Sheet", "heading_unit", "read_table", "words", "write_csv"]

HEADER_ROWS = 200
"""The header must be among this many first rows, unless its row is stated."""
MAX_CELLS = 25_000_000
_SEPARATOR_NAMES = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "bar": "|", "space": " "}
_QUOTED_ROW_NAME = re.compile(r'^"\d+"(?:[,;\t ]"[^"\n]*")*[,;\t ][-\d]', re.M)

EARLIER_TABLE = Code("earlier-table", Level.CAUTION, "an earlier table, headed '{headings:.60}', was not read")
NOT_DATA = Code(
    "rows-not-data", Level.CAUTION, "row {row} was left out as a total or a footnote ({count} in all): '{text:.60}'"
)


@dataclass(frozen=True)
class FixedFormat:
    """A published layout that has no header of its own."""

    name: str
    headings: list[str]
    recognise: Callable[[Head], bool]
    """Whether a file's first rows are in this layout."""
    rows: Callable[[Rows], Rows]
    """The file's rows, as cells under `headings`."""


@dataclass(frozen=True)
class _Reading:
    """A file as one separator divides it, or one sheet of a workbook."""

    name: str
    head: Head
    rest: Rows


def read_table(
    path: str | Path,
    is_header: IsHeader,
    expected: str | None,
    *,
    sheet: str | None = None,
    decimal: str | None = None,
    separator: str | None = None,
    header_row: int | None = None,
    where: Mapping[str, str] | None = None,
    layouts: Sequence[FixedFormat] = (),
    max_bytes: int = 50 * MEGABYTE,
    max_rows: int = 1_000_000,
) -> Sheet:
    """The table in a text or xlsx file, whatever its encoding, separator, title rows and empty rows.

    `is_header` says whether a row of cells is the header that the caller looks for, and `expected` describes that
    header in the error for a file without it. With `expected` None such a file gives its likeliest table instead.
    The options from `sheet` to `where` are those of `TableKeys`.
    """
    source = str(path)
    if decimal not in (None, ".", ","):
        raise InputError(f"the decimal mark must be '.' or ',', not '{decimal}'")
    with collecting() as notes:
        readings, workbook = _open(path, sheet, separator, HEADER_ROWS + (header_row or 0), max_bytes, max_rows)

    known = [(layout, each) for layout in layouts for each in readings if each.head and layout.recognise(each.head)]
    if known and header_row is None:
        layout, reading = known[0]
        body = layout.rows(chain(reading.head, reading.rest))
        table = replace(_collect(source, Header(layout.headings, 0), body, "", max_rows), layout=layout.name)
    else:
        reading, header = _choose(source, readings, workbook, is_header, expected, header_row)
        body = chain(reading.head[header.body :], reading.rest)
        mark = "" if workbook else reading.name
        if len(header.headings) == 1 and mark == ",":
            # With one column a comma separates nothing, so it can only be part of a number.
            mark = ""
            body = ((number, [",".join(trimmed(cells))]) for number, cells in body)
        table = _collect(source, header, body, mark, max_rows)
        if header.written:
            table = replace(table, header_row=next(n for n, raw in reading.head if trimmed(raw) == header.written[0]))
        if header.passed_over:
            notes.append(EARLIER_TABLE(headings=header.passed_over).about(source))
    sheet_name = reading.name if workbook and len(readings) > 1 else sheet
    table = replace(table, decimal=decimal, sheet=sheet_name, notes=(*notes, *table.notes))
    return table.where(where) if where else table


def _open(
    path: str | Path, sheet: str | None, separator: str | None, depth: int, max_bytes: int, max_rows: int
) -> tuple[list[_Reading], bool]:
    """The file by sheet or by separator, with `depth` rows in each head, and whether it is a workbook."""
    source = str(path)
    data = read_bytes(path, max_bytes)
    if data.startswith(b"\x1f\x8b"):
        data = _unzipped(data, source, max_bytes)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{source}: is an old or password-protected workbook. Save it as xlsx or CSV")
    if data.startswith(b"PK\x03\x04"):
        sheets = workbook_sheets(data, source)
        sheets = sheets if sheet is None else {sheet: look_up(sheet, sheets, f"sheet in {source} named")}
        return [_Reading(name, list(islice(rows, depth)), rows) for name, rows in sheets.items()], True
    text = decode_aloud(data, source)
    if text.count("\n") > 2 * max_rows + HEADER_ROWS:
        raise InputError(f"{source}: has more rows than the limit of {max_rows:,}")
    separators: Sequence[str] = SEPARATORS
    if separator is not None:
        separators = [_SEPARATOR_NAMES.get(separator.casefold(), separator)]
        if len(separators[0]) != 1 or separators[0] in '"\r\n':
            raise InputError(f"{source}: the separator must be one character, 'tab' or 'space', not '{separator}'")
    named = bool(_QUOTED_ROW_NAME.search(text[:20_000]))
    divided = [(each, text_rows(text, each, source)) for each in separators]
    return [_Reading(each, with_row_names([*islice(rows, depth)], named), rows) for each, rows in divided], False


def _unzipped(data: bytes, source: str, limit: int) -> bytes:
    try:
        data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(limit + 1)
    except (OSError, EOFError, zlib.error):
        raise InputError(f"{source}: is a damaged gzip file") from None
    if len(data) > limit:
        raise InputError(f"{source}: unpacks past the limit of {limit // MEGABYTE} MB")
    return data


def _choose(
    source: str, readings: list[_Reading], workbook: bool, is_header: IsHeader, expected: str | None, row: int | None
) -> tuple[_Reading, Header]:
    """The sheet or separator that holds the table, and its header."""

    def headed(find: Callable[[Head], Header | None]) -> list[tuple[_Reading, Header]]:
        return [(reading, header) for reading in readings if (header := find(reading.head))]

    if row is not None:
        found = headed(lambda head: _stated_header(head, row))
        if not found:
            raise InputError(f"{source}: row {row} is empty, so it cannot be the 'header_row'")
    else:
        found = headed(lambda head: find_header(head, is_header))
        # A wrong separator can make a header of words that the right one keeps apart.
        if not found or (not workbook and expected is None and max(evenness(r.head, h) for r, h in found) < 0.55):
            likely = headed(likely_header)
            if expected is not None or not (found or likely):
                seen = f" The headings seem to be {quoted(_evenest(likely)[1].headings, 20)}." if likely else ""
                wanted = f" Expected {expected}" if expected else ""
                raise InputError(f"{source}: no header was found in the first {HEADER_ROWS} rows.{seen}{wanted}")
            # Where a header was understood, rows that do not fit it are no reason to say that there is none.
            headed_as = {r.name for r, h in found if len(h.headings) > 1}
            likely = [(r, h) for r, h in likely if h.written or r.name not in headed_as]
            found += [(r, h) for r, h in likely if not found or (len(h.headings) > 1 and evenness(r.head, h) > 0.9)]
    if workbook and len(found) > 1:
        names = quoted([reading.name for reading, _ in found], 20)
        raise InputError(f"{source}: the sheets {names} each hold such a table. Pick one with the 'sheet' option")
    return _evenest(found)


def _stated_header(head: Head, row: int) -> Header | None:
    if row == 0:
        return numbered_columns(head)
    at = next((at for at, (number, cells) in enumerate(head) if number == row and trimmed(cells)), None)
    return None if at is None or len(trimmed(head[at][1])) > MAX_COLUMNS else header_at(head, at)


def _evenest(found: list[tuple[_Reading, Header]]) -> tuple[_Reading, Header]:
    def merit(choice: tuple[_Reading, Header]) -> tuple[float, int]:
        reading, header = choice
        even = evenness(reading.head, header)
        if reading.name == " ":
            # Headings and dates hold spaces, so spaces separate only where nothing else does.
            rivals = any(other.name != " " and len(its.headings) > 1 for other, its in found)
            return (-1.0 if rivals and not _only_spaces(reading.head[header.body :]) else even - 0.1), 0
        return round(even, 1), len(header.headings)

    return max(found, key=merit)


def _only_spaces(body: Head) -> bool:
    return not any(re.search(r"[,;\t|]", cell) for _, cells in body[:20] for cell in cells)


def _collect(source: str, header: Header, body: Rows, separator: str, max_rows: int) -> Sheet:
    width = len(header.headings)
    limit = min(max_rows, MAX_CELLS // width)
    flat: list[str] = []
    numbers = array("q")
    footnotes: list[tuple[int, list[str]]] = []
    remarks = []
    for number, cells in _data_rows(body, header, footnotes):
        if separator and "\n" in "".join(cells) and any(_holds_rows(cell, separator, width) for cell in cells):
            raise InputError(f"{source}: row {number}: a quotation mark is not closed")
        if (len(cells) > width or (separator == " " and len(cells) < width)) and is_text(cells):
            remarks.append((number, [separator.join(cells)]))
            continue
        if len(cells) > width:
            hint = " Numbers with a comma need quotes, or semicolons between them." if separator == "," else ""
            raise InputError(
                f"{source}: row {number}: has {len(cells)} cells but the header has {width}: "
                f"{quoted(header.headings, 20)}.{hint} Give each column a heading, or set the 'separator' or "
                "'header_row' option"
            )
        if separator == " " and len(cells) < width:
            raise InputError(f"{source}: row {number}: a cell is missing, and spaces do not show which. Write - for it")
        if len(numbers) == limit:
            raise InputError(f"{source}: has more rows than the limit of {limit:,}")
        flat += cells
        if len(cells) < width:
            flat += [""] * (width - len(cells))
        numbers.append(number)
    while len(numbers) > 1 and _is_footer(flat[-width:]):
        footnotes.insert(0, (numbers.pop(), flat[-width:]))
        del flat[-width:]
    if not numbers:
        raise InputError(f"{source}: has a header but no rows of data")
    footnotes = [*remarks, *footnotes]
    notes: tuple[Notice, ...] = ()
    if footnotes and not any(cells[0].partition(":")[0] in header.headings for _, cells in footnotes):  # A legend.
        number, cells = footnotes[0]
        notes = (NOT_DATA(row=number, count=len(footnotes), text=cells[0]).about(source),)
    return Sheet(
        source,
        header.headings,
        [flat[column::width] for column in range(width)],
        numbers,
        separator,
        notes=notes,
        left_out={"of footnotes or totals": len(footnotes)},
    )


def _data_rows(body: Rows, header: Header, footnotes: list[tuple[int, list[str]]]) -> Rows:
    """Without empty rows, comments and repeated headers. Sentences after a last empty row end up in `footnotes`."""
    after_gap = False
    for number, raw in body:
        cells = trimmed(raw)
        if not cells:
            after_gap = True
            continue
        if cells in header.written or (cells[0][:1] in "#-=:`" and is_remark(cells)):
            continue
        if footnotes or after_gap:
            if is_text(cells) and (footnotes or re.search(r": | \S+ ", cells[0])):
                footnotes.append((number, cells))
                continue
            yield from footnotes
            footnotes.clear()
            after_gap = False
        yield number, cells


def _is_footer(cells: list[str]) -> bool:
    sentence = len(cells) > 1 and not any(cells[1:]) and re.match(r"[^\W\d]{2}\D* .", cells[0])
    return bool(sentence) or words(cells[0]) in (("total",), ("totals",), ("sum",), ("average",), ("grand", "total"))


def _holds_rows(cell: str, separator: str, width: int) -> bool:
    return any(line.count(separator) >= width - 1 and re.search(r"\d", line) for line in cell.split("\n")[1:])


def write_csv(path: str | Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A UTF-8 CSV file in which text stays text.

    Text that a spreadsheet would run as a formula gets a leading apostrophe. None and NaN are empty cells.
    """
    with Path(path).open("w", encoding="utf-8", newline="") as file:
        for row in chain([header], rows):
            file.write((",".join(_written(value) for value in row) or '""') + "\r\n")


def _written(value: object) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    text = str(value)
    if re.match(r"\s*[-+=@]|[\t\r]", text) and not re.fullmatch(r"[-+][\d.]+(e[-+]?\d+)?( [A-Za-z°%]+)?", text):
        text = "'" + text
    # Semicolons and tabs are quoted too, since they separate cells in many spreadsheets.
    return '"' + text.replace('"', '""') + '"' if re.search(r'[",;\t\r\n]', text) else text
