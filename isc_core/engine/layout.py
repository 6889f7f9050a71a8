"""The memory that Python and the kernel share for one block of WIDTH runs.

A state is rows of lanes: the highway's (tolls × variables), the controller's (likewise), the
washout filter's one, and then the running integrals of TRAFFIC (tolls × signals).
"""

from typing import NamedTuple

from isc_core.model import signals

GIVEN = " ".join(signals.GIVEN)
TRAFFIC = " ".join(signals.TRAFFIC)
SEEN = " ".join(signals.SEEN)
TRAFFIC_ROWS = len(signals.TRAFFIC)
SENSED_ROWS = len(signals.SENSED)

# Per toll: constants of the loop around the controller.
LOOP = (
    "amplitude demodulation frequency washout_rate toll_min toll_max toll_step "
    "rho_ref rho_jam length drift band"
)
# Per toll: the sign. In a sampled loop these hold between updates.
SIGN = "toll wave cost"
# Per run: its settings, and where its integration stands.
CLOCK = (
    "tolerance max_step jump_hours swing_limit "
    "t step last_error jumps attempts outcome "
    "sample_hours first_sample samples last_period_from "
    "sample period_samples bin_samples bin final_samples unsettled_until clear_until"
)
# Per toll: what is measured along the run.
WATCH = (
    "swing peak_toll fast_hours period_rho been_below been_above rise dip "
    "final_rho final_squared_error final_nominal final_toll"
)
# Per toll: one bin of the traces. The means are sums until the bin is stored.
MEANS = ("rho", "squared_error", "nominal", "toll", "gp_hours")
LOWS = ("rho_low", "toll_low")
HIGHS = ("rho_high", "toll_high")
BIN = " ".join(MEANS + LOWS + HIGHS)
BIN_ROWS = len(BIN.split())

RUNNING, DIVERGED, OUT_OF_STEPS, SWING_EXCEEDED = 0.0, 1.0, 2.0, 3.0
# A nominal toll past this many dollars has left every meaning behind, and its run is stopped.
RUNAWAY_TOLL = 1e6


def row_of(names: str, name: str) -> int:
    return names.split().index(name)


class Block(NamedTuple):
    """Sizes, shared settings and addresses. Passed by value, so the kernel counts no references."""

    tolls: int
    highway_states: int
    controller_states: int
    toll_states: int
    moving_rows: int  # the state without the integrals
    state_rows: int
    horizon: float
    max_attempts: float
    limited: bool  # a lowest or highest toll is set
    update_hours: float  # 0 for a continuous loop
    average_hours: float
    reading_lag: float
    noise: float
    history_length: int
    samples_per_period: int
    samples_per_bin: int  # 0 keeps no traces
    # Compiled equations.
    highway_flow: int
    objective_cost: int
    controller_price: int
    controller_flow: int
    controller_jump: int
    # Buffers.
    highway: int
    objective: int
    controller: int
    loop: int
    given: int
    seen: int
    sign: int
    clock: int
    watch: int
    bin: int
    state: int
    trial: int
    probe: int
    slopes: int
    scales: int
    conditions: int
    window_start: int
    history: int
    readings: int
    swing_ring: int
    traces: int
