"""A corridor's times in UTC come back to the road's clock."""

import numpy as np
import pandas as pd
import pytest

from isc_core.detectors.read.time_zones import IN_UTC
from tests.detectors.test_corridor_layouts import csv, read, traffic
from tests.expecting import refused

ZONE = "America/Los_Angeles"
# Friday and Monday, with summer time starting between them. In UTC each rush hour crosses midnight.
LOCAL = traffic(days=("2024-03-08", "2024-03-11"), start="15:30")
MOMENTS = LOCAL.Time.dt.tz_localize(ZONE).dt.tz_convert("UTC")
NAIVE = MOMENTS.dt.tz_localize(None)
IN_UTC_AS = {
    "Z": {"Time": NAIVE.dt.strftime("%Y-%m-%dT%H:%M:%SZ")},
    "+00:00": {"Time": MOMENTS},
    "a heading": {"Time (UTC)": NAIVE},
    "a heading with no spaces": {"timestamp_utc": NAIVE},
    "Unix time": {"Time": (NAIVE - pd.Timestamp(0)).dt.total_seconds().astype(int)},
    "two columns": {"Date": NAIVE.dt.date, "Time (GMT)": NAIVE.dt.strftime("%H:%M")},
}


def with_times(columns):
    return csv(LOCAL.drop(columns="Time").assign(**columns))


@pytest.mark.parametrize(
    "columns",
    [*IN_UTC_AS.values(), {"Time": MOMENTS.dt.tz_convert("Europe/Berlin")}],
    ids=[*IN_UTC_AS, "another zone"],
)
def test_with_its_zone_a_file_reads_as_the_local_one(columns):
    found, local = read(with_times(columns), zone=ZONE), read(csv(LOCAL))
    assert (found.days, found.start_hour) == (("2024-03-08", "2024-03-11"), 15.5)
    np.testing.assert_array_equal(found.speed, local.speed)
    assert IN_UTC not in found.notes


@pytest.mark.parametrize("columns", IN_UTC_AS.values(), ids=IN_UTC_AS)
def test_without_it_the_hours_are_said_to_be_utc(columns):
    assert IN_UTC in read(with_times(columns)).notes


@pytest.mark.parametrize(
    "columns", [{"Time": MOMENTS.dt.tz_convert(ZONE)}, {"Time (UTC-8)": LOCAL.Time}]
)
def test_times_that_show_the_local_clock_keep_it(columns):
    found = read(with_times(columns))
    assert found.start_hour == 15.5
    assert IN_UTC not in found.notes


@pytest.mark.parametrize(
    ("file", "zone", "code"),
    [
        (csv(LOCAL), ZONE, "reader.zone_not_needed"),
        (with_times(IN_UTC_AS["Z"]), "Pacific", "reader.unknown_zone"),
    ],
    ids=["local times", "no such zone"],
)
def test_a_zone_that_cannot_be_used_is_refused(file, zone, code):
    with refused(code):
        read(file, zone=zone)
