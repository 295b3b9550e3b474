"""The matrix that a regression's function is given."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from ._numbers import Floats


class Samples(np.ndarray[Any, np.dtype[np.float64]]):
    """A matrix whose columns also go by name, as `X["t"]` or `X.t`. What comes of it is a plain array."""

    _names: tuple[str, ...] = ()

    @classmethod
    def of(cls, matrix: Floats, names: Iterable[str]) -> Samples:
        samples = matrix.view(cls)
        samples._names = tuple(names)
        return samples

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, str):
            key = slice(None), self._place(key)
        elif isinstance(key, list) and key and all(isinstance(name, str) for name in key):
            key = slice(None), [self._place(name) for name in key]
        return np.asarray(self)[key]

    def __getattr__(self, name: str) -> Any:
        if name not in self._names:
            raise AttributeError(self._lacks(name))
        return self[name]

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return np.asarray(array)[()]

    def _place(self, name: str) -> int:
        if name not in self._names:
            raise KeyError(self._lacks(name))
        return self._names.index(name)

    def _lacks(self, name: str) -> str:
        known = f"it has {', '.join(self._names)}" if self._names else "only a data frame has names"
        return f"X has no column {name!r}: {known}"
