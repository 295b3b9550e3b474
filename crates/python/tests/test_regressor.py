import itertools
import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy.optimize import Bounds
from sklearn.base import clone
from sklearn.datasets import make_regression
from sklearn.exceptions import ConvergenceWarning, NotFittedError
from sklearn.linear_model import RANSACRegressor
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_estimator

import maxncsp
from maxncsp import ConsensusRegressor


def line(X, slope, intercept):
    return slope * X[:, 0] + intercept


def regressor(**options):
    return ConsensusRegressor(line, [(-20, 20), (-20, 20)], 0.1, **options)


def samples(seed=0):
    """A line through every third sample, and noise elsewhere."""
    random = np.random.default_rng(seed)
    x = random.uniform(0, 5, 30)
    y = np.where(
        np.arange(30) % 3 == 0, 2 * x + 1 + random.uniform(-0.05, 0.05, 30), random.uniform(-5, 15, 30)
    )
    return x[:, None], y


@pytest.mark.parametrize("seed", range(3))
def test_it_finds_as_many_inliers_as_any_line(seed):
    X, y = samples(seed)
    fitted = regressor().fit(X, y)
    # Some best line touches the tolerance of two samples.
    edges = [(x, value + side) for x, value in zip(X[:, 0], y, strict=True) for side in (-0.1, 0.1)]
    pairs = [(a, b) for a, b in itertools.combinations(edges, 2) if a[0] != b[0]]
    lines = [(b[1] - a[1]) / (b[0] - a[0]) * (X[:, 0] - a[0]) + a[1] for a, b in pairs]
    assert fitted.inlier_mask_.sum() == max((abs(each - y) <= 0.1 + 1e-9).sum() for each in lines)
    assert np.array_equal(fitted.inlier_mask_, abs(fitted.predict(X) - y) <= 0.1)
    low, high = fitted.ranges_.T
    assert (low <= fitted.params_).all()
    assert (fitted.params_ <= high).all()
    assert fitted.params_ == pytest.approx([2, 1], abs=0.3)
    assert (np.diff(regressor(slack=2).fit(X, y).ranges_) > np.diff(fitted.ranges_)).all()


def test_curves_frames_names_and_weights():
    frame = pd.DataFrame({"t": np.linspace(0, 3, 12)})
    y = np.where(frame.index < 4, 0.0, 5 * np.exp(-0.7 * frame.t))
    decay = ConsensusRegressor(lambda X, a, k: a * np.exp(-k * X), {"a": (0, 10), "k": (0, 2)}, 0.01)
    assert decay.fit(frame, y).params_ == pytest.approx([5, 0.7], abs=0.2)
    assert (decay.result_.variables, decay.predict(frame).shape) == (["a", "k"], (12,))
    with pytest.warns(ConvergenceWarning, match="lower bound 0 of 'a'"):
        decay.fit(frame, y, sample_weight=np.where(frame.index < 4, 10, 1))
    assert decay.inlier_mask_.sum() == 4


def test_it_works_with_the_rest_of_scikit_learn():
    X, y = samples()
    pipeline = make_pipeline(StandardScaler(), regressor()).fit(X, y)
    assert pipeline.score(X[::3], y[::3]) > 0.99
    assert np.array_equal(pickle.loads(pickle.dumps(pipeline)).predict(X), pipeline.predict(X))
    search = GridSearchCV(regressor(n_jobs=-1), {"tolerance": [0.1, 0.2]}, cv=2, error_score="raise").fit(
        X, y
    )
    with pytest.raises(NotFittedError):
        clone(search.best_estimator_).predict(X)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"tolerance": 0}, "tolerance"),
        ({"bounds": (0, 1)}, "one pair"),
        ({"bounds": ([0, 0, 0], [1, 1, 1])}, "scipy.optimize.Bounds"),
        ({"bounds": ([0, -5], [10, 5])}, "scipy.optimize.Bounds"),
        ({"bounds": [(0, 1), (100, 101)]}, "widen"),
        ({"function": lambda X, a, b: a * X + b * X[:, 0]}, "one value for each sample"),
    ],
)
def test_mistakes_are_named(change, words):
    with pytest.raises(ValueError, match=words):
        regressor().set_params(**change).fit(*samples())


