"""The linear programme, as plugins see it. Importing this loads SciPy."""

from lsframework.linear.adapter import load_backend
from lsframework.linear.adapter.checked_mip import solve_scaled
from lsframework.linear.adapter.model import LinearModel, MipRequest, Solution
from lsframework.linear.adapter.session import WarmStart
from lsframework.linear.builder import Builder
from lsframework.linear.formulation import Formulation
from lsframework.linear.shared import SharedLP

__all__ = [
    "Builder",
    "Formulation",
    "LinearModel",
    "MipRequest",
    "SharedLP",
    "Solution",
    "WarmStart",
    "load_backend",
    "solve_scaled",
]
