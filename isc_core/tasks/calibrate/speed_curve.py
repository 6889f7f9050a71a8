"""Fits the model's speed–density curve: plain least squares of speed on density."""

from collections.abc import Mapping
from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
from scipy.optimize import least_squares

from isc_core.arrays import Array, Stored, plain
from isc_core.detectors.read.units import LANE_CEILING
from isc_core.findings import Finding
from isc_core.model.highways.base import speed
from isc_core.tasks.calibrate.uncertainty import margins

NAMES = ("v_free", "v_jam", "rho_critical", "rho_jam")
FEWEST_ROWS = 20
NEAR_A_JAM = 60.0  # veh/mi/lane
_FEWEST_JAMMED_ROWS = 10
_BINS = 400  # the fit runs on bin means, so its cost does not grow with the rows
_SHOWN = 800
_BOUNDS = {"v_free": (1, 200), "v_jam": (0.01, 200), "rho_critical": (0, 999), "rho_jam": (1, 1000)}
_VAGUE = 0.5  # a margin over this share of a parameter's scale leaves it undetermined
_FREE_SPEEDS = (30, 95)  # mph: what a freeway's can be
_LIGHT, _BUSY = 10, 20  # veh/mi/lane
_OVERSHOOT = 1.12  # the curve starts a little under v_free, so v_free may pass the speeds seen
_FREE_QUANTILE = 0.85  # the customary measure of a free speed


@dataclass(frozen=True)
class SpeedCurve:
    values: dict[str, float]
    margins: dict[str, float | None]  # 95%; None where the data set no bound
    rmse: float
    undetermined: tuple[str, ...]
    densest: float
    bins: Stored  # density, speed and count
    shown: Stored  # density and speed of some rows, for the picture
    band: Stored  # density, and the curve's 95% margin there
    remarks: tuple[Finding, ...] = ()

    @property
    def determined(self) -> dict[str, float]:
        return {name: self.values[name] for name in NAMES if name not in self.undetermined}

    def rmse_of(self, values: Mapping[str, float]) -> float:
        extra = (_misses(self.bins, values) ** 2 - _misses(self.bins, self.values) ** 2).sum()
        return float(np.sqrt(max(self.rmse**2 + extra / self.bins[2].sum(), 0)))


def free_speed(speeds: Array) -> float | None:
    """From speeds alone. None if they are too few, or no free speed."""
    speeds = speeds[~np.isnan(speeds)]
    if len(speeds) < FEWEST_ROWS:
        return None
    found = float(np.quantile(speeds, _FREE_QUANTILE))
    return found if _FREE_SPEEDS[0] <= found <= _FREE_SPEEDS[1] else None


def curve(density: Array, values: Mapping[str, float]) -> Array:
    return speed(density, SimpleNamespace(**values))


def _misses(bins: Array, values: Mapping[str, float]) -> Array:
    return np.sqrt(bins[2]) * (curve(bins[0], values) - bins[1])


def _fit(bins: Array, held: Mapping[str, float]) -> dict[str, float]:
    density, speeds, _ = bins
    free = [name for name in NAMES if name not in held]

    def values(point: Array) -> dict[str, float]:
        found = dict(zip(free, map(float, point), strict=True)) | dict(held)
        for low, high in (("rho_critical", "rho_jam"), ("v_jam", "v_free")):  # keep them in order
            if high in free:
                found[high] = max(found[high], found[low] + 0.1)
            elif low in free:
                found[low] = min(found[low], found[high] - 0.1)
        return {name: found[name] for name in NAMES}

    bounds, fits = np.array([_BOUNDS[name] for name in free], float).T, []
    for knee in density.max() * np.array([0.15, 0.4, 0.8]):
        guess = dict(zip(NAMES, (speeds.max(), speeds.min(), knee, 2.5 * knee), strict=True))
        start = np.clip([guess[name] for name in free], bounds[0] + 1e-3, bounds[1] - 1e-3)
        fit = least_squares(lambda x: _misses(bins, values(x)), start, bounds=bounds, max_nfev=200)
        fits.append(fit)
    return values(min(fits, key=lambda fit: fit.cost).x)


def _jacobian(density: Array, values: dict[str, float]) -> Array:
    nudged = [curve(density, values | {name: values[name] + 1e-5}) for name in NAMES]
    return (np.column_stack(nudged) - curve(density, values)[:, np.newaxis]) / 1e-5


