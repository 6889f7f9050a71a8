"""What an agency reports: speeds, flows, time saved, tolls and revenue."""

from dataclasses import dataclass

import numpy as np

from isc_core.arrays import plain
from isc_core.engine.ensemble import Runs
from isc_core.engine.layout import REPORTED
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
    has_general_speed = scenario.highway.has_general_speed
    return Scoreboard(
        share_at_45_mph=share,
        meets_federal_standard=share >= FEDERAL_SHARE,
        express_speed=plain(mean("outflow") @ lengths / express_hours),
        general_speed=plain(mean("gp_flow") @ lengths / general_hours)
        if has_general_speed
        else None,
        express_flow=float(mean("inflow").mean()),
        general_flow=float(mean("gp_flow").mean()),
        minutes_saved=plain(60 * (mean("saved_hours") / mean("inflow")).sum())
        if has_general_speed
        else None,
        mean_toll=float(mean("toll").mean()),
        peak_toll=float(runs.read("watch", "peak_toll").max()),
        revenue_per_hour=float(mean("revenue").sum()),
    )


def table(labels: list[str], boards: list[Scoreboard | None]) -> Table:
    """A column per controller."""

    def cells(board: Scoreboard) -> list[str]:
        return [
            f"{percent(board.share_at_45_mph)} "
            f"({'meets' if board.meets_federal_standard else 'fails'})",
            number(in_units(board.express_speed, "mph")),
            number(in_units(board.general_speed, "mph")),
            *map(number, (board.express_flow, board.general_flow)),
            number(board.minutes_saved, 2),
            *map(dollars, (board.mean_toll, board.peak_toll, board.revenue_per_hour)),
        ]

    names = [
        f"Peak time at {speed_text()} or more (federal: {FEDERAL_SHARE:.0%})",
        titled("Express speed", "mph"),
        titled("General-lane speed", "mph"),
        "Express flow (veh/h)",
        "General-lane flow (veh/h)",
        "Minutes saved a trip",
        "Mean toll",
        "Peak toll",
        "Revenue an hour",
    ]
    columns = [cells(board) if board else ["stopped"] * len(names) for board in boards]
    return ["Measure", *labels], [list(row) for row in zip(names, *columns, strict=True)]
