import copy
import math
import operator
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pytest

import maxncsp


def holds_at(value, build):
    """For each row of a condition, whether it is proved at one point."""
    model = maxncsp.Model()
    model.soft(build(model.var("x", value, value)))
    return model.solve(optimum_only=True).inliers.tolist()


UNARY = """negative positive absolute fabs square sqrt reciprocal exp exp2 expm1 log log2 log10 log1p
    sin cos tan arcsin arccos arctan sinh cosh tanh arcsinh arccosh arctanh
    floor ceil sign radians deg2rad degrees rad2deg"""
BINARY = "add subtract multiply divide power float_power minimum maximum hypot arctan2"
OPERATORS = [operator.add, operator.sub, operator.mul, operator.truediv, operator.pow]
RELATIONS = [operator.lt, operator.le, operator.gt, operator.ge, operator.eq, operator.ne]


@pytest.mark.parametrize("name", UNARY.split())
def test_functions_agree_with_numpy(name):
    function = getattr(np, name)
    values = np.random.default_rng(1).uniform(-3, 3, 40)
    with np.errstate(invalid="ignore"):
        expected = function(values)
    proved = holds_at(1.0, lambda x: abs(function(x * values) - np.nan_to_num(expected)) <= 1e-9)
    assert proved == np.isfinite(expected).tolist()


def test_sinc_and_erf_hold_through_zero():
    values = np.array([-4.0, -0.3, 0.0, 1e-9, 2.5])
    assert all(holds_at(1.0, lambda x: abs(maxncsp.sinc(x * values) - np.sinc(values / np.pi)) <= 1e-12))
    expected = [math.erf(value) for value in values]
    assert all(holds_at(1.0, lambda x: abs(maxncsp.erf(x * values) - expected) <= 1e-12))


@pytest.mark.parametrize("function", [getattr(np, name) for name in BINARY.split()] + OPERATORS)
@pytest.mark.parametrize("kind", [np.array, pd.Series, pd.Index, pl.Series, np.ma.array, list])
def test_operations_agree_with_numpy_on_either_side(function, kind):
    values = np.random.default_rng(2).uniform(0.5, 3, 10)
    assert all(holds_at(1.25, lambda x: abs(function(x, kind(values)) - function(1.25, values)) <= 1e-9))
    assert all(holds_at(1.25, lambda x: abs(function(kind(values), x) - function(values, 1.25)) <= 1e-9))


@pytest.mark.parametrize("name", sorted(set(maxncsp.__all__) & set(dir(math)) - {"pi"}))
def test_the_packages_own_functions_agree_with_math(name):
    arguments = {"atan2": (0.3, -2), "hypot": (0.3, 2, 5)}.get(name, (0.3,))
    expected = getattr(math, name)(*arguments)
    assert holds_at(expected, lambda x: abs(getattr(maxncsp, name)(*arguments) - x) <= 1e-12) == [True]


def test_minimum_and_maximum_take_many_arguments():
    assert holds_at(2, lambda x: maxncsp.minimum(x, 3, [1, 4]) == [1, 2]) == [True, True]
    assert holds_at(2, lambda x: maxncsp.maximum(x, 3, [1, 4]) == [3, 4]) == [True, True]


@pytest.mark.parametrize("relation", RELATIONS)
@pytest.mark.parametrize("kind", [np.array, pd.Series, pl.Series])
def test_comparisons_agree_with_numpy_on_either_side(relation, kind):
    values = np.array([1, 2, 3])
    assert holds_at(2, lambda x: relation(x, kind(values))) == relation(2, values).tolist()
    assert holds_at(2, lambda x: relation(kind(values), x)) == relation(values, 2).tolist()


def test_conditions_join_with_each_other_and_with_masks():
    low, high, mask = np.array([0, 0, 3]), np.array([3, 1, 4]), np.array([False, True, True])
    assert holds_at(2, lambda x: x.between(low, high)) == [True, False, False]
    assert holds_at(2, lambda x: (x < low) | ~(x <= high)) == [False, True, True]
    assert holds_at(2, lambda x: mask & (x <= high)) == [False, False, True]
    assert holds_at(2, lambda x: pd.Series(mask) | (x < low)) == [False, True, True]
    assert holds_at(2, lambda x: np.clip(x, low, high) == np.array([2, 1, 3])) == [True] * 3
    assert holds_at(-1, lambda x: np.logical_not(np.sqrt(x) < 0)) == [False]


def test_polars_masks_join_and_polars_is_otherwise_unchanged():
    assert holds_at(2, lambda x: pl.Series([True, False]) & (x <= 3)) == [True, False]
    assert (pl.Series([3, 4]) - 1 <= np.sqrt(pl.Series([4.0, 4.0]))).to_list() == [True, False]


@pytest.mark.parametrize(
    "use",
    [
        lambda x: np.clip(x, a_min=0, a_max=2),
        lambda x: np.clip(a=x, a_min=None, a_max=2, out=None),
        lambda x: np.clip(x, min=0),
        lambda x: np.clip(x, max=2),
        lambda x: np.clip(x, 0, np.inf),
        lambda x: np.clip(x, -np.inf, np.inf),
        lambda x: np.clip(x, [-np.inf, 2, -np.inf], np.array([np.inf, np.inf, 2])),
        lambda x: np.clip(np.array([0.0, 5.0, 5.0]), x, 4),
        lambda x: np.array([0.0, 5.0, 5.0]).clip(x, 4),
        lambda x: np.minimum(np.inf, x),
        lambda x: np.maximum(x, np.array([0, -np.inf, -np.inf])),
        lambda x: np.add(x, 1, dtype=float),
    ],
)
def test_keywords_and_infinite_bounds_agree_with_numpy(use):
    values = np.array([-1.0, 1.0, 3.0])
    assert holds_at(1, lambda x: use(x * values) == use(values)) == [True] * 3


