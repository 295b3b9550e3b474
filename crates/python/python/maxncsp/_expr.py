"""Expressions and conditions, built with Python's operators and NumPy's functions."""

from __future__ import annotations

import functools
import math
import sys
from collections.abc import Callable
from typing import Any, NamedTuple, NoReturn, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._float_mode import in_default_mode
from ._interop import OnClassOnly, make_polars_defer
from ._numbers import Number, column, enclose_column, fractions, heading, is_number, real

Operand: TypeAlias = "Expr | Number | ArrayLike"


class Shape(NamedTuple):
    """The rows of a formula, and the variables that it may use."""

    rows: int | None = None
    #: One token for each variable of its model, and the last axis that it uses.
    tokens: list[str] | None = None
    axis: int = -1

    def joined(self, other: Shape) -> Shape:
        if self.rows is not None and other.rows is not None and self.rows != other.rows:
            raise ValueError(
                f"arrays of unlike length meet in one constraint: {self.rows} and {other.rows} rows"
            )
        early, late = (self, other) if self.axis <= other.axis else (other, self)
        if late.tokens is not None and not early.belongs_to(late.tokens):
            raise ValueError("variables of two different models meet in one constraint")
        return Shape(other.rows if self.rows is None else self.rows, late.tokens, late.axis)

    def belongs_to(self, tokens: list[str]) -> bool:
        return self.tokens is None or (
            self.axis < len(tokens) and tokens[self.axis] == self.tokens[self.axis]
        )


class _Formula:
    """What expressions and conditions share: NumPy and pandas leave the arithmetic to them."""

    __slots__ = ("_shape",)
    _shape: Shape
    __pandas_priority__ = 5000
    __array_priority__ = 5000.0

    @OnClassOnly
    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        function = _FUNCTIONS.get(ufunc.__name__)
        if function is None or method != "__call__":
            _refuse(ufunc.__name__ if method == "__call__" else f"{ufunc.__name__}.{method}")
        _check_options(ufunc.__name__, options)
        return function(*inputs)

    def __array_function__(self, function: Any, types: Any, arguments: Any, options: Any) -> Any:
        if function is not np.clip:
            _refuse(function.__name__)
        return _clip(*arguments, **options)

    @property
    def _data(self) -> NoReturn:
        """Where masked arrays do not give way to an operand, they ask for this."""
        raise TypeError(
            "a masked array cannot be compared with an expression from the left, or meet one in np.ma's "
            "functions: write `x >= column` for `column <= x`, or pass `column.compressed()`"
        )

    def __repr__(self) -> str:
        rows = "" if self._shape.rows is None else f" of {self._shape.rows} rows"
        return f"<maxncsp.{type(self).__name__}{rows}>"


def _refuse(name: str) -> NoReturn:
    raise TypeError(
        f"the function `{name}` does not work on expressions. Row by row, they take arithmetic, powers, "
        "logarithms, trigonometry, abs, hypot, minimum, maximum, clip, floor, ceil and sign"
    )


def _check_options(name: str, options: dict[str, Any]) -> None:
    for option, value in options.items():
        if option == "out" and value is not None:
            raise TypeError("an array cannot hold an expression: write `a = a + x` for `a += x`")
        if value is not None and not (option == "dtype" and np.dtype(value) == np.float64):
            raise TypeError(f"`{name}` of an expression does not take `{option}=`")


