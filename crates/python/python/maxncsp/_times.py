"""Dates as days since 1970-01-01, and durations as days, like the language's `days`."""

from __future__ import annotations

import datetime
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Time: TypeAlias = "np.datetime64 | np.timedelta64 | datetime.date | datetime.timedelta"

SECONDS_IN_DAY = 86_400
_SUBSECOND_UNITS = ("ms", "us", "ns", "ps", "fs", "as")
_TICKS_IN_DAY = {"D": 1, "h": 24, "m": 1440, "s": SECONDS_IN_DAY} | {
    unit: SECONDS_IN_DAY * 1000**power for power, unit in enumerate(_SUBSECOND_UNITS, 1)
}


def is_date(value: object) -> bool:
    return isinstance(value, np.datetime64 | datetime.date)


def is_time(value: object) -> bool:
    return is_date(value) or isinstance(value, np.timedelta64 | datetime.timedelta)


def has_zone(value: object) -> bool:
    return getattr(value, "tzinfo", None) is not None


def ticks(times: NDArray[Any], what: str) -> tuple[NDArray[np.int64], int]:
    """Each `datetime64` or `timedelta64` as a whole number, and how many of those make a day."""
    missing = np.isnat(times)
    if missing.any():
        place = f" at index {missing.argmax()}: drop those rows first" if times.ndim else ""
        raise ValueError(f"{what} is NaT{place}")
    unit = np.datetime_data(times.dtype)[0]
    if unit == "W" or (times.dtype.kind == "M" and unit in ("Y", "M")):
        unit = "D"
    if unit not in _TICKS_IN_DAY:
        raise TypeError(f"{what} is of the type {times.dtype}, whose unit is no fixed number of days")
    return times.astype(f"{times.dtype.kind}8[{unit}]").astype(np.int64), _TICKS_IN_DAY[unit]


def days(value: Any, what: str) -> Any:
    """A date or a duration as a fraction; one with a time zone counts in UTC. Other values are passed on."""
    if not is_time(value):
        return value
    if hasattr(value, "to_numpy"):
        # pandas keeps nanoseconds, which the standard types lack.
        value = value.to_numpy()
    elif isinstance(value, datetime.datetime):
        value = np.datetime64(value.replace(tzinfo=None) - (value.utcoffset() or datetime.timedelta()))
    elif isinstance(value, datetime.date):
        value = np.datetime64(value)
    elif isinstance(value, datetime.timedelta):
        return Fraction(value // datetime.timedelta(microseconds=1), _TICKS_IN_DAY["us"])
    count, in_day = ticks(np.asarray(value), what)
    return Fraction(int(count), in_day)


def plain_times(values: Any) -> Any:
    """A pandas column with a time zone as `datetime64` in UTC, which NumPy would read as objects."""
    dtype = getattr(values, "dtype", None)
    return (
        np.asarray(values, dtype=dtype.base) if dtype is not None and getattr(dtype, "tz", None) else values
    )
