"""A comparison in plain words and tables, the same on the page, in print and in a terminal."""

from collections import defaultdict
from collections.abc import Callable, Iterator

from isc_core.findings import Finding, paragraph
from isc_core.freeway.figures import MEETS_STANDARD, Figures
from isc_core.freeway.verdicts import AT_SPEED, MEASURES, measure_name, peak_share
from isc_core.scenario.cautions import run_hours
from isc_core.tasks.compare import description
from isc_core.tasks.compare.alternatives import applied
from isc_core.tasks.compare.comparison import (
    FIXED_DEMAND,
    YEARS,
    Comparison,
    Outcome,
    Span,
    Year,
    added_free_flow_hours,
)
from isc_core.tasks.compare.demand import SETTLED
from isc_core.wording import (
    MISSING,
    Table,
    counted,
    dollars,
    listed,
    number,
    percent,
    table_of,
    whole_dollars,
)

_TIE = 0.02  # of the leader's net value
_LANES_IN_BRIEF = {
    "compare.no_express_lane": "no lane",
    "compare.unreliable_lane": "no",
    "compare.reliable_lane": "yes",
    "compare.reliable_at_first": "only at first",
}


def money(value: float) -> str:
    if abs(value) < 1e6:
        return whole_dollars(round(value, -3))
    return f"{whole_dollars(value)[: 1 + (value < 0)]}{number(abs(value) / 1e6)} million"


def _span(span: Span) -> str:
    return " to ".join(dict.fromkeys(map(money, span)))


def _signed(value: float, decimals: int = 0) -> str:
    return f"{value:z,.{decimals}f}".replace("-", "−")


def lane(each: Outcome) -> Finding:
    if each.opening.figures.share_at_45_mph is None:
        return Finding("compare.no_express_lane", "no express lane")
    if not each.opening.figures.meets_federal_standard:
        return Finding("compare.unreliable_lane", "a lane that misses the speed standard")
    if each.horizon.figures.meets_federal_standard:
        return Finding("compare.reliable_lane", "a lane that meets the speed standard")
    return Finding("compare.reliable_at_first", "a lane that meets the standard only at first")


def _figures(each: Outcome) -> dict[str, object]:
    """What `_outcome` rests on."""
    return {
        "name": each.name,
        "person_hours_saved": each.opening.person_hours_saved,
        "net_revenue": each.opening.net_revenue if each.is_priced else None,
        "lacks_capital_cost": not each.is_ranked,
    }


def _takings(year: Year) -> str:
    low, high = year.net_revenue
    tolls = f"Its tolls bring in {_span(year.gross_revenue)} a year"
    if high < 0:
        return f"{tolls}, and lose {_span((-high, -low))} after the cost of collecting them."
    if low < 0:
        return f"{tolls}. After collecting them it may lose {money(-low)}, or keep {money(high)}."
    return f"{tolls}, or {_span((low, high))} after the cost of collecting them."


def _outcome(each: Outcome) -> str:
    saved = each.opening.person_hours_saved
    verb = "saves" if saved >= 0 else "costs"
    hours = counted(round(abs(saved)), "hour")
    time = f"{verb} people {hours} a day when it opens, with {lane(each)}."
    return f"{time} {_takings(each.opening)}" if each.is_priced else time


def _keep_today(found: Comparison) -> Finding:
    today = found.alternatives[0]
    years = counted(found.rules.years, "year")
    loses_money = today.is_priced and today.opening.net_revenue[0] < 0
    text = f"Keep the road as it is today: no alternative is worth more over {years}."
    if len(found.ranked()) == 1 and found.unranked():
        text = "Nothing can be ranked against today's road until a capital cost is entered."
        return Finding("compare.nothing_ranked", text)
    if found.unranked():
        text = f"No alternative with a known cost is worth more than today's road over {years}."
    if loses_money:
        text = f"{text} {_takings(today.opening)}"
    return Finding("compare.keep_today", text, years=found.rules.years, loses_money=loses_money)


def _priced_within_standard(found: Comparison) -> Outcome | None:
    """The best that meets the standard, if it has a toll and the leader has none and misses it."""
    best = found.ranked()[0]
    if best.is_priced or lane(best).code != "compare.unreliable_lane":
        return None
    meeting = [each for each in found.ranked() if each.opening.figures.meets_federal_standard]
    if meeting and meeting[0].is_priced and meeting[0] is not found.alternatives[0]:
        return meeting[0]
    return None


