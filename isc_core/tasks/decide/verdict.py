"""One verdict in plain words, with its reasons and how far it rests on an assumption."""

from typing import Literal

from isc_core.findings import Finding, paragraph
from isc_core.freeway.race import goal_of
from isc_core.freeway.verdicts import peak_share
from isc_core.tasks.decide.decision import AS_ASSUMED, Decision, Side, highest_toll
from isc_core.tasks.recommend.evidence import WRONG_VALUES
from isc_core.wording import counted, dollars, listed, percent

Outcome = Literal["better", "worse", "close", "reliable_but_slower", "both_slow"]

# A difference counts if it is this share of today's delay or revenue, and more than the least.
# A change of 1% in a gain can move the delay by 4%, through the moment at which traffic jams.
_NOTICEABLE = 0.05
_HEAVY = 0.5  # a toll that adds this share to the delay is not advised, however fast its lane
_LEAST_HOURS = 10  # a day
_LEAST_DOLLARS = 10_000  # a year
_TIME_GAINS = {
    1: "people would save time overall",
    0: "the overall delay would hardly change",
    -1: "people would lose time overall",
}
_REVENUE_GAINS = {
    1: "revenue would rise",
    0: "revenue would hardly change",
    -1: "revenue would fall",
}
_VALUES = dict(zip(WRONG_VALUES, ("half as much", "twice as much"), strict=True))


def _is_for_revenue(found: Decision) -> bool:
    return goal_of(found.scenario) == "revenue"


def _time_gain(found: Decision, case: str = AS_ASSUMED) -> int:
    """1 if people save a noticeable time, -1 if they lose one, and otherwise 0."""
    least = max(_NOTICEABLE * found.today.cases[case].person_delay_hours, _LEAST_HOURS)
    return _sign(found.hours_saved(case), least)


def _gain(found: Decision, case: str = AS_ASSUMED) -> int:
    """Like `_time_gain`, for the scenario's goal."""
    if not _is_for_revenue(found):
        return _time_gain(found, case)
    before = found.net_revenue(found.today, case)
    more = found.net_revenue(found.proposed, case) - before
    return _sign(more, max(_NOTICEABLE * abs(before), _LEAST_DOLLARS))


def _sign(difference: float, least: float) -> int:
    return int(difference > least) - int(difference < -least)


def outcome(found: Decision, case: str = AS_ASSUMED) -> Outcome:
    """The speed standard comes first, and then the goal."""
    before = found.today.cases[case].meets_federal_standard
    after = found.proposed.cases[case].meets_federal_standard
    gain = _gain(found, case)
    if after is False:
        if before is False and found.proposed.is_priced:
            return "both_slow"
        if before is not False:
            return "worse"
    if after and before is False:
        return "reliable_but_slower" if gain < 0 else "better"
    if gain:
        return "better" if gain > 0 else "worse"
    return "close"


def _is_reversed(found: Decision) -> bool:
    """Says whether another value of time would turn a gain into a loss, or the reverse."""
    sides = found.today, found.proposed
    if len({side.figures.meets_federal_standard for side in sides} - {None}) > 1:
        return False  # the standard decides
    return any(_gain(found, case) * _gain(found) < 0 for case in WRONG_VALUES)


def _adds_heavy_delay(found: Decision) -> bool:
    return -found.hours_saved() > _HEAVY * found.today.figures.person_delay_hours


def _loses_money(found: Decision) -> bool:
    return found.proposed.is_priced and found.net_revenue(found.proposed) < 0


def _starts_pricing(found: Decision) -> bool:
    return found.proposed.is_priced and not found.today.is_priced


def headline(found: Decision) -> Finding:
    result = outcome(found)
    if result == "both_slow":
        return _too_slow(found)
    if result == "close" or _is_reversed(found):
        return Finding("decide.too_close", "It is too close to call.")
    if result == "worse":
        return _keep(found)
    if result == "reliable_but_slower" and _adds_heavy_delay(found):
        text = "This would keep the express lane moving, but at a heavy cost in delay."
        return Finding("decide.reliable_at_a_heavy_cost", text)
    if found.adds_lanes:
        text = "The added lane would help. Weigh that against the cost of building it."
        return Finding("decide.helps_at_a_cost", text)
    if found.proposed.figures.meets_federal_standard is False:
        text = "This would save time overall, but the express lane would still be too slow."
        return Finding("decide.helps_but_misses_standard", text)
    return _change(found, is_slower=result == "reliable_but_slower")


def _too_slow(found: Decision) -> Finding:
    road = found.proposed.policy.freeway
    best = found.best_share or 0.0
    if best >= road.standard_share:
        text = f"This toll would not keep the lane at {road.standard_text}, but another would."
        return Finding("decide.another_toll_needed", text, best_share=best)
    text = f"No toll that we tried keeps the express lane at {road.standard_text}."
    return Finding("decide.no_toll_meets_standard", text, best_share=best)


def _keep(found: Decision) -> Finding:
    reason = "this change would not help"
    if found.proposed.is_priced and not found.adds_lanes:
        reason = "this toll would not help"
    is_lane_slow = found.proposed.figures.meets_federal_standard is False
    if is_lane_slow and found.today.figures.meets_federal_standard is not False:
        reason = "the express lane would be too slow"
    return Finding("decide.keep_today", f"Keep things as they are: {reason}.")


