"""Makes other libraries' columns leave `column - x` to the expression, as NumPy's do."""

from __future__ import annotations

import functools
import sys
from collections.abc import Callable
from typing import Any

_OPERATORS = "add sub mul truediv pow lt le gt ge eq ne and or matmul array_ufunc"
#: The operators of each class that have no protocol for giving way.
_STUBBORN = {
    "polars": {"Series": _OPERATORS, "DataFrame": _OPERATORS},
    "pandas": {"Index": "array_ufunc", "Series": "matmul", "DataFrame": "matmul"},
}
_wrapped: set[str] = set()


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
    for library in _STUBBORN:
        if library in sys.modules and library not in _wrapped:
            classes = {name: getattr(sys.modules[library], name, None) for name in _STUBBORN[library]}
            for name, kind in classes.items():
                if kind:
                    _wrap_operators(kind, _STUBBORN[library][name], to)
            # A library that is still being imported lacks some.
            if all(classes.values()):
                _wrapped.add(library)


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
