"""What an unread column's heading suggests, and the meanings that its unit and cells allow."""

from __future__ import annotations

from collections.abc import Collection, Iterable

from lsframework.files.tables.cells import contents, units
from lsframework.files.tables.cells.headings import DURATIONS, WORK, Headings
from lsframework.files.tables.cells.table import Table
from lsframework.files.tables.schema import AMOUNTS
from lsframework.files.tables.vocabulary import CLUES, NEEDED, USUAL, WORDS, Clue, words

_DATES = ("valid_from", "valid_to", "expiry", "until")
_FLAGS = ("phantom", "per_lot", "closed")
_REPEATABLE = ("factor", "divisor", "extra_lead_time")
_UNTIMED = ("factor", "divisor", "base_quantity", "delivered", "open_quantity")
_PER_UNIT = ("unit_time", "rate", "quantity", "unit_cost")


def topic(table: Table) -> str:
    """The table's name in the vocabulary."""
    return "orders" if table.name in AMOUNTS else table.name


def is_unlikely_to_matter(table: Table, column: int) -> bool:
    """Whether the heading has a word of description, or names something."""
    heading = table.heading(column)
    if table.name == "bom" and "quantity" not in table.columns:
        # Here a weight, a length or a number may well be the quantity.
        return WORDS["position"].are_in(heading)
    if table.name == "routing" and "priority" in heading.lower():
        return False
    return any(WORDS[name].are_in(heading) for name in ("describing", "dating")) or any(
        WORDS[name].end(heading) for name in ("naming", "grouping", "sorting")
    )


def is_harmless(table: Table, column: int) -> bool:
    """Whether the heading does nothing else, as with a bin, a customer or a description."""
    heading = table.heading(column)
    alone = topic(table) in ("stock", "orders") and len(words(heading)) == 1
    if alone and WORDS["batch"].end(heading):
        return True
    if WORDS["sorting"].end(heading) or not is_unlikely_to_matter(table, column):
        return False
    if describes(heading):
        # A bill or a routing has no discount or margin, so its percentages change a line.
        return table.name not in ("bom", "routing") or units.stated_in(heading)[0] != "%"
    if {*words(heading)[-2:-1]} & {*units.PER} - {"/"}:
        return False
    if not WORDS["grouping"].end(heading):
        return WORDS["naming"].end(heading)
    # Rows of these tables do not add up, and orders of every priority count.
    unsorted = table.name in ("items", "resources") or (
        table.name in AMOUNTS and "priority" in words(heading)
    )
    return unsorted or WORDS["naming"].are_in(heading) or WORDS["describing"].are_in(heading)


def describes(heading: str) -> bool:
    ends_so = WORDS["describing"].end(heading, but_for=WORDS["filling"])
    return ends_so and not WORDS["scaling"].are_in(heading)


def clue_for(table: Table, column: int, present: Collection[str]) -> Clue | None:
    """`present` names the tables that there are."""
    for clue in CLUES.get(topic(table), ()):
        applies = not clue.if_missing or is_missing(table, clue.means[0], present)
        if applies and clue.words.are_in(table.heading(column)):
            return clue
    return None


def is_missing(table: Table, field: str, present: Collection[str]) -> bool:
    elsewhere = field in present or (field == "initial_stock" and "stock" in present)
    return field not in table.columns and not elsewhere


def lacking(table: Table, present: Collection[str]) -> list[str]:
    """The fields that the table needs to be of much use, and does not have."""
    needed = () if table.is_further and table.name == "items" else NEEDED.get(table.name, ())
    return [field for field in needed if is_missing(table, field, present)]


def meanings(
    table: Table, column: int, headings: Headings, likely: Iterable[str] | None = None
) -> list[str]:
    """What the settings could call the column: some of `likely`, each with the heading's unit."""
    names = USUAL.get(topic(table), ()) if likely is None else likely
    heading, cells = table.heading(column), table.values(column)
    content, (unit, per) = contents.content_of(cells), units.stated_in(heading)
    if any(isinstance(cell, str) and cell.endswith("%") for cell in cells):
        unit = "%"
    if likely is None and not (unit or per or content == "dates"):
        return []
    found = []
    for name in names:
        if name not in headings.names or (name in table.columns and name not in _REPEATABLE):
            continue
        if (table.name, name) == ("items", "divisor") and "unit_cost" not in table.columns:
            continue
        if name in _DATES or content == "dates":
            found += [name] * (name in _DATES and content == "dates")
        elif name in _FLAGS or content == "flags":
            found += [name] * (name in _FLAGS and contents.are_flags(cells))
        elif name in _PER_UNIT and WORDS["per_lot"].are_in(heading):
            continue
        elif name == "quantity" and WORDS["cumulative"].are_in(heading):
            found.append("total_quantity")
        elif name in (*DURATIONS, *WORK, "rate") or unit == "%" or per:
            found += _with_units(name, unit, per, headings)
        elif not units.measures_time(heading):
            # Beside such a field, a `min` is a minimum.
            found += _with_units(name, "", "", headings)
    return list(dict.fromkeys(found))


def _with_units(name: str, unit: str, per: str, headings: Headings) -> list[str]:
    if name == "rate" or (name == "unit_time" and per):
        return [f"rate (per {per or 'hour'})"] * (not unit and per in ("", *units.SECONDS))
    if not unit and not per:
        return [f"{name} (days)", f"{name} (periods)"] if name in DURATIONS else [name]
    if name in _UNTIMED and unit != "%":
        return []
    stated = " ".join(
        filter(None, (unit if unit in ("", "%") else f"{unit}s", per and f"per {per}"))
    )
    return [f"{name} ({stated})"] * bool(headings.as_meant("", f"{name} ({stated})"))
