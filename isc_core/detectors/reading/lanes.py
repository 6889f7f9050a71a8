"""Joins lanes into one road, whether they stand side by side or a row each."""

import re

import numpy as np
import pandas as pd

from isc_core.detectors.reading.names import Column, lane_groups, words_of

_TOTAL = re.compile(r"\b(all|total|sum|combined)\b")
MOST_LABELS = 100
LANE_FLOW = "flow of lane "  # each lane's own is kept too, since one lane's detector may fail


def side_by_side(numbers: dict[int, np.ndarray], columns: list[Column]) -> pd.DataFrame:
    """Lanes that stand side by side become one: flows add up, and speeds are weighted by flow."""
    lanes: dict[str, list[np.ndarray]] = {}
    for index, values in numbers.items():
        lanes.setdefault(columns[index].role, []).append(values)
    table = {}
    for role, parts in lanes.items():
        stacked = np.where(np.array(parts) >= 0, parts, np.nan) if parts[1:] else np.array(parts)
        flows = lanes.get("flow", [])
        if role.endswith("flow") or not parts[1:]:
            table[role] = stacked.sum(axis=0)
        else:
            weights = (
                np.nan_to_num(flows).clip(0)
                if role == "speed" and len(flows) == len(parts)
                else 1.0
            )
            weights = weights * ~np.isnan(stacked)
            with np.errstate(invalid="ignore"):
                table[role] = np.nansum(stacked * weights, axis=0) / weights.sum(axis=0)
    if len(flows := lanes.get("flow", [])) > 1:
        table |= {f"{LANE_FLOW}{lane}": flow for lane, flow in enumerate(flows) if (flow > 0).any()}
    return pd.DataFrame(table)


def group_of_each(labels: list[str]) -> dict[str, str]:
    """For each lane label: "express", "general", "total" or "other"; "" in a file of one group."""
    named = lane_groups(labels)
    groups = {}
    for label in labels:
        numbered = words_of(label).removeprefix("lane ").isdigit()
        group = named.get(label, "general" if numbered else "other")
        covered = [each for each in labels if label not in named or named.get(each) == group]
        groups[label] = "total" if _TOTAL.search(words_of(label)) and covered[1:] else group
    if {"express", "general"} <= set(groups.values()):
        return groups
    return {label: group if group == "total" else "" for label, group in groups.items()}


def joined(table: pd.DataFrame) -> tuple[pd.DataFrame, int | None, int]:
    """A row per time, the lane count if the labels tell it, and the rows that lack a neighbour."""
    sizes = table.groupby("minutes")["lane"].transform("size")
    lanes = int(table.groupby("minutes").size().mode().iloc[-1])
    # A lone "GP" or "0" stands for any number of lanes.
    counted = lanes > 1 or any(re.search("[1-9]", label) for label in table["lane"].unique())
    table = table[sizes == lanes]
    road = table.drop(columns="lane").groupby("minutes").mean()
    if "flow" in table and lanes > 1:
        each = table.pivot(index="minutes", columns="lane", values="flow")
        road = road.join(each.loc[:, (each > 0).any()].add_prefix(LANE_FLOW))
    if "flow" in table:
        road["flow"] = table.groupby("minutes")["flow"].sum(min_count=lanes)
        if "speed" in table and lanes > 1:
            weights = table["flow"].where(table["speed"].notna())
            weighted = (table["speed"] * weights).groupby(table["minutes"]).sum()
            road["speed"] = weighted / weights.groupby(table["minutes"]).sum()
    return road.reset_index(), lanes if counted else None, int((sizes != lanes).sum())
