"""The right-hand side: dither, sign, highway, cost, demodulation and controller, in that order."""

from isc_core.engine.layout import GIVEN, LOOP, SEEN, SIGN, TRAFFIC, Block
from isc_core.engine.simd.memory import ROW_BYTES, call, doubles, rows, table
from isc_core.model.loop import dither_wave, gradient_estimate, limited_toll
from isc_core.model.maths import Value, equation, kept_inside
from isc_core.model.signals import account


@equation
def controller_row(b: Block, toll: int) -> int:
    return b.tolls * b.highway_states + toll * b.controller_states


@equation
def washout_row(b: Block) -> int:
    return b.moving_rows - 1


@equation
def controller_part(b: Block, state: int) -> int:
    return state + ROW_BYTES * controller_row(b, 0)


@equation
def traffic_part(b: Block, state: int) -> int:
    return state + ROW_BYTES * b.moving_rows


@equation
def ask_price(b: Block, state: int) -> None:
    """Set `seen.nominal` from the controller's state and `seen.rho`."""
    seen, loop = table(b.seen, SEEN), table(b.loop, LOOP)
    for i in range(b.tolls):
        seen[i].rho_error = seen[i].rho - loop[i].rho_ref
    call(b.controller_price, (b.controller, controller_part(b, state), b.seen, b.tolls))


@equation
def post_continuously(b: Block, t: Value, state: int) -> None:
    seen, loop, sign = table(b.seen, SEEN), table(b.loop, LOOP), table(b.sign, SIGN)
    for i in range(b.tolls):
        seen[i].rho = rows(state)[i * b.highway_states]
    ask_price(b, state)
    for i in range(b.tolls):
        wave = dither_wave(loop[i], t)
        sign[i].wave = wave
        sign[i].toll = limited_toll(loop[i], seen[i].nominal, wave)


@equation
def _run_highway(b: Block, t: Value, state: int, slope: int) -> None:
    loop, sign, given = table(b.loop, LOOP), table(b.sign, SIGN), table(b.given, GIVEN)
    traffic = table(traffic_part(b, slope), TRAFFIC)
    conditions = doubles(b.conditions)  # the demand factor's line: since, value, rise per hour
    demand = conditions[1] + conditions[2] * (t - conditions[0])
    for i in range(b.tolls):
        given[i].demand = demand
        given[i].toll = sign[i].toll - loop[i].drift * t
    call(b.highway_flow, (b.highway, state, b.given, slope, traffic_part(b, slope), b.tolls))
    for i in range(b.tolls):
        here, rho = traffic[i], rows(state)[i * b.highway_states]
        here.rho = rho
        here.toll = sign[i].toll
        account(here, loop[i].length, loop[i].rho_ref)
    call(b.objective_cost, (b.objective, traffic_part(b, slope), b.tolls))


@equation
def total_cost(b: Block, traffic_address: int) -> Value:
    traffic = table(traffic_address, TRAFFIC)
    cost = traffic[0].cost
    for i in range(1, b.tolls):
        cost = cost + traffic[i].cost
    return cost


@equation
def _run_controller(b: Block, state: int, slope: int) -> None:
    loop, sign, seen = table(b.loop, LOOP), table(b.sign, SIGN), table(b.seen, SEEN)
    x, rate = rows(state), rows(slope)
    continuous = b.update_hours == 0.0
    cost = total_cost(b, traffic_part(b, slope)) if continuous else sign[0].cost
    washed_cost = cost - x[washout_row(b)]
    rate[washout_row(b)] = washed_cost * loop[0].washout_rate
    for i in range(b.tolls):
        seen[i].gradient = gradient_estimate(loop[i], washed_cost, sign[i].wave)
    own_state, own_slope = controller_part(b, state), controller_part(b, slope)
    call(b.controller_flow, (b.controller, own_state, b.seen, own_slope, b.tolls))
    if b.limited and continuous:  # a sampled loop clips these states at each update instead
        for i in range(b.tolls):
            for row in range(controller_row(b, i), controller_row(b, i) + b.toll_states):
                rate[row] = kept_inside(rate[row], x[row], loop[i].toll_min, loop[i].toll_max)


@equation
def evaluate(b: Block, t: Value, state: int, slope: int) -> None:
    """Write the derivative of `state` at time `t` into `slope`."""
    if b.update_hours == 0.0:
        post_continuously(b, t, state)
    _run_highway(b, t, state, slope)
    _run_controller(b, state, slope)
