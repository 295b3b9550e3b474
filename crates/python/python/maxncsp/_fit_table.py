"""Writes the data of a fit as a text table, which the model then reads as it would a file."""

from __future__ import annotations

import csv
import io
import numbers
from collections.abc import Iterator, Mapping, Sequence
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
    # In quotes, a text cannot make its row a comment.
    has_text = any(column.dtype.kind not in "biuf" for column in columns)
    writer = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_ALL if has_text else csv.QUOTE_MINIMAL)
    if has_names:
        writer.writerow(" ".join(str(name).split()) for name in names)
    writer.writerows(zip(*map(_cells, columns), strict=True))
    return text.getvalue(), f'separator "," decimal "." header {1 if has_names else "none"}'


def _columns(data: Any) -> tuple[list[Any], list[NDArray[Any]]]:
    """The names of the columns, if they have any, and their cells."""
    data = _with_names(data)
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


def _with_names(data: Any) -> Any:
    """As a frame or a dictionary, if the data have names in another form."""
    if isinstance(data, Iterator):
        data = list(data)
    if isinstance(data, list) and data and all(isinstance(row, Mapping) for row in data):
        names = dict.fromkeys(name for row in data for name in row)
        return {name: np.array([row.get(name) for row in data], dtype=object) for name in names}
    if (
        hasattr(data, "columns")
        and hasattr(data, "reset_index")
        and all(isinstance(name, str) for name in data.columns)
    ):
        levels = [name for name in data.index.names if isinstance(name, str) and name not in data.columns]
        # After the others, whose places must not move.
        return (
            data.reset_index(levels)[[*data.columns, *levels]] if levels and data.columns.is_unique else data
        )
    return data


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
    if cells.dtype.kind in "biuf":
        texts = (cells.astype(int) if cells.dtype.kind == "b" else cells).astype(str).tolist()
    else:
        texts = [_one_line(str(cell)) for cell in cells]
    for row in np.flatnonzero(np.ma.getmaskarray(column)):
        texts[row] = "NaN"
    return list(texts)


def _one_line(text: str) -> str:
    """Never empty, for an empty row would not be counted."""
    text = " ".join(text.split())
    return "NaN" if text in _MISSING or text.lower() == "nan" else text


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
