"""Python's numbers and arrays, as the exact real numbers that they stand for."""

from __future__ import annotations

import math
import numbers
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Number: TypeAlias = int | float | Decimal | Fraction | np.integer[Any] | np.floating[Any]
Floats: TypeAlias = NDArray[np.float64]

_LARGEST_EXACT_INTEGER = 2**53
_MOST_BITS = 4096
_MOST_EXACT_ROWS = 5000


def is_number(value: object) -> bool:
    return isinstance(value, numbers.Real | Decimal | np.bool_) and not isinstance(value, np.timedelta64)


def enclose(value: Any, what: str = "a number in the model") -> tuple[float, float]:
    """The two nearest floats around a finite number; they are equal if it is a float."""
    if not is_number(value):
        raise TypeError(f"{what} must be a real number, not {type(value).__name__}")
    try:
        nearest = float(value)
    except OverflowError:
        nearest = math.inf
    if not math.isfinite(nearest):
        raise ValueError(f"{what} is {'NaN' if math.isnan(nearest) else 'infinite or too large'}")
    if isinstance(value, float):
        return nearest, nearest
    if isinstance(value, np.generic):
        value = Fraction(*value.as_integer_ratio()) if isinstance(value, np.floating) else int(value)
    rounded = Decimal.from_float(nearest) if isinstance(value, Decimal) else Fraction(nearest)
    return (
        nearest if rounded <= value else math.nextafter(nearest, -math.inf),
        nearest if rounded >= value else math.nextafter(nearest, math.inf),
    )


def real(value: Any, what: str = "a number in the model") -> tuple[float, float, str | None]:
    """`enclose`, and the number as a fraction if it is no float."""
    low, high = enclose(value, what)
    return low, high, None if low == high else _fraction(value)


def _fraction(value: Any) -> str | None:
    """None if it is too long to be worth exact arithmetic."""
    if isinstance(value, Decimal):
        return str(value)
    if isinstance(value, np.floating):
        value = Fraction(*value.as_integer_ratio())
    if not isinstance(value, numbers.Rational):
        return None
    top, bottom = int(value.numerator), int(value.denominator)
    return f"{top}/{bottom}" if max(top.bit_length(), bottom.bit_length()) <= _MOST_BITS else None


def fractions(values: Any, lows: Floats, highs: Floats) -> list[str | None] | None:
    """The fraction of each of the first cells that is no float; None if all are floats."""
    if (lows == highs).all():
        return None
    cells = zip(column(values, "the data")[:_MOST_EXACT_ROWS], lows, highs, strict=False)
    return [None if low == high else _fraction(cell) for cell, low, high in cells]


def heading(values: Any) -> str | None:
    """The name of a frame's column, which labels its axis in a picture."""
    name = getattr(values, "name", None)
    return name.encode(errors="replace").decode() if isinstance(name, str) and name else None


def named(values: Any, what: str) -> str:
    """What to call an array in a message."""
    return f"the column {values.name!r}" if heading(values) else what


def unmasked(values: Any, what: str) -> NDArray[Any]:
    """An array of one axis or more."""
    if np.ma.is_masked(values):
        raise ValueError(f"{what} has masked entries: drop those rows first")
    # NumPy would round a list that mixes floats with large integers.
    array = np.asarray(values, dtype=object if isinstance(values, list | tuple) else None)
    if array.ndim == 0:
        raise TypeError(f"{what} must be a number or an array, not {type(values).__name__}")
    return array


def column(values: Any, what: str) -> NDArray[Any]:
    """An array with one entry for each row; a matrix of one column counts."""
    array = unmasked(values, what)
    if array.ndim == 2 and array.shape[1] == 1:
        return array[:, 0]
    if array.ndim != 1:
        raise ValueError(f"{what} has the shape {array.shape}: use one column at a time, such as X[:, 0]")
    return array


def enclose_column(values: Any, what: str = "the data", allowed: float = math.nan) -> tuple[Floats, Floats]:
    """`enclose` for each entry of an array, a list or a frame's column. One infinity can be `allowed`."""
    what = named(values, what)
    array = column(values, what)
    if array.dtype.kind not in "biufO":
        raise TypeError(f"{what} must hold real numbers, not {array.dtype}")
    if array.dtype.kind != "O" and array.itemsize <= 8:
        nearest = array.astype(np.float64)
        for fault, found in (
            ("NaN", np.isnan(nearest)),
            ("infinite", np.isinf(nearest) & (nearest != allowed)),
        ):
            if found.any():
                place = f"index {found.argmax()} ({found.sum()} of {len(found)} rows)"
                raise ValueError(f"{what} is {fault} at {place}: drop those rows first")
        if array.dtype.kind == "f" or (abs(nearest) < _LARGEST_EXACT_INTEGER).all():
            return nearest, nearest
    ends = [
        (allowed, allowed)
        if is_number(cell) and cell == allowed
        else enclose(cell, f"{what} at index {index}")
        for index, cell in enumerate(array)
    ]
    lows, highs = np.array(ends).reshape(-1, 2).T
    return lows, highs


def exact_text(value: Number | str, what: str) -> str:
    """A number as the model language writes it, with no rounding. Text is passed on."""
    if isinstance(value, str):
        return value
    low, high = enclose(value, what)
    if low == high:
        return str(Decimal.from_float(low))
    return str(value)


def score(text: str | None) -> int | float | None:
    """A score: an int if it is whole, or else the nearest float."""
    if text is None:
        return None
    return int(text) if text.isdigit() else float(text)
