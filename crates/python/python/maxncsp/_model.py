"""Models: building, loading and solving them."""

from __future__ import annotations

import math
import os
import uuid
import warnings
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core, _options
from ._audit import Explanation, Verification, VerifyProgress, read_explanation, read_verification
from ._expr import Condition, Expr
from ._float_mode import in_default_mode
from ._grid import Grid, Origin
from ._numbers import Floats, Number, exact_text, score
from ._result import Interrupted, Path, Progress, Result
from ._statements import add_constraints, read_weights
from ._times import Time
from ._variables import find_axes, read_variables
from ._waiting import wait_for


class _Variables(dict[str, Expr]):
    array: Callable[[str], Expr]

    def __missing__(self, name: str) -> Expr:
        return self.array(name)


class Model:
    """Real variables, hard constraints that must hold, and soft constraints with weights.

    A point's score is the total weight of the soft constraints that it satisfies.
    """

    def __init__(self) -> None:
        self._native = _core.Model()
        self._tokens: list[str] = []

    @in_default_mode
    def var(
        self,
        name: str,
        low: Number | Time | ArrayLike = -math.inf,
        high: Number | Time | ArrayLike = math.inf,
        *,
        shape: int | tuple[int, ...] = (),
    ) -> Expr:
        """Adds a variable with the domain `[low, high]`, or an array of them, whose bounds can be arrays.

        The entries of a vector are called `name[1]`, `name[2]`, and those of a matrix `name[1, 1]`.
        """
        sizes, entries = read_variables(name, low, high, shape)
        # On a copy, so that a fault in a later entry changes nothing.
        native = self._native.copy() if sizes else self._native
        if sizes and any(each.partition("[")[0] == name for each in native.variables()):
            raise ValueError(f"the variable `{name}` is declared twice")
        axes = [native.var(*entry) for entry in entries]
        self._native = native
        self._tokens.extend(uuid.uuid4().hex for _ in axes)
        return self._variable(np.reshape(axes, sizes))

    @in_default_mode
    def soft(
        self,
        condition: Condition,
        weight: Number | ArrayLike = 1,
        *,
        name: str = "",
        labels: Iterable[object] | None = None,
    ) -> slice:
        """Adds a soft constraint, or one for each row, and returns their place in `Result.inliers`.

        `weight` is one number or one for each row, rounded to 12 significant digits.
        A row is called `name[label]`; without labels, rows count from 1.
        """
        first = self._native.counts()[0]
        self._add(condition, name, read_weights(weight), labels)
        return slice(first, self._native.counts()[0])

    def hard(self, condition: Condition, *, name: str = "", labels: Iterable[object] | None = None) -> None:
        """Adds a constraint that must hold, or one for each row."""
        self._add(condition, name, None, labels)

    def _add(
        self, condition: Condition, name: str, weights: Floats | None, labels: Iterable[object] | None
    ) -> None:
        if not isinstance(condition, Condition):
            raise TypeError(
                f"a constraint compares expressions of the variables, such as x <= 1; "
                f"this is of type {type(condition).__name__}"
            )
        if not condition._grid.origin.belongs_to(self._tokens):
            raise ValueError("the constraint uses a variable of another model")
        self._native = add_constraints(self._native, condition, name, weights, labels)

    @property
    def variables(self) -> dict[str, Expr]:
        """Each variable by its name, in the order of the axes. A vector's name gives all its entries."""
        names = self._native.variables()
        found = _Variables({name: self._variable(np.array(axis)) for axis, name in enumerate(names)})
        found.array = lambda name: self._variable(find_axes(name, names))
        return found

    @property
    def constraints(self) -> list[str]:
        """The name of each soft constraint."""
        return self._native.constraints()

    def _variable(self, axes: NDArray[np.intp]) -> Expr:
        numbers = axes.ravel().tolist()
        cells = [_core.Expr.variable(axis) for axis in numbers]
        return Expr._of(Grid(cells, axes.shape, None, Origin(self._tokens, max(numbers))))

    def _snapshot(self, tolerance: Number | str | None) -> _core.Model:
        """A copy that later changes do not reach."""
        if tolerance is None:
            return self._native.copy()
        return self._native.with_tolerance(exact_text(tolerance, "tolerance"))

    @in_default_mode
    def solve(
        self,
        *,
        epsilon: float | None = None,
        algorithm: Literal["auto", "split-eval", "mid", "cls"] = "auto",
        at_least: Number | None = None,
        slack: Number | None = None,
        optimum_only: bool = False,
        tolerance: Number | str | None = None,
        time_limit: float | None = None,
        memory_limit: int | None = None,
        box_budget: int | None = None,
        threads: int | None = None,
        seed: int = 0,
        disable: str | Iterable[str] = (),
        cls_tries: int | None = None,
        cls_steps: int | None = None,
        cls_neighbours: int | None = None,
        cls_radius: float | None = None,
        cls_width: float | None = None,
        progress: Callable[[Progress], object] | None = None,
        client: Any = None,
    ) -> Result:
        """Proves the optimum, and paves the points that reach it. Other threads run meanwhile.

        Reaching a limit gives a valid result with the status "stopped". Ctrl-C raises `Interrupted`.

        Args:
            epsilon: The width at which a boundary box is no longer split; by default it follows the answer.
            algorithm: "auto", or one of the three of Christie, Normand and Truchet's paper.
            at_least: Paves the points with this score or more, instead of the best ones.
            slack: Paves the points within this much of the best score.
            optimum_only: Skips the paving.
            tolerance: Reads every `a == b` as `abs(a - b) <= tolerance`.
            time_limit: In seconds.
            memory_limit: In bytes, for the search's boxes.
            box_budget: Without `epsilon`, refining stops at about this many boxes.
            threads: All cores by default. The answer does not depend on it.
            seed: Seeds the random choices.
            disable: Techniques of "auto" to turn off, which never changes a guarantee.
            cls_tries, cls_steps, cls_neighbours, cls_radius, cls_width: The local search of "cls".
            progress: Called on this thread with a `Progress`, up to twenty times a second.
            client: A `dask.distributed.Client` whose workers run the proof.
        """
        settings = _options.settings(
            epsilon=epsilon,
            algorithm=algorithm,
            at_least=at_least,
            slack=slack,
            optimum_only=optimum_only,
            time_limit=time_limit,
            memory_limit=memory_limit,
            box_budget=box_budget,
            threads=threads,
            seed=seed,
            disable=disable,
            cls_tries=cls_tries,
            cls_steps=cls_steps,
            cls_neighbours=cls_neighbours,
            cls_radius=cls_radius,
            cls_width=cls_width,
        )
        model = self._snapshot(tolerance)
        work: Callable[[], _core.Answer]
        if client is None:
            watch = _core.Watch()
            work = partial(_core.Answer.solve, model, settings, watch)
        elif algorithm == "auto":
            from ._cluster import ClusterSearch

            search = ClusterSearch(client, model, settings, time_limit)
            watch, work = search.watch, search.run
        else:
            raise ValueError('a cluster runs the algorithm "auto" only')

        @in_default_mode
        def report() -> None:
            if progress is not None and (now := watch.take()) is not None:
                progress(Progress(score(now[0]), score(now[1]), *now[2:]))

        return Result(wait_for(work, watch, report, lambda answer: Interrupted(Result(answer))))

    @in_default_mode
    def explain(
        self,
        *,
        most: int = 20,
        effort: float = 1.0,
        tolerance: Number | str | None = None,
        time_limit: float | None = None,
        memory_limit: int | None = None,
        threads: int | None = None,
        seed: int = 0,
    ) -> Explanation:
        """Says which constraints conflict, which to give up, and how far their bounds would have to move.

        `most` caps the length of each list, and `effort` scales the work allowed. The rest is as in `solve`.
        """
        settings = _options.settings(
            time_limit=time_limit, memory_limit=memory_limit, threads=threads, seed=seed
        )
        sizes = _options.count("most", most), _options.effort(effort)
        watch = _core.Watch()
        work = partial(_core.explain, self._snapshot(tolerance), settings, *sizes, watch)
        return read_explanation(*wait_for(work, watch))

    @in_default_mode
    def verify(
        self,
        result: Result | Path,
        *,
        strict: bool = False,
        effort: float | None = None,
        time_limit: float | None = None,
        threads: int | None = None,
        progress: Callable[[VerifyProgress], object] | None = None,
    ) -> Verification:
        """Proves a result, or a result file, again by other means than those that found it.

        Other threads run meanwhile, and Ctrl-C raises `KeyboardInterrupt`.

        Args:
            strict: Accepts the result only if every claim is proved.
            effort: Scales the work allowed in the search for a better or a lost point. By default it is 1,
                or unlimited with a `time_limit`.
            time_limit: In seconds. What is not settled by then is "undecided".
            threads: All cores by default. The findings do not depend on it.
            progress: Called on this thread with a `VerifyProgress`, up to twenty times a second.
        """
        settings = _options.settings(time_limit=time_limit, threads=threads)
        factor = None if effort is None else _options.effort(effort)
        answer = (result if isinstance(result, Result) else load_result(result))._answer
        watch = _core.Watch()

        @in_default_mode
        def report() -> None:
            if progress is not None and (now := watch.take_check()) is not None:
                progress(VerifyProgress(*now))

        work = partial(_core.verify, self._snapshot(None), answer, settings, factor, watch)
        return read_verification(wait_for(work, watch, report), strict)

    def __repr__(self) -> str:
        soft, hard = self._native.counts()
        return f"<maxncsp.Model: {len(self._tokens)} variables, {soft} soft and {hard} hard constraints>"

    def __getstate__(self) -> tuple[bytes, tuple[str, ...]]:
        return self._native.to_bytes(), tuple(self._tokens)

    def __setstate__(self, state: tuple[bytes, tuple[str, ...]]) -> None:
        self._native, self._tokens = _core.Model.from_bytes(state[0]), list(state[1])


