import io
import zipfile

import numpy as np
import pandas as pd
import pytest

from isc_core import InputError, calibrate
from isc_core.detectors.read.names import guess_role
from isc_core.detectors.read.tables import NEEDED
from isc_core.spreadsheet import to_csv
from tests.expecting import refused

TIMES = pd.date_range("2024-03-08", periods=24 * 7, freq="h")
DENSITY = np.random.default_rng(0).uniform(2, 90, len(TIMES))
SPEED = (8 + 62 / (1 + np.exp((DENSITY - 47) / 12.5))).round(1)
TABLE = pd.DataFrame(
    {"Timestamp": TIMES, "Flow (veh/h)": (2 * DENSITY * SPEED).round(), "Speed (mph)": SPEED}
)
CLEAN = TABLE.to_csv(index=False)


def essence(content, **options):
    found = calibrate(
        content.encode() if isinstance(content, str) else content, **{"lanes": 2} | options
    )
    return [
        found.rows_used,
        found.mean_flow,
        found.mean_speed,
        *found.speed_curve.values.values(),
        *found.profiles["weekday"],
        *found.profiles["weekend"],
    ]


def dated(spelling, **options):
    return TABLE.to_csv(index=False, date_format=spelling, **options)


def workbook(table):
    content = io.BytesIO()
    with pd.ExcelWriter(content) as writer:
        pd.DataFrame([["Report", "Site 7"], ["Year", 2024]]).to_excel(
            writer, sheet_name="Notes", header=False, index=False
        )
        table.to_excel(writer, index=False, startrow=2, startcol=1)
    return content.getvalue()


def with_times(**columns):
    return pd.concat([pd.DataFrame(columns), TABLE.iloc[:, 1:]], axis=1)


FLOW = TABLE["Flow (veh/h)"]
SAME_TABLE = {
    **{
        encoding: ("Détecteur 4\n" + CLEAN).encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")
    },
    "semicolons and decimal commas": dated("%d.%m.%Y %H:%M", sep=";", decimal=","),
    "quoted decimal commas": dated(None, decimal=","),
    "tabs": dated(None, sep="\t"),
    "spaces": CLEAN.replace(",", "   "),
    "title, blank rows and a footer": "Report,2024\n\n"
    + CLEAN.replace("\n2024-03-09 00", "\n,,\n\n2024-03-09 00")
    + "Total,99999,\n",
    "sep hint and old Mac line ends": ("sep=;\n" + CLEAN.replace(",", ";")).replace("\n", "\r"),
    "upper case": CLEAN.upper(),
    "a row of units": CLEAN.replace("Flow (veh/h),Speed (mph)", "Flow,Speed\n,veh/h,mph"),
    "thousands": TABLE.assign(**{"Flow (veh/h)": FLOW.map("{:,.0f}".format)}).to_csv(index=False),
    **{
        spelling: dated(spelling)
        for spelling in (
            "%m/%d/%Y %I:%M %p",
            "%d/%m/%y %H:%M",
            "%Y-%m-%dT%H:%M:%S-08:00",
            "%d-%b-%Y %H:%M",
            "%A, %B %d, %Y %H:%M",
            "%Y%m%d%H%M",
        )
    },
    "midnight left out": CLEAN.replace(" 00:00:00", ""),
    "date and hour apart": with_times(Date=TIMES.date, Hour=TIMES.hour).to_csv(index=False),
    "year, month and day apart": with_times(
        Year=TIMES.year, Month=TIMES.month, Day=TIMES.day, Time=TIMES.strftime("%H%M")
    ).to_csv(index=False),
    "serial numbers": with_times(
        Date=(TIMES - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1)
    ).to_csv(index=False),
    "Unix time": with_times(Time=(TIMES - pd.Timestamp(0)).total_seconds().astype(int)).to_csv(
        index=False
    ),
    "km/h, flow per lane": pd.DataFrame(
        {"when": TIMES, "vphpl": FLOW / 2, "AvgSpeedKmh": SPEED * 1.609344}
    ).to_csv(index=False),
    "lanes side by side": pd.DataFrame(
        {
            "Time": TIMES,
            **{
                f"Lane {n} {name}": values
                for n in (1, 2)
                for name, values in (("Volume", FLOW / 2), ("Speed (mph)", SPEED))
            },
        }
    ).to_csv(index=False),
    "a row a lane": pd.concat(
        [TABLE.assign(Lane=n, **{"Flow (veh/h)": FLOW / 2}) for n in (1, 2)]
    ).to_csv(index=False),
    "repeated rows, newest first": pd.concat([TABLE, TABLE[:50]])[::-1].to_csv(index=False),
    "beside a speed limit": TABLE.assign(posted_speed_mph=65)
    .iloc[:, [0, 3, 1, 2]]
    .to_csv(index=False),
    "with error codes": CLEAN
    + "".join(f"2024-04-01 {hour:02}:00:00,255,255\n" for hour in range(20)),
    "workbook": workbook(TABLE),
    "workbook, date and time apart": workbook(with_times(Date=TIMES.date, Time=TIMES.time)),
}


