import os
import pickle
import signal
import threading
from fractions import Fraction

import numpy as np
import pytest

import maxncsp


def score_at(point):
    """The score of the `discs` model, in exact arithmetic."""
    x, y = map(Fraction, point)
    discs = [map(Fraction, disc) for disc in [(0.5, 0, 1), (-0.5, 0, 1), (0, 0.7, 1), (2.5, 2.5, 0.25)]]
    return sum((x - cx) ** 2 + (y - cy) ** 2 <= r**2 for cx, cy, r in discs)


@pytest.mark.parametrize("algorithm", ["auto", "split-eval", "mid", "cls"])
def test_the_arrays_keep_the_guarantees(discs, algorithm):
    result = discs.solve(algorithm=algorithm, epsilon=0.05)
    assert (result.status, result.lower, result.upper, result.level) == ("optimal", 3, 3, 3)
    assert score_at(result.point) == 3
    assert result.inliers.tolist() == [True, True, True, False]
    assert result.inner.shape[1:] == result.boundary.shape[1:] == (2, 2)
    assert all(score_at((x, y)) == 3 for xs, ys in result.inner for x in xs for y in ys)
    assert result.inner_volume == pytest.approx(np.diff(result.inner).prod(axis=1).sum())
    assert result.subsets[result.inner_subsets[0]].tolist() == [0, 1, 2]

    boxes = np.concatenate([result.inner, result.boundary])
    best = [point for point in np.random.default_rng(3).uniform(-1, 1, (300, 2)) if score_at(point) == 3]
    assert len(best) > 30
    assert all(((boxes[:, :, 0] <= point) & (point <= boxes[:, :, 1])).all(axis=1).any() for point in best)


def test_regions_outcomes_and_misses(discs):
    result = discs.solve()
    assert result.constraints == ["disc[a]", "disc[b]", "disc[c]", "disc[<far>]"]
    assert result.outcomes.tolist() == ["kept", "kept", "kept", "given-up"]
    assert result.misses == pytest.approx([0, 0, 0, ((result.point - 2.5) ** 2).sum() - 0.0625])
    assert result.hull[0] == pytest.approx([-0.5, 0.5], abs=0.05)
    assert "Optimum 3, proved" in str(result)

    near, far = discs.solve(at_least=1).regions
    assert far.hull == pytest.approx(np.array([[2.25, 2.75]] * 2), abs=0.1)
    assert score_at(far.point) == 1
    assert near.inner_volume > far.inner_volume > 0


def test_weights_hard_constraints_and_places():
    model = maxncsp.Model()
    x = model.var("x", 0, 10)
    left = model.soft(x <= np.array([1, 2]), [0.1, 0.2])
    right = model.soft(x >= 9, 5)
    assert model.solve().lower == 5
    model.hard(x <= 8)
    result = model.solve(at_least=0.3)
    assert (result.lower, result.inliers[left].tolist(), result.inliers[right].tolist()) == (
        0.3,
        [True] * 2,
        [False],
    )
    assert result.hull[0] == pytest.approx([0, 1], abs=0.1)

    model.hard(x >= 8.5)
    assert result.outcomes.tolist() == ["kept", "kept", "given-up"]
    none = model.solve()
    assert (none.status, none.lower, none.point, none.hull, none.regions) == (
        "infeasible",
        None,
        None,
        None,
        [],
    )
    assert (none.inner.shape, none.boundary.shape, none.inliers.any()) == ((0, 1, 2), (0, 1, 2), False)


