"""The classes that a plug-in derives from. They ask for nothing but its equations."""

import math
from typing import Any, ClassVar

from isc_core.model import objectives
from isc_core.model.controllers import base
from isc_core.model.maths import Record, Table, Value
from isc_core.parameters import Parameter
from isc_core.plugins.mistakes import MistakeError, PluginError, calling_place, return_of

_LOGARITHMIC_FROM = 50  # a range's high end over its low end


def slider(
    label: str,
    default: float,
    low: float,
    high: float,
    *,
    symbol: str = "",
    unit: str = "",
    help: str = "",
) -> Any:
    """Declare a parameter, as in `k: float = slider("Gain", 0.1, 0.001, 10)`.

    It starts at `default`, and is set and tuned from `low` to `high`. The page shows its `label`,
    `symbol`, `unit` and `help`. `Parameter` is the long form.
    """
    if not (-math.inf < low <= default <= high < math.inf and low < high):
        remedy = (
            f"The default ({default:g}) must lie in a finite range from low ({low:g}) up to high "
            f"({high:g}). The order is slider(label, default, low, high)."
        )
        raise PluginError(remedy, calling_place(), "plugin.range")
    parameter = Parameter(
        label,
        help,
        symbol=symbol,
        unit=unit,
        limits=(low, high),
        slider=(low, high),
        log=low > 0 and high >= _LOGARITHMIC_FROM * low,
        search=(low, high),
    )
    return parameter.default(float(default))


class Controller(base.Controller):
    """A rule that sets the toll from the traffic. Define `price`, `rates` or both."""

    reads: ClassVar[base.Reading | None] = "density"

    def initial_state(self, u0: float) -> dict[str, float]:
        return dict.fromkeys(self.states, 0.0) | dict.fromkeys(self.toll_states, u0)

    @staticmethod
    def rates(p: Record, x: Record, seen: Record) -> Value:
        """The change per hour of each of one toll's `states`, in their order."""
        raise NotImplementedError


class SeekingController(Controller, base.SeekingController):
    """A controller that dithers the toll and sees the cost. Define `rates`."""

    reads: ClassVar[base.Reading | None] = "cost"

    def ripple(self, forcing: float, frequency: float) -> float | None:
        return None

    def learning_hours(self, curvature: float) -> float | None:
        return None


class Objective(objectives.Objective):
    """A cost for the seeking controllers to minimise. Define `cost`."""

    cost_unit: ClassVar[str] = ""
    score_label: ClassVar[str] = "Mean cost"
    score_unit: ClassVar[str] = ""


def flow_from_rates(model: type[Controller], p: Table, x: Table, seen: Table, rate: Table) -> None:
    """The `flow` of a controller whose tolls each follow `rates`."""
    for i in range(len(x)):
        given = model.rates(p[i], x[i], seen[i])
        if given is None:
            given = ()
        if not isinstance(given, tuple | list):
            given = (given,)
        if len(given) != len(model.states):
            remedy = (
                f"`rates` returns {len(given)}, but `states` names {len(model.states)}. Return one "
                f"rate for each, in this order: {', '.join(model.states)}."
            )
            raise MistakeError("plugin.rates", remedy, return_of(model.rates))
        try:
            for name, value in zip(model.states, given, strict=True):
                setattr(rate[i], name, value)
        except MistakeError as mistake:
            raise MistakeError(mistake.code, str(mistake), return_of(model.rates)) from None
