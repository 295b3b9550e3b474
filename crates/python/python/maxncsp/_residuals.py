"""Which samples of a regression are inliers."""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np

from ._expr import Condition, Expr
from ._numbers import Floats, Number

#: The bands double with each output.
_MOST_OUTPUTS_IN_BANDS = 4
#: Of the targets' size. No float fit is exact.
_LEAST_TOLERANCE = 1e-9


def are_inliers(predictions: Expr, targets: Floats, loss: Any, tolerance: Number) -> Condition:
    """For each sample, whether its loss, summed over the outputs, is within the tolerance."""
    rows = len(targets)
    # With numbers for its parameters, the function would give n by n values.
    shape = (rows, rows) if predictions._grid.origin.is_flattened else predictions.shape
    if targets.ndim == 1 and shape not in ((), (rows,), (rows, 1)):
        raise ValueError(f"function must give one value for each sample, not the shape {shape}")
    if targets.ndim == 2 and shape not in (targets.shape, targets.shape[1:]):
        raise ValueError(f"function must give the shape of y, {targets.shape}, not {shape}")
    if callable(loss):
        return Expr(loss(targets, predictions)) <= tolerance
    if loss not in ("absolute_error", "squared_error"):
        raise ValueError(f'loss must be "absolute_error", "squared_error" or a function, not {loss!r}')
    residuals = predictions - targets
    if targets.ndim == 1:
        return (residuals**2 if loss == "squared_error" else abs(residuals)) <= tolerance
    if loss == "squared_error":
        return (residuals**2).sum(axis=1) <= tolerance
    if targets.shape[1] > _MOST_OUTPUTS_IN_BANDS:
        return abs(residuals).sum(axis=1) <= tolerance
    # |a| + |b| is the greater of |a + b| and |a - b|, whose bands are linear where the sum has kinks.
    first, *others = residuals.T
    sums = [first]
    for other in others:
        sums = list(itertools.chain.from_iterable((each + other, each - other) for each in sums))
    return (abs(Expr(sums)) <= tolerance).all(axis=0)


def usual_tolerance(targets: Floats, weights: Any) -> float:
    """The median absolute deviation of the targets, as in `RANSACRegressor`. A weight repeats its sample."""
    counts = np.broadcast_to(np.asarray(weights, dtype=float).reshape(-1, 1), (len(targets), targets[0].size))
    deviation = _median(abs(targets - _median(targets, counts)), counts)
    return deviation or _LEAST_TOLERANCE * (float(abs(targets).max()) or 1)


def _median(values: Floats, weights: Floats) -> float:
    order = values.ravel().argsort()
    totals = weights.ravel()[order].cumsum()
    middle = [totals.searchsorted(totals[-1] / 2, side) for side in ("left", "right")]
    return float(values.ravel()[order[np.minimum(middle, len(order) - 1)]].mean())