def test_options_reach_the_search(discs):
    assert discs.solve(slack=1).level == 2
    assert discs.solve(optimum_only=True).inner.shape == (0, 2, 2)
    assert len(discs.solve(box_budget=10).boundary) < len(discs.solve(epsilon=0.005).boundary)
    assert np.array_equal(discs.solve(threads=1, seed=4).inner, discs.solve(threads=2, seed=4).inner)

    model = maxncsp.Model()
    model.soft((model.var("x", 0, 2) ** 2 - 2) ** 3 == 0)
    assert model.solve(box_budget=100).status == "gap"
    assert model.solve(tolerance=0.5).hull[0] == pytest.approx(np.sqrt(2 + np.cbrt([-0.5, 0.5])), abs=0.02)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"epsilon": 0}, "epsilon"),
        ({"epsilon": "small"}, "epsilon"),
        ({"algorithm": "best"}, "choose auto"),
        ({"at_least": -1}, "at_least"),
        ({"at_least": 1, "slack": 1}, "choose one"),
        ({"time_limit": float("nan")}, "time_limit"),
        ({"threads": -1}, "threads"),
        ({"seed": 0.5}, "seed"),
        ({"tolerance": -1}, "tolerance"),
        ({"memory_limit": 0}, "memory"),
        ({"cls_radius": 2}, "radius"),
        ({"client": object()}, "Client"),
        ({"client": object(), "algorithm": "mid"}, "auto"),
    ],
)
def test_bad_options_are_named(discs, options, words):
    with pytest.raises((ValueError, TypeError), match=words):
        discs.solve(**options)


def test_a_time_limit_gives_a_bracket(endless):
    result = endless.solve(time_limit=0.3)
    assert result.status == "stopped"
    assert result.inliers.sum() == (result.lower or 0) < result.upper


@pytest.mark.usefixtures("keyboard")
def test_other_threads_run_and_ctrl_c_keeps_the_answer_so_far(endless):
    searching = threading.Event()
    keyboard = threading.Thread(target=lambda: searching.wait(60) and os.kill(os.getpid(), signal.SIGINT))
    keyboard.start()
    with pytest.raises(KeyboardInterrupt) as caught:
        endless.solve(time_limit=60, progress=lambda now: now.lower and searching.set())
    keyboard.join()
    result = caught.value.result
    assert result.status == "stopped"
    assert 0 < result.lower < result.upper
    assert "time limit" not in str(result)


def test_an_error_in_the_progress_function_ends_the_search(endless):
    with pytest.raises(ZeroDivisionError):
        endless.solve(progress=lambda now: now.nodes / 0)
    for thread in threading.enumerate():
        if thread.name == "maxncsp":
            thread.join(60)
            assert not thread.is_alive()


def test_explain_names_the_conflict_and_the_way_out():
    model = maxncsp.Model()
    x = model.var("x", 0, 10)
    model.soft(x <= 2, 2, name="low")
    model.soft(x >= 5, name="high")
    model.soft(x <= 9, name="free")
    explanation = model.explain()
    assert explanation.conflicts == [maxncsp.Conflict(["low", "high"], minimal=True, hard=[])]
    assert explanation.give_up == [["high"]]
    assert explanation.points[0][0] <= 2
    assert explanation.relaxations[0].enough == pytest.approx(3, rel=0.02)
    assert "high" in str(explanation)


def test_techniques_are_counted_turned_off_and_read_back():
    model = maxncsp.Model()
    x = model.var("x", 0, 10)
    model.soft(abs(x - np.array([2, 2.5, 8])) <= 1)
    assert model.solve().techniques["midpoint"]["calls"] > 0
    for disable in ("midpoint", ["sweep", "midpoint"]):
        result = model.solve(disable=disable)
        assert result.lower == 2
        assert result.techniques
        assert "midpoint" not in result.techniques
        assert pickle.loads(pickle.dumps(result)).techniques == result.techniques
    with pytest.raises(ValueError, match="no technique `luck`"):
        model.solve(disable="luck")
    with pytest.raises(ValueError, match="needs the algorithm"):
        model.solve(disable="sweep", algorithm="mid")
    with pytest.raises(TypeError, match="disable must be"):
        model.solve(disable=3)


def test_a_circle_of_any_size_is_the_best_within_a_finite_box():
    model = maxncsp.Model()
    x, y, radius = (model.var(name, -np.inf, np.inf) for name in ("x", "y", "radius"))
    u, v = np.array([[5, 3, 0, -4, -5, 0], [0, 4, 5, 3, 0, 1]])
    model.soft(abs(np.hypot(x - u, y - v) - radius) <= 0.125)
    result = model.solve(optimum_only=True, disable=["homogenisation"])
    assert (result.status, result.lower) == ("gap", 5)
    assert np.isfinite(result.within).all()
    assert ((result.within[:, 0] < result.point) & (result.point < result.within[:, 1])).all()
    assert "best within these bounds, proved" in str(result)
