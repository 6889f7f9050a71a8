"""From Monday 1 January 2024, 180 days end on 28 June and hold 130 weekdays: 520 hours a peak."""

import pytest

from isc_core.findings import codes
from isc_core.tasks.monitor.sentences import share_text
from tests.monitor.lanes import afternoons, lane, monitored, slowed


@pytest.mark.parametrize(
    ("last", "slow_hours", "code"),
    [
        ("2024-06-28", 52, "monitor.not_degraded"),
        ("2024-06-28", 53, "monitor.degraded"),
        ("2024-06-27", 53, "monitor.too_few_days"),
    ],
)
def test_the_verdict_flips_past_a_tenth_of_the_time_and_at_180_days(
    tmp_path, last, slow_hours, code
):
    rows = lane(last=last)
    finding = monitored(tmp_path, slowed(rows, afternoons(rows)[:slow_hours])).finding()
    assert finding.code == code
    assert (finding.figures["zone"], finding.figures["peak"]) == (1, 1)
    hours = len(afternoons(rows))
    assert finding.figures["share_slow"] == pytest.approx(slow_hours / hours)


def test_any_180_days_can_fail_though_the_year_and_its_latest_days_pass(tmp_path):
    rows = lane(last="2024-12-31")
    summary = monitored(tmp_path, slowed(rows, afternoons(rows)[:53])).summary()
    peak = summary["zones"][1]["peaks"][1]
    assert peak["share_at_speed"] > 0.9
    assert peak["federal_test"]["worst"]["last"] == "2024-06-28"
    assert peak["federal_test"]["latest"]["share_slow"] == 0
    assert summary["verdict"] == "degraded"
    assert "monitor.recovered" in codes(summary["notes"])


@pytest.mark.parametrize(("slow_hours", "cannot_pass"), [(52, False), (53, True)])
def test_a_month_can_use_up_the_allowance_of_180_days(tmp_path, slow_hours, cannot_pass):
    rows = lane()
    notes = monitored(tmp_path, slowed(rows, afternoons(rows)[:slow_hours])).summary()["notes"]
    assert ("monitor.cannot_pass" in codes(notes)) == cannot_pass


def test_two_weeks_half_a_year_apart_give_no_verdict(tmp_path):
    rows = lane(last="2024-07-05")
    rows = rows[~rows["time"].between("2024-01-08", "2024-07-01")]
    assert monitored(tmp_path, rows).finding().code == "monitor.too_few_days"


@pytest.mark.parametrize(
    ("share", "text"), [(53 / 520, "10.2%"), (0.1, "10%"), (0.998, "99.8%"), (0.43, "43%")]
)
def test_rounding_never_puts_a_share_on_the_limit(share, text):
    assert share_text(share) == text
