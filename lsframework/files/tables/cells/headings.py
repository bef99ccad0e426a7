"""Says which column a heading stands for, and in what unit."""

from __future__ import annotations

import functools
import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Any

import attrs

from lsframework.files.tables import vocabulary
from lsframework.files.tables.cells.units import DAYS, SECONDS, TIME_UNITS, measures_time, stated_in
from lsframework.files.tables.schema import plain
from lsframework.files.tables.vocabulary import words

MAPPED, PROPER, GENERAL = -1, 0, 1000
"""Ranks: a heading from the settings, a column's own name, and the least for a general word."""
DURATIONS = ("lead_time", "frozen", "extra_lead_time", "shelf_life")
WORK = ("capacity", "overtime_limit", "setup_time", "unit_time", "time")
"""The fields that are in the unit of capacity."""
_RATES = ("capacity", "overtime_limit", "holding_cost", "backlog_cost", "safety_stock_cost")
"""The fields that grow with the length of a period."""
_NEUTRAL = "in|eur|usd|gbp|chf|inr|lcy|pcs|units|qty|quantity|periods|and|each|per(?:{}|period)"
_PER_UNIT, _PER_LOT = "unit|piece|pc", "lot|order|setup|batch"
_TIME = "|".join(sorted(TIME_UNITS, key=len, reverse=True))
_MOST_WORDS = 10
_TEXTS = {
    *("item", "resource", "parent", "component", "period", "family", "makes", "initial_setup"),
    *("order", "status", "unit", "description", "version", "operation", "level", "warehouse"),
    *("active", "default", "top", "key", "start", "arrival", "customer"),
    *("kind", "phantom", "per_lot", "expiry", "until", "special_procurement", "from", "to"),
}
"""Columns that take no unit: `Order qty` is not the order's number."""
_BY_SETTINGS_ONLY = ("factor", "divisor", "rate", "total_quantity", "converted")
"""As a heading, such a word may mean anything: a `Rate per hour` is usually money."""
_QUANTITIES_AND_COSTS = (
    *("initial_stock", "safety_stock", "min_lot", "max_lot", "multiple"),
    *("holding_cost", "unit_cost"),
)
_SCALES = ("factor", "divisor")
_PER_UNIT_FIELDS = ("unit_time", "unit_cost", "holding_cost")


@attrs.frozen
class Match:
    """How a heading names a column."""

    rank: int = PROPER
    unit: str = ""
    """A unit of time, `%`, `yield`, `yield%`, or `rate` for units in a time."""
    per: str = ""
    """The unit of time that the values are for, as in hours per day."""
    base: int = 1
    """The number of units that the values are for, as in a price per 100."""


