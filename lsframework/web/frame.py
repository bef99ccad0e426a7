"""What every screen has round it: the menu, undo, messages, and the solve that is running."""

from __future__ import annotations

import asyncio
import inspect
from collections.abc import Awaitable, Callable
from typing import Any

from nicegui import ui

from lsframework.api.work.folder import NOW, Version
from lsframework.api.work.running import Progress
from lsframework.api.work.session import Session
from lsframework.basics.errors import InputError
from lsframework.web.parts import button, empty, tag

SCREENS = {
    "/data": "Data",
    "/solve": "Solve",
    "/board": "Board",
    "/orders": "Orders",
    "/next": "Next period",
    "/scenarios": "Scenarios",
    "/handover": "Hand-over",
}
_FOLLOW_SECONDS = 0.2
_UNDO_KEYS = """<script>addEventListener("keydown", (event) => {
    const key = event.key.toLowerCase();
    if (!(event.ctrlKey || event.metaKey) || !"zy".includes(key)) return;
    if (event.target.matches("input, select")) return;
    event.preventDefault();
    document.getElementById(key === "y" || event.shiftKey ? "redo" : "undo")?.click();
})</script>"""
Draw = Callable[[], Awaitable[None] | None]


class Frame:
    """One open tab. It draws its screen again whenever the work changes, in any tab."""

    def __init__(self, session: Session, path: str) -> None:
        self.session, self._path = session, path
        self.memory: dict[str, Any] = {}
        """What the screen keeps while it is drawn again, such as a search."""
        self.update: Callable[[], Awaitable[bool]] | None = None
        """A screen's own way to follow a change. It returns False to be drawn afresh."""
        self.watch: Callable[[Progress], None] | None = None
        """A screen's own way to show a solve that is running."""
        self._seen, self._turn = -1, asyncio.Lock()

    async def open(self, show: Callable[[Frame], Awaitable[None] | None]) -> None:
        self._show = show
        ui.add_head_html(_UNDO_KEYS)
        with tag("header", None, "top"):
            self._title = tag("h1")
            with tag("nav", aria_label="Screens"):
                for path, words in SCREENS.items():
                    tag("a", words, href=path, aria_current="page" if path == self._path else None)
            with tag("div", None, "history"):
                self._undo = button("Undo", lambda: self._go(-1), id="undo")
                self._redo = button("Redo", lambda: self._go(1), id="redo")
            self._running = tag("div", None, "running", hidden=True)
            with self._running:
                self._figures = tag("div", None, "figures", role="timer")
                self._bar = tag("progress", aria_label="Time used")
                button("Stop", self.session.stop, title="Stop, and keep the best plan so far")
        self._message = tag("div", None, "message", role="alert")
        self._content = tag("div", None, "holder")
        await self._follow()
        if self.session.trouble:
            self.say(self.session.trouble)
        ui.timer(_FOLLOW_SECONDS, self._tick)

    async def do(self, change: Callable[..., object], *arguments: Any, **keywords: Any) -> bool:
        """Make a change off the event loop, in its turn, and show it or why it was refused."""
        async with self._turn:
            self.session.trouble = ""
            try:
                await asyncio.to_thread(change, *arguments, **keywords)
            except InputError as error:
                self.say(str(error))
                return False
            except OSError as error:
                self.say(f"the work folder cannot be written: {error.strerror}")
                return False
            except Exception:
                self.say("that failed, and nothing was changed; the terminal has the details")
                raise
            self.say("")
            await self._follow()
            return True

    def doing(self, change: Callable[..., object], *given: Any, **keywords: Any) -> Draw:
        async def action() -> None:
            await self.do(change, *given, **keywords)

        return action

    def say(self, text: str) -> None:
        with self._message.clear():
            if text:
                tag("p", as_sentence(text))
                button("Close", self._dismiss)

    async def redraw(self) -> None:
        """The old screen stays until the new one is ready, so that nothing flickers or scrolls."""
        self.update, self.watch, old = None, None, list(self._content)
        with self._content, tag("div", None, f"screen {self._path[1:]}-screen", hidden=True) as new:
            try:
                if inspect.isawaitable(drawn := self._show(self)):
                    await drawn
            except InputError as error:
                empty("This cannot be shown", as_sentence(str(error)), "/data", "Go to the data")
        for screen in old:
            if not screen.is_deleted:
                screen.delete()
        new.props["hidden"] = False

    def needs(self, *, plan: bool) -> Version | None:
        """The data in force, or None after showing what has to come first."""
        now = self.session.slots.get(NOW)
        if now is None:
            empty(
                "There is no data yet", "Load your files, or open an example.", "/data", "Load data"
            )
        elif plan and not now.plan and self.session.held_by:
            empty("A plan is on its way", "It shows here when the search ends.", "/solve", "Back")
        elif plan and not now.plan:
            empty(
                "There is no plan yet", "The data is ready to be planned.", "/solve", "Go to Solve"
            )
        else:
            return now
        return None

    def _dismiss(self) -> None:
        self.session.trouble = ""
        self.say("")

    async def _go(self, direction: int) -> None:
        await self.do(self.session.go, direction)

    async def _tick(self) -> None:
        if not self._turn.locked():
            async with self._turn:
                await self._follow()

    async def _follow(self) -> None:
        session, was_running = self.session, not self._running.props["hidden"]
        self._show_progress(progress := session.progress())
        if was_running and not progress and session.trouble:
            self.say(session.trouble)
        if self._seen == (revision := session.revision):
            return
        self._seen = revision
        for control, verb, direction in ((self._undo, "Undo", -1), (self._redo, "Redo", 1)):
            what = session.undoable(direction)
            control.props.update(disabled=not what, title=f"{verb}: {what}" if what else None)
        title = await asyncio.to_thread(session.title)
        with self._title.clear():
            tag("span", title, title=title)
        if not (self.update and await self.update()):
            await self.redraw()

    def _show_progress(self, now: Progress | None) -> None:
        if self._running.props["hidden"] != (now is None):
            self._running.props["hidden"] = now is None
        if now is None:
            return
        if self.watch:
            self.watch(now)
        self._bar.props.update({"value": now.seconds, "max": now.limit} if now.limit else {})
        with self._figures.clear():
            tag("strong", f"{now.doing}…")
            tag("span", f"{now.seconds:.0f} s")
            if now.cost:
                tag("span", f"Best cost so far {now.cost}")
            if now.gap:
                tag("span", f"Proved gap {now.gap}")


def as_sentence(message: str) -> str:
    """Messages begin in lower case, to follow a file's name. One that begins with an id stays."""
    first = message.partition(" ")[0]
    plain = (first.isalpha() and first.islower() and len(first) > 1) or first == "a"
    return (message[0].upper() + message[1:] if plain else message) + "." * message[-1:].isalnum()
