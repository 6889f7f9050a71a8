"""Warnings for a controller that runs outside the page, where no diagnosis is in view."""

import warnings

from isc_core.findings import Finding, codes
from isc_core.model.loop import Dither, Sampling
from isc_core.model.operations import Operations
from isc_core.wording import dollars, duration

_FEWEST_UPDATES_A_PERIOD = 3


def warn_of_a_useless_dither(dither: Dither, sampling: Sampling, rules: Operations) -> None:
    shortest = max(_FEWEST_UPDATES_A_PERIOD * sampling.update, 1.5 * sampling.average)
    faults = []
    if dither.shortest_period < shortest * (1 - 1e-9):
        faults.append(
            Finding(
                "live.dither_too_quick",
                f"its period of {duration(dither.shortest_period)} is too short for the sign's "
                "update interval or averaging time, so raise dither.eps_p to "
                f"{2 * shortest * max(dither.omegas):.3g} or more",
                period_hours=dither.shortest_period,
                least_hours=shortest,
            )
        )
    if rules.toll_step and dither.eps_a < rules.toll_step / 2:
        faults.append(
            Finding(
                "live.dither_too_small",
                f"its amplitude of {dollars(dither.eps_a)} is lost when tolls are rounded to the "
                f"price step, so raise dither.eps_a to {rules.toll_step:g} or more",
                amplitude=dither.eps_a,
                step=rules.toll_step,
            )
        )
    if faults:
        warnings.warn(
            Finding(
                "live.useless_dither",
                "The controller cannot estimate a gradient from this dither: "
                f"{'; and '.join(faults)}.",
                causes=codes(faults),
            ),
            stacklevel=3,
        )
