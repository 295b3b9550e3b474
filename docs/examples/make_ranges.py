"""Writes ranges.csv: simulated ranges from a robot at (12.4, 7.3) to twelve beacons."""

import math
import random
from pathlib import Path

ROBOT = (12.4, 7.3)
NOISE = 0.25
BEACONS = {
    "dock": (0, 10), "gate": (8, 10), "lift": (19, 10), "exit": (30, 10),
    "north1": (3, 20), "north2": (14, 20), "north3": (27, 19),
    "south1": (2, 0), "south2": (11, 0), "south3": (24, 1),
    "mast": (21, 15), "shelf": (6, 4),
}  # fmt: skip
ECHOES = {"north1", "south3", "mast", "shelf"}

generator = random.Random(4)
lines = ["beacon,x,y,range"]
for name, (x, y) in BEACONS.items():
    distance = math.dist(ROBOT, (x, y)) + generator.uniform(-NOISE, NOISE)
    if name in ECHOES:
        distance += generator.uniform(1.5, 9)  # an echo has come the long way round
    lines.append(f"{name},{x},{y},{distance:.2f}")
Path(__file__).with_name("ranges.csv").write_text("\n".join(lines) + "\n")
