"""What a search gives back."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._float_mode import in_default_mode
from ._numbers import Floats, score
from ._variables import find_axes

Path: TypeAlias = str | os.PathLike[str]


@dataclass(frozen=True)
class Progress:
    """A search's bracket so far, the boxes that it has examined and kept, and its time."""

    lower: int | float | None
    upper: int | float | None
    nodes: int
    boxes: int
    seconds: float


@dataclass(frozen=True, eq=False)
class Root:
    """A real point proved to satisfy the hard constraints and a subset of the soft ones.

    Attributes:
        point: Its coordinates, or floats near them if it has `exact` or `box`.
        subset: An index into `Result.subsets`.
        exact: Its coordinates, if they are fractions and not all floats.
        box: Otherwise a box proved to hold it, of shape (variables, 2), unless it is `point` itself.
        freedom: The degrees of freedom that equalities leave there, if that is known.
    """

    point: Floats
    subset: int
    exact: list[Fraction] | None
    box: Floats | None
    freedom: int | None


def _root(found: dict[str, Any]) -> Root:
    exact = None if found["exact"] is None else [_fraction(text) for text in found["exact"]]
    box = None if found["enclosure"] is None else np.frombuffer(found["enclosure"]).reshape(-1, 2)
    return Root(np.array(found["point"]), found["subset"], exact, box, found["freedom"])


def _fraction(text: str) -> Fraction:
    # `int` refuses text of more than 4,300 digits.
    top, _, bottom = text.partition("/")
    return Fraction(int(Decimal(top)), int(Decimal(bottom or 1)))


@dataclass(frozen=True, eq=False)
class Near:
    """A point that would beat the lower bound but for rounding. It is no proof.

    Attributes:
        subset: The constraints that hold there to within rounding, as an index into `Result.subsets`.
        miss: About how far the worst of them is from holding.
    """

    point: Floats
    score: int | float | None
    subset: int
    miss: float


@dataclass(frozen=True, eq=False)
class Region:
    """Boxes that are joined by touch, of which one is inner or holds a proved point.

    Attributes:
        hull: The smallest box around them, of shape (variables, 2).
        point: A point well inside.
        subsets: The subsets proved in it, as indices into `Result.subsets`.
        root: If it has no inner box, the proved point for which `point` stands.
    """

    hull: Floats
    point: Floats
    subsets: list[int]
    inner_volume: float
    boundary_volume: float
    root: Root | None = None


