"""What an agency reports: speeds, flows, time saved, tolls and revenue."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from isc_core.arrays import plain
from isc_core.engine.layout import REPORTED
from isc_core.lab.kernel.ensemble import Runs
from isc_core.model.days import hours_in_peaks
from isc_core.model.objectives import FEDERAL_SHARE, speed_text
from isc_core.scenario.schema import Scenario
from isc_core.wording import Table, dollars, in_units, number, percent, titled


@dataclass(frozen=True)
class Scoreboard:
    """Means over time and starts. None where the highway does not model it, or nothing moved."""

    share_at_45_mph: float  # of the peak hours, on the worst segment
    meets_federal_standard: bool
    express_speed: float | None  # mph: miles driven over hours spent
    general_speed: float | None
    express_flow: float  # veh/h, the mean over segments
    general_flow: float
    minutes_saved: float | None  # by an express driver over the whole road
    mean_toll: float  # a segment's
    peak_toll: float
    revenue_per_hour: float


def scoreboard(runs: Runs, scenario: Scenario) -> Scoreboard:
    means = np.array([runs.read("integrals", each) for each in REPORTED]) / runs.clock("t")
    mean = dict(zip(REPORTED, means.mean(axis=-1), strict=True)).__getitem__
    lengths = runs.read("loop", "length")[:, 0]
    express_hours = mean("rho") @ lengths
    general_hours = mean("vehicle_hours").sum() - express_hours
    peaks = scenario.conditions.judged(scenario.run.hours)
    judged = hours_in_peaks(peaks, scenario.run.hours) - hours_in_peaks(peaks, 0.0)
    share = float(max(1 - runs.read("watch", "slow_peak_hours").mean(axis=1).max() / judged, 0.0))
    general_speed = minutes_saved = None
    if scenario.highway.has_general_speed:
        general_speed = plain(mean("gp_flow") @ lengths / general_hours)
        minutes_saved = plain(60 * (mean("saved_hours") / mean("inflow")).sum())
    return Scoreboard(
        share_at_45_mph=share,
        meets_federal_standard=share >= FEDERAL_SHARE,
        express_speed=plain(mean("outflow") @ lengths / express_hours),
        general_speed=general_speed,
        express_flow=float(mean("inflow").mean()),
        general_flow=float(mean("gp_flow").mean()),
        minutes_saved=minutes_saved,
        mean_toll=float(mean("toll").mean()),
        peak_toll=float(runs.read("watch", "peak_toll").max()),
        revenue_per_hour=float(mean("revenue").sum()),
    )


def table(boards: Mapping[str, Scoreboard | None]) -> Table:
    """A column per controller."""
    measures: dict[str, Callable[[Scoreboard], str]] = {
        f"Peak time at {speed_text()} or more (federal: {FEDERAL_SHARE:.0%})": lambda b: (
            f"{percent(b.share_at_45_mph)} ({'meets' if b.meets_federal_standard else 'fails'})"
        ),
        titled("Express speed", "mph"): lambda b: number(in_units(b.express_speed, "mph")),
        titled("General-lane speed", "mph"): lambda b: number(in_units(b.general_speed, "mph")),
        "Express flow (veh/h)": lambda b: number(b.express_flow),
        "General-lane flow (veh/h)": lambda b: number(b.general_flow),
        "Minutes saved a trip": lambda b: number(b.minutes_saved, 2),
        "Mean toll": lambda b: dollars(b.mean_toll),
        "Peak toll": lambda b: dollars(b.peak_toll),
        "Revenue an hour": lambda b: dollars(b.revenue_per_hour),
    }
    rows = [
        [name, *(text(board) if board else "stopped" for board in boards.values())]
        for name, text in measures.items()
    ]
    return ["Measure", *boards], rows
