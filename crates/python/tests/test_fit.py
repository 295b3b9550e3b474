import json
import pickle
import re
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest

import maxncsp

# Six points of the circle of radius 5 round (1, 2), and two others.
RING = np.array([[6, 2], [0, 0], [-4, 2], [1, 7], [1, -3], [4, 6], [-3, 5], [9, 9]], dtype=float)
ON_RING = [True, False, True, True, True, True, True, False]
X, Y = RING.T


def circle(data, **options):
    return maxncsp.fit("circle", data, within=0.01, box_budget=200, **options)


@pytest.mark.parametrize(
    ("data", "columns"),
    [
        (RING, ()),
        (RING.astype(np.float32), ()),
        (RING.astype(int).tolist(), ()),
        (tuple(map(tuple, RING)), ()),
        (RING[:, None, :], ()),
        ((X, Y), ()),
        (np.c_[Y, X, X], [1, 0]),
        ({"y": Y, "x": list(X)}, ()),
        (zip(X, Y, strict=True), ()),
        ([{"y": y, "x": x} for x, y in RING], ()),
        (pd.DataFrame({"x": X, "y": Y, "tags": [[1, 2]] * 8}).set_index("x"), ()),
        (pd.DataFrame({"y (mm)": Y, "x (mm)": X}), ()),
        (np.rec.fromarrays([Y, X], names="y,x"), ()),
        (pd.DataFrame(RING), ()),
        (pd.DataFrame({"note": ["# a", "x", None, "a,b\n", '"', "", "Mean", "Total"], "X": X, "Y": Y}), ()),
        (pl.DataFrame({"North (m)": Y, "east": X}), ["east", "North (m)"]),
    ],
)
def test_data_come_in_any_usual_form(data, columns):
    fit = circle(data, columns=columns, optimum_only=True)
    assert fit.inliers.tolist() == ON_RING
    assert np.allclose([*fit.centre, fit.radius], [1, 2, 5], atol=1e-6)
    assert fit.ranges is None


def test_the_answer_is_in_the_users_terms_and_is_a_result(tmp_path):
    np.savetxt(tmp_path / "ring.txt", RING)
    fit = circle(tmp_path / "ring.txt")
    assert (fit.status, fit.lower, fit["radius"]) == ("optimal", 6, fit.radius)
    assert (fit.ranges["centre"][:, 0] < fit.center).all()
    assert (fit.center < fit.ranges["centre"][:, 1]).all()
    assert fit.ranges["radius"] == pytest.approx([4.99, 5.01], abs=0.01)
    assert fit.least_squares["radius"] == pytest.approx(5)
    assert "least squares (not proved)" in str(fit)
    assert fit._repr_svg_() == fit.model.solve(box_budget=200)._repr_svg_()

    copy = pickle.loads(pickle.dumps(fit))
    assert (str(copy), copy.radius, copy.inliers.tolist()) == (str(fit), fit.radius, ON_RING)
    copy.save(tmp_path / "fit.json")
    assert json.loads((tmp_path / "fit.json").read_text())["fit"]["values"]["radius"] == fit.radius
    (tmp_path / "fit.ncsp").write_text(fit.text)
    assert maxncsp.load(tmp_path / "fit.ncsp").verify(tmp_path / "fit.json", effort=0.01).accepted


@pytest.mark.parametrize(
    "hide", [lambda rows: np.where(rows == 99, np.nan, rows), lambda rows: np.ma.masked_equal(rows, 99)]
)
def test_the_mask_keeps_its_place_past_missing_rows(hide):
    with pytest.warns(UserWarning, match="skipped 2 rows"):
        fit = circle(hide(np.r_[[[99, 99]], RING, [[1, 99]]]), optimum_only=True)
    assert fit.inliers.tolist() == [False, *ON_RING, False]


def test_clauses_see_the_text_of_a_frame_and_no_text_loses_a_row():
    frame = pd.DataFrame({"site": ["# 1", "north", "site", "Total"], "y": [1, 2, 1, 4]})
    fit = maxncsp.fit("y = c", frame, 0.1, clauses='where r.site != "north" label r.site', optimum_only=True)
    assert fit.constraints == ["row[# 1]", "row[site]", "row[Total]"]
    assert fit.inliers.tolist() == [True, False, True, False]


def test_a_stored_fit_opens_whole_and_is_stored_alike_today():
    stored = pickle.loads((Path(__file__).parent / "stored" / "fit.pickle").read_bytes())
    assert (stored.radius, stored.inliers.tolist()) == (5, ON_RING)
    assert stored.ranges["radius"].tolist() == [4.989999960473424, 5]
    assert "radius in [1, 5]" in str(stored)
    assert re.search(r"centre\[2] +2 +\[1.9899, 2.0101] +2\n", str(stored))

    def outline(value):
        if isinstance(value, dict):
            return {key: outline(item) for key, item in value.items()}
        return (
            (type(value), [outline(item) for item in value])
            if isinstance(value, list | tuple)
            else type(value)
        )

    assert outline(circle(RING, bounds={"radius": (1, 5)})._described) == outline(stored._described)


def test_a_formula_takes_bounds_names_and_dates():
    days = np.arange(6)
    level = np.where(days == 2, 50, 3 + 0.5 * days)
    fit = maxncsp.fit(
        "h = a * t + b", (days, level), 0.01, columns=["t", "h"], bounds={"a": (0, None), "b": 3}
    )
    assert (list(fit.values), fit.searched) == (["a"], ["a in [0, inf]", "b = 3"])
    assert fit.a == pytest.approx(0.5)

    since = pd.to_timedelta(days, "D")
    frame = pd.DataFrame({"date": pd.Timestamp("2024-01-01") + since, "since": since, "Level (m)": level})
    for time in ["(days(date) - days('2024-01-01'))", "days(since)"]:
        fit = maxncsp.fit(f"h = a * {time} + b", frame, 0.01, columns={"h": "Level (m)"}, optimum_only=True)
        assert (fit.lower, fit.a, fit.b) == pytest.approx((5, 0.5, 3))


@pytest.mark.parametrize(
    ("data", "options", "error", "cause"),
    [
        (RING[:2], {}, ValueError, "too few rows"),
        (RING[:0], {}, ValueError, "too few rows"),
        (RING.T, {}, ValueError, "has 8 columns"),
        ((X, Y[1:]), {}, ValueError, "unlike lengths"),
        ({"a": X, "y": Y}, {}, ValueError, "no column `x`.*\n.*columns="),
        (np.r_[RING, [[np.inf, 1]]], {}, ValueError, "inf"),
        (RING, {"within": 0}, ValueError, "within= must be a number above 0"),
        (RING, {"within": None}, TypeError, "within must be a number"),
        (RING, {"bounds": {"radius": (1, 2, 3)}}, ValueError, "low, high"),
        (RING, {"bounds": [(1, 2)]}, TypeError, "dictionary"),
        (5, {}, TypeError, "the type int"),
        ("no such file.csv", {}, FileNotFoundError, "no such file"),
    ],
)
def test_mistakes_raise_with_their_cause(data, options, error, cause):
    with pytest.raises(error, match=cause):
        maxncsp.fit("circle", data, **{"within": 1} | options)


def test_the_code_in_the_manual_runs():
    page = (Path(__file__).parents[3] / "docs" / "fit.md").read_text(encoding="utf-8")
    (block,) = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    exec(block, {})
