import contextlib

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solderlife.inputs import InputError
from solderlife.lifedata import fit_life, read_life_data

INF = np.inf
TALLY = [[850, 1300, 7], [1300, 1600, 3], [1600, INF, 40]]


def read(folder, text, **options):
    (folder / "lab.csv").write_text(text, encoding="utf-8")
    return read_life_data(folder / "lab.csv", **options)


def rows(sample):
    return np.column_stack([sample.start, sample.end, sample.count]).tolist()


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        ("start,end,count\n850,1300,7\n1300,1600,3\n1600,,40", None),
        ("Lot 7\n\nQty;From (cycles);To (cycles)\n7;850,0;1.300,0\n;;\n3;1.300;1.600\n40;1.600;inf", None),
        ("start,end,n,State\n850,1300,7,F\n1300,1600,3,F\n1600,1600,40,S", 50),
        ("Cycles,Cumulative failures\n0,0\n850,0\n1300,7\n1600,10", 50),
        ("Read point (h),New failures,Sample size\n1600,3,50\n850,0,50\n1300,7,50", None),
        ("cycles,failures\n850,0\n1300,7\n1600,3", 50),
        ("cycles,failed (%)\n850,0\n1300,14\n1600,20", 50),
        ("cycles,1 oz\n850,0%\n1300,14%\n1600,20%", 50),
        ("PCB Type\t0 cycle\t850 cycles\t1,300 cycles\t1,600 cycles\n1 oz Cu\t0.0%\t0.0%\t14.0%\t20.0%", 50),
        ("1600 h,1300 h,850 h,group\n10,7,0,A", 50),
        ("Leg,N,850,1000,1300,1600,2000\nA,50,0,,7,10,", None),
    ],
)
def test_every_form_of_one_test_reads_alike(tmp_path, text, parts):
    data = read(tmp_path, text, parts=parts)
    assert [rows(sample) for sample in data.samples] == [TALLY]
    assert not data.warnings


@pytest.mark.parametrize(
    "text",
    [
        "DUT,Time to failure (hrs),F/S\n#1,5.5,f\n#2,9,Suspended\n#3,9,S",
        "HOURS;Failed;Count\n5,5;1;1\n9;0;2",
        "time_h,censored\n5.5,no\n9,yes\n9,TRUE",
        "time,status\n5.5 h,fail\n9 hours,pass\n9 h,pass",
    ],
)
def test_every_spelling_of_a_status_reads_alike(tmp_path, text):
    data = read(tmp_path, text)
    assert (data.unit, rows(data.samples[0]), data.warnings) == ("h", [[5.5, 5.5, 1], [9, INF, 2]], ())


