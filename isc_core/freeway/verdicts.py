"""A freeway's results in plain words: which policy to prefer, and what to beware of."""

from collections import defaultdict
from collections.abc import Callable, Mapping

from isc_core.findings import Finding, paragraph
from isc_core.freeway.descriptions import class_table
from isc_core.freeway.figures import Figures
from isc_core.freeway.race import GOAL_FIGURES, FreewayResult, Goal, goal_of
from isc_core.model.controllers.free import Free
from isc_core.model.objectives import speed_text
from isc_core.scenario import today
from isc_core.scenario.cautions import cautions, run_hours
from isc_core.scenario.schema import Scenario
from isc_core.units import reader
from isc_core.wording import (
    MISSING,
    Table,
    authored,
    clock,
    clock_span,
    counted,
    dollars,
    in_units,
    listed,
    number,
    whole_dollars,
)

GOALS: dict[Goal, str] = {
    "delay": "Least delay",
    "people": "Least delay for people",
    "revenue": "Most revenue",
}
GOAL_NAMES: dict[Goal, str] = {"delay": "delay", "people": "people's delay", "revenue": "revenue"}
_ALIKE = 0.005  # two figures that differ by less than this share are a tie


def standard(scenario: Scenario) -> str:
    return f"the {scenario.freeway.standard_text} standard"


def share_column(scenario: Scenario) -> str:
    """In a CSV file."""
    return f"share at {scenario.freeway.standard_text}" if reader().is_metric else "share_at_45_mph"


def hours(value: float) -> str:
    return f"{max(value, 0):,.0f}"


def whole_hours(value: float) -> str:
    return counted(round(max(value, 0)), "hour")


def peak_share(share: float | None) -> str:
    """Rounded down, so that 89.6% never reads as the 90% that it misses."""
    return MISSING if share is None else f"{int(100 * share + 1e-9)}%"


def standing(figures: Figures) -> str:
    meets = figures.meets_federal_standard
    if meets is None:
        return "no express lane"
    return f"{'meets' if meets else 'misses'} {speed_text(figures.standard_speed)}"


def cost(figures: Figures, goal: Goal) -> float:
    return getattr(figures, GOAL_FIGURES[goal]) * (-1 if goal == "revenue" else 1)


def achievement(figures: Figures, goal: Goal) -> str:
    if goal != "revenue":
        return f"{whole_hours(cost(figures, goal))} of {GOAL_NAMES[goal]}"
    return f"{whole_dollars(figures.revenue)} of revenue"


def leaders(policies: Mapping[str, Figures], goal: Goal) -> list[str]:
    """The best at the goal among those that meet the standard; several if they tie."""
    costs = {
        name: cost(each, goal) for name, each in policies.items() if each.meets_federal_standard
    }
    best = min(costs.values(), default=0.0)
    tied = (name for name, value in costs.items() if value - best <= _ALIKE * abs(best))
    return sorted(tied, key=costs.__getitem__)


def in_focus(policies: Mapping[str, Figures], goal: Goal, chosen: str = "") -> str:
    """The `chosen` label, or else the best, or else the nearest to the standard."""
    if chosen in policies:
        return chosen
    nearest = max(policies, key=lambda label: policies[label].share_at_45_mph or 0.0)
    return [*leaders(policies, goal), nearest][0]


def figures_by_label(result: FreewayResult) -> dict[str, Figures]:
    return {label: run.figures for label, run in result.policies.items()}


def against_no_toll(figures: Figures, free: Figures) -> Finding:
    more = figures.delay_hours - free.delay_hours
    if abs(more) <= max(_ALIKE * free.delay_hours, 0.5):
        change = "Tolling leaves the delay as it is"
    else:
        share = f" ({abs(more) / free.delay_hours:.0%})" if free.delay_hours >= 1 else ""
        change = (
            f"Tolling {'adds' if more > 0 else 'saves'} {whole_hours(abs(more))} of delay{share}"
        )
    if free.meets_federal_standard:
        text = f"{change}, and the lane meets the standard with no toll too."
    else:
        held = peak_share(free.share_at_45_mph)
        speed = speed_text(free.standard_speed)
        text = f"{change}; with no toll the lane holds {speed} for {held} of the peak."
    return Finding(
        "freeway.against_no_toll",
        text,
        added_delay_hours=more,
        untolled_delay_hours=free.delay_hours,
        untolled_share=free.share_at_45_mph,
        untolled_meets_standard=free.meets_federal_standard,
    )


