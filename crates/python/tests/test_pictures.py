import pickle
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import maxncsp


def texts(shown):
    return list(ElementTree.fromstring(shown._repr_svg_()).itertext())


def parabola(t, height):
    model = maxncsp.Model()
    a, b = model.var("a", -3, 3), model.var("b", -3, 3)
    model.soft(abs(a * t**2 + b * t - height) <= 0.1)
    return model.solve(box_budget=200)


def test_a_notebook_shows_the_data_under_the_names_of_a_frame():
    t = np.linspace(0, 2, 20)
    frame = pd.DataFrame({"time <s>": t, "height": 2 * t - t**2 + (t == 2)})
    result = parabola(frame["time <s>"], frame["height"])
    expected = {"time <s>", "height", "outliers", "the best fit", "swept by all best fits"}
    assert expected <= set(texts(result))
    assert texts(pickle.loads(pickle.dumps(result))) == texts(result)
    assert {"a", "b", "boundary"} <= set(texts(result.plot(axes=["a", "b"])))

    unnamed = parabola(t, frame["height"].to_numpy())
    assert {"x", "y", "The best fit keeps 19 of the 20 rows."} <= set(texts(unnamed))


def test_a_notebook_shows_a_fit_with_its_data():
    frame = pd.DataFrame({"east": [6, 0, -4, 1, 1, 4], "north": [2, 0, 2, 7, -3, 6]})
    fit = maxncsp.fit("circle", frame, 0.01, columns=["east", "north"], box_budget=50)
    assert {"east", "north", "outliers", "The best fit keeps 5 of the 6 rows."} <= set(texts(fit))
    assert texts(pickle.loads(pickle.dumps(fit))) == texts(fit)


@pytest.mark.parametrize("function", [None, lambda X, a, b: a * X.time + b])
def test_a_regressor_shows_the_names_of_a_frame(function):
    frame = pd.DataFrame({"time": [0, 1, 2, 3], "height": [1, 3, 9, 7]})
    fitted = maxncsp.ConsensusRegressor(function, tolerance=0.1).fit(frame[["time"]], frame["height"])
    assert {"time", "height"} <= set(texts(fitted.result_))


def test_a_pickle_from_before_the_headings_still_opens(discs):
    stored, *rest = discs.__getstate__()
    # That format ends before the count of headings, which is one byte here.
    older = stored.replace(b"maxncsp-model 3", b"maxncsp-model 2")[:-1]
    twin = maxncsp.Model()
    twin.__setstate__((older, *rest))
    assert twin.__getstate__()[0] == stored
