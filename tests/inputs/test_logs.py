"""Each publisher's and logger's layout, filled with one made-up series: 20 + 8 sin(2 pi h / 24) C for three days."""

import datetime
import gzip
import re

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solderlife.inputs import InputError
from solderlife.inputs.history import read_temperature_history

HOURS = np.arange(72)
SERIES = (20 + 8 * np.sin(2 * np.pi * HOURS / 24)).round(1)


def log(head, row, start=(2024, 7, 13), foot="", values=SERIES):
    """`row` is a format of the time t, the row's number n, and the temperature as c, f and tenths."""
    lines = []
    for n, c in enumerate(values):
        t = datetime.datetime(*start) + datetime.timedelta(hours=n)
        fields = {"t": t, "n": n, "c": c, "f": round(32 + 1.8 * c, 2), "tenths": round(10 * c), "hour": t.hour + 1}
        lines.append(row.format(**fields, year={1: 1995, 2: 1988, 3: 2003}.get(t.month)))
    return "\n".join(filter(None, [head, *lines, foot]))


def read(folder, text, **options):
    (folder / "log.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
    return read_temperature_history(folder / "log.csv", **options)


PLAIN = "time,temperature (C)", "{t},{c}"
JANUARY_30 = (2001, 1, 30)
FEBRUARY_27 = (2001, 2, 27)
EPW_HEAD = "LOCATION,Town,-,XYZ,Own,0,50.0,5.0,1.0,10\nGROUND TEMPERATURES,0\nDATA PERIODS,1,1,Data,Sunday, 1/ 1,12/31"
EPW_ROW = "{year},{t.month},{t.day},{hour},60,A7A7?0,{c},5.0,70"
ISD = '"STATION","DATE","REPORT_TYPE","TMP","DEW"', '"1","{t:%FT%T}","FM-15","{tenths:+05},1","+0010,1"'
LCD = "STATION,DATE,DailyMaximumDryBulbTemperature,HourlyDryBulbTemperature,HourlyWetBulbTemperature,Sunrise"
KEYSIGHT = (
    "Name:,Data\nAcquisition Date:,7/13/2024 12:00:00 AM\nTotal Channels:,1\nChannel,Name,Function,Range,Resolution\n"
    "101,,Temp (Type K),None,C\nScan  Control:,Start Action:,Immediately\nScan,Time,101 <Board> (C),Alarm 101"
)
GRAPHTEC = (
    "Vendor,GRAPHTEC Corporation\nStart time,2024-07-13,00:00:00\nAMP settings\nCH,Signal name,Input,Temp range,Span\n"
    'CH1,"CH 1",TEMP,TC_K,70.0\nCH2,"CH 2",TEMP,TC_K,70.0\nData\nNumber,Date&Time,ms,CH1,CH2,CH3,Alarm1\n'
    "NO.,Time,ms,degC,degC,V,A1234567890"
)
FILES = {
    "TMY3": log(
        '1,"TOWN",AK,-9.0,55.3,-160.5,7\nDate (MM/DD/YYYY),Time (HH:MM),Dry-bulb (C),Dry-bulb source,'
        "Dry-bulb uncert (code),Dew-point (C),Wdir (degrees)",
        "{t:%m/%d}/{year},{hour:02}:00,{c},E,9,3.0,320",
        FEBRUARY_27,
    ),
    "TMY2": log(
        " 12345 TOWN  FL  -5 N 25 48 W  80 16     2",
        " 62{t:%m%d}{hour:02}" + "0" * 12 + "?0" + "0" * 44 + "{tenths:04}A7" + "0" * 69,
        (2001, 1, 1),
    ),
    "EPW": log(EPW_HEAD, EPW_ROW, JANUARY_30),
    "EPW from a spreadsheet": log(EPW_HEAD, EPW_ROW, FEBRUARY_27).replace(",", ";").replace(".", ","),
    "NSRDB": log(
        "Source,Location ID,Time Zone,Local Time Zone,Dew Point Units,Temperature Units,GHI Units,Version,Flag\n"
        "NSRDB,1,-7,-7,c,c,w/m2,3.2,x\nYear,Month,Day,Hour,Minute,Dew Point,GHI,Temperature,",
        "{year},{t.month},{t.day},{t.hour},30,1,0,{c},",
        JANUARY_30,
    ),
    "PVGIS": log(
        "Latitude (decimal degrees): 45.000\nmonth,year\n1,1995\n2,1988\ntime(UTC),T2m,RH,G(h),WS10m,SP",
        "{year}{t:%m%d:%H%M},{c},50,0.0,2.3,99573.0",
        JANUARY_30,
        "\nT2m: air (degree Celsius)\nWS10m: wind (0 = N, 90 = E)\n\nPVGIS (c) Somebody, 2001-2023",
    ),
    "PVWatts": log(
        '"PVWatts: Hourly PV Performance Data"\n"Lat (deg N):","39.7"\n"",""\n'
        '"Month","Day","Hour","Ambient Temperature (C)","Cell Temperature (C)","AC System Output (W)"',
        '"{t.month}","{t.day}","{t.hour}","{c}","{f}","0"',
        FEBRUARY_27,
    ),
    "MIDC": log(
        "DATE (MM/DD/YYYY),MST,Temperature @ 2m [deg C]", "{t.month}/{t.day}/{t.year},{t:%H:%M},{c}", (2019, 1, 1)
    ),
    "MIDC raw": log(",Year,DOY,MST,Air Temperature [deg C],Zenith Angle [degrees]", "0,{t:%Y,%j},{t.hour}00,{c},90"),
    "NASA POWER": log(
        "-BEGIN HEADER-\nT2M  Temperature (C)\n-END HEADER-\nYEAR,MO,DY,HR,T2M,PS", "{t:%Y,%m,%d,%H},{c},98"
    ),
    "ISD": log(ISD[0], ISD[1] + '\n"1","{t:%FT%T}","FM-12","+0300,1","+0010,1"'),
    "ISD-Lite": gzip.compress(log("", "{t:%Y %m %d %H} {tenths:5}    10 10132   250    31     4 -9999 -9999").encode()),
    "ISD in full": log("", "012372259003927{t:%Y%m%d%H%M}4+32898-097019" + "9" * 46 + "{tenths:+05}1+00101ADDA,1"),
    "LCD in C": log(LCD, "USW00000001,{t:%FT%T},,{c},9,"),
    "LCD in F": log(LCD, "72259003927,{t:%FT%T},,{f},9,"),
    "DWD": log("STATIONS_ID;MESS_DATUM;QN_9;TT_TU;RF_TU;eor", "  44;{t:%Y%m%d%H};  3;  {c};  80.0;eor"),
    "Campbell": log(
        '"TOA5","Site","CR300","1","x","y","2","Hourly"\n"TIMESTAMP","RECORD","BattV_Min","AirT_Avg"\n'
        '"TS","RN","Volts","Deg C"\n"","","Min","Avg"',
        '"{t}",{n},12.5,{c}',
    ),
    "HOBOware": log(
        '"Plot Title: 1"\n"#","Date Time, GMT-07:00","Temp, °F (LGR S/N: 1, LBL: wet wall)","Stopped (S/N: 1)"',
        "{n},{t:%m/%d/%y %I:%M:%S %p},{f},",
        (2023, 11, 3),
    ),
    "HOBO with semicolons": log(
        '"Date Time, GMT+00:00";"Temp, °C (S/N: 1, probe: 1)";"RH, % (S/N: 1, probe: 1)"', "{t:%d.%m.%Y %T};{c};50.0"
    ),
    "HOBOconnect": log(
        "#,Date-Time (EST/EDT),Ch: 1 - Temperature   (°C),Dew Point   (°C)", "{n},{t:%m/%d/%Y %T},{c},3"
    ),
    "Keysight 34970A": log(KEYSIGHT, "{n},{t:%m/%d/%Y %T}:250,{c},0").encode("utf-16"),
    "Keysight DAQ970A": log("Scan Sweep Time (Sec),Scan Number,102 (°C)- T_in,117 (Vdc)- u", "{t}.610,{n},{c},2.5"),
    "Graphtec": log(GRAPHTEC, "{n},{t:%Y/%m/%d %T},000,+ {c}, BURNOUT,+1.0,LLLL"),
    "a clock without zeros": log(PLAIN[0], "{t.year}/{t.month}/{t.day} {t.hour}:0:0,{c}"),
    "Graphtec in Japanese": log("番号,日付 時間,ms,CH1\nNO.,Time,ms,ﾟC", "{n},{t:%Y/%m/%d %T},0,{c}"),
    "iButton": log("Is Mission Active?  true\n\nDate/Time,Unit,Value", "{t:%m/%d/%y %I:%M:%S %p},F,{f}"),
    "year first with dots": log(PLAIN[0], "{t:%y.%m.%d %T},{c}", (2024, 3, 5)),
    "day first with dots": log(PLAIN[0], "{t:%d.%m.%y %T},{c}", (2024, 3, 5)),
    "a date, an hour and elapsed time": log("Date,Hour,Temp (C),Elapsed (h)", "{t:%F},{t.hour},{c},{n}"),
    "a stamp and elapsed time": log("Elapsed (h),Date,Temp (C)", "{n},{t},{c}"),
    "times past midnight": log(PLAIN[0], "{t:%T},{c}"),
    "times past midnight, newest first": "\n".join([PLAIN[0], *log("", "{t:%T},{c}").split("\n")[::-1]]),
    "a minimum that is no minute": log("Date,Hour,Temp (C),Min,Max", "{t:%F,%H},{c},{n},99"),
    "a channel named C": log("time,Temp °F zone C", "{t},{f}"),
    "a thermocouple of type K": log("time,Temp °C (K)", "{t},{c}"),
    "a serial number that is no factor": log("time,Temp 28FF1E3A (C)", "{t},{c}"),
    "tenths beside a column of units": log("time,unit,Temp tenths", "{t},C,{tenths}"),
    "R under a fence": log("```\ndate,temp (C)", "{n},{t},{c}", foot="```"),
    "commas in headings": log("Time, h;Temp, C", "{n}_0;{c}").replace(".", ",").replace("_", ","),
    "half a last line": log(*PLAIN, foot="2024-07-16 0"),
    "half a last line of numbers": log("time (h),temperature (C)", "{n},{c}", foot="7") + "e",
    "events": log(*PLAIN).replace("\n2024-07-14 0", "\nLogger restarted\nDoor,open\n2024-07-14 0", 1),
    "events between numbers": log("Year,Month,Day,Hour,Temp (C)", "{t:%Y,%m,%d,%H},{c}").replace(
        "\n2024,07,14,05", "\nBattery low,,,,\n2024,07,14,05"
    ),
    "an event in the first row": log("Date,Time,Temp (C)\nStarted,,", "{t:%F,%T},{c}"),
    "the date once a day": re.sub(r"(?m)^[\d-]+(?=,(?!00))", "", log("Date,Time,Temp (C)", "{t:%F,%T},{c}")),
    "apostrophes": log("'time,'temperature (C)", "'{t},'{c}"),
    "single quotes": log("'time (h)';'temperature (C)'", "'{n}';'{c}'"),
    "formulas": log("time (h),temperature (C)", '="{n}",="{c}"'),
    "quoted formulas": log(PLAIN[0], '"=""{t}""","=""{c}"""'),
    "marks of direction": log(PLAIN[0], "\u200e{t:%d/\u200e%m/\u200e%Y \u200f%H:%M},\u202a{c}\u202c"),
    "a bare degree sign": log(PLAIN[0], "{t},{c}°"),
    "R's write.table": log('"time (h)" "temp (C)"', '"{hour}{n}" {n} {c}'),
    "R without quotes": log("date\ttemp_C\trh", "{n}\t{t}\t{c}\t40"),
    "R under a title": log('Site 5\nSerial,12\n"date","temp (C)"', '"r{n}","{t}",{c}'),
    "quotes in quotes": log(PLAIN[0], '{t},"""{c}"""'),
    "a database's stamp": log(PLAIN[0], "{t:%d-%b-%y %I.%M.%S %p},{c}"),
    "R's write.csv": log('"","time","temp (C)"', '"{n}",{t},{c}'),
    "a timedelta": "time,temp (C)\n" + "\n".join(f"{n // 24} days {n % 24:02}:00:00,{c}" for n, c in enumerate(SERIES)),
}


@pytest.mark.parametrize("name", FILES)
def test_every_layout_gives_the_series_that_was_written(tmp_path, name):
    found = read(tmp_path, FILES[name])
    assert found.time == pytest.approx(3600 * HOURS)
    assert found.temperature == pytest.approx(SERIES)
    assert not found.warnings


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (
            log("entity_id,state,last_changed", "sensor.a,{f},{t:%FT%T}.000Z"),
            {"temperature_column": "state", "temperature_unit": "F"},
        ),
        (log("Year,Month,Day,Hour,Temp (C)", "{t:%Y,%m,%d,%H},{c}"), {"time_column": "Hour"}),
        (log("Month,Day,Hour,Temp (C)", "{t:%m,%d},{n},{c}"), {"time_column": "Hour"}),
        (log("Date,Local,UTC,Temp (C)", "{t:%F,%T},00:00,{c}"), {"time_column": "Date + Local"}),
        (log("time,Temp x10 (C)", "{t},{tenths}"), {"temperature_unit": "0.1 C"}),
        (log("", "{t},5,{tenths}"), {"temperature_column": "3", "temperature_unit": "0.1 C"}),
        (
            log("a!b", "{n}!{c}"),
            {"separator": "!", "header_row": 1, "time_step": "1 h", "temperature_column": "b", "temperature_unit": "C"},
        ),
        (log("time,sensor,temp (C)", "{t},air,{c}\n{t},board,{f}"), {"where": {"Sensor": "AIR"}}),
        (log("time,sensor,temp (C)", "{t},s{t.day},{c}"), {"where": {"sensor": "*"}}),
        ("\n".join(np.array(log(*PLAIN).split("\n"))[np.r_[0, 30:73, 1:35]]), {"clock": "sorted"}),
    ],
)
def test_a_key_overrides_each_guess(tmp_path, text, options):
    found = read(tmp_path, text, **options)
    assert found.time == pytest.approx(3600 * HOURS)
    assert found.temperature == pytest.approx(SERIES)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (log("time,sensor,temp (C)", "{t},air,{c}\n{t:%F %H:%M}:03,board,{f}"), "'air', 'board'.*where = "),
        (log("time,what,temp (C)", "{t},air,{c}\n{t:%F %H:%M}:03,board,{f}"), "'what' names several series"),
        (log("time,n,temp (C)", "{t},1,{c}\n{t},2,{c}"), "'n' names several series"),
        (log("Plot,Date,Temp (C)", "A,{t},{c}") + "\n" + log("", "B,{t},{f}"), "'Plot' names several series"),
        (log("time (min),Temperature Setpoint (C),Air,Product", "{n},{c},1,2"), "set point.*'Air', 'Product'"),
        (log("entity_id,state,last_changed", "a,{c},{t}"), "'entity_id', 'state', 'last_changed'.*temperature_column"),
        (log("time,Source temp,Ambient (C)", "{t},{c},1"), "could each be the temperature"),
        (log("time,Zone 1 (C),Ambient (C)", "{t},{c},1"), "could each be the temperature"),
        (log("Date,Elapsed,Temp (C)", "{t:%F},0:{n:02}:00,{c}", values=SERIES[:50]), "disagree"),
        (log(*PLAIN, values=np.where(HOURS == 0, 85, SERIES)), "row 2.*'spikes' option"),
        (log("a,Temp (C)", "{n},{c}"), "'a', 'Temp \\(C\\)'.*time_column"),
        (log("Date,Elapsed (min),Temp (C)", "{t},{n},{c}"), "disagree"),
        (log("time,Temp x10 (C)", "{t},{tenths}"), "factor of 10.*_unit"),
        (log("time,temp_x10_C", "{t},{tenths}"), "factor of 10.*_unit"),
        (log("Date,Time,Temp (C)", "2025-03-13,{t:%H}:00.5,{c}", values=SERIES[:20]), "row 2.*lost its hours"),
        (log("time,Temp", '{t},"{tenths:+05},1"'), "tenths"),
        (log(LCD, "USW00000001,{t:%FT%T},,{c:.0f},9,"), "several units"),
        (log(PLAIN[0], "{t:%d/%m/%Y} 12:00,{c}", (2024, 3, 5), values=SERIES[:30]), "date_order"),
        ("date,temp (C)\n06.02.2025,1\n06.03.2025,9\n06.04.2025,1", "row 3.*date_order"),
        (log(PLAIN[0], "{t:%Y-%d-%m %H:%M},{c}", (2025, 6, 2)), "row 26.*day and month were swapped"),
        (log("Year,Month,Day,Hour,Temp (C)", "{t:%Y,%d,%m,%H},{c}", (2025, 6, 2)), "row 26.*swapped"),
        (log("Date (DD/MM/YYYY),Temp (C)", "{t:%m/%d/%Y %R},{c}", (2025, 6, 2)), "row 26.*swapped.*date_order"),
        (log(PLAIN[0], "{t:%m/%d %R},{c}"), "row 2.*'07/13 00:00' is not a date"),
        (log(*PLAIN).replace("2024-07-14", "Sunday"), "row 26.*'Sunday 00:00:00' is not a date"),
        (log(*PLAIN) + "\n" + log("time,temperature (F)", "{t},{f}", (2024, 7, 16)), "row 74: has other headings"),
        ("time (min),temp (C)\n0,25\n1O,125\n25,125\n40,25", "row 3.*'1O' is not a date or time"),
        ("time (min),temp (C)\n0,25\n10,125\n25,125\n4O,25", "row 5.*'4O' is not a date or time"),
        (log("time (s),temp (C)", "{hour}{n},{c},40"), "row 2: has 3 cells"),
        (log("Elapsed (h),Date,Temp (C)", "{n},{t},{c},40"), "row 2: has 4 cells"),
        (log(PLAIN[0], "{t},{c}").replace(".", ","), "row 2: has 3 cells"),
        (log(*PLAIN, values=np.where(HOURS == 30, 85, SERIES)), "row 32.*'spikes' option"),
    ],
)
def test_where_two_readings_remain_the_message_names_the_key(tmp_path, text, message):
    with pytest.raises(InputError, match=f"log.csv.*{message}"):
        read(tmp_path, text)