def test_a_workbooks_percent_cells_are_percentages(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Wear-out"], ["Group", 850, 1300, 1600], ["A", 0, 0.14, 0.2]):
        book.active.append(row)
    for cell in book.active[3]:
        cell.number_format = "0.0%"
    book.save(tmp_path / "lab.xlsx")
    assert rows(read_life_data(tmp_path / "lab.xlsx", parts=50).samples[0]) == TALLY


def test_parts_removed_at_a_read_point_are_survivors_there(tmp_path):
    data = read(tmp_path, "cycles,new failures,removed\n100,1,4\n200,2,", parts=10)
    assert rows(data.samples[0]) == [[0, 100, 1], [100, 200, 2], [100, INF, 4], [200, INF, 3]]


def test_groups_ignore_letter_case_and_stress_levels_make_legs(tmp_path):
    text = "Group,Temp (K),cycles,status\nA,398.15,1,F\na,398.15,2,F\nA,423.15,3,F"
    legs = read(tmp_path, text, stresses={"temp": "arrhenius"}).samples
    assert [(leg.name, leg.parts) for leg in legs] == [("A temp=125", 2), ("A temp=150", 1)]


def test_parts_at_different_stresses_are_never_pooled_unasked(tmp_path):
    text = "Temp (K),cycles,status\n398,1,F\n398,2,F\n423,3,F\n423,4,F"
    assert [leg.name for leg in read(tmp_path, text).samples] == ["Temp (K)=398", "Temp (K)=423"]
    pooled = read(tmp_path, text, ignore=["temp"])
    assert [leg.parts for leg in pooled.samples] == [4]
    assert "not used: 'Temp (K)'" in pooled.description


FIVE_OF_SEVEN = [410, 560, 620, 730, 800]
LISTED = "".join(f"{life},F\n" for life in FIVE_OF_SEVEN) + "900,C\n900,C"


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("time,category\n" + LISTED, {}),
        ("Months,Censor\n" + LISTED, {}),
        ("gears,verdict\n" + LISTED, {}),
        ("C1,C2-T\nMiles,Cens\n" + LISTED, {}),
        ("Miles\tEvent\n" + LISTED.replace(",F", ".\tFailed").replace(",C", ".\tRight"), {}),
        ("\tMiles\t\tEvent\n" + LISTED.replace(",F", "\tF").replace(",C", "\t\tC"), {}),
        ("hours status\n" + LISTED.replace(",F", " 1").replace(",C", " 0"), {}),
        ("hours,status\n" + LISTED.replace(",F", ",0").replace(",C", ",1"), {}),
        ("hours,status\n" + LISTED.replace("F", "2").replace("C", "1"), {"failed": [2]}),
        ("T,E\n" + LISTED.replace("F", "1.0").replace("C", "0.0"), {}),
        ("life,how\n" + LISTED.replace("F", "crack"), {"status_column": "how", "failed": ["Crack"]}),
        ("cycles\n" + LISTED.replace(",F", "").replace(",C", "+"), {}),
        ("Failures,Right censored\n410,900\n560,900\n620,\n730,\n800,", {}),
        (LISTED, {"time_column": "1"}),
        ("a:b\n" + LISTED.replace(",", ":"), {"separator": ":", "header_row": 1}),
        ("time,status\n" + LISTED.replace(",", ":00:00,"), {}),
        ('"",time,status\n' + "".join(f"{n},{row}\n" for n, row in enumerate(LISTED.split(), 11)), {}),
        ("lot,time,status\nB,5,F\n" + "".join(f"A,{row}\n" for row in LISTED.split()), {"where": {"lot": "a"}}),
        (
            "Temp80,Cens80,Temp100,Cens100\n" + "".join(f"{row},7,F\n" for row in LISTED.split()) + "*,,9,C",
            {"time_column": "Temp80", "status_column": "Cens80", "ignore": ["*"]},
        ),
    ],
)
def test_the_headings_that_programs_write_read_alike(tmp_path, text, options):
    (sample,) = read(tmp_path, text, **options).samples
    assert rows(sample) == [[life, life, 1] for life in FIVE_OF_SEVEN] + [[900, INF, 2]]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "Number in State,Last Inspected,State F or S,State End Time,Subset ID 1\n"
            "2,0,F,250,\n5,250,F,500,\n9,500,F,750,\n6,750,F,1000,\n10,1000,S,1000,",
            (2.117, 925.0),
        ),
        (
            "Lower Upper Event Count\n250 250 Left 2\n250 500 Interval 5\n500 750 Interval 9\n750 1000 Interval 6\n"
            "1000 1000 Right 10",
            (2.117, 925.0),
        ),
        ("Start,End,Frequency\n*,300,3\n300,600,6\n600,900,8\n900,*,13", (1.951, 990.4)),
        ("Months,Censor\n" + LISTED, (3.576, 823.3)),
    ],
)
def test_minitab_and_weibull_plus_plus_tables_give_scipys_fit(tmp_path, text, expected):
    (group,) = fit_life(read(tmp_path, text)).groups
    assert (group.shape.value, group.scale.value) == pytest.approx(expected, rel=3e-4)


def test_parts_that_were_inspected_once_failed_at_any_time_before(tmp_path):
    expected = [[0, 4, 1], [0, 9, 5], [4, INF, 9], [9, INF, 15]]
    assert rows(read(tmp_path, "hours,inspected,failed\n4,10,1\n9,20,5").samples[0]) == expected
    assert rows(read(tmp_path, "hours,event,n\n4,left,1\n9,left,5\n4,right,9\n9,right,15").samples[0]) == expected


