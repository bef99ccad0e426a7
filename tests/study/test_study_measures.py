"""The measures, on records whose right answers can be worked out by hand."""

import math

import pytest

from lsframework import generate
from lsframework.engine.result import relative_gap
from lsframework.study import summary, tables
from lsframework.study.best_known import Known
from lsframework.study.design import read_study
from lsframework.study.scores import score

CRASH = {"status": "crashed", "error": "boom", "seconds": 0.1, "peak_memory_mib": 50}


def result(status, cost, bound, seconds, trace=(), root=(None, None)):
    return {
        "status": status,
        "cost": cost,
        "bound": bound,
        "gap": relative_gap(cost, bound),
        "root_cost": root[0],
        "root_bound": root[1],
        "seconds": seconds,
        "peak_memory_mib": 100,
        "trace": [{"seconds": at, "cost": value, "bound": None} for at, value in trace],
    }


def scored(*records, known=None):
    """Records come as a, b on the first instance, then a, b on the next."""
    problems = [generate(items=1, window=1, seed=seed) for seed in range(len(records) // 2)]
    strategies = {name: {"bound": "lp"} for name in "ab"}
    runs = read_study({"instances": problems, "strategies": strategies, "time_limit": 8}).runs
    best_known = {problems[0].name: known} if known else {}
    return score(dict(zip(runs, records, strict=True)), best_known)


def test_time_outs_and_failures_count_in_every_measure():
    scores = scored(
        result("optimal", 100, 100, 3, [(1, 200), (2, 100)], root=(200, 80)),
        result("feasible", 125, 90, 8.2, [(4, 125)]),
        result("unknown", None, 40, 0.5),
        CRASH,
    )
    a, b = summary.summarise(summary.grouped(scores))
    assert (a["runs"], a["proved"], a["failed"], b["proved"], b["failed"]) == (2, 1, 0, 0, 1)
    assert (a["time"], b["time"]) == pytest.approx((math.sqrt(4 * 9) - 1, 8))
    assert (a["gap"], b["gap"]) == pytest.approx((0.5, (0.28 + 1) / 2))
    assert (a["cheapest"], b["cheapest"]) == (0.5, 0)
    assert (a["above_best"], b["above_best"]) == pytest.approx((0.5, 0.6))
    assert [one.primal_integral for one in scores] == pytest.approx([1.5, 4.8, 8, 8])
    assert [one.first_plan for one in scores] == [1, 4, None, None]
    assert (a["gp1"], a["gp2"], a["gp3"]) == pytest.approx((1.5, 1, 0))
    assert tables.guarantees([a]).rows[0]["GP1"] == "150.00% (1 of 2)"


@pytest.mark.parametrize(("cost", "cheapest"), [(100.009, True), (100.011, False)])
def test_cheapest_is_among_the_studys_plans_within_a_hundredth_of_a_percent(cost, cheapest):
    plans = result("feasible", 100, 0, 1), result("feasible", cost, 0, 1)
    a, b = scored(*plans, known=Known(50, 0, "best.csv"))
    assert (a.cheapest, b.cheapest, a.above_best) == (True, cheapest, 0.5)


@pytest.mark.parametrize(
    ("claim", "words"),
    [
        (result("optimal", 101, 101, 1), "claims a bound of 101, but 'b' (seed 0)"),
        (result("feasible", 120, 99, 1, root=(120, 102)), "claims a bound of 102"),
        (result("infeasible", None, None, 1), "claims that no plan exists"),
    ],
)
def test_a_contradicted_run_is_a_fault_and_proves_nothing(claim, words):
    a, b = scored(claim, result("feasible", 100, 90, 1))
    assert words in a.fault and b.fault is None
    assert (a.proved, a.gap, a.time) == (False, 1, 8)


def test_rounding_is_no_fault():
    close = result("optimal", 100.00001, 100.00001, 1), result("optimal", 100, 100, 1)
    assert [one.fault for one in scored(*close, known=Known(99.96, 0.05, "f.csv"))] == [None, None]
    assert "f.csv has a plan" in scored(*close, known=Known(99.96, 0.005, "f.csv"))[0].fault


def test_pairs_have_students_interval():
    times = [(1, 3), (1, 7), (1, 1)]
    scores = scored(*(result("optimal", 10, 10, time) for pair in times for time in pair))
    (pair,) = summary.pairs(summary.grouped(scores)["problems"])
    spread = 2 ** (4.302653 / math.sqrt(3))
    assert pair["time_ratio"] == pytest.approx((0.5, 0.5 / spread, 0.5 * spread))
    assert pair["plans"] == (0, 3, 0)
    assert summary.interval([2.0]) == (2, None, None)


def test_names_stay_text_in_markdown_and_latex():
    table = tables.Table("T", [{"Name": "a|b <i>\n\\input{x}_&", "Gap": "5%"}], labels=1)
    assert r"| a\|b \<i\> \\input{x}\_\& | 5% |" in table.markdown()
    assert r"\textbackslash{}input\{x\}\_\& & 5\% \\" in table.latex()


def test_a_plan_that_misses_demand_is_no_evidence_and_no_bargain():
    def late(status, cost, lost, open_units):
        missed = {"lost": lost, "late": open_units, "below_safety_stock": 0}
        return result(status, cost, cost, 1) | {"missed": missed}

    scores = scored(
        *(result("infeasible", None, None, 1), late("optimal", 50, 0, 3)),
        *(late("feasible", 10, 1, 0), late("optimal", 90, 0, 7)),
        *(late("optimal", 10, 1, 0), result("optimal", 90, 90, 1)),
    )
    assert [bool(one.fault) for one in scores] == [False] * 4 + [True, False]
    assert [(one.best, one.cheapest) for one in scores[2:4]] == [(90, False), (90, True)]
