"""A recommendation in plain words and tables, the same on the page, in print and in a terminal."""

from isc_core.freeway import verdicts
from isc_core.freeway.recommend import handover
from isc_core.freeway.recommend.evidence import DAYS_A_SET, SETS, WRONG_VALUES, Evidence, margin
from isc_core.freeway.recommend.recommendation import Recommendation
from isc_core.freeway.verdicts import hours, peak_share, whole_hours
from isc_core.scenario.cautions import run_hours
from isc_core.wording import Table, counted, dollars, listed, percent, quantity, whole_dollars

_JAMMED = 1.5  # times the delay with no toll


def _share(each: Evidence) -> str:
    return peak_share(each.figures.share_at_45_mph)


def _speed(each: Evidence) -> str:
    return each.policy.freeway.standard_text


def _outcome(each: Evidence) -> str:
    return (
        f"holds {_speed(each)} for {_share(each)} of the peak, with "
        f"{hours(each.figures.delay_hours)} hours of delay and "
        f"{whole_dollars(each.figures.revenue)} of revenue a day"
    )


def headline(found: Recommendation) -> str:
    best = found.best
    if found.meets_standard:
        return f"{handover.in_words(best.policy.controllers[0])}. It {_outcome(best)}."
    return (
        f"No policy holds {_speed(best)} for {percent(found.standard)} of the peak on this "
        f"road. {best.label} comes nearest: it {_outcome(best)}."
    )


def _against(best: Evidence, other: Evidence, name: str) -> str:
    def change(goal: verdicts.Goal, more: float, amount: str) -> str:
        if best.ties_with(other, goal):
            return f"about the same {goal}"
        return f"{amount} {'more' if more > 0 else 'less'} {goal}"

    delay = best.figures.delay_hours - other.figures.delay_hours
    revenue = best.figures.revenue - other.figures.revenue
    return (
        f"Against {name}: {change('delay', delay, f'{hours(abs(delay))} hours')}, "
        f"{change('revenue', revenue, whole_dollars(abs(revenue)))}, and {_speed(best)} for "
        f"{_share(best)} of the peak in place of {_share(other)}."
    )


def comparisons(found: Recommendation) -> list[str]:
    best, sentences = found.best, []
    if best.label != found.no_toll.label:
        sentences.append(_against(best, found.no_toll, "no toll"))
    if found.present:
        sentences.append(_against(best, found.present, f"your present {found.present.label}"))
    if found.ties:
        names = listed([each.label for each in found.ties])
        sentences.append(f"It ties on {found.goal} with {names}, and bears stress no worse.")
    return sentences


def _wrong_value(found: Recommendation) -> str:
    best, safest = found.best, found.safest
    if not (failed := best.wrong_values_failed(found.standard)):
        return ""
    cases = listed(
        [
            f"{peak_share(best.stresses[name].share_at_45_mph)} if it is "
            f"{'half' if WRONG_VALUES[name] < 1 else 'twice'} that"
            for name in failed
        ]
    )
    other = (
        f"The best that holds either way is {safest.label}: it {_outcome(safest)}."
        if safest
        else "No policy that was found holds either way."
    )
    return (
        "It depends on the value of time, which toll logs cannot tell. At the assumed "
        f"{whole_dollars(found.scenario.freeway.value_of_time)} an hour it meets the standard, but "
        f"it holds {_speed(best)} for only {cases}. {other}"
    )


def _obstacles(found: Recommendation) -> list[str]:
    enough = [each for each in found.remedies if each.share_at_45_mph >= found.standard]
    if enough:
        return [
            f"{each.cause}. {each.change}, and a policy reaches {peak_share(each.share_at_45_mph)}."
            for each in enough
        ]
    tried = [
        f"{each.cause}? {each.change}: {peak_share(each.share_at_45_mph)}."
        for each in found.remedies
    ]
    advice = "Combine the first of these, or plan for less demand or fewer incidents."
    return [f"No one change that was tried is enough. {advice}", *tried]


