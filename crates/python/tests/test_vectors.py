import datetime
import pickle
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import special
from scipy.spatial.transform import Rotation

import maxncsp
from maxncsp import Expr

RANDOM = np.random.default_rng(0)
V, H, S = RANDOM.uniform(0.2, 1, 3), RANDOM.uniform(0.2, 1, (2, 3)), 0.7
A, POINTS, TIMES = RANDOM.normal(size=(3, 3)), RANDOM.normal(size=(7, 3)), RANDOM.normal(size=7)


def fixed():
    model = maxncsp.Model()
    return model, model.var("v", V, V, shape=3), model.var("H", H, H, shape=(2, 3)), model.var("s", S, S)


def assert_equal(model, found, expected):
    assert found.shape == np.shape(expected)
    model.soft((abs(found - expected) <= 1e-9).ravel())
    assert model.solve(optimum_only=True, threads=1).inliers.tolist() == [True] * np.size(expected)


FORMS = """
    P @ v + s - t; v @ P.T; (H @ P.T).T + H[:, 0]; P @ H.T @ H; A @ v + v; v @ v; H @ H.T; t @ (P * v)
    np.dot(P, v); np.dot(s, v); v.dot(A); np.outer(t, v); np.outer(v, v); P[:, None, :] @ H.T
    np.cross(P, v); np.cross(v, H); np.cross(P.T, (P * v).T, axis=0); np.cross(A[0], v)
    np.sum(P * v, axis=1); (P * v).sum(-1, keepdims=True); np.sum(P * v, axis=0); np.sum(H)
    np.sum(s * t, axis=0)
    np.sum(P * v, axis=(0, 1), keepdims=True); np.sum(A * np.outer(v, v)); np.trace(H @ H.T); sum(v)
    np.sum(s)
    np.mean(P - v, axis=1); H.mean(); np.prod(v); np.min(P - v, axis=1); H.max(axis=0)
    np.linalg.norm(P - v, axis=1); np.linalg.norm(v); np.linalg.norm(H); np.linalg.norm(A @ v - A[0])
    np.linalg.norm(P - v, 1, 1); np.linalg.norm(v, np.inf); np.linalg.norm(v, 3); np.linalg.norm(v[:1])
    (P - v) / np.linalg.norm(P - v, axis=1, keepdims=True); (P @ H.T)[:, :1] / (P @ H.T)[:, 1:]
    v[0] * t + v[-1]; v[1:]; v[[2, 0]]; H[1]; H.T[::-1]; (P - v)[-1]; (P - v)[t > 0]
    (s * t)[1:] - (s * t)[:-1]
    (P - v)[[0, -1], [1, 2]]; (P - v)[..., None]; (P - v).reshape(3, -1); H.ravel(); t[:, None] * v
    P - s * A[0]
    s * t[:, None] * A[0]; s * P; s * P.T + t; P[:1] * v + P; v[:1] * t; np.flip(P - v); np.exp(H) ** v
    np.stack([s * t, t, P @ v], axis=1); np.column_stack([P * v, np.ones(len(t))]); np.vstack([P * v, v])
    np.append(H, [1, 0, s]).reshape(3, 3); np.concatenate([v, [1]]); P * s - [s, 0, v[1]]; np.hstack([s, v])
    np.where(t > 0, s, P @ v); np.where(P > v, P, v); np.where(P @ v <= 0, 1, s); np.where(v >= 0.5, 0, v)
    np.where((s * t < 1) & ~(s * t < -0.2), t, s); np.where((s == 0.7) | (t > 0), t, 2)
    np.where(s != 0.7, t, 2)
    np.where([True, False, True], v, 2); np.clip(P * v, -v, [0.1, np.inf, 0.2])
    np.where((P > v).any(axis=1), s, t)
    np.where((P > v)[1:, 0], s, 0); np.where(np.all(P * v < 1, axis=0), v, 0); np.maximum(P, v)
    np.diff(v); np.diff(H, 2); np.diff(P * v, axis=0); np.polyval(v, t); np.polyval(v[:1], t); H.flatten()
    special.erf(P @ v); special.expit(P @ v); special.erfc(v); special.ndtr(v); special.logit(v)
"""


