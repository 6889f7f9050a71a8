"""How a kind of policy tells `recommend` where to search for its settings, and how hard."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

from isc_core.arrays import Array

Found = TypeVar("Found", covariant=True)
Ranges = dict[str, tuple[float, float]]  # the lowest and highest value of each parameter
FINAL_DAYS = 96
_DIGITS = 3
_FEWEST_SURVEYED = 4


@dataclass(frozen=True)
class Space(Generic[Found]):
    """Candidate policies as the points of a unit cube with `size` dimensions."""

    size: int
    policy_at: Callable[[Array], Found]
    hints: tuple[Array, ...] = ()  # points that a survey should not miss


@dataclass(frozen=True, kw_only=True)
class Effort:
    """A survey of the space, then CMA-ES, then a final between the best candidates."""

    surveyed: int = 0  # points
    population: int = 8
    generations: int = 0  # each on a few fresh days
    close_generations: int = 0  # all on one larger set of days
    final_days: int = FINAL_DAYS

    def scaled(self, share: float) -> "Effort":
        return replace(
            self,
            surveyed=max(round(self.surveyed * share), _FEWEST_SURVEYED),
            generations=round(self.generations * share),
            close_generations=round(self.close_generations * share),
        )


@dataclass(frozen=True, kw_only=True)
class SearchPlan:
    """Every kind gets its `first_look`. One that might then win gets its `refinement` too."""

    # Lower turns are searched first, so that a search that is stopped has the likeliest winners.
    turn: int = 100
    first_look: Effort = Effort(surveyed=32, generations=4)
    refinement: Effort = Effort(generations=3, close_generations=2)
    only_if_given: bool = False  # it is searched only where the user has a policy of its kind


def rounded(value: float) -> float:
    """To as many significant digits as an operator would enter."""
    return float(f"{value:.{_DIGITS}g}")


def between(low: float, high: float, share: float) -> float:
    """The value at `share` of a range: by equal ratios if it is positive, or else equal steps."""
    if low > 0:
        return rounded(low * (high / low) ** share)
    return rounded(low + (high - low) * share)