@pytest.mark.filterwarnings("ignore:the fit touches")
def test_an_unproved_fit_warns():
    touching = ConsensusRegressor(lambda X, a: a * a, [(0, 2)], 1)
    with pytest.warns(ConvergenceWarning, match="not proved"):
        touching.fit([[0], [0]], [1, 3])


def test_a_fit_that_is_stopped_after_its_proof_warns(monkeypatch):
    solve = maxncsp.Model.solve

    def stopped(model, **options):
        result = solve(model, **options)
        result.status = "stopped"
        return result

    monkeypatch.setattr(maxncsp.Model, "solve", stopped)
    with pytest.warns(ConvergenceWarning, match="stopped early"):
        regressor().fit(*samples())


def test_a_fit_that_touches_a_bound_warns():
    with pytest.warns(ConvergenceWarning, match="upper bound 2 of 'slope', and") as caught:
        regressor().set_params(bounds={"slope": (0, 2), "intercept": (-9, 9)}).fit(*samples())
    assert caught[0].filename == __file__


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("function", "bounds"),
    [
        (line, {"intercept": (0.5, 1.5), "slope": (1.6, 3)}),
        (line, {"m": (1.6, 3), "c": (0.5, 1.5)}),
        (line, {"slope": (1.6, 3), "intercept": (1, 1)}),
        (lambda X, a, /, power=1, *, b: a * X[:, 0] ** power + b, {"b": (0.5, 1.5), "a": (1.6, 3)}),
        (lambda X, *p: line(X, *p), [(-5, 5), (0, 10)]),
        (line, Bounds([1.6, 0.5], [3, 1.5])),
        (line, Bounds(0, 5)),
    ],
)
def test_bounds_reach_the_right_parameters(function, bounds):
    X, y = samples()
    fitted = ConsensusRegressor(function, bounds, 0.1).fit(X, y)
    assert fitted.params_ == pytest.approx([2, 1], abs=0.3)
    assert np.array_equal(fitted.inlier_mask_, abs(fitted.predict(X) - y) <= 0.1)


@pytest.mark.parametrize(
    ("bounds", "words"),
    [
        (([-5, 5], [0, 10]), "read as one pair"),
        (np.array([[-5, 5], [0, 10]]), "read as one pair"),
        ([(0, 3), (4, 4)], "read as one pair"),
        ({"intercept": (-5, 5), "c": (-5, 5)}, "'intercept' apply to 'slope'"),
    ],
)
@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
def test_bounds_that_may_be_misread_are_announced(bounds, words):
    with pytest.warns(UserWarning, match=words) as caught:
        regressor().set_params(bounds=bounds).fit(*samples())
    assert caught[0].filename == __file__


@pytest.mark.parametrize("kind", [pd.DataFrame, pl.DataFrame])
def test_columns_go_by_name_and_by_position(kind):
    X, y = samples()
    frame = kind({"other": y, "t": X[:, 0]})
    for column in (lambda X: X["t"], lambda X: X.t, lambda X: X[["t"]], lambda X: X[:, 1]):
        named = regressor().set_params(function=lambda X, a, b, column=column: a * column(X) + b)
        assert np.array_equal(named.fit(frame, y).predict(frame), regressor().fit(X, y).predict(X))
    with pytest.raises(KeyError, match="it has other, t"):
        named.set_params(function=lambda X, a, b: a * X["time"] + b).fit(frame, y)


def through_the_origin(X, slope):
    return slope * X.sum(axis=1)


@pytest.mark.filterwarnings("ignore")
def test_it_passes_the_checks_of_scikit_learn():
    check_estimator(ConsensusRegressor(through_the_origin, [(-100, 100)], 0.5))


