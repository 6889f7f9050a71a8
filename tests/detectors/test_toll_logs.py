"""However tolls are logged, each station gets its zone's mean by the quarter hour."""

import numpy as np
import pandas as pd
import pytest

from tests.detectors.test_corridor_layouts import csv, read
from tests.detectors.test_one_reader import ROAD, TIMES
from tests.expecting import refused

ZONES = {"S0": 1, "S1": 1, "S2": 2, "S3": 2}
SPANS = pd.DataFrame({"Zone": [1, 2], "From MP": [9.5, 11.3], "To MP": [11.3, 13]})
# By half hour from 06:00, in zone 1. Zone 2's is twice that.
TOLLS = np.array([[1, 2, 2.5, 0], [1.5, 3, 1, 0]]).repeat(2, axis=1)
LOG = pd.concat(pd.DataFrame({"Time": TIMES, "Zone": n, "Toll": n * TOLLS.ravel()}) for n in (1, 2))
LOG = LOG.reset_index(drop=True)
ZONED = ROAD.assign(Zone=ROAD.Station.map(ZONES))
BESIDE = ZONED.merge(LOG)
BY_STATION = BESIDE[["Time", "Station", "Toll"]]
CHANGES = LOG[LOG.Toll.diff() != 0]
EXPRESS = BESIDE.assign(Type="HOT", Lanes=1, Volume=BESIDE.Volume // 4).drop(columns="Zone")


def log(table):
    return csv(table, "tolls.csv")


LOGS = {
    "zones with their posts": lambda: [csv(ROAD), log(LOG.merge(SPANS))],
    "posts alone": lambda: [csv(ROAD), log(LOG.merge(SPANS).drop(columns="Zone"))],
    "a table of zones": lambda: [csv(ROAD), log(LOG), csv(SPANS, "zones.csv")],
    "stations that name their zone": lambda: [csv(ZONED), log(LOG)],
    "a column a zone": lambda: [
        csv(ZONED),
        log(
            LOG.pivot(index="Time", columns="Zone", values="Toll").add_prefix("Zone ").reset_index()
        ),
    ],
    "by station": lambda: [csv(ROAD), log(BY_STATION)],
    "beside the flows": lambda: [csv(BESIDE)],
    "beside the flows, with no zone and blank when off": lambda: [
        csv(BESIDE.drop(columns="Zone").replace({"Toll": {0: np.nan}}))
    ],
    "on the express lane's rows": lambda: [csv(pd.concat([ROAD.assign(Type="GP"), EXPRESS]))],
    "only the changes": lambda: [csv(ZONED), log(CHANGES)],
    "no rows when off": lambda: [csv(ZONED), log(LOG[LOG.Toll > 0])],
    "every five minutes": lambda: [
        csv(ZONED),
        log(pd.concat(LOG.assign(Time=LOG.Time + pd.Timedelta(minutes=n)) for n in (0, 5, 10))),
    ],
    "with signs": lambda: [
        csv(ZONED),
        csv(LOG.assign(Charged=LOG.Toll.map("${:.2f}".format)).drop(columns="Toll"), "log.csv"),
    ],
    "in cents": lambda: [
        csv(ZONED),
        log(LOG.assign(**{"Price (cents)": 100 * LOG.Toll}).drop(columns="Toll")),
    ],
}


@pytest.mark.parametrize("layout", LOGS)
def test_each_log_gives_the_zones_and_their_tolls(layout):
    survey = read(*LOGS[layout]())
    zones = [ZONES[station.id[:2]] for station in survey.stations]
    assert [station.toll_zone for station in survey.stations] == list(map(str, zones))
    assert survey.toll == pytest.approx(TOLLS[..., None] * zones)


def test_a_toll_that_changes_within_a_period_is_weighted_by_time():
    times = ["2024-03-13 05:50", "2024-03-13 06:05", "2024-03-13 06:06", "2024-03-13 07:00"]
    survey = read(csv(ROAD), log(pd.DataFrame({"Time": times, "Toll": [1, 7, 2, 0]})))
    assert {station.toll_zone for station in survey.stations} == {"1"}
    assert survey.toll[0, :5, 0] == pytest.approx([(5 + 7 + 18) / 15, 2, 2, 2, 0])
    assert np.isnan(survey.toll[1]).all()
    notes = {note.code: note.figures for note in survey.notes}
    assert notes["reader.days_without_tolls"] == {"days": ["2024-03-14"]}


def test_a_station_outside_every_zone_has_none():
    survey = read(csv(ROAD), log(LOG.merge(SPANS.replace({9.5: 10.5}))))
    assert [station.toll_zone for station in survey.stations] == [None, "1", "2", "2"]
    assert np.isnan(survey.toll[..., 0]).all()


def test_with_no_log_there_is_no_toll():
    survey = read(csv(ZONED))
    assert (survey.toll, survey.stations[0].toll_zone, survey.row_minutes) == (None, None, 15)


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (LOG, ["reader.tolls_untied", "1, 2", "id or zone"]),
        (LOG.merge(SPANS.add([0, 50, 50])), ["reader.tolls_untied", "mileposts"]),
        (
            LOG.merge(SPANS).assign(Time=LOG.Time - pd.Timedelta("9D")),
            ["reader.tolls_of_other_times", "2024-03-04"],
        ),
        (LOG.drop(columns="Zone"), ["reader.tolls_conflict"]),
        (SPANS.assign(Toll=[1, 2]), ["reader.no_times"]),
        (
            pd.concat([LOG.assign(Entry="A", Exit="B"), LOG.assign(Entry="B", Exit="A")]).query(
                "Zone == 1"
            ),
            ["reader.tolls_by_trip"],
        ),
    ],
)
def test_a_log_that_cannot_be_used_is_refused_with_the_cause(table, cause):
    with refused(*cause, "tolls.csv"):
        read(csv(ROAD), log(table))


def test_lengths_are_kept_only_where_they_make_up_the_road():
    table = ROAD.assign(**{"Length (km)": 1.609344 * 0.7})
    assert [station.length for station in read(csv(table)).stations] == pytest.approx([0.7] * 4)
    rest = read(csv(table), leave_out=("S1",)).stations
    assert sum(station.length for station in rest) == pytest.approx(12 - 10 + 0.7)
    too_long = ROAD.assign(**{"Length (mi)": 3})
    assert {station.length for station in read(csv(too_long)).stations} == {None}


def test_a_toll_that_is_an_unknown_word_is_a_blank_and_is_named():
    survey = read(csv(ZONED), log(LOG.assign(Toll=LOG.Toll.astype(str).replace("0.0", "n/a"))))
    assert survey.toll[..., 0] == pytest.approx(TOLLS)
    (note,) = (each for each in survey.notes if each.code == "reader.words_as_no_toll")
    assert note.figures == {"column": "Toll"}
    assert "'n/a'" in note
