"""Classes of traveller, and the usual rules on who may use an express lane."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Annotated, Any, Literal

from pydantic import Field, PlainValidator

from isc_core.errors import quoted
from isc_core.model.freeway.sections import MAX_NAME
from isc_core.parameters import Parameter, Settings

MAX_CLASSES = 8
BARRED: Literal["barred"] = "barred"
Pays = float | Literal["barred"]

# By name: its title, and what one, two, and three or more in a car pay.
RULES: dict[str, tuple[str, tuple[Pays, Pays, Pays]]] = {
    "open": ("Open to all", (0, 0, 0)),
    "hov2": ("Carpools of two", (BARRED, 0, 0)),
    "hov3": ("Carpools of three", (BARRED, BARRED, 0)),
    "hot2": ("Priced, two ride free", (1, 0, 0)),
    "half": ("Priced, two pay half", (1, 0.5, 0)),
    "hot3": ("Priced, three ride free", (1, 1, 0)),
}
PAYS_IN_WORDS: dict[str, Pays] = {"free": 0.0, "half": 0.5, "pays": 1.0, BARRED: BARRED}
# Under a usual rule a car pays by its occupancy, the exempt ride free, and a truck stays out.
Kind = Literal["car", "exempt", "truck"]


def _checked_pays(value: object) -> Pays:
    if isinstance(value, str) and value.strip().lower() in PAYS_IN_WORDS:
        return PAYS_IN_WORDS[value.strip().lower()]
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value <= 1:
        raise ValueError(
            f"({quoted(value)}) must be the part of the toll that is paid, from 0 to 1, "
            f"or {BARRED!r}."
        )
    return float(value)


class Traveller(Settings):
    name: Annotated[str, Field(max_length=MAX_NAME, strict=True)] | None = None
    share: Annotated[
        float,
        Parameter("Share", "This class's share of all vehicles.", limits=(0, 1), slider=(0, 1)),
    ]
    occupancy: float = Parameter(
        "Occupancy", "The average number of people in a vehicle.", limits=(1, 200), slider=(1, 40)
    ).default(1.0)
    pays: Annotated[Any, PlainValidator(_checked_pays)] = 1.0
    kind: Kind | None = None  # a road fills it in: see `with_kinds`

    @property
    def paid_part(self) -> float:
        return 0.0 if self.pays == BARRED else self.pays

    @property
    def people(self) -> int:
        return int(self.occupancy + 0.5)

    def pays_under(self, rule: str) -> Pays:
        if rule == "open" or self.kind == "exempt":
            return 0
        if self.kind == "truck":
            return BARRED
        return RULES[rule][1][min(self.people, 3) - 1]


def with_kinds(classes: Sequence[Traveller]) -> tuple[Traveller, ...]:
    """A class that does not state its kind takes the one that its figures imply.

    It is a car, unless it has one person and is barred, or rides free where solo drivers do not.
    """
    alone = [each for each in classes if each.people == 1]
    paying = [each for each in alone if each.paid_part]
    commonest = max(paying or alone, key=lambda each: each.share, default=None)

    def implied(each: Traveller) -> Kind:
        if commonest is None or each is commonest or each.people > 1:
            return "car"
        if each.pays == BARRED:
            return "truck"
        return "exempt" if each.pays == 0 and commonest.pays != 0 else "car"

    return tuple(each if each.kind else each.copy_with(kind=implied(each)) for each in classes)


# Assumed, and typical of an American commute.
USUAL_TRAVELLERS = (
    Traveller(name="Solo", share=0.755),
    Traveller(name="Two people", share=0.11, occupancy=2, pays=0.5),
    Traveller(name="Three or more", share=0.03, occupancy=3.3, pays=0),
    Traveller(name="Bus", share=0.005, occupancy=30, pays=0, kind="exempt"),
    Traveller(name="Truck", share=0.1, pays=BARRED, kind="truck"),
)


@lru_cache(maxsize=64)
def plain_classes(exempt_share: float, barred_share: float) -> tuple[Traveller, ...]:
    payers = max(round(1 - exempt_share - barred_share, 15), 0.0)
    return (
        Traveller.model_construct(name="Payers", share=payers, pays=1.0, kind="car"),
        Traveller.model_construct(name="Exempt", share=exempt_share, pays=0.0, kind="exempt"),
        Traveller.model_construct(name="Barred", share=barred_share, pays=BARRED, kind="truck"),
    )


def share_that(pays: Pays, classes: Sequence[Traveller]) -> float:
    return round(sum(each.share for each in classes if each.pays == pays), 12)


def rule_of(classes: Sequence[Traveller]) -> str | None:
    return next((r for r in RULES if all(c.pays == c.pays_under(r) for c in classes)), None)


def rescaled(classes: Sequence[Traveller], exempt: float, barred: float) -> list[Traveller]:
    """With these shares riding free and barred. Classes of one kind keep their proportions."""
    scaled = []
    for whole in plain_classes(exempt, barred):
        own = [c for c in classes if (c.paid_part > 0 if whole.pays == 1 else c.pays == whole.pays)]
        if total := sum(each.share for each in own):
            scaled += [(each, each.share * whole.share / total) for each in own]
        elif whole.share:
            scaled += [(each, whole.share / len(own)) for each in own] or [(whole, whole.share)]
    scaled.sort(key=lambda pair: classes.index(pair[0]) if pair[0] in classes else MAX_CLASSES)
    return [each.copy_with(share=round(share, 12)) for each, share in scaled]