class Expr(_Formula):
    """A real function of a model's variables. If it holds an array, it has one value for each row.

    Expressions come from `Model.var`, and combine with numbers and arrays by `+ - * / **`, `abs` and
    NumPy's functions. Comparing one gives a `Condition`.
    """

    __slots__ = ("_native",)
    __hash__ = None  # type: ignore[assignment]

    def __init__(self, value: Operand) -> None:
        """A number or an array as an expression, so that arithmetic on it is not rounded."""
        if isinstance(value, np.ndarray) and value.ndim == 0:
            value = value[()]
        if isinstance(value, Expr):
            self._native: _core.Expr = value._native
            self._shape = value._shape
        elif isinstance(value, Condition):
            raise TypeError(
                "a condition is not a number: put each comparison in brackets, as in (0 < x) & (x < 1)"
            )
        else:
            self._native, self._shape = _constant(value)

    def between(self, low: Operand, high: Operand) -> Condition:
        """The condition `low <= self <= high`. A bound can be infinite."""
        lower, upper = _bound(low, -math.inf), _bound(high, math.inf)
        if lower is None:
            # With no bound at all, it still holds only where it is defined.
            return unary("Sign", self) < 2 if upper is None else self <= upper
        return self >= lower if upper is None else (self >= lower) & (self <= upper)

    def __add__(self, other: Operand) -> Expr:
        return binary("Add", self, other)

    def __radd__(self, other: Operand) -> Expr:
        return binary("Add", other, self)

    def __sub__(self, other: Operand) -> Expr:
        return binary("Sub", self, other)

    def __rsub__(self, other: Operand) -> Expr:
        return binary("Sub", other, self)

    def __mul__(self, other: Operand) -> Expr:
        return binary("Mul", self, other)

    def __rmul__(self, other: Operand) -> Expr:
        return binary("Mul", other, self)

    def __truediv__(self, other: Operand) -> Expr:
        return binary("Div", self, other)

    def __rtruediv__(self, other: Operand) -> Expr:
        return binary("Div", other, self)

    def __pow__(self, other: Operand) -> Expr:
        return binary("Pow", self, other)

    def __rpow__(self, other: Operand) -> Expr:
        return binary("Pow", other, self)

    def __neg__(self) -> Expr:
        return unary("Neg", self)

    def __pos__(self) -> Expr:
        return self

    def __abs__(self) -> Expr:
        return unary("Abs", self)

    def __lt__(self, other: Operand) -> Condition:
        return _compare("Lt", self, other)

    def __le__(self, other: Operand) -> Condition:
        return _compare("Le", self, other)

    def __gt__(self, other: Operand) -> Condition:
        return _compare("Gt", self, other)

    def __ge__(self, other: Operand) -> Condition:
        return _compare("Ge", self, other)

    def __eq__(self, other: Operand) -> Condition:  # type: ignore[override]
        return _compare("Eq", self, other)

    def __ne__(self, other: Operand) -> Condition:  # type: ignore[override]
        return _compare("Ne", self, other)

    def __and__(self, other: object) -> NoReturn:
        raise TypeError(_BRACKETS)

    __rand__ = __or__ = __ror__ = __and__

    def __bool__(self) -> NoReturn:
        raise TypeError("an expression has no truth value, so `if`, `and`, `or` and `not` cannot test it")

    def __float__(self) -> NoReturn:
        raise TypeError(
            "an expression has no single value: use NumPy's functions, such as np.exp for math.exp"
        )


_BRACKETS = "& and | join conditions, and bind tighter than comparisons: write (0 <= x) & (x <= 1)"


class Condition(_Formula):
    """Comparisons of expressions, joined by `&`, `|` and `~`. It holds only where it is defined."""

    __slots__ = ("_native",)
    _native: _core.Condition

    def __and__(self, other: Condition | ArrayLike) -> Condition:
        return _join(_core.Condition.both, self, other)

    def __or__(self, other: Condition | ArrayLike) -> Condition:
        return _join(_core.Condition.either, self, other)

    __rand__ = __and__
    __ror__ = __or__

    def __invert__(self) -> Condition:
        return _condition(self._native.negated(), self._shape)

    def __bool__(self) -> NoReturn:
        raise TypeError(
            "a condition has no truth value until the model is solved. Write (0 <= x) & (x <= 1) for the "
            "chain 0 <= x <= 1; & | ~ for `and`, `or`, `not`; np.minimum and np.maximum for min and max; "
            "and no `if`"
        )


@in_default_mode
def _constant(value: Any) -> tuple[_core.Expr, Shape]:
    if is_number(value):
        return _core.Expr.constant(real(value)), Shape()
    lows, highs = enclose_column(value)
    native = _core.Expr.column(lows.tobytes(), highs.tobytes(), fractions(value, lows, highs), heading(value))
    return native, Shape(len(lows))


@in_default_mode
def _bound(value: Any, absent: float) -> Expr | None:
    """A bound, or None if it is the infinity that bounds nothing."""
    if isinstance(value, _Formula):
        return Expr(value)  # type: ignore[arg-type]
    if np.ndim(value) == 0:
        return None if value == absent else Expr(value)
    # A row without a bound gets a number beyond every float, of which no more is known.
    lows, highs = enclose_column(value, allowed=absent)
    lows, highs = np.minimum(lows, sys.float_info.max), np.maximum(highs, -sys.float_info.max)
    return expression(_core.Expr.column(lows.tobytes(), highs.tobytes()), Shape(len(lows)))


def extremum(name: str, *operands: Operand) -> Expr:
    """The operation `Min` or `Max`. An infinity that never wins is allowed."""
    bounds = (_bound(operand, math.inf if name == "Min" else -math.inf) for operand in operands)
    first, *others = [bound for bound in bounds if bound is not None] or operands
    return functools.reduce(functools.partial(binary, name), others, Expr(first))


