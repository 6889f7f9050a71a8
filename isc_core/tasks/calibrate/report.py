"""A calibration in words and tables, for the page and the terminal."""

from isc_core.model.highways.corridor import Corridor
from isc_core.parameters import declared
from isc_core.tasks.calibrate.calibration import Calibration
from isc_core.wording import MISSING, Table, counted, in_units, listed, number, quantity

_UNITS = {name: parameter.unit for name, parameter in declared(Corridor).items()} | {"gamma": ""}


def understood(found: Calibration) -> str:
    dropped = listed([f"{count:,} for {reason}" for reason, count in found.dropped.items()])
    facts = [f"{counted(found.rows_used, 'row')} used; dropped: {dropped or 'none'}."]
    if step := found.interval:
        facts.append(f"A row is {step:g} min." if step >= 1 else f"A row is {60 * step:.3g} s.")
    facts += [f"Length: {quantity(found.length, 'mi', 4)}."] if found.length else []
    facts += [f"Lanes: {found.lanes}."] if found.lanes else []
    if found.mean_flow is not None:
        facts.append(f"Mean flow {number(found.mean_flow, 4)} veh/h.")
    if found.mean_speed is not None:
        facts.append(f"Mean speed {quantity(found.mean_speed, 'mph', 4)}.")
    return " ".join(facts)


def fitted(found: Calibration) -> Table:
    rows = []

    def add(name: str, value: str, determined: str = "yes", margin: str = MISSING) -> None:
        rows.append([name, value, margin, determined])

    if found.free_speed:
        add("v_free", quantity(found.free_speed, "mph"))
    for fit in (found.speed_curve, found.lane_choice):
        for name, value in fit.values.items() if fit else ():
            margin = in_units(fit and fit.margins[name], _UNITS[name])
            reach = "unbounded" if margin is None else f"± {number(margin, 2)}"
            known = "yes" if name in found.determined else "no"
            add(name, quantity(value, _UNITS[name]), known, reach)
        if fit and fit is found.speed_curve:
            add("speed curve's RMSE", quantity(fit.rmse, "mph"), MISSING)
    if found.general_capacity:
        add("general-lane capacity", f"{number(found.general_capacity)} veh/h")
    for name, profile in found.profiles.items():
        peak = max(flow or 0 for flow in profile)
        when = f"{number(peak)} veh/h at {profile.index(peak):02}:00"
        add(f"{name} peak demand", when, "yes" if found.counts_all_traffic else "shape only")
    return ["Parameter", "Fitted", "95% margin", "Determined"], rows