@pytest.mark.parametrize(
    "code",
    ["-99.9", "99.9", "-127.00", "-9999", "-7999", "9.9E+37", "-888.88", "unavailable", "+++++++", "NAN", "#DIV/0!"],
)
@pytest.mark.parametrize("rows", [[30], [0], [30, 31, 32, 71]])
def test_an_error_code_is_left_out_and_its_row_named(tmp_path, code, rows):
    lines = log(*PLAIN).split("\n")
    for row in rows:
        lines[row + 1] = f"{lines[row + 1].split(',')[0]},{code}"
    found = read(tmp_path, "\n".join(lines))
    assert found.temperature == pytest.approx(np.delete(SERIES, rows))
    assert f"row {rows[0] + 2}" in found.warnings[0]
    assert f"rows left out: {len(rows)} " in found.description


@pytest.mark.parametrize(
    "stamp",
    [
        "40s after power-up",
        "",
        "--:--",
        "0000-00-00 00:00:00",
        "2165/165/165 165:165:85",
        "1970-01-01 00:00:40",
        "0:00:40",
    ],
)
@pytest.mark.parametrize("rows", [[0], [0, 1, 2, 3, 4, 5, 6, 7, 8], [30], [71]])
def test_a_reading_without_a_time_is_left_out_and_its_row_named(tmp_path, stamp, rows):
    lines = log(*PLAIN).split("\n")
    for row in rows:
        lines[row + 1] = f"{stamp},-30"
    found = read(tmp_path, "\n".join(lines))
    assert found.temperature == pytest.approx(np.delete(SERIES, rows))
    assert np.diff(found.time) == pytest.approx(3600 * np.diff(np.delete(HOURS, rows)))
    assert [(notice.values["row"], notice.values["count"]) for notice in found.warnings] == [(rows[0] + 2, len(rows))]


