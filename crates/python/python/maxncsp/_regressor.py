"""Robust regression with a proof, as a scikit-learn estimator."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ._expr import Expr
from ._float_mode import in_default_mode
from ._model import Model
from ._numbers import Floats, Number, column
from ._parameters import Parameters, read_parameters
from ._result import Result
from ._samples import Samples

if TYPE_CHECKING:
    from scipy.optimize import Bounds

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
            After a fit to a data frame, `X["name"]` is a column.
        bounds: `(low, high)` for each parameter, as a list or as a dict by the function's names for them;
            or a `scipy.optimize.Bounds`. A fit that touches one gives a `ConvergenceWarning`.
        tolerance: The largest absolute residual of an inlier.
        slack: Widens `ranges_` to the parameters that fit this many samples fewer than the best.
        time_limit: In seconds. A fit that is not proved by then gives a `ConvergenceWarning`.
        n_jobs: The number of threads; all cores by default.

    Attributes:
        params_: Parameters that fit the most samples, in the function's order.
        inlier_mask_: The samples that `params_` is proved to fit.
        ranges_: Of shape (parameters, 2). No parameters outside these fit as many samples.
        result_: The whole `Result`.
    """

    def __init__(
        self,
        function: Callable[..., Any],
        bounds: Sequence[tuple[Number, Number]] | Mapping[str, tuple[Number, Number]] | Bounds,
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

    @in_default_mode
    def fit(self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None = None) -> ConsensusRegressor:
        """Maximises the number of inliers, or their total weight."""
        samples, targets = validate_data(self, X, y, y_numeric=True, dtype=np.float64)
        if sample_weight is not None and not np.isscalar(sample_weight):
            sample_weight = _weights(sample_weight, len(targets))
        if not np.all(np.asarray(self.tolerance) > 0):
            raise ValueError(f"tolerance must be above 0, not {self.tolerance!r}")
        parameters = read_parameters(self.function, self.bounds)

        model = Model()
        variables = [model.var(name, low, high) for name, (low, high) in parameters.bounds.items()]
        residuals = Expr(parameters.call(self.function, self._named(samples), variables)) - targets
        model.soft(
            abs(residuals) <= self.tolerance, 1 if sample_weight is None else sample_weight, name="sample"
        )
        threads = None if self.n_jobs is None or self.n_jobs < 0 else self.n_jobs
        result = model.solve(slack=self.slack, time_limit=self.time_limit, threads=threads)
        if result.point is None or result.hull is None or not result.lower:
            raise ValueError(
                "no parameters were found that fit a sample: widen the bounds, tolerance or time limit"
            )

        self._parameters = parameters
        self.result_ = result
        self.params_ = result.point
        self.inlier_mask_ = result.inliers
        self.ranges_ = result.hull
        self._predict(samples)
        for doubt in _doubts(result, parameters):
            warnings.warn(doubt, ConvergenceWarning, stacklevel=3)
        return self

    @in_default_mode
    def predict(self, X: ArrayLike) -> Floats:
        """`function` at `params_`, for each row."""
        check_is_fitted(self)
        return self._predict(validate_data(self, X, reset=False, dtype=np.float64))

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        # How well it can fit a given set of data depends on the user's function.
        tags.regressor_tags.poor_score = True
        return tags

    def _named(self, samples: Floats) -> Samples:
        return Samples.of(samples, getattr(self, "feature_names_in_", ()))

    def _predict(self, samples: Floats) -> Floats:
        # An estimator pickled by the first release passes everything by position.
        call = self._parameters.call if hasattr(self, "_parameters") else lambda f, X, values: f(X, *values)
        values = np.asarray(call(self.function, self._named(samples), list(self.params_)), dtype=float)
        if values.shape not in ((), (len(samples),), (len(samples), 1)):
            raise ValueError(f"function must give one value for each sample, not the shape {values.shape}")
        return np.broadcast_to(values.reshape(-1), len(samples)).copy()


def _weights(given: ArrayLike, samples: int) -> ArrayLike:
    weights = column(given, "sample_weight")
    if len(weights) != samples:
        raise ValueError(f"sample_weight has {len(weights)} entries for {samples} samples")
    if not weights.any():
        raise ValueError("sample_weight is zero for every sample")
    return weights


def _doubts(result: Result, parameters: Parameters) -> Iterator[str]:
    """Why the fit may not be the one that the user wants."""
    if result.lower != result.upper:
        yield f"the fit scores {result.lower}, and it is not proved that none scores up to {result.upper}"
    elif result.status != "optimal":
        yield "the fit is the best, but the search was stopped early, so ranges_ may be much too wide"
    touched = [
        f"the {side} bound {bound} of {name!r}"
        for axis, (name, (low, high)) in enumerate(parameters.bounds.items())
        for side, bound, is_reached in (
            ("lower", low, any(float(region.hull[axis, 0]) <= low for region in result.regions)),
            ("upper", high, any(float(region.hull[axis, 1]) >= high for region in result.regions)),
        )
        if is_reached and low < high and math.isfinite(bound)
    ]
    if touched:
        yield f"the fit touches {' and '.join(touched)}, and a better one may lie beyond: widen the bounds"
