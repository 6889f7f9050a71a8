"""What a controller pays for being a plug-in."""

from benchmarks.timing import Figure, ratio, uncached
from isc_core.plugins import Record, SeekingController, Value, register, slider, unregister


class GiscCopy(SeekingController):
    k: float = slider("Gain", 0.05, 0.001, 10)

    @staticmethod
    def rates(p: Record, x: Record, seen: Record) -> Value:
        return -p.k * seen.gradient


def measure() -> list[Figure]:
    register(GiscCopy)
    try:
        copy = uncached("tour", {"controllers": [{"kind": "gisc_copy"}]})
        original = uncached("tour", {"controllers": [{"kind": "gisc"}]})
        return [ratio("A plug-in copy of GISC / GISC", copy, original, rounds=41, at_most=1.2)]
    finally:
        unregister("gisc_copy")
