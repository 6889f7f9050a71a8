import numpy as np
import pytest
from scipy.signal import lfilter

from isc_core.tasks.monitor.margins import differences
from tests.expecting import refused
from tests.monitor.lanes import afternoons, lane, monitored, slowed

TRIALS = 400
JANUARY, FEBRUARY = ("2024-01-01", "2024-01-31"), ("2024-02-01", "2024-02-29")


def share_of_claims(before, after, series, persistence, shared, step=0.0):
    """Days have strong weekday effects, follow the day before, and are `shared` among zones."""
    random = np.random.default_rng(0)
    days = np.arange(before + after)
    dates = np.busday_offset("2024-01-01", days)
    is_after = days >= before
    claims = 0
    for _ in range(TRIALS):
        shocks = random.normal(size=(len(days) + 30, series + 1))
        shocks = np.sqrt(shared) * shocks[:, :1] + np.sqrt(1 - shared) * shocks[:, 1:]
        noise = lfilter([1], [1, -persistence], shocks, axis=0)[30:]
        values = noise + np.array([3, 0, 0, -2, -1])[days % 5, None]
        values[is_after, 0] += step
        claims += any(each.is_clear for each in differences(values, dates, is_after))
    return claims / TRIALS


@pytest.mark.parametrize(
    ("before", "after", "series", "persistence", "shared"),
    [(22, 21, 1, 0, 0), (22, 21, 10, 0, 0), (22, 21, 10, 0.5, 0.6), (43, 12, 4, 0.3, 0.9)],
)
def test_with_nothing_changed_a_change_is_claimed_in_about_one_trial_in_twenty(
    before, after, series, persistence, shared
):
    claimed = share_of_claims(before, after, series, persistence, shared)
    assert claimed == pytest.approx(0.05, abs=0.03)  # nearly three standard errors of 400 trials


def test_a_step_of_two_standard_deviations_in_one_zone_is_usually_found():
    assert share_of_claims(22, 21, 4, 0, 0.5, step=2) > 0.8


def test_a_slower_month_is_found_in_its_own_zone_and_peak_alone(tmp_path):
    rows = lane(last="2024-02-29")
    hours = afternoons(rows)
    chance = np.where(rows.loc[hours, "time"].dt.month == 2, 0.7, 0.1)
    rows = slowed(rows, hours[np.random.default_rng(0).random(len(hours)) < chance])
    comparison = monitored(tmp_path, rows, before=JANUARY, after=FEBRUARY).summary()["comparison"]
    assert comparison["finding"].code == "monitor.changed"
    [changed] = [peak for peak in comparison["peaks"] if peak["changed"]]
    assert (changed["zone"], changed["start"]) == ("station E2", 15)
    assert abs(changed["difference"] + 0.6) < changed["margin"] < 0.3


def test_a_range_with_more_of_the_slow_weekday_is_no_change(tmp_path):
    rows = lane()
    hours = afternoons(rows)
    rows = slowed(rows, hours[rows.loc[hours, "time"].dt.day_of_week == 3])
    ranges = {"before": ("2024-01-01", "2024-01-10"), "after": ("2024-01-11", "2024-01-18")}
    comparison = monitored(tmp_path, rows, **ranges).summary()["comparison"]
    peak = comparison["peaks"][-1]
    assert peak["before"]["share_at_speed"] > peak["after"]["share_at_speed"]
    assert peak["difference"] == pytest.approx(0, abs=1e-12)
    assert not comparison["changed"]


def test_ranges_that_overlap_or_hold_too_few_days_are_refused(tmp_path):
    with refused("monitor.ranges_out_of_order"):
        monitored(tmp_path, lane(), before=JANUARY, after=JANUARY)
    with refused("monitor.range_too_short", "2024-02-01"):
        monitored(tmp_path, lane(), before=JANUARY, after=FEBRUARY)
