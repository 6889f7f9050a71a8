"""What a cell sends and receives, and what passes where two sections meet. Flows are in veh/h."""

from types import SimpleNamespace

from isc_core.model.freeway.road import STEPS_PER_HOUR
from isc_core.model.maths import TINY, Record, Value, maximum, minimum, where

QUEUED_ABOVE = 1.2  # times the critical density: the whole capacity drop applies from here
# A lane at capacity rests at the critical density, where the drop makes it unstable. Rounding
# alone must not start a queue, so the drop begins this share above it.
_ROUNDING = 1e-12
UNBOUNDED = 1e30
EMPTY = 1e-12  # veh/mi
SLOWEST_SPEED = 3.0  # mph


def saturation(road: Record) -> float:
    """The share of the critical density at which the flow reaches capacity, and is then held."""
    falling = road.v_free - road.v_capacity
    root = road.v_capacity * (1 - road.breakpoint) / falling if falling else 1.0
    return min(max(root, road.v_capacity / road.v_free), 1.0)


def lane_group(road: Record, capacity: float, lanes: int, cell_miles: float) -> dict[str, float]:
    """The `p` of this module's equations. They count all the group's lanes together."""
    critical, steepness = capacity / road.v_capacity, road.capacity_drop / (QUEUED_ABOVE - 1)
    slowing = (road.v_free - road.v_capacity) / (critical * (1 - road.breakpoint))
    return {
        "capacity": capacity * lanes,
        "critical": critical * lanes,
        "jam": road.jam_density * lanes,
        "v_free": road.v_free,
        "saturating": critical * saturation(road) * lanes,
        "top_speed": road.v_capacity + slowing * critical,  # where the falling line would start
        "slowing": slowing / lanes if lanes else 0.0,
        "wave_speed": capacity / (road.jam_density - critical) if lanes else 0.0,
        # The share of the capacity that is left falls along a line, from the critical density on.
        "drop_start": 1 + steepness * (1 + _ROUNDING),
        "drop_slope": steepness / (critical * lanes) if lanes else 0.0,
        "after_drop": 1 - road.capacity_drop,
        "free_pace": 1 / road.v_free,
        "cell_miles": cell_miles,
        "step_per_mile": 1 / (STEPS_PER_HOUR * cell_miles),
    }


def send(p: Record, rho: Value) -> Value:
    """It reaches the capacity by the critical density; an incident's cut is the caller's."""
    return free_flow(p, minimum(rho, p.saturating))


def free_flow(p: Record, rho: Value) -> Value:
    """What passes on while this cell and the next are both under `p.saturating`."""
    return rho * minimum(p.top_speed - p.slowing * rho, p.v_free)


def moving_share(friction: Value, free_pace: Value, general_pace: Value) -> Value:
    """Of an express cell's density, the part that `send` and `discharge` go by."""
    return 1.0 - friction * (1.0 - free_pace / maximum(general_pace, free_pace))


def discharge(p: Record, rho: Value, capacity: Value) -> Value:
    """What is left of the next cell's `capacity`: it drops as this cell turns into a queue.

    In free flow it is over `capacity`. The caller caps it, where the cell could send more.
    """
    falling = capacity * p.drop_start - (capacity * p.drop_slope) * rho
    return maximum(falling, capacity * p.after_drop)


def receive(p: Record, rho: Value, discharged: Value) -> Value:
    return minimum(discharged, p.wave_speed * (p.jam - rho))


def pace(p: Record, rho: Value, outflow: Value) -> Value:
    """Hours a mile, as drivers reckon it: none expects a standstill that never ends."""
    return where(
        rho > EMPTY, minimum(rho / maximum(outflow, TINY), 1.0 / SLOWEST_SPEED), p.free_pace
    )


def filled(p: Record, rho: Value, inflow: Value, outflow: Value) -> Value:
    """The density after a step."""
    return rho + (inflow - outflow) * p.step_per_mile


def swept(rho: Value) -> Value:
    """Without what is left of the last driver, which would turn subnormal, and so slow."""
    return where(rho > 1.0 / UNBOUNDED, rho, 0.0)


def going_on(sent: Record, off_ramp: Value) -> Record:
    """What each lane group sends past an off-ramp, which takes from the general lanes alone."""
    staying = sent.general - off_ramp * (sent.general + sent.express)
    general = maximum(staying, 0.0)
    return SimpleNamespace(general=general, express=sent.express, missed_exit=general - staying)


def _from_ramp(p: Record, offered: Value, room: Value, mainline: Value) -> Value:
    if offered is None:
        return 0.0
    return minimum(offered, maximum(room - mainline, room * p.ramp_priority))


def apart(p: Record, sent: Record, room: Record, offered: Value) -> Record:
    """A junction at which each group keeps its lanes. `offered` waits on any on-ramp."""
    ramp = _from_ramp(p, offered, room.general, sent.general)
    general = minimum(sent.general, room.general - ramp)
    express = minimum(sent.express, room.express)
    return SimpleNamespace(
        ramp=ramp,
        from_general=general,
        from_express=express,
        into_general=general + ramp,
        into_express=express,
    )


def mixing(p: Record, sent: Record, room: Record, offered: Value, share: Value) -> Record:
    """A junction at which `share` of all drivers want the express lane."""
    wanting = sent.general + sent.express
    ramp = _from_ramp(p, offered, room.general, wanting - minimum(share * wanting, room.express))
    left = room.general - ramp
    # Those who stay in the general lanes hold up everyone behind them.
    unblocked = where(share < 1.0, left / maximum(1.0 - share, 1.0 / UNBOUNDED), UNBOUNDED)
    passing = minimum(minimum(wanting, unblocked), left + room.express)
    priority = maximum(share, p.express_priority)
    from_express = minimum(sent.express, maximum(passing - sent.general, priority * passing))
    into_express = minimum(share * passing, room.express)
    return SimpleNamespace(
        ramp=ramp,
        from_general=passing - from_express,
        from_express=from_express,
        into_general=passing - into_express + ramp,
        into_express=into_express,
    )


def off_ramp_flow(odds: Value, sent_general: Value, flows: Record) -> Value:
    """By the off-ramp. It is first in, first out, so a queue on the mainline blocks it too.

    `odds` are those who leave over those who go on.
    """
    passing = flows.from_general + flows.from_express
    return minimum(odds * passing, sent_general - flows.from_general)
