"""The one table of units, and a reader's choice from it."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Literal

KM_A_MILE = 1.609344
System = Literal["us", "metric"]

# A unit as the source writes it: its metric name, and how many of those it makes.
METRIC = {
    "mi": ("km", KM_A_MILE),
    "miles": ("km", KM_A_MILE),
    "Milepost": ("Post", KM_A_MILE),
    "vehicle-miles": ("vehicle-km", KM_A_MILE),
    "mph": ("km/h", KM_A_MILE),
    "per mph²": ("per (km/h)²", KM_A_MILE**-2),
    "$/mi": ("$/km", 1 / KM_A_MILE),
    "min/mi": ("min/km", 1 / KM_A_MILE),
    "veh/mi": ("veh/km", 1 / KM_A_MILE),
    "veh/mi/lane": ("veh/km/lane", 1 / KM_A_MILE),
    "veh/mi per h": ("veh/km per h", 1 / KM_A_MILE),
    "$ per veh/mi": ("$ per veh/km", KM_A_MILE),
    "$/h per veh/mi": ("$/h per veh/km", KM_A_MILE),
}
# The paper's cost is never converted: the seeking gains multiply it, and the paper prints both.
SQUARED_ERROR = "(veh/mi)²"

# A symbol, and its name for one and for several. There is no exchange rate.
CURRENCIES = {
    "$": ("dollar", "dollars"),
    "€": ("euro", "euros"),
    "£": ("pound", "pounds"),
    "¥": ("yen", "yen"),
    "₹": ("rupee", "rupees"),
    "₩": ("won", "won"),
    "₪": ("shekel", "shekels"),
    "₺": ("lira", "lira"),
}


def is_convertible(unit: str) -> bool:
    """Some reader sees it under another name."""
    return unit in METRIC or "$" in unit


@dataclass(frozen=True)
class Units:
    system: System = "us"
    currency: str = "$"

    @property
    def is_metric(self) -> bool:
        return self.system == "metric"

    @property
    def is_native(self) -> bool:
        """There is nothing to convert."""
        return self.system == "us" and self.currency == "$"

    def name(self, unit: str) -> str:
        if unit in CURRENCIES["$"]:
            return CURRENCIES[self.currency][unit.endswith("s")]
        shown = METRIC[unit][0] if self.is_metric and unit in METRIC else unit
        return shown.replace("$", self.currency)

    def scale(self, unit: str) -> float:
        return METRIC[unit][1] if self.is_metric and unit in METRIC else 1.0


_reader: ContextVar[Units | None] = ContextVar("units", default=None)


def reader() -> Units:
    """Those of whoever the text is being written for. A new thread starts in miles and dollars."""
    return _reader.get() or Units()


@contextmanager
def writing_in(units: Units) -> Iterator[None]:
    token = _reader.set(units)
    try:
        yield
    finally:
        _reader.reset(token)
