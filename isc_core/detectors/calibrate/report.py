"""A calibration in words and tables, for the page and the terminal."""

from isc_core.detectors.calibrate.calibration import Calibration
from isc_core.wording import MISSING, counted, in_units, listed, number, quantity

_UNITS = {
    "v_free": "mph",
    "v_jam": "mph",
    "rho_critical": "veh/mi",
    "rho_jam": "veh/mi",
    "a": "1/h",
    "b": "1/$",
    "gamma": "",
}


def understood(found: Calibration) -> str:
    dropped = (
        listed([f"{count:,} for {reason}" for reason, count in found.dropped.items()]) or "none"
    )
    facts = [f"{counted(found.rows_used, 'row')} used; dropped: {dropped}."]
    if step := found.interval:
        facts.append(f"A row is {step:g} min." if step >= 1 else f"A row is {60 * step:.3g} s.")
    facts += [f"Length: {quantity(found.length, 'mi', 4)}."] if found.length else []
    facts += [f"Lanes: {found.lanes}."] if found.lanes else []
    facts += (
        [f"Mean flow {number(found.mean_flow, 4)} veh/h."] if found.mean_flow is not None else []
    )
    facts += (
        [f"Mean speed {quantity(found.mean_speed, 'mph', 4)}."]
        if found.mean_speed is not None
        else []
    )
    return " ".join(facts)


def fitted(found: Calibration) -> tuple[list[str], list[list[str]]]:
    rows = []
    if found.free_speed:
        rows.append(["v_free", quantity(found.free_speed, "mph"), MISSING, "yes"])
    for fit in (found.speed_curve, found.lane_choice):
        for name, value in fit.values.items() if fit else ():
            margin = in_units(fit.margins[name], _UNITS[name]) if fit else None
            known = name.replace("gamma", "gamma_el") not in found.undetermined
            rows.append(
                [
                    name,
                    quantity(value, _UNITS[name]),
                    f"± {number(margin, 2)}" if margin is not None else "unbounded",
                    "yes" if known else "no",
                ]
            )
    if found.speed_curve:
        rows.insert(
            4, ["speed curve's RMSE", quantity(found.speed_curve.rmse, "mph"), MISSING, MISSING]
        )
    if found.general_capacity:
        rows.append(
            ["general-lane capacity", f"{number(found.general_capacity)} veh/h", MISSING, "yes"]
        )
    for name, profile in found.profiles.items():
        peak = max(flow or 0 for flow in profile)
        rows.append(
            [
                f"{name} peak demand",
                f"{number(peak)} veh/h at {profile.index(peak):02}:00",
                MISSING,
                "yes" if found.counts_all_traffic else "shape only",
            ]
        )
    return ["Parameter", "Fitted", "95% margin", "Determined"], rows
