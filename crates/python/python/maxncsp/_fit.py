"""Fits a shape or a formula to a table, with no model to write."""

from __future__ import annotations

import math
import os
import uuid
import warnings
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._fit_table import as_csv, column_choices
from ._float_mode import in_default_mode
from ._model import Model
from ._numbers import Floats, Number, is_number
from ._result import Interrupted, Result


class Fit(Result):
    """A `Result` in the terms of a shape. Each of `values` is also an attribute, such as `fit.radius`.

    Attributes:
        values: The best fit: a float or an array for each name, such as "centre" and "radius".
        ranges: Each one's proved range over the paved fits, with a last axis of size 2. None without boxes.
        least_squares: The same names for the least-squares fit to the inliers, which is not proved. None if
            it lies beyond the bounds.
        searched: The bounds of the search, in words.
        text: The model, as `.ncsp`.
    """

    def __init__(self, answer: _core.Answer, described: dict[str, Any], kept: bytes, text: str) -> None:
        answer.set_fit(described)
        super().__init__(answer)
        self._described, self._kept = described, kept
        self.values: dict[str, Any] = self._part("best") or {}
        self.ranges: dict[str, Floats] | None = self._part("ranges", 2)
        self.least_squares: dict[str, Any] | None = self._part("refit")
        self.searched: list[str] = described["searched"]
        self.text = text

    def _part(self, key: str, *ends: int) -> dict[str, Any] | None:
        parts = {}
        for quantity in self._described["quantities"]:
            if quantity[key] is None:
                return None
            entries = np.reshape(quantity[key], (*quantity["sizes"], *ends))
            parts[quantity["name"]] = entries if entries.ndim else float(entries)
        return parts

    @cached_property
    def inliers(self) -> NDArray[np.bool_]:
        """For each row of the table, whether it is proved to hold. One that was skipped is False."""
        mask = np.zeros(len(self._kept), dtype=bool)
        if self._best_subset is not None:
            mask[np.flatnonzero(np.frombuffer(self._kept, dtype=bool))[self._subset(self._best_subset)]] = (
                True
            )
        return mask

    @cached_property
    def model(self) -> Model:
        """The model that was solved."""
        return _model(self._answer.model())

    def __getitem__(self, name: str) -> Any:
        """One of `values`."""
        return self.values[self._key(name) or name]

    def __getattr__(self, name: str) -> Any:
        key = self._key(name)
        if key is None:
            known = ", ".join(vars(self).get("values", ())) or "no values"
            raise AttributeError(f"the fit has no {name!r}: it has {known}")
        return self.values[key]

    def _key(self, name: str) -> str | None:
        spellings = [name, "centre"] if name == "center" else [name]
        return next((key for key in spellings if key in vars(self).get("values", ())), None)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.values]

    def __repr__(self) -> str:
        shape = self._described["shape"]
        return f"<maxncsp.Fit of {shape!r}: {self.status}, lower={self.lower}, upper={self.upper}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle, (Result(self._answer), self._described, self._kept, self.text)


def _unpickle(result: Result, described: dict[str, Any], kept: bytes, text: str) -> Fit:
    return Fit(result._answer, described, kept, text)


def _model(native: _core.Model | None) -> Model:
    model = Model()
    model._native = native or model._native
    model._tokens = [uuid.uuid4().hex for _ in model._native.variables()]
    return model


@in_default_mode
def fit(
    shape: str,
    data: Any,
    within: Number | str,
    *,
    bounds: Mapping[str, Any] | None = None,
    columns: str | Sequence[str | int] | Mapping[str, str | int] = (),
    clauses: str = "",
    **options: Any,
) -> Fit:
    """Finds the shape or the formula that comes within a tolerance of the most rows, and proves it.

    A float means its shortest decimal here, as it would in a file. A row with a NaN is skipped.

    Args:
        shape: "line", "circle", "ellipse", "plane", "sphere", "cylinder", "location", "rigid", "similarity",
            "affine", "homography", or a formula such as "y = a * exp(b * x)".
        data: A path, a data frame, a dictionary of columns, an array with a row for each point, or a tuple
            of arrays to put side by side, such as `(x, y)` or `(source, target)`.
        within: How far a row may be from the fit, in the units of the data.
        bounds: `(low, high)` for a parameter, or one number to fix it.
        columns: Names, or places from 0, in the order that the shape needs. For a formula, the names of an
            array's columns ("x", "y" and "z" by default), or a column for each of some names.
        clauses: What follows a file's name in the model, such as 'sheet "June"'.
        options: Those of `Model.solve`.
    """
    if not isinstance(shape, str):
        raise TypeError(f"the first argument is the name of a shape or a formula, not {type(shape).__name__}")
    if not isinstance(bounds, Mapping | None):
        raise TypeError("bounds is a dictionary by the parameters' names, such as {'a': (0, 1)}")
    if isinstance(data, str | os.PathLike):
        os.stat(data)
        path, text = data, None
    else:
        path, (text, layout) = "", as_csv(data)
        clauses = f"{layout} {clauses}"
    limits = [(name, *_ends(name, value)) for name, value in (bounds or {}).items()]
    tolerance = _decimal(within, "within")
    fitting = _core.Fitting(shape, path, text, tolerance, limits, column_choices(columns), clauses)
    for note in fitting.warnings():
        warnings.warn(note, stacklevel=3)

    def described(result: Result) -> Fit:
        return Fit(result._answer, fitting.describe(result._answer), fitting.kept_rows(), fitting.text())

    try:
        return described(_model(fitting.model()).solve(**options))
    except Interrupted as interruption:
        raise Interrupted(described(interruption.result)) from None


def _decimal(value: Any, what: str) -> str:
    if not (isinstance(value, str) or is_number(value)):
        raise TypeError(f"{what} must be a number, not {type(value).__name__}")
    return str(value)


def _ends(name: str, value: Any) -> tuple[str, str]:
    ends = list(value) if isinstance(value, tuple | list | np.ndarray) else [value, value]
    if len(ends) != 2:
        raise ValueError(f"the bounds of {name!r} must be (low, high), or one number")
    low, high = (
        _decimal(absent if end is None else end, f"a bound of {name!r}")
        for end, absent in zip(ends, (-math.inf, math.inf), strict=True)
    )
    return low, high
