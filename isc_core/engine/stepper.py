"""One step of Tsitouras's 5(4) Runge–Kutta pair, with its own length in each run."""

from collections.abc import Sequence
from functools import reduce
from operator import sub
from types import SimpleNamespace
from typing import Any

from isc_core.engine.layout import layout_of
from isc_core.engine.sign_loop import SignLoop
from isc_core.engine.simd.program import Program, Rows
from isc_core.model.maths import Record, Value, maximum, where
from isc_core.model.signals import TRAFFIC

STABILITY_LIMIT = 3.5  # the largest step × decay rate that stays stable

_STAGES = 7
_NODES = (0, 0.161, 0.327, 0.9, 0.98002554090450968, 1, 1)
# fmt: off
_WEIGHTS = (
    (),
    (0.161,),
    (-0.0084806554923569885, 0.33548065549235698),
    (2.89715305710549343, -6.35944848997507484, 4.36229543286958141),
    (5.32586482843925660, -11.74888356406282787, 7.49553934288983620, -0.092495066361755249),
    (5.86145544294642002, -12.92096931784710929, 8.15936789857615864, -0.071584973281400997,
     -0.028269050394068382),
    (0.096460766818065229, 0.01, 0.47988965041449957, 1.37900857410374189, -3.29006951543608067,
     2.32471052409977398),
)
_FOURTH_ORDER_WEIGHTS = (
    0.094680755765839458, 0.0091835655403432530, 0.48777052842476157, 1.23429756693047898,
    -2.70771234998352545, 1.86662841817058703, 1 / 66,
)
# fmt: on
_ERROR_WEIGHTS = tuple(map(sub, (*_WEIGHTS[-1], 0), _FOURTH_ORDER_WEIGHTS))
_HOPELESS_ERROR = 1e30

Key = tuple[str, int, str]  # table, toll, name


