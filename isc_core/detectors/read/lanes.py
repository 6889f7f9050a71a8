"""Joins classes of vehicles into a lane, and lanes into a station. Rows are indexed by minutes."""

import numpy as np
import pandas as pd

_LEAST_SHARE = 0.2  # of the other lanes' mean flow


def joined(parts: dict[str | None, pd.DataFrame], are_lanes: bool) -> pd.DataFrame:
    """What the whole, under None, does not give: flows add up, and speeds go by their flows."""
    whole = parts.get(None)
    own = [rows for label, rows in parts.items() if label is not None]
    if not own:
        return parts[None]
    both = pd.concat(_in_step(own), axis=1, keys=range(len(own)), sort=True)
    joint = pd.DataFrame(index=both.index)
    for name in both.columns.unique(1):
        values = both.xs(name, axis=1, level=1)
        if name == "flow":  # a class that no vehicle was of may have no row
            joint[name] = values.sum(axis=1, min_count=values.shape[1] if are_lanes else 1)
        elif name == "speed":
            moving = values.where(values > 0)
            flows = both.xs("flow", axis=1, level=1) if "flow" in both.columns.unique(1) else None
            weights = moving.notna() * (
                1.0 if flows is None else flows.reindex_like(moving).fillna(1)
            )
            speeds = weights.sum(axis=1) / (weights / moving).sum(axis=1)
            joint[name] = speeds.fillna(values.max(axis=1))
        else:
            joint[name] = values.mean(axis=1)
    if whole is None:
        return joint
    return whole.join(joint[[name for name in joint if name not in whole]], how="outer")


def _in_step(parts: list[pd.DataFrame]) -> list[pd.DataFrame]:
    """Lanes that report a few seconds apart are matched by the interval."""
    step = np.nan_to_num(parts[0].get("flow_step", pd.Series(np.nan)).median())
    if not step or all(rows.index.isin(parts[0].index).mean() > 0.5 for rows in parts):
        return parts
    return [rows.groupby(np.floor(rows.index / step + 0.25) * step).mean() for rows in parts]


def odd_share(lanes: dict[str | None, pd.DataFrame]) -> str | None:
    """What is unlike traffic in the lanes' shares, with its likely cause."""
    flows = {lane: rows["flow"].mean() for lane, rows in lanes.items() if lane and "flow" in rows}
    for lane, flow in flows.items() if len(flows) > 1 else ():
        others = sum(flows.values()) - flow
        if len(flows) > 2 and abs(flow - others) < 0.03 * others:
            return f"lane {lane} counts as many as the others together. It may be their total."
        if flow < _LEAST_SHARE * others / (len(flows) - 1):
            return (
                f"lane {lane} carries only {flow / (flow + others):.0%} of the traffic. Its "
                "detector may be failing, or it may be a shoulder or a ramp."
            )
    return None