def against_today(scenario: Scenario, label: str, policies: Mapping[str, Figures]) -> list[Finding]:
    """How the policy of this label differs from today's. Today's own is set against no toll."""
    name = today.label(scenario)
    own = policies[label]
    present = policies[name]
    if label == name or not today.charges(scenario):
        untolled = policies[Free.label]
        return [] if own == untolled else [against_no_toll(own, untolled)]
    more_delay = own.delay_hours - present.delay_hours
    more_revenue = own.revenue - present.revenue
    text = (
        f"Compared with today's rule ({name}), it has {whole_hours(abs(more_delay))} "
        f"{'more' if more_delay > 0 else 'less'} delay and {whole_dollars(abs(more_revenue))} "
        f"{'more' if more_revenue > 0 else 'less'} revenue a day. Today's rule holds "
        f"{speed_text(present.standard_speed)} for {peak_share(present.share_at_45_mph)} of the "
        "peak."
    )
    figures = {"added_delay_hours": more_delay, "added_revenue": more_revenue}
    return [Finding("freeway.against_today", text, today=name, **figures)]


def finding(result: FreewayResult) -> Finding:
    policies = figures_by_label(result)
    goal = goal_of(result.scenario)
    free = result.no_toll.figures
    if not result.scenario.highway.tolls:
        return Finding(
            "freeway.no_express_lane",
            "This road has no express lane, so there is nothing to toll. It has "
            f"{achievement(free, 'delay')}.",
            delay_hours=free.delay_hours,
        )
    best, road, asked = leaders(policies, goal), result.scenario.freeway, standard(result.scenario)
    if not road.has_payers:
        return Finding(
            "freeway.no_payers",
            "No class of traveller may pay to use the lane, so a toll has no effect. The lane "
            f"holds {road.standard_text} for {peak_share(free.share_at_45_mph)} of the peak, and "
            f"people lose {hours(free.person_delay_hours)} hours to delay.",
            share=free.share_at_45_mph,
            person_delay_hours=free.person_delay_hours,
        )
    if not best:
        nearest = in_focus(policies, goal)
        opening = Finding(
            "freeway.none_meets_standard",
            f"No policy meets {asked}. {nearest} comes closest: it holds that speed for "
            f"{peak_share(policies[nearest].share_at_45_mph)} of the peak, and the standard "
            f"requires {road.standard_percent:g}%.",
            label=nearest,
            share=policies[nearest].share_at_45_mph,
        )
        best = [nearest]
    else:
        meeting = sum(bool(each.meets_federal_standard) for each in policies.values())
        figure, aim = achievement(policies[best[0]], goal), GOALS[goal].lower()
        value = getattr(policies[best[0]], GOAL_FIGURES[goal])
        if meeting == 1:
            opening = Finding(
                "freeway.one_meets_standard",
                f"Only {best[0]} meets {asked}, with {figure}.",
                label=best[0],
                goal=goal,
                value=value,
            )
        else:
            verb = "has" if len(best) == 1 else "tie for"
            opening = Finding(
                "freeway.best",
                f"{listed(best)} {verb} the {aim} among the policies that meet {asked}: {figure}.",
                labels=best,
                goal=goal,
                value=value,
            )
    leader = Free.label if Free.label in best else best[0]
    return paragraph(opening, *against_today(result.scenario, leader, policies))


def remarks(result: FreewayResult) -> list[Finding]:
    """What to beware of, each with its remedy, after the policies that it is about."""
    scenario, about = result.scenario, defaultdict(list)
    end = scenario.conditions.start_hour + scenario.run.hours
    entrance = Finding(
        "freeway.queue_reaches_entrance",
        "The queue reaches the start of the road, so it is longer than drawn. Time spent waiting "
        "to enter the road still counts as delay. Lengthen the first section to see all of it.",
    )
    outlasting = Finding(
        "freeway.queue_outlasts_run",
        f"A queue remains when the run ends at {clock(end)}, so some delay is not counted. "
        "Lengthen the run.",
        end_hour=end,
    )
    for label, run in result.policies.items():
        for text, days in (
            (entrance, run.figures.days_queued_to_entrance),
            (outlasting, run.figures.days_queued_at_end),
        ):
            if days:
                several = scenario.run.starts > 1
                about[text].append(
                    f"{label} ({days} of {scenario.run.starts} days)" if several else label
                )
        for section in run.starved_exits:
            starved = Finding(
                "freeway.exit_starved",
                f"The off-ramp of {scenario.freeway.section_name(section)} is set to take more "
                "traffic than the general lanes carry, so some drivers miss it. Lower its share, "
                "or add an access point before it.",
                section=section + 1,
            )
            about[starved].append(label)
        if run.warning:
            about[Finding("freeway.toll_ran_away", run.warning)].append(label)
    return [text.about(*labels) for text, labels in about.items()] + cautions(scenario)


