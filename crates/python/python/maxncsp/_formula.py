"""What expressions and conditions share: a shape, and NumPy's protocols."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np

from ._grid import Grid, rearranged
from ._interop import OnClassOnly, make_libraries_defer

if TYPE_CHECKING:
    from typing_extensions import Self


class Formula:
    """NumPy and pandas leave the arithmetic to it."""

    __slots__ = ("_grid",)
    _grid: Grid
    __pandas_priority__ = 5000
    __array_priority__ = 5000.0

    @classmethod
    def _of(cls, grid: Grid) -> Self:
        make_libraries_defer(to=Formula)
        made = object.__new__(cls)
        made._grid = grid
        return made

    @property
    def shape(self) -> tuple[int, ...]:
        """As in NumPy, with the rows as one of the axes."""
        return self._grid.shape

    @property
    def ndim(self) -> int:
        """The number of axes."""
        return len(self.shape)

    @property
    def T(self) -> Self:
        """With its axes reversed."""
        return self._moved(np.transpose)

    def reshape(self, *shape: int | tuple[int, ...]) -> Self:
        """The same values in another shape."""
        return self._moved(lambda array: array.reshape(*shape))

    def ravel(self) -> Self:
        """The same values along one axis."""
        return self._moved(np.ravel)

    flatten = ravel

    def __getitem__(self, key: Any) -> Self:
        if any(isinstance(part, Formula) for part in (key if isinstance(key, tuple) else [key])):
            raise TypeError("an index cannot depend on the variables: use np.where(condition, a, b)")
        return self._moved(lambda array: array[key])

    def _moved(self, function: Callable[[Any], Any]) -> Self:
        return self._of(rearranged(lambda arrays: function(arrays[0]), [self._grid]))

    def __iter__(self) -> Iterator[Self]:
        if not self.shape:
            raise TypeError("this is a single expression: for a vector, use model.var(name, shape=n)")
        return map(self._of, self._grid.parts([-self.ndim]))

    @property
    def _is_one_object(self) -> bool:
        """Whether `np.array([a, b])` may hold it whole, as it does with whatever has no length."""
        return self._grid.is_column and not (self.shape and self._grid.origin.is_product)

    def __len__(self) -> int:
        if self._is_one_object:
            raise TypeError("only a vector or a matrix of expressions has a length: use its `shape`")
        return self.shape[0]

    @property
    def __array__(self) -> Callable[..., NoReturn]:
        if self._is_one_object:
            raise AttributeError("__array__")
        return _refuse_array

    @OnClassOnly
    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        from ._numpy import call_ufunc

        return call_ufunc(
            ufunc.__name__ if method == "__call__" else f"{ufunc.__name__}.{method}", inputs, options
        )

    def __array_function__(self, function: Any, types: Any, arguments: Any, options: Any) -> Any:
        from ._numpy import call_function

        return call_function(function, arguments, options)

    @property
    def _data(self) -> NoReturn:
        """Where masked arrays do not give way to an operand, they ask for this."""
        raise TypeError(
            "a masked array cannot be compared with an expression from the left, or meet one in np.ma's "
            "functions: write `x >= column` for `column <= x`, or pass `column.compressed()`"
        )

    def __repr__(self) -> str:
        size = f" of {self._grid.rows} rows" if self._grid.is_column else f" of shape {self.shape}"
        return f"<maxncsp.{type(self).__name__}{size if self.shape else ''}>"


def _refuse_array(*arguments: Any, **options: Any) -> NoReturn:
    raise TypeError(
        "an array cannot hold a vector of expressions: write X @ w for X.dot(w), and np.stack([v, w]) for "
        "np.array([v, w])"
    )
