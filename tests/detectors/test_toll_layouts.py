"""Each agency lays its toll log out in its own way, and each way gives the same tolls."""

import numpy as np
import pandas as pd
import pytest

from isc_core.detectors.read.tolls.states import State, state_in
from isc_core.detectors.read.tolls.weekdays import weekdays_in
from isc_core.findings import codes
from tests.detectors.test_corridor_layouts import csv, read
from tests.detectors.test_one_reader import ROAD, TIMES
from tests.detectors.test_toll_logs import SPANS, ZONED, ZONES
from tests.expecting import refused

ZONE_OF = np.array(list(ZONES.values()))
TOLLS = np.array([1, 1, 2, 2, 2.5, 2.5, 1.5, 1.5])  # zone 1's, by quarter hour; zone 2's is twice
EXPECTED = np.tile(TOLLS[:, None] * ZONE_OF, (2, 1, 1))
FIVE_MINUTES = pd.Timedelta(minutes=5)
LOG = pd.DataFrame(
    [
        (time + part * FIVE_MINUTES, zone, zone * toll)
        for zone in (1, 2)
        for time, toll in zip(TIMES, np.tile(TOLLS, 2), strict=True)
        for part in range(3)
    ],
    columns=["Time", "Zone", "Toll"],
)
IS_PEAK = (LOG.Time.dt.hour == 7) & (LOG.Time.dt.minute < 30)  # the fifth and sixth quarter hours
RANGES = ["06:00-06:30", "06:30-07:00", "07:00-07:30", "07:30-08:00"]
SCHEDULE = pd.DataFrame({"Time": RANGES, "Zone 1": TOLLS[::2], "Zone 2": 2 * TOLLS[::2]})
BY_RANGE = SCHEDULE.melt("Time", var_name="Zone", value_name="Toll")
WHOLE_TRIP = LOG[LOG.Zone == 1].assign(Toll=3 * LOG.Toll)


def tolls_of(table, stations=ZONED, name="log.csv", **answers):
    return read(csv(stations), csv(table, name), **answers)


def figures(survey, code):
    (note,) = (each for each in survey.notes if each.code == code)
    return note.figures


def trips(first, second, whole, names=("Entry", "Exit"), whole_trip=WHOLE_TRIP):
    parts = (LOG[LOG.Zone == 1], first), (LOG[LOG.Zone == 2], second), (whole_trip, whole)
    table = pd.concat(rows.assign(**dict(zip(names, ends, strict=True))) for rows, ends in parts)
    return table.drop(columns="Zone")


def by_posts(**options):
    return trips((9.5, 11.3), (11.3, 13), (9.5, 13), ("Entry MP", "Exit MP"), **options)


