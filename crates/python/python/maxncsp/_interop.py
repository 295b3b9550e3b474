"""Makes other libraries' columns leave `column - x` to the expression, as NumPy's and pandas' do."""

from __future__ import annotations

import functools
import sys
from collections.abc import Callable
from typing import Any

_OPERATORS = "add sub mul truediv pow lt le gt ge eq ne and or array_ufunc"


class OnClassOnly:
    """A method that is None on instances.

    NumPy looks for `__array_ufunc__` on the class. Masked arrays look on the instance, and give way to None.
    """

    def __init__(self, method: Callable[..., Any]) -> None:
        self._method = method

    def __get__(self, instance: object, owner: type) -> Any:
        return self._method if instance is None else None


def make_polars_defer(to: type) -> None:
    """If polars is loaded, makes its operators return `NotImplemented` for an operand of this type.

    It has no protocol for that, and would raise an error about converting the operand to a float.
    """
    if hasattr(sys.modules.get("polars"), "Series"):
        _wrap_operators(sys.modules["polars"].Series, to)


@functools.cache
def _wrap_operators(column_type: type, to: type) -> None:
    def deferring(method: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(method)
        def operator(*operands: Any, **options: Any) -> Any:
            if any(isinstance(operand, to) for operand in operands):
                return NotImplemented
            return method(*operands, **options)

        return operator

    for name in _OPERATORS.split():
        if method := vars(column_type).get(f"__{name}__"):
            setattr(column_type, f"__{name}__", deferring(method))
