"""What `Model.explain` and `Model.verify` give back."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from ._numbers import Floats


@dataclass(frozen=True)
class Conflict:
    """Constraints proved to have no common point.

    Attributes:
        constraints: All soft, unless the model is infeasible: then all hard.
        minimal: Whether it is proved that the rest can hold once any one is dropped.
        hard: The hard constraints that the proof of a soft conflict uses.
    """

    constraints: list[str]
    minimal: bool
    hard: list[str]


@dataclass(frozen=True)
class Relaxation:
    """How far a constraint that is given up must be loosened to hold with the rest.

    Attributes:
        give_up: The index in `Explanation.give_up` of its set; None for a hard constraint.
        too_little: An amount proved not to suffice, if one is known.
        enough: An amount proved to suffice, if one is known.
        bounds: Each constant bound that moves: its old value, and one that works.
        correction: For an equality, the number that was typed, and what it would be where the rest holds.
    """

    constraint: str
    give_up: int | None
    too_little: float | None
    enough: float | None
    bounds: list[tuple[float, float]]
    correction: tuple[float, float] | None = None


@dataclass(frozen=True, eq=False)
class Explanation:
    """Why a model cannot have everything. `print` gives a readable account.

    Attributes:
        status: As in `Result`. Only with "optimal" are the sets to give up proved best.
        give_up: The best sets of constraints to give up.
        points: For each of those sets, a point that satisfies everything else.
        complete: For "conflicts", "give_up" and "relaxations", whether the list is proved whole.
    """

    status: Literal["optimal", "gap", "infeasible", "stopped"]
    conflicts: list[Conflict]
    give_up: list[list[str]]
    points: list[Floats]
    relaxations: list[Relaxation]
    complete: dict[str, bool]
    _text: str = field(repr=False)

    def __str__(self) -> str:
        return self._text.rstrip()


def read_explanation(text: str, as_json: str) -> Explanation:
    found = json.loads(as_json)
    relaxations = [
        Relaxation(
            each["constraint"],
            each["give_up"],
            None if each["too_little"] is None else float(each["too_little"]),
            each["enough"],
            [(bound["from"], bound["to"]) for bound in each["bounds"]],
            each["correction"] and (each["correction"]["from"], each["correction"]["to"]),
        )
        for each in found["relaxations"]
    ]
    conflicts = [Conflict(each["constraints"], each["minimal"], each["hard"]) for each in found["conflicts"]]
    points = [np.array(point, dtype=float) for point in found["points"]]
    return Explanation(
        found["status"], conflicts, found["give_up"], points, relaxations, found["complete"], text
    )


@dataclass(frozen=True)
class Finding:
    """What became of one guarantee.

    Attributes:
        verdict: "undecided" means that no counter-example was found but some `volume` could not be cleared,
            or that time ran out.
            "unproved" means that the point or some inner boxes could not be proved, which rejects the result.
        reason: What is wrong, if it is "unproved" or "refuted".
        point: A point that refutes it.
    """

    verdict: Literal["proved", "not claimed", "undecided", "unproved", "refuted"]
    reason: str | None
    point: list[float] | None
    volume: float | None


@dataclass(frozen=True)
class Verification:
    """A second proof of a result. It is true if it is accepted.

    Attributes:
        accepted: Whether nothing is refuted, and the point and the inner boxes are proved unless time ran
            out first. With `strict`, it is the same as `proved`.
        proved: Whether it is accepted with nothing left undecided.
        model_changed: Whether the model or its data differ from those that were solved.
        findings: For "lower bound", "upper bound", "soundness", "completeness" and "no overlap".
        stopped: Whether the time limit cut it short.
    """

    accepted: bool
    proved: bool
    model_changed: bool
    findings: dict[str, Finding]
    stopped: bool = False

    def __bool__(self) -> bool:
        return self.accepted


@dataclass(frozen=True)
class VerifyProgress:
    """The guarantee that is being proved, the boxes examined for it, and the time so far."""

    guarantee: str
    nodes: int
    seconds: float


def read_verification(found: dict[str, Any], strict: bool) -> Verification:
    findings = {guarantee: Finding(*finding) for guarantee, finding in found["findings"]}
    accepted = found["proved" if strict else "accepted"]
    return Verification(accepted, found["proved"], found["model_changed"], findings, found["stopped"])
