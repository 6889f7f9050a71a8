"""One road's traffic, laid out as each agency and tool lays it out."""

import gzip
import io
import zipfile

import numpy as np
import pandas as pd
import pytest

from isc_core import calibrate
from tests.expecting import refused

TIMES = pd.date_range("2024-03-08", periods=96 * 8, freq="15min")
DAYS = TIMES[::96]
RANDOM = np.random.default_rng(0)
DENSITY = RANDOM.uniform(2, 90, len(TIMES))
SPEED = (8 + 62 / (1 + np.exp((DENSITY - 47) / 12.5))).round(1)
COUNT = 2 * (DENSITY * SPEED / 4).round()
HOURLY = COUNT.reshape(len(DAYS), 24, 4).sum(axis=2)
TOLL = RANDOM.uniform(1, 5, len(TIMES)).round(2)
MEASURED = {"Volume": COUNT, "Speed (mph)": SPEED}


def csv(*tables):
    return pd.concat(map(pd.DataFrame, tables)).to_csv(index=False).encode()


def zipped(files, method=zipfile.ZIP_DEFLATED):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", method) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()


def assert_flows_are_right(found):
    weekday = HOURLY[DAYS.day_of_week < 5].mean(axis=0)
    assert found.mean_flow == pytest.approx(HOURLY.mean(), rel=1e-5)
    assert found.profiles["weekday"] == pytest.approx(weekday, rel=1e-5)


