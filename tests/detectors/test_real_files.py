"""Public detector files. They may not be redistributed, so these tests skip without them."""

import json
from pathlib import Path

import numpy as np
import pytest

from isc_core import calibrate, load_scenario
from isc_core.cli import main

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
    assert "extrapolations" in found.cautions[0]
    assert "does not reveal b" in found.cautions[1]
    for kept in ("a", "b", "gamma_el", "v_jam", "rho_jam"):
        assert getattr(after, kept) == getattr(before.highway, kept)
    assert after.v_free != before.highway.v_free
