"""Arrays of native formulas, with NumPy's meaning.

One axis can be the *rows*. It is held inside each formula, as columns of data, so that it costs one tape
however long it is. The other axes are *entries*, with a formula each. Which axis that is never changes a
value: rows that meet entries, or are summed over, are unrolled into entries.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

MOST_ENTRIES = 1_000_000


class Origin(NamedTuple):
    """The variables that a formula may use, and what its shape came from."""

    #: One token for each variable of its model, and the last axis that it uses.
    tokens: list[str] | None = None
    axis: int = -1
    #: It comes from a matrix product, so its rows can be meant as the entries of a vector.
    is_product: bool = False
    #: The shapes (n, 1) and (n,) met in it and gave n rows, where NumPy gives n by n.
    is_flattened: bool = False

    def joined(self, other: Origin) -> Origin:
        early, late = (self, other) if self.axis <= other.axis else (other, self)
        if late.tokens is not None and not early.belongs_to(late.tokens):
            raise ValueError("variables of two different models meet in one constraint")
        if not (early.is_product or early.is_flattened):
            return late
        return Origin(
            late.tokens,
            late.axis,
            self.is_product or other.is_product,
            self.is_flattened or other.is_flattened,
        )

    def belongs_to(self, tokens: list[str]) -> bool:
        return self.tokens is None or (
            self.axis < len(tokens) and tokens[self.axis] == self.tokens[self.axis]
        )


class Grid(NamedTuple):
    """Axes are negative, so that broadcasting does not move them."""

    #: One native formula for each entry, in C order.
    cells: list[Any]
    shape: tuple[int, ...] = ()
    row_axis: int | None = None
    origin: Origin = Origin()

    @property
    def axes(self) -> range:
        return range(-len(self.shape), 0)

    @property
    def rows(self) -> int | None:
        return None if self.row_axis is None else self.shape[self.row_axis]

    @property
    def is_column(self) -> bool:
        """Whether it is a number, or one number for each row, in the shape (n,) or (n, 1)."""
        return not self.shape or (self.row_axis == -len(self.shape) and self.shape[1:] in ((), (1,)))

    def places(self) -> NDArray[np.intp]:
        """The index of each entry's cell. The axis of rows has the length 1."""
        return np.arange(len(self.cells)).reshape(_entry_shape(self.shape, self.row_axis))

    def check_axes_are_certain(self) -> None:
        if self.origin.is_flattened:
            raise ValueError(
                "arrays of the shapes (n, 1) and (n,) met in this expression, which may mean n rows or "
                "n by n entries: write X[:, 0] for the first, or y[None, :] for the second"
            )

    def unrolled(self) -> Grid:
        """The same values, with the rows as entries."""
        if self.row_axis is None:
            return self
        check_entries(self.shape)
        rows = range(self.shape[self.row_axis])
        cells = [cell for row in rows for cell in _select(self.cells, row)]
        order = np.concatenate([self.places() + row * len(self.cells) for row in rows], axis=self.row_axis)
        return Grid([cells[place] for place in order.flat], self.shape, None, self.origin)

    def expanded(self, axis: int) -> Grid:
        """With a new axis of length 1."""
        place = len(self.shape) + 1 + axis
        row_axis = None if self.row_axis is None else self.row_axis - (self.row_axis <= axis)
        return Grid(self.cells, (*self.shape[:place], 1, *self.shape[place:]), row_axis, self.origin)

    def parts(self, axes: Sequence[int]) -> list[Grid]:
        """What is left at each index of `axes`."""
        self.check_axes_are_certain()
        grid = self.unrolled() if self.row_axis in axes else self
        shape = tuple(grid.shape[axis] for axis in grid.axes if axis not in axes)
        row_axis = grid.row_axis and grid.row_axis + sum(axis > grid.row_axis for axis in axes)
        count = math.prod(grid.shape[axis] for axis in axes)
        places = np.moveaxis(grid.places(), axes, range(len(axes))).reshape(count, -1).tolist()
        return [Grid([grid.cells[place] for place in part], shape, row_axis, grid.origin) for part in places]


def _entry_shape(shape: tuple[int, ...], row_axis: int | None) -> tuple[int, ...]:
    return tuple(1 if axis == row_axis else shape[axis] for axis in range(-len(shape), 0))


def _select(cells: list[Any], rows: int | list[int]) -> list[Any]:
    return list(type(cells[0]).select(cells, rows))


def check_entries(shape: tuple[int, ...]) -> None:
    if not 0 < math.prod(shape) <= MOST_ENTRIES:
        raise ValueError(
            f"an array of expressions has from 1 to {MOST_ENTRIES:,} entries beside its rows, not {shape}"
        )


def _joined_origin(grids: Sequence[Grid]) -> Origin:
    origin = grids[0].origin
    for grid in grids[1:]:
        origin = origin.joined(grid.origin)
    return origin