@pytest.mark.parametrize(
    "form", [form.strip() for line in FORMS.strip().splitlines() for form in line.split(";")]
)
@pytest.mark.parametrize("rows", [7, 3, 2])
def test_forms_mean_what_they_do_in_numpy(form, rows):
    """With as many rows as entries too, where an axis could be taken for the other."""
    model, *variables = fixed()
    data = {"np": np, "special": special, "A": A, "P": POINTS[:rows], "t": TIMES[:rows]}
    expected = eval(form, data | {"v": V, "H": H, "s": np.float64(S)})
    if (form, rows) == ("s * t[:, None] * A[0]", 3):
        with pytest.raises(ValueError, match="n rows or n by n"):
            eval(form, data | dict(zip("vHs", variables, strict=True))).ravel()
    else:
        assert_equal(model, eval(form, data | dict(zip("vHs", variables, strict=True))), expected)


@pytest.mark.parametrize("kind", [pd.DataFrame, pl.DataFrame, np.ndarray.tolist])
def test_frames_and_lists_are_matrices(kind):
    for use in (lambda P, v: P @ v, lambda P, v: P - v, lambda P, v: v * P, lambda P, v: np.cross(P, v)):
        model, v, *_ = fixed()
        assert_equal(model, use(kind(POINTS), v), use(POINTS, V))
    assert (pd.DataFrame(A) @ V).tolist() == pytest.approx(A @ V)


def test_rotations_agree_with_scipy():
    plane = Rotation.from_rotvec(np.outer(S * TIMES, [0, 0, 1])).as_matrix()[:, :2, :2]
    for turn, expected in [
        (lambda v, s: v, Rotation.from_rotvec(V).as_matrix()),
        (lambda v, s: [0, 0 * s, 0], np.eye(3)),
        (lambda v, s: TIMES[:, None] * v, Rotation.from_rotvec(np.outer(TIMES, V)).as_matrix()),
        (lambda v, s: s * TIMES[0], plane[0]),
        (lambda v, s: s * TIMES[:, None], plane),
    ]:
        model, v, _, s = fixed()
        assert_equal(model, maxncsp.rotation(turn(v, s)), expected)


def test_a_model_of_vectors_is_searched_as_its_twin_in_the_language(tmp_path):
    p = np.round(POINTS * 8) / 8
    q = np.round((p @ Rotation.from_rotvec([0.1, 0.2, 0.3]).as_matrix().T) * 64) / 64
    q[0] += 3
    np.savetxt(tmp_path / "pairs.csv", np.hstack([p, q]), "%.6f", ",", header="x,y,z,u,v,w", comments="")
    (tmp_path / "twin.ncsp").write_text(
        'var turn[3] in [-1, 1]\nsoft for m in "pairs.csv":\n'
        "    norm(rotation(turn) @ [m.x, m.y, m.z] - [m.u, m.v, m.w]) <= 0.125"
    )
    twin = maxncsp.load(tmp_path / "twin.ncsp").solve(optimum_only=True)
    for moved in (lambda turn: p @ turn.T, lambda turn: (turn @ p.T).T):
        model = maxncsp.Model()
        turn = maxncsp.rotation(model.var("turn", -1, 1, shape=3))
        model.soft(np.linalg.norm(moved(turn) - q, axis=1) <= 0.125)
        result = model.solve(optimum_only=True)
        assert model._native.statement_count() == 1
        assert (result.lower, result.nodes, result.variables) == (6, twin.nodes, twin.variables)
        assert result["turn"] == pytest.approx(twin["turn"])


