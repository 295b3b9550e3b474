"""The matrix that a regression's function is given."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._data import frame_columns
from ._expr import Expr
from ._numbers import Floats
from ._times import days, is_time, plain_times, ticks


class Column(np.ndarray[Any, np.dtype[np.float64]]):
    """A column whose name labels its axis in a picture. What comes of it is a plain array."""

    name: object = None

    @classmethod
    def of(cls, values: NDArray[Any], name: object) -> Column:
        column = values.view(cls)
        column.name = name
        return column

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return np.asarray(array)[()]


class Samples(np.ndarray[Any, np.dtype[np.float64]]):
    """A matrix whose columns also go by name, as `X["t"]` or `X.t`. What comes of it is a plain array."""

    _names: tuple[str, ...] = ()

    @classmethod
    def of(cls, matrix: Floats, names: Iterable[str]) -> Samples:
        samples = matrix.view(cls)
        samples._names = tuple(names)
        return samples

    def as_expression(self) -> Expr:
        """With the names of its columns."""
        if not self._names:
            return Expr(np.asarray(self))
        return Expr(np.column_stack([Expr(self[name]) for name in self._names]))

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, str):
            return Column.of(np.asarray(self)[:, self._place(key)], key)
        if isinstance(key, list) and key and all(isinstance(name, str) for name in key):
            key = slice(None), [self._place(name) for name in key]
        return np.asarray(self)[key]

    def __getattr__(self, name: str) -> Any:
        if name not in self._names:
            raise AttributeError(self._lacks(name))
        return self[name]

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return np.asarray(array)[()]

    def _place(self, name: str) -> int:
        if name not in self._names:
            raise KeyError(self._lacks(name))
        return self._names.index(name)

    def _lacks(self, name: str) -> str:
        known = f"it has {', '.join(self._names)}" if self._names else "only a data frame has names"
        return f"X has no column {name!r}: {known}"


def with_times_as_days(table: Any) -> Any:
    """Dates and durations as days, in floats. scikit-learn would count them in their own unit."""
    columns = frame_columns(table)
    if columns is None:
        return _float_days(table) if hasattr(table, "dtype") else table
    converted = [_float_days(column) for column in columns]
    if all(new is old for new, old in zip(converted, columns, strict=True)):
        return table
    return type(table)({column.name: np.asarray(new) for column, new in zip(columns, converted, strict=True)})


def _float_days(values: Any) -> Any:
    array = np.asarray(plain_times(values))
    if array.dtype.kind in "mM":
        counts, in_day = ticks(array, "a time")
        return counts / float(in_day)
    if array.dtype.kind == "O" and any(map(is_time, array.flat)):
        return np.array([days(cell, "a time") for cell in array.flat], dtype=float).reshape(array.shape)
    return values
