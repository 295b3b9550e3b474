"""Products and rotations. Their entries come from the language's functions, so the models are the same."""

from __future__ import annotations

from . import _core
from ._expr import Expr, Operand
from ._grid import Grid, broadcast


def _call(name: str, vectors: list[list[Grid]], more: tuple[int, ...] = ()) -> Grid:
    """The vectors have one length, and are given by their components."""
    length = len(vectors[0])

    def call(*cells: _core.Expr) -> list[_core.Expr]:
        return _core.Expr.call(
            name, [cells[start : start + length] for start in range(0, len(cells), length)]
        )

    return broadcast(call, [component for vector in vectors for component in vector], more)


def _check_inner(left: Grid, right: Grid, right_axis: int) -> None:
    if not left.shape or not right.shape:
        raise ValueError("`@` takes vectors and matrices; a number multiplies with `*`")
    if left.shape[-1] != right.shape[right_axis]:
        raise ValueError(
            f"the shapes {left.shape} and {right.shape} cannot be multiplied: {left.shape[-1]} entries meet "
            f"{right.shape[right_axis]}"
        )


def matmul(a: Operand, b: Operand) -> Expr:
    left, right = Expr(a)._grid, Expr(b)._grid
    right_axis = -2 if len(right.shape) > 1 else -1
    _check_inner(left, right, right_axis)
    lefts, rights = left.parts([-1]), right.parts([right_axis])
    if len(left.shape) > 1 and len(right.shape) > 1:
        lefts, rights = [part.expanded(-1) for part in lefts], [part.expanded(-2) for part in rights]
    product = _call("dot", [lefts, rights])
    return Expr._of(product._replace(origin=product.origin._replace(is_product=True)))


def vecdot(a: Operand, b: Operand) -> Expr:
    left, right = Expr(a)._grid, Expr(b)._grid
    _check_inner(left, right, -1)
    return Expr._of(_call("dot", [left.parts([-1]), right.parts([-1])]))


def dot(a: Operand, b: Operand) -> Expr:
    left, right = Expr(a), Expr(b)
    if left.ndim > 1 and right.ndim > 2:
        raise ValueError(f"`dot` of an expression does not take the shape {right.shape} second: use @")
    return matmul(left, right) if left.ndim and right.ndim else left * right


def outer(a: Operand, b: Operand) -> Expr:
    return Expr(a).reshape(-1, 1) * Expr(b).reshape(1, -1)


def cross(a: Operand, b: Operand, *, axis: int = -1) -> Expr:
    grids = [Expr(a)._grid, Expr(b)._grid]
    if any(not -len(grid.shape) <= axis < len(grid.shape) or grid.shape[axis] != 3 for grid in grids):
        raise ValueError(
            f"`cross` takes vectors of 3 along the axis {axis}, not the shapes {grids[0].shape} and "
            f"{grids[1].shape}"
        )
    product = Expr._of(_call("cross", [grid.parts([grid.axes[axis]]) for grid in grids], (3,)))
    order = list(range(product.ndim - 1))
    order.insert(axis % product.ndim, product.ndim - 1)
    return product._moved(lambda array: array.transpose(order))


def rotation(turn: Operand, /) -> Expr:
    """The matrix that turns by `norm(turn)` radians about the vector `turn`, or in the plane by the number.

    An array of the shape (n, 3) or (n, 1) gives n matrices.
    """
    grid = Expr(turn)._grid
    grid = grid if grid.shape else grid.expanded(-1)
    if grid.shape[-1] not in (1, 3):
        raise ValueError(
            f"`rotation` takes a number or a vector of 3, not the shape {grid.shape}; for an angle in each "
            "row, pass angles[:, None]"
        )
    return Expr._of(_call("rotation", [grid.parts([-1])], (3, 3) if grid.shape[-1] == 3 else (2, 2)))
