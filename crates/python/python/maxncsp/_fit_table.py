"""Writes the data of a fit as a text table, which the model then reads as it would a file."""

from __future__ import annotations

import csv
import io
import numbers
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

_MISSING = {"", "None", "<NA>", "NaT"}


def as_csv(data: Any) -> tuple[str, str]:
    """The text, and the clauses that state its layout."""
    names, columns = _columns(data)
    if not columns or not len(columns[0]):
        raise ValueError("too few rows: the data are empty")
    if len({len(column) for column in columns}) > 1:
        raise ValueError(f"the columns have unlike lengths: {', '.join(str(len(each)) for each in columns)}")
    # Such as the 0, 1, 2 of a frame that was made from an array.
    has_names = not all(isinstance(name, numbers.Integral) for name in names)
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    if has_names:
        writer.writerow(" ".join(str(name).split()) for name in names)
    writer.writerows(zip(*map(_cells, columns), strict=True))
    return text.getvalue(), f'separator "," decimal "." header {1 if has_names else "none"}'


def _columns(data: Any) -> tuple[list[Any], list[NDArray[Any]]]:
    """The names of the columns, if they have any, and their cells."""
    if isinstance(data, Mapping):
        names = list(data)
    elif isinstance(data, np.ndarray) and data.dtype.names:
        names = list(data.dtype.names)
    elif hasattr(data, "columns"):
        names = list(getattr(data, "column_names", data.columns))
    else:
        is_side_by_side = isinstance(data, tuple) and not any(isinstance(part, tuple) for part in data)
        blocks = map(_matrix, data if is_side_by_side else [data])
        return [], [column for block in blocks for column in block.T]
    columns = [_matrix(data[name]) for name in names]
    for name, column in zip(names, columns, strict=True):
        if column.shape[1] != 1:
            raise ValueError(f"the data have {column.shape[1]} columns under the name {name!r}")
    return names, [column[:, 0] for column in columns]


def _matrix(values: Any) -> NDArray[Any]:
    array = np.asanyarray(values)
    # OpenCV keeps points in the shape (rows, 1, 2).
    if array.ndim == 3 and array.shape[1] == 1:
        array = array[:, 0]
    if array.ndim not in (1, 2):
        found = f"the shape {array.shape}" if array.ndim else f"the type {type(values).__name__}"
        raise TypeError(f"the data must be a path, a frame, a dictionary or an array of rows, not of {found}")
    array = array if np.ma.isMaskedArray(array) else np.asarray(array)
    return array[:, None] if array.ndim == 1 else array


def _cells(column: NDArray[Any]) -> list[str]:
    cells = np.asarray(column)
    if cells.dtype.kind == "m":
        cells = np.array(
            [f"PT{seconds:f}S".replace("PTnanS", "") for seconds in cells / np.timedelta64(1, "s")]
        )
    texts = (cells.astype(int) if cells.dtype.kind == "b" else cells).astype(str).tolist()
    if cells.dtype.kind not in "biuf":
        texts = [_plain(text) for text in texts]
    for row in np.flatnonzero(np.ma.getmaskarray(column)):
        texts[row] = "NaN"
    return list(texts)


def _plain(text: str) -> str:
    """A cell that cannot make its row pass for an empty one, a comment, a header or a total."""
    text = " ".join(text.split())
    if text in _MISSING or text.lower() == "nan":
        return "NaN"
    may_be_value = any(map(str.isdigit, text)) and (text[0].isalnum() or text[0] in "+-.")
    return text if may_be_value else f"({text})"


def column_choices(columns: str | Sequence[str | int] | Mapping[str, str | int]) -> list[str]:
    """As the command line takes them, where places count from 1."""

    def choice(column: str | int) -> str:
        if isinstance(column, str):
            return column
        if not isinstance(column, numbers.Integral) or column < 0:
            raise TypeError(f"a column is a name or a place from 0, not {column!r}")
        return str(column + 1)

    if isinstance(columns, Mapping):
        return [f"{name}={choice(column)}" for name, column in columns.items()]
    return columns.split(",") if isinstance(columns, str) else [choice(column) for column in columns]
