"""Next period: load new data, replan near the plan in force, and accept or reject the changes."""

from __future__ import annotations

import asyncio

from nicegui import ui

from lsframework.api.work import views
from lsframework.api.work.folder import NEXT, Version
from lsframework.web import reading, standing, values
from lsframework.web.frame import Frame
from lsframework.web.parts import Listing, button, card, field, form, sentences, submit, tag


async def show(frame: Frame) -> None:
    if frame.needs(plan=True) is None:
        return
    session = frame.session
    if (coming := session.slots.get(NEXT)) is None:
        _bring_data(frame)
        return
    await asyncio.to_thread(session.shelf.inspection, coming)
    labels = session.problem(NEXT).labels
    with tag("div", None, "lead"):
        tag(
            "p",
            f"The new data runs from {labels[0]} to {labels[-1]}. The plan in force stays until "
            "you accept a new one.",
        )
        button("Discard the new data", frame.doing(session.discard, NEXT, "Discard the new data"))
    reading.questions(frame, NEXT)
    _replan(frame, coming)
    standing.no_plan(coming, frame.doing(session.replan, allow_late=True))
    if coming.plan and not session.held_by:
        await _proposal(frame, coming)
    with card("New values", "Type over what turned out otherwise."):
        sentences(coming.notes, "quiet")
        values.editor(frame, NEXT, only_values=not coming.plan)
    with tag("div", None, "pair"):
        reading.how_read(frame, NEXT)
        with card("Other exports"):
            reading.upload(frame, NEXT, "Drop them here to replace the new data")


def _bring_data(frame: Frame) -> None:
    session = frame.session
    with tag("div", None, "pair"):
        with card("Load new exports"):
            tag(
                "p",
                "They are read with the answers that you have given. Corrections are not carried "
                "over.",
            )
            reading.upload(frame, NEXT, "Drop the new workbook or CSV files here")
        with card("Or move on from the plan"):
            first = session.problem().labels[0]
            tag(
                "p",
                f"Take it that {first} went as planned. Stock and open orders move on, and a "
                "period is added at the end. You can then correct what turned out otherwise.",
            )
            button(
                "Move on by one period", frame.doing(session.roll), disabled=bool(session.held_by)
            )


def _replan(frame: Frame, coming: Version) -> None:
    session = frame.session
    with card("Replan", "It starts from the plan in force, and keeps its pins."):
        with form(lambda given: frame.do(session.replan, **given)):
            field(
                "Fence: periods to leave as they are",
                "fence",
                session.choice("fence"),
                inputmode="numeric",
            )
            field(
                "What calm is worth: money, or a share",
                "steady",
                session.choice("steady"),
                placeholder="500 or 1%",
            )
            field(
                "Seconds at most", "seconds", session.choice("seconds"), inputmode="decimal", size=6
            )
            submit(
                "Replan again" if coming.plan else "Replan",
                "" if coming.plan else "primary",
                disabled=bool(session.held_by),
            )
        tag(
            "p",
            "Calm is fewer changed lots, above all in the nearest periods. Leave it empty for "
            "the cheapest plan, whatever changes.",
            "quiet",
        )


async def _proposal(frame: Frame, coming: Version) -> None:
    session = frame.session
    compared = await asyncio.to_thread(session.shelf.compared, coming)
    told, changes = await asyncio.to_thread(views.changes, compared)

    async def accept() -> None:
        client = ui.context.client
        if await frame.do(session.accept_next):
            client.open("/board")

    def reject(row: int) -> None:
        session.edit(lambda editor: views.reject(editor, compared, changes[row + 1]), NEXT)

    standing.cards(views.summary(compared, coming))
    with card("What would change", "A change that you reject is put back and pinned."):
        sentences(told)
        with tag("div", None, "actions"):
            button("Accept the new plan", accept, "primary")
            button("Reject it all", frame.doing(session.reject_next))
        listing = Listing("Changed lots", changes, "No lot changes.", "Reject")
        listing.on("act", lambda event: frame.do(reject, event.args))