def test_a_qualification_summary_has_a_row_for_each_lot(tmp_path):
    text = "Temp (C),Duration (h),Sample Size,# Failed\n150,1000,77,0\n150,1000,77,1\n125,2000,45,0"
    assert [rows(leg) for leg in read(tmp_path, text).samples] == [[[0, 1000, 1], [1000, INF, 153]], [[2000, INF, 45]]]
    assert rows(read(tmp_path, "Cycles,Failed,Tested\n500,0,77\n1000,0,77").samples[0]) == [[1000, INF, 77]]


@pytest.mark.parametrize(("tally", "second"), [("new", 3), ("cumulative", 2)])
def test_the_tally_says_whether_failures_are_running_totals(tmp_path, tally, second):
    data = read(tmp_path, "days,fail\n100,1\n200,3", parts=10, tally=tally)
    assert rows(data.samples[0]) == [[0, 100, 1], [100, 200, second], [200, INF, 9 - second]]


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("Kilocycles\n1\n2", "kilocycles"),
        ("cycles (x1000)\n1\n2", "1000 cycles"),
        ("life,unit\n1,days\n2,d", "d"),
        ("Cycles (k)\n1\n2", "k cycles"),
        ("cycles_x1000\n1\n2", "1000 cycles"),
        ("Cycles (000s)\n1\n2", "1000 cycles"),
        ("Cycles (×10³)\n1\n2", "10³ cycles"),
        ("Cycles (x10^3)\n1\n2", "10^3 cycles"),
        ("Cycles (-40 C/100 C)\n1\n2", "cycles"),
        ("Time to F or S (h)\n1\n2", "h"),
    ],
)
def test_a_multiple_stays_in_the_unit(tmp_path, text, unit):
    assert read(tmp_path, text).unit == unit


def test_a_line_says_what_was_read(tmp_path):
    data = read(tmp_path, "SN,Hours,State,Qty,Notes\n1,5,F,2,x\n2,9,S,3,\nTotal,,,5,")
    assert data.description == (
        "Read lab.csv: time from 'Hours'; status ('F' for a failure) from 'State'; count from 'Qty'; "
        "not used: 'SN', 'Notes'; 5 parts, 2 failed, up to 9 h; rows left out: 1 of footnotes or totals."
    )


@pytest.mark.parametrize(
    ("text", "parts", "message"),
    [
        ("cycles,status\n5,F\n6,1", None, "row 3.*ambiguous"),
        ("cycles,status\n5,F\n6,", None, "row 3.*no status"),
        ("cycles,verdict\n5,X\n6,Y", None, "'verdict' is not understood"),
        ("cycles,status,alloy\n5,F,SAC\n6,F,SnPb", None, "'alloy' holds 'SAC', 'SnPb'.*'ignore'"),
        ("cycles,status,device\n5,F,a\n6,F,a\n7,F,b\n8,F,b", None, "'device' is not understood"),
        ("cycles,notes\n5,cracked\n6,still running", None, "'notes' is not understood"),
        ("start,time,status\n1,5,F\n2,6,F", None, "'start' is not understood"),
        ("start,end,failed\n0,1,0\n1,2,1", None, "'failed' is not understood"),
        ("last inspected,time,status\n,5,F", None, "row 2.*Write 0"),
        ("time,status\n1,0\n2,1\n3,0\n4,1\n5,0", None, "ambiguous.*'failed' option"),
        ("time,side\n1,left\n2,right", None, "'side' is not understood"),
        ("time,censored\n1,1\n2,1\n3,1\n9,0\n9,0", None, "all at the end of the test"),
        ("gears\n1\n2\nother gears\n3\n4\n5", None, "row 4"),
        ("time,status\n1,interval", None, "needs a start"),
        ("life,unit\n1,days\n2,hours", None, "in h, but"),
        ("alpha,beta\n1.5,2\n3,4", None, "'alpha', 'beta'.*'time_column'"),
        ("cycles,status\n5,F\n6+,F", None, "row 3.*not a unit"),
        ("cycles,status\n5,F\n0,F", None, "row 3.*time 0"),
        ("cycles,status\n5,F\n-6,F", None, "row 3.*from 0"),
        ("cycles,status\n5,F\n6,F", 88, "lists 2 parts, not 88"),
        ("start,end,how many\n1,2,5", None, "'how many' is not understood"),
        ("start,end,failures,sample size\n1,2,5,88", None, "lists 5 parts, not 88"),
        ("start,end,count\n3,2,1", None, "row 2.*before the start"),
        ("start,end,count\n1,2,0.5", None, "row 2.*count of parts"),
        ("start (h),end (min),count\n1,200,1", None, "in min, but"),
        ("start,end,count,group\n1,2,1,A\n2,3,1,", None, "row 3.*Name the group"),
        ("cycles,failures\n100,1\n200,3", 50, "running totals"),
        ("cycles,failed\n100,1\n200,0", 50, "running totals"),
        ("cycles,cumulative failures\n100,1\n200,3", None, "number of parts"),
        ("cycles,cumulative failures\n100,3\n200,1", 50, "row 3.*cannot fall"),
        ("cycles,cumulative failures\n100,3\n200,60", 50, "row 3.*more than the 50"),
        ("group,100 h,200 h\nA,0.1,0.2", 50, "% sign"),
        ("group,100 h,200 h\nA,10%,20", 50, "no % sign"),
        ("group,100 h,100 h\nA,1,2", 50, "must differ"),
        ("N,cycles\n1,100\n2,200\n3,300\n4,350\n5,400", None, "'N' runs 1, 2, 3.*'ignore'.*'count_column'"),
        ("cycles,passed,sample size\n500,77,77\n1000,77,77", None, "need a column 'cumulative failures'"),
        ("cycles,n_passed,sample size\n500,77,77\n1000,77,77", None, "'n_passed' seems to count the parts that"),
        ("1,2,3\n4,5,6", None, "no header"),
    ],
)
def test_what_is_ambiguous_or_impossible_names_the_row_and_the_cause(tmp_path, text, parts, message):
    with pytest.raises(InputError, match=f"lab.csv.*{message}"):
        read(tmp_path, text, parts=parts)


