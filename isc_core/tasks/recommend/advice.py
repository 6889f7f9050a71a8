"""A recommendation in plain words and tables, the same on the page, in print and in a terminal."""

from itertools import chain, zip_longest

from isc_core.findings import Finding, paragraph
from isc_core.freeway import verdicts
from isc_core.freeway.race import GOAL_FIGURES
from isc_core.freeway.verdicts import hours, peak_share, whole_hours
from isc_core.scenario.cautions import run_hours
from isc_core.tasks.recommend import handover
from isc_core.tasks.recommend.choosing import Chooser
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

_STOPPED_EARLY = Finding(
    "advice.stopped_early", "The search was stopped early, so a better policy may exist."
)
_GIVE_OR_TAKE = "\u00a0±\u00a0"
_EDGE = 0.9  # of the critical density
_LARGE_JUMP = 2.0  # $
_JAMMED = 1.5  # times the delay with no toll


def _share(each: Evidence) -> str:
    return peak_share(each.figures.share_at_45_mph)


def _speed(each: Evidence) -> str:
    return each.policy.freeway.standard_text


def revenue_range(each: Evidence) -> str:
    """The stresses on drivers move it far more than the luck of the days does."""
    return " to ".join(dict.fromkeys(whole_dollars(round(end, -2)) for end in each.revenue_range))


def _more(one: Evidence, other: Evidence, goal: verdicts.Goal) -> float:
    return float((one.by_set[goal] - other.by_set[goal]).mean())


def difference(one: Evidence, other: Evidence, goal: verdicts.Goal) -> str:
    """How the first differs from the other in this figure, as in "120 hours less delay"."""
    name = verdicts.GOAL_NAMES[goal]
    if one.ties_with(other, goal):
        return f"about the same {name}"
    more = _more(one, other, goal)
    amount = whole_dollars(abs(more)) if goal == "revenue" else whole_hours(abs(more))
    return f"{amount} {'more' if more > 0 else 'less'} {name}"


def _baselines(found: Recommendation) -> dict[str, Evidence]:
    """Today's comes first."""
    today, present = found.today, found.present
    baselines = {f"today ({today.label})": today}
    baselines |= {"no toll": found.no_toll} if today.label != found.no_toll.label else {}
    return baselines | (
        {f"your {present.label}": present} if present and present.label != today.label else {}
    )


def against(found: Recommendation, other: Evidence) -> Finding:
    """How the best of the tuned policies differs from one of the user's, or from no toll."""
    best = found.best
    delay = difference(best, other, "people" if found.goal == "people" else "delay")
    name = f"today ({other.label})" if other is found.today else other.label
    return Finding(
        "advice.against",
        f"Compared with {name}, {best.label} has {delay} and {difference(best, other, 'revenue')} "
        f"a day. It holds {_speed(best)} for {_share(best)} of the peak, against {_share(other)}.",
        label=other.label,
        is_today=other is found.today,
        more={goal: _more(best, other, goal) for goal in verdicts.GOALS},
    )


def comparisons(found: Recommendation) -> list[Finding]:
    sentences = [
        against(found, other)
        for other in _baselines(found).values()
        if other.policy.controllers != found.best.policy.controllers
    ]
    if found.ties:
        labels = [each.label for each in found.ties]
        goal = verdicts.GOAL_NAMES[found.goal]
        sentences.append(
            Finding(
                "advice.ties",
                f"It ties on {goal} with {listed(labels)}, and does no worse in the sensitivity "
                "tests.",
                labels=labels,
                goal=found.goal,
            )
        )
    return sentences


def missed(each: Evidence, names: list[str]) -> str:
    shares = (peak_share(each.stresses[name].share_at_45_mph) for name in names)
    return listed(
        [f"{name[0].lower()}{name[1:]} ({s})" for name, s in zip(names, shares, strict=True)]
    )


def _unknown_drivers(found: Recommendation) -> Finding | None:
    best = found.best
    failed = best.failed(found.standard)
    if not failed:
        return None
    other = Finding("advice.none_holds_across_drivers", "No tuned policy passes all these tests.")
    for name, own in _baselines(found).items():
        if own.meets(found.standard) and not own.failed(found.standard):
            other = Finding(
                "advice.yours_holds_across_drivers",
                f"One of your own passes all these tests: {name}.",
                label=own.label,
            )
    risk = Finding(
        "advice.rests_on_drivers",
        "This depends on how drivers behave, which we had to assume. It misses the standard in "
        f"these sensitivity tests: {missed(best, failed)}.",
        stresses=failed,
    )
    return paragraph(risk, other)


