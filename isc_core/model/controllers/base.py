"""What the engine and the analyses ask of a controller."""

import math
from typing import Annotated, ClassVar

from isc_core.model.maths import Record, Table, Value
from isc_core.model.operations import Operations
from isc_core.parameters import Parameter, Settings


def gain(search: tuple[float, float]) -> Parameter:
    return Parameter(
        "Gain",
        "k",
        "",
        "How hard the toll moves down the measured slope of the cost.",
        (0, 1e4),
        (search[0] / 10, search[1]),
        log=True,
        main=True,
        search=search,
    )


class Controller(Settings):
    """A rule that sets the tolls.

    In its equations `p` holds the parameters, `x` the state and `seen` the measurements: the
    density `rho`, its `rho_error` and, in `flow`, the demodulated cost `gradient`. `flow` gets
    one record per toll; the others get one toll.
    """

    label: ClassVar[str]
    description: ClassVar[str]
    latex: ClassVar[str]
    # Each state with the size below which its error counts as absolute; u_hat comes first.
    states: ClassVar[dict[str, float]] = {"u_hat": 1.0}
    # The states that are tolls, and so stay inside the toll limits (no wind-up).
    toll_states: ClassVar[tuple[str, ...]] = ("u_hat",)
    # Operating rules that are part of the controller, used where the scenario sets none.
    own_operations: ClassVar[Operations] = Operations()

    kind: str

    def initial_state(self, u0: float) -> dict[str, float]:
        return {"u_hat": u0}

    @property
    def jump_hours(self) -> float:
        """The time between two jumps."""
        return math.inf

    def own_rates(self) -> dict[str, float]:
        """The rates per hour of its inner dynamics, by the parameter that sets each."""
        return {}

    @staticmethod
    def price(p: Record, x: Record, seen: Record) -> Value:
        """The nominal toll. Of the state it may read `u_hat` alone."""
        return x.u_hat

    @staticmethod
    def flow(p: Table, x: Table, seen: Table, rate: Table) -> None:
        for i in range(len(x)):
            rate[i].u_hat = 0.0

    @staticmethod
    def jump(p: Record, x: Record) -> None:
        """Change the state in place, every `jump_hours`."""


class SeekingController(Controller):
    """A controller that dithers the toll and sees nothing but the cost."""

    washout_minutes: Annotated[
        float | None,
        Parameter(
            "Washout filter",
            "τ_w",
            "min",
            "An addition to the paper: takes the cost's slow part out, and most of û's ripple with it.",
            (1e-3, 1e5),
            (0.1, 600),
            log=True,
            search=(0.1, 600),
            when_on=10,
        ),
    ] = None

    def own_rates(self) -> dict[str, float]:
        return {"washout_minutes": 60 / self.washout_minutes} if self.washout_minutes else {}