def headline(found: Comparison) -> Finding:
    best = found.ranked()[0]
    today = found.alternatives[0]
    if best is today:
        return _keep_today(found)
    priced = _priced_within_standard(found)
    if priced:
        text = (
            f"Pricing is the best way to meet the speed standard: “{priced.name}” "
            f"{_outcome(priced)} “{best.name}” is worth more, but its lane would be too slow."
        )
        return Finding("compare.pricing_meets_standard", text, **_figures(priced))
    low, high = best.opening.net_revenue
    if not any(each.is_priced for each in found.ranked()):
        verdict = Finding("compare.none_priced", "No priced lane is in the ranking")
    elif not best.is_priced:
        verdict = Finding("compare.pricing_loses", "Pricing is not the best choice here")
    elif high < 0:
        verdict = Finding("compare.toll_loses_money", "The best choice is a toll that loses money")
    elif low < 0:
        verdict = Finding("compare.toll_may_lose", "The best choice is a toll that may lose money")
    elif today.is_priced:
        verdict = Finding("compare.keep_a_toll", "Keep a toll, but change the road or its rules")
    else:
        verdict = Finding("compare.pricing_wins", "Pricing is worth most")
    text = f"{verdict}: “{best.name}” {_outcome(best)}"
    forgone = None
    if today.is_priced and not best.is_priced and today.opening.net_revenue[0] > 0:
        forgone = today.opening.net_revenue
        text += f" It gives up today's net revenue of {_span(forgone)} a year."
    return verdict.reworded(text, forgone_revenue=forgone, **_figures(best))


def _standard(found: Comparison) -> Iterator[Finding]:
    """The order takes no account of the speed standard, which may bind the agency."""
    best = found.ranked()[0]
    share = best.opening.figures.share_at_45_mph
    if share is None or lane(best).code == "compare.reliable_lane":
        return
    road = found.scenario.freeway
    failing = best.horizon if best.opening.figures.meets_federal_standard else best.opening
    when = "when it opens" if failing is best.opening else f"in year {found.rules.years}"
    text = (
        f"Under “{best.name}”, the express lane holds {road.standard_text} for "
        f"{peak_share(failing.figures.share_at_45_mph)} of the peak {when}, and the standard asks "
        f"for {percent(road.standard_share)}."
    )
    meeting = [each.name for each in found.ranked() if lane(each).code == "compare.reliable_lane"]
    if meeting:
        text += f" The best that meets it in both years is “{meeting[0]}”."
    else:
        text += " Nothing in the ranking meets it in both years, today's road included."
    yield Finding("compare.leader_misses_standard", text, name=best.name, meeting=meeting)


def break_even(found: Comparison, each: Outcome) -> Finding:
    """What an alternative that is not ranked could cost, and still come first."""
    cost = found.break_even_cost(each)
    best = found.ranked()[0].name
    prospect = f"It would beat “{best}” if it cost less than {money(cost)} to build."
    if cost <= 0:
        prospect = f"It would not beat “{best}” even if it were free to build."
    text = f"“{each.name}” is not ranked, because it has no capital cost. {prospect}"
    return Finding("compare.no_capital_cost", text, name=each.name, break_even_cost=cost)


def runners_up(found: Comparison) -> list[Finding]:
    best, *others = found.ranked()
    sentences = [break_even(found, each) for each in found.unranked()]
    sentences += _standard(found)
    priced = [each for each in others if each.is_priced and each is not found.alternatives[0]]
    if priced and not best.is_priced and priced[0] is not _priced_within_standard(found):
        text = f"The best priced alternative, “{priced[0].name}”, {_outcome(priced[0])}"
        sentences.append(Finding("compare.best_priced", text, **_figures(priced[0])))
    least = (1 - _TIE) * found.net_value(best)
    ties = [each.name for each in others if found.net_value(each) >= least > 0]
    if ties:
        names = listed([f"“{name}”" for name in ties])
        text = f"It is too close to call with {names}, within {percent(_TIE)} of the first's value."
        sentences.append(Finding("compare.ties", text, names=ties))
    sentences += _tunings(found)
    if others:
        sentences.append(_sensitivity(found))
    return sentences


def _tunings(found: Comparison) -> Iterator[Finding]:
    for index, each in enumerate(found.alternatives[1:]):
        if each.tuning == "improved":
            policy = description.policy(applied(found.scenario, index))
            text = f"The figures of “{each.name}” are for its tuned toll: {policy}"
            yield Finding("compare.tuned", text, name=each.name)
    kept = [each.name for each in found.alternatives if each.tuning == "no better"]
    if kept:
        names = listed([f"“{name}”" for name in kept])
        text = f"Tuning found no toll that is better in both years for {names}, so none changed."
        yield Finding("compare.not_improved", text, names=kept)


