import gc
import sys

import pytest

from lsframework import InputError, solve
from lsframework.extend.registry import installed


@pytest.mark.parametrize("peer", ["highs", "cbc", "scip"])
def test_a_peer_does_the_whole_search_itself(workshop, workshop_optimum, peer):
    result = solve(workshop, preset=peer)
    assert (result.status, result.cost) == ("optimal", workshop_optimum)
    assert (result.nodes, result.found_by, result.strategy["heuristic"]) == (1, peer, [])


@pytest.mark.slow
@pytest.mark.parametrize("peer", ["highs", "cbc", "scip"])
def test_a_peer_reports_nothing_once_it_has_returned(shared_cases, peer):
    """A solver that is being freed may announce its best cost as its bound."""

    class Collected(installed().find("bound", peer).target):
        name = peer

        def evaluate(self, context, node, budget):
            answer = super().evaluate(context, node, budget)
            gc.collect()
            return answer

    (case,) = shared_cases("tables/pumps.json")
    result = solve(case.problem, preset=peer, bound=Collected(), gap=0.2)
    assert result.status == "optimal"
    assert result.bound <= case.cost * (1 + 1e-6) and result.cost >= case.cost * (1 - 1e-6)


def test_scip_without_its_package_says_what_to_install(workshop, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyscipopt", None)
    with pytest.raises(InputError, match="extra 'scip'"):
        solve(workshop, preset="scip")