LAYOUTS = {
    "the detector that set the price": LOG.assign(Detector=LOG.index // 5 + 5400),
    "the station and the density that set it": LOG.assign(
        Station=np.where(IS_PEAK, "S0", "S3"), Density=LOG.index % 30 + 10
    ),
    "a travel time and a speed": LOG.assign(**{"Travel time (s)": 300 + LOG.index, "Speed": 60}),
    "a row number and a toll plaza": LOG.rename(columns={"Zone": "Toll Plaza"}).assign(
        **{"Toll ID": LOG.index + 1000}
    ),
    "unknown headings and messages that speak of tolls": LOG.set_axis(
        ["Interval_Starting", "Sign", "Pricing_Module"], axis=1
    ).assign(Message_Module="HOV 2+ NO TOLL", Algorithm="EL Speed"),
    "a zone named once": LOG.assign(Zone=LOG.Zone.astype(str).mask(LOG.Zone.duplicated(), "")),
    "a date written once": LOG.assign(
        Date=LOG.Time.dt.date.where(LOG.Time.dt.strftime("%H%M") == "0600"), Time=LOG.Time.dt.time
    ),
    "when it was calculated, and when it ends": pd.DataFrame(
        {
            "CalculatedAt": LOG.Time + pd.Timedelta(seconds=158),
            "Valid to": LOG.Time + FIVE_MINUTES,
            "Valid from": LOG.Time,
            "Zone": LOG.Zone,
            "ZoneTollRate": LOG.Toll,
        }
    ),
    "both directions": pd.concat([LOG.assign(Dir="SB", Toll=9), LOG.assign(Dir="NB")]),
    "a corridor's own number": LOG.assign(CorridorID=1100),
    "tag and plate in columns": LOG.rename(columns={"Toll": "Tag toll"}).assign(
        **{"Pay by mail toll": LOG.Toll + 2}
    ),
    "tag and plate in rows": pd.concat(
        [LOG.assign(Payment="Video", Toll=LOG.Toll + 2), LOG.assign(Payment="Transponder")]
    ),
    "calculated and posted": LOG.assign(**{"Calculated toll": LOG.Toll + 0.13}),
    "cents that no heading names": LOG.assign(Toll=(100 * LOG.Toll).astype(int)),
    "headings in capitals": LOG.set_axis(["TIMEUPDATED", "ZONEID", "CURRENTTOLL"], axis=1),
    "exponents": LOG.assign(Toll=LOG.Toll.map("{:E}".format)),
    "newest first": LOG[::-1],
    "ranges": BY_RANGE,
    "ranges with points": BY_RANGE.assign(Time=BY_RANGE.Time.str.replace(":", ".")),
    "a range past midnight": BY_RANGE.replace({RANGES[0]: "7:00 PM - 6:30 AM"}),
    "a start and an end past midnight": BY_RANGE.assign(
        Start=BY_RANGE.Time.str[:5].replace("06:00", "22:00"), End=BY_RANGE.Time.str[6:]
    ).drop(columns="Time"),
    "a row for weekends": pd.concat(
        [BY_RANGE, pd.DataFrame({"Time": "Weekends", "Zone": [1, 2], "Toll": 0.25})]
    ).replace({"Zone": {"Zone 1": 1, "Zone 2": 2}}),
    "a column a day": BY_RANGE.assign(
        Sun=9, Mon=8, Tue=7, Wed=BY_RANGE.Toll, Thurs=BY_RANGE.Toll, Fri=6, Sat=5
    )
    .drop(columns="Toll")
    .map(lambda cell: cell if isinstance(cell, str) else f"${cell}"),
    "days in rows": pd.concat(
        [BY_RANGE.assign(Days="Fri-Sun", Toll=9), BY_RANGE.assign(Days="Monday to Thursday")]
    ),
    "trips between zones": trips((1, 1), (2, 2), (1, 2), ("StartZoneID", "EndZoneID")),
    "trips between points": trips((1, 2), (2, "End"), (1, "End"), ("Origin", "Destination")),
    "trips between mileposts": by_posts(),
    "trips to the end only": by_posts().query("`Exit MP` == 13"),
    "trips in both directions": pd.concat(
        [by_posts(), by_posts().assign(**{"Entry MP": 13, "Exit MP": 9.5, "Toll": 8})]
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_same_tolls(layout):
    survey = tolls_of(LAYOUTS[layout], ZONED.assign(Direction="N"))
    assert [station.toll_zone for station in survey.stations] == ["1", "1", "2", "2"]
    assert survey.toll == pytest.approx(EXPECTED)
    assert (survey.state == State.PRICED).all()


def test_a_log_with_one_toll_and_a_travel_time_is_no_station():
    table = LOG[LOG.Zone == 1].drop(columns="Zone").assign(traffic=292)
    survey = tolls_of(table, ROAD)
    assert len(survey.stations) == 4
    assert survey.toll[0, :, 3] == pytest.approx(TOLLS)


def test_a_log_whose_toll_has_an_unknown_heading_is_named():
    table = LOG.merge(SPANS).rename(columns={"Toll": "Betrag"})
    assert "reader.log_without_tolls" in codes(tolls_of(table, ROAD).notes)
    assert tolls_of(table, ROAD, columns=("Betrag=toll",)).toll == pytest.approx(EXPECTED)


def test_rival_tolls_are_asked_about():
    table = LOG.rename(columns={"Toll": "Toll A"}).assign(**{"Toll B": 2 * LOG.Toll})
    with refused("reader.rival_tolls", "Toll A", "Toll B"):
        tolls_of(table)
    assert tolls_of(table, columns=("Toll B=toll",)).toll == pytest.approx(2 * EXPECTED)


def test_two_directions_are_not_mixed_where_the_stations_name_none():
    with refused("reader.tolls_of_several_roads", "Direction"):
        tolls_of(LAYOUTS["both directions"])


@pytest.mark.parametrize(
    ("words", "state"),
    [
        ("HOV ONLY", State.CARPOOLS_ONLY),
        ("HOV 3+ only", State.CARPOOLS_ONLY),
        ("Carpools Only", State.CARPOOLS_ONLY),
        ("HOV_ONLY", State.CARPOOLS_ONLY),
        ("Closed to SOV", State.CARPOOLS_ONLY),
        ("LANE CLOSED", State.CLOSED),
        ("OPEN TO ALL", State.FREE),
        ("HOV 2+ NO TOLL", State.UNKNOWN),
        ("HOV 2+ FREE", State.UNKNOWN),
        ("RAMP CLOSED AHEAD", State.UNKNOWN),
    ],
)
def test_the_words_on_a_sign(words, state):
    assert state_in(words) == state


def test_days_of_the_week():
    texts = ["Tues", "Sat-Mon", "Weekday toll", "Sat & Sun", "Sunol", "Monroe", "06:00"]
    assert list(map(weekdays_in, texts)) == [0b10, 0b1100001, 0b11111, 0b1100000, 0, 0, 0]


def with_words(words):
    return LOG.assign(Toll=LOG.Toll.astype(str).mask(IS_PEAK, words))


SHUT_LOGS = {
    "in the toll's cell": lambda words: [csv(ZONED), csv(with_words(words), "log.csv")],
    "beside a zero": lambda words: [
        csv(ZONED),
        csv(with_words("0").assign(Remark=np.where(IS_PEAK, words, "")), "log.csv"),
    ],
    "as a flag": lambda words: [csv(ZONED), csv(LOG.assign(**{words: 1 * IS_PEAK}), "log.csv")],
    "beside the flows": lambda words: [
        csv(ZONED.merge(with_words("0").assign(Message=np.where(IS_PEAK, words, ""))))
    ],
    "by trip": lambda words: [
        csv(ZONED),
        csv(by_posts().assign(Status=lambda t: np.where(IS_PEAK[t.index], words, "")), "log.csv"),
    ],
}


@pytest.mark.parametrize("layout", SHUT_LOGS)
@pytest.mark.parametrize(
    ("words", "state"), [("HOV ONLY", State.CARPOOLS_ONLY), ("Closed", State.CLOSED)]
)
def test_a_shut_lane_keeps_its_state_and_is_not_free(layout, words, state):
    survey = read(*SHUT_LOGS[layout](words))
    assert (survey.state[:, 4:6] == state).all()
    assert np.isnan(survey.toll[:, 4:6]).all()
    assert survey.toll[:, :4] == pytest.approx(EXPECTED[:, :4])
    assert figures(survey, "reader.toll_state") == {"state": state.name.lower()}


def test_a_zero_in_the_peak_is_doubted_and_its_message_named():
    survey = tolls_of(with_words("0").assign(Message=np.where(IS_PEAK, "MODE 4", "")))
    assert (survey.state[:, 4:6] == State.FREE).all()
    assert figures(survey, "doubt.briefly_free") == {"quarter_hours": 4}
    assert "reader.toll_message_unknown" in codes(survey.notes)
    assert "doubt.briefly_free" not in codes(tolls_of(with_words("FREE")).notes)


def test_a_toll_is_the_mean_while_the_lane_was_open():
    table = LOG.assign(Toll=LOG.Toll.astype(str).mask(LOG.Time.dt.minute == 5, "HOV ONLY"))
    assert tolls_of(table).toll == pytest.approx(EXPECTED)


def test_trips_that_do_not_add_up_are_fitted_and_doubted():
    survey = tolls_of(by_posts(whole_trip=WHOLE_TRIP.assign(Toll=WHOLE_TRIP.Toll / 2)))
    # The whole trip is short by 1.5 of zone 1's tolls, and each of the three trips takes a third.
    assert survey.toll[0, :, 0] == pytest.approx(0.5 * TOLLS)
    assert survey.toll[0, :, 3] == pytest.approx(1.5 * TOLLS)
    found = figures(survey, "reader.tolls_from_trips")
    assert found["rms_error"] == pytest.approx(0.5 * np.sqrt(np.mean(TOLLS**2)))
    assert found["largest_error"] == pytest.approx(1.25)
    assert "doubt.trips_do_not_add_up" in codes(survey.notes)


def test_no_zone_toll_is_negative():
    table = by_posts(whole_trip=WHOLE_TRIP.assign(Toll=WHOLE_TRIP.Toll / 3))
    survey = tolls_of(table.query("`Exit MP` == 13"))
    assert survey.toll[0, :, 0] == pytest.approx(0)
    assert survey.toll[0, :, 3] == pytest.approx(1.5 * TOLLS)


def test_trips_that_leave_a_zone_open_are_doubted():
    table = LOG.merge(SPANS.assign(**{"From MP": [9.5, 10.3], "To MP": [11.5, 13]}))
    assert "doubt.trips_too_few" in codes(tolls_of(table, ROAD).notes)


@pytest.mark.parametrize(
    ("value", "code"),
    [
        (999, "reader.toll_codes"),
        (-1, "reader.toll_codes"),
        (99.99, "reader.toll_codes"),
        (100, "reader.odd_tolls"),
        ("#N/A", "reader.words_as_no_toll"),
        (0, "reader.tolls_read"),
        ("", "reader.tolls_read"),
    ],
)
def test_one_bad_toll_changes_nothing(value, code):
    survey = tolls_of(LOG.assign(Toll=LOG.Toll.astype(object).mask(LOG.index == 4, value)))
    assert survey.toll == pytest.approx(EXPECTED)
    assert code in codes(survey.notes)


@pytest.mark.parametrize("value", ["", "x", 95, 0.95])
@pytest.mark.parametrize("dropped", [[], ["Zone"]])
def test_one_bad_milepost_changes_nothing(value, dropped):
    table = LOG.merge(SPANS).drop(columns=dropped).astype({"From MP": object})
    table.loc[4, "From MP"] = value
    survey = tolls_of(table, ROAD)
    assert survey.toll == pytest.approx(EXPECTED)
    assert figures(survey, "reader.toll_places_odd") == {"rows": 1}


def test_cents_are_doubted_and_can_be_overruled():
    table = LOG.assign(Toll=100 * LOG.Toll)
    assert "doubt.tolls_in_cents" in codes(tolls_of(table).notes)
    survey = tolls_of(table, columns=("Toll=toll:$",))
    assert survey.toll == pytest.approx(100 * EXPECTED)
    assert figures(survey, "doubt.tolls_too_high") == {"highest": 500}


def test_a_blank_first_cell_is_not_a_free_lane():
    one_day = LOG.assign(Toll=LOG.Toll.mask(LOG.index == 0))[LOG.Time.dt.day == 13]
    assert tolls_of(one_day).toll[0] == pytest.approx(EXPECTED[0])


def test_a_gap_on_one_day_is_unknown_and_not_free():
    survey = tolls_of(LOG[~LOG.Time.between("2024-03-14 06:30", "2024-03-14 07:44")])
    assert np.isnan(survey.toll[1, 2:7]).all()
    assert (survey.state[1, 2:7] == State.UNKNOWN).all()
    assert figures(survey, "reader.toll_gaps") == {"quarter_hours": 5}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("is_apart", [False, True])
def test_blank_cells_make_no_zones(seed, is_apart):
    table = ZONED.merge(LOG).drop(columns="Zone")
    blank = np.random.default_rng(seed).choice(len(table), 3, replace=False)
    table.loc[blank, "Toll"] = np.nan
    log = table[["Time", "Station", "Toll"]].dropna()
    survey = tolls_of(log, ROAD) if is_apart else read(csv(table))
    assert [station.toll_zone for station in survey.stations] == ["1", "1", "2", "2"]
    assert survey.toll == pytest.approx(EXPECTED)
