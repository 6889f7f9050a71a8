"""The difference between two runs of days, with margins that hold for many series at once.

Three things would otherwise make chance look like a change. Weekdays differ, so each has its own
level. One day resembles the last, so the errors are taken as a first-order autoregression, averaged
over the correlations that the days support. And one of many series will stray, so the margins are
widened until all of them hold together 95% of the time.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq
from scipy.special import ndtr, softmax, stdtr

from isc_core.arrays import Array
from isc_core.tasks.monitor.record import Dates

FALSE_ALARMS = 0.05
FEWEST_DAYS = 5  # in each range
_FEWEST_DEGREES_OF_FREEDOM = 3
_CORRELATIONS = np.linspace(-0.3, 0.8, 23)  # between one weekday and the next
_DRAWS = 5000
_NOTHING = 1e-9


@dataclass(frozen=True)
class Difference:
    """After less before, between like weekdays."""

    value: float
    margin: float

    @property
    def is_clear(self) -> bool:
        return abs(self.value) > self.margin + _NOTHING


@dataclass(frozen=True)
class _Fit:
    difference: float
    residuals: Array  # 0 on a day that was not measured
    degrees_of_freedom: int
    standard_errors: Array  # at each of the correlations
    weights: Array  # how well the days support each

    @property
    def varies(self) -> bool:
        return bool(np.abs(self.residuals).max() > _NOTHING)

    def margin(self, false_alarms: float) -> float:
        if not self.varies:
            return 0.0

        def excess(margin: float) -> float:
            tails = 2 * stdtr(self.degrees_of_freedom, -margin / self.standard_errors)
            return float(self.weights @ tails - false_alarms)

        return float(brentq(excess, 0, 1000 * self.standard_errors.max()))


def differences(
    series: Array, dates: Dates, is_after: NDArray[np.bool_]
) -> list[Difference | None]:
    """One for each column of `series`, whose rows are weekdays. None has too few days."""
    fits = [_fit(values, dates, is_after) for values in series.T]
    false_alarms = _false_alarms_of_each([fit.residuals for fit in fits if fit and fit.varies])
    return [Difference(fit.difference, fit.margin(false_alarms)) if fit else None for fit in fits]


def _fit(series: Array, dates: Dates, is_after: NDArray[np.bool_]) -> _Fit | None:
    is_known = np.isfinite(series)
    if min((is_known & is_after).sum(), (is_known & ~is_after).sum()) < FEWEST_DAYS:
        return None
    values = series[is_known]
    places = np.busday_count(dates[0], dates[is_known])
    weekdays = places % 5
    design = np.column_stack([is_after[is_known], weekdays[:, None] == np.unique(weekdays)])
    design = design.astype(float)
    freedom = len(values) - design.shape[1]
    if freedom < _FEWEST_DEGREES_OF_FREEDOM or np.linalg.matrix_rank(design) < design.shape[1]:
        return None
    solver = np.linalg.pinv(design)
    residuals = np.zeros(len(series))
    residuals[is_known] = values - design @ solver @ values

    variances, log_likelihoods = _autoregressions(values, design, np.diff(places))
    contrast = solver[0]
    spread = np.zeros(places[-1] + 1)
    spread[places] = contrast
    by_lag = np.correlate(spread, spread, "full")
    lags = np.abs(np.arange(-places[-1], places[-1] + 1))
    standard_errors = np.sqrt(variances * (_CORRELATIONS[:, None] ** lags @ by_lag))
    weights = softmax(log_likelihoods)
    return _Fit(float(contrast @ values), residuals, freedom, standard_errors, weights)


def _autoregressions(values: Array, design: Array, gaps: NDArray[np.int_]) -> tuple[Array, Array]:
    """A day's variance and the restricted log likelihood, at each of the correlations."""
    carried = np.pad(_CORRELATIONS[:, None] ** gaps, ((0, 0), (1, 0)))[..., None]
    fresh = np.sqrt(1 - carried**2)
    table = np.column_stack([design, values])
    whitened = (table - carried * np.roll(table, 1, axis=0)) / fresh
    diagonal = np.abs(np.diagonal(np.linalg.qr(whitened, "r"), axis1=1, axis2=2))
    freedom = len(values) - design.shape[1]
    variances = np.maximum(diagonal[:, -1], _NOTHING) ** 2 / freedom
    log_determinants = np.log(fresh).sum((1, 2)) + np.log(diagonal[:, :-1]).sum(1)
    return variances, -log_determinants - freedom / 2 * np.log(variances)


def _false_alarms_of_each(residuals: list[Array]) -> float:
    """The rate for one series at which any of these, correlated as they are, strays in 5%."""
    if len(residuals) < 2:
        return FALSE_ALARMS
    directions = np.array(residuals)
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    mixing = np.linalg.qr(directions.T, "r")
    draws = np.random.default_rng(0).standard_normal((_DRAWS, len(mixing)))
    furthest = np.abs(draws @ mixing).max(1)
    return float(2 * ndtr(-np.quantile(furthest, 1 - FALSE_ALARMS)))