class Stepper:
    """Writes the code of a step. A stage's slopes are the state's rates, then the traffic."""

    def __init__(self, program: Program, loop: SignLoop, memory: Rows) -> None:
        self._program, self._loop, self._memory = program, loop, memory
        self._layout = layout_of(loop.pairing).rows
        self._moving = self._keys(*loop.state_tables)
        self._integrals = self._keys("integrals")
        tolls = range(loop.pairing.tolls if loop.pairing.highway else 0)
        traffic = [("integrals", toll, name) for toll in tolls for name in TRAFFIC]
        self._slot = {key: slot for slot, key in enumerate(self._moving + traffic)}
        self._slopes = program.scratch(_STAGES * len(self._slot))
        self._trial = program.scratch(len(self._moving))
        self._first_stage, self._set_first_stage = program.variable(0)
        self._stale = program.scratch(1)  # 1 in the runs whose stage 0 is not known
        self._stale[0] = 1.0

    def _keys(self, *tables: str) -> list[Key]:
        return [
            (table, toll, name)
            for table in tables
            for toll, record in enumerate(self._layout[table])
            for name in record
        ]

    def _row(self, key: Key) -> int:
        return self._layout[key[0]][key[1]][key[2]]

    def _slope(self, stage: int, key: Key) -> Value:
        return self._slopes[stage * len(self._slot) + self._slot[key]]

    def _weighted(self, weights: Sequence[float], key: Key) -> Value:
        return sum(
            weight * self._slope(stage, key) for stage, weight in enumerate(weights) if weight
        )

    def attempt(self, t: Value, step: Value, end: Value) -> Value:
        """Try a step, and give its estimated error relative to the state.

        Stage 0 is the previous step's last, unless something has jumped.
        """
        program, pairing, first_stage = self._program, self._loop.pairing, self._first_stage()
        self._set_first_stage(1)
        if pairing.tolls == 1:
            # Written out, a stage hands its slopes on in registers and overlaps with the next.
            with program.count(first_stage, 1):
                known = [self._slopes[slot] for slot in self._slot.values()]
                self._move_to(0, step)
                self._take_slopes(0, t)
                # This copy may round unlike the last stage's: a neighbour's jump must not show.
                for slot, slope in enumerate(known):
                    self._slopes[slot] = where(self._stale[0] > 0.0, self._slopes[slot], slope)
            for stage, node in list(enumerate(_NODES))[1:]:
                self._move_to(stage, step)
                # t + step may round to beside `end`.
                self._take_slopes(stage, t + node * step if node < 1 else end)
        else:  # the tolls overlap with each other, and seven copies would be slow to compile
            with program.count(first_stage, _STAGES) as stage:
                for case in program.cases(stage, _STAGES):
                    self._move_to(case, step)
                nodes = program.constants(_NODES)(stage)
                self._take_slopes(stage, where(nodes < 1.0, t + nodes * step, end))

        scales = {
            "highway_state": pairing.highway.states if pairing.highway else {},
            "controller_state": pairing.controller.states,
        }
        errors = []
        for key in self._moving:
            size = scales.get(key[0], {}).get(key[2], 1.0) + abs(self._memory[self._row(key)])
            if key[0] == "controller_state":
                size = size * (1.0 / pairing.controller.error_weight)
            relative = abs(self._weighted(_ERROR_WEIGHTS, key)) * (step / size)
            errors.append(where(relative < _HOPELESS_ERROR, relative, _HOPELESS_ERROR))  # or NaN
        return reduce(maximum, errors)

    def restart(self, jumped: Value) -> None:
        """The state has changed in these runs since the last step."""
        self._stale[0] = where(jumped, 1.0, 0.0)
        self._set_first_stage(0)

    def _move_to(self, stage: int, step: Value) -> None:
        """The newest slope comes in last, so that only one operation waits for it."""
        *earlier, newest = _WEIGHTS[stage] or (0.0,)
        for slot, key in enumerate(self._moving):
            value = self._memory[self._row(key)] + step * self._weighted(earlier, key)
            if stage:
                value = value + (step * newest) * self._slope(stage - 1, key)
            self._trial[slot] = value

    def _take_slopes(self, stage: Any, time: Value) -> None:
        rates, traffic = self._loop.evaluate(time, self._trial_state())
        rates.integrals = traffic
        slopes = self._slopes.page(stage, len(self._slot))
        for (table, toll, name), slot in self._slot.items():
            slopes[slot] = getattr(getattr(rates, table)[toll], name)

    def _trial_state(self) -> Record:
        tables = self._loop.state_tables
        state = {table: [SimpleNamespace() for _ in self._layout[table]] for table in tables}
        for slot, (table, toll, name) in enumerate(self._moving):
            setattr(state[table][toll], name, self._trial[slot])
        return SimpleNamespace(**state)

    def add_to_integrals(self, step: Value, accepted: Value) -> None:
        """Call it straight after `attempt`: past a branch, every stage is read from memory."""
        for key in self._integrals:
            old = self._memory[self._row(key)]
            new = old + step * self._weighted(_WEIGHTS[-1], key)
            self._memory[self._row(key)] = where(accepted, new, old)

    def commit(self, accepted: Value) -> None:
        """Keep the attempted step's state in the accepted runs."""
        for slot, key in enumerate(self._moving):
            row = self._row(key)
            self._memory[row] = where(accepted, self._trial[slot], self._memory[row])
        for key, slot in self._slot.items():
            self._slopes[slot] = where(accepted, self._slope(_STAGES - 1, key), self._slope(0, key))

    def traffic_at_ends(self, toll: int, name: str) -> tuple[Value, Value]:
        key = ("integrals", toll, name)
        return self._slope(0, key), self._slope(_STAGES - 1, key)

    def cubic(self, key: Key, step: Value) -> tuple[Value, ...]:
        """Hermite's cubic for one variable over the attempted step: coefficients, highest first."""
        start = self._memory[self._row(key)]
        change = self._trial[self._slot[key]] - start
        first, last = step * self._slope(0, key), step * self._slope(_STAGES - 1, key)
        return first + last - 2.0 * change, 3.0 * change - 2.0 * first - last, first, start
