import signal

import numpy as np
import pytest

import maxncsp


@pytest.fixture
def discs():
    """Four discs: the first three overlap near the origin, and the last lies apart."""
    model = maxncsp.Model()
    x, y = model.var("x", -3, 3), model.var("y", -3, 3)
    cx, cy, r = (
        np.array([0.5, -0.5, 0.0, 2.5]),
        np.array([0.0, 0.0, 0.7, 2.5]),
        np.array([1.0, 1.0, 1.0, 0.25]),
    )
    model.soft((x - cx) ** 2 + (y - cy) ** 2 <= r**2, name="disc", labels=["a", "b", "c", "<far>"])
    return model


@pytest.fixture
def endless():
    """A fit of eight parameters to noise, which no machine proves."""
    random = np.random.default_rng(0)
    model = maxncsp.Model()
    prediction = sum(model.var(f"w{axis}", -1, 1) * random.normal(size=300) for axis in range(8))
    model.soft(abs(prediction - random.normal(size=300)) <= 0.01)
    return model


@pytest.fixture
def keyboard():
    """Makes SIGINT raise. Python leaves it ignored in a process that was started in the background."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)