class Result:
    """A bracket on the optimum, a best point, and a paving of the points that reach the level.

    Attributes:
        status: "optimal" if the bounds are equal, "gap" if the arithmetic cannot close them, "infeasible"
            if no point satisfies the hard constraints, or "stopped" by a limit or Ctrl-C.
        lower: The score that `point` is proved to reach, or None if no point is known.
        upper: No point scores more. None if the model is infeasible.
        level: The score that is paved, or None with `optimum_only`.
        point: A best point, or None. Where that solves equalities, floats near it: see `roots`.
        variables: The name of each axis.
        nodes: The boxes examined.
        seconds: The time of the search.
        techniques: The "calls", "work" and "successes" of each technique that applied and was on.
    """

    @in_default_mode
    def __init__(self, answer: _core.Answer) -> None:
        facts = answer.facts()
        self._answer = answer
        self._soft_count: int = facts["soft_count"]
        self._best_subset: int | None = facts["best_subset"]
        self.status: Literal["optimal", "gap", "infeasible", "stopped"] = facts["status"]
        self.lower = score(facts["lower"])
        self.upper = score(facts["upper"])
        self.level = score(facts["level"])
        self.point: Floats | None = None if facts["point"] is None else np.array(facts["point"], dtype=float)
        self.variables: list[str] = facts["variables"]
        self.nodes: int = facts["nodes"]
        self.seconds: float = facts["seconds"]
        self.techniques: dict[str, dict[str, int]] = {
            name: {"calls": calls, "work": work, "successes": successes}
            for name, (calls, work, successes) in facts["techniques"]
        }

    def __getitem__(self, name: str) -> Any:
        """A variable at `point`: a float, or an array in the variable's shape."""
        axes = find_axes(name, self.variables)
        if self.point is None:
            raise ValueError(f"{name!r} has no value, as no point was found: the status is {self.status!r}")
        return self.point[axes] if axes.ndim else float(self.point[axes])

    __iter__ = None

    @cached_property
    def constraints(self) -> list[str]:
        """The name of each soft constraint."""
        return self._answer.constraints()

    @cached_property
    def inliers(self) -> NDArray[np.bool_]:
        """For each soft constraint, whether it is proved to hold at `point` and counts toward `lower`."""
        mask = np.zeros(self._soft_count, dtype=bool)
        if self._best_subset is not None:
            mask[self._subset(self._best_subset)] = True
        return mask

    @cached_property
    def roots(self) -> list[Root]:
        """The best point with its proof, and then a point of each region that only such a proof confirms."""
        return [_root(found) for found in self._answer.roots()]

    @cached_property
    def within(self) -> Floats | None:
        """After a gap that only far places hold open, a finite box in which `point` is proved the best."""
        found = self._answer.within()
        return None if found is None or score(found[1]) != self.lower else np.array(found[0])

    @cached_property
    def near(self) -> Near | None:
        """After a gap, a better point at which the constraints agree to within rounding, if there is one."""
        found = self._answer.near()
        return None if found is None else Near(np.array(found[0]), score(found[1]), found[2], found[3])

    @cached_property
    def inner(self) -> Floats:
        """The boxes whose every point reaches the level, of shape (boxes, variables, 2)."""
        return np.frombuffer(self._answer.inner()).reshape(len(self.inner_subsets), len(self.variables), 2)

    @cached_property
    def boundary(self) -> Floats:
        """The boxes that hold every other point of the level, of shape (boxes, variables, 2)."""
        ends = np.frombuffer(self._answer.boundary())
        return ends.reshape(-1 if len(ends) else 0, len(self.variables), 2)

    @cached_property
    def inner_subsets(self) -> NDArray[np.intp]:
        """For each inner box, the index in `subsets` of the constraints that hold on all of it."""
        return np.frombuffer(self._answer.inner_subsets(), dtype=np.intp)

    @cached_property
    def subsets(self) -> list[NDArray[np.intp]]:
        """Sets of soft constraints, each as ascending indices."""
        return [self._subset(index) for index in range(self._answer.subset_count())]

    def _subset(self, index: int) -> NDArray[np.intp]:
        return np.frombuffer(self._answer.subset(index), dtype=np.intp)

    @property
    def inner_volume(self) -> float:
        """The total volume of the inner boxes."""
        return self._answer.volumes()[0]

    @property
    def boundary_volume(self) -> float:
        """The total volume of the boundary boxes."""
        return self._answer.volumes()[1]

    @cached_property
    @in_default_mode
    def hull(self) -> Floats | None:
        """Each variable's proved range, of shape (variables, 2): no point outside reaches the level.

        None if there are no boxes.
        """
        boxes = np.concatenate([self.inner, self.boundary])
        if len(boxes) == 0:
            return None
        return np.stack([boxes[:, :, 0].min(axis=0), boxes[:, :, 1].max(axis=0)], axis=1)

    @cached_property
    def regions(self) -> list[Region]:
        """The separate parts of the answer: the one with `point` first, then by falling volume."""
        return [
            Region(
                **found
                | {"hull": np.frombuffer(found["hull"]).reshape(-1, 2), "point": np.array(found["point"])}
                | {"root": found["root"] and _root(found["root"])}
            )
            for found in self._answer.regions()
        ]

    @cached_property
    def outcomes(self) -> NDArray[np.str_]:
        """For each soft constraint: "kept" in every region, "given-up" in all, "depends" or "undecided"."""
        return np.array(self._answer.outcomes(), dtype=str)

    @cached_property
    def misses(self) -> Floats:
        """About how far each soft constraint is from holding at `point`; NaN where it is undefined."""
        return np.array(self._answer.misses(), dtype=float)

    def save(self, path: Path) -> None:
        """Writes the result file (`.json`), or the boxes as a table (`.csv`)."""
        extension = os.path.splitext(path)[1].lower()
        if extension not in (".json", ".csv"):
            raise ValueError("a result's file name must end in .json or .csv; for a picture, use plot")
        (self._answer.save_json if extension == ".json" else self._answer.save_csv)(path)

    def plot(self, path: Path | None = None, *, axes: Sequence[str] | None = None) -> Picture:
        """A picture that notebooks show, saved as `.svg`, `.png` or `.html` if there is a path.

        A fit to a table shows its data. `axes` names variables to draw instead.
        """
        picture = Picture(
            self._answer, [axes] if isinstance(axes, str) else None if axes is None else list(axes)
        )
        if path is not None:
            picture.save(path)
        else:
            # A mistake in the axes is raised here, and not while a notebook shows the picture.
            picture._repr_svg_()
        return picture

    def __str__(self) -> str:
        return repr(self) if self._answer.model() is None else self._answer.summary().rstrip()

    def __repr__(self) -> str:
        return f"<maxncsp.Result: {self.status}, lower={self.lower}, upper={self.upper}>"

    def _repr_svg_(self) -> str:
        return self.plot()._repr_svg_()

    def __reduce__(self) -> tuple[Any, ...]:
        json, model = self._answer.to_json(), self._answer.model()
        return _unpickle, (json, model and model.to_bytes())


@in_default_mode
def _unpickle(json: bytes, model: bytes) -> Result:
    return Result(_core.Answer.from_json(json, _core.Model.from_bytes(model)))


class Picture:
    """A drawing of a result, from `Result.plot`."""

    def __init__(self, answer: _core.Answer, axes: list[str] | None) -> None:
        self._answer, self._axes = answer, axes

    def save(self, path: Path) -> None:
        """Writes it as `.svg`, `.png` or `.html`."""
        self._answer.save_picture(path, self._axes)

    def _repr_svg_(self) -> str:
        return self._svg

    @cached_property
    def _svg(self) -> str:
        return self._answer.picture("picture.svg", self._axes).decode()


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a search. `result` is the valid answer so far."""

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result