def _dear_on_a_free_road(found: Recommendation) -> Finding | None:
    posting = found.best.posting
    if found.goal == "revenue" or not posting.is_dear_on_a_free_road:
        return None
    return Finding(
        "advice.dear_on_a_free_road",
        f"It charges {dollars(posting.free_road_trip or 0.0)} a trip even while the road flows "
        "freely, where a toll saves no delay. A time-of-day schedule or a density lookup table "
        "would avoid that.",
        trip=posting.free_road_trip,
    )


def _large_jump(found: Recommendation) -> Finding | None:
    jump = found.best.figures.largest_jump or 0.0
    rules = found.best.policy.rules_for(found.best.policy.controllers[0])
    if rules.max_change or jump <= _LARGE_JUMP:
        return None
    return Finding(
        "advice.large_jump",
        f"Its toll can jump by {dollars(jump)} in one update. To prevent that, set a largest jump "
        "and recommend again.",
        jump=jump,
    )


def _leans_on_assumptions(found: Recommendation) -> Finding:
    """For a policy that misses the standard: how far its time at speed depends on the drivers."""
    shares = [found.best.stresses[name].share_at_45_mph for name in DRIVER_STRESSES]
    low = min(*shares, found.best.share)
    high = max(*shares, found.best.share)
    text = (
        "This depends on how drivers behave, which we had to assume. In the sensitivity tests, "
        f"{found.best.label} holds {_speed(found.best)} for {peak_share(low)} to "
        f"{peak_share(high)} of the peak."
    )
    evidence = found.scenario.evidence
    if evidence and evidence.undetermined:
        values = counted(len(evidence.undetermined), "fitted value")
        text += f" The data also left {values} of this road undetermined."
    return Finding("advice.share_rests_on_drivers", text, low=low, high=high)


def main_risk(found: Recommendation) -> Finding:
    if found.meets_standard or not found.is_complete:
        return risks(found)[0]
    return _dear_on_a_free_road(found) or _leans_on_assumptions(found)


def _obstacles(found: Recommendation) -> list[Finding]:
    enough = [each for each in found.remedies if each.share_at_45_mph >= found.standard]
    if enough:
        return [
            Finding(
                "advice.remedy",
                f"{each.cause}. {each.change}, and a policy can hold the required speed for "
                f"{peak_share(each.share_at_45_mph)} of the peak.",
                path=each.path,
                cause=each.cause.code,
                share=each.share_at_45_mph,
            )
            for each in enough
        ]
    tried = [
        Finding(
            "advice.partial_remedy",
            f"{each.cause}. {each.change}, and a policy still holds the required speed for only "
            f"{peak_share(each.share_at_45_mph)} of the peak.",
            path=each.path,
            cause=each.cause.code,
            share=each.share_at_45_mph,
        )
        for each in found.remedies
    ]
    advice = "Combine the changes that help most, or plan for less demand or fewer incidents."
    return [
        Finding(
            "advice.no_single_remedy",
            f"None of the changes that were tried is enough by itself. {advice}",
        ),
        *tried,
    ]


def risks(found: Recommendation) -> list[Finding]:
    early = [] if found.is_complete else [_STOPPED_EARLY]
    if not found.meets_standard:
        return [*early, *(_obstacles(found) if found.remedies else ())]
    best, untolled = found.best, found.no_toll.figures
    sentences = [*early, _unknown_drivers(found), _dear_on_a_free_road(found)]
    jams = best.figures.delay_hours > _JAMMED * max(untolled.delay_hours, 1)
    if found.goal == "revenue" and jams:
        sentences.append(
            Finding(
                "advice.earns_by_jamming",
                "It earns its revenue by congesting the general lanes: the worse their queue, "
                "the more drivers pay to pass it. Delay is "
                f"{whole_hours(best.figures.delay_hours)} a day, against "
                f"{hours(untolled.delay_hours)} with no toll, and the general lanes average "
                f"{quantity(best.figures.general_speed, 'mph', 2)}.",
                delay_hours=best.figures.delay_hours,
                untolled_delay_hours=untolled.delay_hours,
            )
        )
    sentences.append(_large_jump(found))
    other_stresses = (name for name in best.stresses if name not in DRIVER_STRESSES)
    if failed := best.failed(found.standard, other_stresses):
        sentences.append(
            Finding(
                "advice.misses_under_stress",
                f"It misses the standard in these sensitivity tests: {missed(best, failed)}.",
                stresses=failed,
            )
        )
    if best.share - margin(best.by_set["share"]) < found.standard:
        sentences.append(
            Finding(
                "advice.within_margin", "It meets the standard by less than the margin of error."
            )
        )
    shut_minutes = max(best.figures.carpools_only_minutes, default=0.0)
    if shut_minutes >= 1:
        zone = best.figures.carpools_only_minutes.index(shut_minutes) + 1
        sentences.append(
            Finding(
                "advice.carpools_only",
                f"Under this policy, zone {zone} is restricted to carpools for "
                f"{counted(round(shut_minutes), 'minute')} a day.",
                zone=zone,
                minutes=shut_minutes,
            )
        )
    zones = range(best.policy.highway.tolls)
    target = max(best.policy.controllers[0].target_density(0, zone) for zone in zones)
    if target > _EDGE * best.policy.freeway.critical_density:
        sentences.append(
            Finding(
                "advice.edge_of_capacity",
                "It runs the lane close to capacity, where a random bunch of arrivals can cause "
                "a short queue that raises both the toll and the delay. Check it in SUMO.",
            )
        )
    if best.figures.days_queued_at_end > SETS * DAYS_A_SET / 10:
        sentences.append(
            Finding(
                "advice.queue_outlasts_run",
                "A queue often remains when the run ends, so some of the delay is not counted. "
                "Lengthen the run.",
                days=best.figures.days_queued_at_end,
            )
        )
    return [each for each in sentences if each] or [
        Finding(
            "advice.holds_under_stress",
            "It meets the standard in every sensitivity test, but those tests do not cover "
            "errors in the model itself.",
        )
    ]


