"""However one corridor is laid out, both commands read the same road, or ask."""

import io
import zipfile

import numpy as np
import pandas as pd
import pytest

from isc_core import calibrate, load_scenario
from isc_core.cli import main
from isc_core.detectors.corridor.doubts import DOUBT, doubts_about
from isc_core.detectors.read.answers import QuestionError
from isc_core.errors import TooLargeError
from tests.detectors.test_corridor_layouts import cells, csv, read, workbook, zipped
from tests.expecting import refused

POSTS = [10.0, 10.6, 11.3, 12.0]
TIMES = pd.DatetimeIndex(
    [t for day in (13, 14) for t in pd.date_range(f"2024-03-{day} 06:00", periods=8, freq="15min")]
)
RANDOM = np.random.default_rng(0)
COUNT = 6 * RANDOM.integers(190, 220, (len(TIMES), len(POSTS)))  # over three lanes
SPEED = RANDOM.integers(550, 700, COUNT.shape) / 10
ROAD = pd.DataFrame(
    {
        "Time": TIMES.repeat(len(POSTS)),
        "Station": np.tile([f"S{n}" for n in range(len(POSTS))], len(TIMES)),
        "Milepost": np.tile(POSTS, len(TIMES)),
        "Lanes": 3,
        "Volume": COUNT.ravel(),
        "Speed (mph)": SPEED.ravel(),
    }
)
MEASURED = ["Volume", "Speed (mph)"]
STATIONS = csv(ROAD[["Station", "Milepost", "Lanes"]].drop_duplicates(), "stations.csv")
BY_LANE = pd.concat(ROAD.assign(Lane=n, Volume=ROAD.Volume // 3) for n in (1, 2, 3))
BY_LANE = BY_LANE.drop(columns="Lanes").reset_index(drop=True)
BY_DETECTOR = BY_LANE.assign(Detector=100 * BY_LANE.Lane + (10 * BY_LANE.Milepost).astype(int))


def assert_is_the_road(survey):
    general = [at for at, station in enumerate(survey.stations) if station.kind == "general"]
    assert [survey.stations[at].milepost for at in general] == pytest.approx(POSTS)
    assert [survey.stations[at].lanes for at in general] == [3] * len(POSTS)
    assert (survey.days, survey.start_hour) == (("2024-03-13", "2024-03-14"), 6)
    assert survey.flow[..., general] == pytest.approx(4 * COUNT.reshape(2, 8, -1))
    assert survey.speed[..., general] == pytest.approx(SPEED.reshape(2, 8, -1))
    assert not survey.left_out


def lanes_across(table, lanes=3):
    across = {
        f"lane{n}_{name}": values
        for n in range(1, lanes + 1)
        for name, values in (("volume", table.Volume // 3), ("speed_mph", table["Speed (mph)"]))
    }
    return table.drop(columns=[*MEASURED, "Lanes"]).assign(**across)


def in_classes(table, *names):
    parts = table.Volume - table.Volume // 6, table.Volume // 6
    return table.drop(columns="Volume").assign(**dict(zip(names, parts, strict=True)))


def times_across(quantity, name):
    table = ROAD.assign(Date=ROAD.Time.dt.date, Time=ROAD.Time.dt.strftime("%H:%M"))
    index = ["Date", "Station", "Milepost", "Lanes"]
    return csv(table.pivot(index=index, columns="Time", values=quantity).reset_index(), name)


def days_across(rows, quantity):
    table = rows.assign(Date=rows.Time.dt.date, Time=rows.Time.dt.time)
    return cells(table.pivot(index="Time", columns="Date", values=quantity).reset_index())


def with_times(**columns):
    return [csv(ROAD.drop(columns="Time").assign(**columns))]


ENDS = ROAD.Time + pd.Timedelta("15min")
LAYOUTS = {
    "classes": lambda: [csv(in_classes(ROAD, "Passenger Volume", "Truck Volume"))],
    "numbered classes": lambda: [csv(in_classes(ROAD, "Class 1", "Class 2"))],
    "a total beside a class": lambda: [csv(ROAD.assign(TruckVolume=9).iloc[:, ::-1])],
    "a row a class": lambda: [
        csv(
            in_classes(ROAD, "car", "truck").melt(
                list(ROAD.columns.drop("Volume")), var_name="Vehicle Class", value_name="Volume"
            )
        )
    ],
    "detectors within stations": lambda: [csv(BY_DETECTOR.drop(columns="Lane").iloc[:, ::-1])],
    "detectors at one milepost": lambda: [csv(BY_DETECTOR.drop(columns="Station"))],
    "three tables": lambda: [
        csv(BY_DETECTOR[["Detector", "Time", *MEASURED]].rename(columns={"Time": "starttime"})),
        csv(BY_DETECTOR[["Detector", "Lane", "Station"]].drop_duplicates(), "detectors.csv"),
        STATIONS,
    ],
    "lanes that report seconds apart": lambda: [
        csv(BY_LANE.assign(Time=BY_LANE.Time + pd.to_timedelta(BY_LANE.Lane, "s")))
    ],
    "a lane that is not there": lambda: [
        csv(lanes_across(ROAD).assign(lane4_volume=0, lane4_speed_mph=""))
    ],
    "per lane and hour": lambda: [
        csv(ROAD.assign(Volume=ROAD.Volume * 4 // 3).rename(columns={"Volume": "Volume (VpLpH)"}))
    ],
    "cross streets": lambda: [
        csv(ROAD.replace({"S0": "Elm NB", "S1": "Oak NB", "S2": "I-5 EB to NB", "S3": "Ash WB"}))
    ],
    "names that sound like types": lambda: [
        csv(ROAD.replace({"S0": "Hot Springs Rd", "S1": "End of Elm", "S2": "Past Oak on-ramp"}))
    ],
    "by the end": lambda: with_times(**{"Period End": ENDS}),
    "by start and end": lambda: with_times(end_time=ENDS, start_time=ROAD.Time),
    "a date and a timestamp": lambda: with_times(date=ROAD.Time.dt.date, timestamp=ROAD.Time),
    "Unix time with a point": lambda: with_times(
        ts=(ROAD.Time - pd.Timestamp(0)).dt.total_seconds()
    ),
    "periods": lambda: with_times(
        date=ROAD.Time.dt.date,
        time_period=ROAD.Time.dt.strftime("%H%M_") + ENDS.dt.strftime("%H%M"),
    ),
    "times across": lambda: [
        times_across("Volume", "flow.csv"),
        times_across("Speed (mph)", "speed_mph.csv"),
    ],
    "a workbook a lane, with days across": lambda: [
        workbook(
            f"005es{round(100 * post):05}_MN___{lane}.xlsx",
            Summary=[["Time", "Mean Speed", "Mean Volume"], ["06:00", 60, 5], ["06:15", 61, 6]],
            Speed=days_across(rows, "Speed (mph)"),
            Volume=days_across(rows, "Volume"),
        )
        for (post, lane), rows in BY_LANE.groupby(["Milepost", "Lane"])
    ],
    "Dutch, with counts of observations": lambda: [
        csv(
            pd.DataFrame(
                {
                    "id_meetlocatie": BY_LANE.Station,
                    "start_meetperiode": BY_LANE.Time,
                    "waarnemingen_intensiteit": 15,
                    "gem_intensiteit": 4 * BY_LANE.Volume,
                    "gem_snelheid": BY_LANE["Speed (mph)"],
                    "rijstrook_rijbaan": "lane" + BY_LANE.Lane.astype(str),
                }
            )
        ),
        STATIONS,
    ],
    "travel times and lengths": lambda: [
        csv(
            ROAD.assign(**{"Length (mi)": 0.7, "Travel time (s)": 2520 / SPEED.ravel()}).drop(
                columns="Speed (mph)"
            )
        )
    ],
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_road(layout):
    assert_is_the_road(read(*LAYOUTS[layout]()))


def random_layout(random):
    """Files of the road, and the id of its second station."""

    def one_of(*choices):
        return choices[random.integers(len(choices))]

    ids = dict(zip(ROAD.Station.unique(), map(str, random.permutation(90)[:4] + 101), strict=True))
    table, time, station = ROAD.replace({"Station": ids}), "Time", "Station"
    stations = table[["Station", "Milepost", "Lanes"]].drop_duplicates()
    flow = one_of("Volume", "count", "Flow", "TotalFlow", "Flow (veh/h)", "VOL")
    parts = one_of("whole", "lane rows", "lane columns", "detectors", "classes", "wide")
    table["Volume"] *= 4 if "/h" in flow else 1
    if parts in ("lane rows", "detectors"):
        table = pd.concat(table.assign(Lane=n, Volume=table.Volume // 3) for n in (1, 2, 3))
    if parts == "detectors":
        table[one_of("detector_id", "Loop", "Sensor")] = table.Station + table.pop("Lane").astype(
            str
        )
    if parts == "lane columns":
        table = lanes_across(table).rename(columns=lambda name: name.replace("volume", flow))
    if parts == "classes":
        table = in_classes(
            table, *one_of((f"Car {flow}", f"HGV {flow}"), (f"A {flow}", f"B {flow}"))
        )
    if parts == "wide":
        table = table.pivot(index="Time", columns="Station", values=MEASURED)
        table.columns = [f"{id} {name.replace('Volume', flow)}" for name, id in table.columns]
        table = table.reset_index()
    else:
        station = one_of("Station", "station_id", "VDS", "Site", "Location", "Messstelle")
    if by_end := random.random() < 0.4:
        table["Time"] += pd.Timedelta("15min")
    time = one_of("End Time", "interval_end") if by_end else one_of("Time", "starttime", "When")
    table = table.rename(columns={"Volume": flow, "Time": time, "Station": station})
    files = []
    if parts == "wide" or random.random() < 0.3:
        table = table.drop(columns=["Milepost", "Lanes"], errors="ignore")
        files = [csv(stations, "stations.csv")]
    table = table.sample(frac=1, random_state=random).sample(frac=1, axis=1, random_state=random)
    spelling = one_of("%Y-%m-%d %H:%M", "%m/%d/%Y %I:%M %p", "%d.%m.%Y %H:%M:%S")
    return [csv(table, sep=one_of(",", ";", "\t"), date_format=spelling), *files], ids["S1"]


def test_any_layout_gives_the_same_road_to_both_commands_or_a_question():
    answered = 0
    for seed in range(24):
        files, id = random_layout(np.random.default_rng(seed))
        try:
            survey = read(*files)
        except QuestionError:
            continue
        assert_is_the_road(survey)
        [second] = [
            at for at, station in enumerate(survey.stations) if station.milepost == POSTS[1]
        ]
        told = id if survey.stations[second].id == id else survey.stations[second].id
        found = calibrate(zipped(*files)[1], station=told)
        assert found.mean_flow == pytest.approx(survey.flow[..., second].mean()), seed
        answered += 1
    assert answered >= 18


@pytest.mark.parametrize("other", ["Bar Volume", "Truck Volume"])
def test_flows_that_may_be_rivals_are_asked_about_and_can_be_added(other):
    file = csv(in_classes(ROAD, "Foo Volume", other))
    with refused("reader.rival_flows", "Foo Volume", other, kind=QuestionError):
        read(file)
    assert_is_the_road(read(file, columns=("Foo Volume=flow", f"{other.lower()}=flow")))


def test_a_role_and_a_unit_are_corrected_by_heading():
    file = csv(ROAD.assign(Volume=ROAD.Volume / 3).rename(columns={"Speed (mph)": "Pace"}))
    assert_is_the_road(read(file, columns=("Pace=speed:mph", "Volume=flow:veh/lane")))
    with refused("reader.unknown_heading", "Race"):
        read(file, columns=("Race=speed",))


@pytest.mark.parametrize(
    "table",
    [
        pd.concat(
            [ROAD.assign(Type="GP"), ROAD.assign(Type="ML", Lanes=2, Volume=ROAD.Volume // 2)]
        ),
        pd.concat(
            [ROAD.assign(Type="ML"), ROAD.assign(Type="HV", Lanes=2, Volume=ROAD.Volume // 2)]
        ),
        ROAD.assign(**{"HOV Volume": ROAD.Volume // 2, "HOV Speed": SPEED.ravel(), "HOV Lanes": 2}),
        ROAD.assign(
            **{"ML Volume": ROAD.Volume // 2, "ML Speed": SPEED.ravel(), "Managed Lanes": 2}
        ),
    ],
    ids=["GP and ML", "ML and HV", "HOV columns", "ML columns"],
)
def test_the_express_lanes_stand_beside_the_general_ones(table):
    survey = read(csv(table, "hov_study.csv"))
    assert_is_the_road(survey)
    assert [(s.kind, s.lanes) for s in survey.stations[1::2]] == [("express", 2)] * len(POSTS)
    assert survey.flow[..., 1::2] == pytest.approx(survey.flow[..., ::2] / 2)


@pytest.mark.parametrize("lane", [1, 2, 3])
@pytest.mark.parametrize("reading", [0, np.nan, None], ids=["zero", "blank", "no rows"])
def test_a_dead_lane_makes_no_ramp(lane, reading):
    dead = (BY_LANE.Station == "S2") & (BY_LANE.Lane == lane)
    table = BY_LANE.assign(Volume=BY_LANE.Volume.mask(dead, reading))
    survey = read(csv(table[~dead] if reading is None else table))
    named = [f"{each.what} {each.why}" for each in survey.left_out]
    named += [note for note in survey.notes if note.code.startswith("doubt.")]
    assert [("S2" in text, "dead" in text) for text in named] == [(True, True)]


def test_a_lane_that_ends_is_no_fault():
    wide = lanes_across(ROAD.assign(Volume=ROAD.Volume * 3 / 4), lanes=4)
    table = pd.concat([wide[wide.Milepost < 11], lanes_across(ROAD[ROAD.Milepost > 11])])
    survey = read(csv(table))
    assert [station.lanes for station in survey.stations] == [4, 4, 3, 3]
    assert not survey.left_out


def test_hours_that_are_numbered_by_their_end_begin_an_hour_earlier():
    hourly = ROAD[ROAD.Time.dt.minute == 0]
    hours = {"Date": hourly.Time.dt.date, "Hour Ending": hourly.Time.dt.hour + 1}
    assert read(csv(hourly.drop(columns="Time").assign(**hours))).start_hour == 6


QUEUED = ROAD["Speed (mph)"].mask(ROAD.Time.dt.minute == 30, 20)


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (
            ROAD.assign(**{"Volume": ROAD.Volume // 3, "Speed (mph)": QUEUED}),
            ["doubt.flow_too_low"],
        ),
        (ROAD.assign(**{"Speed (mph)": ROAD["Speed (mph)"] * 1.609}), ["doubt.speed_too_high"]),
        (
            ROAD.assign(Volume=ROAD.Volume * np.where(ROAD.Milepost > 11, 0.6, 1)),
            ["doubt.large_ramp", "S1 and S2"],
        ),
        (pd.concat([BY_LANE, ROAD.assign(Lane=0).drop(columns="Lanes")]), ["doubt.lane_is_total"]),
    ],
)
def test_what_is_unlike_traffic_is_doubted_with_its_likely_cause(table, cause):
    notes = read(csv(table), columns=("Volume=flow:veh",)).notes
    assert notes[0].startswith(DOUBT)
    code, *named = cause
    assert notes[0].code == code
    assert all(each in notes[0] for each in named)


@pytest.mark.parametrize(
    ("capacity", "cause"), [(650, "doubt.capacity_too_low"), (2900, "doubt.capacity_too_high")]
)
def test_a_capacity_that_no_freeway_has_is_doubted(capacity, cause):
    road = load_scenario("freeway-one-zone").freeway
    assert doubts_about(road) == []
    sections = [each.model_copy(update={"general_capacity": capacity}) for each in road.sections]
    assert doubts_about(road.model_copy(update={"sections": sections}))[0].code == cause


def test_stations_at_one_position_are_never_laid_end_to_end():
    with refused("reader.positions_shared", kind=QuestionError):
        read(csv(pd.concat([ROAD, ROAD.assign(Station=ROAD.Station + "b")])))


def test_a_flow_that_is_not_used_has_a_note():
    notes = read(csv(ROAD.assign(**{"Ramp Volume": 40, "Speed Limit": 65}))).notes
    assert [note.figures["columns"] for note in notes] == [["Ramp Volume"], ["Speed Limit"]]


def test_a_missed_column_of_times_is_named_as_the_cause():
    table = ROAD.assign(Time=np.arange(len(ROAD)) // 4).rename(columns={"Time": "Slot"})
    with refused("reader.no_times", "Slot"):
        read(csv(table))


@pytest.mark.parametrize("places", [["Elm", "Oak"], [17, 52]])
def test_with_no_times_places_are_still_told_apart(places):
    table = pd.DataFrame({"Wo": np.repeat(places, 9), "vph": np.repeat([900, 1500], 9) + range(18)})
    with pytest.raises(QuestionError, match=f"--station {places[0]}.{places[1]}"):
        calibrate(csv(table)[1])
    assert calibrate(csv(table)[1], station=str(places[0])).mean_flow == 904


def test_a_scats_sheet_names_its_stations_by_location():
    slots = [f"{slot // 4}:{slot % 4 * 15:02}" for slot in range(96)]
    rows = [["", "", "Start Time", *slots]]
    rows += [["SCATS Number", "Location", "Date", *(f"V{slot:02}" for slot in range(96))]]
    for scale, place in enumerate(("ELM_RD N of OAK_ST", "ELM_RD S of OAK_ST"), 1):
        counts = scale * np.arange(100, 196)
        rows += [["0970", place, f"{day}/10/2006 0:15", *counts] for day in (16, 17)]
    content = csv(pd.DataFrame(rows), header=False)[1]
    found = calibrate(content, station="ELM_RD S of OAK_ST")
    assert (found.rows_used, found.profiles["weekday"][0]) == (192, 2 * 406)


def test_the_options_of_either_command_work_in_both():
    file = csv(pd.concat([ROAD.assign(Dir="N"), ROAD.assign(Dir="S", Volume=ROAD.Volume // 2)]))
    stretch = {"from_milepost": 11, "to_milepost": 11.5, "leave_out": ["2024-03-14"]}
    assert calibrate(file[1], road="S", **stretch).mean_flow == pytest.approx(
        2 * COUNT[:8, 2].mean()
    )
    assert_is_the_road(read(file, station="northbound", decimal="point", keep_faulty=True))


def test_the_command_line_lists_the_columns_and_takes_corrections(tmp_path, capsys):
    path = tmp_path / "a.csv"
    path.write_bytes(csv(ROAD.rename(columns={"Speed (mph)": "Pace, mean"}))[1])
    assert main(["build", str(path)]) == 2
    listed = [" ".join(line.split()) for line in capsys.readouterr().err.splitlines()]
    assert any(line.startswith(f"'Pace, mean' ignore '{SPEED[0, 0]}'") for line in listed)
    assert main(["calibrate", str(path), "--station=S1", "--columns=Pace, mean=speed:mph"]) == 0
    assert f"Mean speed {SPEED[:, 1].mean():.4g} mph" in capsys.readouterr().out


def with_sheet(sheet, texts=""):
    """A workbook whose first sheet, and whose shared texts, are replaced."""
    parts = zipfile.ZipFile(io.BytesIO(workbook("a.xlsx")[1]))
    own = {
        "xl/worksheets/sheet1.xml": f"<worksheet><sheetData>{sheet}</sheetData></worksheet>",
        "xl/sharedStrings.xml": f"<sst>{texts}</sst>",
    }
    return zipped(*({name: parts.read(name) for name in parts.namelist()} | own).items())


@pytest.mark.parametrize(
    "make",
    [
        lambda: with_sheet('<row><c r="A1"><v>1</v></c><c r="ZZ9000"><v>1</v></c></row>'),
        lambda: with_sheet(
            f'<row>{"<c><v>1</v></c>" * 600}</row><row r="9000"><c><v>1</v></c></row>'
        ),
        lambda: with_sheet(
            '<row><c t="s"><v>0</v></c></row>' * 200, f"<si><t>{'x' * 10**5}</t></si>"
        ),
    ],
    ids=["a far cell", "a far row", "a long text repeated"],
)
def test_a_small_workbook_cannot_take_much_memory(make):
    with pytest.raises(TooLargeError):
        read(make())


def test_undated_files_of_different_classes_are_added_and_are_not_two_days(tmp_path):
    flow = 100 + 7 * np.arange(24)
    day = pd.DataFrame({"Time": [f"{hour}:00" for hour in range(24)], "Station": "S1"})
    for name, vehicles, times in (("a.csv", "car", 9), ("b.csv", "truck", 1)):
        rows = day.assign(**{"Vehicle class": vehicles, "Flow (veh/h)": times * flow})
        rows.to_csv(tmp_path / name, index=False)
    found = calibrate(tmp_path)
    assert (found.rows_used, found.mean_flow) == (24, pytest.approx(10 * flow.mean()))
