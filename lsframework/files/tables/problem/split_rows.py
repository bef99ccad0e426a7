"""Asks about the columns of texts that may mark a row as one that does not count."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from lsframework.basics.errors import brief
from lsframework.files.tables.cells import contents, units
from lsframework.files.tables.cells.options import AS_IT_IS, IGNORE
from lsframework.files.tables.cells.table import Table
from lsframework.files.tables.problem import clues, kinds, phantoms
from lsframework.files.tables.schema import AMOUNTS, TIMES
from lsframework.files.tables.sources.sheet import Log, cell_text, some
from lsframework.files.tables.vocabulary import DOUBTFUL, VALUES, WORDS, plain, words

FEW_ROWS = 3
"""Up to this many rows may all agree, all differ, or count 1, 2, 3, by chance."""
MOST_KINDS = 8
"""A column with more values than this names things, and does not sort them."""
_LONGEST_KIND = 40
_LONGEST_MARK = 4
"""A text as short as `Z3` or `WH-Q` is a code, and no description."""
_MOST_CHOICES = 4
_ADDING_UP = (*AMOUNTS, *TIMES, "stock", "bom", "routing")


def ask(table: Table, column: int, cause: str, answers: list[str], log: Log) -> None:
    """The last answer leaves all as it is."""
    is_read = column in table.columns.values() or column in table.all_of("warehouse")
    table.ask(column, cause, [*answers, AS_IT_IS if is_read else IGNORE], log)


def filters(verb: str, cells: list[Any], *, together: bool = False) -> list[str]:
    labels = list(map(kinds.label_of, cells))
    if together:
        return [f"{verb} {'; '.join(labels)}"]
    return [f"{verb} {label}" for label in labels[:_MOST_CHOICES]]


def of_kinds(table: Table, column: int, cells: list[Any], log: Log) -> None:
    heading = table.heading(column)
    sorts = column in table.all_of("kind") or WORDS["sorting"].end(heading)
    if not sorts and clues.is_harmless(table, column):
        return
    known = {cell: kinds.kind_of(table, cell) for cell in cells if cell is not None}
    doubtful = DOUBTFUL.get(clues.topic(table))
    odd = [
        cell
        for cell in (known if doubtful and (sorts or len(known) <= MOST_KINDS) else ())
        if len(cell_text(cell)) < _LONGEST_KIND and known[cell] != "counted"
        if known[cell] in ("other", "byproduct") or (doubtful and doubtful.are_in(cell_text(cell)))
        if not phantoms.says_phantom(table, column, cell)
    ]
    if odd:
        cause = f"the rows with {some(map(cell_text, odd))} are read as any others, but may differ"
        answers = filters("without", odd, together=True)
        if table.name == "items":
            marks = [cell for cell in odd if DOUBTFUL["phantom"].are_in(cell_text(cell))]
            answers = filters("phantom if", marks)
        ask(table, column, cause, answers, log)
    elif _splits(table, column, known, sorts):
        _ask_which_count(table, column, cells, log)
    elif table.name in _ADDING_UP and known and all(map(_is_unit, known)):
        if any(units.ratio(cell_text(cell), "pc") != 1 for cell in known):
            cause = f"{brief(heading)} is not read, but {some(known)} may be the unit of a line"
            ask(table, column, cause, ["unit"] * ("unit" not in table.columns), log)
    elif _marks(table, column, known):
        cause = f"{brief(heading)} is not read, but {some(known)} may switch off or change a line"
        ask(table, column, cause, filters("without", list(known)) * (table.name != "items"), log)


def of_grid(table: Table, log: Log) -> None:
    """A name or a description may be all that tells an item's rows of figures apart."""
    item = table.columns["item"]
    items = len(table.values(item))
    splitting = [
        column
        for column in range(len(table.header))
        if column not in table.period_columns
        if len({(row[item], row[column]) for row in table.rows.values()} - {(None, None)}) > items
    ]
    if not splitting or not all(_is_label(table, column) for column in splitting):
        return
    cells = list(dict.fromkeys(row[splitting[0]] for row in table.rows.values()))
    if table.heading(splitting[0]):
        _ask_which_count(table, splitting[0], cells, log)
    else:
        cause = f"a column with no heading tells apart rows that are added up: {some(cells)}"
        ask(table, item, f"{cause}; to choose among them, give it a heading", [], log)


def _is_label(table: Table, column: int) -> bool:
    heading = table.heading(column)
    bare = plain(heading) in ("", "name") or WORDS["position"].end(heading)
    is_text = contents.content_of(table.values(column)) == "texts"
    return is_text and column not in table.skipped and (bare or clues.describes(heading))


