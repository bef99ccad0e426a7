"""Problems and plans as JSON."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from lsframework.basics.errors import Fault, InputError, brief, suggestion
from lsframework.basics.limits import MAX_NESTING, require_size
from lsframework.model.plan import RESULT_FORMAT, Lot, Plan
from lsframework.model.problem import BomLine, Item, Problem, Resource, Route

FORMAT = "lsframework/1"
TABLES: dict[str, type] = {"items": Item, "bom": BomLine, "resources": Resource, "routing": Route}
_STRING = re.compile(rb'"[^"\\]*+(?:\\.[^"\\]*+)*+"?')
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


def problem_from_document(document: Any) -> Problem:
    """The problem in a parsed JSON document."""
    if not isinstance(document, Mapping):
        raise InputError(f"expected an object with format, periods and items: {brief(document)}")
    if "format" not in document:
        raise InputError(f'format is missing: add "format": "{FORMAT}"')
    if document["format"] != FORMAT:
        raise InputError(f"format: this version reads {FORMAT!r}, not {brief(document['format'])}")
    fields = {key: value for key, value in document.items() if key != "format"}
    faults = _key_faults(fields, Problem, "top level")
    for table in TABLES:
        if not isinstance(fields.setdefault(table, []), list):
            faults.append(Fault(f"{table}: must be a list, not {brief(fields[table])}"))
            fields[table] = []
    periods = fields.get("periods")
    horizon = len(periods) if isinstance(periods, list) else periods
    require_size(horizon if type(horizon) is int else 1, **{t: len(fields[t]) for t in TABLES})
    for table, row_class in TABLES.items():
        for index, row in enumerate(fields[table]):
            named = isinstance(row, Mapping) and "id" in row
            place = f"{table[:-1]} {brief(row['id'])}" if named else f"{table}, entry {index + 1}"
            faults += _key_faults(row, row_class, place)
    if faults:
        raise InputError.listing(faults)
    for table, row_class in TABLES.items():
        fields[table] = [row_class(**row) for row in fields[table]]
    return Problem(**fields)


def problem_to_document(problem: Problem) -> dict[str, Any]:
    """The JSON document of a problem, without the fields that have their defaults."""

    def stated(record: Any) -> dict[str, Any]:
        values = {f.name: getattr(record, f.name) for f in attrs.fields(type(record))}
        return {
            field.name: list(value) if isinstance(value, tuple) else value
            for field, value in zip(attrs.fields(type(record)), values.values(), strict=True)
            if value != field.default
        }

    fields = stated(problem)
    document = {"format": FORMAT} | {k: fields[k] for k in fields if k not in TABLES}
    return document | {t: [stated(row) for row in fields[t]] for t in TABLES if t in fields}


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
    return Plan(lots)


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


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    row: dict[str, Any] = {}
    for key, value in pairs:
        if key in row:
            owner = f" of {brief(row['id'])}" if "id" in row else ""
            raise InputError(f"the field {brief(key)}{owner} is given twice")
        row[key] = value
    return row


def _key_faults(row: Any, record_class: type, place: str) -> list[Fault]:
    if not isinstance(row, Mapping):
        return [Fault(f"{place}: must be an object, not {brief(row)}")]
    known = attrs.fields_dict(record_class)
    return [
        Fault(f"{place}: unknown field {brief(key)}{suggestion(key, known)}")
        for key in row
        if key not in known
    ] + [
        Fault(f"{place}: {name} is missing")
        for name, field in known.items()
        if field.default is attrs.NOTHING and name not in row
    ]
