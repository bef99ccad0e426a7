"""How files were read: the reader's errors and questions, each with its answers, and the sheets."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from lsframework.api.work import sources
from lsframework.api.work.folder import UNREAD
from lsframework.basics.wording import counted, quantity
from lsframework.web.frame import Frame
from lsframework.web.parts import Listing, Upload, button, card, field, form, sentences, submit, tag

_ERRORS_SHOWN, _ROWS_NAMED = 20, 12
Inspection = dict[str, Any]


def upload(frame: Frame, slot: str, words: str) -> None:
    """The place to drop files, and what is wrong with the last ones, if anything."""
    session = frame.session
    Upload(slot, words)
    if (unread := session.slots.get(UNREAD + slot)) is None:
        return
    found = session.shelf.inspection(unread)
    with tag("div", None, "unread", role="alert"):
        tag("h3", f"Not read yet: {', '.join(session.file_names(UNREAD + slot))}")
        for error in found["errors"][:_ERRORS_SHOWN]:
            tag("p", error)
            _answers(frame, slot, sources.answers_in(error))
        if (more := len(found["errors"]) - _ERRORS_SHOWN) > 0:
            tag("p", f"And {more:,} more.")
        tag("p", "Mend the files, and drop them here again.", "quiet")
        if found["tables"] or unread.answers:
            with tag("details", open=bool(unread.answers)):
                tag("summary", "Or give a setting")
                _settings(frame, slot, unread.answers)
        button("Discard these files", frame.doing(session.discard, UNREAD + slot, "Discard files"))


def questions(frame: Frame, slot: str) -> None:
    asked = frame.session.shelf.pricer(frame.session.version(slot)).reading.questions
    if not asked or UNREAD + slot in frame.session.slots:
        return
    aside = "Each could change the plan. Your answer is kept for the next files."
    with card(counted(len(asked), "open question"), aside, "asking"):
        for question in asked:
            tag("h3", question.table + (f", column {question.column}" if question.column else ""))
            tag("p", question.message)
            _answers(frame, slot, question.answers)


def how_read(frame: Frame, slot: str) -> None:
    version = frame.session.version(slot)
    found = frame.session.shelf.inspection(version)
    with card("How the files were read", ", ".join(frame.session.file_names(slot))):
        if totals := found["totals"]:
            sums = {"demand": "demand", "initial_stock": "stock", "receipts": "open orders"}
            told = ", ".join(f"{words} {quantity(totals[key])}" for key, words in sums.items())
            tag("p", f"Totals in the files: {told}.")
        for sheet in found["tables"]:
            _sheet(sheet)
        if found["notes"]:
            with tag("details"):
                tag("summary", counted(len(found["notes"]), "note"))
                sentences(found["notes"])
        if found["tables"] and UNREAD + slot not in frame.session.slots:
            with tag("details", open=bool(version.answers)):
                tag("summary", f"Settings: {counted(len(version.answers), 'saved answer')}")
                _settings(frame, slot, version.answers)


def _sheet(sheet: Inspection) -> None:
    remark = f"; {sheet['remark']}" if sheet["remark"] else ""
    if not sheet["read_as"]:
        tag("p", f"{sheet['name']}: not read{remark}", "quiet")
        return
    rows = "" if sheet["rows"] is None else f", {counted(sheet['rows'], 'row')}"
    with tag("details"):
        tag("summary", f"{sheet['name']}: read as {sheet['read_as']}{rows}{remark}")
        keys = "column", "heading", "read_as", "remark", "unit", "total"
        columns = [(*map(one.get, keys), ", ".join(one["examples"])) for one in sheet["columns"]]
        headings = *(key.replace("_", " ") for key in keys), "values"
        Listing(f"Columns of {sheet['name']}", [headings, *columns], "It has no columns to show.")
        for entry in sheet["dropped"]:
            named = ", ".join(map(str, entry["rows"][:_ROWS_NAMED]))
            more = " and more" * (len(entry["rows"]) > _ROWS_NAMED)
            tag(
                "p", f"Left out {counted(len(entry['rows']), 'row')} ({named}{more}) {entry['why']}"
            )


def _answers(frame: Frame, slot: str, answers: Iterable[tuple[str, str]]) -> None:
    with tag("div", None, "actions"):
        for key, value in answers:
            button(f"{key}: {value}", frame.doing(frame.session.answer, slot, key, value))


def _settings(frame: Frame, slot: str, answers: Iterable[tuple[str, str]]) -> None:
    answer = frame.session.answer
    for key, value in answers:
        with tag("div", None, "entry"):
            tag("span", f"{key}: {value}")
            button("Forget", frame.doing(answer, slot, key, None), aria_label=f"Forget {key}")
    with form(lambda given: frame.do(answer, slot, given["key"], given["value"])):
        field("Setting", "key", required=True, placeholder="today", size=16)
        field("Value", "value", required=True, placeholder="2027-03-01", size=12)
        submit("Save the setting", "")
