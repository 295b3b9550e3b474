#!/usr/bin/env python3
"""Compare maxncsp with Codac 2 on the paper's five families, at equal boundary volume.

Codac is told the optimum and paves the points that reach it, on one core.
maxncsp has to prove the optimum as well. Its epsilon shrinks until its
boundary boxes take no more volume than Codac's, and that run is timed.
"""

import argparse
import json
import math
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import codac  # type: ignore[import-untyped, import-not-found, unused-ignore]

CODAC_EPSILONS = {
    "circle5": 0.001,
    "circle25": 0.001,
    "circle100": 0.001,
    "sphere10": 0.01,
    "sphere100": 0.01,
}
# The epsilons tried for maxncsp, as multiples of Codac's: two to each halving.
MULTIPLES = [2 ** (step / 2) for step in range(6, -13, -1)]
HEADER = (
    "| Problem | Optimum | Codac's ε | Codac (s) | Our ε "
    "| All threads (ms) | Speed-up | One thread (ms) | Speed-up |\n"
    "| --- |" + " ---: |" * 8
)


class ComparisonError(Exception):
    """The two programs cannot be compared."""


@dataclass(frozen=True)
class Ball:
    centre: list[float]
    radius: float


@dataclass(frozen=True)
class Paving:
    """The time that a paving took, and the volumes of its two kinds of box."""

    optimum: int
    seconds: float
    inner: float
    boundary: float

    def contradicts(self, other: "Paving") -> bool:
        """Whether the two leave no volume that the best region could have."""
        least = max(self.inner, other.inner)
        return any(least > each.inner + each.boundary for each in (self, other))


def output_of(*command: str) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout


def balls_in(model: str) -> Iterator[Ball]:
    """Read lines such as `soft circle1: (x - 2.5)^2 + (y + 0.5)^2 <= 1.25^2`."""
    for left, radius in re.findall(r"^soft \w+: (.+) <= (.+)\^2$", model, re.MULTILINE):
        shifts = re.findall(r"\(\w ([-+]) ([\d.]+)\)", left)
        yield Ball([-float(sign + digits) for sign, digits in shifts], float(radius))


def pave_with_codac(balls: list[Ball], optimum: int, epsilon: float) -> Paving:
    """Only the call that paves is timed."""
    axes = len(balls[0].centre)

    def separator(ball: Ball) -> object:
        x = codac.VectorVar(axes)
        squared = codac.sqr(x[0] - ball.centre[0])
        for axis in range(1, axes):
            squared = squared + codac.sqr(x[axis] - ball.centre[axis])
        allowed = codac.Interval(-math.inf, ball.radius**2)
        # False turns off the centred form, which costs Codac time on these problems.
        return codac.SepInverse(codac.AnalyticFunction([x], squared), allowed, False)

    each_ball = [separator(ball) for ball in balls]
    enough_balls = codac.SepQInter(len(balls) - optimum, each_ball)
    domain = codac.IntervalVector([[-3, 3] for _ in range(axes)])
    began = time.perf_counter()
    tree = codac.pave(domain, enough_balls, epsilon)
    elapsed = time.perf_counter() - began

    def volume(kind: object) -> float:
        return math.fsum(0 if b.is_empty() else b.volume() for b in tree.boxes(kind))

    kinds = codac.PavingInOut
    return Paving(optimum, elapsed, volume(kinds.inner), volume(kinds.bound))


def pave_with_maxncsp(program: str, model: Path, *options: str) -> Paving:
    """The time is the program's own, from the parsed model to the answer."""
    result = json.loads(output_of(program, "solve", str(model), "--json", *options))
    if result["status"] != "optimal":
        raise ComparisonError(f"{model.stem} ends with the status {result['status']}")
    return Paving(
        optimum=round(result["optimum"]["upper"]),
        seconds=result["stats"]["seconds"],
        inner=result["volume"]["inner"],
        boundary=result["volume"]["boundary"],
    )


def matching_epsilon(program: str, model: Path, rival: Paving, start: float) -> float:
    """The coarsest epsilon tried that leaves no more boundary volume than `rival`."""
    for epsilon in (start * multiple for multiple in MULTIPLES):
        paving = pave_with_maxncsp(program, model, f"--epsilon={epsilon}")
        if paving.contradicts(rival):
            raise ComparisonError(f"{model.stem}: {paving} contradicts Codac's {rival}")
        if paving.boundary <= rival.boundary:
            return epsilon
    raise ComparisonError(f"{model.stem}: no epsilon matches Codac's boundary volume")


def print_row(args: argparse.Namespace, family: str, folder: Path) -> list[float]:
    """Measure a family, and return its speed-ups on all threads and on one."""
    seed = [] if args.seed is None else [f"--seed={args.seed}"]
    text = output_of(args.program, "generate", family, *seed)
    model = folder / f"{family}.ncsp"
    model.write_text(text, encoding="utf-8")

    optimum = pave_with_maxncsp(args.program, model, "--optimum-only").optimum
    codac_epsilon = CODAC_EPSILONS[family] * args.scale
    rival = pave_with_codac(list(balls_in(text)), optimum, codac_epsilon)
    epsilon = matching_epsilon(args.program, model, rival, codac_epsilon)

    cells = [family, str(optimum), f"{codac_epsilon:g}"]
    cells += [f"{rival.seconds:.3g}", f"{epsilon:.2g}"]
    speedups = []
    for threads in ([], ["--threads=1"]):
        options = [f"--epsilon={epsilon}", *threads]
        seconds = statistics.median(
            pave_with_maxncsp(args.program, model, *options).seconds for _ in range(args.runs)
        )
        speedups.append(rival.seconds / seconds)
        cells += [f"{1000 * seconds:.2f}", f"{speedups[-1]:.1f}"]
    print("|", " | ".join(cells), "|", flush=True)
    return speedups


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("program", help="a release build of maxncsp")
    add("--seed", type=int, help="draw other instances than the standard five")
    add("--scale", type=float, default=1.0, help="multiply Codac's epsilons by this")
    add("--runs", type=int, default=5, help="take the median of this many of our runs")
    args = parser.parse_args()
    if not 0 < args.scale < math.inf or args.runs < 1:
        parser.error("--scale and --runs must be numbers above 0")
    return args


def main() -> None:
    args = arguments()
    print(HEADER, flush=True)
    try:
        with tempfile.TemporaryDirectory() as folder:
            rows = [print_row(args, family, Path(folder)) for family in CODAC_EPSILONS]
    except (ComparisonError, OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"error: {error}")
    on_all, on_one = map(statistics.geometric_mean, zip(*rows, strict=True))
    print(f"| Geometric mean | | | | | | {on_all:.1f} | | {on_one:.1f} |")


if __name__ == "__main__":
    main()
