"""How a plan stands, or why there is none, for the screens that solve."""

from __future__ import annotations

from lsframework.api.work import views
from lsframework.api.work.folder import Version
from lsframework.web.frame import Draw
from lsframework.web.parts import button, card, sentences, tag

_BREAKS_SHOWN = 5


def cards(summary: views.Summary, saving: str = "") -> None:
    with tag("div", None, "cards"):
        with card("Cost"):
            tag("div", summary.cost, "figure", id="cost")
            with tag("div", None, "parts"):
                for name, cost in summary.parts:
                    tag("span", f"{name} {cost}")
        with card("Proved gap" if summary.gap else "Rules", classes="alarm" * bool(summary.breaks)):
            if summary.gap:
                tag("div", summary.gap, "figure")
            sentences(summary.sentences)
            sentences([f"{found.message}." for found in summary.breaks[:_BREAKS_SHOWN]], "red")
        if saving:
            with card("Against making each need as it comes"):
                tag("p", saving)


def no_plan(version: Version, allow_late: Draw) -> None:
    if not version.no_plan:
        return
    with card(version.no_plan[0], classes="alarm why"):
        sentences(version.no_plan[1:])
        advice = "You can correct the data, loosen pins or the fence, or allow more time."
        tag("p", advice, "quiet")
        button("Find the plan that misses least", allow_late, "primary")
