"""A policy as an operator would enter it."""

import numpy as np

from isc_core.model.controllers import Controller
from isc_core.model.controllers.base import SeekingController
from isc_core.model.controllers.density_formula import DensityFormula
from isc_core.model.controllers.fixed import FixedToll
from isc_core.model.controllers.free import Free
from isc_core.model.operations import Operations
from isc_core.parameters import Parameter, Settings, declared, values_of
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

Cells = tuple[list[str], list[list[str | float]]]  # tolls are numbers; all else is text
_FINEST_STEP = 0.05  # $: a table of densities in cents would run to pages
_MOST_LEVELS = 200


def entries(policy: Scenario) -> Cells:
    controller, zones = policy.controllers[0], policy.highway.tolls
    rules, names = policy.rules_for(controller), [f"Zone {zone + 1} toll" for zone in range(zones)]
    if controller.slot_hours:
        hours = sorted(
            controller.slot_hours, key=lambda h: (h - policy.conditions.start_hour + 1e-6) % 24
        )
        return ["From", *names], [[clock(h), *controller.scheduled(h).tolist()] for h in hours]
    if isinstance(controller, FixedToll | Free):
        tolls = [each.get("toll", 0.0) for each in controller.values_by_toll(zones)]
        return ["From", *names], [[clock(rules.hours[0][0]) if rules.hours else "all day", *tolls]]
    if isinstance(controller, DensityFormula):
        levels = _levels(controller, rules, policy.freeway.jam_density)
        return [titled("From density", "veh/mi/lane"), "Toll"], levels
    shared = _settings(policy.run, "u0") if controller.needs_runs_toll else []
    rows = [*_settings(controller), *shared]
    if isinstance(controller, SeekingController):
        dither = policy.dither.for_tolls(zones)
        rows += [
            *_settings(dither, "eps_a", "eps_p"),
            *_settings(policy.objective, "speed_penalty"),
        ]
        rows += [
            [f"Dither frequency, zone {n}", f"{omega:g}", ""]
            for n, omega in enumerate(dither.omegas, 1)
        ]
        rows.append(["Objective", policy.objective.label, ""])
    return ["Setting", "Value", "Unit or meaning"], rows


def rule_cells(policy: Scenario) -> dict[str, str | float]:
    """The sign's rules by their labels. One that is off is blank."""
    rules, cells = policy.rules_for(policy.controllers[0]), {}
    for name in ("toll_min", "toll_max", "toll_step", "max_change", "trip_max"):
        value = getattr(rules, name)
        cells[declared(Operations)[name].label] = "" if value is None else value
    return cells | {
        "Update interval (min)": f"{rules.update_minutes:g}",
        "Averaging (min)": f"{rules.average_minutes:g}",
        "Priced hours": " ".join(f"{clock(a)}-{clock(b)}" for a, b in rules.hours or ())
        or "all day",
    }


def _settings(section: Settings, *only: str) -> list[list[str | float]]:
    def row(parameter: Parameter, value: float) -> list[str | float]:
        meaning = unit_name(parameter.unit) or authored(parameter.help)
        return [authored(parameter.label), f"{in_units(value, parameter.unit):g}", meaning]

    return [
        row(declared(type(section))[name], value)
        for name, value in values_of(section).items()
        if name in only or not only
    ]


def _levels(formula: DensityFormula, rules: Operations, jam: float) -> list[list[str | float]]:
    """Each toll holds from the density at which the formula rounds up to it."""
    low, high = max(rules.toll_range[0], 0.0), rules.toll_range[1]
    step = rules.toll_step or _FINEST_STEP
    step *= np.ceil(max(_FINEST_STEP, (high - low) / _MOST_LEVELS) / step - 1e-9)
    tolls = np.arange(low + step, high + 1e-9, step)
    with np.errstate(divide="ignore", over="ignore"):
        scale, exponent = np.float64(formula.scale), np.float64(formula.exponent)
        densities = ((tolls - step / 2) / scale) ** (1 / exponent)
    levels = {"0.0": low} | {
        f"{in_units(d, 'veh/mi/lane'):.1f}": t
        for d, t in zip(densities, tolls, strict=True)
        if d <= jam
    }
    return [[density, round(float(toll), 6)] for density, toll in levels.items()]


def in_words(controller: Controller) -> str:
    if isinstance(controller, Free):
        return "Charge no toll"
    if isinstance(controller, FixedToll):
        each = [dollars(toll) for toll in np.ravel(controller.toll)]
        return f"Charge a fixed {listed(each)}" + (", zone by zone" if len(each) > 1 else "")
    if controller.slot_hours:
        tolls = controller.scheduled(np.array(controller.slot_hours))
        span = dict.fromkeys((dollars(tolls.min()), dollars(tolls.max())))
        return f"Charge {' to '.join(span)} by a time-of-day schedule"
    if isinstance(controller, DensityFormula):
        return "Set the toll from the express lane's density, by a table"
    if isinstance(controller, SeekingController):
        return f"Let {controller.label} seek the toll"
    target = in_units(controller.target_density(0), "veh/mi")
    return f"Use PI feedback to hold the express lane near {target:g} {unit_name('veh/mi')}"


def sign_rules(policy: Scenario) -> str:
    if isinstance(policy.controllers[0], Free):
        return "The lane is open to all."
    rules = policy.rules_for(FixedToll())
    low, high = rules.toll_range
    limits = [
        f"runs from {dollars(low)} to {dollars(high)}"
        + (f" in steps of {dollars(rules.toll_step)}" if rules.toll_step else ""),
        f"is updated every {counted(rules.update_minutes or 0, 'minute')}",
    ]
    if policy.controllers[0].reads:
        limits[-1] += f" from a {rules.average_minutes:g}-minute mean"
    limits += [f"jumps by at most {dollars(rules.max_change)}"] if rules.max_change else []
    text = f"The toll {listed(limits)}."
    if rules.trip_max is not None:
        text += f" A whole trip costs at most {dollars(rules.trip_max)}."
    if spans := [f"from {clock_span(*span)}" for span in rules.hours or ()]:
        text += (
            f" The lane is priced {listed(spans)}; at other times it is open to all, with no toll."
        )
    return text
