import csv
import json
import pickle
import warnings
from pathlib import Path

import attrs
import pytest

import lsframework as ls

CASES = Path(__file__).parents[1] / "cases"
NATIVE = {"bound": "native", "heuristic": "none", "gap": 1e-7}


def answers(folder):
    with open(folder / "expected.csv", encoding="utf-8") as file:
        return [(folder / row["file"], row["status"], row["cost"]) for row in csv.DictReader(file)]


def require_answer(path, status, cost, **settings):
    problem = ls.load(path)
    result = ls.solve(problem, **settings)
    assert (result.status, result.rejected_plans) == (status, {}), path.name
    if cost:
        assert result.cost == pytest.approx(float(cost), rel=1e-6), path.name
        from_lots = ls.check(problem, ls.Plan(result.lots))
        assert from_lots.feasible and from_lots.cost == pytest.approx(result.cost), path.name


def name(value):
    return getattr(value, "stem", "")


@pytest.mark.slow
@pytest.mark.parametrize("settings", [{"gap": 1e-7}, NATIVE], ids=["default", "native"])
@pytest.mark.parametrize(
    ("path", "status", "cost"), answers(CASES / "rules") + answers(CASES / "storage"), ids=name
)
def test_known_answers(path, status, cost, settings):
    require_answer(path, status, cost, **settings)


@pytest.mark.slow
def test_every_shared_case_of_the_rules(shared):
    for case in answers(shared / "cases" / "rules"):
        require_answer(*case, **NATIVE)


@pytest.mark.slow
@pytest.mark.parametrize("bound", ["lp", "v1", "lagrangian"])
def test_a_restricting_rule_keeps_every_bound_and_heuristic(bound):
    for path, status, cost in answers(CASES / "storage"):
        result = ls.solve(path, bound=bound, node_limit=10)
        assert not result.declined and not result.rejected_plans
        if status == "optimal":
            assert result.bound <= float(cost) * (1 + 1e-6) <= result.cost * (1 + 2e-6), path.name


@pytest.mark.parametrize("case", ["rules/mixed-917", "storage/storage-mixed-12"])
def test_a_problem_with_rules_survives_saving_and_pickling(case, tmp_path):
    problem = ls.load(CASES / f"{case}.json")
    ls.save(problem, tmp_path / "again.json")
    document = json.loads((tmp_path / "again.json").read_text())
    assert (document["format"], set(document["rules"])) == ("lsframework/2", problem.extensions)
    assert ls.load(tmp_path / "again.json") == problem == pickle.loads(pickle.dumps(problem))

    (tmp_path / "more.json").write_text(json.dumps(document | {"rules": ["moon-phase"]}))
    with pytest.raises(ls.InputError, match="needs the rule 'moon-phase', which is not installed"):
        ls.load(tmp_path / "more.json")


@pytest.mark.slow
@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_the_export_holds_the_rules(suffix, tmp_path):
    pyscipopt = pytest.importorskip("pyscipopt")
    for path, _, cost in answers(CASES / "rules") + answers(CASES / "storage")[:4]:
        ls.save(ls.load(path), tmp_path / f"model{suffix}")
        solver = pyscipopt.Model()
        solver.hideOutput()
        solver.readProblem(str(tmp_path / f"model{suffix}"))
        solver.optimize()
        if cost:
            assert solver.getObjVal() == pytest.approx(float(cost), rel=1e-6), path.name


class Subcontract(ls.Rule):
    """Has a whole-number decision of its own, and makes plans cheaper."""

    fields = (ls.Field("items", "crate_cost", "number", "The price of a bought-in crate of 10."),)
    decisions = {"crates": "items"}  # noqa: RUF012

    def formulate(self, model):
        price = model.data.tables.numbers("items", "crate_cost")[:, None]
        offered = (model.stock >= 0) & (price < float("inf"))
        crates = model.columns("crates", "items", offered, cost=price, upper=9, whole=True)
        model.add(model.balance, crates, -10)

    def adjust_flows(self, tally):
        tally.added += 10 * tally.decisions["crates"]

    def check(self, tally):
        price = tally.books.numbers("items", "crate_cost", left_out=0)[:, None]
        tally.charge("crates", "items", price * tally.decisions["crates"])


