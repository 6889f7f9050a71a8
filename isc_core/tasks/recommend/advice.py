"""A recommendation in plain words and tables, the same on the page, in print and in a terminal."""

from isc_core.freeway import verdicts
from isc_core.freeway.race import GOAL_FIGURES
from isc_core.freeway.verdicts import hours, peak_share, whole_hours
from isc_core.scenario.cautions import run_hours
from isc_core.tasks.recommend import handover
from isc_core.tasks.recommend.evidence import (
    DAYS_A_SET,
    DRIVER_STRESSES,
    SETS,
    Evidence,
    Stress,
    margin,
)
from isc_core.tasks.recommend.recommendation import Recommendation
from isc_core.wording import (
    Table,
    counted,
    dollars,
    listed,
    percent,
    quantity,
    table_of,
    whole_dollars,
)

_STOPPED_EARLY = "The search was stopped early, so a better policy may exist."
_GIVE_OR_TAKE = "\u00a0±\u00a0"
_EDGE = 0.9  # of the critical density
_JAMMED = 1.5  # times the delay with no toll


def _share(each: Evidence) -> str:
    return peak_share(each.figures.share_at_45_mph)


def _speed(each: Evidence) -> str:
    return each.policy.freeway.standard_text


def _revenue(each: Evidence) -> str:
    """The stresses on drivers move it far more than the luck of the days does."""
    return " to ".join(dict.fromkeys(whole_dollars(round(end, -2)) for end in each.revenue_range))


def _outcome(each: Evidence, goal: verdicts.Goal) -> str:
    delay = verdicts.achievement(each.figures, "people" if goal == "people" else "delay")
    return (
        f"holds {_speed(each)} for {_share(each)} of the peak, with {delay} and {_revenue(each)} "
        "of revenue a day"
    )


def headline(found: Recommendation) -> str:
    best, outcome = found.best, _outcome(found.best, found.goal)
    if found.meets_standard:
        return f"{handover.in_words(best.policy.controllers[0])}. It {outcome}."
    return (
        f"No policy holds {_speed(best)} for {percent(found.standard)} of the peak on this "
        f"road. {best.label} comes nearest: it {outcome}."
    )


def _gaps(one: Evidence, other: Evidence, goal: verdicts.Goal) -> list[str]:
    """How the first differs in delay, and in revenue."""

    def gap(goal: verdicts.Goal) -> str:
        more = float((one.by_set[goal] - other.by_set[goal]).mean())
        name = verdicts.GOAL_NAMES[goal]
        amount = whole_dollars(abs(more)) if goal == "revenue" else whole_hours(abs(more))
        change = f"{amount} {'more' if more > 0 else 'less'}"
        return f"{'about the same' if one.ties_with(other, goal) else change} {name}"

    return [gap("people" if goal == "people" else "delay"), gap("revenue")]


def _baselines(found: Recommendation) -> dict[str, Evidence]:
    """Today's comes first."""
    today, present = found.today, found.present
    baselines = {f"today ({today.label})": today}
    baselines |= {"no toll": found.no_toll} if today.label != found.no_toll.label else {}
    return baselines | (
        {f"your {present.label}": present} if present and present.label != today.label else {}
    )


def comparisons(found: Recommendation) -> list[str]:
    best = found.best
    sentences = [
        f"Against {name}: {', '.join(_gaps(best, other, found.goal))}, and {_speed(best)} for "
        f"{_share(best)} of the peak in place of {_share(other)}."
        for name, other in _baselines(found).items()
        if other.policy.controllers != best.policy.controllers
    ]
    if found.ties:
        names, goal = listed([each.label for each in found.ties]), verdicts.GOAL_NAMES[found.goal]
        sentences.append(f"It ties on {goal} with {names}, and bears stress no worse.")
    return sentences


def _missed(each: Evidence, names: list[str]) -> str:
    shares = (peak_share(each.stresses[name].share_at_45_mph) for name in names)
    return listed(
        [f"{name[0].lower()}{name[1:]} ({s})" for name, s in zip(names, shares, strict=True)]
    )


