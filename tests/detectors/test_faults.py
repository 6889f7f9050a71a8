"""A broken detector is not taken for traffic, and a quiet road is not taken for a broken one."""

import numpy as np
import pandas as pd
import pytest

from isc_core import calibrate
from tests.expecting import refused

TIMES = pd.date_range("2024-03-04", periods=96 * 4, freq="15min")
RANDOM = np.random.default_rng(0)
COUNT = RANDOM.integers(300, 900, len(TIMES))
ROAD = pd.DataFrame(
    {"Time": TIMES, "Volume": COUNT, "Speed (mph)": RANDOM.uniform(50, 70, len(TIMES)).round(1)}
)
BROKEN = (ROAD.index >= 100) & (ROAD.index < 130)


def read(table, **options):
    return calibrate(table.to_csv(index=False).encode(), **options)


def broken(table, changes):
    return table.assign(**{name: table[name].mask(BROKEN, new) for name, new in changes.items()})


@pytest.mark.parametrize(
    ("table", "reason"),
    [
        (broken(ROAD, {"Volume": 0, "Speed (mph)": 0}), "dead"),
        (broken(ROAD, {"Volume": 0}), "dead"),
        (broken(ROAD, {"Volume": 12, "Speed (mph)": 61}), "stuck"),
        (broken(ROAD, {"Volume": 512}), "stuck"),
        (broken(ROAD, {"Speed (mph)": 61}), "stuck"),
        (broken(ROAD, {"Volume": COUNT + 2000}), "impossible flow"),
        (broken(ROAD, {"Speed (mph)": 130 + COUNT / 10}), "impossible speed"),
        (ROAD.assign(**{"% Observed": np.where(BROKEN, 20, 100)}), "imputed"),
        (ROAD.assign(is_imputed=BROKEN), "imputed"),
        (ROAD.assign(Status=np.where(BROKEN, "Imputed", "OK")), "imputed"),
    ],
)
def test_faulty_rows_are_dropped_with_the_reason_unless_kept(table, reason):
    found, kept = read(table, lanes=2), read(table, lanes=2, keep_faulty=True)
    assert [(reason in why, count) for why, count in found.dropped.items()] == [(True, 30)]
    assert found.mean_flow == pytest.approx(4 * COUNT[~BROKEN].mean())
    note = found.assumptions[0]
    assert (note.code, note.figures["rows"]) == ("reader.rows_dropped", 30)
    assert all(time in note for time in ("2024-03-05 01:00", "2024-03-05 08:15"))
    assert kept.mean_flow == pytest.approx(4 * table["Volume"].mean())
    assert reason in kept.cautions[0]


@pytest.mark.parametrize("a_row_each", [False, True])
def test_one_dead_lane_spoils_the_roads_total(a_row_each):
    second = broken(ROAD, {"Volume": 0})
    table = (
        pd.concat([ROAD.assign(Lane=1), second.assign(Lane=2)])
        if a_row_each
        else pd.DataFrame({"Time": TIMES, "Lane 1 Count": COUNT, "Lane 2 Count": second["Volume"]})
    )
    found = read(table, lanes=4)
    assert found.dropped == {"a dead detector (no vehicles)": 30}


@pytest.mark.parametrize(
    "counts",
    [np.where(BROKEN, 0, COUNT % 3), np.where(TIMES.hour < 5, 0, COUNT)],
    ids=["a lull", "shut every night"],
)
def test_true_zeros_are_used(counts):
    assert read(ROAD.assign(Volume=counts)).rows_used == len(ROAD)


def test_a_file_that_is_all_imputed_is_read_and_says_so():
    found = read(ROAD.assign(observed_percent=0))
    assert found.rows_used == len(ROAD)
    assert found.cautions[0].code == "reader.all_imputed"
    assert found.cautions[0].figures == {"observed": 0}


@pytest.mark.parametrize(
    ("table", "given", "advice", "answer"),
    [
        (
            ROAD.assign(Volume=0),
            {},
            ["reader.no_sound_row", "dead", "--keep-faulty"],
            {"keep_faulty": True},
        ),
        (
            ROAD.assign(Volume=2 * COUNT),
            {"lanes": 1, "columns": ["date", "flow:veh"]},
            ["reader.flows_too_high_for_lanes", "--lanes"],
            {"lanes": 3},
        ),
    ],
)
def test_a_file_that_is_mostly_faulty_is_refused_with_advice_that_works(
    table, given, advice, answer
):
    with refused(*advice):
        read(table, **given)
    assert read(table, **given | answer).rows_used == len(ROAD)
