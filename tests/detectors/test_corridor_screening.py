"""What is broken is left out with its reason, and what is only congested stays."""

import numpy as np
import pandas as pd
import pytest

from isc_core.detectors.corridor.reading import read_survey
from isc_core.detectors.read.answers import Answers
from tests.expecting import refused

FLOW, SPEED, OBSERVED = "Flow (veh/h)", "Speed (mph)", "% Observed"
WEEK = [f"2024-03-{day}" for day in range(11, 16)]


def traffic(days=WEEK, noise=1):
    """Five stations from 05:00 to 11:00. From 07:00 to 09:00 a queue covers all but the last."""
    table = pd.DataFrame(
        [
            (day, hour, f"S{n}", n)
            for day in days
            for hour in np.arange(5, 11, 0.25)
            for n in range(5)
        ],
        columns=["Date", "Hour", "Station", "Milepost"],
    )
    peak = table.Hour.between(7, 9)
    random = np.random.default_rng(0).normal(0, noise, (2, len(table)))
    table[FLOW] = np.where(peak, 5400, 2700) + 50 * random[0]
    table[SPEED] = np.where(peak & (table.Milepost < 4), 25, 65) + random[1]
    return table.assign(Lanes=3, **{OBSERVED: 100})


def read(table, **answers):
    answers = Answers(direction="increasing", **answers)
    return read_survey([("a.csv", table.to_csv(index=False).encode())], answers, 10**7)


def spoiled(where, values, table=None):
    table = traffic() if table is None else table
    rows = table.eval(where)
    for column, value in values.items():
        table.loc[rows, column] = value(table.loc[rows, column]) if callable(value) else value
    return table


FAULTS = [
    ({OBSERVED: 0}, "imputed"),
    ({FLOW: 0, SPEED: 0}, "dead"),
    ({FLOW: 3000, SPEED: 61}, "stuck"),
    ({SPEED: 61}, "stuck"),
    ({FLOW: lambda flow: flow + 20_000}, "impossible"),
    ({FLOW: lambda flow: flow / 3}, "under half or over twice"),
    ({SPEED: lambda speed: speed / 2}, "by over 20 mph"),
    ({SPEED: lambda speed: speed * 1.45}, "by over 20 mph"),
]


@pytest.mark.parametrize("noise", [0, 1])
def test_sound_traffic_is_all_kept(noise):
    survey = read(traffic(noise=noise))
    assert not survey.left_out
    assert np.isfinite(survey.speed).sum() == 5 * 24 * 5


@pytest.mark.parametrize(("values", "why"), FAULTS)
def test_a_broken_station_is_left_out_unless_it_is_kept(values, why):
    table = spoiled("Station == 'S2'", values)
    survey = read(table)
    assert [station.id for station in survey.stations] == ["S0", "S1", "S3", "S4"]
    assert [(item.what, why in item.why) for item in survey.left_out] == [
        ("Station S2 at milepost 2", True)
    ]
    kept = read(table, keep=("s2",))
    assert np.isfinite(kept.flow).sum() == 5 * 24 * 5


@pytest.mark.parametrize(("values", "why"), [*FAULTS, ({FLOW: lambda f: f * 0.6}, "usual count")])
def test_a_station_that_is_broken_for_a_day_is_blank_on_that_day(values, why):
    survey = read(spoiled("Station == 'S2' and Date == '2024-03-12'", values))
    assert np.isnan(survey.flow[1, :, 2]).sum() == np.isnan(survey.flow).sum() == 24
    assert [(item.what, why in item.why) for item in survey.left_out] == [
        ("Station S2 at milepost 2, on 2024-03-12", True)
    ]


@pytest.mark.parametrize(
    ("values", "why"),
    [
        ({OBSERVED: 0}, "imputed"),
        ({FLOW: 0}, "dead"),
        ({SPEED: np.nan}, "without a speed"),
        ({FLOW: lambda flow: flow * 0.6}, "holiday"),
    ],
)
def test_a_broken_day_is_left_out_unless_it_is_kept(values, why):
    table = spoiled("Date == '2024-03-12'", values)
    assert [(item.what, why in item.why) for item in read(table).left_out] == [("2024-03-12", True)]
    assert list(read(table, keep=("2024-03-12",)).days) == WEEK


@pytest.mark.parametrize("values", [{FLOW: 99_999}, {FLOW: -1}, {SPEED: 255}, {OBSERVED: 20}])
def test_one_bad_cell_is_blank(values):
    survey = read(spoiled("Station == 'S1' and Date == '2024-03-11' and Hour == 6", values))
    assert np.argwhere(np.isnan(survey.flow + survey.speed)).tolist() == [[0, 4, 1]]
    assert not survey.left_out


def test_weekends_go_only_when_most_days_are_weekdays():
    weekend = ["2024-03-16", "2024-03-17"]
    assert [item.what for item in read(traffic(WEEK + weekend)).left_out] == weekend
    assert list(read(traffic(weekend)).days) == weekend


def test_a_public_holiday_need_only_be_a_little_quiet():
    days = [f"2024-02-{day}" for day in range(19, 24)]
    table = spoiled("Date <= '2024-02-20'", {FLOW: lambda flow: flow * 0.85}, traffic(days))
    assert [item.what for item in read(table).left_out] == ["2024-02-19"]


def test_the_user_leaves_out_a_station_and_a_day():
    survey = read(traffic(), leave_out=("S0", "2024-03-15"))
    assert survey.flow.shape == (4, 24, 4)
    assert [item.what for item in survey.left_out] == ["Station S0", "2024-03-15"]


def test_when_nothing_works_the_advice_does():
    table = traffic().assign(**{OBSERVED: 0})
    with refused("reader.too_few_stations_work", "imputed", "keep all"):
        read(table)
    assert np.isfinite(read(table, keep="all").flow).all()
