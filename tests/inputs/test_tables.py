import contextlib
import csv
import io
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solderlife.inputs import InputError, units
from solderlife.inputs.tables import heading_unit, read_table, words, write_csv


def read(path, content=None, **options):
    if content is not None:
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_table(path, lambda cells: ("size",) in map(words, cells), "a column 'size'", **options)


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


@given(
    st.lists(st.tuples(st.text('abé ;,"=', min_size=1, max_size=6), st.integers(-(10**8), 10**8)), min_size=1),
    st.sampled_from(",;\t|"),
    st.sampled_from([".,", ",.", " ,"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.sampled_from([[], [["Report, lot 7; size check"], []]]),
)
def test_a_table_reads_the_same_however_it_was_saved(tmp_path_factory, rows, separator, marks, encoding, title):
    text = io.StringIO()
    body = [[name, f"{size / 100:,.2f}".translate(str.maketrans(",.", marks))] for name, size in rows]
    csv.writer(text, delimiter=separator).writerows([*title, ["Name", " SIZE "], ["", ""], *body, []])
    table = read(tmp_path_factory.getbasetemp() / "saved.csv", text.getvalue().encode(encoding))
    assert table.columns[0] == [name.strip() for name, _ in rows]
    assert table.numbers(1).tolist() == [size / 100 for _, size in rows]


@given(st.binary(max_size=40) | st.text('12.,;e"\n\t -#%', max_size=40).map(str.encode), st.booleans())
def test_any_rows_give_finite_numbers_or_a_message(tmp_path_factory, rows, single):
    with contextlib.suppress(InputError):
        table = read(tmp_path_factory.getbasetemp() / "any.csv", (b"size\n" if single else b"size,b\n") + rows)
        assert np.isfinite(table.numbers(0)).all()


@given(st.data())
def test_a_damaged_workbook_gives_a_table_or_a_message(tmp_path_factory, data):
    damaged = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(WORKBOOK)) as whole, zipfile.ZipFile(damaged, "w") as copy:
        victim = data.draw(st.sampled_from([name for name in whole.namelist() if "theme" not in name]))
        for name in whole.namelist():
            part = whole.read(name)
            copy.writestr(name, part[: data.draw(st.integers(0, len(part)))] if name == victim else part)
    with contextlib.suppress(InputError):
        assert read(tmp_path_factory.getbasetemp() / "a.xlsx", damaged.getvalue()).numbers(0).tolist() == [1.234, 2.5]


WORKBOOK = workbook(notes=[["nothing"]], data=[["Title"], [], ["size"], [1.234], ["2,5"]])


def test_a_workbook_mixes_stored_and_typed_numbers(tmp_path):
    table = read(tmp_path / "a.xlsx", WORKBOOK)
    assert (table.numbers(0).tolist(), list(table.row_numbers)) == ([1.234, 2.5], [4, 5])


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("size,b\n1.300,x", {}, [1.3]),
        ("size;b\n1.300;2,5", {}, [1300]),
        ("size;b\n1.300;x", {"decimal": ","}, [1300]),
        ('size,b\n"1,300",0.5', {}, [1300]),
        ("size;name\n1 501,5;a.\n2 000;b", {}, [1501.5, 2000]),
        ("size\n1,5\n2", {}, [1.5, 2]),
        ("size   b\n  1.5   2\n", {}, [1.5]),
        ("| size | b |\n|---|---|\n| 4 | 5 |", {}, [4]),
        ("size,b\n# a remark\n4,5\nsize,b\n6,7\nEnd of data", {}, [4, 6]),
        ("name,size\na,4\nb,6\nTotal,10", {}, [4, 6]),
    ],
)
def test_the_rest_of_the_file_settles_what_a_cell_means(tmp_path, text, options, expected):
    table = read(tmp_path / "a.csv", text, **options)
    assert table.numbers(table.column("Size")).tolist() == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("size;b\n850;x\n1.300;y", "row 3, column 'size': '1.300' is ambiguous"),
        ('size,b\n"1,300",x', "ambiguous"),
        ("size,b\n1,5,2", "row 2: has 3 cells"),
        ('size,b\n1,"x\n2,y\n3,z', "row 2: a quotation mark"),
        ("size,b\n1e999,x", "too large"),
        ("size,b\n#DIV/0!,x", "row 2.*not a number"),
        ("size,b\n,x", "has no value"),
        ("size,b\n", "no rows"),
        ("a,b\n1,2", "Expected a column 'size'"),
        ("size\n" + "1\n" * 6, "limit of 5"),
        (b"\xd0\xcf\x11\xe0", "Save it as xlsx"),
        pytest.param(workbook(a=[["size"], [1]], b=[["size"], [2]]), "'a', 'b'.*'sheet' option", id="two sheets"),
        pytest.param(workbook(a=[["size"], ["=1+1"]]), "formula in A2", id="formula"),
    ],
)
def test_what_is_ambiguous_or_broken_gets_a_message(tmp_path, content, message):
    with pytest.raises(InputError, match=f"a.csv.*{message}"):
        read(tmp_path / "a.csv", content, max_rows=5).numbers(0)


@pytest.mark.parametrize(
    ("heading", "dimension", "unit"),
    [
        ("Time [ms]", units.TIME, "ms"),
        ("elapsedHours", units.TIME, "hours"),
        ("temp_degF", units.TEMPERATURE, "F"),
        ("Temp, °F (LGR S/N: 12)", units.TEMPERATURE, "F"),
        ("Sensor C (K)", units.TEMPERATURE, "K"),
        ("Time (S/N 12)", units.TIME, None),
    ],
)
def test_a_heading_gives_its_unit(heading, dimension, unit):
    assert heading_unit(heading, dimension) == unit


def test_written_text_stays_text(tmp_path):
    write_csv(tmp_path / "a.csv", ["@name"], [["=1+1", "-1+1", 'a;"b"', -1.5, "-40 C", None, np.nan]])
    assert (tmp_path / "a.csv").read_text() == '\'@name\n\'=1+1,\'-1+1,"a;""b""",-1.5,-40 C,,\n'
