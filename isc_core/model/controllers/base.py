"""What the engine, the analyses and the page ask of a policy."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from statistics import fmean
from types import SimpleNamespace
from typing import Any, ClassVar, Literal, Self

import numpy as np
from pydantic import ConfigDict, Field, field_validator, model_validator

from isc_core.arrays import Array
from isc_core.model.controllers.diagram import Diagram
from isc_core.model.controllers.rows import Rows, entry_or_last
from isc_core.model.controllers.searching import Effort, Ranges, SearchPlan, Space, between
from isc_core.model.controllers.site import Site
from isc_core.model.maths import Record, Table, Value
from isc_core.model.operations import Operations
from isc_core.model.road import Family
from isc_core.parameters import ContradictionError, Parameter, Settings, declared, values_of

Reading = Literal["density", "speed", "cost"]
Cells = tuple[list[str], list[list[str | float]]]  # a header and rows; only dollars are numbers
MAX_NAME = 40  # characters
FREEWAY_GAINS = (1e-6, 0.3)  # where `recommend` looks for the gain of the paper's controllers


def gain(search: tuple[float, float]) -> Parameter:
    return Parameter(
        "Gain",
        "How strongly the toll responds to the measured slope (gradient) of the cost.",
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

    model_config = ConfigDict(serialize_by_alias=True)

    label: ClassVar[str]
    plain_name: ClassVar[str]  # for a chart whose reader does not know the label
    description: ClassVar[str]  # a few words that follow the label
    aliases: ClassVar[tuple[str, ...]] = ()  # other names that a user may call it by
    # For the page's glossary: a sentence for each of its names that does not explain itself.
    definitions: ClassVar[dict[str, str]] = {}
    latex: ClassVar[str]
    diagram: ClassVar[Diagram | None] = None  # without one, it is drawn as a single block
    colours: ClassVar[tuple[str, str]]  # in the light theme and in the dark one
    dash: ClassVar[str]  # its line in print, as Plotly names it
    in_paper: ClassVar[bool] = False  # whether it is one of Ochoa and Poveda's
    charges: ClassVar[bool] = True
    reads: ClassVar[Reading | None] = None  # from the detectors
    # Each state with the size below which its error counts as absolute; u_hat comes first.
    states: ClassVar[dict[str, float]] = {"u_hat": 1.0}
    # Its states are integrated this many times more closely than the road's.
    error_weight: ClassVar[float] = 1.0
    # The states that are tolls, and so stay inside the toll limits (no wind-up).
    toll_states: ClassVar[tuple[str, ...]] = ("u_hat",)
    # Operating rules that are part of the controller, used where the scenario sets none.
    own_operations: ClassVar[Operations] = Operations()
    # What it starts from on each family of road where its defaults do not suit.
    usual_settings: ClassVar[dict[Family, dict[str, Any]]] = {}
    # None if `recommend` is not to search its `search_space`.
    search_plan: ClassVar[SearchPlan | None] = SearchPlan()

    kind: str
    # Stored only where the identity is not the one that its kind and place would give it.
    id: str | None = Field(default=None, strict=True, exclude_if=lambda given: given is None)
    given_name: str | None = Field(
        default=None,
        alias="name",
        strict=True,
        max_length=MAX_NAME,
        exclude_if=lambda given: given is None,
    )
    # Marks the rule that the agency runs now, which every comparison starts from.
    today: bool = Field(default=False, strict=True, exclude_if=lambda marked: not marked)

    @field_validator("given_name")
    @classmethod
    def _on_one_line(cls, name: str | None) -> str | None:
        return " ".join((name or "").split()) or None

    @model_validator(mode="after")
    def _check_tables(self) -> Self:
        for name, table in self.tables().items():
            table.check(getattr(self, name), name)
        return self

    @classmethod
    def kind_name(cls) -> str:
        return str(cls.model_fields["kind"].default)

    @classmethod
    def overrides(cls, method: str) -> bool:
        """Whether this kind has its own version of one of the methods here."""
        return next(each for each in cls.__mro__ if method in vars(each)) is not Controller

    @classmethod
    def tables(cls) -> dict[str, Rows]:
        """The declaration of its table, if it has one, by the field that holds the rows."""
        return _tables_of(cls)

    @classmethod
    def usual(cls, site: Site) -> dict[str, Any]:
        """The settings that it starts from when it is added to this road, without its kind."""
        return dict(cls.usual_settings.get(site.family, {}))

    @property
    def name(self) -> str:
        """What results call it: the user's name for it, or else its `usual_name`."""
        return self.given_name or self.usual_name

    @property
    def usual_name(self) -> str:
        """Unlike the `label`, it may depend on the parameters."""
        return self.label

    @property
    def anonymous(self) -> Self:
        """Without its identity, name and mark, so that it equals any with the same settings."""
        if self.id is None and self.given_name is None and not self.today:
            return self
        return self.copy_with(id=None, given_name=None, today=False)

    @property
    def needs_runs_toll(self) -> bool:
        """Whether the run's starting toll is one of its settings."""
        return self.overrides("flow") or not self.overrides("price")

    @property
    def has_washout(self) -> bool:
        return False

    def initial_state(self, u0: float) -> dict[str, float]:
        return {"u_hat": u0}

    def rules(self, operations: Operations) -> Operations:
        """The rules that its sign keeps, given the scenario's."""
        return operations.filled_from(self.own_operations)

    def lists_by_zone(self) -> Iterator[tuple[str, tuple[float, ...], bool]]:
        """The path and values of each list by zone, and whether one value may serve them all."""
        for name, value in values_of(self).items():
            if isinstance(value, tuple):
                yield name, value, False
        for name, table in self.tables().items():
            for index, row in enumerate(getattr(self, name)):
                for column in table.per_zone:
                    yield f"{name}.{index}.{column}", getattr(row, column), table.one_for_all

    def check_tolls(self, tolls: int, name: str) -> None:
        """Raise `ContradictionError` unless it suits a road with this many tolls, one a `name`."""
        for path, values, one_for_all in self.lists_by_zone():
            if len(values) != tolls and not (one_for_all and len(values) == 1):
                raise ContradictionError(
                    f"{{0}} lists {len(values)}, but the road needs {tolls}: one for each {name}.",
                    path,
                )

    @classmethod
    def follow_zones(cls, settings: dict[str, Any], sources: Sequence[int]) -> None:
        """Fit its lists by zone to changed zones, in `settings` that need not be valid.

        Each new zone takes the value of the old zone that is its source, or else the last value.
        """
        for name, parameter in declared(cls).items():
            _follow_zones(settings, name, parameter, sources)
        for name, table in cls.tables().items():
            for row in settings.get(name, ()):
                for column in table.per_zone:
                    _follow_zones(row, column, table.columns[column], sources)

    @classmethod
    def value_names(cls) -> list[str]:
        """Everything that its equations may read from `p`."""
        names = list(declared(cls))
        for table in cls.tables().values():
            if table.in_kernel:
                names += table.value_names()
        return names

    def values_by_toll(self, tolls: int) -> list[dict[str, float]]:
        """The `p` of each toll."""
        return [self._values_in(zone) for zone in range(tolls)]

    def _values_in(self, zone: int) -> dict[str, float]:
        values = values_of(self)
        for name, value in values.items():
            if isinstance(value, tuple):
                values[name] = value[zone]
        for name, table in self.tables().items():
            if table.in_kernel:
                values |= table.values(getattr(self, name), zone)
        return values

    def stated_tolls(self, tolls: int) -> list[tuple[float, ...]]:
        """Those that it names outright, a row at a time."""
        return []

    def target_density(self, rho_ref: float, zone: int = 0) -> float:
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
        """The lab's tuner looks for one value for all zones, and starts from their mean."""
        values = values_of(self)
        for name, value in values.items():
            if isinstance(value, tuple):
                values[name] = fmean(value)
        return values

    @classmethod
    def search_ranges(cls, site: Site) -> Ranges:
        """Where the usual `search_space` looks: the `search` ranges of its parameters."""
        return {name: each.search for name, each in declared(cls).items() if each.search}

    @classmethod
    def search_space(cls, site: Site) -> "Space[Controller]":
        """The policies of this kind that `recommend` chooses from."""
        ranges = cls.search_ranges(site)
        usual = cls.usual(site)

        def policy_at(point: Array) -> Controller:
            values = {}
            for (name, ends), share in zip(ranges.items(), point, strict=True):
                values[name] = between(*ends, share)
                if declared(cls)[name].whole:
                    values[name] = round(values[name])
            return cls.model_validate(usual | cls.from_search(values))

        return Space(len(ranges), policy_at)

    def own_search_space(self, site: Site) -> "Space[Controller]":
        """The space to search where the user has this policy. It may keep this one's form."""
        return self.search_space(site)

    @classmethod
    def narrow_searches(cls, site: Site) -> "list[tuple[Space[Controller], Effort]]":
        """Parts of its space that a survey could miss. Each gets a small search of its own."""
        return []

    def in_words(self) -> str:
        """What an agency is advised to do, as an instruction with no full stop."""
        return f"Set the toll by {self.label} ({self.description})"

    def operator_table(self, site: Site) -> Cells | None:
        """What an operator enters, where that is not simply its own table and parameters."""
        return None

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
    def at_update(p: Record, x: Record, seen: Record) -> None:
        """Change the state in place, at each update after the first that has a reading.

        `seen.toll` is the last posted toll. The sign's rules must give an update interval.
        """

    @staticmethod
    def flow(p: Table, x: Table, seen: Table, rate: Table) -> None:
        for i in range(len(x)):
            rate[i].u_hat = 0.0

    @staticmethod
    def jump(p: Record, x: Record) -> None:
        """Change the state in place, every `jump_hours`."""


