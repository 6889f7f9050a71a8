"""The same traffic, saved in each layout, gives the same survey."""

import gzip
import io
import subprocess
import sys
import tracemalloc
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from openpyxl import Workbook

from isc_core.detectors.corridor.reading import read_survey
from isc_core.detectors.read.answers import Answers, QuestionError
from isc_core.errors import TooLargeError
from isc_core.findings import codes
from tests.expecting import refused

I405 = Path(__file__).parents[3] / "shared" / "data" / "i405"
FLOW, SPEED = "Flow (veh/h)", "Speed (mph)"
POSITIONS = {"101": 1.0, "102": 1.5, "103": 2.25}
STATIONS = ("stations.csv", b"ID,Milepost,Lanes\n101,1.0,3\n102,1.5,3\n103,2.25,3\n")


def traffic(days=("2024-03-12", "2024-03-13"), start="06:00", step=5, rows=24):
    table = pd.DataFrame(
        [
            (time, id, milepost, 3, "general")
            for day in days
            for time in pd.date_range(f"{day} {start}", periods=rows, freq=f"{step}min")
            for id, milepost in POSITIONS.items()
        ],
        columns=["Time", "Station", "Milepost", "Lanes", "Type"],
    )
    random = np.random.default_rng(0)
    table[FLOW] = 36 * random.integers(100, 130, len(table))
    table[SPEED] = random.integers(400, 700, len(table)) / 10
    return table


def csv(table, name="data.csv", encoding="utf-8", **options):
    return name, table.to_csv(index=False, **options).encode(encoding)


