"""Expressions and conditions, built with Python's operators and NumPy's functions."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Sequence
from typing import Any, NoReturn, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._data import read_data
from ._float_mode import in_default_mode
from ._formula import Formula
from ._grid import Grid, entrywise, operate, rearranged
from ._numbers import Number, is_number
from ._times import Time

Operand: TypeAlias = "Expr | Number | Time | ArrayLike | Sequence[Operand]"


class Expr(Formula):
    """A real function of a model's variables, or an array of them, such as one for each row of some data.

    Expressions come from `Model.var`, and combine with numbers and arrays by `+ - * / ** @`, `abs` and
    NumPy's functions. Comparing one gives a `Condition`.
    """

    __slots__ = ()
    __hash__ = None  # type: ignore[assignment]

    def __init__(self, value: Operand) -> None:
        """A number, an array or nested lists as an expression, so that arithmetic on it is not rounded."""
        self._grid = _read(value)

    def between(self, low: Operand, high: Operand) -> Condition:
        """The condition `low <= self <= high`. A bound can be infinite."""
        lower, upper = _bound(low, -math.inf), _bound(high, math.inf)
        if lower is None:
            # With no bound at all, it still holds only where it is defined.
            return unary("Sign", self) < 2 if upper is None else self <= upper
        return self >= lower if upper is None else (self >= lower) & (self <= upper)

    def sum(self, axis: int | tuple[int, ...] | None = None, *, keepdims: bool = False) -> Expr:
        """As `np.sum`. An expression with rows needs `axis`."""
        return Expr(np.sum(self, axis, keepdims=keepdims))

    def mean(self, axis: int | tuple[int, ...] | None = None, *, keepdims: bool = False) -> Expr:
        """As `np.mean`."""
        return Expr(np.mean(self, axis, keepdims=keepdims))

    def min(self, axis: int | tuple[int, ...] | None = None, *, keepdims: bool = False) -> Expr:
        """As `np.min`."""
        return Expr(np.min(self, axis, keepdims=keepdims))

    def max(self, axis: int | tuple[int, ...] | None = None, *, keepdims: bool = False) -> Expr:
        """As `np.max`."""
        return Expr(np.max(self, axis, keepdims=keepdims))

    def dot(self, other: Operand) -> Expr:
        """As `np.dot`."""
        return Expr(np.dot(self, Expr(other)))

    def __matmul__(self, other: Operand) -> Expr:
        return Expr(np.matmul(self, Expr(other)))

    def __rmatmul__(self, other: Operand) -> Expr:
        return Expr(np.matmul(Expr(other), self))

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
        return compare("Lt", self, other)

    def __le__(self, other: Operand) -> Condition:
        return compare("Le", self, other)

    def __gt__(self, other: Operand) -> Condition:
        return compare("Gt", self, other)

    def __ge__(self, other: Operand) -> Condition:
        return compare("Ge", self, other)

    def __eq__(self, other: Operand) -> Condition:  # type: ignore[override]
        return compare("Eq", self, other)

    def __ne__(self, other: Operand) -> Condition:  # type: ignore[override]
        return compare("Ne", self, other)

    def __and__(self, other: object) -> NoReturn:
        raise TypeError(_BRACKETS)

    __rand__ = __or__ = __ror__ = __and__

    def __bool__(self) -> NoReturn:
        raise TypeError("an expression has no truth value, so `if`, `and`, `or` and `not` cannot test it")

    def __float__(self) -> NoReturn:
        raise TypeError(
            "an expression has no single value: use NumPy's functions, such as np.exp for math.exp, "
            "and np.stack([x, y]) for a vector"
        )


_BRACKETS = "& and | join conditions, and bind tighter than comparisons: write (0 <= x) & (x <= 1)"


class Condition(Formula):
    """Comparisons of expressions, joined by `&`, `|` and `~`. It holds only where it is defined."""

    __slots__ = ()

    def all(self, axis: int | tuple[int, ...] | None = None, *, keepdims: bool = False) -> Condition:
        """Holds where every entry along `axis` does."""
        return as_condition(np.all(self, axis, keepdims=keepdims))

    def any(self, axis: int | tuple[int, ...] | None = None, *, keepdims: bool = False) -> Condition:
        """Holds where some entry along `axis` does."""
        return as_condition(np.any(self, axis, keepdims=keepdims))

    def __and__(self, other: Condition | ArrayLike) -> Condition:
        return join(_core.Condition.both, self, other)

    def __or__(self, other: Condition | ArrayLike) -> Condition:
        return join(_core.Condition.either, self, other)

    __rand__ = __and__
    __ror__ = __or__

    def __invert__(self) -> Condition:
        return Condition._of(entrywise(_core.Condition.negated, self._grid))

    def __bool__(self) -> NoReturn:
        raise TypeError(
            "a condition has no truth value until the model is solved. Write (0 <= x) & (x <= 1) for the "
            "chain 0 <= x <= 1; & | ~ for `and`, `or`, `not`; np.minimum and np.maximum for min and max; "
            "np.stack([x, y]) for np.array([x, y]); and np.where for `if`"
        )


def _read(value: Any, allowed: float = math.nan) -> Grid:
    if isinstance(value, Expr):
        return value._grid
    # Loops over single constraints spend their time here. Nothing is rounded, so any mode will do.
    if (isinstance(value, float) and math.isfinite(value)) or (type(value) is int and abs(value) < 2**53):
        return Grid([_core.Expr.constant((float(value), float(value), None))])
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
        if isinstance(value, Expr):
            return value._grid
    if isinstance(value, Condition):
        raise TypeError(
            "a condition is not a number: put each comparison in brackets, as in (0 < x) & (x < 1), "
            "or write np.where(condition, 1, 0)"
        )
    if not _holds_formula(value):
        return read_data(value, allowed)
    items = [_read(item, allowed) for item in value]
    shapes = list(dict.fromkeys(item.shape for item in items))
    if len(shapes) > 1:
        raise ValueError(f"a list holds expressions of unlike shape: {shapes[0]} and {shapes[1]}")
    if isinstance(value, np.ndarray) and shapes[0] != value.shape[1:]:
        raise TypeError("an array does not know the rows of the expressions in it: use np.stack for np.array")
    return rearranged(np.stack, items)


def _holds_formula(value: Any) -> bool:
    if isinstance(value, np.ndarray) and value.dtype == object:
        value = value.ravel().tolist()
    if not isinstance(value, list | tuple):
        return isinstance(value, Formula)
    kinds = set(map(type, value))
    return any(issubclass(kind, Formula | list | tuple | np.ndarray) for kind in kinds) and any(
        map(_holds_formula, value)
    )


@in_default_mode
def _bound(value: Any, absent: float) -> Expr | None:
    """A bound, or None if it is the infinity that bounds nothing."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    return None if is_number(value) and value == absent else Expr._of(_read(value, absent))


