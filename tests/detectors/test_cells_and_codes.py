"""Workbook formats, agencies' codes and tables with a history are read as their authors meant."""

import io

import pandas as pd
import pytest
from openpyxl import Workbook

from isc_core.detectors.read.workbook import sheets_as_csv
from isc_core.findings import codes
from tests.detectors.test_corridor_layouts import cells, csv, read
from tests.detectors.test_one_reader import BY_LANE, MEASURED, ROAD, assert_is_the_road
from tests.detectors.test_toll_logs import LOG, SPANS
from tests.expecting import refused


def saved(book):
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def as_text(value, number_format):
    book = Workbook()
    book.active.append([value, 7])
    book.active["A1"].number_format = number_format
    return sheets_as_csv(saved(book), lambda size: None)["Sheet"].decode().strip()


@pytest.mark.parametrize(
    ("value", "number_format", "text"),
    [
        (0.6, "0%", "60%"),
        (0.007, "0.0%", "0.7%"),
        (1, "0.00%", "100%"),
        (60, '0"%"', "60"),
        (0.6, "0.00", "0.6"),
        (1758027600000, "0", "1758027600000"),
        (1e20, "yyyy-mm-dd", "1e+20"),
        (-1e12, "yyyy-mm-dd hh:mm", "-1000000000000"),
        (-800000, "yyyy-mm-dd", "-800000"),
        (1e15, "[h]:mm", "1e+15"),
    ],
)
def test_a_cell_is_read_as_it_is_shown(value, number_format, text):
    assert as_text(value, number_format) == f"{text},7"


@pytest.mark.parametrize("margin", [0, 2])
def test_a_merged_date_holds_for_all_its_rows(margin):
    book = Workbook()
    table = ROAD.assign(Date=ROAD.Time.dt.date, Time=ROAD.Time.dt.time)
    for row in [[]] * margin + cells(table):
        book.active.append([None] * margin + list(row))
    column = table.shape[1] + margin
    for top in (2 + margin, 34 + margin):
        book.active.merge_cells(None, top, column, top + 31, column)
    survey = read(("road.xlsx", saved(book)))
    assert_is_the_road(survey)
    assert survey.days == ("2024-03-13", "2024-03-14")


def test_a_decimal_comma_in_one_column_settles_the_others():
    log = LOG.merge(SPANS.assign(**{"From MP": [9.125, 11.125], "To MP": [11.125, 13.125]}))
    survey = read(csv(ROAD), csv(log, "tolls.csv", sep=";", decimal=","))
    assert survey.toll[0, 4].tolist() == [2.5, 2.5, 5, 5]


def test_a_metric_road_is_spoken_of_in_km():
    table = ROAD.rename(columns={"Milepost": "km", "Speed (mph)": "Speed (km/h)"})
    table.loc[table.Station == "S1", ["Volume", "Speed (km/h)"]] = 0
    assert [each.what for each in read(csv(table)).left_out] == ["Station S1 at km 10.6"]
    with refused("reader.too_few_between_posts", "10 to 12 km"):
        read(csv(table), from_milepost=50, to_milepost=60)


def test_an_hours_last_quarter_may_end_at_59():
    ends = ROAD.Time + pd.to_timedelta(15 - (ROAD.Time.dt.minute == 45), "min")
    assert_is_the_road(read(csv(ROAD.assign(Time=ends).rename(columns={"Time": "Time ending"}))))


def test_a_code_for_the_priced_lane_is_known_or_named():
    def with_code(code):
        return read(csv(BY_LANE.assign(**{"Detector category": BY_LANE.Lane.map({3: code})})))

    lanes = {(each.kind, each.lanes) for each in with_code("HT").stations}
    assert lanes == {("general", 2), ("express", 1)}
    assert "reader.types_unknown" in codes(with_code("ZZ").notes)


@pytest.mark.parametrize("order", [1, -1])
def test_stations_are_as_they_were_on_the_traffics_days(order):
    now = ROAD[["Station", "Milepost", "Lanes"]].drop_duplicates().assign(Date="2023-01-10")
    before = now.replace({10.6: 11.9}).assign(Lanes=2, Date="2019-03-01")
    later = now.assign(Lanes=4, Date="2025-06-01")
    history = csv(pd.concat([before, now, later])[::order], "stations.csv")
    survey = read(csv(ROAD[["Time", "Station", *MEASURED]]), history)
    assert_is_the_road(survey)
    assert "reader.stations_described_twice" in codes(survey.notes)
