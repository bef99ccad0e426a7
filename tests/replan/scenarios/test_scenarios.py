import itertools
import json
import signal

import attrs
import numpy as np
import openpyxl
import pytest

import lsframework as ls
from lsframework import Item, Problem, Resource, Route
from lsframework.cli import main
from lsframework.testing import optimum

EXACT = {"bound": "native", "heuristic": "none", "gap": 0}
ROUGH = {"preset": "plain", "node_limit": 1}
HOSTILE = "=1+1 <img src=x onerror=alert(1)>"


def with_capacity(problem, factor, **more):
    resources = [
        attrs.evolve(one, capacity=np.multiply(one.capacity, factor), **more)
        for one in problem.resources
    ]
    return attrs.evolve(problem, resources=resources)


def press(hours, item="A", **fields):
    return Problem(
        periods=["May", "June"],
        items=[Item(item, demand=[12, 6], setup_cost=20, holding_cost=1, **fields)],
        resources=[Resource("Press", hours)],
        routing=[Route(item, "Press", unit_time=1)],
    )


def test_each_scenario_has_its_figures_and_its_changed_lots():
    short, ample = press(10, backlog_cost=3), press(20, backlog_cost=3)
    base, shift = ls.scenarios(short, {"shift": ample}, **EXACT).scenarios
    assert (base.name, base.cost, base.difference) == ("base", pytest.approx(46), 0)
    assert (base.on_time, base.stock) == (pytest.approx(16 / 18), 0)
    assert base.result.causes[0].subject == "Press"
    assert (shift.name, shift.on_time, shift.stock) == ("shift", 1, pytest.approx(3))
    assert shift.difference_range == pytest.approx((-20, -20)) and shift.difference_proved
    changed = [
        (lot.start, round(lot.base_quantity), round(lot.quantity)) for lot in shift.changed_lots
    ]
    assert changed == [("May", 10, 18), ("June", 8, 0)]


def test_the_range_holds_the_true_difference_and_says_when_it_proves_nothing(workshop):
    variant = with_capacity(workshop, 1.05)
    _, found = ls.scenarios(workshop, variant, **ROUGH).scenarios
    low, high = found.difference_range
    assert low <= optimum(variant) - optimum(workshop) <= high
    assert low < 0 < high and not found.difference_proved
    assert "not proved" in found.message


@pytest.mark.parametrize("lucky", range(3))
def test_one_lucky_search_helps_all_so_a_looser_variant_is_never_dearer(workshop, lucky):
    best = ls.solve(workshop, **EXACT)
    problems = [with_capacity(workshop, factor) for factor in (1, 1.001, 1.002)]

    class Lucky(ls.Heuristic):
        extensions = ls.ANY_RULE

        def propose(self, context, node, budget):
            if context.problem.resources == problems[lucky].resources:
                yield best.plan

    rough = {"bound": "lp", "heuristic": ["lot-for-lot", Lucky()], "node_limit": 1}
    assert ls.solve(problems[lucky - 1], **rough).cost > best.cost * 1.001
    found = ls.scenarios(*problems, **rough).scenarios
    costs = [one.cost for one in found]
    assert costs[0] == pytest.approx(best.cost, rel=1e-3)
    assert all(looser <= tighter * (1 + 1e-11) for tighter, looser in itertools.pairwise(costs))
    for one in found:
        assert ls.check(one.problem, one.result.plan).cost == pytest.approx(one.cost)
        assert one.bound <= optimum(one.problem) * (1 + 1e-9)


def test_a_cap_on_production_does_not_rule_out_the_base_plan():
    def plant(stock):
        items = [
            Item("A", demand=[10, 0], initial_stock=stock, holding_cost=1),
            Item("B", initial_stock=10, holding_cost=5),
        ]
        return Problem(periods=2, items=items, bom=[ls.BomLine("A", "B")])

    assert optimum(plant(10)) == 100
    _, stocked = ls.scenarios(plant(0), plant(10), **EXACT).scenarios
    assert (stocked.cost, stocked.bound) == pytest.approx((20, 20))


