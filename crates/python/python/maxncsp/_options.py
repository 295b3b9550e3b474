"""Checks the types of options, so that an error names the one at fault. Rust checks their values."""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterable
from typing import Any

from . import _core
from ._numbers import is_number

_COUNTS = {
    "memory_limit": 64,
    "box_budget": 64,
    "threads": 32,
    "cls_tries": 32,
    "cls_steps": 32,
    "cls_neighbours": 32,
}
_REALS = ("epsilon", "time_limit", "cls_radius", "cls_width")
_SCORES = ("at_least", "slack")


def settings(
    algorithm: str = "auto", optimum_only: bool = False, seed: int = 0, disable: Any = (), **given: Any
) -> _core.Settings:
    options: dict[str, Any] = dict.fromkeys([*_COUNTS, *_REALS, *_SCORES])
    for name, value in given.items():
        if value is None:
            continue
        if name in _COUNTS:
            options[name] = count(name, value, _COUNTS[name])
        elif name in _REALS:
            options[name] = _real(name, value)
        else:
            # Weights are decimals, so 0.3 here is the sum of the weights 0.1 and 0.2.
            options[name] = str(value)
    options.update(algorithm=str(algorithm), optimum_only=bool(optimum_only), seed=count("seed", seed, 64))
    return _core.Settings({**options, "disable": _names(disable)})


def _names(disable: Any) -> list[str]:
    names = list(disable) if isinstance(disable, Iterable) and not isinstance(disable, str) else [disable]
    if not all(isinstance(name, str) for name in names):
        raise TypeError(f"disable must be the name of a technique, or several, not {disable!r}")
    return names


def _real(name: str, value: Any) -> float:
    if not is_number(value):
        raise TypeError(f"{name} must be a number, not {value!r}")
    return float(value)


def count(name: str, value: Any, bits: int = 32) -> int:
    if not (isinstance(value, numbers.Integral) or _real(name, value).is_integer()):
        raise ValueError(f"{name} must be a whole number, not {value!r}")
    if not 0 <= int(value) < 2**bits:
        raise ValueError(f"{name} is out of range: {value!r}")
    return int(value)


def effort(value: Any) -> float:
    if not 0 < _real("effort", value) < math.inf:
        raise ValueError(f"effort must be a finite number above 0, not {value!r}")
    return float(value)
