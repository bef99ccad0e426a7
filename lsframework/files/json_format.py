"""Problems and plans as JSON."""

from __future__ import annotations

import json
import re
from collections.abc import Collection, Iterable, Mapping
from fractions import Fraction
from typing import Any

import attrs
import numpy as np

from lsframework.basics.errors import Fault, InputError, brief, suggestion
from lsframework.basics.limits import MAX_NESTING, require_size
from lsframework.model import rulebook
from lsframework.model.plan import RESULT_FORMAT, Decision, Lot, Plan
from lsframework.model.problem import Problem
from lsframework.model.rule import Rule
from lsframework.model.schema import Field, Schema

FORMATS = FORMAT, FORMAT_WITH_RULES, _ = "lsframework/1", "lsframework/2", "lsframework/3"
_STRING = re.compile(rb'"[^"\\]*+(?:\\.[^"\\]*+)*+"?')
_PERCENT = re.compile(r"([0-9]{1,9}(?:\.[0-9]{1,20})?) ?%")
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))


def parse(text: str) -> Any:
    """The value of a JSON text. Errors name the line, but not the file."""
    if not text.strip():
        raise InputError("the file is empty")
    brackets = np.frombuffer(_STRING.sub(b"", text.encode()).translate(None, _NOT_BRACKETS), "u1")
    opening = ((brackets == ord("[")) | (brackets == ord("{"))).astype(np.int8)
    if np.cumsum(2 * opening - 1, dtype=np.int32).max(initial=0) > MAX_NESTING:
        raise InputError(f"the JSON nesting is over the limit of {MAX_NESTING} levels")
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        cut_off = error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated")
        cause = "the file ends too early" if cut_off else error.msg
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: not valid JSON: {cause}") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("not valid JSON: a number has too many digits") from None


def format_of(problem: Problem) -> str:
    """The oldest format that holds the problem."""
    # A field may be stated although its rule has nothing to do.
    known = rulebook.schema_of(problem).rules.values()
    held = (*rulebook.in_force(problem), *(rule for rule in known if Rule.used_by(rule, problem)))
    return FORMATS[max((rule.file_format for rule in held), default=1) - 1]


def require_rules(names: Any) -> None:
    """Refuse a file that lists a rule which is not installed."""
    if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
        raise InputError(f"rules: must be a list of names, not {brief(names)}")
    known = rulebook.schema().rules
    for name in names:
        if name not in known:
            raise InputError(
                f"rules: this file needs the rule {brief(name)}, which is not installed"
                f"{suggestion(name, known)} (installed: {', '.join(known)})"
            )


def problem_from_document(document: Any) -> Problem:
    """The problem in a parsed JSON document."""
    if not isinstance(document, Mapping):
        raise InputError(f"expected an object with format, periods and items: {brief(document)}")
    if "format" not in document:
        raise InputError(f'format is missing: add "format": "{FORMAT}"')
    given = dict(document)
    stated = given.pop("format")
    if stated not in FORMATS:
        known_formats = ", ".join(map(repr, FORMATS))
        raise InputError(f"format: this version reads {known_formats}, not {brief(stated)}")
    schema = Schema(())
    if stated != FORMAT:
        require_rules(given.pop("rules", []))
        rules = rulebook.schema().rules.values()
        schema = Schema(rule for rule in rules if stated in FORMATS[rule.file_format - 1 :])
    known = ("periods", "window", "name", *schema.tables)
    faults = _key_faults(given, "top level", known, ("periods", "items"))
    for name in schema.tables:
        if not isinstance(given.setdefault(name, []), list):
            faults.append(Fault(f"{name}: must be a list, not {brief(given[name])}"))
            given[name] = []
    tables = {name: given.pop(name) for name in schema.tables}
    periods = given.get("periods")
    horizon = len(periods) if isinstance(periods, list) else periods
    require_size(horizon if type(horizon) is int else 1, **{t: len(tables[t]) for t in tables})
    for table in schema.tables.values():
        known = (*table.keys, *table.fields)
        required = (*table.keys, *(name for name in table.fields if table.fields[name].required))
        for index, row in enumerate(tables[table.name]):
            named = isinstance(row, Mapping) and "id" in row
            place = f"{table.noun} {brief(row['id'])}" if named else None
            place = place or f"{table.name}, entry {index + 1}"
            faults += _key_faults(row, place, known, required, table.name)
    if faults:
        raise InputError.listing(faults)
    records = {
        name: [
            table.record(
                [row[key] for key in table.keys],
                {f: _value(table.fields[f], row[f]) for f in row if f in table.fields},
            )
            for row in tables[name]
        ]
        for name, table in schema.tables.items()
    }
    return Problem(**given, **schema.arguments(records))