def test_a_variant_with_no_plan_says_why():
    _, down = ls.scenarios(press(20), [press(5)], **EXACT).scenarios
    assert (down.result.status, down.difference, down.difference_range) == (
        "infeasible",
        None,
        None,
    )
    assert down.diagnosis.shortages[0].subject == "Press"


def test_under_allow_late_what_is_missed_comes_before_the_cost():
    base, shift = ls.scenarios(press(5), press(10), allow_late=True, **EXACT).scenarios
    assert (base.result.missed.lost, shift.result.missed.lost) == (8, 0)
    assert "miss different amounts" in shift.message


def test_variants_may_have_other_items_and_periods():
    other = attrs.evolve(press(20, "B"), periods=["June", "July"])
    _, found = ls.scenarios(press(20), other, **EXACT).scenarios
    assert [(lot.item, lot.start) for lot in found.changed_lots] == [("B", "June"), ("A", "May")]


def test_a_base_alone_is_refused():
    with pytest.raises(ls.InputError, match="at least one variant"):
        ls.scenarios(press(20))


def test_an_interrupt_keeps_the_plans_so_far():
    class Interrupting(ls.Observer):
        def start(self, context):
            if context.problem.name == "later":
                signal.raise_signal(signal.SIGINT)

    later = attrs.evolve(press(30), name="later")
    compared = ls.scenarios(press(20), later, observer=Interrupting(), **EXACT)
    assert compared.status == "interrupted"
    assert [one.cost for one in compared.scenarios] == pytest.approx([26, 26])


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    """The command's outputs for a base, a looser variant and one with no plan."""
    folder = tmp_path_factory.mktemp("scenarios")
    inputs = [folder / name for name in ("base.json", "<b>shift.json", "down.json")]
    for path, hours in zip(inputs, (12, 20, 5), strict=True):
        ls.save(press(hours, HOSTILE), path)
    flags = [f"--output={folder / 'out'}.{suffix}" for suffix in ("json", "xlsx", "html")]
    assert main(["scenarios", *map(str, inputs), "--preset", "highs", *flags]) == 0
    return folder


def test_the_json_has_the_fixed_names(written):
    found = json.loads((written / "out.json").read_text())["scenarios"]
    keys = "name", "cost", "bound", "difference", "difference_range"
    assert [found[1][key] for key in keys] == ["<b>shift", 26, 26, -14, [-14, -14]]
    assert [found[2][key] for key in keys] == ["down", None, None, None, None]


def test_the_terminal_shows_them_side_by_side(written, capsys):
    paths = [str(written / name) for name in ("base.json", "<b>shift.json")]
    assert main(["scenarios", *paths, "--preset", "highs"]) == 0
    lines = [line.split() for line in capsys.readouterr().out.splitlines()]
    assert ["cost", "40.00", "26.00"] in lines and ["difference", "-14.00"] in lines
    assert main(["scenarios", *paths, "--output", paths[1]]) == 2


def test_the_workbook_has_numbers_and_keeps_text_as_text(written):
    book = openpyxl.load_workbook(written / "out.xlsx")
    assert ("cost", 40, 26, None) in book["side by side"].values
    cell = book["changed lots"]["B2"]
    assert (cell.value, cell.data_type) == (HOSTILE, "s")


@pytest.mark.slow
def test_the_page_shows_text_as_text_and_fits_a_phone(written, browser):
    page, path, events = browser.new_page(), written / "out.html", []
    for event in ("pageerror", "console", "dialog"):
        page.on(event, events.append)
    page.on("request", lambda request: events.append(request.url))
    page.goto(path.as_uri())
    assert page.locator("#answers .figure").all_inner_texts() == ["40.00", "-14.00", "No plan"]
    page.get_by_text("<b>shift: 2 lots").click()
    assert page.locator("#changed td").first.inner_text() == HOSTILE
    assert page.locator("img, b").count() == 0
    widths = [bar.bounding_box()["width"] for bar in page.locator("#costs .track i").all()]
    assert sum(widths[2:]) / sum(widths[:2]) == pytest.approx(26 / 40, rel=0.01)
    page.set_viewport_size({"width": 380, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 380
    page.close()
    assert events == [path.as_uri()]