HEADERS = ["start,end,count", "cycles,status,n", "group,1 h,2 h", "time,cumulative,removed", "time,a,b", ",1,2"]
CELLS = st.sampled_from(["", "0", "1", "2", "7", "-1", "1e308", "5%", "F", "S", "1.5", "3 h", "inf", "x"])


@given(st.sampled_from(HEADERS), st.lists(st.lists(CELLS, max_size=3), max_size=4), st.sampled_from([None, 20]))
def test_any_table_gives_sound_samples_or_a_message(tmp_path_factory, header, body, parts):
    with contextlib.suppress(InputError):
        data = read(tmp_path_factory.getbasetemp(), "\n".join([header, *map(",".join, body)]), parts=parts)
        assert data.samples
        for sample in data.samples:
            assert (sample.end >= sample.start).all() and (sample.count > 0).all() and sample.parts <= (parts or INF)


@pytest.mark.parametrize("blank", ["", "NA", "-", "#N/A"])
@pytest.mark.parametrize(
    "heading", ["fail", "censored", "result", "failures", "start", "end", "life", "lot", "removed", "temp (C)", "x"]
)
def test_an_empty_column_competes_with_none(tmp_path, heading, blank):
    lives = ["310,1", "450,1", "520,1", "700,1", "700,0", "700,0"]
    (sample,) = read(tmp_path, "\n".join([f"{heading},time,status", *(f"{blank},{row}" for row in lives)])).samples
    assert (sample.parts, sample.failures, sample.longest) == (6, 4, 700)


def test_an_empty_status_without_a_rival_does_not_make_every_part_fail(tmp_path):
    with pytest.raises(InputError, match="row 2, column 'fail': 'NA' is no status"):
        read(tmp_path, "time,fail\n310,NA\n450,NA")


@pytest.mark.parametrize(
    "text", ['"time" "status"\n"1" 310 "F"\n"3" 700 "S"', "time,status\n'310,F\n'700,S", 'time,status\n="310",F\n700,S']
)
def test_row_names_and_a_spreadsheets_marks_change_no_life(tmp_path, text):
    assert rows(read(tmp_path, text).samples[0]) == [[310, 310, 1], [700, INF, 1]]


@pytest.mark.parametrize(("options", "parts"), [({"ignore": ["N"]}, 5), ({"count_column": "N"}, 15)])
def test_a_key_says_whether_a_column_numbers_the_parts_or_counts_them(tmp_path, options, parts):
    assert read(tmp_path, "N,cycles\n1,100\n2,200\n3,300\n4,350\n5,400", **options).samples[0].parts == parts


