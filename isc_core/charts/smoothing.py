"""Running means, for a line that is too noisy to follow."""

import numpy as np

from isc_core.arrays import Array

_ROUND_MINUTES = np.array([1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440, 2880, 10080])
_WINDOWS_ACROSS = 14  # few enough to calm a line, and enough to keep a rush hour's shape


def window_for(span: float) -> float | None:
    """A round number of hours that suits a chart of `span` hours; None if it is too brief."""
    fitting = _ROUND_MINUTES[60 * span / _WINDOWS_ACROSS + 1e-9 >= _ROUND_MINUTES]
    return float(fitting[-1]) / 60 if fitting.size else None


def running_mean(hours: Array, values: Array, window: float) -> Array:
    """Centred, and over less at either end. Where a run has stopped, it stays NaN."""
    known = np.isfinite(values)
    first = np.searchsorted(hours, hours - window / 2)
    last = np.searchsorted(hours, hours + window / 2, side="right")
    sums, counts = (
        np.append(0.0, np.cumsum(each, dtype=float)) for each in (np.where(known, values, 0), known)
    )
    means = (sums[last] - sums[first]) / np.maximum(counts[last] - counts[first], 1)
    return np.where(known, means, np.nan)
