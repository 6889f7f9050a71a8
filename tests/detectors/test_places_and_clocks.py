"""One place is read at a time, on the road's own clock, as its maker laid it out."""

import re

import numpy as np
import pandas as pd
import pytest

from isc_core import InputError, calibrate
from tests.expecting import refused

TIMES = pd.date_range("2022-05-02", periods=72, freq="h")
FLOW = np.array(1000 + np.arange(72) + 900 * (TIMES.hour == 16))
SPEED = 60 + np.arange(72) % 7


def csv(*tables, **options):
    return pd.concat(map(pd.DataFrame, tables)).to_csv(index=False, **options).encode()


def peak(found):
    return np.nanargmax(np.array(next(iter(found.profiles.values())), float))


def refusal(content, **options):
    with pytest.raises(InputError) as error:
        calibrate(content, **options)
    return str(error.value)


@pytest.mark.parametrize("name", ["Segment", "Whereabouts"])
@pytest.mark.parametrize(
    "clock", [{"Time": TIMES}, {"Hour": TIMES.hour[:24]}], ids=["dated", "not"]
)
def test_places_are_told_apart_whatever_their_column_is_called(name, clock):
    flow = FLOW[: len(*clock.values())]
    content = csv(
        *(
            {**clock, name: place, "In Flow": 9, "Main Flow": flow * scale}
            for place, scale in (("Elm St", 1), ("Oak", 2))
        )
    )
    assert '--station "Elm St"|Oak' in refusal(content)
    assert calibrate(content, station="Oak").mean_flow == pytest.approx(2 * flow.mean())


def test_the_mainline_is_preferred_to_its_ramp():
    content = csv({"Time": TIMES, "Ramp Flow": 9, "Mainline Flow": FLOW})
    assert calibrate(content).mean_flow == pytest.approx(FLOW.mean())


@pytest.mark.parametrize(
    ("column", "advice"), [({}, "Leave out --station"), ({"Station": "A"}, "--station A")]
)
def test_a_station_that_is_not_there_is_refused(column, advice):
    assert advice in refusal(csv({"Time": TIMES, "Flow": FLOW, **column}), station="B")


@pytest.mark.parametrize(
    ("option", "note"),
    [({"units": "metric"}, "--units metric does not"), ({"zone": "UTC-7"}, "--zone does not")],
)
def test_an_option_that_cannot_apply_says_so(option, note):
    found = calibrate(csv({"Time": TIMES, "Speed (mph)": SPEED}), **option)
    assert note in found.assumptions[0]


def test_a_date_order_that_the_file_contradicts_is_refused():
    content = b"Date,Flow\n5/13/2022 1:00,5\n5/13/2022 2:00,6\n"
    assert "--dates month-first" in refusal(content, dates="day-first")


def test_the_columns_that_a_refusal_suggests_work():
    content = csv({"timestamp": TIMES, "value": SPEED})
    advice = re.search(r"--columns (\S+)\.", refusal(content))[1]
    assert calibrate(content, columns=advice.split(",")).mean_speed == pytest.approx(SPEED.mean())


UTC = TIMES + pd.Timedelta(hours=7)


@pytest.mark.parametrize(
    "times",
    [
        {"Time": UTC.strftime("%Y-%m-%dT%H:%M:%SZ")},
        {"Time": UTC.tz_localize("UTC")},
        {"Time (UTC)": UTC},
        {"Time": (UTC - pd.Timestamp(0)).total_seconds().astype(int)},
    ],
    ids=["Z", "+00:00", "named", "Unix"],
)
def test_utc_is_named_and_moved_to_the_zone_given(times):
    content = csv({**times, "Flow": FLOW})
    assert [question.answer for question in calibrate(content).questions] == ["zone"]
    assert [peak(calibrate(content, zone=each)) for each in ("UTC-7", "US/Pacific")] == [16, 16]
    assert "--zone America" in refusal(content, zone="Pacific")


@pytest.mark.parametrize("with_offsets", [False, True])
def test_the_hour_that_comes_twice_is_used_twice(with_offsets):
    times = pd.date_range("2025-11-02", periods=72, freq="5min", tz="America/New_York")
    times = times if with_offsets else times.tz_localize(None)
    found = calibrate(csv({"Time": times, "vph": FLOW}))
    assert (found.rows_used, found.interval) == (72, 5)


def test_lost_seconds_are_named_and_the_interval_restores_them():
    times, counts = pd.date_range("2022-05-02", periods=72, freq="20s"), FLOW % 5 // 2
    assert calibrate(csv({"Time": times, "Count": counts})).interval == pytest.approx(1 / 3)
    content = csv({"Time": times.floor("min"), "Count": counts})
    with refused("reader.times_cut_short", "seconds", "--interval 0.33333"):
        calibrate(content)
    found = calibrate(content, interval=0.33333)
    assert found.mean_flow == pytest.approx(180 * counts.mean(), rel=1e-4)


@pytest.mark.parametrize("spelling", ["%y%m%d", "%d%m%y", "%y-%m-%d"])
def test_six_digit_dates_hours_by_their_end_and_numbered_directions(spelling):
    table = {"Datum": TIMES.strftime(spelling), "Stunde": TIMES.hour + 1}
    content = csv(table | {"KFZ_R1": FLOW, "K_KFZ_R1": "-", "KFZ_R2": 2 * FLOW}, sep=";")
    assert "--station R1|R2" in refusal(content)
    found = calibrate(content, station="R2")
    assert (list(found.profiles), peak(found)) == (["weekday"], 16)
    assert found.mean_flow == pytest.approx(2 * FLOW.mean())