def _sensitivity(found: Comparison) -> Finding:
    rules = found.rules
    order = found.ranked()
    varied = {
        "the discount rate halved": {"discount_rate": rules.discount_rate / 2},
        "a person-hour worth half": {"value_of_hour": rules.value_of_hour / 2},
        "collection costing twice as much": {"transaction_cost": 2 * rules.transaction_cost},
    }
    orders = {case: found.ranked(case) for case in order[0].opening.saved_if}
    for case, own in varied.items():
        orders[case] = found.ranked(rules=rules.copy_with(**own))
    orders["no growth"] = found.without_growth().ranked()
    new_leaders = defaultdict(list)
    reshuffling = []
    for case, other in orders.items():
        if other[0].name != order[0].name:
            new_leaders[other[0].name].append(case)
        elif [each.name for each in other] != [each.name for each in order]:
            reshuffling.append(case)
    changes = []
    for name, cases in sorted(new_leaders.items(), reverse=True):
        share = f"{len(cases)} of the {len(orders)} sensitivity tests"
        text = f"“{name}” comes first in {share}: with {listed(cases)}."
        changes.append(Finding("compare.leader_changes", text, name=name, cases=cases))
    if changes:
        return paragraph(*changes)
    if reshuffling:
        text = f"The top choice is the same in all {len(orders)} sensitivity tests."
        return Finding("compare.later_places_change", text, cases=reshuffling)
    text = f"The whole order is the same in all {len(orders)} sensitivity tests."
    return Finding("compare.order_holds", text, cases=list(orders))


def cautions(found: Comparison) -> Iterator[Finding]:
    """The one that matters most comes first."""

    def those(test: Callable[[Year], bool]) -> str:
        named = []
        for each in found.alternatives:
            years = [year for year in YEARS if test(getattr(each, year))]
            if years:
                named.append(f"{each.name} ({listed(years)})")
        if len(named) == len(found.alternatives):
            return "today's road and every alternative"
        return listed(named)

    today, *others = found.alternatives
    waiving = [each.name for each in others if each.waives_toll and not today.waives_toll]
    if waiving:
        yield Finding(
            "compare.no_toll_charged",
            f"{listed(waiving)}: drivers may pay to use the lane, but the policy charges no toll, "
            "so they ride free. Choose a policy for it.",
            names=waiving,
        )
    queued = those(lambda year: year.figures.days_queued_at_end > 0)
    if queued:
        yield Finding(
            "compare.queue_outlasts_run",
            f"Some delay is not counted, because a queue outlasts the run for {queued}. "
            "Lengthen the run to count it.",
        )
    unsettled = those(lambda year: year.gap > SETTLED)
    if unsettled:
        gap = max(getattr(each, year).gap for each in found.alternatives for year in YEARS)
        yield Finding(
            "compare.demand_unsettled",
            f"The demand did not settle for {unsettled}: one hour's demand is off by up to "
            f"{percent(gap, 2)}.",
            gap=gap,
        )


def _demand(found: Comparison) -> str:
    return "as demand responds" if found.rules.elasticity else "at fixed demand"


def reconciliation(found: Comparison) -> Finding:
    """Why a delay here differs from that of the same road and policy on the Policies tab."""
    if not found.rules.elasticity:
        text = "Demand is fixed, so the opening year's figures are those of the Policies tab."
        return Finding("compare.demand_fixed", text)
    today = found.alternatives[0]
    others = [each for each in (*found.ranked(), *found.unranked()) if each is not today]
    priced = [each for each in others if each.is_priced]
    example = (priced or others or [today])[0]
    fixed = example.opening.at_fixed_demand
    responding = example.opening.figures

    def a_day(figures: Figures) -> str:
        delay = f"{figures.delay_hours:,.0f} vehicle-hours of delay"
        if not example.is_priced:
            return delay
        return f"{delay} and {whole_dollars(figures.revenue)} in tolls"

    return Finding(
        "compare.demand_responds",
        "Here a quicker road draws more trips and a slower one loses some, while the Decision and "
        f"Policies tabs hold demand fixed: a day under “{example.name}” has {a_day(fixed)} at "
        f"fixed demand, and {a_day(responding)} as demand responds.",
        name=example.name,
        at_fixed_demand=fixed.delay_hours,
        as_demand_responds=responding.delay_hours,
    )


def delay_table(found: Comparison) -> Table:
    rows = []
    for each in found.alternatives:
        row = {"Opening year": each.name}
        for measure in ("Delay (hours)", "People's delay (hours)", "Revenue"):
            row[f"{measure} at fixed demand"] = MEASURES[measure](each.opening.at_fixed_demand)
            row[f"{measure} {_demand(found)}"] = MEASURES[measure](each.opening.figures)
        rows.append(row)
    return table_of(rows)


def _net(year: Year) -> str:
    low, high = year.net_revenue
    if high < 0:
        return f"loses {_span((-high, -low))}"
    if low < 0:
        return f"from a loss of {money(-low)} to a gain of {money(high)}"
    return _span((low, high))


