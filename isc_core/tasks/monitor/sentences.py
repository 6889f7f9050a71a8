"""What a lane's performance comes to, in sentences that an engineer can sign."""

import numpy as np

from isc_core.detectors.corridor.survey import PERIOD_HOURS
from isc_core.findings import Finding, paragraph
from isc_core.tasks.monitor.federal import MOST_SLOW, WINDOW_DAYS, days_spanned
from isc_core.tasks.monitor.margins import Difference
from isc_core.tasks.monitor.performance import Performance, Place
from isc_core.tasks.monitor.terms import FEDERAL_SPEED
from isc_core.wording import MISSING, clock_span, counted, listed, quantity

_MOST_NAMED = 3
_MUCH_MISSING = 0.1  # of a zone's peak time


def share_text(share: float | None) -> str:
    """A whole percentage, with decimals where rounding would wrongly put it on a limit."""
    if share is None or not np.isfinite(share):
        return MISSING
    for decimals in (0, 1):
        rounded = round(share, 2 + decimals)
        if rounded not in (0, MOST_SLOW, 1 - MOST_SLOW, 1) or abs(rounded - share) < 1e-9:
            return f"{share:.{decimals}%}"
    return f"{share:.2%}"


def points_text(difference: Difference) -> str:
    value = f"{100 * difference.value:+z.0f}".replace("-", "−")
    if not difference.margin:  # every day was alike, so they give no margin
        return value.replace("+0", "0")
    return f"{value} ± {100 * difference.margin:.0f}"


def standard_text(lane: Performance) -> str:
    return quantity(lane.terms.standard_speed, "mph")


def _some(names: list[str]) -> str:
    if len(names) > _MOST_NAMED:
        return listed([*names[:_MOST_NAMED], f"{len(names) - _MOST_NAMED} more"])
    return listed(names)


def headline(lane: Performance) -> Finding:
    """The federal test's verdict, with the zone and peak that decide it."""
    place = lane.worst_place
    zone = lane.record.zones[place[0]]
    peak = clock_span(*lane.terms.peaks[place[1]])
    window = lane.tests[place].worst
    test = "the federal test"
    if lane.terms.standard_speed != FEDERAL_SPEED:
        test = "the test at your own speed standard"

    def slow_text(share: float) -> str:
        return (
            f"was under {standard_text(lane)} for {share_text(share)} of the weekday peak from "
            f"{peak}"
        )

    if lane.verdict == "too_few_days" or not window:
        share = 1 - lane.daily.over()[place]
        spanned = days_spanned(lane.record.dates)
        so_far = f"So far, {zone.name} {slow_text(share)}, where {MOST_SLOW:.0%} is allowed"
        if not share:
            so_far = f"So far, no zone was under {standard_text(lane)} in a weekday peak"
        shortfall = f"these data span only {counted(spanned, 'day')}"
        if spanned >= WINDOW_DAYS:
            shortfall = "too much of that time is missing here"
        return Finding(
            "monitor.too_few_days",
            f"{so_far}; {test} needs {WINDOW_DAYS} consecutive days, and {shortfall}.",
            zone=place[0],
            peak=place[1],
            share_slow=share,
            days_spanned=spanned,
        )
    figures = {"zone": place[0], "peak": place[1], "share_slow": window.share_slow}
    detail = (
        f"{zone.name} {slow_text(window.share_slow)} in the {WINDOW_DAYS} days to {window.last}, "
        f"where {MOST_SLOW:.0%} is allowed."
    )
    if lane.verdict == "degraded":
        text = f"The lane is degraded by {test}: {detail}"
        return Finding("monitor.degraded", text, **figures)
    if not window.share_slow:
        detail = f"no zone was under {standard_text(lane)} in a weekday peak."
    else:
        detail = f"at worst, {detail}"
    return Finding("monitor.not_degraded", f"The lane passes {test}: {detail}", **figures)


def remarks(lane: Performance) -> list[Finding]:
    """What else a reader of the headline must know."""
    found = (_cannot_pass(lane), _recovered(lane), _others_over(lane), _trend(lane))
    return [each for each in found if each]


def _cannot_pass(lane: Performance) -> Finding | None:
    places = [place for place, test in lane.tests.items() if test.cannot_pass]
    if not places:
        return None
    return Finding(
        "monitor.cannot_pass",
        f"The slow time {_some([lane.where(place) for place in places])} already exceeds what "
        f"{WINDOW_DAYS} days allow, so any {WINDOW_DAYS} days that include these dates will fail.",
        places=places,
    )


