"""Tells a user's own sheet from the table of a rule that happens to have its name."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping

from lsframework.files.tables import schema
from lsframework.files.tables.problem import changeovers
from lsframework.files.tables.sources.offers import Offer
from lsframework.files.tables.sources.sheet import cell_text

_NUMBER = re.compile(r"\W*\d[\d\W]*")


def users_own(tables: Mapping[Offer, str], offers: Iterable[Offer]) -> set[Offer]:
    """Those of `offers` that are not the table which `tables` takes them for."""
    own: set[Offer] = set()
    owners = {}
    for offer in offers:
        table = tables[offer]
        catalogue = schema.CORE if table in (*schema.CORE.keys, "settings") else schema.installed()
        layouts = catalogue.model.tables
        if table in catalogue.series and layouts[catalogue.series[table].table].rule:
            owners[offer] = catalogue.series[table].table
        elif table in layouts and layouts[table].rule and (sheet := offer.peek()):
            cells = [cell_text(cell) for row in sheet.rows for cell in row if cell is not None]
            keys, found = catalogue.keys[table], set(map(schema.plain, cells))
            if len(keys) > 1:
                # Users had sheets such as `pins` before there was such a table.
                are_changes = table == changeovers.NAME
                headed = (schema.is_heading_of(key, found) for key in keys[are_changes:])
                if not (all(headed) or (are_changes and changeovers.matrix_in(sheet))):
                    own.add(offer)
                continue
            required = {field.name for field in layouts[table].fields.values() if field.required}
            unfit = not {schema.plain(keys[0]), "id"} & found or not required <= {*tables.values()}
            # With no numbers, ignoring it cannot lose a cost or a limit.
            if unfit and not any(map(_NUMBER.fullmatch, cells)):
                own.add(offer)
    present = {table for offer, table in tables.items() if offer not in own}
    return own | {offer for offer, owner in owners.items() if owner not in present}
