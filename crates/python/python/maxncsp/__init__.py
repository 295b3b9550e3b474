"""Proves the most constraints that real variables can satisfy, and finds every region that does.

>>> import numpy as np, maxncsp
>>> model = maxncsp.Model()
>>> x = model.var("x", 0, 10)
>>> rows = model.soft(abs(x - np.array([1.0, 1.5, 7.0])) <= 0.5)
>>> result = model.solve()
>>> result.lower, result.inliers.tolist()
(2, [True, True, False])
"""

from typing import TYPE_CHECKING

from ._audit import Conflict, Explanation, Finding, Relaxation, Verification, VerifyProgress
from ._core import VERSION
from ._expr import Condition, Expr, pi
from ._fit import Fit, fit
from ._functions import (
    acos,
    asin,
    atan,
    atan2,
    cos,
    cosh,
    erf,
    exp,
    hypot,
    log,
    log2,
    log10,
    maximum,
    minimum,
    sin,
    sinc,
    sinh,
    sqrt,
    tan,
    tanh,
)
from ._linear_algebra import rotation
from ._model import Model, load, load_result
from ._result import Interrupted, Near, Picture, Progress, Region, Result, Root

__version__ = VERSION
__all__ = [
    "Condition",
    "Conflict",
    "Explanation",
    "Expr",
    "Finding",
    "Fit",
    "Interrupted",
    "Model",
    "Near",
    "Picture",
    "Progress",
    "Region",
    "Relaxation",
    "Result",
    "Root",
    "Verification",
    "VerifyProgress",
    "acos",
    "asin",
    "atan",
    "atan2",
    "cos",
    "cosh",
    "erf",
    "exp",
    "fit",
    "hypot",
    "load",
    "load_result",
    "log",
    "log2",
    "log10",
    "maximum",
    "minimum",
    "pi",
    "rotation",
    "sin",
    "sinc",
    "sinh",
    "sqrt",
    "tan",
    "tanh",
]

if TYPE_CHECKING:
    from ._regressor import ConsensusRegressor as ConsensusRegressor
else:

    def __getattr__(name):
        # scikit-learn is optional, and slow to import.
        if name != "ConsensusRegressor":
            raise AttributeError(f"module 'maxncsp' has no attribute {name!r}")
        from ._regressor import ConsensusRegressor

        return ConsensusRegressor
