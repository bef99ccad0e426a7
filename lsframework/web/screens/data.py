"""Data: load files, see how they were read, answer questions and correct values."""

from __future__ import annotations

import asyncio

from lsframework.api.work import sources
from lsframework.api.work.folder import NOW, UNREAD
from lsframework.basics.wording import counted
from lsframework.web import reading, values
from lsframework.web.frame import Frame
from lsframework.web.parts import button, card, tag


async def show(frame: Frame) -> None:
    session = frame.session
    if NOW not in session.slots:
        _welcome(frame)
        return
    now = session.version()
    await asyncio.to_thread(session.shelf.inspection, now)
    if UNREAD + NOW in session.slots:
        _other_data(frame)
    problem = session.problem()
    sizes = counted(len(problem.items), "item"), counted(len(problem.resources), "resource")
    span = f"{counted(problem.horizon, 'period')} from {problem.labels[0]} to {problem.labels[-1]}"
    with tag("div", None, "lead"):
        tag("p", f"{', '.join(sizes)}, and {span}.")
        words, path = ("Open the board", "/board") if now.plan else ("Next: solve", "/solve")
        tag("a", words, "button primary", href=path)
    reading.questions(frame, NOW)
    with card("Values", "Type over a value to correct it. Your own files are not changed."):
        values.editor(frame, NOW)
    with tag("div", None, "pair"):
        reading.how_read(frame, NOW)
        if UNREAD + NOW not in session.slots:
            _other_data(frame)


def _welcome(frame: Frame) -> None:
    with tag("div", None, "welcome"):
        tag("h2", "What to make, what to buy, and when")
        tag(
            "p",
            "Bring your items, bills, demand and capacity. You get the cheapest plan that can be "
            "found, with proof of how good it is, and a board on which to bend it.",
        )
    with tag("div", None, "pair"):
        with card("Plan your own plant"):
            reading.upload(frame, NOW, "Drop a workbook or CSV files here")
            tag(
                "p",
                "Nothing leaves this computer. Your work is saved as you go, in "
                f"{frame.session.folder.root}.",
                "quiet",
            )
        with card("Or try an example"):
            _examples(frame)


def _other_data(frame: Frame) -> None:
    with card("Start again with other data"):
        advice = (
            "This replaces the data and the plan; Undo brings them back. New exports of the same "
            "plant belong under Next period."
        )
        tag("p", advice, "quiet")
        reading.upload(frame, NOW, "Drop a workbook or CSV files here")
        _examples(frame)


def _examples(frame: Frame) -> None:
    for name, (title, about) in sources.EXAMPLES.items():
        with tag("div", None, "entry"):
            tag("span", about)
            button(f"Open {title}", frame.doing(frame.session.load_example, name))
