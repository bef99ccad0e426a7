"""Decides which table each sheet holds, by its name and by the settings."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

import attrs

from lsframework.basics.errors import brief
from lsframework.files.settings import ReaderSettings, how_to_map
from lsframework.files.tables import schema, vocabulary
from lsframework.files.tables.cells.options import IGNORE, SheetRule, read_options
from lsframework.files.tables.cells.table import Table
from lsframework.files.tables.problem import joining, own_sheets
from lsframework.files.tables.sources.offers import Offer, Offers, has_cells
from lsframework.files.tables.sources.sheet import Log, Sheet, some

Sheets = dict[str, Sheet | None]
"""By table. None stands for one that could not be read, whose error is in the log.

Where several sheets make up one table, the further ones have a number, as in `receipts 2`.
"""
ADDING_UP = (*schema.AMOUNTS, "stock")
EXTENDABLE = (*ADDING_UP, "items", "bom", "routing")
_NO_NEAR_MISS = {*schema.CORE.keys} - {
    *("periods", "items", "bom", "resources", "routing"),
    *schema.CORE.series,
}
"""Users' own sheets often have names like those of the other tables."""
_RETIRED = re.compile(r"earlier copy \d+ of ")
"""How `roll` names a table that it has replaced."""


@attrs.frozen
class Use:
    """What a sheet is taken for."""

    offer: Offer
    table: str
    rule: SheetRule | None = None
    is_guess: bool = False
    """A guess is given up if the sheet turns out not to be such a table."""

    @property
    def is_forecast(self) -> bool:
        if self.rule:
            return self.rule.table == "forecast"
        return schema.is_among(self.offer.stem, vocabulary.LISTS["forecasts"])

    @property
    def is_certain(self) -> bool:
        return bool(self.rule) or not _is_usual_name(self.offer.stem)


@attrs.define
class Choice:
    """The sheets that are read, and those that are not."""

    sheets: Sheets = attrs.field(factory=dict)
    uses: dict[str, Use] = attrs.field(factory=dict)
    """By the keys of `sheets`."""
    unread: list[Offer] = attrs.field(factory=list)
    """Those that may still matter."""
    passed_over: dict[Offer, str] = attrs.field(factory=dict)
    """Why each of the others does not."""
    tables: dict[str, Table] = attrs.field(factory=dict)
    """What the reader has found in the sheets so far."""

    def add(self, use: Use) -> None:
        taken = use.table in self.uses
        self.uses[f"{use.table} {len(self.uses):03}" if taken else use.table] = use


def choose(
    offers: Offers,
    log: Log,
    answers: tuple[tuple[str, str], ...] = (),
    misfits: Iterable[Offer] = (),
) -> Choice:
    """The choice, without its sheets. `misfits` are the guesses that were given up."""
    choice = Choice()
    uses = _by_name(offers.all, answers, choice, log)
    for use in sorted(uses, key=_precedence):
        if use.offer in misfits:
            choice.unread.append(use.offer)
        else:
            _admit(use, choice, log)
    named = {use.offer for use in uses}
    for offer in [offer for offer in choice.unread if offer not in named]:
        if offer not in misfits and "items" in choice.uses and joining.looks_like_fields(offer):
            choice.unread.remove(offer)
            choice.add(Use(offer, "items", is_guess=True))
            log.note(offer.place, "read as further fields of the items")
        elif not schema.table_named(offer.stem) and (cause := _objection(offer, choice)):
            log.error(offer.place, cause)
    if "items" not in choice.uses:
        names = [offer.name for offer in offers.all]
        found = f"the {offers.kind}s are {some(names)}" if names else "there are no tables"
        advice = f"; if one is meant, {how_to_map('sheet', 'NAME', 'items')}" * bool(choice.unread)
        log.error("", f"the items table is missing: {found}{advice}")
        log.raise_errors()
    if choice.unread:
        log.note("", f"ignored {offers.kind}s: {some((o.name for o in choice.unread), 30)}")
    return choice


