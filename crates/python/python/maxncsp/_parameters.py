"""Matches the bounds of a regression to the parameters of its function."""

from __future__ import annotations

import inspect
import math
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._numbers import Floats, Number
from ._samples import Samples
from ._variables import entry_name

#: From a warning here to the caller of `fit`.
_STACK_LEVEL = 5
_USE_BOUNDS = "for curve_fit's ([lows], [highs]), pass scipy.optimize.Bounds(lows, highs)"


@dataclass(frozen=True)
class Parameters:
    """The bounds by name, in the function's order. The first `positional` are passed by position."""

    bounds: dict[str, tuple[Number, Number]]
    positional: int

    def call(self, function: Callable[..., Any], samples: Any, values: Sequence[Any]) -> Any:
        named = list(zip(self.bounds, values, strict=True))[self.positional :]
        return function(samples, *values[: self.positional], **dict(named))


def read_parameters(function: Callable[..., Any], bounds: Any) -> Parameters:
    if not callable(function):
        raise TypeError(f"function must be a function, or None for a linear model, not {function!r}")
    declared = _declared(function)
    if bounds is None:
        bounds = {each.name: (-math.inf, math.inf) for each in declared if each.default is each.empty}
        if not bounds:
            raise ValueError("function names no parameter after X, so bounds must have a pair for each")
    if isinstance(bounds, Mapping):
        _check_pairs(list(bounds.values()))
        return _by_name(declared, dict(bounds))
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):
        pairs = list(zip(*np.broadcast_arrays(np.ravel(bounds.lb), np.ravel(bounds.ub)), strict=True))
        if len(pairs) == 1:
            pairs *= max(1, sum(each.default is each.empty for each in declared))
    else:
        pairs = list(bounds)
        _check_pairs(pairs)
        _check_not_transposed(pairs, is_list=isinstance(bounds, list))
    return Parameters({f"p{index}": pair for index, pair in enumerate(pairs)}, len(pairs))


@dataclass(frozen=True)
class Linear:
    """The layout of a linear model's parameters: `coef` row by row, and then `intercept`."""

    #: The shape of one sample's targets.
    outputs: tuple[int, ...]
    features: int
    has_intercept: bool

    def parameters(self, bounds: Any) -> Parameters:
        names = [entry_name("coef", index) for index in np.ndindex(*self.outputs, self.features)]
        names += [entry_name("intercept", index) for index in np.ndindex(self.outputs) if self.has_intercept]
        if hasattr(bounds, "lb") and hasattr(bounds, "ub"):
            bounds = np.stack(np.broadcast_arrays(bounds.lb, bounds.ub), axis=-1)
        pairs = np.array((-math.inf, math.inf) if bounds is None else bounds, dtype=object)
        if pairs.shape not in ((2,), (1, 2), (len(names), 2)):
            raise ValueError(
                f"the bounds of a linear model are one pair (low, high), or {len(names)} of them: one for "
                "each coefficient and then for each intercept"
            )
        pairs = np.broadcast_to(pairs, (len(names), 2))
        return Parameters(dict(zip(names, map(tuple, pairs), strict=True)), len(names))

    def redundant(self, samples: Floats) -> list[int]:
        """The places of the coefficients of constant columns, which the intercept can stand in for."""
        is_constant = (samples == (samples[0] if self.has_intercept else 0)).all(axis=0)
        return list(np.flatnonzero(np.tile(is_constant, math.prod(self.outputs))))

    def undetermined(self, samples: Floats) -> list[int]:
        """Those places, and the intercepts' if such a column is not 0."""
        outputs = math.prod(self.outputs)
        is_shared = ((samples == samples[0]).all(axis=0) & (samples[0] != 0)).any() and self.has_intercept
        intercepts = range(outputs * self.features, outputs * (self.features + 1)) if is_shared else []
        return [*self.redundant(samples), *intercepts]

    def split(self, values: Any) -> tuple[Any, Any]:
        """The coefficients and the intercept, from a vector of numbers or expressions."""
        count = math.prod(self.outputs) * self.features
        intercept = values[count:].reshape(self.outputs)[()] if self.has_intercept else 0.0
        return values[:count].reshape(*self.outputs, self.features), intercept

    def __call__(self, samples: Samples, *values: Any) -> Any:
        coefficients, intercept = self.split(np.stack(values))
        products = samples.as_expression() @ coefficients.T
        return products + intercept if self.has_intercept else products


def _declared(function: Callable[..., Any]) -> list[inspect.Parameter]:
    """The parameters that the function names after the samples."""
    try:
        parameters = list(inspect.signature(function).parameters.values())[1:]
    except ValueError:
        return []
    return [each for each in parameters if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)]


def _check_pairs(pairs: list[Any]) -> None:
    if not pairs or any(np.shape(pair) != (2,) for pair in pairs):
        raise ValueError(f"bounds must hold one pair (low, high) for each parameter; {_USE_BOUNDS}")


def _by_name(declared: list[inspect.Parameter], bounds: dict[str, Any]) -> Parameters:
    names = [each.name for each in declared]
    required = {each.name for each in declared if each.default is each.empty}
    if required <= bounds.keys() <= set(names):
        ordered = {name: bounds[name] for name in names if name in bounds}
        is_next = [
            name == each.name and each.kind != each.KEYWORD_ONLY
            for name, each in zip(ordered, declared, strict=False)
        ]
        return Parameters(ordered, sum(is_next))
    for given, name in zip(bounds, names, strict=False):
        if given != name and given in names:
            warnings.warn(
                f"the names in bounds are not the function's ({', '.join(names)}), so they go by position: "
                f"the bounds of {given!r} apply to {name!r}",
                stacklevel=_STACK_LEVEL,
            )
    return Parameters(bounds, len(bounds))


def _check_not_transposed(pairs: list[Any], is_list: bool) -> None:
    """With two parameters, the lows and the highs look like two pairs."""
    if len(pairs) != 2:
        return
    (a, b), (c, d) = pairs
    if not (a < c and b < d) or b == c:
        return
    if a > b or c > d:
        raise ValueError(f"bounds holds a pair (low, high) whose low is above its high; {_USE_BOUNDS}")
    is_documented_form = is_list and all(isinstance(pair, tuple) for pair in pairs)
    if not is_documented_form or a == b or c == d:
        warnings.warn(
            f"bounds is read as one pair for each parameter: the first lies in [{a}, {b}] and the second in "
            f"[{c}, {d}]. If that is meant, pass a dict by name; {_USE_BOUNDS}",
            stacklevel=_STACK_LEVEL,
        )
