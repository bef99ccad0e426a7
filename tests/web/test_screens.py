"""Each screen, in a real browser. The stored work is a stool shop whose best plan costs 300."""

import csv

import pytest

import lsframework as ls

pytestmark = pytest.mark.slow

SCRIPT = "<img src=x onerror=alert(1)>${alert(1)}`{{7*7}}"
EXPORT = {
    "items.csv": f"item,setup_cost,holding_cost\n{SCRIPT},90,2\n",
    "demand.csv": "item,date,quantity,status\n"
    + "".join(f"{SCRIPT},2027-03-{day:02},{10 * day},open\n" for day in (1, 8, 15)),
    "forecast.csv": f"item,date,quantity\n{SCRIPT},2027-03-08,100\n",
}


def test_data_is_loaded_questioned_and_corrected(serve, visit):
    server = serve()
    tab = visit(server)
    tab.sees("Or try an example")
    tab.is_accessible()
    tab.go("Board")
    tab.sees("There is no data yet")
    tab.go("Data")

    tab.upload({"items.csv": "item\nA\n", "demand.csv": "item,period,quantity\nA,1,dear\n"})
    tab.expect(tab.page.locator(".unread")).to_contain_text("'dear'")
    tab.upload(EXPORT)
    tab.click("forecast: added")
    cell = tab.page.get_by_label(f"{SCRIPT}, 2027-03-08", exact=True)
    tab.expect(cell).to_have_value("180")
    assert tab.page.locator("img").count() == 0

    tab.type(f"{SCRIPT}, 2027-03-08", "1,5", enter=True)
    tab.sees("'1,5' is not a number")
    tab.expect(cell).to_have_value("180")
    tab.type(f"{SCRIPT}, 2027-03-08", "75", enter=True)
    tab.sees("180 → 75")
    tab.is_accessible()
    assert ls.load(server.folder / "plant.json").items[0].demand == (10, 75, 150)
    tab.click("Undo")
    tab.expect(cell).to_have_value("180")

    tab.click("Open Bicycle works")
    tab.sees("7 items, 2 resources")


def test_no_plan_is_explained_and_late_orders_have_causes(serve, visit):
    tab = visit(serve(planned=True))
    tab.go("Data")
    tab.page.get_by_label("Sheet").select_option("resources.capacity")
    tab.type("Bench, 2027-03-01", "11", enter=True)
    tab.sees("60 → 11")
    tab.go("Solve")
    tab.click("Solve again")
    tab.sees("No plan exists.")
    tab.expect(tab.page.locator(".why")).to_contain_text("Bench")
    tab.is_accessible()
    tab.click("Find the plan that misses least")
    tab.sees("4 units late")
    tab.go("Orders")
    late = tab.page.get_by_role("group", name="Late and lost orders")
    tab.expect(late).to_contain_text("A1")
    tab.expect(late).to_contain_text("Bench")
    tab.is_accessible()


def test_stop_keeps_the_best_plan(serve, visit, tmp_path):
    plant = ls.generate(items=60, capacity="tight", feasible=True, seed=1)
    ls.save(plant, tmp_path / "plant.json")
    server = serve(tmp_path / "plant.json")
    tab = visit(server)
    tab.go("Solve")
    tab.type("Seconds at most", "3000", enter=True)
    tab.sees("Best cost so far")
    tab.click("Stop")
    tab.sees("Open the board")
    verdict = ls.check(plant, ls.load_plan(server.folder / "plan.json", plant))
    assert verdict.feasible
    tab.costs(f"{verdict.cost:,.2f}")

    tab.go("Board")
    tab.page.get_by_label("Rows").select_option("items")
    names, last = tab.page.locator(".of-item > b"), plant.items[-1].id
    tab.expect(names.first).to_have_text(plant.items[0].id)
    assert names.count() < len(plant.items)
    tab.page.locator(".lanes").evaluate("lanes => lanes.scrollTo(0, lanes.scrollHeight)")
    tab.expect(names.last).to_have_text(last)
    tab.type("Find an item or resource", "no such thing")
    tab.sees("No item or resource has that name")