def peak_text(scenario: Scenario) -> str:
    """When the standard is judged."""
    days, run_hours = scenario.conditions, scenario.run.hours
    spans = [(start, length) for start, length in days.judged(run_hours) if start < run_hours]
    if spans[0][1] >= min(run_hours, 24) and not spans[0][0]:
        return "over the whole run"
    ends = ((start, min(start + length, run_hours)) for start, length in spans)
    return "from " + listed([clock_span(days.start_hour + a, days.start_hour + b) for a, b in ends])


def _indices(median: float | None, worst: float | None) -> str:
    return MISSING if median is None else f"{median:.2f}, {worst:.2f}"


AT_SPEED = "Peak time at the standard's speed"
# The names are shown through `measure_name`.
MEASURES: dict[str, Callable[[Figures], str]] = {
    AT_SPEED: lambda f: (
        peak_share(f.share_at_45_mph)
        + {True: " (meets)", False: " (misses)", None: ""}[f.meets_federal_standard]
    ),
    "Delay (hours)": lambda f: hours(f.delay_hours),
    "People's delay (hours)": lambda f: hours(f.person_delay_hours),
    "Revenue": lambda f: whole_dollars(f.revenue),
    "Transactions": lambda f: hours(f.transactions),
    "Express lane in the peak (veh/h)": lambda f: (
        MISSING if f.express_flow is None else hours(f.express_flow)
    ),
    "Minutes saved a trip": lambda f: (
        MISSING if f.minutes_saved is None else f"{f.minutes_saved:z.1f}"
    ),
    "Express speed ({mph})": lambda f: number(in_units(f.express_speed, "mph"), 2),
    "General speed ({mph})": lambda f: number(in_units(f.general_speed, "mph"), 2),
    "Express travel time index: median, 95th percentile": lambda f: _indices(
        f.express_median_index, f.express_95th_index
    ),
    "General travel time index: median, 95th percentile": lambda f: _indices(
        f.general_median_index, f.general_95th_index
    ),
    "Longest queue ({mi})": lambda f: f"{in_units(f.longest_queue, 'mi'):.1f}",
    "Highest toll": lambda f: dollars(f.highest_toll),
    "Largest jump": lambda f: dollars(f.largest_jump),
    "Mean jump": lambda f: dollars(None if f.mean_jump is None else round(f.mean_jump, 2)),
}


def measure_name(name: str, figures: Figures) -> str:
    at_speed = f"Peak time at {speed_text(figures.standard_speed)}"
    return at_speed if name == AT_SPEED else authored(name)


def _carpools_only_minutes(figures: Figures) -> str:
    return ", ".join(f"{minutes:.0f}" for minutes in figures.carpools_only_minutes)


def table(policies: Mapping[str, Figures]) -> Table:
    """A column per policy."""
    every = list(policies.values())
    rows = [[measure_name(name, every[0]), *map(text, every)] for name, text in MEASURES.items()]
    if any(any(each.carpools_only_minutes) for each in every):
        rows.append(["Carpools only, by zone (minutes)", *map(_carpools_only_minutes, every)])
    return ["Measure", *policies], rows


def basis(scenario: Scenario) -> str:
    road = scenario.freeway
    days = "one day" if scenario.run.starts == 1 else f"{scenario.run.starts} days"
    return (
        f"Figures cover {run_hours(scenario)}, as the mean over {days}. The highest toll and the "
        f"largest jump are the greatest on any day. The standard requires {road.standard_text} in "
        f"every zone for {road.standard_percent:g}% of each peak, judged {peak_text(scenario)}. "
        "The travel time index measures reliability: it is the time of a peak trip divided by "
        "its free-flow time."
    )


def account(result: FreewayResult) -> tuple[list[Table], list[str]]:
    sentences = [finding(result), *remarks(result), basis(result.scenario)]
    policies, road = figures_by_label(result), result.scenario.freeway
    label = in_focus(policies, goal_of(result.scenario))
    people = [class_table(road, policies[label], f"Under {label}")] if road.tolls else []
    return [table(policies), *people], sentences