class Headings:
    """The spellings of one table's columns."""

    def __init__(
        self,
        names: Iterable[str],
        spellings: Mapping[str, str] = vocabulary.BASIC,
        *,
        shares: Iterable[str] = (),
        mapped: Mapping[str, str] | None = None,
        series: str = "",
    ) -> None:
        """`mapped` has the user's own, by plain heading. `series` is what `quantity` holds."""
        self._mapped, self._shares, self._series = mapped or {}, {*shares, *_SCALES}, series
        self._index: dict[str, dict[str, Match]] = {}
        self.names = list(dict.fromkeys(names))
        for name in self.names:
            self._index.setdefault(plain(name), {})[name] = Match()
            for word, match in _parsed(spellings.get(name, "")):
                self._index.setdefault(word, {}).setdefault(name, match)
        if series:
            self._index.setdefault(plain(series), {})["quantity"] = Match(rank=1)

    def meanings(self, heading: str) -> dict[str, Match]:
        """The columns that a heading may stand for."""
        target = self._mapped.get(plain(heading))
        if target and (found := self.as_meant(heading, target)):
            return found
        found = self._lookup(heading)
        return {
            name: match
            for name, match in found.items()
            if name not in _BY_SETTINGS_ONLY or not _is_own_name(name, heading)
            if name != "rate" or match.per
        }

    def as_meant(self, heading: str, target: str) -> dict[str, Match]:
        """The column that the settings call `target`. It keeps the unit that its heading states.

        There is none if that unit cannot be the column's, as days cannot be a safety stock's.
        """
        if not (found := self._lookup(target)):
            return {}
        name = min(found, key=lambda name: found[name].rank)
        match, (unit, per) = found[name], stated_in(heading)
        if name == "unit_time" and per in SECONDS and not unit and not match.unit:
            name, match = "rate", Match(per=match.per)
        field = self._series if name == "quantity" else name
        stated = unit + (f"per{per}" if per else "")
        if base := re.search(r"\b(?:per|pro|je|par|por) (10+)\b", " ".join(words(heading))):
            stated += f"per{base[1]}" * (field in _PER_UNIT_FIELDS)
        bare = not (match.unit or match.per) and (plain(target) == plain(name) or name == "rate")
        if bare and name not in _TEXTS:
            qualified = self._qualified(name, match, stated) if stated else None
            timed = measures_time(heading)
            if not qualified and field in _QUANTITIES_AND_COSTS and (timed or unit == "%"):
                return {}
            match = qualified or match
        if name == "rate" and not match.per:
            return {}
        return {name: attrs.evolve(match, rank=MAPPED)}

    def assign(
        self, row: list[Any], keys: Collection[str], skipped: set[str]
    ) -> dict[str, list[tuple[int, Match]]]:
        """For each known column, the cells that may head it, best first. Each heads only one."""
        offers = sorted(
            (match.rank > PROPER and name not in keys, match.rank, column, name, match)
            for column, cell in enumerate(row)
            if isinstance(cell, str) and not cell.isdigit() and plain(cell) not in skipped
            for name, match in self.meanings(cell).items()
        )
        found: dict[str, list[tuple[int, Match]]] = {}
        taken = set()
        for rivals in (False, True):
            for *_, column, name, match in offers:
                if column not in taken and (name in found) == rivals:
                    found.setdefault(name, []).append((column, match))
                    taken.add(column)
        return found

    def _lookup(self, heading: str) -> dict[str, Match]:
        parts = words(heading)
        if parts[:1] == ["%"]:
            parts = [*parts[1:], "%"]
        for length in range(min(len(parts), _MOST_WORDS), 0, -1):
            found = self._index.get("".join(parts[:length]).replace("/", ""), {})
            if rest := "".join(parts[length:]):
                qualified = ((name, self._qualified(name, found[name], rest)) for name in found)
                found = {name: match for name, match in qualified if match}
            if found:
                return found
        return {}

    def _qualified(self, name: str, match: Match, rest: str) -> Match | None:
        """The match with what follows the name, as in `(days)`, if that suits the column."""
        field = self._series if name == "quantity" else name
        rest = rest.replace("/", "per").replace("mmss", "min").replace("hhmm", "h")
        pattern = _qualifier(_PER_LOT if field.startswith("setup") else _PER_UNIT)
        parts = pattern.fullmatch(rest) if len(rest) < 40 and name not in _TEXTS else None
        if not parts:
            return None
        unit = TIME_UNITS.get(parts["unit"], "%") if parts["unit"] else ""
        per = TIME_UNITS[parts["per"]] if parts["per"] else ""
        suits = (
            not unit
            or (unit == "%" and field in self._shares)
            or (unit != "%" and field in DURATIONS)
            or (unit in SECONDS and field in WORK)
        ) and (
            not per
            or (per in DAYS and field in _RATES)
            or (per in SECONDS and field in ("overtime_cost", "rate"))
        )
        base = int(parts["base"] or 1)
        suits = suits and (base == 1 or field in _PER_UNIT_FIELDS)
        unit = "yield" + unit if match.unit == "yield" else unit or match.unit
        if "period" in rest and field in DURATIONS:
            unit = ""
        rank = match.rank or 1
        return Match(rank, unit, per or match.per, base) if suits else None


@functools.cache
def _qualifier(each: str) -> re.Pattern[str]:
    neutral = f"(?:{_NEUTRAL.format(each)})*"
    unit = f"(?P<unit>%|pct|percent|percentage|{_TIME})?"
    per = f"(?:(?:per|pro|je|par|por)(?P<per>{_TIME}))?"
    base = "(?:per(?P<base>10+)(?:pieces)?)?"
    return re.compile(f"{neutral}{unit}{neutral}{per}{base}{neutral}")


def _is_own_name(name: str, heading: str) -> bool:
    return plain(heading).startswith(plain(name))


@functools.cache
def _parsed(spellings: str) -> list[tuple[str, Match]]:
    def entries() -> Iterator[tuple[str, Match]]:
        for first, part in zip((1, GENERAL), spellings.split("|"), strict=False):
            for rank, entry in enumerate(part.split(","), start=first):
                name, _, measure = entry.strip().removesuffix("]").partition("[")
                if name:
                    yield plain(name), Match(rank, *measure.partition("/")[::2])

    return list(entries())