def risks(found: Recommendation) -> list[str]:
    if not found.meets_standard:
        return _obstacles(found)
    best, untolled = found.best, found.no_toll.figures
    sentences = [_wrong_value(found)]
    if found.goal == "revenue" and best.figures.delay_hours > _JAMMED * max(
        untolled.delay_hours, 1
    ):
        sentences.append(
            "It earns by jamming the general lanes: the worse their queue, the more drivers pay to "
            f"pass it. Delay is {whole_hours(best.figures.delay_hours)} a day, against "
            f"{hours(untolled.delay_hours)} with no toll, and they average "
            f"{quantity(best.figures.general_speed, 'mph', 2)}."
        )
    missed = [
        f"{name[0].lower()}{name[1:]} ({peak_share(each.share_at_45_mph)})"
        for name, each in best.stresses.items()
        if name not in WRONG_VALUES and each.share_at_45_mph < found.standard
    ]
    if missed:
        sentences.append(f"It misses the standard on days with {listed(missed)}.")
    if (best.figures.share_at_45_mph or 0) - margin(best.by_set["share"]) < found.standard:
        sentences.append("It meets the standard by less than the margin of error.")
    if best.figures.days_queued_at_end > SETS * DAYS_A_SET / 10:
        sentences.append(
            "Its queue often outlasts the run, so some of the delay is not counted. "
            "Lengthen the run."
        )
    return [each for each in sentences if each] or [
        "It keeps the standard under every stress that was tried."
    ]


def _compared(found: Recommendation) -> dict[str, Evidence]:
    rows = {each.label: each for each in (*found.policies, found.no_toll)}
    return rows | ({f"Your present {found.present.label}": found.present} if found.present else {})


def _verdict(found: Recommendation, each: Evidence) -> str:
    if not each.meets(found.standard):
        return "misses the standard"
    place = (
        "recommended"
        if each.label == found.best.label and each is not found.present
        else "a tie"
        if each.ties_with(found.best, found.goal)
        else ""
    )
    flag = "needs the right value of time" if each.wrong_values_failed(found.standard) else ""
    return "; ".join(filter(None, (place, flag)))


def ranking(found: Recommendation) -> Table:
    rows = [
        [
            label,
            f"{_share(each)}\u00a0±\u00a0{100 * margin(each.by_set['share']):.1f}",
            f"{hours(each.figures.delay_hours)}\u00a0±\u00a0{hours(margin(each.by_set['delay']))}",
            f"{whole_dollars(each.figures.revenue)}\u00a0±\u00a0{margin(each.by_set['revenue']):,.0f}",
            dollars(each.figures.highest_toll),
            dollars(each.figures.largest_jump),
            _verdict(found, each),
        ]
        for label, each in _compared(found).items()
    ]
    return [
        "Tuned policy",
        f"At {_speed(found.best)}",
        "Delay (hours)",
        "Revenue",
        "Highest toll",
        "Largest jump",
        "Verdict",
    ], rows


def stresses(found: Recommendation) -> Table:
    rows = [
        [
            label,
            *(
                peak_share(stress.share_at_45_mph)
                + ("*, " if stress.share_at_45_mph < found.standard else ", ")
                + (
                    f"{hours(stress.delay_hours)}\u00a0h"
                    if found.goal == "delay"
                    else whole_dollars(stress.revenue)
                )
                for stress in each.stresses.values()
            ),
        ]
        for label, each in _compared(found).items()
    ]
    return ["Policy", *found.best.stresses], rows


def stress_basis(found: Recommendation) -> str:
    return (
        f"Each cell is the peak time at {_speed(found.best)}, and the {found.goal}; "
        "* misses the standard. "
        "The crash takes 35% of the bottleneck's general lanes for half an hour at the height of "
        "demand. The detector there is lost for the hour around that time, and its toll holds."
    )


def basis(found: Recommendation) -> str:
    return (
        f"Figures cover {run_hours(found.scenario)} on {SETS * DAYS_A_SET} random days that the "
        f"search never saw, with {percent(found.sensor_noise)} sensor noise and "
        f"{counted(found.incidents, 'incident')} a day. "
        "Margins are 95%, and cover the luck of the days, not an error in the model."
    )


def policy_table(found: Recommendation) -> Table:
    header, rows = handover.entries(found.best.policy)
    return header, [
        [cell if isinstance(cell, str) else dollars(cell) for cell in row] for row in rows
    ]
