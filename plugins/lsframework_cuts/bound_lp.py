"""The plain relaxation."""

from __future__ import annotations

from collections.abc import Iterable

from lsframework import ANY_RULE, Context, CutFamily, Cuts
from lsframework.arrays import Floats1


class LinearRelaxation(CutFamily):
    """The linear relaxation of the textbook model, with no cuts but a rule's own."""

    name = "lp"
    extensions = ANY_RULE

    def __init__(self, fixing: bool = False) -> None:
        super().__init__(fixing=fixing)

    def separate(self, context: Context, values: Floats1) -> Iterable[Cuts]:
        return ()