def _compared(found: Recommendation) -> dict[str, Evidence]:
    baselines = {name[0].upper() + name[1:]: each for name, each in _baselines(found).items()}
    return {each.label: each for each in found.policies} | baselines


def _verdict(found: Recommendation, each: Evidence) -> str:
    if not each.meets(found.standard):
        return "misses the standard"
    tie = "a tie" if each.ties_with(found.best, found.goal) else ""
    place = "recommended" if each is found.best else tie
    failures = len(each.failed(found.standard))
    tests = (
        f"fails {failures} of {len(DRIVER_STRESSES)} sensitivity tests"
        if failures
        else "passes the sensitivity tests"
    )
    is_postable = Chooser(found.goal, found.standard).can_be_posted(each)
    price = "" if is_postable else "expensive in free flow"
    return "; ".join(filter(None, (place, f"{tests} on drivers", price)))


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
            "Range in sensitivity tests": revenue_range(each),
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
        "Each sensitivity test changes one assumption and runs the policies again. A cell gives "
        f"the share of the peak at {_speed(found.best)}, and then the "
        f"{verdicts.GOAL_NAMES[found.goal]}. An asterisk marks a miss of the standard. The two "
        "tests of price response halve the shape parameter of the value-of-time distribution (to "
        "at most 1) and double it. The friction test adds 0.1 to the friction between the lanes, "
        "and makes it at least 0.3, which is typical of a painted stripe. The crash blocks 35% "
        "of the general lanes at the bottleneck for half an hour at peak demand. In the detector "
        "test, the detector there fails for the hour around that time, and its zone holds its "
        "last toll."
    )


def basis(found: Recommendation) -> str:
    return (
        f"Figures cover {run_hours(found.scenario)} on {SETS * DAYS_A_SET} held-out days (random "
        f"days that the search never saw), with {percent(found.sensor_noise)} sensor noise and "
        f"{counted(found.incidents, 'incident')} a day. Margins are 95% confidence intervals. "
        "They cover day-to-day variation, but not errors in the model."
    )


def policy_table(found: Recommendation) -> Table:
    header, rows = handover.entries(found.best.policy)
    return header, [[_shown(cell) for cell in row] for row in rows]


def old_and_new(found: Recommendation) -> Table | None:
    """Today's table beside the recommended one, if they are of one form."""
    header, old_rows = handover.entries(found.today.policy)
    new_header, new_rows = handover.entries(found.best.policy)
    present = found.today.policy.controllers[0]
    tuned = found.best.policy.controllers[0]
    if (present.kind, present.slot_hours, header) != (tuned.kind, tuned.slot_hours, new_header):
        return None
    table = [header[0]]
    for heading in header[1:]:
        table += [f"{heading}, today", "Tuned"]
    rows = zip_longest(old_rows, new_rows)
    return table, [_paired(old or [], new or []) for old, new in rows]


def _paired(old: list[str | float], new: list[str | float]) -> list[str]:
    pairs = [(_shown(was), _shown(now)) for was, now in zip_longest(old, new, fillvalue="")]
    key = " → ".join(dict.fromkeys(filter(None, pairs[0])))
    return [key, *chain.from_iterable(pairs[1:])]


def _shown(cell: str | float) -> str:
    return cell if isinstance(cell, str) else dollars(cell)
