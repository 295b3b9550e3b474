"""Times `Model.solve` against the command line on the same random discs.

python benches/python_speed.py target/release/maxncsp
"""

import argparse
import json
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np

import maxncsp

MODEL = 'var x, y in [-3, 3]\nsoft for d in "discs.csv": (x - d.x)^2 + (y - d.y)^2 <= d.square\n'


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program")
    parser.add_argument("--rows", type=int, default=100_000)
    parser.add_argument("--runs", type=int, default=9)
    options = parser.parse_args()

    # Multiples of 2^-20 are both floats and short decimals, so the two solve the very same problem.
    discs = np.random.default_rng(0).uniform([-3, -3, 0.25], [3, 3, 2.25], (options.rows, 3))
    discs = np.round(discs * 2**20) / 2**20
    times = {"command line, stats.seconds": [], "Python, model.solve()": [], "Python, building the model": []}
    program, solving, building = times.values()
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(Path(folder, "discs.csv"), discs, "%.20f", ",", header="x,y,square", comments="")
        Path(folder, "discs.ncsp").write_text(MODEL)
        command = [options.program, "solve", Path(folder, "discs.ncsp"), "--json"]
        for _ in range(options.runs):
            stats = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)["stats"]
            program.append(stats["seconds"])

            start = time.perf_counter()
            model = maxncsp.Model()
            x, y = model.var("x", -3, 3), model.var("y", -3, 3)
            model.soft((x - discs[:, 0]) ** 2 + (y - discs[:, 1]) ** 2 <= discs[:, 2])
            built = time.perf_counter()
            result = model.solve()
            solving.append(time.perf_counter() - built)
            building.append(built - start)

    print(f"optimum {result.lower}; nodes: {stats['nodes']} on the command line, {result.nodes} in Python")
    for name, seconds in times.items():
        print(f"{name:30} median {statistics.median(seconds):.4f} s, least {min(seconds):.4f} s")
    print(f"Python / command line: {statistics.median(solving) / statistics.median(program):.3f}")


if __name__ == "__main__":
    main()
