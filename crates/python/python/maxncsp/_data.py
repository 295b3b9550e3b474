"""Numbers, arrays, data frames and dates, as grids of constants and columns."""

from __future__ import annotations

import math
import sys
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._float_mode import in_default_mode
from ._grid import Grid, check_entries
from ._numbers import enclose_column, fractions, heading, is_number, named, real, unmasked
from ._times import SECONDS_IN_DAY, days, has_zone, is_date, is_time, plain_times, ticks

#: An axis this short may well be the coordinates of a point, so it does not displace the first as the rows.
_FEW = 4


def _is_frame(value: object, library: str) -> bool:
    return isinstance(value, getattr(sys.modules.get(library), "DataFrame", ()))


def frame_columns(value: Any) -> list[Any] | None:
    """The columns of a pandas or polars data frame. As one array they could lose their types."""
    if _is_frame(value, "pandas"):
        return [column for _, column in value.items()]
    if _is_frame(value, "polars"):
        return list(value.get_columns())
    return None


@in_default_mode
def read_data(value: Any, allowed: float = math.nan) -> Grid:
    """In an array, one infinity can be `allowed`. It becomes a number beyond every float."""
    if is_number(value) or is_time(value):
        return Grid([_core.Expr.constant(real(days(value, "a time in the model")))])
    if columns := frame_columns(value):
        cells = [_column(_array(each), named(each, "the data"), heading(each), allowed) for each in columns]
        return Grid(cells, tuple(value.shape), -2)
    array, what = _array(value), named(value, "the data")
    row_axis = max(range(-array.ndim, 0), key=lambda axis: max(array.shape[axis], _FEW) * (array.size > 0))
    by_entry = np.moveaxis(array, row_axis, -1)
    check_entries(by_entry.shape[:-1])

    def place(entry: tuple[int, ...]) -> str:
        index = [str(each) for each in entry]
        index.insert(array.ndim + row_axis, ":")
        return f"{what}[{', '.join(index)}]" if array.size > by_entry.shape[-1] else what

    cells = [
        _column(by_entry[entry], place(entry), heading(value), allowed)
        for entry in np.ndindex(by_entry.shape[:-1])
    ]
    return Grid(cells, array.shape, row_axis)


def _array(value: Any) -> NDArray[Any]:
    what = named(value, "the data")
    if isinstance(value, list | tuple) and any(getattr(item, "ndim", 0) for item in value):
        # As objects, NumPy would turn nanoseconds into plain integers, and drop masks.
        value = [_items(_array(item)) if np.ndim(item) else item for item in value]
    return unmasked(plain_times(value), what)


def _items(array: NDArray[Any]) -> list[Any]:
    return [_items(item) for item in array] if array.ndim > 1 else list(array)


def _column(values: NDArray[Any], what: str, name: str | None, allowed: float) -> _core.Expr:
    are_times = values.dtype.kind in "mM" or (values.dtype.kind == "O" and any(map(is_time, values)))
    numbers = _seconds(values, what) if are_times else values
    lows, highs = enclose_column(numbers, what, allowed)
    exact = fractions(numbers, lows, highs)
    if not math.isnan(allowed):
        lows, highs = np.minimum(lows, sys.float_info.max), np.maximum(highs, -sys.float_info.max)
    are_dates = are_times and any(map(is_date, values[:1]))
    column = _core.Expr.column(lows.tobytes(), highs.tobytes(), exact, name, are_dates)
    # As in the language, so that pictures show dates.
    return column.binary("Div", _core.Expr.constant(real(SECONDS_IN_DAY))) if are_times else column


def _seconds(times: NDArray[Any], what: str) -> NDArray[Any]:
    if times.dtype.kind == "O":
        exact = [_exact_seconds(cell, f"{what} at index {row}") for row, cell in enumerate(times)]
        if len({(is_date(cell), has_zone(cell)) for cell in times}) > 1:
            raise ValueError(f"{what} mixes dates with and without a time zone, or dates and durations")
        return np.array(exact)
    counts, in_day = ticks(times, what)
    size = Fraction(SECONDS_IN_DAY, in_day)
    if not (counts % size.denominator).any() and (abs(counts) < 2**63 // size.numerator).all():
        return counts // size.denominator * size.numerator
    return np.array([count * size for count in counts.tolist()])


def _exact_seconds(time: Any, what: str) -> Any:
    if not is_time(time):
        raise TypeError(f"{what} must be a date or a duration like the rest, not {type(time).__name__}")
    return days(time, what) * SECONDS_IN_DAY
