"""A comparison in plain words and tables, the same on the page, in print and in a terminal."""

from collections import defaultdict
from collections.abc import Callable, Iterator

from isc_core.findings import Finding, paragraph
from isc_core.freeway.verdicts import AT_SPEED, MEASURES, measure_name
from isc_core.scenario.cautions import run_hours
from isc_core.tasks.compare.comparison import FIXED_DEMAND, YEARS, Comparison, Outcome, Span, Year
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
        return Finding("compare.unreliable_lane", "an unreliable lane")
    if each.horizon.figures.meets_federal_standard:
        return Finding("compare.reliable_lane", "a reliable lane")
    return Finding("compare.reliable_at_first", "a lane reliable only at first")


def _figures(each: Outcome) -> dict[str, object]:
    """What `_outcome` rests on."""
    return {
        "name": each.name,
        "person_hours_saved": each.opening.person_hours_saved,
        "net_revenue": each.opening.net_revenue if each.is_priced else None,
        "lacks_capital_cost": each.adds_lanes and not each.capital_cost,
    }


def _outcome(each: Outcome) -> str:
    year, tolls = each.opening, "no revenue"
    if each.is_priced:
        low, high = year.net_revenue
        net = f"a loss of {_span((-high, -low))}" if high < 0 else _span((low, high))
        tolls = f"{_span(year.gross_revenue)} a year in tolls ({net} after collecting them)"
    saved, unpaid = year.person_hours_saved, each.adds_lanes and not each.capital_cost
    return (
        f"{'saves' if saved >= 0 else 'costs'} people {counted(round(abs(saved)), 'hour')} a day, "
        f"with {lane(each)}, and {tolls}{', before the cost of building it' * unpaid}"
    )


def headline(found: Comparison) -> Finding:
    best, today = found.ranked()[0], found.alternatives[0]
    if best is today:
        years = counted(found.rules.years, "year")
        return Finding(
            "compare.keep_today",
            f"Keep the road as it is today: no alternative is worth more over {years}.",
            years=found.rules.years,
        )
    if not any(each.is_priced for each in found.alternatives):
        verdict = Finding("compare.none_priced", "No priced lane was compared")
    elif not best.is_priced:
        verdict = Finding("compare.pricing_loses", "Pricing is not the best choice here")
    elif today.is_priced:
        verdict = Finding("compare.keep_a_toll", "Keep a toll, but change the road or its rules")
    else:
        verdict = Finding("compare.pricing_wins", "Pricing is worth most")
    return verdict.reworded(f"{verdict}: “{best.name}” {_outcome(best)}.", **_figures(best))


def runners_up(found: Comparison) -> list[Finding]:
    best, *others = found.ranked()
    sentences = []
    priced = next(
        (each for each in others if each.is_priced and each is not found.alternatives[0]), None
    )
    if priced and not best.is_priced:
        sentences.append(
            Finding(
                "compare.best_priced",
                f"The best priced alternative, “{priced.name}”, {_outcome(priced)}.",
                **_figures(priced),
            )
        )
    least = (1 - _TIE) * found.net_value(best)
    if ties := [each.name for each in others if found.net_value(each) >= least > 0]:
        names = listed([f"“{name}”" for name in ties])
        sentences.append(
            Finding("compare.ties", f"Within {percent(_TIE)} of the first: {names}.", names=ties)
        )
    return [*sentences, _sensitivity(found)]


def _sensitivity(found: Comparison) -> Finding:
    rules, order = found.rules, found.ranked()
    varied = {
        "a discount rate of half yours": {"discount_rate": rules.discount_rate / 2},
        "a person-hour worth half": {"value_of_hour": rules.value_of_hour / 2},
        "collection costing twice as much": {"transaction_cost": 2 * rules.transaction_cost},
    }
    orders = {case: found.ranked(case) for case in order[0].opening.saved_if} | {
        case: found.ranked(rules=rules.copy_with(**own)) for case, own in varied.items()
    }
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
        text = f"With {' or '.join(cases)}, “{name}” comes first."
        changes.append(Finding("compare.leader_changes", text, name=name, cases=cases))
    if reshuffling:
        text = f"With {' or '.join(reshuffling)}, only the later places change."
        changes.append(Finding("compare.later_places_change", text, cases=reshuffling))
    if changes:
        return paragraph(*changes)
    text = f"The order is the same with {listed(list(orders))}."
    return Finding("compare.order_holds", text, cases=list(orders))


def cautions(found: Comparison) -> Iterator[Finding]:
    def those(test: Callable[[Year], bool]) -> str:
        return listed(
            [
                f"{each.name} ({listed(years)})"
                for each in found.alternatives
                if (years := [year for year in YEARS if test(getattr(each, year))])
            ]
        )

    if free := [
        each.name for each in found.alternatives if each.adds_lanes and not each.capital_cost
    ]:
        yield Finding(
            "compare.no_capital_cost",
            f"{listed(free)}: no capital cost was given, so the lane counts as free to build.",
            names=free,
        )
    if names := those(lambda year: year.gap > SETTLED):
        gap = max(getattr(each, year).gap for each in found.alternatives for year in YEARS)
        yield Finding(
            "compare.demand_unsettled",
            f"The demand did not settle for {names}: an hour's is up to {percent(gap, 2)} off.",
            gap=gap,
        )
    if names := those(lambda year: year.figures.days_queued_at_end > 0):
        yield Finding(
            "compare.queue_outlasts_run",
            f"A queue outlasts the run for {names}, so some delay is not counted. Lengthen it.",
        )


def year_table(found: Comparison, which: str, heading: str) -> Table:
    shown = (AT_SPEED, "Express reliability: median, 95th", "General reliability: median, 95th")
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
            "Capital cost": money(each.capital_cost) if each.capital_cost else MISSING,
            "Net present value": money(found.net_value(each)),
            "Benefit-cost ratio": number(found.benefit_cost_ratio(each)),
        }
        for each in found.ranked()
    ]
    return table_of(rows)


def _trips(each: Outcome) -> dict[str, tuple[float, float]]:
    """By class: the minutes of delay, and the dollars, of a trip in the opening year."""
    figures, arrived = each.opening.figures, max(each.opening.figures.vehicles_arrived, 1e-9)
    trips = {
        name: (60 * delay / (share * arrived), paid / (share * arrived))
        for (name, share), delay, paid in zip(
            each.classes, figures.class_delay_hours, figures.paid, strict=True
        )
        if share
    }
    staying = 60 * (figures.delay_hours + sum(figures.gained_hours)) / arrived
    return trips | {"Staying in the general lanes": (staying, 0.0)}


def winners_table(found: Comparison) -> Table:
    today, *others = map(_trips, found.alternatives)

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
        "When it opens": year_table(found, "opening", "Opening year"),
        "At the horizon": year_table(
            found, "horizon", f"After {counted(found.rules.years, 'year')}"
        ),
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
        "costs of collecting and building. Tolls are a transfer, and count as neither."
    )