def test_a_rule_with_decisions_of_its_own():
    item = ls.Item("A", lead_time=1, setup_cost=5, holding_cost=1, demand=[12, 20])
    bought = attrs.evolve(item, extra={"crate_cost": 30})
    problem = ls.Problem(periods=2, items=[bought], rules=[Subcontract])
    for preset in ("default", "plain", "highs"):
        result = ls.solve(problem, preset=preset)
        assert (result.status, result.cost) == ("optimal", pytest.approx(60 + 8 + 5))
        assert result.plan.decisions == (ls.Decision("crates", "A", 1, 2),)
    assert ls.check(problem, ls.Plan(result.lots)).costs.parts["crates"] == 60


def test_a_rule_that_raises_is_named():
    class Clumsy(Subcontract):
        def formulate(self, model):
            raise KeyError("oops")

    items = [ls.Item("A", demand=1, extra={"crate_cost": 1})]
    with pytest.raises(ls.PluginError, match=r"the rule 'Clumsy' .* KeyError"):
        ls.solve(ls.Problem(periods=1, items=items, rules=[Clumsy]))


def test_unit_costs_that_every_plan_pays_do_not_hide_a_poor_plan():
    item = ls.Item("A", setup_cost=500, holding_cost=0.1, unit_cost=50_000, demand=100)
    problem = ls.Problem(periods=6, items=[item])
    result = ls.solve(problem, preset="plain")
    assert result.cost == pytest.approx(30_000_650, abs=1e-3) and result.avoidable_gap <= 0.01
    lax = ls.solve(problem, preset="plain", heuristic="lot-for-lot", gap=1e-4)
    assert lax.status == "optimal" and lax.avoidable_gap > 0.5


def test_a_start_that_gains_by_the_slack_is_repaired():
    item = ls.Item("A", setup_cost=100, demand=[50, 50.00001], max_lot=100)
    result = ls.solve(ls.Problem(periods=2, items=[item]), start=ls.Plan([ls.Lot("A", 1, 100)]))
    assert (result.status, result.cost) == ("optimal", 200)
    assert any("repaired" in note and "100.00 to 200.00" in note for note in result.notes)


def test_solving_a_file_passes_on_what_the_reader_noted(tmp_path):
    ls.save(ls.Problem(periods=2, items=[ls.Item("A", safety_stock=5)]), tmp_path / "low.json")
    with warnings.catch_warnings(action="error"):
        result = ls.solve(tmp_path / "low.json", **NATIVE)
    assert any("safety stock" in note for note in result.notes)


def test_json_takes_a_share_as_a_percentage_and_notes_an_unlikely_one(tmp_path):
    document = {
        "format": "lsframework/2",
        "periods": 1,
        "items": [{"id": "A", "scrap": "2.5%"}, {"id": "B"}],
        "bom": [{"parent": "A", "component": "B", "scrap": 5}],
    }
    (tmp_path / "a.json").write_text(json.dumps(document))
    assert ls.load(tmp_path / "a.json").items[0].scrap == 0.025
    assert "5% is written 0.05" in ls.solve(tmp_path / "a.json", **NATIVE).notes[0]


@pytest.mark.parametrize("preset", ["default", "highs", "scip"])
def test_stock_that_just_fails_to_last_misleads_no_mip_solver(preset):
    if preset == "scip":
        pytest.importorskip("pyscipopt")
    result = ls.solve(CASES / "soak" / "a-faint-requirement.json", preset=preset, gap=0, seed=95)
    assert result.bound <= 200.99998 <= result.cost * (1 + 1e-8)


def test_a_leaf_is_proved_where_the_back_end_s_bound_is_not_believed():
    result = ls.solve(CASES / "soak" / "a-lot-of-dust.json", bound="lp", heuristic="none", gap=0)
    assert (result.status, result.cost) == ("optimal", pytest.approx(49333.32921))