def fit_speed_curve(density: Array, speeds: Array) -> SpeedCurve | None:
    """None if there are too few rows, or density or speed does not vary."""
    known = ~(np.isnan(density) | np.isnan(speeds))
    density, speeds = density[known], speeds[known]
    if len(density) < FEWEST_ROWS or np.ptp(density) < 1 or not np.ptp(speeds):
        return None
    places = (density / density.max() * _BINS).astype(int)
    counts, *sums = (np.bincount(places, weights) for weights in (None, density, speeds))
    filled = counts > 0
    bins = np.array([*(each[filled] / counts[filled] for each in sums), counts[filled]])
    values, remarks = _fit(bins, {}), []
    light = speeds[density < _LIGHT]
    seen_empty = len(light) >= max(0.01 * len(speeds), 3)
    top = float(light.mean() if seen_empty else speeds.max())
    slows = ((density >= _BUSY) & (speeds < 0.9 * top)).sum() >= _FEWEST_JAMMED_ROWS
    held = seen_empty and not (slows and 1 / _OVERSHOOT < values["v_free"] / top < _OVERSHOOT)
    if held:
        values = _fit(bins, {"v_free": float(np.clip(top, *_BOUNDS["v_free"]))})
        why = (
            "An unconstrained fit strays from the observed speeds"
            if slows
            else "The traffic never slows"
        )
        remarks.append(
            Finding(
                "calibration.free_speed_from_light_traffic",
                f"{why}, so v_free is the mean speed in light traffic.",
            )
        )
    residuals, along = speeds - curve(density, values), np.linspace(0, density.max(), 60)
    outputs = np.vstack([np.eye(len(NAMES)), _jacobian(along, values)])
    reach = margins(_jacobian(density, values), residuals, outputs)
    margin = dict(zip(NAMES, reach, strict=False))
    if held:
        margin["v_free"] = margins(np.ones((len(light), 1)), light - top, np.eye(1))[0]
    width = values["rho_jam"] - values["rho_critical"]
    scales = values | dict.fromkeys(("v_free", "v_jam"), values["v_free"] / 2)
    scales["rho_critical"] = max(values["rho_critical"], width / 2)
    vague = {name for name in NAMES if not margin[name] < _VAGUE * scales[name]}
    if ((density >= NEAR_A_JAM) & (speeds < 0.7 * top)).sum() < _FEWEST_JAMMED_ROWS:
        vague |= {"v_jam", "rho_jam"}
    if not slows:
        vague |= set(NAMES[1:])
    vague |= {
        name for name, (low, high) in _BOUNDS.items() if not low + 0.1 < values[name] < high - 0.1
    }
    if seen_empty:  # a nearly empty road shows v_free whatever the curve does
        vague -= {"v_free"}
    elif values["v_free"] > _OVERSHOOT * top:
        vague |= {"v_free", "rho_critical"}
    usual = along[along <= np.quantile(density, 0.99)]
    if (most := (usual * curve(usual, values)).max()) > LANE_CEILING:
        vague |= set(NAMES[1:])
        remarks.append(
            Finding(
                "calibration.impossible_flow",
                f"The fitted curve implies that one lane carries {most:,.0f} veh/h, which is "
                "impossible. Check the number of lanes and the units.",
                flow=most,
            )
        )
    if not _FREE_SPEEDS[0] <= values["v_free"] <= _FREE_SPEEDS[1]:
        vague |= set(NAMES)
        remarks.append(
            Finding(
                "calibration.unlikely_free_speed",
                f"A free-flow speed of {values['v_free']:.0f} mph is not plausible for a "
                "freeway. Check the unit of speed.",
                speed=values["v_free"],
            )
        )
    order = np.argsort(density, kind="stable")
    shown = order[np.unique(np.linspace(0, len(order) - 1, _SHOWN).astype(int))]
    return SpeedCurve(
        values,
        {name: plain(margin[name]) for name in NAMES},
        float(np.sqrt(np.mean(residuals**2))),
        tuple(name for name in NAMES if name in vague),
        float(density.max()),
        bins,
        np.array([density[shown], speeds[shown]], np.float32),
        np.array([along, reach[len(NAMES) :]]),
        tuple(remarks),
    )
