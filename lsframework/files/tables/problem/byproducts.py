"""Takes the lines that come out of a lot out of its bill."""

from __future__ import annotations

from collections.abc import Collection, Mapping

import attrs

from lsframework.basics.errors import brief
from lsframework.files.tables.problem.kinds import label_of
from lsframework.files.tables.problem.records import Record
from lsframework.files.tables.sources.sheet import Log, some


def take_out(
    records: Mapping[str, list[Record]], wanted: Collection[str], can_credit: bool, log: Log
) -> None:
    """One that has demand, as `wanted` do, or is a component, becomes a row of `byproducts`.

    Any other would only pile up in stock, so it is left out.
    """
    outputs = [line for line in records["bom"] if line.row in line.table.output_rows]
    if not outputs:
        return
    records["bom"][:] = [line for line in records["bom"] if line.row not in line.table.output_rows]
    needed = {*wanted, *(line.key[1] for line in records["bom"])}
    credited = []
    for line in outputs:
        table, column = line.table, line.table.output_rows[line.row]
        label = label_of(table.rows[line.row][column])
        if line.key[1] in needed and can_credit:
            values = {"quantity": line.values.get("quantity", 1)}
            records["byproducts"].append(attrs.evolve(line, values=values))
            credited.append(line.key[1])
            continue
        if line.key[1] in needed:
            cause = f"the by-product {brief(line.key[1])} is needed, but what the lots yield of it "
            table.ask(column, cause + "is not counted", [f"without {label}"], log)
        why = f"as output of the lot: {brief(table.heading(column))} is {brief(label)}"
        table.drop([line.row], why, log)
    if credited:
        log.note("", f"the bill's lines for {some(credited)} were read as by-products")
