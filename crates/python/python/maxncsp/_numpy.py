"""NumPy's and SciPy's functions on expressions."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from functools import partial, reduce
from typing import Any, NoReturn

import numpy as np

from . import _core, _linear_algebra
from ._expr import Condition, Expr, Operand, as_condition, binary, compare, extremum, join, pi, unary
from ._formula import Formula
from ._grid import entrywise, rearranged
from ._reductions import REDUCTIONS


def call_ufunc(name: str, inputs: tuple[Any, ...], options: dict[str, Any]) -> Any:
    function = _UFUNCS.get(name) or _refuse(name)
    _check_options(name, options)
    return function(*inputs)


def call_function(function: Any, arguments: tuple[Any, ...], options: dict[str, Any]) -> Any:
    name = function.__name__
    ours = _FUNCTIONS.get(function) or _refuse(name)
    _check_options(name, {"out": options.pop("out", None), "dtype": options.pop("dtype", None)})
    try:
        inspect.signature(ours).bind(*arguments, **options)
    except TypeError as error:
        raise TypeError(f"`{name}` of an expression: {error}") from None
    return ours(*arguments, **options)


def _refuse(name: str) -> NoReturn:
    raise TypeError(
        f"the function `{name}` does not work on expressions. They take arithmetic, powers, logarithms, "
        "trigonometry, abs, hypot, minimum, maximum, clip, where, floor, ceil and sign; and along their axes "
        "@, dot, cross, linalg.norm, sum, mean, prod, min, max, all, any, stack and reshape"
    )


def _check_options(name: str, options: dict[str, Any]) -> None:
    for option, value in options.items():
        if option == "out" and value is not None:
            raise TypeError("an array cannot hold an expression: write `a = a + x` for `a += x`")
        if value is not None and not (option == "dtype" and np.dtype(value) == np.float64):
            raise TypeError(f"`{name}` of an expression does not take `{option}=`")


def _clip(a: Operand, a_min: Any = None, a_max: Any = None, out: Any = None, **options: Any) -> Expr:
    if (a_min is not None or a_max is not None) and options.keys() & {"min", "max"}:
        raise ValueError("`clip` takes a_min and a_max, or min and max, but not both")
    low, high = options.pop("min", a_min), options.pop("max", a_max)
    _check_options("clip", {"out": out, **options})
    value = Expr(a) if low is None else extremum("Max", a, low)
    return value if high is None else extremum("Min", value, high)


def _where(condition: Any, x: Any, y: Any, /) -> Formula:
    if isinstance(condition, Expr):
        raise TypeError("np.where takes a condition first, such as x > 0")
    test = as_condition(condition if isinstance(condition, Condition) else Expr(condition) != 0)
    if isinstance(x, Condition) or isinstance(y, Condition):
        return (test & as_condition(x)) | (~test & as_condition(y))
    return Expr._of(entrywise(_core.Condition.choose, test._grid, Expr(x)._grid, Expr(y)._grid))


def _moving(function: Callable[..., Any]) -> Callable[..., Formula]:
    """A function that only moves the values of its first argument."""

    def moved(a: Formula, /, *arguments: Any, **options: Any) -> Formula:
        if not isinstance(a, Formula) or any(isinstance(each, Formula) for each in arguments):
            raise TypeError(f"only the first argument of `{function.__name__}` can be an expression")
        return a._moved(lambda array: function(array, *arguments, **options))

    return moved


def _joining(function: Callable[..., Any]) -> Callable[..., Formula]:
    """A function that only moves the values of the arrays in its first argument."""

    def joined(arrays: Any, /, *arguments: Any, **options: Any) -> Formula:
        items = list(arrays)
        are_conditions = any(isinstance(item, Condition) for item in items)
        formulas: list[Formula] = [as_condition(item) if are_conditions else Expr(item) for item in items]
        grids = [formula._grid for formula in formulas]
        return formulas[0]._of(rearranged(lambda each: function(each, *arguments, **options), grids))

    return joined


def _diff(a: Expr, n: int = 1, axis: int = -1) -> Expr:
    if n < 0:
        raise ValueError(f"`diff` takes an order of 0 or more, not {n}")
    for _ in range(n):
        a = a._moved(partial(np.delete, obj=0, axis=axis)) - a._moved(partial(np.delete, obj=-1, axis=axis))
    return a


def _polyval(p: Operand, x: Operand) -> Expr:
    place = Expr(x)
    first, *others = Expr(p)
    if not others:
        return first + 0 * place
    return reduce(lambda value, coefficient: value * place + coefficient, others, first)


def _append(arr: Any, values: Any, axis: int | None = None) -> Formula:
    return _joining(lambda pair: np.append(pair[0], pair[1], axis))([arr, values])


_UNARY = {
    "negative": "Neg", "absolute": "Abs", "fabs": "Abs", "square": "Sqr", "sqrt": "Sqrt",
    "exp": "Exp", "log": "Ln", "log2": "Log2", "log10": "Log10",
    "sin": "Sin", "cos": "Cos", "tan": "Tan", "arcsin": "Asin", "arccos": "Acos", "arctan": "Atan",
    "sinh": "Sinh", "cosh": "Cosh", "tanh": "Tanh", "arcsinh": "Asinh", "arccosh": "Acosh",
    "arctanh": "Atanh", "floor": "Floor", "ceil": "Ceil", "sign": "Sign", "erf": "Erf",
}  # fmt: skip
_BINARY = {
    "add": "Add", "subtract": "Sub", "multiply": "Mul", "divide": "Div", "power": "Pow", "float_power": "Pow",
    "hypot": "Hypot", "arctan2": "Atan2",
}  # fmt: skip
_RELATIONS = {
    "less": "Lt", "less_equal": "Le", "greater": "Gt", "greater_equal": "Ge",
    "equal": "Eq", "not_equal": "Ne",
}  # fmt: skip

#: By name, so that SciPy need not be imported.
_UFUNCS: dict[str, Callable[..., Any]] = {
    **{name: partial(unary, native) for name, native in _UNARY.items()},
    **{name: partial(binary, native) for name, native in _BINARY.items()},
    **{name: partial(compare, native) for name, native in _RELATIONS.items()},
    **dict.fromkeys(["bitwise_and", "logical_and"], partial(join, _core.Condition.both)),
    **dict.fromkeys(["bitwise_or", "logical_or"], partial(join, _core.Condition.either)),
    **dict.fromkeys(["invert", "logical_not"], lambda condition: ~as_condition(condition)),
    **dict.fromkeys(["radians", "deg2rad"], lambda x: x * (pi / 180)),
    **dict.fromkeys(["degrees", "rad2deg"], lambda x: x * (180 / pi)),
    "minimum": partial(extremum, "Min"),
    "maximum": partial(extremum, "Max"),
    "clip": _clip,
    "positive": Expr,
    "reciprocal": lambda x: 1 / x,
    "exp2": lambda x: 2**x,
    "expm1": lambda x: unary("Exp", x) - 1,
    "log1p": lambda x: unary("Ln", x + 1),
    "erfc": lambda x: 1 - unary("Erf", x),
    "ndtr": lambda x: (1 + unary("Erf", x / unary("Sqrt", 2))) / 2,
    "expit": lambda x: 1 / (1 + unary("Exp", -x)),
    "logit": lambda x: -unary("Ln", 1 / x - 1),
    "matmul": _linear_algebra.matmul,
    "vecdot": _linear_algebra.vecdot,
}

_MOVING = "transpose reshape ravel squeeze expand_dims swapaxes moveaxis diagonal flip roll tile broadcast_to"
_JOINING = "stack hstack vstack column_stack concatenate"

_FUNCTIONS: dict[Any, Callable[..., Any]] = {
    **{getattr(np, name): _moving(getattr(np, name)) for name in _MOVING.split()},
    **{getattr(np, name): _joining(getattr(np, name)) for name in _JOINING.split()},
    **REDUCTIONS,
    np.append: _append,
    np.clip: _clip,
    np.diff: _diff,
    np.polyval: _polyval,
    np.where: _where,
    np.shape: lambda a: a.shape,
    np.ndim: lambda a: a.ndim,
    np.dot: _linear_algebra.dot,
    np.outer: _linear_algebra.outer,
    np.cross: _linear_algebra.cross,
}