def _unknown_drivers(found: Recommendation) -> str:
    best, safest = found.best, found.safest
    if not (failed := best.failed(found.standard)):
        return ""
    other = "No policy that was found holds under all of these."
    for name, own in _baselines(found).items():
        if own.meets(found.standard) and not own.failed(found.standard):
            other = f"What you have does hold under all of these: {name}."
    if safest and len(left := safest.failed(found.standard)) < len(failed):
        but = f", but for {_missed(safest, left)}," if left else ""
        other = (
            f"The best that holds whatever the drivers do{but} is {safest.label}. The price of "
            f"that safety is {_gaps(safest, best, found.goal)[found.goal == 'revenue']}."
        )
    return (
        "It is the best on paper, but rests on drivers whom no data reveal. It misses the standard "
        f"under these stresses: {_missed(best, failed)}. {other}"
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
    early = [] if found.is_complete else [_STOPPED_EARLY]
    if not found.meets_standard:
        return [*early, *(_obstacles(found) if found.remedies else ())]
    best, untolled = found.best, found.no_toll.figures
    sentences = [*early, _unknown_drivers(found)]
    jams = best.figures.delay_hours > _JAMMED * max(untolled.delay_hours, 1)
    if found.goal == "revenue" and jams:
        sentences.append(
            "It earns by jamming the general lanes: the worse their queue, the more drivers pay to "
            f"pass it. Delay is {whole_hours(best.figures.delay_hours)} a day, against "
            f"{hours(untolled.delay_hours)} with no toll, and they average "
            f"{quantity(best.figures.general_speed, 'mph', 2)}."
        )
    other_stresses = (name for name in best.stresses if name not in DRIVER_STRESSES)
    if missed := best.failed(found.standard, other_stresses):
        sentences.append(f"It misses the standard on days with {_missed(best, missed)}.")
    if (best.figures.share_at_45_mph or 0) - margin(best.by_set["share"]) < found.standard:
        sentences.append("It meets the standard by less than the margin of error.")
    if best.policy.controllers[0].target_density(0) > _EDGE * best.policy.freeway.critical_density:
        sentences.append(
            "It aims at the edge of the lane's capacity. There, chance bunches of drivers, which "
            "the model lacks, make short queues that raise the toll and delay. Check it in SUMO."
        )
    if best.figures.days_queued_at_end > SETS * DAYS_A_SET / 10:
        sentences.append(
            "Its queue often outlasts the run, so some of the delay is not counted. "
            "Lengthen the run."
        )
    return [each for each in sentences if each] or [
        "It keeps the standard under every stress that was tried."
    ]


def _compared(found: Recommendation) -> dict[str, Evidence]:
    baselines = {name[0].upper() + name[1:]: each for name, each in _baselines(found).items()}
    return {each.label: each for each in found.policies} | baselines


def _verdict(found: Recommendation, each: Evidence) -> str:
    if not each.meets(found.standard):
        return "misses the standard"
    tie = "a tie" if each.ties_with(found.best, found.goal) else ""
    place = "recommended" if each is found.best else tie
    flag = "rests on the drivers" if each.failed(found.standard) else "holds across drivers"
    return "; ".join(filter(None, (place, flag)))


def ranking(found: Recommendation) -> Table:
    delay: verdicts.Goal = "people" if found.goal == "people" else "delay"

    def row(label: str, each: Evidence) -> dict[str, str]:
        share = _share(each), f"{100 * margin(each.by_set['share']):.1f}"
        lost = hours(each.by_set[delay].mean()), hours(margin(each.by_set[delay]))
        return {
            "Tuned policy": label,
            f"At {_speed(found.best)}": _GIVE_OR_TAKE.join(share),
            f"{verdicts.GOAL_NAMES[delay].capitalize()} (hours)": _GIVE_OR_TAKE.join(lost),
            "Revenue as assumed": whole_dollars(each.figures.revenue),
            "Across drivers": _revenue(each),
            "Highest toll": dollars(each.figures.highest_toll),
            "Largest jump": dollars(each.figures.largest_jump),
            "Verdict": _verdict(found, each),
        }

    return table_of([row(*each) for each in _compared(found).items()])


def stresses(found: Recommendation) -> Table:
    def cell(stress: Stress) -> str:
        figure, share = getattr(stress, GOAL_FIGURES[found.goal]), stress.share_at_45_mph
        text = whole_dollars(figure) if found.goal == "revenue" else f"{hours(figure)}\u00a0h"
        return f"{peak_share(share)}{'*' if share < found.standard else ''}, {text}"

    rows = [[name, *map(cell, each.stresses.values())] for name, each in _compared(found).items()]
    return ["Policy", *found.best.stresses], rows


def stress_basis(found: Recommendation) -> str:
    return (
        f"Each cell is the peak time at {_speed(found.best)}, and the "
        f"{verdicts.GOAL_NAMES[found.goal]}; * misses the standard. Drivers who barely answer to "
        "price have a likeness of 1. Friction is 0.1 more, and at least a stripe's 0.3. "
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
