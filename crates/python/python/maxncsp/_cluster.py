"""Runs the proof's tasks on a Dask cluster, which schedules them, carries them and retries lost ones."""

from __future__ import annotations

import contextlib
import math
import threading
import time
import warnings
from collections.abc import Iterator
from typing import Any

from . import _core
from ._waiting import PATIENCE

try:
    import distributed
except ImportError as error:
    raise ImportError('solving on a cluster needs Dask: pip install "maxncsp[dask]"') from error


class _Runner:
    """A model on a worker. It travels as bytes, and is compiled once in each process."""

    def __init__(self, model: bytes) -> None:
        self._model = model
        self._lock = threading.Lock()
        self._worker: _core.Worker | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return _Runner, (self._model,)

    def run(self, task: bytes) -> bytes:
        with self._lock:
            if self._worker is None:
                self._worker = _core.Worker(_core.Model.from_bytes(self._model))
        return self._worker.run(task)


def _maxncsp_task(task: bytes, runner: _Runner) -> bytes:
    return runner.run(task)


@contextlib.contextmanager
def _large_graphs() -> Iterator[None]:
    """Data goes in the graph on purpose: Dask can redo a task after a worker dies, but not scattered data."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        yield


class ClusterSearch:
    """One search, in rounds: each hands out tasks, and merges their outcomes in order."""

    def __init__(
        self, client: Any, model: _core.Model, settings: _core.Settings, time_limit: float | None
    ) -> None:
        if not isinstance(client, distributed.Client) or client.asynchronous:
            raise TypeError("client must be a dask.distributed.Client that is not asynchronous")
        self._client, self._model = client, model
        self._coordinator = _core.Coordinator(model, settings)
        self._deadline = time.monotonic() + (math.inf if time_limit is None else float(time_limit))
        self.watch = self._coordinator.watch

    def run(self) -> _core.Answer:
        runner = None
        while (tasks := self._coordinator.next_round()) is not None:
            runner = runner or self._send_model()
            with _large_graphs():
                futures = self._client.map(_maxncsp_task, tasks, runner=runner, pure=False)
            try:
                outcomes = self._gather(futures)
            finally:
                for future in futures:
                    future.release()
            if outcomes is None:
                break
            self._coordinator.merge(outcomes)
        return self._coordinator.finish()

    def _send_model(self) -> Any:
        with _large_graphs():
            return self._client.submit(_Runner, self._model.to_bytes(), pure=False)

    def _gather(self, futures: list[Any]) -> list[bytes] | None:
        """Each task's outcome, or None if the search must stop first."""
        for future in futures:
            while not future.done():
                if self.watch.is_cancelled() or time.monotonic() >= self._deadline:
                    return None
                # Unlike `distributed.wait`, this needs no default client.
                with contextlib.suppress(distributed.TimeoutError):
                    future.exception(timeout=4 * PATIENCE)
        return list(self._client.gather(futures))
