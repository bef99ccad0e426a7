"""The peer that a researcher would write."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING

import attrs

from lsframework import Context, Problem
from lsframework_peers.peer import Peer, building

if TYPE_CHECKING:
    from lsframework.lp import LinearModel, MipRequest, Solution

_MOST_SHARES = 3_000_000
"""The model grows with the square of the periods. A larger one takes many gigabytes."""


class HighsExpert(Peer):
    """HiGHS's own search on the facility-location formulation."""

    name = "highs-expert"

    def prepare(self) -> None:
        from lsframework.lp import load_backend

        load_backend("highs")
        importlib.import_module("lsframework_peers.facility_location")

    def decline(self, problem: Problem) -> str | None:
        from lsframework_peers.facility_location import count_shares

        shares = count_shares(problem.data)
        if shares > _MOST_SHARES:
            return f"its formulation would need {shares:,} more columns"
        return None

    def search(self, context: Context, model: LinearModel, request: MipRequest) -> Solution:
        from lsframework_peers.facility_location import FacilityLocation

        textbook = slice(len(model.cost))
        with building(context):
            shares = FacilityLocation(context.lp.formulation)
            extended = shares.added_to(model)
        own_request = attrs.evolve(
            request,
            start=None if request.start is None else shares.with_shares(request.start),
            on_solution=lambda values: request.on_solution(values[textbook]),
        )
        solution = context.lp.solve_mip(extended, own_request, backend="highs")
        values = None if solution.values is None else solution.values[textbook]
        return attrs.evolve(solution, values=values)
