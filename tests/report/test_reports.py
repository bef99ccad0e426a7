import attrs
import numpy as np
import pytest
from python_calamine import CalamineWorkbook

import lsframework as ls
from lsframework import BomLine, Item, Lot, Plan, Problem, Resource, Route

SCRIPT = '</script><script>document.title="run"</script><img src=x>'
AWKWARD = Problem(
    name=SCRIPT,
    periods=["=1+1", "<b>", "007"],
    items=[
        Item("=SUM(A1)", lead_time=1, demand=[0, 10 / 3, 1 / 7], setup_cost=9, holding_cost=1),
        Item(SCRIPT, receipts=[1, 0, 0], holding_cost=1),
        Item("007", demand=1e-3, safety_stock=2, holding_cost=1),
        Item("Total", frozen=1, firm=[4, 0, 0], demand=[1, 1, 1234.5]),
    ],
    bom=[BomLine("=SUM(A1)", SCRIPT, 2)],
    resources=[Resource("@Press", 1, overtime_cost=1)],
    routing=[Route("007", "@Press", setup_time=0.5, unit_time=1)],
)


@pytest.fixture(scope="module")
def result():
    return ls.solve(AWKWARD, preset="highs")


@pytest.fixture
def opened(browser, tmp_path):
    """Writes a report and opens it. It must log no error and ask for nothing else."""
    page, path, events = browser.new_page(), tmp_path / "report.html", []
    page.on("pageerror", lambda error: events.append(error))
    page.on("console", lambda message: events.append(message.text))
    page.on("request", lambda request: events.append(request.url))

    def opened(plan, problem):
        ls.save_plan(plan, path, problem)
        page.goto(path.as_uri())
        return page

    yield opened
    page.close()
    assert events == [path.as_uri()]


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx", "html"])
def test_every_output_reads_back_exactly(result, tmp_path, suffix):
    path = tmp_path / f"plan.{suffix}"
    ls.save_plan(result, path, AWKWARD)
    assert set(ls.load_plan(path, AWKWARD).lots) == set(result.lots)


def test_the_workbook_adds_up(result, tmp_path):
    ls.save_plan(result, tmp_path / "plan.xlsx", AWKWARD)
    book = CalamineWorkbook.from_path(tmp_path / "plan.xlsx")
    sheets = {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}
    assert sheets["mrp"][0][3:] == list(AWKWARD.periods)
    grid = {(row[0], row[1]): np.array(row[3:]) for row in sheets["mrp"][1:]}
    for item in AWKWARD.items:
        supply = grid[item.id, "receipts"] + grid[item.id, "lots arriving"]
        flow = supply - grid[item.id, "requirements"]
        assert grid[item.id, "stock"] == pytest.approx(np.cumsum(flow))
    load = {row[1]: row[2:] for row in sheets["load"][1:]}
    assert load["overtime"][0] == pytest.approx(load["load"][0] - 1)
    assert sum(row[-1] for row in sheets["costs"][1:-1]) == pytest.approx(result.cost)
    header, *actions = sheets["release now"]
    why = {(row[0], row[1]): row[header.index("why")] for row in actions}
    assert why["=SUM(A1)", "=1+1"] == "For demand in periods <b> to 007."
    assert why[SCRIPT, "=1+1"] == "For =SUM(A1) in period =1+1."
    assert why["Total", "=1+1"] == "Already firm."


def test_the_gap_shown_is_never_below_the_gap_proved(result, tmp_path):
    ls.save_plan(attrs.evolve(result, bound=result.cost * 0.98996), tmp_path / "a.html", AWKWARD)
    assert "more than 1.01% cheaper" in (tmp_path / "a.html").read_text()


def test_a_plan_for_another_problem_is_not_written(tmp_path):
    with pytest.raises(ls.InputError, match="not in the problem"):
        ls.save_plan(Plan([Lot("B", 1, 1)]), tmp_path / "plan.csv", AWKWARD)
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_the_page_draws_every_chart_and_keeps_ids_as_text(opened, result):
    page = opened(result, AWKWARD)
    assert page.title() == page.inner_text("h1") == SCRIPT
    assert SCRIPT in page.inner_text("#now")
    assert page.locator("img, b").count() == 0
    for section in ("schedule", "load", "stock", "bom", "costs", "convergence"):
        assert page.locator(f"#{section} svg").count() == 1
    assert "NaN" not in page.inner_html("main")
    assert "@Press" in page.inner_text("#board")
    page.click("#board a >> nth=0")
    assert page.input_value("#chosen") == "007"
    page.click("#bom .item >> nth=-1")
    assert page.input_value("#chosen") == SCRIPT
    assert "6.952" in page.inner_text("#stock .grid")


@pytest.mark.slow
def test_actions_can_be_filtered_and_fit_a_phone(opened):
    items = [Item(f"Part {number}", demand=1) for number in range(40)]
    problem = Problem(periods=1, items=items, bom=[BomLine("Part 0", "Part 39")])
    page = opened(problem.data.plan(problem.data.net_requirement), problem)
    shown = page.locator("#now tbody:visible")
    assert shown.count() == 12
    page.click("#now button")
    assert shown.count() == 40
    page.select_option("#now select", "buy")
    page.fill("#now input", "part 39")
    assert shown.count() == 1 and "demand of Part 0" in shown.inner_text()
    page.set_viewport_size({"width": 360, "height": 700})
    page.wait_for_function("document.documentElement.scrollWidth <= 360")


def test_each_sheet_prints_its_headings_which_line_up_with_their_numbers(result, tmp_path):
    openpyxl = pytest.importorskip("openpyxl")
    ls.save_plan(result, tmp_path / "plan.xlsx", AWKWARD)
    for sheet in openpyxl.load_workbook(tmp_path / "plan.xlsx"):
        if sheet.title not in ("summary", "as written"):
            assert sheet.print_title_rows == "$1:$1"
            for heading, *cells in sheet.columns:
                for cell in (cell for cell in cells if cell.value is not None):
                    assert cell.alignment.horizontal == heading.alignment.horizontal
                    assert cell.data_type == "s" or cell.alignment.horizontal == "right"


@pytest.mark.slow
def test_the_page_copes_with_an_empty_plan(opened):
    problem = Problem(periods=1, items=[Item("A")])
    page = opened(ls.solve(problem, preset="highs"), problem)
    assert "Nothing has to start" in page.inner_text("#now")
    assert "NaN" not in page.inner_html("main")


@pytest.mark.slow
def test_any_of_2000_items_can_be_found_and_few_are_drawn(opened):
    names = [f"P{number:04}" for number in range(2000)]
    problem = Problem(
        periods=4,
        items=[Item(name, demand=[0, 1, 0, 0]) for name in names],
        bom=[BomLine(name, names[0]) for name in names[1:]],
    )
    page = opened(problem.data.plan(problem.data.net_requirement), problem)
    assert page.locator("svg *").count() < 1000
    page.fill("#schedule input", "p0000")
    page.click("#schedule .item")
    assert "2,000" in page.inner_text("#stock .grid")
    assert "and 1987 more" in page.text_content("#bom")
