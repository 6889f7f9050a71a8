"""Fits what drivers do: when they travel, which lane they choose, how the general lanes fill."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar

from isc_core.arrays import plain
from isc_core.detectors.read.times import MINUTES_A_DAY, Clock
from isc_core.findings import Finding
from isc_core.model.highways.corridor import Corridor, delay_factor
from isc_core.tasks.calibrate.uncertainty import margins
from isc_core.wording import number

CHOICE = ("a", "b", "gamma")  # the last is γ_EL − γ_GP
_THURSDAY, _SATURDAY = 3, 5  # 1970-01-01 was a Thursday; Monday is 0
_FEWEST_TOLLED_ROWS = 30
_TOLL_FOLLOWS_DEMAND = 0.5  # a correlation
_CONGESTED = 1.15  # times the free-flow travel time

Profile = list[float | None]  # mean veh/h in each hour of the day; None where there is no row


def demand_profiles(table: pd.DataFrame, clock: Clock) -> dict[str, Profile]:
    """Both lane groups together, for "weekday" and "weekend", or for "all days" with no dates."""
    if "flow" not in table or clock == "none":
        return {}
    day, minute = np.divmod(table["minutes"], MINUTES_A_DAY)
    weekend, dated = (day + _THURSDAY) % 7 >= _SATURDAY, clock == "dated"
    groups = {"weekday": ~weekend, "weekend": weekend} if dated else {"all days": weekend | True}
    flow, profiles = table["flow"] + table.get("general_flow", 0.0), {}
    for name, chosen in groups.items():
        means = flow[chosen].groupby((minute[chosen] // 60).astype(int)).mean().reindex(range(24))
        if means.count() > 1 and means.max() > 0:
            profiles[name] = plain(means.to_numpy())
    return profiles


@dataclass(frozen=True)
class LaneChoice:
    rows: int
    values: dict[str, float]  # of CHOICE
    margins: dict[str, float | None]
    usable: bool
    remark: Finding | Literal[""]


def fit_lane_choice(table: pd.DataFrame) -> LaneChoice | None:
    """Regresses the log-odds against the express lane on time lost and toll, in tolled rows."""
    needed = ["flow", "general_flow", "hours", "general_hours", "toll"]
    if not set(needed) <= set(table):
        return None
    tolled = table[needed].dropna()
    tolled = tolled[(tolled["flow"] > 0) & (tolled["general_flow"] > 0) & (tolled["toll"] > 0)]
    if len(tolled) < _FEWEST_TOLLED_ROWS:
        return None
    lost = tolled["hours"] - tolled["general_hours"]
    causes = np.column_stack([lost, tolled["toll"], np.ones(len(tolled))])
    odds = np.log(tolled["general_flow"] / tolled["flow"]).to_numpy()
    weights = np.linalg.lstsq(causes, odds)[0]
    reach = margins(causes, odds - causes @ weights, np.eye(3))
    (a, b, _), (a_margin, b_margin, _) = weights, reach
    toll = tolled["toll"]
    demand = tolled["flow"] + tolled["general_flow"]
    remark: Finding | Literal[""] = ""
    if not np.isfinite(b_margin):
        remark = Finding(
            "calibration.no_variation",
            "The toll or the time saved never varies in this file, so its effect on drivers "
            "cannot be estimated.",
        )
    elif b < 0:
        remark = Finding(
            "calibration.toll_effect_reversed",
            f"A plain fit gives b = {number(b, 2)}, as if higher tolls attracted drivers. A "
            "toll that rises with demand hides its own effect, so this log does not reveal b.",
            b=b,
        )
    elif b <= b_margin or a <= a_margin:
        remark = Finding(
            "calibration.effect_uncertain",
            "The effect of the toll, or of the time saved, is not statistically different from "
            "zero.",
        )
    elif toll.nunique() > 1 and toll.corr(demand) > _TOLL_FOLLOWS_DEMAND:
        remark = Finding(
            "calibration.toll_follows_demand",
            "The toll rises with demand here, which can make b look smaller than it is.",
        )
    values, reaches = (dict(zip(CHOICE, plain(each), strict=True)) for each in (weights, reach))
    return LaneChoice(len(tolled), values, reaches, bool(b > b_margin and a > a_margin), remark)


def fit_general_capacity(table: pd.DataFrame) -> float | None:
    """With the corridor's usual delay curve. None unless the general lanes congest in the file."""
    if not {"general_flow", "general_speed"} <= set(table):
        return None
    flow, speeds = table[["general_flow", "general_speed"]].dropna().to_numpy().T
    if len(flow) < _FEWEST_TOLLED_ROWS or not flow.any():
        return None
    delay, usual = np.median(speeds[flow <= np.quantile(flow, 0.2)]) / speeds, Corridor()
    if np.quantile(delay, 0.95) < _CONGESTED:
        return None
    best = minimize_scalar(
        lambda capacity: np.mean((delay_factor(usual, flow / capacity) - delay) ** 2),
        bounds=(0.3 * flow.max(), 3 * flow.max()),
    )
    return float(best.x)
