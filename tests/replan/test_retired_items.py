import attrs
import pytest

import lsframework as ls

QUICK = {"bound": "native", "heuristic": "none"}
ITEMS = [ls.Item(name, setup_cost=9, holding_cost=1, demand=[3, 4]) for name in ("jam", "mayo")]
BEFORE = ls.Problem(periods=["w1", "w2"], items=ITEMS)


@pytest.mark.parametrize("suffix", ["json", "xlsx"])
def test_an_item_that_is_no_longer_made_does_not_stop_a_replan(tmp_path, suffix):
    ls.save_plan(ls.solve(BEFORE, **QUICK), plan := tmp_path / f"plan.{suffix}", BEFORE)
    result = ls.solve(attrs.evolve(BEFORE, items=ITEMS[:1]), previous=plan, **QUICK)
    assert (result.cost, result.churn) == (13, 0)
    assert any("'mayo'" in note for note in result.notes)


def test_an_item_that_never_was_is_an_error(tmp_path):
    ls.save_plan(ls.solve(BEFORE, **QUICK), plan := tmp_path / "plan.json", BEFORE)
    plan.write_text(plan.read_text().replace('"item": "mayo"', '"item": "maio"'))
    with pytest.raises(ls.InputError, match=r"'maio'.*did you mean 'mayo'"):
        ls.solve(BEFORE, previous=plan, **QUICK)
