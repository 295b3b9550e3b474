"""Arrays of variables. Models and results store only their entries, whose names give the shape back."""

from __future__ import annotations

import math
import numbers
import re
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._grid import check_entries
from ._numbers import is_number, real
from ._times import days

_Bound: TypeAlias = tuple[float, float, str | None] | None


def entry_name(name: str, index: tuple[int, ...]) -> str:
    """As in the language, which counts from 1."""
    return f"{name}[{', '.join(str(each + 1) for each in index)}]" if index else name


def read_variables(
    name: str, low: Any, high: Any, shape: Any
) -> tuple[tuple[int, ...], list[tuple[str, _Bound, _Bound]]]:
    """The shape, and the name and the bounds of each entry."""
    sizes = tuple(shape) if isinstance(shape, tuple | list) else (shape,)
    if not all(isinstance(size, numbers.Integral) and int(size) > 0 for size in sizes):
        raise ValueError(f"the shape of {name!r} must be a whole number above 0, or several, not {shape!r}")
    check_entries(sizes)
    names = [entry_name(name, index) for index in np.ndindex(sizes)]
    lows, highs = _bounds(name, low, -math.inf, sizes), _bounds(name, high, math.inf, sizes)
    return sizes, list(zip(names, lows, highs, strict=True))


def _bounds(name: str, given: Any, absent: float, shape: tuple[int, ...]) -> list[_Bound]:
    what = f"a bound of {name!r}"
    values = [given]
    if not shape and np.ndim(given):
        raise TypeError(
            f"{what} must be a real number, not {type(given).__name__}: for a vector, pass shape="
        )
    if shape:
        array = np.asarray(given, dtype=object if isinstance(given, list | tuple) else None)
        try:
            values = list(np.broadcast_to(array, shape).flat)
        except ValueError:
            raise ValueError(f"{what} has the shape {array.shape}, and the variable {shape}") from None
    return [None if is_number(each) and each == absent else real(days(each, what), what) for each in values]


def find_axes(name: str, names: Sequence[str]) -> NDArray[np.intp]:
    """The axis of the variable, or of each of its entries."""
    if name in names:
        return np.array(names.index(name))
    # Minibex has round brackets.
    pattern = re.compile(re.escape(str(name)) + r"[\[(]([1-9]\d*(?:, ?[1-9]\d*)*)[\])]")
    matches = ((pattern.fullmatch(each), axis) for axis, each in enumerate(names))
    axes = {tuple(map(int, match[1].split(","))): axis for match, axis in matches if match}
    shape = max(axes, default=())
    is_whole = len(axes) == np.prod(shape, dtype=float) and all(
        len(index) == len(shape) and all(each <= size for each, size in zip(index, shape, strict=True))
        for index in axes
    )
    if not is_whole:
        known = list(dict.fromkeys(re.sub(r"[\[(][\d, ]+[\])]$", "", each) for each in names))
        raise KeyError(f"there is no variable {name!r}; the model has {', '.join(known[:20]) or 'none'}")
    return np.array([axes[index] for index in sorted(axes)]).reshape(shape)
