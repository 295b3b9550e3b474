"""Locates a robot from its distances to six beacons, two of which are echoes."""

import numpy as np

import maxncsp

east = np.array([0.0, 10.0, 0.0, 10.0, 5.0, -3.0])
north = np.array([0.0, 0.0, 10.0, 10.0, 14.0, 5.0])
distance = np.array([5.03, 8.01, 6.75, 13.4, 10.17, 2.2])

model = maxncsp.Model()
x, y = model.var("x", -20, 20), model.var("y", -20, 20)
model.soft(abs(maxncsp.hypot(x - east, y - north) - distance) <= 0.1, name="beacon", labels=list("ABCDEF"))

result = model.solve(time_limit=60)
print(result)
print("Echoes:", *np.array(result.constraints)[~result.inliers])