def test_a_remark_with_commas_in_it_is_left_out_aloud(tmp_path):
    found = read(tmp_path, log(*PLAIN).replace("\n2024-07-14 0", "\nDoor open, then shut, twice\n2024-07-14 0", 1))
    assert found.temperature == pytest.approx(SERIES) and found.warnings[0].values["row"] == 26


def test_statistics_under_a_log_are_no_samples(tmp_path):
    found = read(tmp_path, log("time (h),temp (C)", "{n},{c}", foot="Max,28\nMin,12\nStd dev,5.7"))
    assert found.temperature == pytest.approx(SERIES) and found.warnings[0].values["cell"] == "Max"


@pytest.mark.parametrize(("minus", "warned"), [(r"'-\1", 0), (r"- \1", 0), (r"−\1", 0), (r"(\1)", 1), (r"\1-", 1)])
def test_marks_around_a_number_keep_its_sign(tmp_path, minus, warned):
    cold = (SERIES - 20).round(1)
    found = read(tmp_path, re.sub(r"(?<=,)-([\d.]+)", minus, log(*PLAIN, values=cold)))
    assert found.temperature == pytest.approx(cold) and len(found.warnings) == warned


def test_a_real_excursion_survives_unless_the_user_drops_it(tmp_path):
    values = np.where(HOURS == 30, 91.3, SERIES)
    kept = read(tmp_path, log(*PLAIN, values=values))
    assert kept.temperature == pytest.approx(values) and "row 32" in kept.warnings[0]
    for options in ({"spikes": "drop"}, {"no_reading": [91.3]}):
        assert read(tmp_path, log(*PLAIN, values=values), **options).temperature.max() == 28
    assert (
        read(tmp_path, log(*PLAIN, values=np.where(HOURS == 30, 99.9, SERIES)), spikes="keep").temperature.max() == 99.9
    )


