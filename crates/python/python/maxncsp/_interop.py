"""Makes other libraries' columns leave `column - x` to the expression, as NumPy's do."""

from __future__ import annotations

import functools
import sys
from collections.abc import Callable
from typing import Any

_OPERATORS = "add sub mul truediv pow lt le gt ge eq ne and or matmul array_ufunc"
#: The operators of each class that have no protocol for giving way.
_STUBBORN = {
    ("polars", "Series"): _OPERATORS,
    ("polars", "DataFrame"): _OPERATORS,
    ("pandas", "Index"): "array_ufunc",
    ("pandas", "Series"): "matmul",
    ("pandas", "DataFrame"): "matmul",
}


class OnClassOnly:
    """A method that is None on instances.

    NumPy looks for `__array_ufunc__` on the class. Masked arrays look on the instance, and give way to None.
    """

    def __init__(self, method: Callable[..., Any]) -> None:
        self._method = method

    def __get__(self, instance: object, owner: type) -> Any:
        return self._method if instance is None else None


def make_libraries_defer(to: type) -> None:
    """Makes those operators return `NotImplemented` for an operand of this type, in the libraries now loaded.

    They would raise an error about converting the operand to a float or an array.
    """
    for (library, name), operators in _STUBBORN.items():
        if library in sys.modules and (kind := getattr(sys.modules[library], name, None)):
            _wrap_operators(kind, operators, to)


@functools.cache
def _wrap_operators(column_type: type, operators: str, to: type) -> None:
    def deferring(method: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(method)
        def operator(*operands: Any, **options: Any) -> Any:
            if any(isinstance(operand, to) for operand in operands):
                return NotImplemented
            return method(*operands, **options)

        return operator

    for name in operators.split():
        if method := vars(column_type).get(f"__{name}__"):
            setattr(column_type, f"__{name}__", deferring(method))
