"""Settles each column's unit, and converts to veh/h, mph, veh/mi, hours and miles."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from isc_core.arrays import Array
from isc_core.detectors.read.answers import Account, Answers, QuestionError, some_of
from isc_core.detectors.read.names import Column
from isc_core.detectors.read.places import Distance
from isc_core.detectors.read.readings import Block
from isc_core.detectors.read.sites import TYPED, Site
from isc_core.errors import InputError
from isc_core.findings import Finding
from isc_core.lazy import lazy
from isc_core.units import KM_A_MILE, reader

LANE_CEILING = 3000  # veh/h: more than any one lane carries
MOST_LANES = 7  # when the count is not known
MOST_FREE_SPEED = 88  # mph
_MILES = {"mi": 1.0, "km": 1 / KM_A_MILE, "m": 0.001 / KM_A_MILE, "ft": 1 / 5280}
_MPH = {"mph": 1.0, "km/h": 1 / KM_A_MILE, "m/s": 3.6 / KM_A_MILE}
_HOURS = {"min": 1 / 60, "s": 1 / 3600, "h": 1.0}
_TELLING_VALUES = 20  # distinct counts: so many are not all multiples by chance
_PLAUSIBLE_MPH = (8, 120)  # of a file's median; under a factor of 60, so it tells s from min
_LANE_CAPACITY = 2400  # veh/h: no lane carries more for a fifth of the time
_QUIET_LANE = 400  # veh/h: nor less for four fifths
_WIDE_ROAD = 12_000  # veh/h: few roads carry more for a fifth of the time


def _is_metric(unit: str) -> bool:
    return "km" in unit or unit in ("m", "m/s")


def _high(values: Sequence[Array], quantile: float) -> float:
    """Of the sound rows: a few faulty ones must not decide."""
    positive = np.concatenate([[], *(each[each > 0] for each in values)])
    return float(np.quantile(positive, quantile)) if len(positive) else 0.0


@dataclass
class Units:
    """It judges by all that the files hold, so a station reads the same alone as among others."""

    blocks: list[Block]
    sites: list[Site]
    answers: Answers
    account: Account
    settled: dict[str, str] = field(default_factory=dict)  # of the columns converted, by name

    def _of(self, *roles: str) -> list[Column]:
        return [c for block in self.blocks for role, c in block.columns.items() if role in roles]

    @lazy
    def _position_units(self) -> set[str | None]:
        return {site.position[1] for site in self.sites if site.position} - {TYPED}

    @lazy
    def metric(self) -> bool:
        """For whatever states no unit: speeds, densities, distances and the user's positions."""
        if self.answers.units:
            return self.answers.units == "metric"
        columns, positions = self._of("speed", "density"), self._position_units
        measured = {_is_metric(column.unit) for column in columns if column.unit}
        placed = {_is_metric(unit) for unit in positions if unit}
        bare = [column.name for column in columns if not column.unit]
        if not bare and None not in positions and (placed or measured):
            return (placed or measured) == {True}
        speeds = [
            block.rows["speed"].to_numpy()
            for block in self.blocks
            if "speed" in block.columns and not block.columns["speed"].unit
        ]
        metric, looks_metric = measured | placed == {True}, _high(speeds, 0.85) > MOST_FREE_SPEED
        if len(measured | placed) != 1 or (speeds and placed and looks_metric != metric):
            what = f"Is {bare[0]!r}" if bare else "Are the distances"
            text = f"{what} in miles (us) or kilometres (metric)? The files do not say."
            raise QuestionError("units", text, ("us", "metric"))
        taken = "km/h and km" if metric else "mph and miles"
        self.account.note(
            Finding(
                "reader.units_from_other_columns",
                f"Where no unit is stated, {taken} are assumed, as in the other columns.",
                metric=metric,
            )
        )
        return metric

    def miles(self, distance: Distance) -> float:
        value, unit = distance
        if unit in (None, TYPED):
            is_in_miles = unit == TYPED and self.answers.in_miles
            unit = "mi" if is_in_miles or not self.metric else "km"
        return value * _MILES[unit or "mi"]

    @property
    def speaks_km(self) -> bool:
        """Whether messages give positions in km, which is so where the user would type them so."""
        return reader().is_metric if self.answers.in_miles else self.metric

    def post(self, miles: float) -> str:
        if self.speaks_km:
            return f"km {round(miles * KM_A_MILE, 3):g}"
        return f"milepost {round(miles, 3):g}"

    def length_of(self, site: Site) -> float | None:
        answers, columns = self.answers, self._of("speed", "density")
        if not answers.length:
            return self.miles(site.length) if site.length and site.length[0] > 0 else None
        # Metric units speak of the length only where no column needs them.
        metric, is_free = answers.units == "metric", all(column.unit for column in columns)
        unit = answers.length_unit or ("km" if metric and is_free else "mi")
        if not answers.length_unit and (metric or any("km" in (c.unit or "") for c in columns)):
            self.account.note(
                Finding(
                    "reader.length_unit_assumed",
                    f"The length is taken as {answers.length:g} {unit}. If it is not, give its "
                    f"unit, as in --length {answers.length:g}{'mi' if unit == 'km' else 'km'}.",
                    unit=unit,
                )
            )
        return answers.length * _MILES[unit]

    def note_overruled(self) -> None:
        """A unit in a column's name outranks the answers."""
        answers, columns, flows = self.answers, self._of("speed", "density"), self._of("flow")
        units = {column.unit for column in columns} | self._position_units
        against = {u for u in units if u and _is_metric(u) != (answers.units == "metric")}
        has_other_use = against != units or answers.length or answers.positions
        if answers.units and (overruled := [repr(c.name) for c in columns if c.unit in against]):
            (self.account.notes if has_other_use else self.account.unheeded).append(
                Finding(
                    "reader.units_not_needed",
                    f"--units {answers.units} does not apply to {some_of(overruled)}: the files "
                    f"are in {' and '.join(sorted(against))}. To overrule that, set the unit "
                    "(--columns).",
                )
            )
        are_hourly = flows and all("/h" in (column.unit or "") for column in flows)
        if answers.interval not in (None, 60) and are_hourly and self.blocks[0].step:
            self.account.unheeded.append(
                Finding(
                    "reader.interval_not_needed",
                    f"--interval does not apply to {flows[0].name!r}, because that column already "
                    "says what interval its flows cover.",
                )
            )

    def interval(self, block: Block) -> float | None:
        """The minutes that one of its rows counts over."""
        named = next((column.minutes for column in block.columns.values() if column.minutes), None)
        return self.answers.interval or named or block.step

    def converted(
        self, block: Block, lanes: Array, lengths: Array, bare_flows: str
    ) -> dict[str, pd.Series]:
        """Its rows' values. `lanes` and `lengths` are by row."""
        rows, values = block.rows, {}
        for role, column in block.columns.items():
            unit = column.unit
            if role == "flow":
                unit, interval = unit or bare_flows, self.interval(block)
                if "/h" not in unit and not interval:
                    text = f"How many minutes does a row of {column.name!r} count over"
                    raise QuestionError("interval", f"{text} (60 if it is per hour)?")
                if unit.endswith("/lane") and np.isnan(lanes).any():
                    self.account.note(
                        Finding(
                            "reader.flow_of_one_lane",
                            "The flow is per lane and the lane count is not given, so the data "
                            "are treated as one lane.",
                        )
                    )
                across = np.nan_to_num(lanes, nan=1) if unit.endswith("/lane") else 1
                values[role] = rows[role] * across * (1 if "/h" in unit else 60 / (interval or 60))
            elif role == "speed":
                unit = unit or ("km/h" if self.metric else "mph")
                values[role] = rows[role] * _MPH[unit]
            elif role == "density":
                unit = unit or f"veh/{'km' if self.metric else 'mi'}/lane"
                values[role] = rows[role] * (KM_A_MILE if "km" in unit else 1)
            elif role == "occupancy":
                unit = unit or ("fraction" if rows[role].max() <= 1 else "%")
                values[role] = rows[role] * (1 if unit == "%" else 100)
            elif "speed" in block.columns:  # a travel time then serves only as it is stated
                values |= {"hours": rows[role] * _HOURS[unit]} if unit else {}
            else:
                unit = _travel_time_unit(rows[role].median(), lengths, unit)
                values["speed"] = lengths / (rows[role].where(rows[role] > 0) * _HOURS[unit])
            self.settled |= {column.name: unit} if unit else {}
        return values

    def of_bare_flows(self, interval: float | None, evidence: list[tuple[Block, Array]]) -> str:
        """The unit of all the flows of one `interval` whose names give none.

        Each block comes with its rows' lanes, NaN where they are unknown or are no general lanes.
        """
        first, lanes = evidence[0]
        name, flows = first.columns["flow"].name, [b.rows["flow"].to_numpy() for b, _ in evidence]
        if {"density", "speed"} <= first.columns.keys():  # flow = density × speed, per hour
            implied = first.rows["density"] * first.rows["speed"]
            ratios = flows[0] / implied.where(implied > 0)
            if 0.8 < ratios.median() < 1.25:
                return "veh/h/lane" if _high(flows, 0.99) <= LANE_CEILING else "veh/h"
            if 0.8 < (ratios / lanes).median() < 1.25:
                return "veh/h"
        if not interval or interval >= 60:
            return "veh"
        rows_an_hour, span = 60 / interval, f"{interval:g} min"
        a_lane = _high([flow / own for flow, (_, own) in zip(flows, evidence, strict=True)], 0.8)
        busiest, distinct = _high(flows, 0.8), pd.unique(np.nan_to_num(np.concatenate(flows)))
        is_a_count = bool(re.search("count|vol", name, re.IGNORECASE))
        is_too_large = a_lane * rows_an_hour > LANE_CEILING and a_lane > _QUIET_LANE
        are_multiples = len(distinct) >= _TELLING_VALUES and not (distinct % rows_an_hour).any()
        if is_too_large or (not a_lane and busiest * rows_an_hour > LANE_CEILING * MOST_LANES):
            unit, why = "veh/h", f"is too large to be a count per {span}, and is taken as veh/h"
        elif rows_an_hour >= 3 and are_multiples:
            unit, why = "veh/h", f"is always a multiple of {rows_an_hour:g}, and is taken as veh/h"
        elif not a_lane and busiest * rows_an_hour > _WIDE_ROAD:
            raise QuestionError(
                "lanes",
                f"{name!r} is either veh/h, or a count per {span} on a very wide road. Set its "
                "unit (flow:veh/h or flow:veh in --columns), or give the number of lanes.",
            )
        elif a_lane * rows_an_hour > (LANE_CEILING if is_a_count else _LANE_CAPACITY):
            text = f"{name!r} is high for a count per {span}, and low for veh/h. Which is its unit?"
            raise QuestionError("columns", text, example=f'"{name}=flow:veh/h"')
        else:
            unit, why = "veh", f"is taken as a count per {span}. If it is veh/h, set its unit"
        if unit == "veh/h" or not is_a_count:
            self.account.note(
                Finding("reader.flow_unit_assumed", f"{name!r} {why}.", column=name, unit=unit)
            )
        return unit


def _travel_time_unit(median: float, lengths: Array, stated: str | None) -> str:
    if np.isnan(lengths).any():
        raise QuestionError(
            "length",
            "The files have travel times but no speeds. How long is the road that the travel "
            "times cover?",
        )
    length = float(np.median(lengths))
    for unit, hours in _HOURS.items():
        is_likely = median > 0 and _PLAUSIBLE_MPH[0] < length / (median * hours) < _PLAUSIBLE_MPH[1]
        if unit == stated or (is_likely and not stated):
            return unit
    raise InputError(
        f"A travel time of {median:.3g} over {length:g} mi does not give a plausible speed, "
        "whether it is in seconds, minutes or hours. Check the length."
    )