def test_a_name_is_one_group_however_it_is_encoded(tmp_path):
    samples = read(tmp_path, "lot,hours\nSüd,1\nSu\u0308d,2\n1.1,3\n1.10,4").samples
    assert [sample.parts for sample in samples] == [2, 1, 1]


def test_a_level_of_stress_is_one_group_however_it_is_typed(tmp_path):
    text = "temp (C),hours,status\n125,1,F\n125.0,2,F\n１２５,3,F\n" + "150,1,F\n" * 5
    assert [sample.parts for sample in read(tmp_path, text).samples] == [3, 5]
    with pytest.raises(InputError, match=r"row 3, column 'temp \(C\)': has no value"):
        read(tmp_path, text.replace("125.0", "#REF!"))


@pytest.mark.parametrize("heading", ["kcycles", "life (khrs)", "cycles (x1000)", "cycles*1000", "life (1000 cycles)"])
def test_a_stated_unit_must_agree_with_the_headings(tmp_path, heading):
    with pytest.raises(InputError, match="but the 'unit' option says cycles"):
        read(tmp_path, f"{heading},status\n1,F\n2,F", time_column="1", unit="cycles")


@pytest.mark.parametrize(
    ("text", "stated", "unit", "codes"),
    [
        ("life (x1000),status\n1,F", "cycles", "1000 cycles", []),
        ("life (x1000),status\n1,F", None, "1000 units", []),
        ("life (thousands),status,unit\n1,F,h", None, "thousand h", []),
        ("start (x1000),end (x1000)\n1,2", "cycles", "1000 cycles", []),
        ("life,status\n1,F", "1000 cycles", "1000 cycles", []),
        ("life (x1000),status\n1,F", "kcycles", "kilocycles", ["factor-overruled"]),
        ("life (wk),status\n1,F", "h", "h", ["unit-overruled"]),
        ("life (shocks),status\n1,F", "shocks", "shocks", []),
    ],
)
def test_nothing_that_a_heading_says_of_the_unit_is_lost_unsaid(tmp_path, text, stated, unit, codes):
    data = read(tmp_path, text, unit=stated)
    assert (data.unit, [warning.code.name for warning in data.warnings]) == (unit, codes)


@pytest.mark.parametrize("name", ["2 pass reflow", "pass_2", "good paste", "high reliability alloy"])
@pytest.mark.parametrize("counts", [(7, 10), (0, 0), (1, 1)])
def test_a_word_for_survivors_may_be_part_of_a_groups_name(tmp_path, name, counts):
    down = "cycles,{}\n1300,{}\n1600,{}"
    across = "group,1300 cycles,1600 cycles\n{},{},{}"
    for form in (down, across):
        (sample,) = read(tmp_path, form.format(name, *counts), parts=50).samples
        assert (sample.name, sample.parts, sample.failures) == (name, 50, counts[1])


@pytest.mark.parametrize(
    "line",
    [
        "lot A passed,50,50",
        "lot A passed,20,10",
        "lot A passed,10,",
        "passed,0,0",
        "cumulative passed,10,20",
        "total passed,2,10",
        "passed,27,28",
    ],
)
def test_survivors_are_not_read_as_failures(tmp_path, line):
    down = "cycles,{}\n1300,{}\n1600,{}".format(*line.split(","))
    for text in (down, f"group,1300 cycles,1600 cycles\n{line}"):
        with pytest.raises(InputError, match="seems to count the parts that have not failed"):
            read(tmp_path, text, parts=50)


@pytest.mark.parametrize(("row", "codes"), [("good lot,2,5", []), ("A passed,12,12", ["maybe-survivors"])])
def test_counts_that_grow_are_failures_and_level_ones_are_in_doubt(tmp_path, row, codes):
    data = read(tmp_path, f"group,500 cycles,1000 cycles\n{row}", parts=30)
    assert [warning.code.name for warning in data.warnings] == codes


def test_a_factor_in_only_one_heading_is_refused(tmp_path):
    with pytest.raises(InputError, match="the factors 1 and 1000"):
        read(tmp_path, "start (x1000),end (cycles)\n1,2000")
