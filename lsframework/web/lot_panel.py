"""The board's side panel: the chosen lot, with its item's stock and orders, or a new lot."""

from __future__ import annotations

import asyncio
from collections.abc import Callable

from lsframework.api.work import views
from lsframework.api.work.corrections import number_in
from lsframework.api.work.edits import Cell, Editor
from lsframework.basics.wording import quantity
from lsframework.web.frame import Frame
from lsframework.web.parts import Listing, button, choice, field, form, submit, tag

_KEYS = {
    "Arrows": "go from lot to lot",
    "Shift ← →": "move the lot by a period",
    "Shift ↑ ↓": "run it sooner or later on a line",
    "+ and \N{MINUS SIGN}": "make it larger or smaller",
    "Enter": "type its quantity",
    "P": "pin or unpin it",
    "Delete": "drop it",
    "N": "add a lot",
    "Ctrl Z, Ctrl Y": "undo and redo",
}


class LotPanel:
    def __init__(self, frame: Frame, on_choice: Callable[[Cell | None], None]) -> None:
        self._frame, self._session, self._on_choice = frame, frame.session, on_choice
        self._cell: Cell | None = None
        self._box = tag("div")

    async def choose(self, cell: Cell | None) -> None:
        self._cell = cell
        await self.draw()

    async def edit(self, change: Callable[[Editor, Cell], object]) -> None:
        """Keys may be pressed faster than they are priced, so the lot is looked up in its turn."""

        def made() -> None:
            if (cell := self._cell) is not None:
                moved: list[object] = []
                self._session.edit(lambda editor: moved.append(change(editor, cell)))
                if isinstance(moved[0], Cell) and self._cell == cell:
                    self._cell = moved[0]

        await self._frame.do(made)

    async def move(self, target: Callable[[Cell], Cell], typed: str | None = None) -> None:
        def change(editor: Editor, cell: Cell) -> Cell:
            editor.move(cell, target(cell), None if typed is None else number_in(typed))
            return target(cell)

        await self.edit(change)

    def offer_new(self, item: str, period: int) -> None:
        with self._box.clear():
            tag("h2", "Add a lot")
            self._new_lot(item, period)
            button("Cancel", self.draw)
        focused = "#lot-quantity" if item else "#lot-item"
        self._box.client.run_javascript(
            f"setTimeout(() => document.querySelector('{focused}')?.focus())"
        )

    async def draw(self) -> None:
        cell, priced = self._cell, self._session.shelf.priced(self._session.version(planned=True))
        self._on_choice(cell)
        view = await asyncio.to_thread(views.item_view, priced, cell) if cell else None
        if cell != self._cell:
            return
        with self._box.clear():
            if cell and view:
                self._lot(cell, view)
                self._item(cell, view)
            else:
                self._help()

    def _periods(self) -> dict[int, str]:
        return dict(enumerate(self._session.problem().labels, start=1))

    def _lot(self, cell: Cell, view: views.ItemView) -> None:
        tag("h2", cell.item)
        if view.description:
            tag("p", view.description, "quiet")
        if view.firm:
            tag("p", f"{quantity(view.firm)} is firm in this period. Change that in the data.")
        pin = "Unpin" if view.pinned else "Pin" if view.lot else "Keep it empty"
        if view.lot:
            self._changing(cell, view)
        else:
            tag("p", f"No new lot starts in {self._periods()[cell.period]}.")
            self._new_lot(cell.item, cell.period, named=True)
        with tag("div", None, "actions"):
            button(pin, lambda: self.edit(Editor.pin))
            if view.lot:
                button("Smaller", lambda: self.edit(lambda editor, at: editor.step(at, -1)))
                button("Larger", lambda: self.edit(lambda editor, at: editor.step(at, 1)))
                button("Drop", lambda: self.edit(lambda editor, at: editor.resize(at, 0)))
            if view.in_run_order:
                button("Run sooner", lambda: self.edit(lambda editor, at: editor.reorder(at, -1)))
                button("Run later", lambda: self.edit(lambda editor, at: editor.reorder(at, 1)))
        if view.serves:
            arrival = view.arrival or "no period of the plan"
            tag("p", f"Arrives in {arrival}. Serves: {view.serves}", "quiet")

    def _changing(self, cell: Cell, view: views.ItemView) -> None:
        shown = f"{view.lot:.12g}"

        async def apply(given: dict[str, str]) -> None:
            to = Cell(given.get("way", cell.item), int(given["period"]))
            await self.move(lambda _: to, None if given["quantity"] == shown else given["quantity"])

        with form(apply):
            field("Quantity", "quantity", shown, id="lot-quantity", inputmode="decimal", size=7)
            choice("Start", "period", self._periods(), cell.period)
            if len(view.ways) > 1:
                choice("Way", "way", {way: way for way in view.ways}, cell.item)
            submit("Apply")

    def _new_lot(self, item: str, period: int, *, named: bool = False) -> None:
        def add(given: dict[str, str]) -> None:
            cell = Cell(given.get("item", item), int(given["period"]))
            self._session.edit(lambda editor: editor.add(cell, number_in(given["quantity"])))
            self._cell = cell

        with form(lambda given: self._frame.do(add, given)):
            if not named:
                field("Item", "item", item, id="lot-item", list="items", required=True)
            field(
                "Quantity",
                "quantity",
                id="lot-quantity",
                inputmode="decimal",
                size=7,
                required=True,
            )
            choice("Start", "period", self._periods(), period)
            submit("Add")

    def _item(self, cell: Cell, view: views.ItemView) -> None:
        tag("h3", "Stock")
        Listing("Stock", view.stock).props.update(marked=view.short, whole=True)
        tag("h3", "Orders")
        Listing("Orders", view.orders, "It has no demand of its own.").props.update(whole=True)

    def _help(self) -> None:
        tag("h2", "Choose a lot")
        tag(
            "p",
            "Click a lot to see its item's stock and orders. Drag it to another period, or "
            "double-click an empty place to add one.",
        )
        with tag("dl", None, "keys"):
            for keys, effect in _KEYS.items():
                tag("dt", keys)
                tag("dd", effect)
