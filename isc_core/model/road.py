"""What a scenario asks of any road: the lab's smooth highways, and the freeway."""

from typing import Any, ClassVar, Literal

from isc_core.parameters import Parameter, Settings

Family = Literal["lab", "freeway"]


class Road(Settings):
    label: ClassVar[str]
    family: ClassVar[Family]  # decides which simulator runs it, and which workspace shows it
    part_name: ClassVar[str] = "segment"
    toll_name: ClassVar[str] = "segment"  # the stretch that has one toll
    has_general_speed: ClassVar[bool] = True
    has_general_capacity: ClassVar[bool] = False
    always_raced: ClassVar[tuple[str, ...]] = ()  # kinds of controller, listed or not
    # How such paths start.
    ignored: ClassVar[tuple[str, ...]] = ("days.variation", "days.chance", "run.max_swing")

    kind: str
    demand: float = Parameter(
        "Demand",
        "Vehicles arriving, over the express and general lanes together.",
        symbol="Q",
        unit="veh/h",
        limits=(1, 50_000),
        slider=(500, 12_000),
        log=True,
    ).default(2170.0)

    @property
    def tolls(self) -> int:
        return 1

    @property
    def parts(self) -> int:
        """How many segments or sections an incident can be on."""
        return self.tolls

    @property
    def densest_reading(self) -> float:
        """In veh/mi/lane: a detector that reports more is broken."""
        return 1000.0

    def minutes_as_run(self, minutes: float) -> float:
        return minutes

    def has_express_lane(self, part: int) -> bool:
        return True

    def needs_frequencies(self, seeking: bool, given: bool) -> bool:
        """Must `dither.omega` list one for each toll? The lab's measures go by their periods."""
        return True

    @classmethod
    def reconcile(cls, road: dict[str, Any], changed: set[str]) -> None:
        """In place: fields that depend on those that have `changed` follow them."""

    @classmethod
    def with_defaults(cls, scenario: dict[str, Any]) -> dict[str, Any]:
        """A scenario's fields, with this road's own defaults for those that are left out."""
        return scenario
