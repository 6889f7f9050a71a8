"""What the engine and the analyses ask of a controller."""

import math
from types import SimpleNamespace
from typing import ClassVar, Literal, Self

import numpy as np

from isc_core.model.maths import Record, Table, Value
from isc_core.model.operations import Operations
from isc_core.parameters import ContradictionError, Parameter, Settings, values_of

Reading = Literal["density", "speed", "cost"]


def gain(search: tuple[float, float]) -> Parameter:
    return Parameter(
        "Gain",
        "How hard the toll moves down the measured slope of the cost.",
        symbol="k",
        limits=(0, 1e4),
        slider=(search[0] / 10, search[1]),
        log=True,
        search=search,
    )


class Controller(Settings):
    """A rule that sets the tolls.

    In its equations `p` holds the parameters, `x` the state and `seen` the measurements. `flow`
    gets one record per toll; the others get one toll. `seen` has:

    - the density `rho`, its `rho_error` from the target, and the express lane's `speed`;
    - the time in `hours`, and the `scheduled` toll;
    - the dither's `phase` in radians, its cosine `wave`, its `amplitude`, and its
      `angular_frequency` in radians an hour;
    - the posted `toll`, the raw `cost` and the demodulated cost `gradient`. These follow from
      `price` and `dither`, so those two cannot read them.

    Under sign rules the measurements are the last readings, and `flow` sees the `toll` and the
    `wave` as they were while those were taken.
    """

    label: ClassVar[str]
    description: ClassVar[str]
    latex: ClassVar[str]
    reads: ClassVar[Reading | None] = None  # from the detectors
    # Each state with the size below which its error counts as absolute; u_hat comes first.
    states: ClassVar[dict[str, float]] = {"u_hat": 1.0}
    # The states that are tolls, and so stay inside the toll limits (no wind-up).
    toll_states: ClassVar[tuple[str, ...]] = ("u_hat",)
    # Operating rules that are part of the controller, used where the scenario sets none.
    own_operations: ClassVar[Operations] = Operations()

    kind: str

    @property
    def name(self) -> str:
        """In results. Unlike the `label`, it may depend on the parameters."""
        return self.label

    @property
    def needs_runs_toll(self) -> bool:
        """Whether the run's starting toll is one of its settings."""
        return False

    def initial_state(self, u0: float) -> dict[str, float]:
        return {"u_hat": u0}

    def rules(self, operations: Operations) -> Operations:
        """The rules that its sign keeps, given the scenario's."""
        return operations.filled_from(self.own_operations)

    def check_tolls(self, tolls: int, name: str) -> None:
        """Raise `ContradictionError` unless it suits a road with this many tolls, one a `name`."""
        for index, row in enumerate(self.stated_tolls(tolls)):
            if len(row) != tolls:
                raise ContradictionError(
                    f"{{0}} lists {len(row)}, but the road needs {tolls}: one a {name}.",
                    f"slots.{index}.tolls" if self.slot_hours else "toll",
                )

    def values_by_toll(self, tolls: int) -> list[dict[str, float]]:
        """The `p` of each toll."""
        return [values_of(self)] * tolls

    def stated_tolls(self, tolls: int) -> list[tuple[float, ...]]:
        """Those that it names outright, a row at a time."""
        return []

    def target_density(self, rho_ref: float) -> float:
        return rho_ref

    @property
    def slot_hours(self) -> tuple[float, ...]:
        """The clock hours at which `scheduled` changes."""
        return ()

    def scheduled(self, clock_hours: Value) -> Value:
        """The toll by the clock alone: (times, tolls), or one number."""
        return 0.0

    @classmethod
    def pack(cls, table: Table) -> Value:
        """The tolls' states as one array, for SciPy's solvers."""
        return np.array([getattr(x, name) for x in table for name in cls.states], float)

    @classmethod
    def unpack(cls, values: Value) -> Table:
        rows = values.reshape(-1, len(cls.states))
        return [SimpleNamespace(**dict(zip(cls.states, row, strict=True))) for row in rows]

    @property
    def jump_hours(self) -> float:
        """The time between two jumps."""
        return math.inf

    @property
    def timer(self) -> tuple[float, ...]:
        """The settings that decide when it jumps."""
        return (self.jump_hours,)

    def hours_to_jump(self, before: Self, hours_left: float) -> float:
        """When an event makes it of `before`, which had `hours_left` until its next jump."""
        return min(hours_left, self.jump_hours)

    @classmethod
    def from_search(cls, values: dict[str, float]) -> dict[str, float]:
        """The parameters for a point of the tuner's search space."""
        return values

    def to_search(self) -> dict[str, float]:
        return values_of(self)

    def own_rates(self) -> dict[str, float]:
        """The rates per hour of its inner dynamics, by the parameter that sets each."""
        return {}

    @staticmethod
    def price(p: Record, x: Record, seen: Record) -> Value:
        """The nominal toll."""
        return x.u_hat

    @staticmethod
    def dither(p: Record, x: Record, seen: Record) -> Value:
        """What is added to the nominal toll. The amplitude is 0 unless the controller seeks."""
        return seen.amplitude * seen.wave

    @staticmethod
    def slope(p: Record, x: Record, seen: Record) -> Value:
        """Its estimate g of the cost's slope, as `isc_core.signals` reports it."""
        return seen.gradient

    @staticmethod
    def start(p: Record, x: Record, seen: Record) -> None:
        """Change the state in place, at the first reading."""

    @staticmethod
    def flow(p: Table, x: Table, seen: Table, rate: Table) -> None:
        for i in range(len(x)):
            rate[i].u_hat = 0.0

    @staticmethod
    def jump(p: Record, x: Record) -> None:
        """Change the state in place, every `jump_hours`."""


class SeekingController(Controller):
    """A controller that dithers the toll and sees nothing but the cost."""

    reads: ClassVar[Reading | None] = "cost"

    washout_minutes: float | None = Parameter(
        "Washout (not in the paper)",
        "An addition to the paper: removes the cost's slow part, and most of û's ripple.",
        symbol="τ_w",
        unit="min",
        limits=(1e-3, 1e5),
        slider=(0.1, 600),
        log=True,
        search=(0.1, 600),
        when_on=10,
        rare=True,
    ).default(None)

    @property
    def needs_runs_toll(self) -> bool:
        return True

    def own_rates(self) -> dict[str, float]:
        return {"washout_minutes": 60 / self.washout_minutes} if self.washout_minutes else {}

    def ripple(self, forcing: float, frequency: float) -> float:
        """û's amplitude when g is a wave of amplitude `forcing` at `frequency` rad/h."""
        raise NotImplementedError

    def learning_hours(self, curvature: float) -> float:
        """Its time constant on a quadratic cost."""
        raise NotImplementedError

    def filter_hours(self) -> dict[str, float]:
        """Its smoothing times, by parameter. Each should be short beside its learning."""
        return {}

    def arrival_bound(self, curvature: float) -> float | None:
        """The hours within which its ideal flow arrives from any start, if there is a bound."""
        return None

    @staticmethod
    def idealise(x: Record, gradient: Value) -> None:
        """Put its fast states where they are in the flow that it imitates."""
