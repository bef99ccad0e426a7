"""Scenarios: copy the plant, change something, and compare."""

from __future__ import annotations

from functools import partial
from typing import Any

from lsframework.api.work.folder import SCENARIO
from lsframework.web import values
from lsframework.web.frame import Frame
from lsframework.web.parts import Listing, button, card, field, form, sentences, submit, tag


def show(frame: Frame) -> None:
    if frame.needs(plan=False) is None:
        return
    session, names = frame.session, frame.session.scenarios
    compared = None if session.held_by else session.reply("compare")

    async def add(given: dict[str, str]) -> None:
        frame.memory["scenario"] = given["name"].strip()
        await frame.do(session.copy_plant, given["name"])

    with (
        card("What if?", "Copy the plant, change something in the copy, and compare."),
        tag("div", None, "lead"),
    ):
        with form(add):
            field(
                "Name of a new scenario",
                "name",
                required=True,
                placeholder="Extra shift",
                maxlength=60,
            )
            submit("Copy the plant", "" if names else "primary")
        if names:
            with form(lambda given: frame.do(session.compare, given["seconds"])):
                field(
                    "Seconds for each",
                    "seconds",
                    session.choice("seconds"),
                    inputmode="decimal",
                    size=6,
                )
                submit("Compare", disabled=bool(session.held_by))
    if compared:
        _comparison(compared)
    if names:
        chosen = frame.memory["scenario"] if frame.memory.get("scenario") in names else names[0]
        _scenario(frame, chosen, only_values=not compared)


def _scenario(frame: Frame, chosen: str, *, only_values: bool) -> None:
    session = frame.session

    async def choose(name: str) -> None:
        frame.memory["scenario"] = name
        await frame.redraw()

    with card("Changes in the scenario"):
        with tag("div", None, "lead"):
            with tag("div", None, "actions"):
                for name in session.scenarios:
                    button(
                        name,
                        partial(choose, name),
                        "tab",
                        aria_pressed=str(name == chosen).lower(),
                    )
            with tag("div", None, "actions"):
                button(
                    "Make these changes in the plant", frame.doing(session.adopt_scenario, chosen)
                )
                button(
                    "Delete the scenario",
                    frame.doing(
                        session.discard, SCENARIO + chosen, f"Delete the scenario {chosen}"
                    ),
                )
        values.editor(frame, SCENARIO + chosen, only_values=only_values)


def _comparison(compared: dict[str, Any]) -> None:
    with tag("div", None, "pair"):
        with (
            card("Side by side"),
            tag("div", None, "scroll", tabindex=0),
            tag("table", None, "grid"),
        ):
            with tag("thead"), tag("tr"):
                for name in ("figure", *compared["names"]):
                    tag("th", name, scope="col")
            with tag("tbody"):
                for is_part, heading, *texts in compared["figures"]:
                    with tag("tr", None, "part" * is_part):
                        tag("th", heading, scope="row")
                        for text in texts:
                            tag("td", text)
        with card("What follows"):
            sentences([compared["message"]] * bool(compared["message"]))
            for name, *lines in compared["verdicts"]:
                tag("h3", name)
                sentences(lines)
            headings = "scenario", "item", "start", "as it is", "here"
            Listing("Changed lots", [headings, *compared["changed"]], "No lot changes.")