@pytest.mark.parametrize("saved", SAME_TABLE)
def test_the_same_table_saved_another_way_reads_the_same(saved):
    assert essence(SAME_TABLE[saved]) == pytest.approx(essence(CLEAN), rel=1e-4)


def test_the_clean_table_reads_rightly():
    assert essence(CLEAN)[:7] == pytest.approx(
        [168, FLOW.mean(), SPEED.mean(), 70, 8, 22, 72], rel=2e-3
    )


@pytest.mark.parametrize(
    ("content", "asked", "answer"),
    [
        (CLEAN.replace(" (mph)", ""), "--units us|metric", {"units": "us"}),
        (
            dated("%d/%m/%Y %H:%M").replace("13/03", "06/03").replace("14/03", "07/03"),
            "--dates",
            {"dates": "day-first"},
        ),
        (
            pd.concat([TABLE.assign(Station="A"), TABLE[:9].assign(Station="B")]).to_csv(
                index=False
            ),
            "--station A|B",
            {"station": "A"},
        ),
        (CLEAN.partition("\n")[2], "--columns", {"columns": ["date", "flow", "speed:mph"]}),
        (
            TABLE.assign(**{"Speed (mph)": 120 / SPEED})
            .to_csv(index=False)
            .replace("Speed (mph)", "Travel time"),
            "--length",
            {"length": 2},
        ),
        (
            TABLE.set_axis(["Time", "SB Flow (veh/h)", "SB Speed (mph)"], axis=1)
            .assign(**{"NB Flow": 7})
            .to_csv(index=False),
            "--station SB|NB",
            {"station": "SB"},
        ),
        (
            "".join(
                f"{time:%m/%d/%Y %H:%M:%S},{station},4,880,N,ML,.5,20,100,{flow},.05,{speed}\n"
                for time, flow, speed in TABLE.itertuples(index=False)
                for station in (400001, 400002)
            ),
            "--station 400001|400002",
            {"station": "400002"},
        ),
    ],
    ids=["units", "dates", "station", "columns", "length", "direction", "PeMS station file"],
)
def test_what_the_file_does_not_settle_is_asked(content, asked, answer):
    with pytest.raises(InputError) as question:
        essence(content)
    assert asked in str(question.value)
    assert essence(content, **answer) == pytest.approx(essence(CLEAN), rel=1e-4)


@pytest.mark.parametrize(
    "content", ["Export\nvph,mph\n900,60.5\n700,61.5\n", "vph mph\n900 60,5\n700 61,5\n"]
)
def test_a_comma_between_digits_may_be_a_separator_or_a_decimal_mark(content):
    found = calibrate(content.encode())
    assert (found.mean_flow, found.mean_speed) == (800, 61)


