"""Robust regression with a proof, as a scikit-learn estimator."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._expr import Expr
from ._model import Model
from ._numbers import Floats, Number

try:
    from sklearn.base import BaseEstimator, RegressorMixin
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.utils.validation import check_is_fitted, validate_data
except ImportError as error:
    raise ImportError(
        'ConsensusRegressor needs scikit-learn 1.6 or later: pip install "maxncsp[sklearn]"'
    ) from error


class ConsensusRegressor(RegressorMixin, BaseEstimator):  # type: ignore[misc]
    """Finds the parameters that fit the most samples within a tolerance, and proves that none fit more.

    Args:
        function: `function(X, *parameters)` predicts from a matrix with a row for each sample. It is called
            with numbers and with expressions, so it may use arithmetic and NumPy's functions, but no `if`.
        bounds: `(low, high)` for each parameter, as a list, or as a dict by name.
        tolerance: The largest absolute residual of an inlier.
        slack: Widens `ranges_` to the parameters that fit this many samples fewer than the best.
        time_limit: In seconds. A fit that is not proved by then gives a `ConvergenceWarning`.
        n_jobs: The number of threads; all cores by default.

    Attributes:
        params_: Parameters that fit the most samples.
        inlier_mask_: The samples that `params_` is proved to fit.
        ranges_: Of shape (parameters, 2). No parameters outside these fit as many samples.
        result_: The whole `Result`.
    """

    def __init__(
        self,
        function: Callable[..., Any],
        bounds: Sequence[tuple[Number, Number]] | Mapping[str, tuple[Number, Number]],
        tolerance: Number,
        *,
        slack: Number | None = None,
        time_limit: float | None = None,
        n_jobs: int | None = None,
    ) -> None:
        self.function = function
        self.bounds = bounds
        self.tolerance = tolerance
        self.slack = slack
        self.time_limit = time_limit
        self.n_jobs = n_jobs

    def fit(self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None = None) -> ConsensusRegressor:
        """Maximises the number of inliers, or their total weight."""
        samples, targets = validate_data(self, X, y, y_numeric=True, dtype=np.float64)
        if not np.all(np.asarray(self.tolerance) > 0):
            raise ValueError(f"tolerance must be above 0, not {self.tolerance!r}")
        named = (
            self.bounds
            if isinstance(self.bounds, Mapping)
            else {f"p{i}": b for i, b in enumerate(self.bounds)}
        )
        if not named or any(np.asarray(bound).shape != (2,) for bound in named.values()):
            raise ValueError("bounds must hold one pair (low, high) for each parameter")

        model = Model()
        parameters = [model.var(name, low, high) for name, (low, high) in named.items()]
        residuals = Expr(self.function(samples, *parameters)) - targets
        model.soft(
            abs(residuals) <= self.tolerance, 1 if sample_weight is None else sample_weight, name="sample"
        )
        threads = None if self.n_jobs is None or self.n_jobs < 0 else self.n_jobs
        result = model.solve(slack=self.slack, time_limit=self.time_limit, threads=threads)
        if result.point is None or result.hull is None or not result.lower:
            raise ValueError(
                "no parameters were found that fit a sample: widen the bounds, tolerance or time limit"
            )
        if result.lower != result.upper:
            message = (
                f"the fit scores {result.lower}, and it is not proved that none scores up to {result.upper}"
            )
            warnings.warn(message, ConvergenceWarning, stacklevel=2)

        self.result_ = result
        self.params_ = result.point
        self.inlier_mask_ = result.inliers
        self.ranges_ = result.hull
        self._predict(samples)
        return self

    def predict(self, X: ArrayLike) -> Floats:
        """`function` at `params_`, for each row."""
        check_is_fitted(self)
        return self._predict(validate_data(self, X, reset=False, dtype=np.float64))

    def _predict(self, samples: Floats) -> Floats:
        values = np.asarray(self.function(samples, *self.params_), dtype=float)
        if values.shape not in ((), (len(samples),), (len(samples), 1)):
            raise ValueError(f"function must give one value for each sample, not the shape {values.shape}")
        return np.broadcast_to(values.reshape(-1), len(samples)).copy()
