"""The model language's functions. NumPy's work too, but these are typed, and exact on plain numbers."""

from __future__ import annotations

import functools
from collections.abc import Callable

from ._expr import Expr, Operand, binary, extremum, unary


def _of_one(native: str, name: str) -> Callable[[Operand], Expr]:
    def function(x: Operand, /) -> Expr:
        return unary(native, x)

    function.__name__ = function.__qualname__ = name
    function.__doc__ = f"`{name}` of an expression, a number or an array, as an expression."
    return function


sqrt, exp = _of_one("Sqrt", "sqrt"), _of_one("Exp", "exp")
log, log2, log10 = _of_one("Ln", "log"), _of_one("Log2", "log2"), _of_one("Log10", "log10")
sin, cos, tan = _of_one("Sin", "sin"), _of_one("Cos", "cos"), _of_one("Tan", "tan")
asin, acos, atan = _of_one("Asin", "asin"), _of_one("Acos", "acos"), _of_one("Atan", "atan")
sinh, cosh, tanh = _of_one("Sinh", "sinh"), _of_one("Cosh", "cosh"), _of_one("Tanh", "tanh")
erf = _of_one("Erf", "erf")


def sinc(x: Operand, /) -> Expr:
    """`sin(x) / x`, and 1 at 0. NumPy's `sinc(x)` is `sinc(pi * x)`."""
    return unary("Sinc", x)


def atan2(y: Operand, x: Operand, /) -> Expr:
    """The angle of the point `(x, y)`, in (-pi, pi]; undefined at the origin."""
    return binary("Atan2", y, x)


def hypot(first: Operand, second: Operand, /, *more: Operand) -> Expr:
    """The root of the sum of the squares."""
    return functools.reduce(functools.partial(binary, "Hypot"), (second, *more), Expr(first))


def minimum(first: Operand, second: Operand, /, *more: Operand) -> Expr:
    """The least of the arguments, row by row."""
    return extremum("Min", first, second, *more)


def maximum(first: Operand, second: Operand, /, *more: Operand) -> Expr:
    """The greatest of the arguments, row by row."""
    return extremum("Max", first, second, *more)