def standings(found: Comparison) -> Table:
    """The few figures that a decision rests on, best first."""
    rows = []
    for each in (*found.ranked(), *found.unranked()):
        year = each.opening
        net = _net(year) if each.is_priced else "no toll"
        worth = money(found.net_value(each)) if each.is_ranked else "needs a cost"
        rows.append(
            {
                "Best first": each.name,
                f"Net value over {counted(found.rules.years, 'year')}": worth,
                f"Person-hours saved a day, {_demand(found)}": _signed(year.person_hours_saved),
                f"Net revenue a year, {_demand(found)}": net,
                MEETS_STANDARD: _LANES_IN_BRIEF[lane(each).code],
            }
        )
    return table_of(rows)


def year_table(found: Comparison, which: str, heading: str) -> Table:
    shown = (
        AT_SPEED,
        "Express travel time index: median, 95th percentile",
        "General travel time index: median, 95th percentile",
    )
    today = found.alternatives[0].opening.figures

    def row(name: str, year: Year) -> dict[str, str]:
        return {
            heading: name,
            "People a day": _signed(year.figures.persons_arrived),
            "Person-hours saved a day": _signed(year.person_hours_saved),
            "The same at fixed demand": _signed(year.saved_if[FIXED_DEMAND]),
            "Gross revenue a year": _span(year.gross_revenue),
            "Net of collection": _span(year.net_revenue),
            **{measure_name(each, today): MEASURES[each](year.figures) for each in shown},
        }

    return table_of([row(each.name, getattr(each, which)) for each in found.alternatives])


def money_table(found: Comparison) -> Table:
    rows = [
        {
            "Best first": each.name,
            "Present benefits": money(found.benefits(each)),
            "Capital cost": MISSING if each.capital_cost is None else money(each.capital_cost),
            "Net present value": money(found.net_value(each)) if each.is_ranked else "not ranked",
            "Benefit-cost ratio": number(found.benefit_cost_ratio(each)),
        }
        for each in (*found.ranked(), *found.unranked())
    ]
    return table_of(rows)


def _trips(each: Outcome, today: Outcome) -> dict[str, tuple[float, float]]:
    """By class: a trip's minutes beyond today's free-flow time, and its dollars, at opening."""
    figures = each.opening.figures
    arrived = max(figures.vehicles_arrived, 1e-9)
    slower = 60 * added_free_flow_hours(today.opening.figures, each.slowness)
    trips = {
        name: (slower + 60 * delay / (share * arrived), paid / (share * arrived))
        for (name, share), delay, paid in zip(
            each.classes, figures.class_delay_hours, figures.paid, strict=True
        )
        if share
    }
    staying = slower + 60 * (figures.delay_hours + sum(figures.gained_hours)) / arrived
    return trips | {"Staying in the general lanes": (staying, 0.0)}


def winners_table(found: Comparison) -> Table:
    today, *others = (_trips(each, found.alternatives[0]) for each in found.alternatives)

    def change(name: str, trips: dict[str, tuple[float, float]]) -> str:
        if name not in trips:
            return MISSING
        minutes, paid = (now - before for now, before in zip(trips[name], today[name], strict=True))
        time = f"{abs(minutes):.1f} min {'slower' if round(minutes, 1) > 0 else 'faster'}"
        toll = f", {dollars(round(abs(paid), 2))} {'more' if paid > 0 else 'less'}"
        return time + toll * (abs(paid) >= 0.005)

    rows = [
        [each.name, *(change(name, trips) for name in today)]
        for each, trips in zip(found.alternatives[1:], others, strict=True)
    ]
    return ["A mean trip, against today", *today], rows


def tables(found: Comparison) -> dict[str, Table]:
    return {
        "When it opens": year_table(found, "opening", f"Opening year, {_demand(found)}"),
        "At the horizon": year_table(
            found, "horizon", f"After {counted(found.rules.years, 'year')}, {_demand(found)}"
        ),
        "A day beside the Policies tab": delay_table(found),
        "Who gains and who loses": winners_table(found),
        "What it is worth": money_table(found),
    }


def basis(found: Comparison) -> str:
    rules = found.rules
    return (
        f"The figures cover {run_hours(found.scenario)} alone, on {rules.days_a_year:g} days a "
        f"year. Assumed: growth of {percent(rules.growth)} a year, an elasticity of "
        f"{number(rules.elasticity)} on trips with {rules.other_minutes:g} minutes elsewhere, "
        f"{dollars(rules.value_of_hour)} a person-hour, {dollars(rules.transaction_cost)} a "
        f"transaction, and a discount rate of {percent(rules.discount_rate)}. Revenue spans the "
        "value of time halved and doubled. The order is by net present value: time saved, less the "
        "costs of collecting and building. Tolls only pass from drivers to the agency, so they "
        "count as neither a benefit nor a cost."
    )


def left_out() -> Finding:
    return Finding(
        "compare.left_out",
        "This comparison leaves out safety, emissions, upkeep, what the works are still worth at "
        "the horizon (their residual value), and any new carpools.",
    )