PLAIN = csv({"Timestamp": TIMES, **MEASURED})
PEMS = "".join(
    f"{time:%m/%d/%Y %H:%M:%S},{station},4,880,N,ML,.5,20,100,{count},.05,{speed}"
    + f",10,{count / lanes},.05,{speed},1" * lanes
    + ",,,,,0" * (8 - lanes)
    + "\n"
    for time, count, speed in zip(TIMES, COUNT, SPEED, strict=True)
    for station, lanes in ((400001, 2), (400002, 4))
).encode()
LAYOUTS = {
    "WebTRIS daily report": csv(
        {
            "Report Date": TIMES.strftime("%Y-%m-%dT00:00:00"),
            "Time Period Ending": (TIMES + pd.Timedelta("14min")).time,
            "Time Interval": np.arange(len(TIMES)) % 96,
            **dict.fromkeys(["0 - 520 cm", "0 - 10 mph", "80+ mph", "spd_11_15mph"], COUNT // 20),
            "Avg mph": SPEED,
            "Total Volume": COUNT,
        }
    ),
    **{
        name: csv({"Date": TIMES.date, name: values, **MEASURED})
        for name, values in {
            "TimePeriod": np.arange(len(TIMES)) % 96,
            "Epoch": np.arange(len(TIMES)) % 96 + 1,
            "interval": 3600 * TIMES.hour + 60 * TIMES.minute,
            "Time": TIMES.strftime("%H%M%S"),
            "Time (min)": 60 * TIMES.hour + TIMES.minute,
        }.items()
    },
    **{
        f"after {name}": csv({name: value, "Timestamp": TIMES, **MEASURED})
        for name, value in {
            "Sample Count": 30,
            "Count point id": 51,
            "Min Speed (mph)": SPEED - 5,
            "Daily Volume": 90_000,
            "Vehicle length": 15,
            "Exported": "2024-05-01",
            "Interval": 15,
            "data_density": "A",
            "Speed": "",
        }.items()
    },
    "names run together": csv({"timestamp": TIMES, "totalflow": COUNT, "avgspeed_mph": SPEED}),
    "lanes and their total, a row each": csv(
        *(
            {"Timestamp": TIMES, "Lane": lane, **MEASURED, "Volume": share * COUNT}
            for lane, share in (("1", 0.5), ("2", 0.5), ("All", 1))
        )
    ),
    "gzip": gzip.compress(PLAIN),
    "zip": zipped({"export/": b"", "export/a.csv": PLAIN, "__MACOSX/._a.csv": b"\0"}),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_roads_flows_and_speeds(layout):
    found = calibrate(LAYOUTS[layout])
    assert_flows_are_right(found)
    assert (found.rows_used, found.interval) == (len(TIMES), 15)
    assert found.mean_speed == pytest.approx(SPEED.mean(), rel=1e-5)


@pytest.mark.parametrize("as_workbook", [False, True])
@pytest.mark.parametrize(
    "names",
    [
        list(range(1, 25)),
        [f"hour_{hour:02}" for hour in range(24)],
        [f"{hour}:00" for hour in range(24)],
        [f"{(hour - 1) % 12 + 1}:00-{hour % 12 + 1}:00{'AP'[hour // 12]}M" for hour in range(24)],
        [f"V{slot:02}" for slot in range(96)],
    ],
    ids=lambda names: str(names[0]),
)
def test_a_row_a_day_with_a_column_for_each_part_of_it(names, as_workbook):
    counts = COUNT.reshape(len(DAYS), len(names), -1).sum(axis=2)
    table = pd.DataFrame(
        {
            "station_id": 301,
            "lane_of_travel": 0,
            "date": DAYS.strftime("%m/%d/%Y"),
            **dict(zip(names, counts.T, strict=True)),
            "Total volume": counts.sum(axis=1),
        }
    )
    book = io.BytesIO()
    table.to_excel(book, index=False)
    text = b"Station 301\n\n" + csv(table) + b"Total,,," + b"9," * len(names)
    found = calibrate(book.getvalue() if as_workbook else text)
    assert_flows_are_right(found)
    assert (found.rows_used, found.lanes) == (counts.size, None)
    assert found.assumptions[0].code == "reader.wide_table"
    assert found.assumptions[0].figures == {"role": "flow"}


def test_hours_may_be_written_with_am_and_pm_alone():
    hours = TIMES[::4]
    table = {"Date": hours.date, "Hour": hours.strftime("%I %p"), "Volume": HOURLY.ravel()}
    assert_flows_are_right(calibrate(csv(table)))


@pytest.mark.parametrize("name", ["time_s", "interval_begin"])
def test_a_simulators_clock_may_run_past_a_day(name):
    found = calibrate(csv({name: 86_400 + 900 * np.arange(len(TIMES)), **MEASURED}))
    assert found.profiles["all days"] == pytest.approx(HOURLY.mean(axis=0), rel=1e-5)
    (note,) = found.assumptions
    assert note.code == "reader.time_format"
    assert note.figures == {"column": name, "reading": "seconds from midnight"}


@pytest.mark.parametrize(("scale", "note"), [(1, "a count per 15 min"), (4, "a multiple of 4")])
def test_a_flow_with_no_unit_says_how_it_was_taken(scale, note):
    found = calibrate(csv({"Timestamp": TIMES, "flow": scale * COUNT}))
    assert_flows_are_right(found)
    assert note in found.assumptions[0]


@pytest.mark.parametrize(("station", "lanes"), [("400001", 2), ("400002", 4)])
def test_a_pems_station_file_tells_each_stations_lanes(station, lanes):
    found = calibrate(gzip.compress(PEMS), station=station)
    assert_flows_are_right(found)
    assert found.lanes == lanes


def test_a_detector_that_is_down_at_first_is_still_read():
    late = np.where(np.arange(len(TIMES)) < 300, np.nan, SPEED)
    found = calibrate(csv({"Timestamp": TIMES, "Volume": COUNT, "Speed (mph)": late}))
    assert found.mean_speed == pytest.approx(SPEED[300:].mean(), rel=1e-5)


def test_a_lane_that_is_blank_throughout_is_no_lane():
    lanes = {"Lane 1 Flow": COUNT / 2, "Lane 2 Flow": COUNT / 2, "Lane 3 Flow": ""}
    found = calibrate(csv({"Timestamp": TIMES, **lanes}))
    assert_flows_are_right(found)
    assert found.lanes == 2


EXPRESS_SPEED = SPEED + RANDOM.uniform(0, 9, len(TIMES))
EXPRESS = COUNT / (1 + np.exp(12 * (3 / EXPRESS_SPEED - 3 / SPEED) + 0.4 * TOLL + 0.2))


def a_row_a_group(column, express, *general):
    rest = {"Volume": (COUNT - EXPRESS) / len(general), "Speed (mph)": SPEED}
    tolled = {"Volume": EXPRESS, "Speed (mph)": EXPRESS_SPEED, "Toll": TOLL}
    return csv(
        *({"Timestamp": TIMES, column: label, **rest} for label in general),
        {"Timestamp": TIMES, column: express, **tolled},
    )


@pytest.mark.parametrize(
    "content",
    [
        a_row_a_group("Lane Type", "Express", "GP"),
        a_row_a_group("Facility", "ML", "GP"),
        a_row_a_group("Lane", "HOV", "1", "2"),
        csv(
            {
                "Timestamp": TIMES,
                "ML Volume": COUNT - EXPRESS,
                "ML Speed (mph)": SPEED,
                "HOT Volume": EXPRESS,
                "HOT Speed (mph)": EXPRESS_SPEED,
                "Toll": TOLL,
            }
        ),
    ],
    ids=["by type", "ML is managed", "among numbered lanes", "ML is the mainline"],
)
def test_the_two_lane_groups_are_kept_apart(content):
    found = calibrate(content, length=3)
    assert found.mean_flow == pytest.approx(4 * EXPRESS.mean(), rel=1e-5)
    assert found.mean_speed == pytest.approx(EXPRESS_SPEED.mean(), rel=1e-5)
    assert found.lane_choice.values == pytest.approx({"a": 12, "b": 0.4, "gamma": 0.2}, rel=1e-4)
    assert found.profiles["weekday"][8] == pytest.approx(HOURLY[DAYS.day_of_week < 5, 8].mean())
    assert found.counts_all_traffic


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: gzip.compress(PLAIN)[:-200], ["reader.archive_damaged"]),
        (lambda: gzip.compress(bytes(101_000_000), 1), ["reader.files_too_large", "100 MB"]),
        (lambda: zipped({"a.csv": bytes(101_000_000)}), ["reader.files_too_large", "100 MB"]),
        (
            lambda: zipped({"a.csv": PLAIN, "b.csv": PLAIN}),
            ["reader.which_station", "--station a|b"],
        ),
        (
            lambda: zipped({"xl/workbook.xml": PLAIN}, zipfile.ZIP_BZIP2),
            ["reader.unusual_compression"],
        ),
    ],
)
def test_an_unusable_archive_is_refused_with_the_cause(make, cause):
    with refused(*cause):
        calibrate(make())