@in_default_mode
def load(
    path: Path,
    *,
    set: Mapping[str, Number | str] | None = None,
    tolerance: Number | str | None = None,
    hard: bool = False,
    relax: bool = False,
) -> Model:
    """Reads an `.ncsp`, Minibex, `.mps` or `.lp` model. Skipped rows and the like give warnings.

    Args:
        set: Replaces constants. Text is read as in the model, so "0.1" is one tenth and 0.1 is a float.
        tolerance: Reads every `a == b` as `abs(a - b) <= tolerance`.
        hard: Makes every constraint hard.
        relax: Reads the integer columns of a linear program as real.
    """
    os.stat(path)
    constants = [(name, exact_text(value, f"the constant {name!r}")) for name, value in (set or {}).items()]
    tolerance = None if tolerance is None else exact_text(tolerance, "tolerance")
    model = Model()
    model._native, notes = _core.Model.load(path, constants, tolerance, hard, relax)
    model._tokens = [uuid.uuid4().hex for _ in model._native.variables()]
    for note in notes:
        warnings.warn(note, stacklevel=3)
    return model


@in_default_mode
def load_result(path: Path, model: Model | None = None) -> Result:
    """Reads a result file. Nothing in it is proved again: `Model.verify` does that.

    Without its model, a result has no summary, outcomes or misses, and cannot be saved.
    """
    os.stat(path)
    return Result(_core.Answer.read(path, None if model is None else model._snapshot(None)))