def test_lots_are_edited_by_mouse_and_keyboard(serve, visit):
    server = serve(planned=True)
    tab, second = visit(server), visit(server)
    tab.page.bring_to_front()
    tab.costs("300.00")
    tab.lot("Stool", 3).drag_to(tab.page.locator(".load").nth(1))
    tab.sees("Seat is 50 short in period 2 (2027-03-08)")
    tab.costs("400.00")
    tab.expect(tab.page.get_by_role("group", name="Orders")).to_contain_text("order A2 (Cafe)")
    tab.is_accessible()
    second.costs("400.00")

    tab.lot("Seat", 3).click()
    tab.page.keyboard.press("Shift+ArrowLeft")
    tab.sees("The plan keeps every rule")
    tab.page.keyboard.press("+")
    tab.costs("403.00")
    tab.page.keyboard.press("Delete")
    tab.costs("370.00")
    tab.page.keyboard.press("Control+z")
    tab.costs("403.00")
    tab.page.keyboard.press("Control+y")
    tab.costs("370.00")

    tab.click("Add a lot")
    tab.type("Item", "Seat")
    tab.type("Quantity", "50", enter=True)
    tab.costs("420.00")
    tab.lot("Stool", 2).click()
    tab.page.keyboard.press("p")
    tab.click("Replan round 1 pin")
    tab.sees("That is among the plans that keep 1 pin")
    tab.expect(tab.lot("Stool", 2)).to_have_accessible_name(
        "Stool, 50 · 55 h, 2027-03-08, setup 5 h, pinned"
    )

    cost = tab.page.locator("#cost").inner_text()
    server.process.kill()
    visit(serve()).costs(cost)


def test_an_order_is_promised_and_handed_over(serve, visit, tmp_path):
    server = serve(planned=True)
    tab = visit(server)
    tab.go("Orders")
    tab.sees("No order is planned to be late")
    tab.type("Item", "Stool")
    tab.type("Quantity", "25", enter=True)
    tab.sees("Not in period 2027-03-01, but 25 more of Stool can be shipped in period 2027-03-08")
    tab.click("Take the order for 2027-03-08")
    tab.sees_no("Take the order")

    tab.go("Hand-over")
    tab.expect(tab.page.get_by_role("group", name="To make")).to_contain_text("Stool")
    tab.is_accessible()
    with open(tab.download("Download the list to buy").path(), encoding="utf-8-sig") as file:
        assert [(row["item"], row["quantity"]) for row in csv.DictReader(file)] == [("Seat", "30")]
    plant = ls.load(server.folder / "plant.json")
    assert plant.items[0].demand == (10, 45, 40, 10)
    for words in ("Download the workbook", "Download the report"):
        download = tab.download(words)
        download.save_as(path := tmp_path / download.suggested_filename)
        assert ls.check(plant, ls.load_plan(path, plant)).feasible
    tab.page.emulate_media(media="print")
    tab.expect(tab.page.get_by_role("navigation")).to_be_hidden()
    tab.sees("To buy")


def test_next_period_is_replanned_and_accepted(serve, visit):
    server = serve(planned=True)
    tab = visit(server)
    tab.go("Next period")
    tab.click("Move on by one period")
    tab.sees("The new data runs from 2027-03-08 to 2027-03-29")
    tab.type("Stool, 2027-03-22", "12", enter=True)
    tab.sees("10 → 12")
    tab.click("Replan")
    changes = tab.page.get_by_role("group", name="Changed lots")
    tab.expect(changes).to_contain_text("resized")
    tab.is_accessible()
    tab.click("Reject")
    tab.sees("The plan breaks the rules")
    tab.click("Undo")
    tab.sees_no("The plan breaks the rules")
    tab.click("Accept the new plan")
    tab.expect(tab.lot("Stool", 2)).to_contain_text("52")
    assert ls.load(server.folder / "plant.json").resources[0].capacity == 60
    assert ls.load(server.folder / "periods/2027-03-01/plant.json").labels[0] == "2027-03-01"


def test_scenarios_are_compared(serve, visit):
    tab = visit(serve(planned=True))
    tab.go("Scenarios")
    tab.type("Name of a new scenario", "Free seats", enter=True)
    tab.expect(tab.page.get_by_role("button", name="Free seats")).to_be_visible()
    tab.page.get_by_label("Sheet").select_option("items")
    tab.type("Seat, setup cost", "0", enter=True)
    tab.sees("30 → 0")
    tab.click("Compare")
    costs = tab.page.get_by_role("row").filter(has_text="cost").first
    tab.expect(costs.get_by_role("cell")).to_have_text(["300.00", "320.00", "240.00"])
    tab.is_accessible()
    tab.click("Make these changes in the plant")
    tab.sees_no("Free seats")
    tab.go("Board")
    tab.costs("240.00")
