"""Another library may leave the thread in any floating-point mode."""

import contextlib
import ctypes
import ctypes.util
import json
import pickle
import platform
import sys
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import maxncsp
from maxncsp._cluster import _Runner

pytestmark = pytest.mark.skipif(
    (sys.platform, platform.machine()) != ("linux", "x86_64"), reason="sets MXCSR through fenv_t"
)

EXAMPLES = Path(__file__).parents[3] / "docs" / "examples"
MODES = {
    "downward": 0x2000,
    "upward": 0x4000,
    "towards zero": 0x6000,
    "flush to zero": 0x8000,
    "denormals are zero": 0x40,
    "fast math": 0x8040,
}
LIBM = ctypes.CDLL(ctypes.util.find_library("m")) if sys.platform == "linux" else None


def environment():
    """A fenv_t: the x87 control word is its first entry, and MXCSR its last."""
    words = (ctypes.c_uint32 * 8)()
    LIBM.fegetenv(words)
    return words


def current_mode():
    return environment()[7] & ~0x3F, LIBM.fegetround()


def set_mode(mode):
    words = environment()
    words[0] |= (MODES[mode] & 0x6000) >> 3
    words[7] |= MODES[mode]
    LIBM.fesetenv(words)


@contextlib.contextmanager
def left_in(mode):
    default, before = current_mode(), environment()
    set_mode(mode)
    try:
        changed = current_mode()
        assert changed != default
        yield
        assert current_mode() == changed
    finally:
        LIBM.fesetenv(before)


def saved(result, folder):
    result.save(folder / "result.json")
    return (folder / "result.json").read_text().split('"stats"')[0]


def tiny_model():
    """Its numbers are subnormal, or lie between floats."""
    model = maxncsp.Model()
    x = model.var("x", 1e-320, Decimal("9e-320"))
    model.soft(x <= np.array([3e-320, 4e-320]), [0.1, 0.2])
    model.soft(x * 3 >= [Fraction(1, 10**320), Decimal("7e-320")], Decimal("0.7"))
    model.soft(np.clip(x, [2e-320, -np.inf], 8e-320) >= 7e-320, 0.1)
    model.soft(x <= 2**53 + 1, 0.1)
    return model


def test_every_entry_gives_the_same_answer(tmp_path):
    def answers():
        for model in (
            maxncsp.load(EXAMPLES / "robot.ncsp"),
            maxncsp.load(EXAMPLES / "tank.ncsp"),
            tiny_model(),
        ):
            model = pickle.loads(pickle.dumps(model))
            result = pickle.loads(pickle.dumps(model.solve(box_budget=20)))
            yield saved(result, tmp_path), str(result).splitlines()[:-1]
            yield result.lower, result.hull.tobytes(), result.misses.tobytes(), result.inner_volume
            yield maxncsp.load_result(tmp_path / "result.json", model).inner.tobytes()
            yield model.verify(result, effort=1e-4)
        yield result._repr_svg_()
        why = maxncsp.load(EXAMPLES / "tank.ncsp", set={"door_width": 0.9}).explain(most=1)
        yield str(why), why.relaxations, [point.tobytes() for point in why.points]

    expected = list(answers())
    for mode in MODES:
        with left_in(mode):
            found = list(answers())
        assert found == expected, mode


@pytest.mark.parametrize("mode", ["downward", "fast math"])
def test_an_underflow_proves_nothing(mode, tmp_path):
    with left_in(mode):
        model = maxncsp.Model()
        x = model.var("x", 30, 40)
        model.soft(np.exp(-(x**2)) <= 0)
        result = model.solve(box_budget=100)
    assert result.lower == 0

    result.save(tmp_path / "forged.json")
    forged = json.loads((tmp_path / "forged.json").read_text())
    forged.update(status="optimal", optimum={"lower": 1, "upper": 1}, subsets=[[0]], near=None)
    (tmp_path / "forged.json").write_text(json.dumps(forged))
    with left_in(mode):
        assert model.verify(tmp_path / "forged.json", effort=1e-4).findings["lower bound"].verdict != "proved"


@pytest.mark.parametrize("mode", MODES)
def test_the_regressor_fits_alike(mode):
    X, y = np.arange(1.0, 7.0)[:, None], np.array([0.3, 0.6, 0.9, 1.2, 5, 7])
    regressor = maxncsp.ConsensusRegressor(lambda X, a: a * (X[:, 0] / 7), [(0, 20)], 0.01)
    with left_in(mode):
        found = regressor.fit(X, y).predict(X)
    assert found.tobytes() == regressor.fit(X, y).predict(X).tobytes()


def test_a_cluster_task_has_the_same_outcome(endless):
    task = maxncsp._core.Coordinator(endless._native, maxncsp._options.settings()).next_round()[0]
    model = endless._native.to_bytes()
    expected = _Runner(model).run(task)
    for mode in ("upward", "fast math"):
        with left_in(mode):
            assert _Runner(model).run(task) == expected


def test_the_mode_is_restored_after_errors_and_callbacks(endless):
    mode = "upward"
    with left_in(mode), pytest.raises(ValueError, match="threads"):
        endless.solve(threads=0)

    seen = []

    def disturb(_):
        seen.append(current_mode())
        set_mode(mode)
        if len(seen) == 2:
            raise InterruptedError

    default = current_mode()
    with pytest.raises(InterruptedError):
        endless.solve(progress=disturb, threads=1)
    assert [*seen, current_mode()] == [default] * 3