def test_a_run_of_zeros_is_kept_with_a_warning(tmp_path):
    found = read(tmp_path, log(*PLAIN, values=np.where((HOURS > 29) & (HOURS < 33), 0, SERIES)))
    assert found.temperature.min() == 0 and "row 32" in found.warnings[0]


def test_a_second_sensor_is_noticed_late_in_a_long_log(tmp_path):
    rows = [f"{n},{'b,45' if n > 11_000 and n % 2 else 'a,20'}" for n in range(12_000)]
    with pytest.raises(InputError, match="'which' names several series"):
        read(tmp_path, "\n".join(["time (s),which,temp (C)", *rows]))


@pytest.mark.parametrize("heading", ["Temp F1", "Temp Type K", "K-type temp", "temp_type_k"])
def test_a_channels_name_is_no_unit(tmp_path, heading):
    assert read(tmp_path, log(f"time,{heading}", PLAIN[1])).temperature == pytest.approx(SERIES)


def test_a_block_of_settings_is_passed_over_aloud(tmp_path):
    found = read(tmp_path, log("Time base,Temperature logger\nSerial,12\nRate,60\nDate,Time,Temp (C)", "{t:%F,%T},{c}"))
    assert len(found.time) == 72 and "headings in row 4" in found.description and "Time base" in found.warnings[0]


