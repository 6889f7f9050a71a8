"""Lists in a scenario as tables to type or paste into. assets/6-sheet.js draws them."""

from typing import Any

from components import widgets
from isc_core.model.days import MAX_DEMAND_POINTS, MAX_PARTS, MAX_PEAKS, USUAL_PEAKS
from isc_core.scenario.schema import Scenario
from isc_core.wording import authored, in_units, titled


def _column(
    key: str, label: str, kind: str = "number", unit: str = "", **more: Any
) -> dict[str, Any]:
    shown = {"label": titled(label, unit), "scale": in_units(1, unit)}
    return {"key": key, "kind": kind, **shown, **more}


def _sheet(
    label: str, path: str, most: int, *columns: dict[str, Any], **more: Any
) -> widgets.Widget:
    return widgets.Widget(
        "Sheet", label=label, path=f"scenario.{path}", most=most, columns=columns, **more
    )


def demand() -> widgets.Widget:
    return _sheet(
        "Demand",
        "days.demand",
        MAX_DEMAND_POINTS,
        _column("hour", "At", "clock"),
        _column("factor", "× demand", "factor"),
        _column("factor", "veh/h", "flow"),
        fallback=[{"hour": 0, "factor": 1}],
    )


def ramp(label: str, path: str) -> widgets.Widget:
    is_on_ramp = path.endswith("on_ramp")
    share = _column("factor", "Share", "factor" if is_on_ramp else "number")
    return _sheet(label, path, MAX_DEMAND_POINTS, _column("hour", "At", "clock"), share)


def peak_hours() -> widgets.Widget:
    ends = _column("0", "From", "clock"), _column("1", "Until", "clock")
    return _sheet("Peak hours", "days.peak_hours", MAX_PEAKS, *ends, fallback=USUAL_PEAKS)


def schedule(scenario: Scenario, index: int) -> widgets.Widget:
    name = scenario.highway.toll_name.capitalize()
    tolls = (
        _column(f"tolls.{i}", f"{name} {i + 1}", unit="$") for i in range(scenario.highway.tolls)
    )
    path = f"controllers.{index}.slots"
    return _sheet(
        scenario.labels[index], path, MAX_DEMAND_POINTS, _column("hour", "From", "clock"), *tolls
    )


def sections() -> widgets.Widget:
    return _sheet(
        "Section",
        "highway.sections",
        MAX_PARTS,
        _column("name", "Name", "text"),
        _column("length", "Length", unit="mi"),
        _column("general_lanes", "General lanes"),
        _column("express_lanes", "Express lanes"),
        _column("access", "Access", "flag"),
        _column("on_ramp", "On-ramp share"),
        _column("ramp_lanes", "Ramp lanes"),
        _column("off_ramp", "Off-ramp share"),
        _column("general_capacity", "General veh/h/lane", otherwise="highway.general_capacity"),
        _column("express_capacity", "Express veh/h/lane", otherwise="highway.express_capacity"),
        _column("milepost", authored("{Milepost}"), unit="mi", optional=True),
        numbered=True,
        after="fit_to_road",
        fresh={"name": None, "milepost": None, "access": False, "on_ramp": 0, "off_ramp": 0},
    )