def test_a_thousand_or_one_is_asked():
    content = b"Flow (veh/h);Note\n1.234;a\n2.500;b\n"
    with pytest.raises(InputError, match="--decimal"):
        calibrate(content)
    assert calibrate(content, decimal="comma").mean_flow == 1867


def test_unknown_lanes_leave_the_curve_unfitted_and_say_so():
    summary = calibrate(CLEAN.encode()).summary()
    assert summary["speed_curve"] is None
    assert "--lanes" in summary["questions"][0]


def test_a_column_that_is_passed_over_is_named():
    found = calibrate(TABLE.assign(**{"Other speed": 1}).to_csv(index=False).encode())
    (note,) = found.assumptions
    assert note.code == "reader.columns_unused"
    assert note.figures == {"role": "speed", "columns": ["Other speed"]}


def test_a_count_that_is_an_error_code_is_missing():
    assert calibrate(b"Volume\n" + b"70\n80\n255\n" * 5, interval=5).mean_flow == 900


def test_dropped_rows_are_counted_by_reason():
    extra = "never,1,1\n2024-04-01 00:00,-1,n/a\n2024-04-01 01:00,1,234,55\n2024-03-08 00:00,7,7\n"
    found = calibrate((CLEAN + extra).encode())
    assert found.rows_used == len(TABLE)
    assert found.dropped == dict.fromkeys(
        [
            "no readable date or time",
            "no usable measurement",
            "more cells than the header has",
            "a repeated time with other values",
        ],
        1,
    )


@pytest.mark.parametrize(
    ("name", "role"),
    [
        ("Total Carriageway Flow", "flow"),
        ("traffic_volume", "flow"),
        ("Speed Limit", "ignore"),
        ("wind_speed", "ignore"),
        ("< 20 mph", "ignore"),
        ("0 10 Mph", "ignore"),
        ("80 Mph", "ignore"),
        ("HOV 2+ Speed", "speed"),
        ("TIMEPERIOD", "time"),
        ("Speed <mph>", "speed"),
        ("GP Travel Time (s)", "travel_time"),
        ("Avg Occupancy", "occupancy"),
        ("Day Type ID", "ignore"),
        ("Vitesse", "speed"),
        ("detectorid", "detector"),
        ("zone_id", "zone"),
        ("Milepost", "position"),
        ("Avg_total_toll", "toll"),
        ("# Lane Points", "lane_points"),
    ],
)
def test_a_column_is_known_by_its_meaning(name, role):
    assert guess_role(name) == role


def bomb():
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(101_000_000))
    return content.getvalue()


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: b"", ["file.empty", NEEDED]),
        (lambda: b"\x89PNG\r\n\x1a\n" + bytes(range(256)), ["file.binary", NEEDED]),
        (lambda: b"name,age\nx,3\ny,4\n", ["reader.roles_unknown", "'name', 'age'", NEEDED]),
        (lambda: b"flow,speed\n", ["reader.no_numbers"]),
        (lambda: b"Flow (veh/h)\n-1\n-1\n", ["reader.no_usable_row"]),
        (lambda: b"PK\x03\x04 broken", ["reader.archive_damaged"]),
        (lambda: b"<html>1,2</html>", ["reader.markup"]),
        (
            lambda: (
                pd.concat([TABLE, TABLE.assign(**{"Speed (mph)": 3})]).to_csv(index=False).encode()
            ),
            ["reader.times_cut_short", "--columns"],
        ),
        (lambda: b"flow\n" + b"1\n" * 2_600_000, ["reader.too_many_rows", "2,500,000"]),
        (lambda: bytes(100_000_001), ["reader.files_too_large", "100 MB"]),
        (bomb, ["reader.files_too_large", "100 MB"]),
    ],
)
def test_an_unusable_file_is_refused_with_the_cause(make, cause):
    with refused(*cause):
        calibrate(make())


def test_text_cannot_become_a_formula_in_csv():
    assert to_csv(["=name"], [["@cmd"], [-1.5]]) == "'=name\n'@cmd\n-1.5\n"