def test_a_ramp_may_pass_through_an_error_codes_value(tmp_path):
    values = [25] * 30 + [60, 99.9, 125, 125, 99.9, 60] + [25] * 30
    assert read(tmp_path, log(*PLAIN, values=values)).temperature == pytest.approx(values)


def test_whole_numbers_in_the_first_version_of_lcd_are_fahrenheit(tmp_path):
    found = read(tmp_path, log(LCD, "72259003927,{t:%FT%T},,{c:.0f},9,", values=[32, 41] * 12))
    assert found.temperature == pytest.approx([0, 5] * 12)


def test_noaas_suspect_and_missing_values_are_left_out(tmp_path):
    text = log(*ISD).replace("+0280,1", "+0280,3", 1).replace("+0120,1", "+9999,9", 1)
    assert read(tmp_path, text).temperature == pytest.approx(np.delete(SERIES, [6, 18]))


DAYS = [(datetime.date(2024, 7, 1) + datetime.timedelta(n), 50 + 9 * (n % 2), 77 + 9 * (n % 3)) for n in range(31)]


def tenths(fahrenheit):
    return round((fahrenheit - 32) / 0.18)


@pytest.mark.parametrize(
    "text",
    [
        "STATION,NAME,DATE,PRCP,TAVG,TMAX,TMIN\n" + "".join(f'US1,"A, B",{d},0.25,,{hi},{lo}\n' for d, lo, hi in DAYS),
        "STATION,DATE,TMAX,TMAX_ATTRIBUTES,TMIN\n"
        + "".join(f'US1,{d},{tenths(hi):5},",,W",{tenths(lo)}\n' for d, lo, hi in DAYS),
        "".join(
            f"USW00000001,{d:%Y%m%d},{e},{tenths(x)},,,W,\n"
            for d, *ends in DAYS
            for e, x in zip(("TMIN", "TMAX"), ends, strict=True)
        ),
        "\n".join(
            f"USW00000001202407{e}" + "".join(f"{tenths(day[i]):5}  W" for day in DAYS)
            for e, i in (("TMAX", 2), ("TMIN", 1))
        ),
        "STATION,DATE,TEMP,MAX,MAX_ATTRIBUTES,MIN,FRSHTT\n"
        + "".join(f"1,{d},60.1,{hi}.0,*,{lo}.0,0\n" for d, lo, hi in DAYS),
        "Date,Mean Temp (°F),Max Temp (°F),Min Temp (°F)\n" + "".join(f"{d},60,{hi},{lo}\n" for d, lo, hi in DAYS),
        "Date,Min (F),Max (F)\n" + "".join(f"{d},{lo},{hi}\n" for d, lo, hi in DAYS),
    ],
    ids=["standard units", "tenths", "by station", "dly", "GSOD", "any", "bare"],
)
def test_daily_minima_and_maxima_make_a_cycle_a_day(tmp_path, text):
    found = read(tmp_path, text)
    assert found.temperature == pytest.approx([(x - 32) / 1.8 for _, *ends in DAYS for x in ends])
    assert found.time[:3].tolist() == [0, 9 * 3600, 86400]
    assert found.peaks_known and not found.warnings