def extremum(name: str, *operands: Operand) -> Expr:
    """The operation `Min` or `Max`. An infinity that never wins is allowed."""
    bounds = (_bound(operand, math.inf if name == "Min" else -math.inf) for operand in operands)
    first, *others = [bound for bound in bounds if bound is not None] or operands
    return functools.reduce(functools.partial(binary, name), others, Expr(first))


def unary(name: str, value: Operand) -> Expr:
    grid = _read(value)
    if not grid.shape:
        return Expr._of(Grid([grid.cells[0].unary(name)], origin=grid.origin))
    return Expr._of(entrywise(lambda cell: cell.unary(name), grid))


def binary(name: str, left: Operand, right: Operand) -> Expr:
    return Expr._of(operate(_core.Expr.binary, name, _read(left), _read(right)))


def compare(name: str, left: Operand, right: Operand) -> Condition:
    return Condition._of(operate(_core.Expr.compare, name, _read(left), _read(right)))


def as_condition(value: Any) -> Condition:
    """A condition as it is, or a mask as one."""
    if isinstance(value, Condition):
        return value
    if isinstance(value, Expr) or np.asarray(value).dtype != bool:
        raise TypeError(_BRACKETS)
    return compare("Gt", value, 0)


def join(
    connective: Callable[[_core.Condition, _core.Condition], _core.Condition], left: Any, right: Any
) -> Condition:
    return Condition._of(entrywise(connective, as_condition(left)._grid, as_condition(right)._grid))


pi = Expr._of(Grid([_core.Expr.constant((math.pi, math.nextafter(math.pi, 4), None))]))
"""The real number, where `math.pi` is a float just below it."""