def _clip(a: Operand, a_min: Any = None, a_max: Any = None, out: Any = None, **options: Any) -> Expr:
    if (a_min is not None or a_max is not None) and options.keys() & {"min", "max"}:
        raise ValueError("`clip` takes a_min and a_max, or min and max, but not both")
    low, high = options.pop("min", a_min), options.pop("max", a_max)
    _check_options("clip", {"out": out, **options})
    value = Expr(a) if low is None else extremum("Max", a, low)
    return value if high is None else extremum("Min", value, high)


def expression(native: _core.Expr, shape: Shape) -> Expr:
    make_polars_defer(to=_Formula)
    made = object.__new__(Expr)
    made._native, made._shape = native, shape
    return made


def _condition(native: _core.Condition, shape: Shape) -> Condition:
    made = object.__new__(Condition)
    made._native, made._shape = native, shape
    return made


def unary(name: str, value: Operand) -> Expr:
    value = Expr(value)
    return expression(value._native.unary(name), value._shape)


def binary(name: str, left: Operand, right: Operand) -> Expr:
    left, right = Expr(left), Expr(right)
    return expression(left._native.binary(name, right._native), left._shape.joined(right._shape))


def _compare(name: str, left: Operand, right: Operand) -> Condition:
    left, right = Expr(left), Expr(right)
    return _condition(left._native.compare(name, right._native), left._shape.joined(right._shape))


def _as_condition(value: Any) -> Condition:
    """A condition as it is, or a mask of rows as one."""
    if isinstance(value, Condition):
        return value
    if isinstance(value, Expr) or np.asarray(value).dtype != bool:
        raise TypeError(_BRACKETS)
    return _compare("Gt", value if np.ndim(value) == 0 else column(value, "the mask"), 0)


def _join(
    join: Callable[[_core.Condition, _core.Condition], _core.Condition], left: Any, right: Any
) -> Condition:
    first, second = _as_condition(left), _as_condition(right)
    return _condition(join(first._native, second._native), first._shape.joined(second._shape))


pi = expression(_core.Expr.constant((math.pi, math.nextafter(math.pi, 4), None)), Shape())
"""The real number, where `math.pi` is a float just below it."""

_UNARY = {
    "negative": "Neg", "absolute": "Abs", "fabs": "Abs", "square": "Sqr", "sqrt": "Sqrt",
    "exp": "Exp", "log": "Ln", "log2": "Log2", "log10": "Log10",
    "sin": "Sin", "cos": "Cos", "tan": "Tan", "arcsin": "Asin", "arccos": "Acos", "arctan": "Atan",
    "sinh": "Sinh", "cosh": "Cosh", "tanh": "Tanh", "arcsinh": "Asinh", "arccosh": "Acosh",
    "arctanh": "Atanh", "floor": "Floor", "ceil": "Ceil", "sign": "Sign",
}  # fmt: skip
_BINARY = {
    "add": "Add", "subtract": "Sub", "multiply": "Mul", "divide": "Div", "power": "Pow", "float_power": "Pow",
    "hypot": "Hypot", "arctan2": "Atan2",
}  # fmt: skip
_RELATIONS = {
    "less": "Lt", "less_equal": "Le", "greater": "Gt", "greater_equal": "Ge",
    "equal": "Eq", "not_equal": "Ne",
}  # fmt: skip

#: NumPy's functions, by name.
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: functools.partial(unary, native) for name, native in _UNARY.items()},
    **{name: functools.partial(binary, native) for name, native in _BINARY.items()},
    **{name: functools.partial(_compare, native) for name, native in _RELATIONS.items()},
    **dict.fromkeys(["bitwise_and", "logical_and"], functools.partial(_join, _core.Condition.both)),
    **dict.fromkeys(["bitwise_or", "logical_or"], functools.partial(_join, _core.Condition.either)),
    **dict.fromkeys(["invert", "logical_not"], lambda condition: ~_as_condition(condition)),
    **dict.fromkeys(["radians", "deg2rad"], lambda x: x * (pi / 180)),
    **dict.fromkeys(["degrees", "rad2deg"], lambda x: x * (180 / pi)),
    "minimum": functools.partial(extremum, "Min"),
    "maximum": functools.partial(extremum, "Max"),
    "clip": _clip,
    "positive": Expr,
    "reciprocal": lambda x: 1 / x,
    "exp2": lambda x: 2**x,
    "expm1": lambda x: unary("Exp", x) - 1,
    "log1p": lambda x: unary("Ln", x + 1),
}