def test_variables_and_results_go_by_name(tmp_path):
    model = pickle.loads(pickle.dumps(fixed()[0]))
    assert list(model.variables)[2:5] == ["v[3]", "H[1, 1]", "H[1, 2]"]
    assert_equal(model, model.variables["H"] @ model.variables["v"], H @ V)
    model.solve().save(tmp_path / "result.json")
    result = maxncsp.load_result(tmp_path / "result.json")
    assert (result["v"].tolist(), result["H"].tolist(), result["s"]) == (V.tolist(), H.tolist(), S)
    assert result["H[2, 1]"] == H[1, 0]
    with pytest.raises(KeyError, match="has v, H, s"):
        result["w"]
    model.hard(model.variables["s"] <= 0)
    with pytest.raises(ValueError, match="infeasible"):
        model.solve()["v"]


def test_each_entry_of_a_condition_is_a_constraint():
    model, v, matrix, _ = fixed()
    assert model.soft(v <= V + np.array([1, -1, 1]), [1, 2, 4], name="low", labels=["a", "b", "c"]) == slice(
        0, 3
    )
    model.soft(v[:2] >= 0)
    model.soft((v >= POINTS).all(axis=1), 0)
    model.hard(matrix >= 0)
    model.hard(POINTS * v <= 9)
    assert model.constraints[:5] == ["low[a]", "low[b]", "low[c]", "soft4[1]", "soft4[2]"]
    assert repr(model) == "<maxncsp.Model: 10 variables, 12 soft and 13 hard constraints>"
    assert model.solve().lower == 7
    model.hard(POINTS * v <= (POINTS * V).max() - 0.01)
    assert model.solve().status == "infeasible"


def test_arrays_of_objects_still_hold_expressions_whole():
    model, v, _, s = fixed()
    squares = np.sum(np.array([s - TIMES, v[0] - TIMES]) ** 2)
    assert_equal(model, squares, (S - TIMES) ** 2 + (V[0] - TIMES) ** 2)


def test_only_the_chosen_side_of_where_has_to_be_defined():
    model = maxncsp.Model()
    x = model.var("x", 2, 2) * np.array([-2, 2])
    model.soft(np.where(x > 0, np.sqrt(x), 2) == 2)
    model.soft(np.where([True, False], x > 0, x > 3))
    assert model.solve().inliers.tolist() == [True, True, False, True]


@pytest.mark.parametrize(
    ("mistake", "error", "words"),
    [
        (lambda m, v: v - TIMES, ValueError, r"\(3,\) and \(7,\)"),
        (lambda m, v: (POINTS - v) * TIMES, ValueError, r"column\[:, None\]"),
        (lambda m, v: POINTS.T @ v, ValueError, "7 entries meet 3"),
        (lambda m, v: v[0] @ v, ValueError, "multiplies with"),
        (lambda m, v: np.linalg.norm(POINTS - v), TypeError, "axis=1 for a value in each row"),
        (lambda m, v: np.sum(A * v), TypeError, "all 3 rows"),
        (lambda m, v: np.sum(v, axis=1), ValueError, "out of bounds"),
        (lambda m, v: np.sum(v > 0), TypeError, "np.where"),
        (lambda m, v: np.sum(v, where=True), TypeError, "where"),
        (lambda m, v: np.linalg.norm(np.outer(v, v), 2), TypeError, "Frobenius"),
        (lambda m, v: (v[0] * A[:, :1] + A[0]) * v, ValueError, "n rows or n by n"),
        (lambda m, v: m.soft(abs(POINTS - v) <= 1), ValueError, r"all\(axis=1\)"),
        (lambda m, v: m.soft(v <= 1, [1, 2]), ValueError, "2 and 3 rows"),
        (lambda m, v: m.soft(v <= 1, [1, 2, -1]), ValueError, "weight"),
        (lambda m, v: np.cross(v[:2], v[:2]), ValueError, "vectors of 3"),
        (lambda m, v: maxncsp.rotation(v[0] * TIMES), ValueError, r"angles\[:, None\]"),
        (lambda m, v: v[3], IndexError, "out of bounds"),
        (lambda m, v: v[3:], ValueError, "empty"),
        (lambda m, v: v[v > 0], TypeError, "np.where"),
        (lambda m, v: POINTS.dot(v), TypeError, "X @ w"),
        (lambda m, v: v - [v[0], v], ValueError, "unlike shape"),
        (lambda m, v: v[:2] * np.array([v[0] * TIMES, v[1] * TIMES]), TypeError, "np.stack"),
        (lambda m, v: np.where(POINTS > 1, np.nan, POINTS) @ v, ValueError, r"data\[:, \d\] is NaN at index"),
        (lambda m, v: v @ maxncsp.Model().var("w", shape=3), ValueError, "different models"),
        (lambda m, v: m.var("v", shape=(2, 2)), ValueError, "twice"),
        (lambda m, v: m.var("w", [0, 2], 1, shape=2), ValueError, "empty"),
        (lambda m, v: m.var("w", [0, 1], shape=3), ValueError, r"shape \(2,\)"),
        (lambda m, v: m.var("w", [0, 1]), TypeError, "shape="),
        (lambda m, v: m.var("w", shape=0), ValueError, "above 0"),
        (lambda m, v: m.var("w", shape=(10**6, 10**6)), ValueError, "1,000,000 entries"),
        (lambda m, v: v[0] - np.array(["2024-01-02", "NaT"], "M8[s]"), ValueError, "NaT at index 1"),
        (lambda m, v: v[0] - pd.NaT, ValueError, "NaT"),
        (lambda m, v: v[0] - np.timedelta64(1, "M"), TypeError, "no fixed number of days"),
        (lambda m, v: v[0] - [pd.Timestamp(0), pd.Timestamp(0, tz="UTC")], ValueError, "time zone"),
    ],
)
def test_mistakes_are_named_and_change_nothing(mistake, error, words):
    model = maxncsp.Model()
    with pytest.raises(error, match=words):
        mistake(model, model.var("v", shape=3))
    assert repr(model) == "<maxncsp.Model: 3 variables, 0 soft and 0 hard constraints>"


