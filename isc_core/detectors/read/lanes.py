"""Joins classes of vehicles into a lane, and lanes into a station. Rows are indexed by minutes."""

import numpy as np
import pandas as pd

from isc_core.findings import Finding

Parts = dict[str | None, pd.DataFrame]  # by lane or by class; the whole is under None
_LEAST_SHARE = 0.2  # of the other lanes' mean flow


def joined(parts: Parts, are_lanes: bool) -> pd.DataFrame:
    """What the whole does not give: flows add up, and speeds go by their flows."""
    whole = parts.get(None)
    own = [rows for label, rows in parts.items() if label is not None]
    if not own:
        return parts[None]
    rows = pd.concat(_in_step(own))
    by_time = rows.groupby(level=0)
    joint = by_time.mean()
    if "flow" in rows:  # a class that no vehicle was of may have no row
        fewest = sum("flow" in each for each in own) if are_lanes else 1
        joint["flow"] = by_time["flow"].sum(min_count=fewest)
    if "speed" in rows:
        weights = (rows["speed"] > 0) * (rows["flow"].fillna(1) if "flow" in rows else 1.0)
        hours = (weights / rows["speed"]).groupby(level=0).sum()
        joint["speed"] = (weights.groupby(level=0).sum() / hours).fillna(by_time["speed"].max())
    if whole is None:
        return joint
    return whole.join(joint[[name for name in joint if name not in whole]], how="outer")


def _in_step(parts: list[pd.DataFrame]) -> list[pd.DataFrame]:
    """Lanes that report a few seconds apart are matched by the interval."""
    step = np.nan_to_num(parts[0].get("flow_step", pd.Series(np.nan)).median())
    if not step or all(rows.index.isin(parts[0].index).mean() > 0.5 for rows in parts):
        return parts
    return [rows.groupby(np.floor(rows.index / step + 0.25) * step).mean() for rows in parts]


def odd_share(lanes: Parts) -> Finding | None:
    """What is unlike traffic in the lanes' shares, with its likely cause."""
    flows = {lane: rows["flow"].mean() for lane, rows in lanes.items() if lane and "flow" in rows}
    for lane, flow in flows.items() if len(flows) > 1 else ():
        others = sum(flows.values()) - flow
        if len(flows) > 2 and abs(flow - others) < 0.03 * others:
            return Finding(
                "doubt.lane_is_total",
                f"lane {lane} counts as many as the others together. It may be their total.",
                lane=lane,
            )
        if flow < _LEAST_SHARE * others / (len(flows) - 1):
            return Finding(
                "doubt.lane_little_used",
                f"lane {lane} carries only {flow / (flow + others):.0%} of the traffic. Its "
                "detector may be failing, or it may be a shoulder or a ramp.",
                lane=lane,
                share=flow / (flow + others),
            )
    return None