def lines(spelling):
    rows = enumerate(zip(TIMES, FLOW, SPEED, strict=True))
    return "".join(
        spelling.format(
            t=time,
            q=flow,
            v=speed,
            half=flow / 2,
            ms=speed * 0.44704,
            s=3600 * n,
            e=3600 * n + 3600,
        )
        + "\n"
        for n, (time, flow, speed) in rows
    )


SUMO_XML = lines(
    '<interval begin="{s}.00" end="{e}.00" id="a_0" nVehContrib="7" flow="{q}" speed="{ms}"/>'
)
PEMS_HOUR = "{t:%m/%d/%Y %H:%M:%S},400001,4,880,N,ML,.5,120,100,{q},.1,{v},0,0,0,0,0,0"
LAYOUTS = {
    "a title of as many words as a row": (
        "Main St northbound\nTime,Station,Flow (veh/h),Speed (mph)\n"
        + lines("{t},Main St,{q},{v}"),
        {},
    ),
    "directions over the names": (
        ",Northbound,,Southbound,\nTime,Flow,mph,Flow,mph\n" + lines("{t},1,2,{q},{v}"),
        {"station": "southbound"},
    ),
    "quantities over the lanes": (
        "Time,Flow,,Speed (mph),\n,Lane 1,Lane 2,Lane 1,Lane 2\n"
        + lines("{t},{half},{half},{v},{v}"),
        {},
    ),
    "names broken in two": ("Time,Total,Average\n,Flow,Speed (mph)\n" + lines("{t},{q},{v}"), {}),
    "SUMO's XML": (f"<detector>{SUMO_XML}</detector>", {"station": "a_0"}),
    "SUMO's edges": (
        "<meandata>"
        + lines('<interval begin="{s}" id="x"><edge id="a" entered="{q}" speed="{ms}"/></interval>')
        + "</meandata>",
        {"station": "a"},
    ),
    "SUMO's CSV": (
        "interval_begin;interval_end;interval_id;interval_nVehContrib;interval_flow;interval_speed\n"
        + lines("{s};{e};a;7;{q};{ms}\n{s};{e};b;0;0;-1"),
        {"station": "a"},
    ),
    "Vissim": (
        "$VISION\n"
        + "* a comment\n" * 300
        + "$DATACOLLECTIONMEASUREMENTEVALUATION:SIMRUN;TIMEINT;DATACOLLECTIONMEASUREMENT;"
        "VEHS(10);VEHS(ALL);SPEEDAVGARITH(ALL)\n"
        + lines("1;{s}-{e};1;3;{q};{v}\n1;{s}-{e};2;3;5;9\nSTDDEV;{s}-{e};1;0;0;0"),
        {"station": "1", "units": "us"},
    ),
    "PeMS by the hour": (lines(PEMS_HOUR + ",{q},.1,{v}" + ",,," * 7), {}),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_flows_the_speeds_and_the_peak(layout):
    content, options = LAYOUTS[layout]
    found = calibrate(content.encode(), **options)
    assert (found.rows_used, peak(found)) == (72, 16)
    assert [found.mean_flow, found.mean_speed] == pytest.approx([FLOW.mean(), SPEED.mean()])


@pytest.mark.parametrize("lanes", [1, 3, 8])
def test_pems_hourly_files_tell_their_lanes(lanes):
    content = lines(PEMS_HOUR + ",9,.1,{v}" * lanes + ",,," * (8 - lanes))
    assert calibrate(content.encode(), station="400001").lanes == lanes


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (f"<detector>{SUMO_XML}", "cut short"),
        (f'<!DOCTYPE d [<!ENTITY a "b">]><detector>{SUMO_XML}</detector>', "DOCTYPE"),
    ],
    ids=["cut", "DOCTYPE"],
)
def test_unusable_xml_is_refused_with_the_cause(content, cause):
    assert cause in refusal(content.encode())


def test_a_bare_flow_that_is_large_for_a_count_is_settled_by_the_lanes():
    content = csv(
        {"Time": pd.date_range("2022-05-02", periods=72, freq="15min"), "Flow": FLOW + 3000}
    )
    assert "--lanes" in refusal(content)
    assert calibrate(content, lanes=3).mean_flow == pytest.approx(FLOW.mean() + 3000)


@pytest.mark.parametrize(
    ("column", "options"),
    [
        ({}, {"length": "8.04672 km"}),
        ({}, {"length": 8.04672, "units": "metric"}),
        ({"Length (km)": 8.04672}, {}),
        ({"segment_length_m": 8046.72}, {}),
    ],
)
def test_a_length_may_be_metric(column, options):
    found = calibrate(csv({"Time": TIMES, "Travel time (min)": 300 / SPEED, **column}), **options)
    assert [found.length, found.mean_speed] == pytest.approx([5, SPEED.mean()])


def test_a_place_with_one_row_is_never_pooled():
    assert "--station A|B" in refusal(b"Station,vph\nA,100\nA,120\nB,900\n")
    assert calibrate(b"Station,vph\n" + b"A,100\n" * 9 + b"B,900\n").mean_flow == 100
