"""What a back end's LP solver must do. It sees only scaled numbers, and is never believed."""

from __future__ import annotations

from typing import Literal, Protocol

import attrs
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from lsframework.arrays import Flags1, Floats1, Ints1
from lsframework.basics.budget import Clock
from lsframework.linear.adapter.model import LinearModel

Status = Literal["optimal", "infeasible", "enough", "stopped", "failed"]


class SolverError(Exception):
    """A solver refused a call."""

    @property
    def doubt(self) -> str:
        return f"{self}, so nothing is proved by it."


@attrs.frozen(eq=False)
class Run:
    """What a solver says after one run."""

    status: Status
    iterations: int = 0
    values: Floats1 | None = None
    duals: Floats1 | None = None
    """For an infeasible LP, its dual ray if the solver gives one."""


@attrs.frozen(eq=False)
class Basis:
    """A solver's own code for the status of each column and row."""

    columns: NDArray[np.int8]
    rows: NDArray[np.int8]
    binding: Flags1
    """The rows that are not basic. Without the others, it is still a basis."""


class Simplex(Protocol):
    """Any method may raise `SolverError`."""

    usable: bool
    """False once it is closed, or has been left running. Then only `close` may be called."""

    def __init__(self, model: LinearModel, clock: Clock) -> None: ...

    def add_rows(self, matrix: sparse.csr_array, at_least: Floats1) -> None: ...

    def delete_rows(self, rows: Ints1) -> None: ...

    def set_bounds(self, columns: Ints1, lower: Floats1, upper: Floats1) -> None: ...

    def set_sides(self, lower: Floats1, upper: Floats1) -> None: ...

    def set_costs(self, cost: Floats1) -> None: ...

    def basis(self) -> Basis | None:
        """That of the latest optimal run, or None if this solver does not tell."""

    def set_basis(self, basis: Basis | None, *, short_runs: bool) -> None:
        """Start the next run there, if given. Runs of a few iterations take other settings."""

    def stop_at(self, cost: float) -> None:
        """From now on a run may end, as `enough`, once its duals seem to prove this cost."""

    def run(self, seconds: float, *, cold: bool = False, careful: bool = False) -> Run:
        """Solve from the last basis, unless `cold`. `careful` takes no short cut to be quick."""

    def close(self) -> None: ...