def _ask_which_count(table: Table, column: int, cells: list[Any], log: Log) -> None:
    what = "of which only one counts" if table.name in TIMES else "that are added up"
    heading, labels = brief(table.heading(column)), some(map(kinds.label_of, cells))
    answers = [*filters("only", cells), *(filters("without", cells) if len(cells) > 2 else [])]
    ask(table, column, f"{heading} tells apart rows {what}: {labels}", answers, log)


def _is_unit(cell: Any) -> bool:
    text = cell_text(cell)
    return units.is_known(text) or any(word in VALUES["packs"] for word in words(text)[:1])


def _are_kinds(table: Table, column: int, cells: Collection[Any]) -> bool:
    """Whether these, the column's values, sort its rows, and do not name or describe each."""
    texts = list(map(cell_text, cells))
    if len(texts) > MOST_KINDS or max(map(len, texts)) > _LONGEST_KIND:
        return False
    # Values that repeat are kinds, and a column that only some rows fill is a kind of tick.
    if len(texts) < len(table.rows) or len(texts) > FEW_ROWS:
        return len(texts) < len(table.rows)
    names = any(WORDS[name].are_in(table.heading(column)) for name in ("naming", "history"))
    are_serial = contents.content_of(cells) == "codes" and (names or not _are_marks(cells))
    return not are_serial


def _are_marks(cells: Collection[Any]) -> bool:
    return all(len(cell_text(cell)) <= _LONGEST_MARK for cell in cells)


def _marks(table: Table, column: int, known: dict[Any, str | None]) -> bool:
    """Whether an unknown heading sets some rows apart, though they share no sum with others."""
    if None not in known.values() or column in table.matches:
        return False
    if not _are_kinds(table, column, known):
        return False
    short, partly = _are_marks(known), any(row[column] is None for row in table.rows.values())
    is_class = clues.is_unlikely_to_matter(table, column)
    if table.name not in _ADDING_UP:
        # Master data are full of classes, but a code on only some rows is an exception.
        return short and partly and not is_class
    if is_class:
        varies = partly or len(known) > 1
        return short and varies and not WORDS["about_item"].are_in(table.heading(column))
    if partly or len(known) > 1:
        return short or not table.period_columns or len(known) < len(table.rows)
    return short and len(table.rows) <= FEW_ROWS


def _splits(table: Table, column: int, known: dict[Any, str | None], sorts: bool) -> bool:
    """Whether rows that add up are of different kinds, which may not all count."""
    forecasts = sum(kind == "forecast" for kind in known.values())
    if table.name not in _ADDING_UP or (None not in known.values() and forecasts < 2):
        return False
    is_wide = bool(table.period_columns) and table.name != "stock"
    if not sorts and not is_wide and not _are_kinds(table, column, known):
        return False
    # An item's lines add up over the horizon, but numbered operations are known to be steps.
    keys = table.keys if "operation" in table.columns and not sorts else table.keys[:1]
    if table.name in TIMES:
        keys = (*keys, "period")
    elif column in table.all_of("kind") and table.name != "bom" and not is_wide:
        keys = ()
    first: dict[tuple[Any, ...], Any] = {}
    return any(
        first.setdefault(tuple(table.cell(number, key) for key in keys), row[column]) != row[column]
        for number, row in table.rows.items()
        # A bill may state its own type on its first line only.
        if row[column] is not None or table.name != "bom"
    )


def of_item_types(table: Table, column: int, between: Collection[str], log: Log) -> None:
    """A type that only items `between` two levels of the bill have may be that of a phantom."""
    if not WORDS["sorting"].end(table.heading(column)) and (
        clues.is_unlikely_to_matter(table, column)
        or not _are_kinds(table, column, table.values(column))
    ):
        return
    inner: dict[Any, None] = {}
    outer = {None}
    for row in table.rows.values():
        if cell_text(row[table.columns["item"]]) in between:
            inner[row[column]] = None
        else:
            outer.add(row[column])
    odd = [
        cell
        for cell in inner
        if cell not in outer and plain(cell_text(cell)) not in VALUES["item_types"]
        if not phantoms.says_phantom(table, column, cell)
    ]
    if odd:
        cause = f"assemblies of the type {some(map(cell_text, odd))} get lots, but may be phantoms"
        ask(table, column, cause, filters("phantom if", odd), log)


def of_alternatives(table: Table, log: Log) -> None:
    """One operation on two resources is more often a choice than two steps."""
    first: dict[tuple[Any, Any], Any] = {}
    for row in table.rows:
        item, step, resource = (table.cell(row, name) for name in ("item", "operation", "resource"))
        if step is not None and first.setdefault((item, step), resource) != resource:
            cause = (
                f"the operation {brief(cell_text(step))} of {brief(cell_text(item))} takes time on "
                "each of several resources; if they are alternatives, keep one"
            )
            ask(table, table.columns["operation"], cause, [], log)
            return