def _change(found: Decision, is_slower: bool) -> Finding:
    drawbacks = []
    if is_slower:
        drawbacks.append("earn less" if _is_for_revenue(found) else "add to delay overall")
    if _loses_money(found):
        drawbacks.append("lose money")
    if not found.proposed.is_priced and found.net_revenue(found.today) > 0:
        drawbacks.append("give up the revenue")
    ending = f", but expect to {listed(drawbacks)}." if drawbacks else "."
    figures = {"has_drawback_for_goal": is_slower, "loses_money": _loses_money(found)}
    if _starts_pricing(found):
        return Finding("decide.price_it", _pricing(found) + ending, **figures)
    advice = f"Change to “{found.proposal.name}”"
    if found.proposal.controller and not found.proposed.is_priced:
        advice = "Stop charging a toll"
    return Finding("decide.change_it", advice + ending, **figures)


def _pricing(found: Decision) -> str:
    road = found.today.policy.freeway
    if not road.tolls:
        return "Turn a general lane into a priced lane"
    if found.today.figures.meets_federal_standard is False:
        return "Charge a toll to keep the express lane moving"
    if not found.today.is_for_carpools:
        return "Charge a toll for the express lane"
    if found.proposed.free_share < found.today.free_share:
        return "Let solo drivers pay to use the carpool lane, and charge some carpools"
    return "Let solo drivers pay to use the carpool lane"


def reasons(found: Decision) -> Finding:
    """What would change for a driver in the peak, and then for everyone over the day."""
    before = found.general_minutes(found.today)
    after = found.general_minutes(found.proposed)
    change = round(after) - round(before)  # as the two are shown
    trip = "about as long as today"
    if change:
        trip = f"{counted(abs(change), 'minute')} {'more' if change > 0 else 'less'}"
    text = f"At rush hour, a trip in the general lanes would take {trip}{_lane(found)}."
    in_the_peak = Finding("decide.trip", text, minutes_before=before, minutes_after=after)
    return paragraph(in_the_peak, _overall(found))


def _lane(found: Decision) -> str:
    road = found.proposed.policy.freeway
    after = found.proposed.figures
    before = found.today.figures
    if not road.tolls:
        return ""
    held = f"keep at least {road.standard_text} for {peak_share(after.share_at_45_mph)} of the peak"
    if after.meets_federal_standard and before.meets_federal_standard is not False:
        return f", and the express lane would {held}"
    notes = []
    if before.share_at_45_mph is not None:
        notes.append(f"{peak_share(before.share_at_45_mph)} today")
    notes.append(f"the standard is {percent(road.standard_share)}")
    return f". The express lane would {held} ({'; '.join(notes)})"


def _overall(found: Decision) -> Finding:
    saved = found.hours_saved()
    hours = counted(round(abs(saved)), "hour")
    text = f"Everyone together would {'save' if saved > 0 else 'lose'} {hours} a day."
    if not round(saved):
        text = "Everyone together would spend as long on the road as today."
    return Finding("decide.hours", text, person_hours_saved=saved)


def sensitivity(found: Decision) -> Finding:
    """Whether the verdict stands with the value of time halved and doubled."""
    if not (found.today.is_priced or found.proposed.is_priced):
        text = "Nobody pays a toll, so this does not depend on what drivers' time is worth."
        return Finding("decide.no_toll_to_doubt", text)
    if outcome(found) == "both_slow":
        return _what_was_tried(found)
    differences = {case: _difference(found, case) for case in WRONG_VALUES}
    doubts = [
        f"If drivers value their time {_VALUES[case]} as we assume, {difference}."
        for case, difference in differences.items()
        if difference
    ]
    if doubts:
        cases = [case for case, difference in differences.items() if difference]
        return Finding("decide.depends_on_value_of_time", " ".join(doubts), cases=cases)
    text = "The advice is the same if drivers value their time at half or twice our assumption."
    return Finding("decide.holds", text)


def _what_was_tried(found: Decision) -> Finding:
    policy = found.proposed.policy
    text = (
        f"We tried fixed and changing tolls of up to {dollars(highest_toll(policy))} a zone, and "
        f"the best held that speed for {peak_share(found.best_share)} of the peak."
    )
    if (found.best_share or 0.0) >= policy.freeway.standard_share:
        text += " “Find the best toll” searches further."
    else:
        text += " It may take a higher limit, other rules or another lane."
    return Finding("decide.tolls_tried", text, best_share=found.best_share)


def _difference(found: Decision, case: str) -> str:
    """What would turn out otherwise in this case, or nothing if the verdict would stand."""
    if outcome(found, case) != outcome(found):
        for side, name in ((found.proposed, "the express lane"), (found.today, "today's lane")):
            if changed := _changed_standing(side, case):
                return f"{name} would {changed} the speed standard"
        gains = _REVENUE_GAINS if _is_for_revenue(found) else _TIME_GAINS
        if _gain(found, case) != _gain(found):
            return gains[_gain(found, case)]
    if found.proposed.is_priced and outcome(found) != "worse":
        loses = found.net_revenue(found.proposed, case) < 0
        if loses != _loses_money(found):
            return "the toll would lose money" if loses else "the toll would pay its way"
    return ""


def _changed_standing(side: Side, case: str) -> str:
    meets = side.cases[case].meets_federal_standard
    if meets == side.figures.meets_federal_standard:
        return ""
    return "meet" if meets else "miss"


def origin(found: Decision) -> Finding:
    """Says that today's figures, too, come from the model and not from detectors."""
    if found.scenario.evidence:
        text = "All figures are simulated, on a road fitted to detector data."
        return Finding("decide.simulated_from_data", text)
    return Finding("decide.simulated", "All figures are simulated, today's too.")