def entrywise(function: Callable[..., Any], *grids: Grid) -> Grid:
    """`function` of the cells at each place. Beyond NumPy's rules, a matrix of one column is a column."""
    if not all(grid.is_column for grid in grids):
        return broadcast(lambda *cells: [function(*cells)], grids)
    shapes, origin = {grid.shape for grid in grids} - {()}, _joined_origin(grids)
    lengths = sorted({shape[0] for shape in shapes})
    if len(lengths) > 1:
        if len({len(shape) for shape in shapes}) > 1:
            return broadcast(lambda *cells: [function(*cells)], grids)
        raise ValueError(
            f"arrays of unlike length meet in one constraint: {lengths[0]} and {lengths[1]} rows"
        )
    shape = min(shapes, default=())
    if len(shapes) > 1:
        origin = origin._replace(is_flattened=True)
    return Grid([function(*[grid.cells[0] for grid in grids])], shape, -len(shape) or None, origin)


def operate(method: Callable[[Any, str, Any], Any], name: str, left: Grid, right: Grid) -> Grid:
    """`entrywise` for a native operation. Single values go straight to it, for the sake of loops."""
    if left.shape or right.shape:
        return entrywise(lambda a, b: method(a, name, b), left, right)
    return Grid([method(left.cells[0], name, right.cells[0])], (), None, left.origin.joined(right.origin))


def broadcast(function: Callable[..., list[Any]], grids: Sequence[Grid], more: tuple[int, ...] = ()) -> Grid:
    """`function` of the cells at each place gives the cells of an array of the shape `more`."""
    for grid in grids:
        grid.check_axes_are_certain()
    shape = _common_shape(list(dict.fromkeys(grid.shape for grid in grids)))
    row_axis = _common_row_axis(grids, shape)
    entries = _entry_shape(shape, row_axis)
    check_entries(entries + more)

    def spread(grid: Grid) -> list[Any]:
        if row_axis is None or (grid.row_axis, grid.rows) != (row_axis, shape[row_axis]):
            grid = grid.unrolled()
        if len(grid.cells) == 1:
            return grid.cells * math.prod(entries)
        return [grid.cells[place] for place in np.broadcast_to(grid.places(), entries).flat]

    cells = [cell for operands in zip(*map(spread, grids), strict=True) for cell in function(*operands)]
    return Grid(cells, shape + more, row_axis and row_axis - len(more), _joined_origin(grids))


def _common_shape(shapes: list[tuple[int, ...]]) -> tuple[int, ...]:
    try:
        return np.broadcast_shapes(*shapes)
    except ValueError:
        raise ValueError(
            f"arrays of unlike shape meet in one constraint: {' and '.join(map(str, shapes))}. Their last "
            "axes are matched, so a value for each row meets a vector as `column[:, None]`"
        ) from None


def _common_row_axis(grids: Sequence[Grid], shape: tuple[int, ...]) -> int | None:
    """The longest axis of rows that meets no entries."""
    taken = {axis for grid in grids for axis in grid.axes if axis != grid.row_axis and grid.shape[axis] > 1}
    offered = {grid.row_axis for grid in grids if grid.row_axis and grid.rows == shape[grid.row_axis]}
    return max(sorted(offered - taken), key=shape.__getitem__, default=None)


def rearranged(function: Callable[[list[Any]], Any], grids: Sequence[Grid]) -> Grid:
    """What `function` makes of a list of arrays. It may only move values, for it is run on their indices."""
    for grid in grids:
        grid.check_axes_are_certain()
    starts = np.cumsum([0] + [len(grid.cells) for grid in grids]).tolist()
    places = [
        np.broadcast_to(grid.places() + start, grid.shape) for grid, start in zip(grids, starts, strict=False)
    ]
    place, row = np.asarray(function(places)), np.asarray(function([_row_numbers(grid) for grid in grids]))
    if place.size == 0:
        raise ValueError(f"an expression cannot be empty, but this one would have the shape {place.shape}")
    cells = [cell for grid in grids for cell in grid.cells]
    lengths = [grid.rows for grid in grids for _ in grid.cells]

    row_axis, rows = _surviving_rows(place, row)
    if row_axis is None:
        check_entries(place.shape)
        picked = [
            cells[index] if number < 0 else _select([cells[index]], number)[0]
            for index, number in zip(place.ravel().tolist(), row.ravel().tolist(), strict=True)
        ]
    else:
        kept = place.take(0, row_axis).ravel().tolist()
        picked = [cells[index] for index in kept]
        is_whole = all(lengths[index] in (None, len(rows)) for index in kept)
        if not (is_whole and np.array_equal(rows, np.arange(len(rows)))):
            picked = _select(picked, rows.tolist())
    return Grid(picked, place.shape, row_axis, _joined_origin(grids))


def _row_numbers(grid: Grid) -> NDArray[np.intp]:
    """The row of each value; -1 if there are no rows."""
    if grid.row_axis is None:
        return np.broadcast_to(np.intp(-1), grid.shape)
    numbers = np.arange(grid.shape[grid.row_axis]).reshape(-1, *[1] * (-1 - grid.row_axis))
    return np.broadcast_to(numbers, grid.shape)


def _surviving_rows(place: NDArray[np.intp], row: NDArray[np.intp]) -> tuple[int | None, NDArray[np.intp]]:
    """An axis along which only the row changes, if there is one, and the row at each of its indices."""
    axes = range(-place.ndim, 0) if (row >= 0).any() else ()
    for axis in sorted(axes, key=lambda axis: -place.shape[axis]):
        rows = row.max(axis=tuple(other for other in axes if other != axis), keepdims=True)
        if (place == place.take([0], axis)).all() and ((row == rows) | (row < 0)).all():
            return axis, rows.ravel()
    return None, row