def zipped(*files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files:
            archive.writestr(name, content)
    return "all.zip", buffer.getvalue()


def workbook(name, **sheets):
    book, buffer = Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(list(row))
    book.save(buffer)
    return name, buffer.getvalue()


def cells(table):
    return [table.columns, *table.itertuples(index=False)]


def read(*files, max_bytes=10**7, **answers):
    return read_survey(files, Answers(**{"direction": "increasing"} | answers), max_bytes)


def asked(*files, **answers):
    with pytest.raises(QuestionError) as question:
        read(*files, **answers)
    return question.value.answer, question.value.choices


def by_day(table):
    return table.groupby(table.Time.dt.strftime("%Y-%m-%d"))


def clock_only(table):
    return table.assign(Time=table.Time.dt.strftime("%H:%M"))


def wide(table, quantity):
    return table.pivot(index="Time", columns="Station", values=quantity).reset_index()


def contours(table):
    return [
        workbook(
            f"{name}_{day[-2:]}.xlsx",
            Data=[
                [
                    "Time",
                    "Postmile (Abs)",
                    "Postmile (CA)",
                    "VDS",
                    name,
                    "# Lane Points",
                    "% Observed",
                ],
                *(
                    [
                        row.Time,
                        row.Milepost,
                        f"R{row.Milepost + 7}",
                        int(row.Station),
                        row[column] / per,
                        3,
                        100,
                    ]
                    for _, row in clock_only(rows).iterrows()
                ),
            ],
            Description=[
                ["Report Parameters"],
                [None, "Segment Name", "I405-N"],
                [None, "Start Date", f"{pd.Timestamp(day):%m/%d/%Y} 00:00"],
            ],
        )
        for day, rows in by_day(table)
        for name, column, per in (("AggFlow", FLOW, 12), ("AggSpeed", SPEED, 1))
    ]


def pems_rows(table, way="N", kind="ML", per=12, prefix=""):
    return "".join(
        f"{row.Time:%m/%d/%Y %H:%M:%S},{prefix}{row.Station},12,405,{way},{kind},.5,30,100,"
        f"{row[FLOW] // per},.1,{'' if kind in ('OR', 'FR') else row[SPEED]},10,3,.1,60,1,,,,,0\n"
        for _, row in table.iterrows()
    )


def pems_metadata(*groups):
    lines = [
        [
            "ID",
            "Fwy",
            "Dir",
            "District",
            "County",
            "City",
            "State_PM",
            "Abs_PM",
            "Latitude",
            "Length",
            "Type",
            "Lanes",
            "Name",
        ]
    ]
    lines += [
        f"{prefix}{id} 405 {way} 12 59  R9.1 {milepost} 33.6 .5 {kind} {lanes} JEFFREY".split(" ")
        for prefix, way, kind, lanes in groups
        for id, milepost in POSITIONS.items()
    ]
    return "d12_text_meta_2023_12_05.txt", "\n".join(map("\t".join, lines)).encode()


def in_lanes(table):
    return pd.concat(table.assign(Lane=lane, **{FLOW: table[FLOW] / 3}) for lane in (1, 2, 3))


def metric(table):
    return table.assign(Milepost=table.Milepost * 1.609344, **{SPEED: table[SPEED] * 1.609344})


LAYOUTS = {
    "a file a day": lambda t: [csv(rows, f"{day}.csv") for day, rows in by_day(t)],
    "the date in the name": lambda t: [csv(clock_only(r), f"x_{day}.csv") for day, r in by_day(t)],
    "a file a quantity": lambda t: [csv(t.drop(columns=SPEED)), csv(t.drop(columns=FLOW), "b.csv")],
    "a column a station": lambda t: [
        csv(wide(t, FLOW), "flow.csv"),
        csv(wide(t, SPEED), "speed_mph.csv"),
        STATIONS,
    ],
    "a column a station and quantity": lambda t: [
        csv(wide(t, FLOW).merge(wide(t, SPEED), on="Time", suffixes=(" flow (veh/h)", " speed"))),
        STATIONS,
    ],
    "a sheet a quantity": lambda t: [
        workbook("a.xlsx", Flow=cells(wide(t, FLOW)), Speed=cells(wide(t, SPEED)), Notes=[["Hi"]]),
        STATIONS,
    ],
    "a file a station": lambda t: [
        *(csv(rows[["Time", FLOW, SPEED]], f"{id}.csv") for id, rows in t.groupby("Station")),
        STATIONS,
    ],
    "a row a quantity": lambda t: [csv(t.melt(list(t.columns[:5])))],
    "a row a lane": lambda t: [csv(in_lanes(t).drop(columns="Lanes"))],
    "a column a lane": lambda t: [
        csv(t.assign(**{f"Lane {n} {FLOW}": t[FLOW] / 3 for n in (1, 2, 3)}).drop(columns=FLOW))
    ],
    "counts": lambda t: [csv(t.assign(Volume=t[FLOW] // 12).drop(columns=FLOW))],
    "veh/h under a bare name": lambda t: [csv(t.rename(columns={FLOW: "Flow"}))],
    "metric": lambda t: [csv(metric(t).rename(columns={"Milepost": "km", SPEED: "Speed (km/h)"}))],
    "a European spreadsheet": lambda t: [
        csv(
            t.rename(columns=str.upper),
            "a.csv",
            "utf-16",
            sep=";",
            decimal=",",
            date_format="%d.%m.%Y %H:%M",
        )
    ],
    "a title and blank rows": lambda t: [("a.csv", b"My road\n\n" + csv(t)[1] + b"\n,,,,,,\n")],
    "an order of dates that one file settles": lambda t: [
        csv(rows, f"{index}.csv", date_format="%d/%m/%Y %H:%M")
        for index, (_, rows) in enumerate(by_day(t))
    ],
    "rows given twice": lambda t: [csv(t), csv(t[:50], "again.csv")],
    "rows in no order": lambda t: [csv(t.sample(frac=1, random_state=0))],
    "a workbook": lambda t: [workbook("a.xlsx", Data=cells(t))],
    "a zip": lambda t: [
        zipped(
            ("README.txt", "Read me"),
            ("__MACOSX/._a.csv", b"\0\5"),
            *((f"in/{day}.csv.gz", gzip.compress(csv(rows)[1])) for day, rows in by_day(t)),
        )
    ],
    "PeMS station files, saved again": lambda t: [
        ("d12.csv", pems_rows(t).replace(",405,", ",405.0,").replace(",", ", ").encode()),
        pems_metadata(("", "N", "ML", 3)),
    ],
    "PeMS contours": contours,
    "PeMS station files": lambda t: [
        ("d12.txt.gz", gzip.compress(pems_rows(t).encode())),
        pems_metadata(("", "N", "ML", 3)),
    ],
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_quarter_hours(layout):
    table = traffic()
    flow, speed = (table[column].to_numpy().reshape(2, 8, 3, 3) for column in (FLOW, SPEED))
    survey = read(*LAYOUTS[layout](table))
    assert {s.id: s.milepost for s in survey.stations} == pytest.approx(POSITIONS)
    assert {(s.lanes, s.kind) for s in survey.stations} == {(3, "general")}
    assert (survey.days, survey.start_hour) == (("2024-03-12", "2024-03-13"), 6)
    assert survey.flow == pytest.approx(flow.mean(2))
    assert survey.speed == pytest.approx(flow.sum(2) / (flow / speed).sum(2))
    assert not survey.left_out


def test_a_pems_district_asks_for_the_road_and_reads_its_express_lanes_and_ramps():
    groups = [("", "N", "ML", 3), ("1", "S", "ML", 4), ("2", "S", "HV", 1), ("3", "S", "OR", 2)]
    groups += [("4", "S", "FR", 1), ("5", "S", "FF", 2)]
    table = traffic()
    rows = "".join(
        pems_rows(table, way, kind, 12 if kind == "ML" else 72, prefix)
        for prefix, way, kind, _ in groups
    )
    files = ("d12.txt", rows.encode()), pems_metadata(*groups)
    assert asked(*files) == ("road", ("405-N", "405-S"))
    assert asked(*files, road="405") == ("road", ("405-N", "405-S"))
    survey = read(*files, road="I-405 southbound", direction=None)
    assert [(s.id, s.kind, s.lanes, s.name) for s in survey.stations[:4]] == [
        ("1103", "general", 4, "JEFFREY"),
        ("2103", "express", 1, "JEFFREY"),
        ("3103", "on_ramp", 2, "JEFFREY"),
        ("4103", "off_ramp", 1, "JEFFREY"),
    ]
    assert survey.flow[..., 2] == pytest.approx(survey.flow[..., 0] / 6, rel=0.01)
    assert np.isnan(survey.speed[..., 2]).all()
    assert [item.what for item in survey.left_out] == [f"Station 5{id}" for id in POSITIONS]


def test_hourly_rows_are_repeated():
    table = traffic(step=60, rows=3)
    survey = read(("h.txt", pems_rows(table, per=1).encode()), pems_metadata(("", "N", "ML", 3)))
    assert survey.flow == pytest.approx(table[FLOW].to_numpy().reshape(2, 3, 3).repeat(4, 1))
    assert "reader.rows_repeated" in codes(survey.notes)


def test_an_express_lane_may_share_its_station_id():
    table = traffic()
    express = table[table.Station == "102"].assign(Type="HOT", Lanes=2)
    stations = read(csv(pd.concat([table, express]))).stations
    assert [(s.id, s.lanes) for s in stations[1:3]] == [("102", 3), ("102 express", 2)]


@pytest.mark.parametrize("dated", [True, False])
def test_hours_around_midnight_stay_together(dated):
    table = traffic(start="23:00")
    undated = [csv(clock_only(table[72:]), "run10.csv"), csv(clock_only(table[:72]), "run9.csv")]
    survey = read(*([csv(table)] if dated else undated))
    assert survey.days == (("2024-03-12", "2024-03-13") if dated else ("day 1", "day 2"))
    assert survey.start_hour == 23
    assert survey.flow == pytest.approx(table[FLOW].to_numpy().reshape(2, 8, 3, 3).mean(2))


def test_what_is_missing_is_asked_for_and_then_used():
    file = csv(
        metric(traffic()).rename(columns={SPEED: "Speed"})[["Time", "Station", FLOW, "Speed"]]
    )
    answers = {"direction": None}
    for answer, choice, value in (
        ("units", "metric", "metric"),
        ("positions", "103", {id: 1.609344 * mile for id, mile in POSITIONS.items()}),
        ("lanes", "4", 4),
        ("direction", "decreasing", "decreasing"),
    ):
        question, choices = asked(file, **answers)
        assert question == answer
        assert choice in choices
        answers[answer] = value
    survey = read(file, **answers)
    assert [s.milepost for s in survey.stations] == pytest.approx([2.25, 1.5, 1])
    assert survey.stations[0].lanes == 4
    assert survey.speed == pytest.approx(read(csv(traffic())).speed[..., ::-1])


def test_an_ambiguous_date_is_asked_about():
    file = csv(traffic(["2024-03-05"]), date_format="%d/%m/%Y %H:%M")
    assert asked(file)[0] == "dates"
    assert read(file, dates="day-first").days == ("2024-03-05",)


def test_the_interval_says_what_a_bare_flow_counts():
    file = csv(traffic().assign(Flow=lambda t: t[FLOW] / 12).drop(columns=FLOW))
    assert read(file, interval=60).flow == pytest.approx(read(file).flow / 12)


def test_two_directions_are_never_pooled():
    north, south = traffic(), traffic().assign(**{FLOW: 2000})
    assert asked(csv(north, "NB.csv"), csv(south, "SB.csv")) == ("road", ("N", "S"))
    both = csv(pd.concat([north.assign(Direction="North"), south.assign(Direction="South")]))
    assert (read(both, road="S").flow == 2000).all()
    with refused("reader.readings_conflict", "a.csv, b.csv", "Station 10"):
        read(csv(north, "a.csv"), csv(south, "b.csv"))


@pytest.mark.parametrize(
    ("answers", "ids"),
    [
        ({"to_milepost": 2}, ["101", "102"]),
        ({"from_milepost": 3, "to_milepost": 1.5}, ["102", "103"]),
        ({"from_milepost": 2, "direction": "decreasing"}, ["102", "101"]),
    ],
)
def test_mileposts_choose_the_stretch(answers, ids):
    assert [s.id for s in read(csv(traffic()), **answers).stations] == ids


@pytest.mark.parametrize(
    ("answers", "cause"),
    [
        ({"road": "5-N"}, ["reader.road_not_needed"]),
        ({"positions": {"9": 1}}, ["reader.position_of_unknown_station", "9"]),
        ({"lanes": 5}, ["reader.lanes_not_needed"]),
        ({"units": "metric"}, ["reader.units_not_needed", "mi and mph"]),
        ({"dates": "day-first"}, ["reader.dates_not_needed"]),
        ({"interval": 5}, ["reader.interval_not_needed"]),
        ({"from_milepost": 40}, ["reader.too_few_between_posts", "1 to 2.25"]),
        ({"keep": ("9",)}, ["reader.unknown_station_or_day", "9", "keep"]),
        (
            {"leave_out": ("2020-01-01",)},
            ["reader.unknown_station_or_day", "2020-01-01", "leave out"],
        ),
        ({"keep": ("101",), "leave_out": ("101",)}, ["reader.kept_and_left_out"]),
    ],
)
def test_an_answer_that_matches_nothing_is_refused(answers, cause):
    with refused(*cause):
        read(csv(traffic()), **answers)


@pytest.mark.parametrize(
    ("file", "cause"),
    [
        (("a.csv", b""), ["file.empty", "a.csv"]),
        (("a.zip", zipped(csv(traffic()))[1][:200]), ["reader.archive_damaged", "a.zip"]),
        (("a.xls", b"\xd0\xcf\x11\xe0\0"), ["reader.old_workbook", "a.xls"]),
        (csv(traffic(), header=False), ["reader.roles_unknown", "data.csv", "no header"]),
        (csv(traffic().drop(columns=SPEED)), ["reader.quantity_missing", "data.csv", "speeds"]),
        (csv(traffic().assign(Time="soon")), ["reader.times_unreadable", "data.csv"]),
        (csv(traffic(step=1440, rows=3)), ["reader.rows_too_far_apart", "data.csv", "1440"]),
        (csv(traffic().query("Station == '101'")), ["reader.too_few_stations"]),
        (
            csv(traffic().assign(Type=["ML", "toll", "toll"] * 48)),
            ["reader.too_few_stations", "101", "TOLL"],
        ),
    ],
)
def test_a_refusal_names_the_cause(file, cause):
    with refused(*cause):
        read(file)


def test_flows_without_their_speeds_ask_for_files_and_not_for_other_headings():
    flows = csv(traffic(["2024-03-12"]).drop(columns=SPEED), "flows.csv")
    speeds = csv(traffic(["2024-03-13"]).drop(columns=FLOW), "speeds.csv")
    for files, cause in (
        ([flows], ["reader.quantity_missing", "flows.csv", "only flows"]),
        ([speeds], ["reader.quantity_missing", "speeds.csv", "only speeds"]),
        ([flows, speeds], ["reader.days_unpaired", "2024-03-12", "2024-03-13"]),
    ):
        with refused(*cause, kind=QuestionError) as refusal:
            read(*files)
        assert "--columns" not in str(refusal.value)


def test_a_column_that_may_be_the_speeds_is_pointed_out():
    with refused("reader.quantity_missing", "only flows", "'Pace'", "--columns"):
        read(csv(traffic().rename(columns={SPEED: "Pace"})))


@pytest.mark.parametrize(
    "make",
    [
        lambda: [("a.csv", b"1" * 600_000), ("b.csv", b"2" * 600_000)],
        lambda: [("a.gz", gzip.compress(b"1" * 600_000))] * 2,
        lambda: [("a.gz", gzip.compress(b"1" * 30_000_000))],
        lambda: [zipped(*((f"{n}.csv", b"1" * 600_000) for n in range(50)))],
        lambda: [zipped(zipped(("a.csv", b"1" * 30_000_000)))],
        lambda: [zipped(("xl/workbook.xml", b"1" * 30_000_000))],
    ],
)
def test_the_limit_is_on_all_the_files_and_comes_before_the_memory(make):
    files = make()
    tracemalloc.start()
    try:
        with refused("reader.files_too_large", "1 MB", kind=TooLargeError):
            read(*files, max_bytes=10**6)
        assert tracemalloc.get_traced_memory()[1] < 5 * 10**6
    finally:
        tracemalloc.stop()


def test_the_answers_load_without_pandas():
    code = "import sys, isc_core.detectors.read.answers; sys.exit('pandas' in sys.modules)"
    assert (
        subprocess.run([sys.executable, "-c", code], cwd=Path(__file__).parents[2]).returncode == 0
    )


@pytest.mark.skipif(not I405.exists(), reason="The I-405 workbooks are not part of the project.")
def test_i405():
    files = [(path.name, path.read_bytes()) for path in I405.iterdir()]
    survey = read(*files, max_bytes=10**8, direction=None)
    assert survey.flow.shape == (10, 44, 17)
    assert (survey.days[0], survey.days[-1], survey.start_hour) == ("2019-04-01", "2019-04-12", 10)
    assert (survey.stations[0].milepost, survey.stations[0].lanes) == (8.03, 6)
    assert np.nanmean(survey.flow[..., 0]) == pytest.approx(9581, abs=1)
    dropped = [item for item in survey.left_out if ", on " not in item.what]
    assert [item.what.split()[-1] for item in dropped] == [
        "13.51",
        "13.74",
        "14.59",
        "14.77",
        "14.94",
    ]
    assert all("imputed" in item.why for item in dropped)