@cache
def _tables_of(model: type[Controller]) -> dict[str, Rows]:
    tables = {}
    for name, field in model.model_fields.items():
        for note in field.metadata:
            if isinstance(note, Rows):
                tables[name] = note
    return tables


def _follow_zones(
    holder: dict[str, Any], name: str, parameter: Parameter, sources: Sequence[int]
) -> None:
    values = holder.get(name)
    if not isinstance(values, list):
        return
    if not values:  # the road had no zones
        low, high = parameter.limits
        values = [min(max(1.0, low), high)]
    holder[name] = [entry_or_last(values, source) for source in sources]


def washout_range(site: Site) -> tuple[float, float]:
    return site.update_minutes, 80 * site.update_minutes


class SeekingController(Controller):
    """A controller that dithers the toll and sees nothing but the cost."""

    reads: ClassVar[Reading | None] = "cost"
    # Whether its estimate of the slope is right only as a mean over whole dither periods.
    averages_over_dither: ClassVar[bool] = True
    has_ideal_flow: ClassVar[bool] = True  # whether `imitated_flow` may be called
    # The ratios of learning time to filter time under which the diagnosis says strained and fails.
    learning_over_filter: ClassVar[tuple[float, float]] = (3.0, 0.5)

    u0: float | None = Parameter(
        "Its own starting toll",
        "The toll that this controller begins from. When this is off, it uses the run's "
        "starting toll.",
        unit="$",
        limits=(-1000, 1000),
        slider=(0, 15),
        when_on=0.5,
        rare=True,
    ).default(None)

    @property
    def needs_runs_toll(self) -> bool:
        return self.u0 is None

    @classmethod
    def search_space(cls, site: Site) -> Space[Controller]:
        """With the least gain it is a fixed toll, which it should never do worse than."""
        gentle = [0.0 if name == "k" else 0.5 for name in cls.search_ranges(site)]
        return replace(super().search_space(site), hints=(np.array(gentle),))

    def in_words(self) -> str:
        return f"Let {self.label} seek the toll"

    def ripple(self, forcing: float, frequency: float) -> float | None:
        """û's amplitude when g is a wave of amplitude `forcing` at `frequency` rad/h.

        It is None for a controller that does not demodulate the cost, and so has no such wave.
        """
        raise NotImplementedError

    def learning_hours(self, curvature: float) -> float | None:
        """Its time constant on a quadratic cost, or None if that is not known."""
        raise NotImplementedError

    def filter_hours(self) -> dict[str, float]:
        """Its smoothing times, by parameter. Each should be short beside its learning."""
        return {}

    def suited_to(self, period_hours: float, amplitude: float) -> Self:
        """With its time scales in their usual proportion to such a dither. Its gain stays."""
        return self

    def arrival_bound(self, curvature: float) -> float | None:
        """The hours within which its ideal flow arrives from any start, if there is a bound."""
        return None

    @classmethod
    def imitated_flow(cls, p: Table, x: Table, seen: Table, rate: Table) -> None:
        """Its `flow` with no fast states, where all that is `seen` is the true `gradient`."""
        cls.flow(p, x, seen, rate)


class DemodulatingController(SeekingController):
    """A seeking controller that reads the slope from the cost times the dither's wave."""

    washout_minutes: float | None = Parameter(
        "Washout (not in the paper)",
        "A high-pass filter that we added to the paper's design. It removes the slowly changing "
        "part of the cost, and with it most of the ripple in the nominal toll û.",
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
    def has_washout(self) -> bool:
        return self.washout_minutes is not None

    def own_rates(self) -> dict[str, float]:
        return {"washout_minutes": 60 / self.washout_minutes} if self.washout_minutes else {}

    @classmethod
    def search_ranges(cls, site: Site) -> Ranges:
        return super().search_ranges(site) | {"washout_minutes": washout_range(site)}
