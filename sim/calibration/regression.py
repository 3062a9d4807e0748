"""Bounded least squares on relative errors, robust to outliers, with a jackknife."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import lsq_linear

from scenarios.arrays import Floats, Ints
from scenarios.trip_log import TripLog
from sim.calibration.fitted import jackknife_half_width

_ROUNDS = 8
_HUBER = 1.345  # the usual point, in standard deviations, from which an error counts linearly
_OUTLIER_SIGMAS = 4.5
_OUTLIER_SHARE = 0.25  # however exact the rest are, a trip this close is no outlier
_LEAST_NOISE = 0.02  # no log is truly exact, and terms that differ by less cannot be told apart
_RIDGE = 1e-10


@dataclass(frozen=True, eq=False)
class Regression:
    """`kwh ≈ held_kwh + features @ values`."""

    values: Floats
    half_widths: Floats  # of 95% intervals
    covariance: Floats  # were the errors independent
    kept: NDArray[np.bool_]  # the trips that are no outliers
    errors: Floats  # of each trip, as a share of its size
    unseen_kwh: Floats  # each trip as predicted by a fit that left its block out

    @property
    def deviations(self) -> Floats:
        return np.sqrt(np.abs(np.diag(self.covariance)))

    @property
    def correlation(self) -> Floats:
        return self.covariance / np.outer(self.deviations, self.deviations)


def regress(
    features: Floats, held_kwh: Floats, trips: TripLog, blocks: Ints, bounds: Floats, basis: Floats
) -> Regression:
    """Fit `values = basis @ x`, with x from zero to `bounds`, which can keep values in order.

    Weights come from the prediction, not from the measurement, which would bias the fit low.
    """
    kwh, km, features = trips.kwh, trips.km, features @ basis
    units = np.maximum(np.sqrt((features**2).mean(axis=0)), 1e-12)
    features, bounds, left_kwh = features / units, bounds * units, kwh - held_kwh
    usual_kwh = km * max(float(np.median(np.abs(kwh) / km)), 1e-9)
    size_kwh, weights = usual_kwh, np.ones(len(kwh))
    errors = (kwh - usual_kwh) / size_kwh
    for round_number in range(_ROUNDS):
        spread = max(1.4826 * float(np.median(np.abs(errors))), _LEAST_NOISE)
        kept = np.abs(errors) <= max(_OUTLIER_SIGMAS * spread, _OUTLIER_SHARE)
        if round_number < _ROUNDS / 2:
            weights = np.minimum(_HUBER * spread / np.maximum(np.abs(errors), 1e-12), 1)
        else:
            weights = kept.astype(float)
        rows = features * (np.sqrt(weights) / size_kwh)[:, None]
        target = left_kwh * np.sqrt(weights) / size_kwh
        values = _solve(rows.T @ rows, rows.T @ target, bounds)
        predicted_kwh = held_kwh + features @ values
        # Downhill a trip may use next to nothing, and is no more exact for that.
        size_kwh = np.maximum(predicted_kwh, usual_kwh / 3)
        errors = (kwh - predicted_kwh) / size_kwh

    gram, moment = rows.T @ rows, rows.T @ target
    unseen_kwh, free_values = predicted_kwh.copy(), []
    edges = np.flatnonzero(np.diff(blocks, prepend=-1, append=-1))
    for block in map(slice, edges[:-1], edges[1:]):
        others = gram - rows[block].T @ rows[block], moment - rows[block].T @ target[block]
        unseen_kwh[block] = held_kwh[block] + features[block] @ _solve(*others, bounds)
        # Without the bounds, or a value that rests on one would seem certain.
        free_values.append(np.linalg.solve(_ridged(others[0]), others[1]))
    freedom = max(kept.sum() - len(values), 1)
    variance = max(float((errors[kept] ** 2).sum() / freedom), _LEAST_NOISE**2)
    basis = basis / units
    return Regression(
        values=basis @ values,
        half_widths=jackknife_half_width(np.array(free_values) @ basis.T),
        covariance=variance * basis @ np.linalg.inv(_ridged(gram)) @ basis.T,
        kept=kept,
        errors=errors,
        unseen_kwh=unseen_kwh,
    )


def _ridged(gram: Floats) -> Floats:
    return gram + _RIDGE * (np.trace(gram) or 1.0) * np.eye(len(gram))


def _solve(gram: Floats, moment: Floats, bounds: Floats) -> Floats:
    lower = np.linalg.cholesky(_ridged(gram))
    found = lsq_linear(lower.T, np.linalg.solve(lower, moment), (0, bounds), method="bvls").x
    return np.clip(found, 0, bounds)
