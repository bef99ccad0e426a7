"""Tells a user's own sheet from the table of a rule that happens to have its name."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping

from lsframework.files.tables import schema
from lsframework.files.tables.sources.sheet import Sheet, cell_text

_NUMBER = re.compile(r"\W*\d[\d\W]*")


def users_own(
    tables: Mapping[str, str | None], names: Iterable[str], load: Callable[[str], Sheet | None]
) -> set[str]:
    """Those of `names` that are not the table which `tables` takes them for."""
    own: set[str] = set()
    owners = {}
    for name in names:
        table = tables[name] or ""
        known = table in (*schema.CORE.keys, "settings", "")
        catalogue = schema.CORE if known else schema.installed()
        layouts = catalogue.model.tables
        if table in catalogue.series and layouts[catalogue.series[table].table].rule:
            owners[name] = catalogue.series[table].table
        elif table in layouts and layouts[table].rule and (sheet := load(name)):
            cells = [cell_text(cell) for row in sheet.rows for cell in row if cell is not None]
            keyed = {schema.plain(layouts[table].noun), "id"} & set(map(schema.plain, cells))
            required = {field.name for field in layouts[table].fields.values() if field.required}
            # With no numbers, ignoring it cannot lose a cost or a limit.
            unfit = not keyed or not required <= set(tables.values())
            if unfit and not any(map(_NUMBER.fullmatch, cells)):
                own.add(name)
    present = {table for name, table in tables.items() if name not in own}
    return own | {name for name, owner in owners.items() if owner not in present}