def problem_to_document(problem: Problem) -> dict[str, Any]:
    """The JSON document of a problem, without the fields that have their defaults."""

    def plain(values: Mapping[str, Any]) -> dict[str, Any]:
        return {
            k: list(value) if isinstance(value, tuple) else value for k, value in values.items()
        }

    document: dict[str, Any] = {
        "format": format_of(problem),
        "rules": sorted(problem.extensions),
        "periods": problem.periods,
        "window": problem.window,
        "name": problem.name,
    }
    for name, table in rulebook.schema_of(problem).tables.items():
        document[name] = [
            dict(zip(table.keys, table.key(row), strict=True)) | plain(table.stated(row))
            for row in problem.rows(name)
        ]
    return plain({key: value for key, value in document.items() if value})


def plan_from_document(document: Any) -> Plan:
    """The lots of any JSON object that has them. The checker looks at their values."""
    if not isinstance(document, Mapping) or not isinstance(document.get("lots"), list):
        raise InputError('a plan must be an object with a list of "lots"')
    stated = str(document.get("format"))
    if stated.startswith("lsframework-result/") and stated != RESULT_FORMAT:
        raise InputError(f"format: this version reads {RESULT_FORMAT!r}, not {brief(stated)}")
    lots, faults = [], []
    for index, row in enumerate(document["lots"]):
        if not isinstance(row, Mapping) or not row.keys() >= {"item", "period", "quantity"}:
            faults.append(Fault(f"lot {index + 1}: needs item, period and quantity: {brief(row)}"))
            continue
        item, period = row["item"], row["period"]
        whole = isinstance(period, float) and period.is_integer()
        item = str(item) if type(item) is int else item
        lots.append(Lot(item, int(period) if whole else period, row["quantity"]))
    if faults:
        raise InputError.listing(faults)
    return Plan(lots, _decisions(document.get("decisions")))


def _decisions(listed: Any) -> list[Decision]:
    """Those of a result. They only save work, so whatever else has that name is ignored."""
    fields = attrs.fields_dict(Decision).keys()
    rows = listed if isinstance(listed, list) else []
    whole = [row for row in rows if isinstance(row, Mapping) and row.keys() == fields]
    return [Decision(**row) for row in whole if isinstance(row["name"], str)]


def dumps(document: Mapping[str, Any]) -> str:
    """JSON with a line for each row of a table, which is easy to read and to compare."""

    def compact(value: Any) -> str:
        return json.dumps(value, ensure_ascii=False, allow_nan=False, default=float)

    def entry(value: Any) -> str:
        if isinstance(value, list) and value and isinstance(value[0], Mapping):
            return "[\n" + ",\n".join(f"  {compact(row)}" for row in value) + "\n ]"
        return compact(value)

    lines = (f" {compact(key)}: {entry(value)}" for key, value in document.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _value(field: Field, given: Any) -> Any:
    percent = field.kind == "share" and isinstance(given, str) and _PERCENT.fullmatch(given)
    return float(Fraction(percent[1]) / 100) if percent else given


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    row: dict[str, Any] = {}
    for key, value in pairs:
        if key in row:
            owner = f" of {brief(row['id'])}" if "id" in row else ""
            raise InputError(f"the field {brief(key)}{owner} is given twice")
        row[key] = value
    return row


def _key_faults(
    row: Any, place: str, known: Collection[str], required: Iterable[str], table: str | None = None
) -> list[Fault]:
    if not isinstance(row, Mapping):
        return [Fault(f"{place}: must be an object, not {brief(row)}")]
    return [Fault(f"{place}: {_unknown(key, known, table)}") for key in row if key not in known] + [
        Fault(f"{place}: {name} is missing") for name in required if name not in row
    ]


def _unknown(key: str, known: Collection[str], table: str | None) -> str:
    schema = rulebook.schema()
    owners = {name: layout.rule for name, layout in schema.tables.items()}
    rule = schema.rules.get((schema.rule_of.get((table, key)) if table else owners.get(key)) or "")
    if rule or (table, key) == (None, "rules"):
        needed = FORMATS[rule.file_format - 1] if rule else FORMAT_WITH_RULES
        return f'the field {brief(key)} needs "format": "{needed}"'
    advice = suggestion(key, known) or "; if it is a rule's, install that rule"
    return f"unknown field {brief(key)}{advice}"