MOMENTS = np.array(["1969-12-31T16:00", "2024-01-02T06:00"], "M8[ns]")
DAYS = [Fraction(-1, 3), Fraction(4 * 19724 + 1, 4)]
SPANS = MOMENTS - np.datetime64(0, "s")


@pytest.mark.parametrize(
    "times",
    [
        MOMENTS,
        MOMENTS.astype("M8[h]"),
        MOMENTS.astype("M8[10m]"),
        list(MOMENTS),
        MOMENTS.astype("M8[us]").tolist(),
        pd.DatetimeIndex(MOMENTS),
        list(pd.Series(MOMENTS)),
        pd.Series(MOMENTS)
        .dt.tz_localize("UTC")
        .dt.tz_convert(datetime.timezone(datetime.timedelta(hours=2))),
        pl.Series(MOMENTS),
        SPANS,
        SPANS.astype("m8[us]").tolist(),
        pd.Series(SPANS),
        pl.Series(SPANS),
    ],
)
def test_times_are_exact_days(times):
    model = maxncsp.Model()
    x = model.var("x", 0, 0)
    model.soft(times - x == DAYS)
    model.soft(x + next(iter(times)) == DAYS[0])
    assert model.solve(optimum_only=True).lower == 3


def test_a_nanosecond_is_not_rounded_away():
    model = maxncsp.Model()
    later = model.var("x", 0, 0) + (MOMENTS + np.timedelta64(1, "ns"))
    model.soft(later == [day + Fraction(1, 86_400 * 10**9) for day in DAYS])
    assert model.solve(optimum_only=True).lower == 2


def test_dates_are_bounds_and_columns_of_frames():
    model = maxncsp.Model()
    day = model.var("day", datetime.date(2024, 1, 1), np.datetime64("2024-02"))
    dates = [datetime.date(2024, 1, number) for number in (2, 3, 30)]
    for frame in (pd.DataFrame({"on": pd.to_datetime(dates), "n": 1}), pl.DataFrame({"on": dates, "n": 1})):
        model.soft(abs(day - Expr(frame)[:, 0]) <= np.timedelta64(18, "h"))
    assert model.solve().hull[0] == pytest.approx([19724.25, 19724.75], abs=0.05)