def test_between_takes_infinite_bounds():
    assert holds_at(2, lambda x: (x * [1, -1]).between(0, math.inf)) == [True, False]
    assert holds_at(2, lambda x: x.between(-math.inf, [1, math.inf])) == [False, True]
    assert holds_at(2, lambda x: np.sqrt(x * [1, -1]).between(-math.inf, math.inf)) == [True, False]


def test_a_float_is_its_binary_value_and_other_numbers_are_exact():
    assert holds_at(0.1, lambda x: x == 0.1) == [True]
    assert holds_at(0.1, lambda x: x * 10 == 1) == [False]
    assert holds_at(0.1, lambda x: x < np.float32(0.1)) == [True]
    assert holds_at(math.pi, lambda x: x >= maxncsp.pi) == [False]
    assert holds_at(0.1, lambda x: x <= Decimal("0.1")) == [False]
    assert holds_at(1 / 3, lambda x: x >= Fraction(1, 3)) == [False]
    for large in (2**53 + 1, np.array([2**53 + 1]), [2**53 + 1], np.array([2**53 + 1], dtype=np.longdouble)):
        if int(np.ravel(large)[0]) % 2:
            assert holds_at(2.0**53, lambda x, large=large: x >= large) == [False]


def test_a_model_keeps_its_own_copy_of_the_data():
    model, data = maxncsp.Model(), np.array([[1.0, 9.0], [5.0, 9.0]])
    model.soft(model.var("x", 2, 2) >= data[:, :1])
    data[:] = 0
    assert model.solve().inliers.tolist() == [True, False]


def test_a_long_sum_is_no_deeper_than_the_stack():
    model = maxncsp.Model()
    x = model.var("x", 1, 1)
    model.soft(sum(x for _ in range(20_000)) == 20_000)
    assert copy.deepcopy(model).solve(optimum_only=True).lower == 1


@pytest.mark.parametrize(
    ("mistake", "error", "words"),
    [
        (lambda m, x: x - np.array([1.0, np.nan]), ValueError, "NaN at index 1"),
        (lambda m, x: pd.Series([1, None], name="depth", dtype="Int64") - x, ValueError, "'depth' is NaN"),
        (lambda m, x: x - [1.0, None], TypeError, "index 1"),
        (lambda m, x: x - np.ma.masked_equal([1, 2], 2), ValueError, "masked"),
        (lambda m, x: np.ma.masked_equal([1, 2], 2) - x, ValueError, "masked entries"),
        (lambda m, x: np.ma.array([1, 2]) <= x, TypeError, "write `x >= column`"),
        (lambda m, x: pl.Series("depth", [1, None]) - x, ValueError, "'depth' is NaN"),
        (lambda m, x: np.clip(x, math.inf, None), ValueError, "infinite"),
        (lambda m, x: np.clip(x, 0, 1, out=np.ones(1)), TypeError, "cannot hold"),
        (lambda m, x: np.exp(x, where=[True]), TypeError, "`where=`"),
        (lambda m, x: x <= math.inf, ValueError, "infinite"),
        (lambda m, x: x <= 10**400, ValueError, "too large"),
        (lambda m, x: x * np.ones(3) <= np.ones(4), ValueError, "3 and 4 rows"),
        (lambda m, x: m.soft(x <= np.ones(3), np.ones(1)), ValueError, "1 and 3 rows"),
        (lambda m, x: m.soft(x <= np.ones(3), labels=["a", "b"]), ValueError, "2 and 3 rows"),
        (lambda m, x: m.soft(x <= 1, -1), ValueError, "weight"),
        (lambda m, x: m.soft(x <= 1, np.ones((3, 2))), ValueError, "one column at a time"),
        (lambda m, x: x + "1", TypeError, "not str"),
        (lambda m, x: x + np.array(["1"]), TypeError, "real numbers"),
        (lambda m, x: x + np.array([1j]), TypeError, "real numbers"),
        (lambda m, x: 0 <= x <= 1, TypeError, "chain"),
        (lambda m, x: 1 if x > 0 else 2, TypeError, "no truth value"),
        (lambda m, x: 1 if x else 2, TypeError, "no truth value"),
        (lambda m, x: max(x, 1), TypeError, "np.maximum"),
        (lambda m, x: x >= 0 & x <= 1, TypeError, "bind tighter"),
        (lambda m, x: math.exp(x), TypeError, "np.exp"),
        (lambda m, x: np.sum(x * np.ones(3)), TypeError, "`sum`"),
        (lambda m, x: np.cbrt(x), TypeError, "`cbrt`"),
        (lambda m, x: m.soft(True), TypeError, "type bool"),
        (lambda m, x: m.soft(x), TypeError, "type Expr"),
        (lambda m, x: x + maxncsp.Model().var("y"), ValueError, "different models"),
        (lambda m, x: m.hard(maxncsp.Model().var("x") <= 1), ValueError, "another model"),
        (lambda m, x: m.var("x"), ValueError, "twice"),
        (lambda m, x: m.var("y", 1, 0), ValueError, "empty"),
        (lambda m, x: m.var("y", math.nan), ValueError, "NaN"),
    ],
)
def test_mistakes_are_named_and_change_nothing(mistake, error, words):
    model = maxncsp.Model()
    with pytest.raises(error, match=words):
        mistake(model, model.var("x"))
    assert repr(model) == "<maxncsp.Model: 1 variables, 0 soft and 0 hard constraints>"
