"""Runs native work on a thread of its own, so that the caller's thread can take Ctrl-C."""

from __future__ import annotations

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

from . import _core

T = TypeVar("T")

#: Seconds between looks at a search. Windows delivers Ctrl-C only between waits.
PATIENCE = 0.05


def wait_for(
    work: Callable[[], T],
    watch: _core.Watch,
    meanwhile: Callable[[], object] = lambda: None,
    on_interrupt: Callable[[T], BaseException] | None = None,
) -> T:
    """The value of `work`. Any exception in this thread cancels it; `on_interrupt` gets its value so far."""
    outcome: Future[T] = Future()
    done = threading.Event()

    def run() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)
        done.set()

    try:
        threading.Thread(target=run, name="maxncsp", daemon=True).start()
        while not done.wait(PATIENCE):
            meanwhile()
    except KeyboardInterrupt:
        watch.cancel()
        if on_interrupt is None:
            raise
        raise on_interrupt(outcome.result()) from None
    except BaseException:
        watch.cancel()
        raise
    return outcome.result()
