"""Lists in a scenario as tables to type or paste into. assets/6-sheet.js draws them."""

from typing import Any

from components.controls import widgets
from components.entry.fields import Field
from components.entry.sheets import Sheet
from isc_core.model.controllers.rows import Rows
from isc_core.model.days import MAX_DEMAND_POINTS, MAX_PARTS, MAX_PEAKS, USUAL_PEAKS
from isc_core.model.freeway.sections import Section
from isc_core.model.freeway.travellers import MAX_CLASSES
from isc_core.model.road import Road
from isc_core.parameters import declared
from isc_core.scenario.schema import Scenario
from isc_core.wording import authored, in_units, titled

_SHARES, _TOLLS = (0, 1), (0, 20)
_AT = Field(key="hour", label="At", kind="clock")
_UNTIL = Field(key="until", label="Until", kind="clock", optional=True)
_KINDS = {"car": "Car or bus", "exempt": "Always free", "truck": "Truck"}
_SPAN = Field(key="0", label="From", kind="clock"), Field(key="1", label="Until", kind="clock")


def _column(key: str, label: str, unit: str = "", **more: Any) -> Field:
    shown = {"label": titled(label, unit), "scale": in_units(1, unit)}
    return Field(key=key, storedUnit=unit, **shown, **more)


def _sheet(label: str, path: str, most: int, *columns: Field, **more: Any) -> widgets.Widget:
    sheet = Sheet(label=label, path=path, most=most, columns=columns, **more)
    return widgets.Widget(
        "Sheet", sheet=sheet.model_dump(mode="json", exclude_defaults=True, by_alias=True)
    )


def demand() -> widgets.Widget:
    return _sheet(
        "Demand",
        "days.demand",
        MAX_DEMAND_POINTS,
        _AT,
        _column("factor", "× demand", kind="factor", usual=_SHARES),
        _column("factor", "veh/h", kind="flow"),
        _UNTIL,
        fallback=[{"hour": 0, "factor": 1}],
    )


def ramp(label: str, path: str) -> widgets.Widget:
    share = _column("factor", "% or veh/h", kind="ramp", usual=_SHARES)
    return _sheet(label, path, MAX_DEMAND_POINTS, _AT, share, _UNTIL)


def peak_hours() -> widgets.Widget:
    return _sheet("Peak hours", "days.peak_hours", MAX_PEAKS, *_SPAN, fallback=USUAL_PEAKS)


def priced_hours() -> widgets.Widget:
    return _sheet("Priced hours", "operations.hours", MAX_PEAKS, *_SPAN, fallback=[(0, 24)])


def travellers(scenario: Scenario) -> widgets.Widget:
    return _sheet(
        "Traveller",
        "highway.travellers",
        MAX_CLASSES,
        _column("name", "Name", kind="text"),
        _column("share", "Share", kind="share", usual=_SHARES),
        _column("occupancy", "People", usual=(1, 40)),
        _column("pays", "Pays", usual=_SHARES),
        _column("kind", "Kind", kind="choice", choices=_KINDS),
        fresh={"name": None, "share": 0, "kind": "car"},
        usual={"occupancy": 1, "pays": 1, "kind": None},
        fallback=[each.model_dump() for each in scenario.freeway.classes],
    )


def of_policy(scenario: Scenario, index: int, stored_at: str = "") -> widgets.Widget:
    """The table of the policy at `index`, with the columns that its kind declares.

    `stored_at` is the path of a policy that is not among the page's controllers.
    """
    [(field, table)] = scenario.controllers[index].tables().items()
    columns = []
    for name in table.columns:
        columns += _columns_for(name, table, scenario.highway)
    owner = stored_at or f"controllers.{scenario.ids[index]}"
    return _sheet(scenario.labels[index], f"{owner}.{field}", table.most, *columns)


def _columns_for(name: str, table: Rows, road: Road) -> list[Field]:
    """A cell that holds a list takes a column for each entry."""
    parameter = table.columns[name]
    label = authored(parameter.label)
    if name == table.key and table.by_clock:
        return [_column(name, label, kind="clock")]
    labels = {name: label}
    if name in table.per_zone:
        stretch = road.toll_name.capitalize()
        which = f" {label.lower()}" if len(table.per_zone) > 1 else ""
        labels = {f"{name}.{n}": f"{stretch} {n + 1}{which}" for n in range(road.tolls)}
    elif name in table.lists:
        labels = {f"{name}.{n}": f"{label} {n + 1}" for n in range(table.lists[name])}
    usual = _TOLLS if parameter.unit == "$" else parameter.slider
    return [_column(key, text, parameter.unit, usual=usual) for key, text in labels.items()]


def sections() -> widgets.Widget:
    def column(key: str, label: str, unit: str = "", **more: Any) -> Field:
        return _column(key, label, unit, usual=declared(Section)[key].slider, **more)

    def capacity(group: str) -> Field:
        key, unit = f"{group}_capacity", "veh/h/lane"
        return column(key, f"{group.title()} {unit}", understood=unit, otherwise=f"highway.{key}")

    fresh = {"name": None, "milepost": None, "access": False, "on_ramp": 0, "off_ramp": 0}
    fresh |= {"appeal": 0}
    return _sheet(
        "Section",
        "highway.sections",
        MAX_PARTS,
        _column("name", "Name", kind="text"),
        column("length", "Length", "mi"),
        column("general_lanes", "General lanes"),
        column("express_lanes", "Express lanes"),
        _column("access", "Access", kind="flag"),
        column("on_ramp", "On-ramp", kind="ramp"),
        column("ramp_lanes", "Ramp lanes"),
        column("off_ramp", "Off-ramp", kind="ramp"),
        capacity("general"),
        capacity("express"),
        column("milepost", authored("{Milepost}"), "mi", optional=True),
        column("friction", "Friction", otherwise="highway.friction"),
        column("appeal", "Appeal"),
        fresh=fresh,
        usual=Section().model_dump(exclude={*fresh, "length", "on_ramp_flow", "off_ramp_flow"}),
    )
