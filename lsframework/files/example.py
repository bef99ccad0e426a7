"""A small bicycle works and a sauce plant, as files to start from."""

from __future__ import annotations

import datetime
from pathlib import Path
from typing import Any

from lsframework.files import json_format
from lsframework.files.cells import workbook
from lsframework.files.tables import schema
from lsframework.files.tables.problem import writer
from lsframework.model.problem import BomLine, Item, Problem, Resource, Route

STRATEGY = """\
# Use with: lsframework solve plant.json --config strategy.toml
# Flags override this file. `lsframework plugins` lists every strategy and its options.
format = "lsframework-config/1"

preset = "default"
time_limit = 30  # seconds

# Each of these replaces one part of the preset. Give a name, or a table with options.
# bound = [{ name = "v1", node_rounds = 2 }]
# heuristic = ["lot-for-lot", "fix-and-optimize"]
# branching = "most-fractional"
# search = "best-bound"
# node_limit = 500

# These change one bound or heuristic, and keep the rest of the preset.
# add = "relax-and-fix"
# drop = "local-search"
"""

_MEANINGS = {
    "items": {
        "item": "A name or number for something that you make or buy. Each appears once.",
        "lead_time": "Whole periods from starting a lot to having it in stock.",
        "setup_cost": "The cost of starting a lot or placing an order, whatever its size.",
        "unit_cost": "The cost of each unit. It matters where it varies by period or supplier.",
        "holding_cost": "The cost of one unit in stock at the end of a period.",
        "initial_stock": "Units in stock before the first period.",
        "safety_stock": "The least stock to keep, from when a new lot can first arrive.",
        "multiple": "Lots come in packs of this size. 1 gives whole units. Empty: any quantity.",
        "makes": "Makes this row a further way to get the item named, such as a second supplier. "
        "It has its own lead time, costs and packs, and no stock or demand.",
        "frozen": "Optional: the number of periods at the start in which no new lot may begin.",
        "min_lot": "Optional: the smallest lot. A column max_lot gives the largest.",
        "scrap": "Optional: the share of each lot that is lost, such as 5%.",
        "backlog_cost": "Optional: lets demand be late, at this cost for a unit and a period.",
    },
    "demand": {
        "item": "Then a column for each period, with the units due. An empty cell is 0. "
        "To plan further ahead, add columns. The columns item, period and quantity work too.",
    },
    "receipts": {"item": "Then a column for each period, with open orders that arrive in it."},
    "bom": {
        "parent": "The item that is made.",
        "component": "An item that goes into it, taken from stock when the parent's lot starts.",
        "quantity": "Units of the component in one unit of the parent.",
    },
    "resources": {
        "resource": "A machine or crew.",
        "capacity": "Time available in each period. If it varies, add a sheet named capacity, "
        "laid out like demand, with a column resource.",
        "overtime_cost": "The cost of each extra unit of time. Empty: no overtime.",
        "overtime_limit": "The most overtime in a period. Empty: no limit.",
    },
    "routing": {
        "item": "The item that needs time. It may have a row for each of several resources.",
        "resource": "Where it needs the time, in the period in which the lot starts.",
        "setup_time": "Time for each lot, in the units of capacity.",
        "unit_time": "Time for each unit.",
    },
    "settings": {"key": "name is the title of reports. Leave format and rules as they are."},
}
_OF_LINES = {
    "items": {
        "setup_group": "A name that changeovers can use for several items, such as an allergen.",
        "shelf_life": "For how many periods after its arrival it is good. Empty: for ever.",
        "waste_cost": "The cost of a unit that is written off.",
    },
    "changeovers": {
        "resource": "A line. It stays set up for its last item. Add initial_setup to resources.",
        "from": "What ran before: an item, a setup group, or * for any other group.",
        "to": "What runs next. The most exact from counts, and then the most exact to.",
        "cost": "What the change costs, on top of the item's setup.",
        "time": "What it takes of the line, on top of the item's setup.",
    },
    "byproducts": {
        "item": "The item whose lots yield something else too.",
        "byproduct": "What they yield. It arrives with the lot.",
        "quantity": "Units of the by-product for each unit started.",
    },
}
_STEPS = (
    "Change the other sheets, save, and run:",
    "lsframework solve plant.xlsx --output plan.xlsx --output report.html",
    "You may add columns of your own, a title above a header, and formulas.",
)


