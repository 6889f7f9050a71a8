"""Public detector files. They may not be redistributed, so these tests skip without them."""

import json
import shlex
from argparse import ArgumentParser
from pathlib import Path

import numpy as np
import pytest

from isc_core import calibrate, load_scenario
from isc_core.cli import main, reading
from isc_core.detectors.corridor.reading import read_survey
from isc_core.detectors.read.answers import answers_among
from isc_core.detectors.read.unpacking import contents

DATA = Path(__file__).parents[3] / "shared" / "data"
pytestmark = pytest.mark.skipif(not DATA.is_dir(), reason="the public detector files are not here")

I880, I94 = "i880_hot_toll_hourly_2021.csv", "mndot_i94_hourly_volume.csv"
HEADERLESS = "--units us --columns flow,occupancy,speed --lanes 5 --interval 5"
# Options, rows, mean flow, mean speed, the curve and its RMSE.
ANSWERS = {
    I880: ("--length 7.16", 3672, ..., 63.71, [74.7, 33.6, 12.7, 35.4, 2.97]),
    "webtris_m25_midas_15min.csv": ("--units metric", 2976, 402.2, 54.35, None),
    "s3_flow_speed_density.csv": ("--units us", 14000, ..., 58.13, [72.6, 15.9, 17.3, 60.8, 5.81]),
    "pems_vds1202322_headerless.csv": (
        HEADERLESS,
        8064,
        ...,
        64.19,
        [72.0, 30.4, 14.8, 32.4, 3.20],
    ),
    "pems_web_export_1lane_flow.csv": ("", 4320, 818.2, None, None),
    I94: ("", 4386, 3348.8, None, None),
}


