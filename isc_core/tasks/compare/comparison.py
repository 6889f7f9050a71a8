"""The answer of `compare`: each alternative in the opening and the horizon year, and its money."""

from dataclasses import asdict, dataclass, replace
from typing import Any, Literal

import numpy as np

from isc_core.answers import Sheet, TabularAnswer
from isc_core.freeway.figures import Figures
from isc_core.overview import Overview
from isc_core.scenario.appraisal import Appraisal
from isc_core.scenario.schema import Scenario
from isc_core.wording import table_of, whole_dollars, yes_or_no

YEARS = ("opening", "horizon")
FIXED_DEMAND = "fixed demand"
Span = tuple[float, float]
Tuning = Literal["not tried", "improved", "no better"]
_MONEY = (
    *("capital_cost", "present_benefits", "net_present_value", "break_even_cost"),
    *("revenue", "highest_toll", "largest_jump", "mean_jump"),
)


def added_free_flow_hours(today: Figures, slowness: float) -> float:
    """What a mean trip loses on an empty road that takes `slowness` times as long as today's."""
    if not today.vehicles_arrived:
        return 0.0
    return (slowness - 1) * (today.vehicle_hours - today.delay_hours) / today.vehicles_arrived


def hours_saved(today: Figures, other: Figures, slowness: float = 1.0) -> float:
    """The rule of a half: one who is drawn in, or put off, gains half of what the others do.

    Delay is counted from each road's own free-flow time, so the change in that time is added.
    """
    if not (today.persons_arrived and other.persons_arrived):
        return 0.0
    before = today.person_delay_hours / today.persons_arrived
    after = other.person_delay_hours / other.persons_arrived
    after += added_free_flow_hours(today, slowness)
    return (today.persons_arrived + other.persons_arrived) / 2 * (before - after)


@dataclass(frozen=True)
class Year:
    """A day's figures. What is saved is against Today in the same year."""

    figures: Figures
    person_hours_saved: float
    saved_if: dict[str, float]  # under other assumptions, by their names
    gross_revenue: Span  # a year, over the assumptions about drivers
    net_revenue: Span
    gap: float  # that the demand's solve was left with
    at_fixed_demand: Figures  # in the opening year, those of a plain run


@dataclass(frozen=True)
class Outcome:
    name: str
    policy: str
    is_priced: bool
    adds_lanes: bool
    capital_cost: float | None
    classes: tuple[tuple[str, float], ...]  # names and shares
    opening: Year
    horizon: Year
    slowness: float = 1.0  # its free-flow time over today's
    waives_toll: bool = False  # some of its drivers may pay, but its policy charges nothing
    tuning: Tuning = "not tried"

    @property
    def is_ranked(self) -> bool:
        """A new lane with no cost would count as free to build, so it is set apart."""
        return not self.adds_lanes or self.capital_cost is not None