def plant() -> Problem:
    """Two bicycles that share wheels and a welding bay, over ten weeks. Times are in hours.

    All that is made comes in whole units. What is bought comes in packs, and rims also come from a
    second supplier, who is quicker and dearer.
    """

    def item(name: str, lead: int, setup: float, hold: float, stock: float, **more: Any) -> Item:
        more = {"setup_cost": setup, "holding_cost": hold, "multiple": 1, **more}
        return Item(name, lead_time=lead, initial_stock=stock, **more)

    city = [30, 25, 40, 35, 20, 45, 50, 30, 40, 35]
    cargo = [10, 12, 0, 18, 15, 8, 20, 0, 16, 14]
    spares = [8, 0, 12, 6, 0, 10, 8, 0, 14, 6]
    on_order = [0, 60, *[0] * 8]
    monday = datetime.date(2027, 3, 1)
    return Problem(
        name="Bicycle works",
        periods=[str(monday + datetime.timedelta(weeks=week)) for week in range(10)],
        items=[
            item("City bike", 1, 500, 4, 55, safety_stock=5, demand=city),
            item("Cargo bike", 1, 650, 7, 30, demand=cargo),
            item("Frame", 1, 700, 1.5, 130),
            item("Wheel", 1, 220, 0.5, 280, safety_stock=20, demand=spares),
            item("Tube set", 2, 150, 0.4, 110, unit_cost=18, multiple=20, receipts=on_order),
            item("Rim", 2, 90, 0.15, 260, unit_cost=7, multiple=100),
            item("Express rim", 1, 20, 0, 0, unit_cost=8, multiple=10, makes="Rim"),
        ],
        bom=[
            BomLine("City bike", "Frame", 1),
            BomLine("City bike", "Wheel", 2),
            BomLine("Cargo bike", "Frame", 1),
            BomLine("Cargo bike", "Wheel", 3),
            BomLine("Frame", "Tube set", 1),
            BomLine("Wheel", "Rim", 1),
        ],
        resources=[
            Resource("Assembly", 70, overtime_cost=45, overtime_limit=20),
            Resource("Welding", 80, overtime_cost=60),
        ],
        routing=[
            Route("City bike", "Assembly", setup_time=4, unit_time=0.6),
            Route("Cargo bike", "Assembly", setup_time=6, unit_time=1.1),
            Route("Frame", "Welding", setup_time=8, unit_time=0.5),
        ],
    )


def sauces() -> Problem:
    """A made-up food plant with three lines, allergen groups, shelf lives and a by-product."""
    text = (Path(__file__).parent / "examples" / "sauces-lines.json").read_text(encoding="utf-8")
    return json_format.problem_from_document(json_format.parse(text))


def write_guided_workbook(problem: Problem, path: Path) -> None:
    """The problem's tables after a sheet that explains them, with a note on each heading."""
    tables = writer.tables_of(problem)
    explained = dict(_MEANINGS)
    if problem.extra:
        explained = {n: _MEANINGS.get(n, {}) | _OF_LINES.get(n, {}) for n in _MEANINGS | _OF_LINES}
    with workbook(path) as book:
        guide = book.add_worksheet(schema.GUIDE)
        bold = book.add_format({"bold": True, "valign": "top"})
        wrapped = book.add_format({"text_wrap": True, "valign": "top"})
        guide.set_column(0, 1, 16, book.add_format({"valign": "top"}))
        guide.set_column(2, 2, 90, wrapped)
        guide.write_column(0, 0, _STEPS)
        row = len(_STEPS) + 1
        guide.write_row(row, 0, ("Sheet", "Column", "Meaning"), bold)
        # There is no periods sheet, so that a new column of demand is all that a new week needs.
        for name, meanings in explained.items():
            sheet = writer.add_sheet(book, name, tables[name])
            for heading, meaning in meanings.items():
                row += 1
                guide.write_row(row, 0, (name, heading, meaning))
                if heading in tables[name][0]:
                    sheet.write_comment(0, tables[name][0].index(heading), meaning, {"width": 280})