def test_daily_means_get_a_warning_that_they_lack_the_daily_cycle(tmp_path):
    assert "daily cycle" in read(tmp_path, "date,temp (F)\n" + "".join(f"{d},{lo}\n" for d, lo, _ in DAYS)).warnings[0]


def test_a_workbooks_elapsed_time_runs_past_24_hours(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Time", "Temp (C)"])
    for half_days in range(130):
        book.active.append([half_days / 2, half_days % 2])
        book.active.cell(half_days + 2, 1).number_format = "h:mm:ss"
    book.save(tmp_path / "log.xlsx")
    assert read_temperature_history(tmp_path / "log.xlsx").time.tolist() == list(range(0, 130 * 43200, 43200))


@given(
    st.dates(datetime.date(2000, 1, 1), datetime.date(2031, 1, 1)),
    st.sampled_from(["%y.%m.%d", "%d.%m.%y", "%m.%d.%Y", "%m/%d/%y", "%d/%m/%Y", "%y-%m-%d", "%y-%b-%d", "%b %d %Y"]),
    st.sampled_from(["{} %H:%M", "%H:%M {}", "%I:%M:%S %p {}", "%H:%M UTC {}", "%H:%M:%S on {}", "[{} %Hh%M]"]),
)
def test_a_steady_clock_settles_the_date_order(tmp_path_factory, day, date, stamp):
    text = log(PLAIN[0], f"{{t:{stamp.format(date)}}},{{c}}", day.timetuple()[:3])
    assert read(tmp_path_factory.getbasetemp(), text).time == pytest.approx(3600 * HOURS)


@given(st.sampled_from([60, 600, 3600, 4 * 3600]), st.integers(0, 86399), st.integers(6, 99), st.sampled_from([1, -1]))
def test_a_clock_without_dates_keeps_its_step_through_midnight_either_way(tmp_path_factory, step, start, count, way):
    first = datetime.datetime(2025, 1, 1) + datetime.timedelta(seconds=start)
    rows = [f"{first + datetime.timedelta(seconds=n * step):%T},{n}" for n in range(count)]
    found = read(tmp_path_factory.getbasetemp(), "\n".join([PLAIN[0], *rows[::way]]))
    assert (found.time.tolist(), found.temperature.tolist()) == ([n * step for n in range(count)], [*range(count)])


def test_a_line_says_what_was_read(tmp_path):
    text = log("Date,Site,Temp (F)", "{t:%d/%m/%Y %H:%M},A,{f}\n{t:%d/%m/%Y %H:%M},B,0", (2024, 3, 5))
    assert read(tmp_path, text.replace("A,82.4", "A,", 1), where={"site": "A"}).description == (
        "Read log.csv: time from 'Date' (dates as dmy); temperature from 'Temp (F)' in F; 71 samples over 2.96 days, "
        "12 to 28 C; rows left out: 72 where 'Site' is not 'A', 1 without a reading."
    )


@pytest.mark.parametrize(
    ("head", "options", "codes"),
    [
        ("time (h x1000),Temp (C)", {"time_unit": "h"}, ["factor-overruled"]),
        ("time (ks),Temp (C)", {"time_unit": "s"}, ["unit-overruled"]),
        ("time (h),Temp x10 (C)", {"temperature_unit": "C"}, ["factor-overruled"]),
        ("time (h),Temp x100 (C)", {"temperature_unit": "0.1 C"}, ["factor-overruled"]),
        ("time (h),Temp (C)", {"temperature_unit": "0.1 C"}, ["unit-overruled"]),
        ("time (h),Temp x10 (C)", {"temperature_unit": "0.1 C"}, []),
        ("time (h),Temp (0.1 C)", {"temperature_unit": "0.1 C"}, []),
        ("time (h),Temp (Type K)", {"time_unit": "hours", "temperature_unit": "C"}, []),
    ],
)
def test_a_key_does_not_overrule_a_heading_unsaid(tmp_path, head, options, codes):
    assert [warning.code.name for warning in read(tmp_path, log(head, "{n},{c}"), **options).warnings] == codes


@pytest.mark.parametrize(
    ("head", "row", "message"),
    [
        ("time,Temp x10 (F)", "{t},{f}", "is not in 'C'"),
        ("time,temp,unit", "{t},{f},°F", "in 'F', and not in 'C'"),
        ("time,temp,unit", "{t},{f},deg. F", "in 'F', and not in 'C'"),
        ("time,temp,unit", "{t},{f},degree_Fahrenheit", "in 'fahrenheit', and not in 'C'"),
        ("time,tmpf", "{t},{f}", "in 'F', and not in 'C'"),
        ("time (1/10 s),temp", "{n},{c}", "not a unit of time"),
    ],
)
def test_another_unit_than_the_files_is_refused(tmp_path, head, row, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, log(head, row), temperature_unit="C")


def test_a_zone_in_brackets_is_no_unit(tmp_path):
    assert read(tmp_path, "Timestamp(UTC),Temp (C)\n1736726400,1\n1736730000,9").time == pytest.approx([0, 3600])
    serial = "Timestamp(UTC),Temp (C)\n45670,1\n45670.5,9"
    with pytest.raises(InputError, match="row 2.*has no unit.*'time_unit'"):
        read(tmp_path, serial)
    found = read(tmp_path, serial, time_unit="d")
    assert (found.time.tolist(), found.warnings) == ([0, 43200], ())


@pytest.mark.parametrize("heading", ["temp (F)", "temp"])
def test_a_unit_that_is_a_device_says_nothing_of_the_scale(tmp_path, heading):
    rows = [f"{hour},{50 + 9 * (hour % 2)},Line C" for hour in range(12)]
    found = read(tmp_path, "\n".join([f"time (h),{heading},unit", *rows]), temperature_unit="F")
    assert sorted(set(found.temperature.round(6))) == [10, 15]
