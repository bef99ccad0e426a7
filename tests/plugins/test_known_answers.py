import itertools

import pytest

from lsframework import solve
from lsframework.extend.registry import installed

BOUNDS = ["lp", "v1", "v3", "lagrangian"]
HEURISTICS = ["lot-for-lot", "sequential-ww", "backward-shift", "forward-shift", "backward-forward"]


def registered(kind):
    return sorted(name for own_kind, name in installed().entries if own_kind == kind)


def wrongly_answered(cases, **settings):
    assert cases
    results = ((case, solve(case.problem, gap=1e-7, **settings)) for case in cases)
    return {case.name: result for case, result in results if not case.is_answered_by(result)}


@pytest.mark.slow
@pytest.mark.parametrize(
    "settings",
    [
        {"preset": "default"},
        {"preset": "default", "backend": "cbc"},
        *({"preset": peer} for peer in ("highs", "cbc", "scip")),
        *({"bound": bound, "heuristic": "none"} for bound in BOUNDS),
        *({"bound": bound, "heuristic": "none", "backend": "cbc"} for bound in BOUNDS),
        {"bound": BOUNDS, "heuristic": HEURISTICS},
    ],
    ids=lambda settings: "-".join(map(str, settings.values())),
)
def test_the_edge_cases(edge_cases, settings, capfd):
    assert not wrongly_answered(edge_cases, **settings)
    assert capfd.readouterr().out == ""


@pytest.mark.slow
def test_default_on_the_mixed_cases(shared_cases):
    assert not wrongly_answered(shared_cases("mixed/", "tables/pumps.json"))


@pytest.mark.slow
@pytest.mark.parametrize("bound", BOUNDS)
def test_each_bound_alone_on_the_small_mixed_cases(shared_cases, bound):
    small = [case for case in shared_cases("mixed/") if case.setups <= 24]
    assert not wrongly_answered(small, bound=bound)


@pytest.mark.slow
@pytest.mark.parametrize("bound", BOUNDS)
def test_every_combination_of_the_thesis_finds_the_optimum(workshop, workshop_optimum, bound):
    for heuristic, branching, search in itertools.product(
        ["none", *HEURISTICS],
        ["item-order", "most-fractional"],
        ["depth-first", "best-bound", "hybrid"],
    ):
        result = solve(
            workshop, bound=bound, heuristic=heuristic, branching=branching, search=search
        )
        assert (result.status, result.cost) == ("optimal", workshop_optimum), result.strategy
        assert result.nodes > 1 and not result.rejected_plans


@pytest.mark.slow
def test_every_registered_strategy_works_with_every_bound(workshop, workshop_optimum):
    others = {kind: registered(kind) for kind in ("heuristic", "branching", "search")}
    general = [b for b in registered("bound") if not installed().find("bound", b).target.made_for]
    for shift, bound in enumerate(general):
        for turn in range(max(map(len, others.values()))):
            mix = {
                kind: names[(turn + shift * step) % len(names)]
                for step, (kind, names) in enumerate(others.items())
            }
            result = solve(workshop, bound=bound, **mix)
            assert (result.status, result.cost) == ("optimal", workshop_optimum), result.strategy


@pytest.mark.slow
def test_the_root_bounds_on_the_thesis_cases(shared_cases):
    for case in shared_cases("thesis/"):
        if case.v1_bound is None:
            continue
        lp, v1, v3, lagrangian = (
            solve(case.problem, bound=bound, heuristic="none", node_limit=1, gap=0).root_bound
            for bound in BOUNDS
        )
        assert v1 == pytest.approx(case.v1_bound, rel=1e-4), case.name
        assert lp < v3 <= v1 * (1 + 1e-6), case.name
        assert lagrangian >= 0.97 * case.v1_bound, case.name
        assert max(v1, v3, lagrangian) <= case.cost * (1 + 1e-6), case.name