@dataclass(frozen=True)
class Comparison(TabularAnswer):
    """`alternatives` has Today first. `scenario` has any tuned policies among its changes."""

    scenario: Scenario
    alternatives: tuple[Outcome, ...]

    @property
    def rules(self) -> Appraisal:
        return self.scenario.appraisal or Appraisal()

    def benefits(self, each: Outcome, case: str = "", rules: Appraisal | None = None) -> float:
        """Present value of the time saved, less the cost of collecting. Tolls are a transfer.

        Year t of n lies t / n of the way to the horizon, and is discounted t times.
        """
        rules, today = rules or self.rules, self.alternatives[0]
        daily = [
            rules.value_of_hour * own.saved_if.get(case, own.person_hours_saved)
            - rules.transaction_cost * (own.figures.transactions - base.figures.transactions)
            for own, base in ((each.opening, today.opening), (each.horizon, today.horizon))
        ]
        years = np.arange(1, rules.years + 1)
        yearly = rules.days_a_year * np.interp(years, [0, rules.years], daily)
        return float((yearly / (1 + rules.discount_rate) ** years).sum())

    def net_value(self, each: Outcome, case: str = "", rules: Appraisal | None = None) -> float:
        return self.benefits(each, case, rules) - (each.capital_cost or 0.0)

    def benefit_cost_ratio(self, each: Outcome) -> float | None:
        return self.benefits(each) / each.capital_cost if each.capital_cost else None

    def ranked(self, case: str = "", rules: Appraisal | None = None) -> list[Outcome]:
        """Best first, with Today among them, and without those whose lanes have no cost."""
        costed = [each for each in self.alternatives if each.is_ranked]
        return sorted(costed, key=lambda each: -self.net_value(each, case, rules))

    def unranked(self) -> list[Outcome]:
        """Those that add a lane and have no capital cost, with the largest benefits first."""
        apart = [each for each in self.alternatives if not each.is_ranked]
        return sorted(apart, key=lambda each: -self.benefits(each))

    def break_even_cost(self, each: Outcome) -> float:
        """The capital cost at which it would tie with the best of the others that are ranked."""
        rivals = [self.net_value(other) for other in self.ranked() if other is not each]
        return self.benefits(each) - max(rivals, default=0.0)

    def without_growth(self) -> "Comparison":
        same = tuple(replace(each, horizon=each.opening) for each in self.alternatives)
        return replace(self, alternatives=same)

    def _entry(self, each: Outcome) -> dict[str, Any]:
        def flat(year: Year) -> dict[str, Any]:
            own = asdict(year)
            plain_run = own.pop("at_fixed_demand")
            for name in ("delay_hours", "person_delay_hours"):
                own[f"{name}_at_fixed_demand"] = plain_run[name]
            fixed = {"person_hours_saved_at_fixed_demand": year.saved_if[FIXED_DEMAND]}
            return own.pop("figures") | own | fixed

        return {
            "name": each.name,
            "policy": each.policy,
            "capital_cost": each.capital_cost,
            "present_benefits": self.benefits(each),
            "net_present_value": self.net_value(each),
            "benefit_cost_ratio": self.benefit_cost_ratio(each),
            "is_ranked": each.is_ranked,
            "break_even_cost": None if each.is_ranked else self.break_even_cost(each),
            **{name: flat(getattr(each, name)) for name in YEARS},
        }

    def summary(self) -> dict[str, Any]:
        """Plain JSON values."""
        return {
            "scenario": self.scenario.to_dict(),
            "alternatives": list(map(self._entry, self.alternatives)),
        }

    def _overview(self) -> Overview:
        rows = [
            {
                "Alternative": each.name,
                "Person-hours saved a day at opening": f"{each.opening.person_hours_saved:,.0f}",
                "Meets the standard at opening": yes_or_no(
                    each.opening.figures.meets_federal_standard
                ),
                "Net present value": (
                    whole_dollars(self.net_value(each)) if each.is_ranked else "needs a cost"
                ),
            }
            for each in (*self.ranked(), *self.unranked())
        ]
        title = f"Alternatives, in order of net present value over {self.rules.years} years"
        return Overview(title, table_of(rows))

    def _sheet(self) -> Sheet:
        """A row for each alternative and year."""
        rows = []
        for entry in map(self._entry, self.alternatives):
            years = {name: entry.pop(name) for name in YEARS}
            for name, year in years.items():
                for span in ("gross_revenue", "net_revenue"):
                    year[f"{span}_a_year_low"], year[f"{span}_a_year_high"] = year.pop(span)
                plain = {k: v for k, v in year.items() if not isinstance(v, list | dict)}
                rows.append({"name": entry["name"], "year": name} | entry | plain)
        units = {name: "mph" for name in rows[0] if name.endswith("_speed")}
        units["longest_queue"] = "mi"
        units |= {name: "$" for name in rows[0] if name in _MONEY or "_revenue_" in name}
        return Sheet(list(rows[0]), [list(row.values()) for row in rows], units)
