"""Controls for a freeway's settings that may differ from zone to zone."""

from components.controls import widgets
from isc_core.model.operations import Operations
from isc_core.parameters import Settings, declared, listable
from isc_core.scenario.schema import Scenario
from isc_core.wording import authored, listed

_RANGES = {"toll_min": (0, 5), "toll_max": (1, 30)}


def switch(scenario: Scenario, settings: Settings | None, path: str) -> list[widgets.Widget]:
    """One switch for all such settings of a section, or none where there is nothing to choose."""
    if settings is None or scenario.highway.family != "freeway":
        return []
    names = listable(type(settings))
    is_on = any(isinstance(getattr(settings, name), tuple) for name in names)
    if not names or (scenario.highway.tolls < 2 and not is_on):
        return []
    labels = [authored(declared(type(settings))[name].label).lower() for name in names]
    control = widgets.Widget(
        "Switch",
        label=f"{listed(labels).capitalize()} by zone",
        action={"name": "set_by_zone", "section": path, "on": not is_on},
        checked=is_on,
        help="Give each zone its own value. When you switch this off, every zone takes the "
        "first zone's value.",
    )
    return [control]


def limit_sliders(scenario: Scenario, name: str) -> list[widgets.Widget]:
    """A slider for each zone, if this sign rule is listed by zone."""
    limits = (scenario.operations or Operations()).lists_by_zone().get(name, ())
    parameter = declared(Operations)[name]
    return [
        widgets.number(
            f"scenario.operations.{name}.{zone}",
            parameter,
            label=f"{parameter.label}, zone {zone + 1}",
            range=_RANGES[name],
            whenOn=None,
        )
        for zone in range(len(limits))
    ]
