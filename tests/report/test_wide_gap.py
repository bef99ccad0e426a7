"""A wide gap comes with what it means, and with how the search came to it."""

import attrs
import pytest

import lsframework as ls
from lsframework import Item, Problem, Progress
from lsframework.report import write
from lsframework.report.outcome import Outcome
from lsframework.report.terminal import summary

PROBLEM = Problem(periods=1, items=[Item("A", demand=9, setup_cost=100)])


def stopped(*points, reason="time-limit"):
    trace = tuple(Progress(seconds=at, nodes=1, cost=c, bound=b) for at, c, b in points)
    result = ls.solve(PROBLEM, preset="highs")
    changes = {"status": "feasible", "reason": reason, "bound": trace[-1].bound, "trace": trace}
    return Outcome(PROBLEM, result.plan, attrs.evolve(result, **changes))


def test_a_plan_that_stood_while_the_bound_rose(tmp_path):
    outcome = stopped((1, 150, 20), (25, 100, 40), (45, 100, 55), (60, 100, 60))
    write(outcome, tmp_path / "a.html")
    for text in (summary(outcome), (tmp_path / "a.html").read_text()):
        words = " ".join(text.split())
        assert "This gap measures how much is proved" in words
        assert "In the last 30 s of 60 s, the cost did not move" in words
        assert "the proved bound rose from 40.00 to 60.00" in words
        assert "may find a cheaper plan" not in words


def test_a_plan_that_was_still_improving():
    words = " ".join(summary(stopped((40, 150, 60), (60, 100, 60))).split())
    assert "In the last 20 s of 60 s, the cost fell from 150.00 to 100.00" in words
    assert "bound did not move. More time may find a cheaper plan." in words


@pytest.mark.parametrize(("bound", "reason"), [(98, "time-limit"), (60, "proved")])
def test_a_gap_that_is_narrow_or_was_asked_for_needs_no_words(bound, reason):
    assert "measures" not in summary(stopped((1, 150, 20), (60, 100, bound), reason=reason))
