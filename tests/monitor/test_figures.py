import json
import subprocess
import sys

import pandas as pd
import pytest

import isc_core
from isc_core.cli import main
from isc_core.detectors.corridor.reading import MAX_BYTES, read_survey
from isc_core.detectors.read.answers import Answers
from isc_core.detectors.read.unpacking import contents
from isc_core.findings import codes
from tests.expecting import refused, refused_field
from tests.monitor.lanes import afternoons, lane, monitored, saved, slowed
from tests.processes import ROOT

I880 = ROOT.parent / "shared" / "data" / "i880"
needs_i880 = pytest.mark.skipif(not I880.exists(), reason="the I-880 files are absent")


def with_general_lanes(rows):
    general = rows.assign(type="mainline", lanes=3, station=rows["station"].str.replace("E", "G"))
    return pd.concat([rows, general.assign(flow=4 * rows["flow"], speed=rows["speed"] / 2)])


@needs_i880
def test_i880_gives_its_published_figures():
    zones = isc_core.monitor(I880).zones
    fourth, fifth = (zones[at]["peaks"][1] for at in (3, 4))
    groups = fourth["by_month"] | fourth["by_weekday"]
    names = ("2021-05", "2021-06", "Monday", "Thursday")
    shares = [groups[name]["share_at_speed"] for name in names]
    assert shares == pytest.approx([0.66, 0.48, 0.81, 0.41], abs=0.005)
    assert fifth["share_near_highest_toll"] == pytest.approx(0.49, abs=0.005)


@needs_i880
@pytest.mark.parametrize(
    ("first", "last"),
    [("2021-05-01", "2021-06-30"), ("2021-05-24", "2021-06-08"), ("2021-06-10", "2021-06-10")],
)
def test_i880_agrees_with_pandas_over_any_dates(first, last):
    rows = pd.read_csv(I880 / "stations.csv", parse_dates=["timestamp"])
    rows = rows[(rows["type"] == "express") & rows["timestamp"].between(first, f"{last} 23:59")]
    rows = rows.dropna(subset="speed (mph)").assign(zone=rows["station"].str[1].astype(int))
    tolls = pd.read_csv(I880 / "tolls.csv", parse_dates=["timestamp"])
    rows = rows.merge(tolls, on=["timestamp", "zone"], how="left")
    report = isc_core.monitor(I880, from_date=first, to_date=last)
    assert report.days == rows["timestamp"].dt.date.nunique()
    assert len(report.zones) == 5
    for number, zone in enumerate(report.zones, 1):
        for peak in zone["peaks"]:
            in_peak = rows["timestamp"].dt.hour.between(peak["start"], peak["end"] - 1)
            own = rows[in_peak & (rows["zone"] == number)]
            assert peak["share_at_speed"] == pytest.approx((own["speed (mph)"] >= 45).mean())
            assert peak["mean_toll"] == pytest.approx(own["toll ($)"].mean(), abs=0.005)
            assert peak["express_flow"] == pytest.approx(own["flow (veh/h)"].mean())


def test_only_weekday_peak_time_counts_and_the_standard_itself_is_met(tmp_path):
    rows = lane(last="2024-01-14")
    time = rows["time"].dt
    rows = slowed(rows, rows.index[(time.day_of_week >= 5) | time.hour.isin([5, 10, 14, 19])])
    rows = slowed(rows, afternoons(rows)[:10])
    rows.loc[afternoons(rows)[-1], "speed"] = 45
    report = monitored(tmp_path, rows)
    shares = [[peak["share_at_speed"] for peak in zone["peaks"]] for zone in report.zones]
    assert shares == [[1, 1], [1, 0.75]]
    assert (report.days, report.summary()["weekdays"]) == (14, 10)
    assert report.summary()["worst_days"] == ["2024-01-01", "2024-01-02", "2024-01-03"]
    assert len(report.to_pandas()) == 10 * 2 * 2


def test_zones_follow_the_direction_of_travel(tmp_path):
    report = monitored(tmp_path, lane().assign(direction="S"))
    assert [zone["stations"] for zone in report.zones] == [["E2"], ["E1"]]


def test_a_zone_goes_by_its_travel_time_and_its_logged_toll(tmp_path):
    rows = lane(last="2024-01-05")
    rows.loc[afternoons(rows), "speed"] -= 26  # 61 and 35 mph average 48, but travel at 44.5
    log = pd.DataFrame({"time": rows["time"].unique(), "from milepost": 9.5, "to milepost": 11.5})
    log = log.assign(zone=1, toll=log["time"].dt.hour.map({16: 4.0, 17: 3.95}).fillna(1.0))
    files = [saved(tmp_path, with_general_lanes(rows)), saved(tmp_path, log, "tolls.csv")]
    [zone] = isc_core.monitor(files).zones
    morning, afternoon = zone["peaks"]
    assert afternoon["mean_speed"] == pytest.approx(2 / (1 / 61 + 1 / 35), abs=0.1)
    assert afternoon["mean_toll"] == pytest.approx((1 + 4 + 3.95 + 1) / 4)
    assert afternoon["share_near_highest_toll"] == 0.5
    assert morning["minutes_saved"] == pytest.approx(60 * (2 / 30.5 - 2 / 61), abs=0.01)
    assert morning["general_flow"] == pytest.approx(4 * morning["express_flow"])


