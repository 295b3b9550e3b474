"""Writes coin.csv: the edge pixels round one Greek coin of scikit-image's `coins` photograph."""

from pathlib import Path

import numpy as np
from skimage import data, feature

edges = feature.canny(data.coins(), sigma=1.3)[168:224, 56:150]
y, x = np.nonzero(edges[::-1])  # y points up
np.savetxt(Path(__file__).with_name("coin.csv"), np.c_[x, y], "%d", ",", header="x,y", comments="")
