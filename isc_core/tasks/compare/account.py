"""A comparison in plain words and tables, the same on the page, in print and in a terminal."""

from collections import defaultdict
from collections.abc import Callable, Iterator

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


def lane(each: Outcome) -> str:
    if each.opening.figures.share_at_45_mph is None:
        return "no express lane"
    if not each.opening.figures.meets_federal_standard:
        return "an unreliable lane"
    lasts = each.horizon.figures.meets_federal_standard
    return "a reliable lane" if lasts else "a lane reliable only at first"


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


def headline(found: Comparison) -> str:
    best, today = found.ranked()[0], found.alternatives[0]
    if best is today:
        years = counted(found.rules.years, "year")
        return f"Keep the road as it is today: no alternative is worth more over {years}."
    verdict = "Pricing is worth most" if best.is_priced else "Pricing is not the best choice here"
    if best.is_priced and today.is_priced:
        verdict = "Keep a toll, but change the road or its rules"
    if not any(each.is_priced for each in found.alternatives):
        verdict = "No priced lane was compared"
    return f"{verdict}: “{best.name}” {_outcome(best)}."


def runners_up(found: Comparison) -> list[str]:
    best, *others = found.ranked()
    sentences = []
    priced = next(
        (each for each in others if each.is_priced and each is not found.alternatives[0]), None
    )
    if priced and not best.is_priced:
        sentences.append(f"The best priced alternative, “{priced.name}”, {_outcome(priced)}.")
    least = (1 - _TIE) * found.net_value(best)
    if ties := [f"“{each.name}”" for each in others if found.net_value(each) >= least > 0]:
        sentences.append(f"Within {percent(_TIE)} of the first: {listed(ties)}.")
    return [*sentences, _sensitivity(found)]


def _sensitivity(found: Comparison) -> str:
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
    cases = defaultdict(list)
    for case, other in orders.items():
        if other[0].name != order[0].name:
            cases[f"“{other[0].name}” comes first"].append(case)
        elif [each.name for each in other] != [each.name for each in order]:
            cases["only the later places change"].append(case)
    changes = (f"With {' or '.join(cases[what])}, {what}." for what in sorted(cases, reverse=True))
    return " ".join(changes) or f"The order is the same with {listed(list(orders))}."


def cautions(found: Comparison) -> Iterator[str]:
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
        yield f"{listed(free)}: no capital cost was given, so the lane counts as free to build."
    if names := those(lambda year: year.gap > SETTLED):
        gap = max(getattr(each, year).gap for each in found.alternatives for year in YEARS)
        yield f"The demand did not settle for {names}: an hour's is up to {percent(gap, 2)} off."
    if names := those(lambda year: year.figures.days_queued_at_end > 0):
        yield f"A queue outlasts the run for {names}, so some delay is not counted. Lengthen it."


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
