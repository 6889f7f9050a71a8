"""A least-squares fit's uncertainty, for rows whose errors resemble their neighbours'."""

import numpy as np
from scipy.stats import t as student

from isc_core.arrays import Array

_STRETCHES = 40


def margins(jacobian: Array, residuals: Array, outputs: Array) -> Array:
    """The 95% margin of each of `outputs` (rows of weights on the parameters).

    A jackknife: how far the fit moves when each stretch of rows in turn is left out.
    """
    count, parameters = jacobian.shape
    stretches, sizes = min(_STRETCHES, count), np.linalg.norm(jacobian, axis=0)
    unbounded = np.full(len(outputs), np.inf)
    if not sizes.all() or count <= parameters:
        return unbounded
    parts = np.array_split(jacobian / sizes, stretches), np.array_split(residuals, stretches)
    scores = np.array([part.T @ errors for part, errors in zip(*parts, strict=True)])
    information = np.array([part.T @ part for part in parts[0]])
    without_each = information.sum(axis=0) - information
    if np.linalg.cond(without_each).max() > 1e12:
        return unbounded
    moves = np.linalg.solve(without_each, scores[..., np.newaxis])[..., 0] / sizes
    variance = ((moves @ outputs.T) ** 2).sum(axis=0) * (stretches - 1) / stretches
    return student.ppf(0.975, stretches - 1) * np.sqrt(variance)
