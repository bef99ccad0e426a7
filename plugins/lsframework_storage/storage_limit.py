"""The rule `storage-limit`."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar

import numpy as np

from lsframework import Field, Rule

if TYPE_CHECKING:
    from lsframework import Tally
    from lsframework.lp import Builder


class StorageLimit(Rule):
    """An item's closing stock has a maximum, and the items of a store share its room."""

    name = "storage-limit"
    restricts = True
    tables: ClassVar = {"stores": "store"}
    fields = (
        Field("items", "max_stock", "series", "The most in stock at the end of a period."),
        Field("items", "store", "id", "The store that holds the item.", refers_to="stores"),
        Field("items", "space", "number", "The space that one unit takes.", default=1),
        Field("stores", "room", "series", "The space for closing stocks.", required=True),
    )

    def formulate(self, model: Builder) -> None:
        # A stock column counts from the required level, so that comes off each limit.
        tables, required = model.data.tables, model.data.required
        most = tables.series("items", "max_stock")
        limited = (model.stock >= 0) & np.isfinite(most)
        model.add(model.rows("max_stock", "items", limited, at_most=most - required), model.stock)

        store = tables.references("items", "store", "stores")
        stored = store >= 0
        space = tables.numbers("items", "space")[stored, None]
        room = tables.series("stores", "room")
        np.subtract.at(room, store[stored], space * required[stored])
        rows = model.rows("room", "stores", True, at_most=room)
        model.add(rows[store[stored]], model.stock[stored], space)

    def check(self, tally: Tally) -> None:
        books = tally.books
        stock = np.maximum(tally.stock, 0) * books.checked
        most = books.series("items", "max_stock")
        message = "is {amount} over its maximum stock in {period}"
        tally.require("max_stock", "items", stock - most, message, scale=most, flow=tally.flow)

        store = books.references("items", "store", "stores")
        space, room = books.numbers("items", "space")[:, None], books.series("stores", "room")
        used, flow = (books.add_up(space * units, store, "stores") for units in (stock, tally.flow))
        message = "is {amount} over its room in {period}"
        tally.require("room", "stores", used - room, message, scale=room, flow=flow)
        tally.show("space_used", "stores", used, limit=room)
