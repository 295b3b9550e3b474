"""From a condition, with its weights and labels, to the constraints of a model."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from . import _core
from ._expr import Condition
from ._grid import Grid
from ._numbers import Floats, enclose, enclose_column, is_number
from ._variables import entry_name


def read_weights(weight: Any) -> Floats:
    """A single weight has no axis."""
    if is_number(weight):
        return np.array(enclose(weight, "the weight")[0])
    return enclose_column(weight, "the weight")[0]


def add_constraints(
    model: _core.Model,
    condition: Condition,
    name: str,
    weights: Floats | None,
    labels: Iterable[object] | None,
) -> _core.Model:
    """The model with one more constraint for each row. They are hard without `weights`."""
    if isinstance(labels, str):
        raise TypeError("labels has one entry for each row; to name the constraint, use name=")
    texts = None if labels is None else [str(label) for label in labels]
    grid = _listed(condition, is_hard=weights is None)
    count = grid.rows if grid.row_axis else len(grid.cells) if grid.shape else None
    given = [
        None if weights is None or not weights.ndim else len(weights),
        None if texts is None else len(texts),
    ]
    lengths = sorted({length for length in (count, *given) if length is not None})
    if len(lengths) > 1:
        raise ValueError(
            f"the constraint mixes columns, weights or labels of {lengths[0]} and {lengths[-1]} rows"
        )
    if len(grid.cells) == 1:
        model.add(grid.cells[0], name, lengths[0] if lengths else None, _bytes(weights), texts)
        return model

    # Entries are statements of their own. If a later one is refused for its weight, nothing may change.
    model = model.copy() if weights is not None and weights.ndim else model
    name = name or f"{'hard' if weights is None else 'soft'}{model.statement_count() + 1}"
    texts = texts or [entry_name("", index)[1:-1] for index in np.ndindex(grid.shape)]
    for place, (cell, label) in enumerate(zip(grid.cells, texts, strict=True)):
        weight = weights[place : place + 1] if weights is not None and weights.ndim else weights
        model.add(cell, name, 1, _bytes(weight), [label])
    return model


def _bytes(weights: Floats | None) -> bytes | None:
    return None if weights is None else weights.tobytes()


def _listed(condition: Condition, is_hard: bool) -> Grid:
    """The condition with rows or with entries, but not both."""
    grid = condition._grid
    if len(grid.shape) < 2 or grid.is_column:
        return grid
    if is_hard:
        entries = tuple(axis for axis in grid.axes if axis != grid.row_axis)
        return grid if grid.row_axis is None else condition.all(entries)._grid
    if sum(size != 1 for size in grid.shape) > 1:
        raise ValueError(
            f"a soft condition has one value for each constraint, not the shape {grid.shape}: write "
            "condition.all(axis=1) for a constraint in each row, or condition.ravel() for one in each entry"
        )
    return condition.ravel()._grid