@pytest.mark.parametrize("name", ANSWERS)
def test_the_known_answers(name, capsys):
    options, rows, flow, speed, curve = ANSWERS[name]
    assert main(["calibrate", str(DATA / name), "--json", *options.split()]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["rows_used"] == rows
    assert flow is ... or found["mean_flow"] == pytest.approx(flow, rel=1e-3)
    assert found["mean_speed"] == (speed and pytest.approx(speed, rel=1e-3))
    assert (found["speed_curve"] and list(found["speed_curve"].values())[:5]) == (
        curve and pytest.approx(curve, rel=0.01)
    )


@pytest.mark.parametrize("name", [name for name in ANSWERS if ANSWERS[name][0]])
def test_what_the_file_does_not_say_is_asked_for(name, capsys):
    assert main(["calibrate", str(DATA / name)]) == 2
    assert ANSWERS[name][0].split()[2 if "vds" in name else 0] in capsys.readouterr().err


def test_repeated_timestamps_are_not_summed():
    weekday = calibrate(DATA / I94).profiles["weekday"]
    assert np.round([weekday[7], weekday[16]]).tolist() == [6167, 6428]


def test_a_toll_that_follows_demand_gives_no_b_to_a_scenario():
    found, before = calibrate(DATA / I880, length=7.16), load_scenario("rush-hour")
    after = found.apply(before).highway
    assert (found.lane_choice.rows, round(found.lane_choice.values["b"], 2)) == (1566, -0.03)
    assert found.cautions[0].code == "calibration.jam_extrapolated"
    assert found.cautions[1].code == "calibration.toll_effect_reversed"
    for kept in ("a", "b", "gamma_el", "v_jam", "rho_jam"):
        assert getattr(after, kept) == getattr(before.highway, kept)
    assert after.v_free != before.highway.v_free


# File, options, rows, mean flow, and words that the summary must hold.
FIELD = [
    ("portal_20s.csv", "--units us --lanes 1", 179, 200.1, '"v_free": 64.9'),
    ("speed_only.csv", "--columns date,speed:mph", 2494, None, '"v_free": 66.0'),
    ("five_segments.csv", "--station '3430 - Mowry NB'", 24, 3480.6, "another station"),
    ("sumo_e1.csv", "--lanes 1 --station 556-westbound_0", 20, 1176, '"mean_speed": 45.3'),
    ("sumo_e1.xml", "--lanes 1 --station 556-westbound_0", 20, 1176, '"mean_speed": 45.3'),
    ("dead_days.csv", "--lanes 4", 1800, 4434, "720 rows for a dead detector"),
    ("dead_days.csv", "--lanes 4 --keep-faulty", 2520, 3167, "As you asked"),
    ("impossible_flows.csv", "--lanes 4", 2484, 4348, "cannot determine v_jam, rho_jam"),
    ("imputed.csv", "--lanes 4 --station 760063", 4, 2097, "None of this was observed"),
    ("pems_station_hour.txt", "", 672, 1392.2, '"rho_jam": 80.'),
    ("pems_station_5min.txt", "--station 400001", 12, 1284, "0% observed"),
    ("utc.csv", "--lanes 4", 2520, 4354, "--zone"),
    ("clock_change.csv", "--lanes 4", 144, 4762, '"interval_minutes": 5.0'),
    ("seconds_lost.csv", "--units us --lanes 1 --interval 0.33333", 179, 200.1, "share a time"),
    ("title_row.csv", "", 200, 3085.7, '"lanes": 3'),
    ("bast_yymmdd.csv", "--station R1", 210, 3265.4, "weekend"),
    ("bast_yymmdd.csv", "--station R2", 210, 2177.0, "weekend"),
    ("vissim.att", "--units us --lanes 1 --station 1", 60, 1121.8, '"mean_speed": 70.55'),
]


@pytest.mark.parametrize(("name", "options", "rows", "flow", "words"), FIELD)
def test_files_from_the_field(name, options, rows, flow, words, capsys):
    assert main(["calibrate", str(DATA / "field" / name), "--json", *shlex.split(options)]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["rows_used"] == rows
    assert found["mean_flow"] == (flow and pytest.approx(flow, rel=3e-4))
    assert words in json.dumps(found)


def test_a_file_of_free_flow_applies_the_speed_that_it_reports(tour):
    found = calibrate(DATA / "field" / "free_flow_only.csv", units="us")
    assert found.apply(tour).highway.v_free == round(found.speed_curve.values["v_free"], 2) == 74.37


# Each file's general lanes by station, its first hour, and its first station's busiest quarter.
THREE_LANES = [3] * 5, 6, 5360
CORRIDORS = {
    **dict.fromkeys(("vehicle_classes", "detector_and_station", "gp_and_ml"), THREE_LANES),
    **dict.fromkeys(("hov_columns", "per_lane_per_hour", "cross_street_names"), THREE_LANES),
    **dict.fromkeys(("portal_three_tables", "times_across"), THREE_LANES),
    "lane_drop_blank": ([4, 4, 4, 3, 3], 6, 5360),
    "dead_lane": ([3] * 4, 6, 5360),
    "hour_ending": ([3] * 5, 4, 5472),
    "i24_unix_seconds": ([4] * 4, 6, 6120),
    "date_and_timestamp": ([4] * 5, 6, 3676),
    "period_ranges": ([5, 4, 4, 3], 13, 8136),
    **dict.fromkeys(("wsdot_loop_workbooks", "ndw_export"), ([3] * 4, 6, 5416)),
}


def survey_of(path, *options):
    parser = ArgumentParser()
    reading.add_arguments(parser)
    answers = answers_among(vars(parser.parse_args([str(path), *options])))
    return read_survey(contents(path, 10**7), answers, 10**7)


@pytest.mark.parametrize("name", CORRIDORS)
def test_corridors_as_agencies_lay_them_out(name):
    cases = json.loads((DATA / "corridors" / "cases.json").read_text())
    [command] = [case["command"] for case in cases if case["file"].startswith(f"{name}.")]
    _, file, *options, _ = command.split()
    survey, (lanes, hour, busiest) = survey_of(DATA / "corridors" / file, *options), CORRIDORS[name]
    assert [each.lanes for each in survey.stations if each.kind == "general"] == lanes
    assert survey.start_hour == hour
    assert survey.flow[..., 0].max() == pytest.approx(busiest, rel=0.005)  # lanes were rounded
    assert len(survey.left_out) == (name == "dead_lane")


def test_i880_has_both_lane_groups_and_every_days_tolls_in_five_zones():
    survey = survey_of(DATA / "i880")
    assert [(each.kind, each.toll_zone) for each in survey.stations] == [
        (kind, zone) for zone in "12345" for kind in ("general", "express")
    ]
    assert (survey.stations[0].length, survey.row_minutes) == (5.754, 60)
    assert survey.toll.shape == (42, 60, 10)
    assert survey.toll[0, :4, 2].tolist() == [0.708] * 4
    gaps = np.argwhere(np.isnan(survey.toll).any(axis=2))  # the log stops at 13:00 on its last day
    assert gaps.tolist() == [[41, period] for period in range(32, 60)]
