"""Robust regression with a proof, as a scikit-learn estimator."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ._expr import Expr
from ._float_mode import in_default_mode
from ._model import Model
from ._numbers import Floats, Number, column
from ._parameters import Linear, Parameters, read_parameters
from ._residuals import are_inliers, usual_tolerance
from ._result import Result
from ._samples import Column, Samples, with_times_as_days

if TYPE_CHECKING:
    from scipy.optimize import Bounds

try:
    from sklearn.base import BaseEstimator, RegressorMixin
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.linear_model import LinearRegression
    from sklearn.utils.validation import check_is_fitted, check_random_state, validate_data
except ImportError as error:
    raise ImportError(
        'ConsensusRegressor needs scikit-learn 1.6 or later: pip install "maxncsp[sklearn]"'
    ) from error

#: Seconds for a linear model. A proof in ten features may never end, where RANSAC's users expect an answer.
_LINEAR_TIME_LIMIT = 5.0


class ConsensusRegressor(RegressorMixin, BaseEstimator):  # type: ignore[misc]
    """Finds the parameters that fit the most samples within a tolerance, and proves that none fit more.

    With no arguments it fits a linear model, in the place of `RANSACRegressor`.

    Args:
        function: `function(X, *parameters)` predicts from a matrix with a row for each sample. It is called
            with numbers and with expressions, so it may use arithmetic and NumPy's functions, but no `if`.
            After a fit to a data frame, `X["name"]` is a column. None is a linear model.
        bounds: `(low, high)` for each parameter, as a list or as a dict by the function's names for them;
            or a `scipy.optimize.Bounds`. A fit that touches one gives a `ConvergenceWarning`.
        tolerance: The largest loss of an inlier; by default the median absolute deviation of `y`.
        slack: Widens `ranges_` to the parameters that fit this many samples fewer than the best.
        time_limit: In seconds; by default 5 for a linear model, and none for a function. A fit that is not
            proved by then gives a `ConvergenceWarning`.
        n_jobs: The number of threads; all cores by default.
        residual_threshold: `RANSACRegressor`'s name for `tolerance`.
        loss: "absolute_error" or "squared_error", summed over the outputs; or `loss(y, predictions)`.
        fit_intercept: Whether a linear model has an intercept.
        random_state: Seeds the search. None is 0, so that fits repeat.

    Attributes:
        params_: Parameters that fit the most samples, in the function's order.
        inlier_mask_: The samples that `params_` is proved to fit.
        result_: The `Result`. That of a linear model with neither bounds nor slack has no paving.
        tolerance_: The tolerance that was used.
        n_trials_: The boxes of parameters examined.
        coef_, intercept_: Of a linear model, `params_` in the shapes of `LinearRegression`.
        estimator_: Of a linear model, the `LinearRegression` of the inliers. Nothing is proved of it, but
            `params_` is its fit wherever that keeps them all.
    """

    # An estimator pickled by an earlier release lacks these.
    residual_threshold: Number | None = None
    loss: str | Callable[..., Any] = "absolute_error"
    fit_intercept = True
    random_state: Any = None
    _undetermined: Sequence[int] = ()

    def __init__(
        self,
        function: Callable[..., Any] | None = None,
        bounds: Sequence[tuple[Number, Number]] | Mapping[str, tuple[Number, Number]] | Bounds | None = None,
        tolerance: Number | None = None,
        *,
        slack: Number | None = None,
        time_limit: float | None = None,
        n_jobs: int | None = None,
        residual_threshold: Number | None = None,
        loss: str | Callable[..., Any] = "absolute_error",
        fit_intercept: bool = True,
        random_state: Any = None,
    ) -> None:
        self.function = function
        self.bounds = bounds
        self.tolerance = tolerance
        self.slack = slack
        self.time_limit = time_limit
        self.n_jobs = n_jobs
        self.residual_threshold = residual_threshold
        self.loss = loss
        self.fit_intercept = fit_intercept
        self.random_state = random_state

    @in_default_mode
    def fit(self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None = None) -> ConsensusRegressor:
        """Maximises the number of inliers, or their total weight."""
        has_outputs = self.function is None or np.asarray(y).shape[1:] > (1,)
        samples, targets = self._validated(
            X, y=with_times_as_days(y), y_numeric=True, multi_output=has_outputs
        )
        weights = _weights(sample_weight, len(targets))
        tolerance = self._tolerance(targets, weights)
        if self.function is None:
            linear = Linear(targets.shape[1:], samples.shape[1], self.fit_intercept)
            function: Callable[..., Any] = linear
            parameters = linear.parameters(self.bounds)
        else:
            function, parameters = self.function, read_parameters(self.function, self.bounds)

        named_targets = Column.of(targets, getattr(y, "name", None))

        def model_within(bounds: Iterable[tuple[Number, Number]]) -> Model:
            model = Model()
            variables = [model.var(name, *pair) for name, pair in zip(parameters.bounds, bounds, strict=True)]
            predictions = Expr(parameters.call(function, self._named(samples), variables))
            model.soft(are_inliers(predictions, named_targets, self.loss, tolerance), weights, name="sample")
            return model

        # A paving can take much longer than the proof. `fit` needs it only to see if a bound is touched.
        is_plain = self.function is None and self.bounds is None and self.slack is None
        # A column of ones, as `PolynomialFeatures` makes, would give a whole line of best fits to search.
        redundant = linear.redundant(samples) if self.function is None and self.bounds is None else []
        searched = [
            (0, 0) if axis in redundant else pair for axis, pair in enumerate(parameters.bounds.values())
        ]
        model = model_within(searched)
        result = self._solve(model, optimum_only=is_plain)
        if result.point is None or not result.lower:
            raise ValueError(
                "no parameters were found that fit a sample: widen the bounds, tolerance or time limit"
            )

        self._parameters, self._outputs = parameters, targets.shape[1:]
        self.result_ = result
        self.params_ = result.point
        self.inlier_mask_ = result.inliers
        self.__dict__.pop("ranges_", None)
        self._unpaved = model if is_plain else None
        self._undetermined = linear.undetermined(samples) if redundant else []
        self.tolerance_ = tolerance
        self.n_trials_ = result.nodes
        # Where RANSAC skips samples, a proof skips nothing.
        self.n_skips_no_inliers_ = self.n_skips_invalid_data_ = self.n_skips_invalid_model_ = 0
        if self.function is None:
            refit = self._refit(samples, targets, weights)
            pairs = zip(refit.tolist(), parameters.bounds.values(), strict=True)
            is_allowed = all(low <= value <= high for value, (low, high) in pairs)
            if is_allowed and _keeps(model_within(zip(refit, refit, strict=True)), result):
                self.params_ = refit
            self.coef_, self.intercept_ = linear.split(self.params_)
        self._predict(samples)
        for doubt in _doubts(result, parameters):
            warnings.warn(doubt, ConvergenceWarning, stacklevel=3)
        return self

    @cached_property
    def ranges_(self) -> Floats | None:
        """Of shape (parameters, 2). No parameters outside these fit as many samples.

        For a linear model with neither bounds nor slack, the first use searches again, under the time limit.
        """
        check_is_fitted(self)
        result = self.result_ if self._unpaved is None else self._solve(self._unpaved, optimum_only=False)
        if result.hull is None:
            return None
        ranges = result.hull.copy()
        ranges[list(self._undetermined)] = -math.inf, math.inf
        return ranges

    @in_default_mode
    def predict(self, X: ArrayLike) -> Floats:
        """The model at `params_`, for each row."""
        check_is_fitted(self)
        return self._predict(self._validated(X, reset=False))

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        # How well it can fit a given set of data depends on the user's function.
        tags.regressor_tags.poor_score = self.function is not None
        tags.target_tags.multi_output = tags.input_tags.sparse = self.function is None
        return tags

    def _validated(self, X: ArrayLike, **options: Any) -> Any:
        """The samples as a dense matrix, and the targets if `options` has them."""
        sparse = "csr" if self.function is None else False
        checked = validate_data(
            self, with_times_as_days(X), dtype=np.float64, accept_sparse=sparse, **options
        )
        return tuple(map(_dense, checked)) if "y" in options else _dense(checked)

    def _tolerance(self, targets: Floats, weights: ArrayLike) -> Number:
        if self.tolerance is not None and self.residual_threshold is not None:
            raise ValueError("tolerance and residual_threshold are two names for one number: pass one")
        given = self.residual_threshold if self.tolerance is None else self.tolerance
        if given is None:
            return usual_tolerance(targets.astype(float), weights)
        if not np.all(np.asarray(given) > 0):
            raise ValueError(f"tolerance must be above 0, not {given!r}")
        return given

    def _solve(self, model: Model, optimum_only: bool) -> Result:
        seed = self.random_state or 0
        usual_limit = _LINEAR_TIME_LIMIT if self.function is None else None
        return model.solve(
            slack=self.slack,
            optimum_only=optimum_only,
            time_limit=usual_limit if self.time_limit is None else self.time_limit,
            threads=None if self.n_jobs is None or self.n_jobs < 0 else self.n_jobs,
            seed=seed if isinstance(seed, int) else check_random_state(seed).randint(2**31 - 1),
        )

    def _refit(self, samples: Floats, targets: Floats, weights: ArrayLike) -> Floats:
        """Sets `estimator_`, and gives its parameters."""
        kept = self.inlier_mask_
        self.estimator_ = LinearRegression(fit_intercept=self.fit_intercept)
        self.estimator_.fit(
            samples[kept], targets[kept], np.broadcast_to(weights, len(kept))[kept].astype(float)
        )
        return np.append(self.estimator_.coef_, self.estimator_.intercept_ if self.fit_intercept else [])

    def _named(self, samples: Floats) -> Samples:
        return Samples.of(samples, getattr(self, "feature_names_in_", ()))

    def _predict(self, samples: Floats) -> Floats:
        if self.function is None:
            return np.asarray(samples @ self.coef_.T + self.intercept_)
        # An estimator pickled by the first release passes everything by position.
        call = self._parameters.call if hasattr(self, "_parameters") else lambda f, X, values: f(X, *values)
        values = np.asarray(call(self.function, self._named(samples), list(self.params_)), dtype=float)
        if outputs := getattr(self, "_outputs", ()):
            return np.broadcast_to(values, (len(samples), *outputs)).copy()
        if values.shape not in ((), (len(samples),), (len(samples), 1)):
            raise ValueError(f"function must give one value for each sample, not the shape {values.shape}")
        return np.broadcast_to(values.reshape(-1), len(samples)).copy()


def _dense(matrix: Any) -> Any:
    return matrix.toarray() if hasattr(matrix, "toarray") else matrix


def _keeps(point: Model, best: Result) -> bool:
    """Whether the best point's inliers are proved in a model whose variables are fixed."""
    return bool(point.solve(optimum_only=True, threads=1).inliers[best.inliers].all())


def _weights(given: ArrayLike | None, samples: int) -> ArrayLike:
    if given is None or np.isscalar(given):
        return 1 if given is None else given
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
