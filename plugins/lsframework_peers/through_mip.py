"""The two solvers that python-mip drives."""

from __future__ import annotations

from typing import TYPE_CHECKING

from lsframework import Context
from lsframework_peers.peer import Peer

if TYPE_CHECKING:
    from lsframework.lp import LinearModel, MipRequest, Solution


class Highs(Peer):
    """HiGHS's own search on the textbook model."""

    name = "highs"

    def prepare(self) -> None:
        from lsframework.lp import load_backend

        load_backend(self.name)

    def search(self, context: Context, model: LinearModel, request: MipRequest) -> Solution:
        return context.lp.solve_mip(model, request, backend=self.name)


class Cbc(Highs):
    """CBC's own search on the textbook model."""

    name = "cbc"
