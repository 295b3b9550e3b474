"""Sums, norms and their kin, along axes of an expression."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from . import _core
from ._expr import Condition, Expr
from ._grid import Grid, broadcast

Axis: TypeAlias = int | tuple[int, ...] | None


def _axes(name: str, grid: Grid, axis: Axis) -> list[int]:
    if axis is None:
        if grid.row_axis is not None and not (len(grid.shape) == 1 and grid.origin.is_product):
            every = tuple(range(len(grid.shape)))
            entries = tuple(each for each in every if grid.axes[each] != grid.row_axis)
            per_row = f"{_option(entries)} for a value in each row, or " if entries else ""
            raise TypeError(
                f"`{name}` without `axis` would run over all {grid.rows} rows of the shape {grid.shape}: "
                f"pass {per_row}{_option(every)} if that is meant"
            )
        return list(grid.axes)
    # NumPy checks the axes.
    np.sum(np.zeros([1] * len(grid.shape)), axis=axis)
    return sorted(grid.axes[each] for each in np.atleast_1d(axis).tolist()) if grid.shape else []


def _option(axes: tuple[int, ...]) -> str:
    return f"axis={axes[0] if len(axes) == 1 else axes}"


def _reduced(function: Callable[..., Any], grid: Grid, axes: list[int], keepdims: bool) -> Grid:
    grid = broadcast(lambda *cells: [function(cells)], grid.parts(axes))
    return functools.reduce(Grid.expanded, reversed(axes) if keepdims else (), grid)


def _folding(name: str, kind: type[Expr | Condition], step: Callable[[Any, Any], Any]) -> Callable[..., Any]:
    def fold(a: Expr | Condition, axis: Axis = None, *, keepdims: bool = False) -> Expr | Condition:
        if not isinstance(a, kind):
            advice = "count with np.where(condition, 1, 0)" if kind is Expr else "compare first, as in x > 0"
            raise TypeError(f"`{name}` does not take this {type(a).__name__}: {advice}")
        axes = _axes(name, a._grid, axis)
        return kind._of(_reduced(functools.partial(functools.reduce, step), a._grid, axes, keepdims))

    return fold


def _operation(name: str, native: str) -> Callable[..., Any]:
    return _folding(name, Expr, lambda left, right: left.binary(native, right))


_sum, _least, _greatest = _operation("sum", "Add"), _operation("min", "Min"), _operation("max", "Max")


def _mean(a: Expr, axis: Axis = None, *, keepdims: bool = False) -> Expr:
    axes = _axes("mean", a._grid, axis)
    return Expr(_sum(a, tuple(axes), keepdims=keepdims)) / np.prod([1, *(a.shape[each] for each in axes)])


def _norm(x: Expr, ord: Any = None, axis: Axis = None, keepdims: bool = False) -> Expr:
    x = Expr(x)
    axes = _axes("norm", x._grid, axis)
    if ord is None or (len(axes), ord) in ((1, 2), (2, "fro")):
        return Expr._of(_reduced(lambda cells: _core.Expr.call("norm", [cells])[0], x._grid, axes, keepdims))
    if len(axes) != 1 or isinstance(ord, str) or not (ord >= 1 or ord == -np.inf):
        raise TypeError(
            f"`norm` of an expression does not take ord={ord!r} over {len(axes)} axes: along one axis it "
            "takes 1 or more and the infinities, and of a matrix it is the Frobenius norm"
        )
    if fold := {1: _sum, np.inf: _greatest, -np.inf: _least}.get(ord):
        return Expr(fold(abs(x), axes[0], keepdims=keepdims))
    return Expr(_sum(abs(x) ** ord, axes[0], keepdims=keepdims)) ** (1 / Expr(ord))


REDUCTIONS: dict[Any, Callable[..., Any]] = {
    np.sum: _sum,
    np.mean: _mean,
    np.prod: _operation("prod", "Mul"),
    **dict.fromkeys([np.min, np.amin], _least),
    **dict.fromkeys([np.max, np.amax], _greatest),
    np.all: _folding("all", Condition, _core.Condition.both),
    np.any: _folding("any", Condition, _core.Condition.either),
    np.linalg.norm: _norm,
    np.trace: lambda a: _sum(np.diagonal(a), -1),
}