@pytest.mark.filterwarnings("ignore")
def test_the_linear_model_passes_them_too():
    # At the usual tolerance, ten features of noise take the whole time limit.
    check_estimator(ConsensusRegressor(tolerance=1000))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "options", [{}, {"residual_threshold": 30}, {"loss": "squared_error", "residual_threshold": 900}]
)
def test_it_stands_in_for_ransac(options):
    X, y, slope = make_regression(200, 1, noise=5, bias=1000, coef=True, random_state=0)
    y[:20] -= 500
    ours, theirs = (
        kind(random_state=0, **options).fit(X, y) for kind in (ConsensusRegressor, RANSACRegressor)
    )
    assert {name for name in vars(theirs) if name.endswith("_")} <= set(vars(ours))
    assert ours.tolerance_ == options.get("residual_threshold", np.median(abs(y - np.median(y))))
    assert ours.inlier_mask_.tolist() == [False] * 20 + [True] * 180
    assert ours.coef_ == ours.estimator_.coef_ == pytest.approx([float(slope)], abs=1)
    assert ours.predict(X) == pytest.approx(theirs.predict(X), abs=1)
    assert (ours.ranges_[:, 0] < ours.params_).all()
    assert (ours.params_ < ours.ranges_[:, 1]).all()


def test_a_refit_that_loses_an_inlier_is_not_the_answer():
    fitted = ConsensusRegressor(tolerance=1, fit_intercept=False).fit(np.ones((5, 1)), [0, 0, 0, 0, 1.9])
    assert fitted.estimator_.coef_ == pytest.approx([0.38])
    assert 0.9 <= fitted.predict([[1]])[0] <= 1
    bounded = ConsensusRegressor(bounds=[(0.5, 9), (0, 0)], tolerance=1)
    with pytest.warns(ConvergenceWarning, match="lower bound 0.5"):
        assert bounded.fit(np.ones((3, 1)), np.zeros(3)).coef_[0] >= 0.5


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"loss": lambda y, predicted: np.linalg.norm(y - predicted, axis=1)},
        {"function": lambda X, a, b: X * np.stack([a, b])},
    ],
)
def test_a_sample_is_an_inlier_in_all_its_outputs_or_in_none(options):
    X = np.arange(1.0, 13)[:, None]
    Y = X * [2, -1]
    Y[:3] += [[9, 0], [0, 9], [0.07, -0.07]]
    fitted = ConsensusRegressor(tolerance=0.1, fit_intercept=False, **options).fit(X, Y)
    assert fitted.inlier_mask_.tolist() == [False, False, "loss" in options] + [True] * 9
    assert fitted.predict([[10]]) == pytest.approx(np.array([[20, -10]]), abs=0.1)


def test_dates_are_days_in_any_unit():
    dates = np.arange("2024-01-01", "2024-01-11", dtype="M8[D]")
    for kind in (pd.DataFrame, pl.DataFrame):
        fitted = ConsensusRegressor(tolerance=0.1).fit(
            kind({"on": dates.astype("M8[ns]")}), 2 * np.arange(10)
        )
        assert fitted.coef_ == pytest.approx([2])
        assert fitted.predict(kind({"on": dates[3:4]})) == pytest.approx([6])


def test_an_estimator_of_an_earlier_release_still_works():
    X, y = samples()
    fitted = regressor().fit(X, y)
    expected = fitted.predict(X)
    for name in ("residual_threshold", "loss", "fit_intercept", "random_state", "_outputs"):
        delattr(fitted, name)
    assert np.array_equal(pickle.loads(pickle.dumps(fitted)).predict(X), expected)
    assert np.array_equal(clone(fitted).fit(X, y).predict(X), expected)


@pytest.mark.parametrize(("constant", "is_shared"), [(1, True), (0, False)])
def test_a_constant_column_is_not_searched_and_has_no_range(constant, is_shared):
    x = np.arange(12.0)
    y = np.where(x % 4 == 0, 50, 2 * x + 1)
    fitted = ConsensusRegressor(tolerance=0.1).fit(np.c_[np.full(12, constant), x], y)
    assert (fitted.result_.status, fitted.result_.lower, fitted.result_.point[0]) == ("optimal", 9, 0)
    assert fitted.predict([[constant, 20]]) == pytest.approx(41)
    assert np.isinf(fitted.ranges_).all(axis=1).tolist() == [True, False, is_shared]