def _by_name(
    offers: Sequence[Offer], answers: tuple[tuple[str, str], ...], choice: Choice, log: Log
) -> list[Use]:
    """The offers whose names, or the settings, say what they are. The rest go into `choice`."""
    settings = [o for o in offers if schema.CORE.named(o.stem) == "settings"]
    sheet = min(settings, key=lambda offer: offer.is_spare).peek() if settings else None
    # The reader reports what is wrong with the settings, when it reads them for itself.
    rules = read_options(sheet, ReaderSettings(answers=answers), Log.unheard()).sheets
    uses = []
    for offer in offers:
        rule = rules.get(schema.plain(offer.name)) or rules.get(schema.plain(offer.stem))
        table = rule.table if rule else schema.table_named(offer.stem)
        if table == IGNORE:
            choice.passed_over[offer] = "the settings say so"
        elif not rule and (schema.plain(offer.stem) == schema.GUIDE or _RETIRED.match(offer.stem)):
            choice.passed_over[offer] = "it is no table of the instance"
        elif table is None:
            choice.unread.append(offer)
        elif table != "items" and _is_blank(offer):
            choice.passed_over[offer] = "it is empty"
            log.note(offer.place, "ignored, as it is empty")
        else:
            uses.append(Use(offer, "demand" if table == "forecast" else table, rule))
    own = own_sheets.users_own(
        {use.offer: use.table for use in uses}, [use.offer for use in uses if not use.rule]
    )
    choice.unread += [use.offer for use in uses if use.offer in own]
    return [use for use in uses if use.offer not in own]


def _is_blank(offer: Offer) -> bool:
    """An empty CSV file is an error, since an export may have failed."""
    return offer.kind == "sheet" and not has_cells(offer.load())


def _precedence(use: Use) -> tuple[bool, ...]:
    """The first sheet of a table is the main one."""
    spare, adds = use.offer.is_spare and not use.rule, bool(use.rule and use.rule.adds)
    return spare, adds, use.is_forecast, not use.is_certain, bool(use.rule)


def _admit(use: Use, choice: Choice, log: Log) -> None:
    offer, table, main = use.offer, use.table, choice.uses.get(use.table)
    spare = offer.is_spare and not use.rule
    if main is None:
        choice.add(attrs.evolve(use, is_guess=spare))
        if not use.is_certain:
            log.note(offer.place, f"read as the {table} table", routine=True)
    elif spare and any(
        schema.plain(u.offer.stem) == schema.plain(offer.stem) for u in choice.uses.values()
    ):
        choice.passed_over[offer] = "a CSV file has its name"
        log.note(offer.place, "ignored, as a CSV file has its name")
    elif (use.rule and table in EXTENDABLE) or table == "changeovers":
        choice.add(use)
    elif use.is_certain and not spare:
        _report_second(use, main, log)
    elif table in ADDING_UP and (use.is_forecast or not main.rule or main.is_forecast):
        choice.add(attrs.evolve(use, is_guess=True))
        what = "a forecast" if use.is_forecast else f"more of the {table} table"
        log.note(offer.place, f"read as {what}")
    elif main.is_certain or spare:
        choice.unread.append(offer)
    else:
        _report_second(use, main, log)


def _report_second(use: Use, main: Use, log: Log) -> None:
    meanings = f"add to {use.table}, or ignore" if use.table in EXTENDABLE else IGNORE
    advice = how_to_map("sheet", use.offer.name, meanings)
    log.error(use.offer.place, f"{brief(main.offer.name)} is the {use.table} table too; {advice}")


def _is_usual_name(stem: str) -> bool:
    usual = any(schema.is_among(stem, names) for names in vocabulary.TABLES.values())
    return usual and not schema.CORE.named(stem)


def _objection(offer: Offer, choice: Choice) -> str | None:
    """Why a sheet that is not known may hold a table all the same."""
    if offer.is_spare:
        return None
    for table, names in vocabulary.UNCLEAR_TABLES.items():
        if table not in choice.uses and schema.is_among(offer.stem, names):
            advice = how_to_map("sheet", offer.stem, f"{table}, another table's name, or ignore")
            return f"this may be the {table} table; {advice}"
    known = ("settings", *schema.CORE.keys.keys() - _NO_NEAR_MISS)
    meant = schema.near_miss(offer.stem, known, choice.uses)
    advice = how_to_map("sheet", offer.stem, IGNORE)
    return meant and f"there is no such table; did you mean {meant!r}? If not, {advice}"