def _recovered(lane: Performance) -> Finding | None:
    latest = [test.latest for test in lane.tests.values() if test.latest]
    if lane.verdict != "degraded" or any(each.share_slow > MOST_SLOW for each in latest):
        return None
    worst = max(each.share_slow for each in latest)
    return Finding(
        "monitor.recovered",
        f"The latest {WINDOW_DAYS} days pass: no zone was slow for more than {share_text(worst)} "
        "of a peak.",
        share_slow=worst,
    )


def _others_over(lane: Performance) -> Finding | None:
    slow = 1 - lane.daily.over()
    over = [place for place in lane.tests if slow[place] > MOST_SLOW + 1e-9]
    others = sorted(set(over) - {lane.worst_place}, key=lambda place: (-slow[place], place))
    if not others:
        return None
    names = [f"{lane.where(place)} ({share_text(slow[place])})" for place in others]
    return Finding(
        "monitor.others_over_limit",
        f"The lane was also slow for over {MOST_SLOW:.0%} of the time {_some(names)}.",
        places=others,
    )


def _trend(lane: Performance) -> Finding | None:
    """The worst zone's last two months, where each has a week of days."""
    zone, peak = lane.worst_place
    is_measured = lane.daily.measured[:, zone, peak] > 0
    shares = {
        f"{np.datetime64(month).item():%B %Y}": lane.daily.over(days)[zone, peak]
        for month, days in lane.months().items()
        if (days & is_measured).sum() >= 5
    }
    if len(shares) < 2:
        return None
    earlier, later = list(shares)[-2:]
    return Finding(
        "monitor.last_two_months",
        f"The lane {lane.where((zone, peak))} held {standard_text(lane)} for "
        f"{share_text(shares[earlier])} of the time in {earlier} and {share_text(shares[later])} "
        f"in {later}.",
        earlier=shares[earlier],
        later=shares[later],
    )


def change_finding(lane: Performance) -> Finding | None:
    """Whether the time at speed differs between the two ranges of dates, if two were given."""
    if not lane.change:
        return None
    subject = f"The share of peak time at {standard_text(lane)}"

    def named(place: Place, difference: Difference) -> str:
        return f"{points_text(difference)} points {lane.where(place)}"

    if not lane.change.clear:
        place, largest = max(lane.change.by_place.items(), key=lambda each: abs(each[1].value))
        return Finding(
            "monitor.no_clear_change",
            f"{subject} shows no change that stands out from the variation between days. The "
            f"largest difference is {named(place, largest)}, so a change within that margin is "
            "not ruled out.",
            difference=largest.value,
            margin=largest.margin,
        )
    clear = sorted(lane.change.clear.items(), key=lambda each: -abs(each[1].value))
    changed = Finding(
        "monitor.changed",
        f"{subject} changed by more than the variation between days explains: "
        f"{_some([named(*each) for each in clear])}.",
        places=[place for place, _ in clear],
    )
    cause = "This does not show the cause, since demand or the season may have changed too."
    return paragraph(changed, Finding("monitor.cause_unknown", cause))


def coarseness(lane: Performance) -> Finding:
    minutes = max(lane.record.row_minutes, 60 * PERIOD_HOURS)
    text = f"Speeds are judged as means over {minutes:g} minutes, which hide shorter slow spells."
    return Finding("monitor.coarseness", text, minutes=minutes)


def about_the_data(lane: Performance) -> list[Finding]:
    """How much was measured, and how coarsely."""
    record = lane.record
    found = [
        Finding(
            "monitor.days_measured",
            f"The figures cover {counted(lane.weekdays, 'weekday')} from {record.days[0]} to "
            f"{record.days[-1]}, with any holidays that the files hold. Nothing is modelled.",
            weekdays=lane.weekdays,
        )
    ]
    found.append(coarseness(lane))
    weekdays = np.busday_count(record.dates[0], record.dates[-1] + 1)
    quarters = np.diff(lane.terms.peaks).ravel() / PERIOD_HOURS
    missing = 1 - lane.daily.measured.sum(0) / (weekdays * quarters)
    gaps = np.argwhere(missing > _MUCH_MISSING).tolist()
    if gaps:
        names = [f"{lane.where((zone, peak))} ({missing[zone, peak]:.0%})" for zone, peak in gaps]
        text = (
            "Weekday peak time with no speed reading is not counted. Many readings are missing "
            f"{_some(names)}."
        )
        found.append(Finding("monitor.time_missing", text, places=gaps))
    return found
