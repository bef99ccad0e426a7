"""Solve: start a search, and see how good its plan is, or why there is none."""

from __future__ import annotations

import asyncio

from lsframework.api.work import views
from lsframework.api.work.running import Progress
from lsframework.basics.wording import counted
from lsframework.web import standing
from lsframework.web.frame import Frame
from lsframework.web.parts import button, card, field, form, sentences, submit, tag


async def show(frame: Frame) -> None:
    if (now := frame.needs(plan=False)) is None:
        return
    session = frame.session
    with card("Find the cheapest plan"):
        tag(
            "p",
            "The search ends when the plan is proved cheapest, or when the time is up. You can "
            "stop it sooner and keep the best plan so far.",
        )
        if asked := len(session.shelf.pricer(now).reading.questions):
            with tag("p"):
                tag(
                    "a",
                    f"{counted(asked, 'open question')} about the data could change the plan.",
                    href="/data",
                )
        with form(lambda given: frame.do(session.solve, given["seconds"], allow_late=False)):
            field(
                "Seconds at most", "seconds", session.choice("seconds"), inputmode="decimal", size=6
            )
            submit(
                "Solve again" if now.plan else "Solve",
                "" if now.plan else "primary",
                disabled=bool(session.held_by),
            )
            if now.plan and not session.held_by:
                tag("a", "Open the board", "button primary", href="/board")
        if now.fence:
            with tag("div", None, "entry"):
                tag(
                    "span",
                    f"The fence keeps the first {counted(now.fence, 'period')} as in the last "
                    "plan.",
                )
                button("Lift the fence", frame.doing(session.lift_fence))
    if session.held_by:
        _watch(frame)
        return
    standing.no_plan(now, frame.doing(session.solve, allow_late=True))
    if now.plan:
        priced = await asyncio.to_thread(session.shelf.priced, now)
        standing.cards(views.summary(priced, now), views.saving(priced))
        if priced.remarks:
            with card("Notes"):
                sentences(priced.remarks[:20])


def _watch(frame: Frame) -> None:
    box = tag("div", None, "cards")

    def draw(now: Progress) -> None:
        with box.clear():
            with card("Best plan so far"):
                tag("div", now.cost or "None yet", "figure")
                tag(
                    "p", "The first solve after an install also compiles the solver, once.", "quiet"
                )
            with card("Proved gap"):
                tag("div", now.gap or "None yet", "figure")
                tag("p", "No plan can be cheaper by more than this.", "quiet")

    frame.watch = draw