def test_time_for_carpools_only_is_counted_apart_and_is_not_a_toll_of_nothing(tmp_path):
    rows = lane(last="2024-01-05")
    log = pd.DataFrame({"time": rows["time"].unique(), "from milepost": 9.5, "to milepost": 11.5})
    log = log.assign(zone=1, toll=log["time"].dt.hour.map({17: "HOV ONLY"}).fillna("2.50"))
    [zone] = isc_core.monitor([saved(tmp_path, rows), saved(tmp_path, log, "tolls.csv")]).zones
    afternoon = zone["peaks"][1]
    assert (afternoon["mean_toll"], afternoon["share_shut_to_payers"]) == (2.5, 0.25)


def test_the_speeds_of_one_express_station_are_enough(tmp_path):
    rows = lane(stations=1).drop(columns="flow")
    report = monitored(tmp_path, slowed(rows, afternoons(rows, "E1")))
    peak = report.zones[0]["peaks"][1]
    assert (peak["share_at_speed"], peak["mean_toll"], peak["express_flow"]) == (0, None, None)


def test_a_dead_detector_is_missing_time_and_not_slow_time(tmp_path):
    rows = lane(last="2024-01-12")
    is_dead = (rows["station"] == "E2") & rows["time"].dt.day.isin([3, 4])
    rows.loc[is_dead, ["flow", "speed"]] = 0, 3
    summary = monitored(tmp_path, rows).summary()
    peak = summary["zones"][1]["peaks"][1]
    assert (peak["share_at_speed"], peak["hours_measured"]) == (1, 32)
    assert "monitor.time_missing" in codes(summary["notes"])


def test_other_peaks_and_another_standard_can_be_given(tmp_path, capsys):
    path = saved(tmp_path, lane(minutes=5, last="2024-01-05"))
    options = ["--peaks", "6:30-9", "--standard-speed", "65", "--from", "2024-01-02"]
    assert main(["monitor", str(path), *options, "--to", "2024-01-04", "--json"]) == 0
    summary = json.loads(capsys.readouterr().out)
    [peak] = summary["zones"][0]["peaks"]
    assert (summary["days"], peak["start"], peak["end"], peak["share_at_speed"]) == (3, 6.5, 9, 0)


def test_the_command_prints_and_writes_a_csv_without_loading_the_kernel(tmp_path):
    script = (
        "import sys; from isc_core.cli import main; "
        "assert main(['monitor', sys.argv[1], '--csv', sys.argv[2]]) == 0; "
        "assert not [name for name in sys.modules if name == 'numba' or '.kernel' in name]"
    )
    arguments = [saved(tmp_path, lane()), tmp_path / "days.csv"]
    subprocess.run([sys.executable, "-c", script, *arguments], check=True, cwd=ROOT)
    assert len(pd.read_csv(tmp_path / "days.csv")) == 23 * 2 * 2


@pytest.mark.parametrize(
    ("code", "rows", "options"),
    [
        ("reader.no_express_lane", lane().assign(type="mainline"), {}),
        ("reader.quantity_missing", lane().drop(columns="speed"), {}),
        (
            "reader.no_express_speeds",
            with_general_lanes(lane()).eval("speed = speed * (lanes > 1)"),
            {},
        ),
        ("reader.no_day_in_range", lane(), {"from_date": "2024-02-01"}),
        ("reader.range_backwards", lane(), {"from_date": "2024-01-09", "to_date": "2024-01-02"}),
        ("monitor.no_peak_speeds", lane("2024-01-06", "2024-01-07"), {}),
        ("monitor.bad_peaks", lane(), {"peaks": [(22, 2)]}),
        ("monitor.bad_peaks", lane(), {"peaks": [(6, 10), (9, 12)]}),
        ("monitor.one_range", lane(), {"before": ("2024-01-01", "2024-01-10")}),
    ],
)
def test_what_cannot_be_reported_is_refused_with_its_cause(tmp_path, code, rows, options):
    with refused(code):
        monitored(tmp_path, rows, **options)


@pytest.mark.parametrize("date", ["1/2/2024", "2024-02-30", 20240102])
def test_a_date_must_be_written_year_first(tmp_path, date):
    with refused_field("from_date", "2024-03-31"):
        monitored(tmp_path, lane(), from_date=date)


def test_build_and_calibrate_take_the_same_range_of_dates(tmp_path):
    path = saved(tmp_path, with_general_lanes(lane()))
    dates = {"from_date": "2024-01-09", "to_date": "2024-01-11"}
    survey = read_survey(contents(path, MAX_BYTES), Answers(**dates), MAX_BYTES)
    assert survey.days == ("2024-01-09", "2024-01-10", "2024-01-11")
    assert isc_core.calibrate(path, station="G1", **dates).rows_used == 3 * 15
    with refused("reader.no_day_in_range", "2024-01-31"):
        isc_core.build(path, to_date="2023-12-31")
