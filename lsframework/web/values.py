"""A sheet of the plant's values that can be corrected in place, with the corrections so far."""

from __future__ import annotations

from typing import Any

from nicegui import ui

from lsframework.api.work import corrections
from lsframework.api.work.corrections import Correction
from lsframework.web.frame import Frame
from lsframework.web.parts import VALUE, button, choice, search_field, tag

_ROWS_ON_A_PAGE = 15


class Grid(ui.element, component="assets/grid.js"):
    """It emits `correct` with a row, a field, a period and what was typed."""


class Values:
    def __init__(self, frame: Frame, slot: str) -> None:
        self._frame, self._slot, session = frame, slot, frame.session
        names = corrections.sheet_names(session.problem(slot))
        self._place = frame.memory.setdefault(f"values {slot}", {"search": "", "first": 0})
        if self._place.get("sheet") not in names:
            self._place["sheet"] = next(iter(names))
        with tag("div", None, "fields"):
            select = choice("Sheet", "sheet", names, self._place["sheet"])
            select.on("change", lambda event: self._go(sheet=event.args), js_handler=VALUE)
            search_field("Find", self._place["search"], lambda text: self._go(search=text))
            self._pages = tag("div", None, "actions pages")
        self._grid = Grid().on("correct", lambda event: self._correct(**event.args))
        self._made = tag("div")
        self.draw()

    def draw(self) -> None:
        """The grid stays in place, so that the cursor stays where the planner has put it."""
        session, place = self._frame.session, self._place
        made, first = session.version(self._slot).corrections, place["first"]
        self._sheet = sheet = corrections.sheet(
            session.problem(self._slot), place["sheet"], place["search"], first, _ROWS_ON_A_PAGE
        )
        self._grid.props.update(
            noun=sheet.noun,
            columns=[column._asdict() for column in sheet.columns],
            rows=[list(row) for row in sheet.rows],
            marked=[list(one.place[1:]) for one in made if one.table == sheet.table],
        )
        with self._pages.clear():
            if sheet.total > _ROWS_ON_A_PAGE:
                last = first + len(sheet.rows)
                tag("span", f"{first + 1:,} to {last:,} of {sheet.total:,}", "quiet")
                button("Previous", lambda: self._go(first - _ROWS_ON_A_PAGE), disabled=not first)
                button("Next", lambda: self._go(last), disabled=last >= sheet.total)
        with self._made.clear():
            for one in made:
                with tag("div", None, "entry"):
                    tag("span", str(one))
                    action = self._frame.doing(session.take_back, self._slot, one)
                    button("Take back", action, aria_label=f"Take back {one}")

    def _go(self, first: int = 0, **place: Any) -> None:
        self._place.update(place, first=max(first, 0))
        self.draw()

    async def _correct(self, row: str, field: str, period: str | None, typed: str) -> None:
        correction = Correction(self._sheet.table, row, field, period, typed)
        if not await self._frame.do(self._frame.session.correct, self._slot, correction):
            self._grid.run_method("restore")


def editor(frame: Frame, slot: str, *, only_values: bool = True) -> None:
    """While only this slot's values change, the screen is not drawn afresh."""
    values, session = Values(frame, slot), frame.session

    def all_but_values() -> object:
        sources = {name: (one.source, one.answers) for name, one in session.slots.items()}
        return sources, session.held_by, session.version(slot).plan is None

    drawn = all_but_values()

    async def update() -> bool:
        if kept := slot in session.slots and all_but_values() == drawn:
            values.draw()
        return kept

    frame.update = update if only_values else None
