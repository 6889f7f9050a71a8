"""A policy as an operator would enter it."""

from dataclasses import replace

from isc_core.model.controllers import Controller
from isc_core.model.controllers.base import Cells, SeekingController
from isc_core.model.controllers.rows import Rows, entry_or_last
from isc_core.model.operations import Operations
from isc_core.parameters import Settings, declared, values_of
from isc_core.scenario.schema import Scenario
from isc_core.wording import (
    authored,
    clock,
    clock_span,
    counted,
    dollars,
    in_units,
    listed,
    titled,
    unit_name,
)

_Setting = tuple[str, str, str]  # its label, its value, and its unit or meaning


def entries(policy: Scenario) -> Cells:
    """The policy's own form if it has one, or else its table, or else a list of its settings."""
    controller = policy.controllers[0]
    own_form = controller.operator_table(policy.site)
    if own_form is not None:
        return own_form
    settings = _all_settings(policy)
    if not controller.tables():
        return ["Setting", "Value", "Unit or meaning"], [list(each) for each in settings]
    [(field, table)] = controller.tables().items()
    own_rows = getattr(controller, field)
    longest = {name: max(len(getattr(row, name)) for row in own_rows) for name in table.lists}
    rows = []
    for row in own_rows:
        cells = _cells_of(row, replace(table, lists=longest), policy.highway.tolls)
        # Like the sign's rules in the exported file, the other settings repeat on every row.
        cells |= {f"{label} ({meaning})": value for label, value, meaning in settings}
        rows.append(cells)
    return list(rows[0]), [list(cells.values()) for cells in rows]


def _cells_of(row: Settings, table: Rows, zones: int) -> dict[str, str | float]:
    """One row of a policy's table, by its headings."""
    cells: dict[str, str | float] = {}
    for name, parameter in table.columns.items():
        label = authored(parameter.label)
        cell = getattr(row, name)
        if name == table.key and table.by_clock:
            cells[label] = clock(cell)
            continue
        values = {label: cell}
        if name in table.per_zone:
            values = {f"Zone {n + 1} {label.lower()}": entry_or_last(cell, n) for n in range(zones)}
        elif name in table.lists:
            values = {f"{label} {n + 1}": entry_or_last(cell, n) for n in range(table.lists[name])}
        for heading, value in values.items():
            if parameter.unit == "$":
                cells[heading] = value
            else:
                cells[titled(heading, parameter.unit)] = f"{in_units(value, parameter.unit):g}"
    return cells


def _all_settings(policy: Scenario) -> list[_Setting]:
    """The policy's parameters, and those of the scenario that it depends on."""
    controller = policy.controllers[0]
    settings = _settings(controller)
    if controller.needs_runs_toll:
        settings += _settings(policy.run, "u0")
    if isinstance(controller, SeekingController):
        dither = policy.dither.for_tolls(policy.highway.tolls)
        settings += _settings(dither, "eps_a", "eps_p")
        settings += _settings(policy.objective, "speed_penalty")
        for zone, omega in enumerate(dither.omegas, 1):
            settings.append((f"Dither frequency, zone {zone}", f"{omega:g}", ""))
        settings.append(("Objective", policy.objective.label, ""))
    return settings


def rule_cells(policy: Scenario) -> dict[str, str | float]:
    """The sign's rules by their labels. One that is off is blank."""
    rules = policy.rules_for(policy.controllers[0])
    cells: dict[str, str | float] = {}
    for name in ("toll_min", "toll_max", "toll_step", "max_change", "trip_max"):
        value = getattr(rules, name)
        label = declared(Operations)[name].label
        if isinstance(value, tuple):
            cells |= {f"{label}, zone {zone}": each for zone, each in enumerate(value, 1)}
        else:
            cells[label] = "" if value is None else value
    if density := rules.carpools_only_density:
        cells[titled("Carpools only above", "veh/mi")] = f"{in_units(density, 'veh/mi'):g}"
    return cells | {
        "Update interval (min)": f"{rules.update_minutes:g}",
        "Averaging (min)": f"{rules.average_minutes:g}",
        "Priced hours": " ".join(f"{clock(a)}-{clock(b)}" for a, b in rules.hours or ())
        or "all day",
    }


def _settings(section: Settings, *only: str) -> list[_Setting]:
    settings = []
    for name, value in values_of(section).items():
        if only and name not in only:
            continue
        parameter = declared(type(section))[name]
        label = authored(parameter.label)
        meaning = unit_name(parameter.unit) or authored(parameter.help)
        by_label = {label: value}
        if isinstance(value, tuple):
            by_label = {f"{label}, zone {zone}": each for zone, each in enumerate(value, 1)}
        for heading, each in by_label.items():
            settings.append((heading, f"{in_units(each, parameter.unit):g}", meaning))
    return settings


def in_words(controller: Controller) -> str:
    return controller.in_words()


def sign_rules(policy: Scenario) -> str:
    if not policy.controllers[0].charges:
        return "The lane is open to all."
    rules = policy.site.rules
    low, high = rules.toll_range
    limits = [
        f"runs from {dollars(low)} to {dollars(high)}"
        + (f" in steps of {dollars(rules.toll_step)}" if rules.toll_step else ""),
        f"is updated every {counted(rules.update_minutes or 0, 'minute')}",
    ]
    if policy.controllers[0].reads or rules.carpools_only_density:
        limits[-1] += f" from a {rules.average_minutes:g}-minute mean"
    limits += [f"jumps by at most {dollars(rules.max_change)}"] if rules.max_change else []
    text = f"The toll {listed(limits)}."
    if rules.lists_by_zone():
        spans = [f"{dollars(a)} to {dollars(b)}" for a, b in zip(*rules.limits, strict=True)]
        text += f" Zone by zone, its limits are {listed(spans)}."
    if density := rules.carpools_only_density:
        text += (
            f" Above {in_units(density, 'veh/mi'):g} {unit_name('veh/mi')} a zone is restricted "
            "to carpools, until its density falls 10% below that level."
        )
    if rules.trip_max is not None:
        text += f" A whole trip costs at most {dollars(rules.trip_max)}."
    if spans := [f"from {clock_span(*span)}" for span in rules.hours or ()]:
        text += (
            f" The lane is priced {listed(spans)}; at other times it is open to all, with no toll."
        )
    return text
