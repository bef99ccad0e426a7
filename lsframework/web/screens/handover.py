"""Hand-over: this period's lists to make and to buy, and the plan's workbook and report."""

from __future__ import annotations

import asyncio

from lsframework.api.work import views
from lsframework.web.frame import Frame
from lsframework.web.parts import Download, Listing, card, sentences, tag


async def show(frame: Frame) -> None:
    if (now := frame.needs(plan=True)) is None:
        return
    priced = await asyncio.to_thread(frame.session.shelf.priced, now)
    lists, summary = await asyncio.to_thread(views.lists, priced), views.summary(priced, now)
    with tag("div", None, "lead"):
        tag("p", f"What to release in {priced.problem.labels[0]}.")
        with tag("div", None, "actions"):
            Download("plan.xlsx", "Download the workbook")
            Download("report.html", "Download the report")
            printer = tag("button", "Print the lists", "primary", type="button")
            printer.on("click", js_handler="() => window.print()")
    if summary.breaks or priced.questions:
        with card("Check before you release", classes="alarm"):
            sentences(summary.sentences)
    for name, title in views.LISTS.items():
        with card(title, classes="release"):
            if len(lists[name]) > 1:
                Download(f"{name}.csv", f"Download the list {title.lower()}")
            Listing(title, lists[name], f"There is nothing {title.lower()} in this period.")
