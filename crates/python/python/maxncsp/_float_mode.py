"""Shields the package from libraries that change the rounding mode or turn on flush-to-zero."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import ParamSpec, TypeVar

from . import _core

P = ParamSpec("P")
T = TypeVar("T")


def in_default_mode(function: Callable[P, T]) -> Callable[P, T]:
    """Runs `function` in the default floating-point mode, and then restores the caller's.

    Whatever converts, compares or parses floats needs it. It adds one frame to a warning's `stacklevel`.
    """

    @functools.wraps(function)
    def guarded(*arguments: P.args, **options: P.kwargs) -> T:
        return _core.with_default_float_mode(functools.partial(function, *arguments, **options))

    return guarded
