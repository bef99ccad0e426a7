"""The board: resources by periods, with lots to move, resize, add, drop and pin."""

from __future__ import annotations

import asyncio
from collections.abc import Callable
from functools import partial
from typing import Any

from nicegui import ui

from lsframework.api.work import views
from lsframework.api.work.edits import Cell, Editor
from lsframework.api.work.folder import NOW
from lsframework.basics.wording import counted
from lsframework.web import standing
from lsframework.web.frame import Frame
from lsframework.web.lot_panel import LotPanel
from lsframework.web.parts import VALUE, Suggestions, button, choice, search_field, tag

_BREAKS_SHOWN = 30


class Lanes(ui.element, component="../assets/board.js"):
    """It fetches what is in view, and emits `choose`, `add`, `drag` and `press`."""


async def show(frame: Frame) -> None:
    if frame.needs(plan=True):
        screen = _Board(frame)
        await screen.update()
        frame.update = screen.update


class _Board:
    def __init__(self, frame: Frame) -> None:
        self._frame, self._session = frame, frame.session
        self._status, self._items = tag("div", None, "status"), self._item_ids()
        with tag("div", None, "desk"):
            with tag("section", None, "lanes-card", aria_label="Board"):
                with tag("div", None, "fields"):
                    search_field(
                        "Find an item or resource", "", lambda text: self._set(search=text)
                    )
                    rows = choice("Rows", "rows", {"": "By resource", "items": "By item"}, "")
                    rows.on(
                        "change",
                        lambda event: self._set(itemwise=bool(event.args)),
                        js_handler=VALUE,
                    )
                    button("Add a lot", lambda: self._panel.offer_new("", 1))
                self._lanes = Lanes()
            with tag("section", None, "side", aria_label="The chosen lot"):
                self._breaks = tag("div", aria_live="polite")
                self._panel = LotPanel(frame, self._follow)
        Suggestions("items", self._items)
        self._lanes.on("choose", lambda event: self._panel.choose(Cell(**event.args)))
        self._lanes.on("add", lambda event: self._panel.offer_new(**event.args))
        self._lanes.on("drag", lambda event: self._drag(**event.args))
        self._lanes.on("press", lambda event: self._press(event.args))

    async def update(self) -> bool:
        now = self._session.slots.get(NOW)
        if now is None or not now.plan or self._item_ids() != self._items:
            return False
        priced = await asyncio.to_thread(self._session.shelf.priced, now)
        self._set(plan=now.plan)
        summary = views.summary(priced, now)
        with self._status.clear():
            self._show_status(summary)
            standing.no_plan(now, self._frame.doing(self._session.solve, allow_late=True))
        with self._breaks.clear():
            self._show_breaks(summary.breaks)
        await self._panel.draw()
        return True

    def _item_ids(self) -> list[str]:
        return [item.id for item in self._session.problem().items]

    def _show_status(self, summary: views.Summary) -> None:
        session, doing = self._session, self._frame.doing
        with tag("div", None, "lead"):
            with tag("div", None, "price", role="status"):
                tag("span", "Cost", "quiet")
                tag(
                    "strong", summary.cost, id="cost", title=", ".join(map(" ".join, summary.parts))
                )
                if summary.difference:
                    tag("span", f"{summary.difference} than the solved plan", "difference")
                tag("span", " ".join(summary.sentences), "short-of" if summary.breaks else "quiet")
            with tag("div", None, "actions"):
                if edits := summary.unpinned_edits:
                    why = "A replan may undo a change that is not pinned"
                    button(
                        "Pin my changes", doing(session.edit, lambda e: e.pin_all(edits)), title=why
                    )
                if summary.pins:
                    button("Remove all pins", doing(session.edit, Editor.unpin_all))
                words = f"Replan round {counted(summary.pins, 'pin')}" if summary.pins else "Replan"
                button(words, doing(session.solve), "primary", disabled=bool(session.held_by))

    def _show_breaks(self, breaks: list[views.Break]) -> None:
        if not breaks:
            return
        tag("h2", "What breaks")
        with tag("ul", None, "breaks"):
            for found in breaks[:_BREAKS_SHOWN]:
                with tag("li"):
                    button(found.message, partial(self._go_to, found), "plain")
            if len(breaks) > _BREAKS_SHOWN:
                tag("li", f"and {len(breaks) - _BREAKS_SHOWN:,} more")

    async def _go_to(self, found: views.Break) -> None:
        if found.subject in self._items:
            await self._panel.choose(Cell(found.subject, found.period or 1))
        self._lanes.run_method("reveal", found.subject, found.period or 1)

    def _set(self, **properties: Any) -> None:
        self._lanes.props.update(properties)

    def _follow(self, cell: Cell | None) -> None:
        self._set(chosen=cell and cell._asdict())

    async def _drag(self, item: str, period: int, to: int) -> None:
        await self._panel.choose(Cell(item, period))
        await self._panel.move(lambda cell: Cell(item, to))

    async def _press(self, command: str) -> None:
        changes: dict[str, Callable[[Editor, Cell], object]] = {
            "larger": lambda editor, cell: editor.step(cell, 1),
            "smaller": lambda editor, cell: editor.step(cell, -1),
            "sooner": lambda editor, cell: editor.reorder(cell, -1),
            "afterwards": lambda editor, cell: editor.reorder(cell, 1),
            "pin": Editor.pin,
            "drop": lambda editor, cell: editor.resize(cell, 0),
        }
        if command in changes:
            await self._panel.edit(changes[command])
        elif shift := {"earlier": -1, "later": 1}.get(command):
            await self._panel.move(lambda cell: Cell(cell.item, cell.period + shift))
