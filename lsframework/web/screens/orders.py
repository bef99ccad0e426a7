"""Orders: those that are late, with their causes, and a promise for a new one."""

from __future__ import annotations

import asyncio
from typing import Any

from lsframework.api.work import views
from lsframework.web.frame import Frame
from lsframework.web.parts import (
    Listing,
    Suggestions,
    button,
    card,
    choice,
    field,
    form,
    sentences,
    submit,
    tag,
)


async def show(frame: Frame) -> None:
    if (now := frame.needs(plan=True)) is None:
        return
    priced = await asyncio.to_thread(frame.session.shelf.priced, now)
    late, others = await asyncio.to_thread(views.exceptions, priced)
    with card("Promise a new order"):
        _promise(frame)
    with card("Late and lost orders", "the most pressing first"):
        if not priced.verdict.feasible:
            with tag("p"):
                tag(
                    "a", "The plan breaks rules, so more may be late than is listed.", href="/board"
                )
        Listing("Late and lost orders", late, "No order is planned to be late.")
    with card("Other exceptions"):
        Listing(
            "Other exceptions",
            others,
            "There are none: no overtime, low stock or mistimed receipt.",
        )


def _promise(frame: Frame) -> None:
    session, problem = frame.session, frame.session.problem()
    asked = frame.memory.setdefault("order", {"fence": session.choice("fence")})

    async def ask(given: dict[str, Any]) -> None:
        asked.update(given)
        await frame.do(session.promise, **given)

    Suggestions("items", (item.id for item in problem.items if item.makes in (None, item.id)))
    with form(ask):
        field("Item", "item", asked.get("item", ""), list="items", required=True)
        field(
            "Quantity",
            "quantity",
            asked.get("quantity", ""),
            inputmode="decimal",
            size=8,
            required=True,
        )
        choice("Wanted by", "by", {label: label for label in problem.labels}, asked.get("by"))
        field("Periods to leave as they are", "fence", asked["fence"], inputmode="numeric", size=4)
        submit("When can it ship?", disabled=bool(session.held_by))
    if (found := session.reply("promise")) and not session.held_by:
        with tag("div", None, "reply" + " good" * found["on_time"], role="status"):
            tag("h3", found["sentences"][0])
            sentences(found["sentences"][1:])
            if found["period"]:
                button(f"Take the order for {found['label']}", frame.doing(session.take_order))
