"""The columns and rows that make each period's changes on a line one unbroken sequence.

The arcs that are used form a trail over the kinds, from that of the item which opens the period to
that of the item which closes it. A flow from the opening kind rules out loops apart from the trail.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from lsframework_lines.changeovers.network import Network
from lsframework_lines.changeovers.trails import Trails

if TYPE_CHECKING:
    from lsframework.arrays import Flags2, Floats2, Ints2
    from lsframework.lp import Builder

_CLEARLY_MORE = 1 + 1e-4
"""What is said not to fit in a period overshoots it by more than any rounding."""


class Sequencing:
    """Tables are [item, period] unless a note says otherwise."""

    def __init__(self, model: Builder, network: Network, needs_lot: Flags2) -> None:
        """`needs_lot` marks where a change to the item is allowed only with a lot."""
        self.model, self.network, data = model, network, model.data
        self.on = np.broadcast_to(network.line[:, None] >= 0, data.firm.shape)
        self.firm = self.on & (data.firm > 0)
        self.needs_lot = self.on & needs_lot & ~self.firm
        last = data.n_periods - data.tables.numbers("items", "lead_time")
        in_time = self.firm | (np.arange(data.n_periods) < last[:, None])
        self.possible = self.on & in_time & ((model.making >= 0) | ~self.needs_lot)
        self.implied: dict[str, Ints2] = {}
        """The columns that follow from the changes, by their names in `Trails`."""
        self.lines = np.isin(np.arange(data.n_resources), network.line)[:, None]

    def add(self) -> Trails:
        self._add_changes()
        self._add_states()
        self._add_arcs()
        single, alone = self._what_fits()
        self._tie_lots(alone)
        self._join_trail(single)
        return Trails(self.network, self.change, self.closes, self.arc, self.start, **self.implied)

    def _add_changes(self) -> None:
        """A change is the item's setup. Before its window there is no such column yet."""
        model, data = self.model, self.model.data
        where, cost = self.possible & ~data.in_window, data.setup_cost * ~self.firm
        early = model.columns("early_setup", "items", where, cost=cost, upper=1, whole=True)
        model.add(model.capacity[data.route_resource], early[data.route_item], data.setup_time)
        self.change = np.where(self.on & data.in_window, model.setup, early)
        with_lot = self._rows("change_has_lot", self.needs_lot & (self.change >= 0), 0)
        model.add(with_lot, self.change)
        model.add(with_lot, model.making, -1)

    def _add_states(self) -> None:
        """What each period opens and closes on, and whether it stays on one item throughout."""
        model, on, change = self.model, self.on, self.change
        at_start = np.zeros(on.shape, dtype=bool)
        at_start[self.network.initial[self.network.initial >= 0], 0] = True
        later = on & (np.arange(on.shape[1]) > 0)
        # Cuts and sub-problems make use of columns of this name. Carry-over may have taken it.
        name = "carried" if model.column("carried") is None else "carried_on_line"
        self.opens = model.columns(
            name, "items", at_start | later, lower=at_start, upper=1, whole=True
        )
        final = model.columns("left_on", "items", on[:, :1], upper=1, whole=True)
        self.closes = np.hstack([self.opens[:, 1:], final])
        self.stays = model.columns("stays_on", "items", self.opens >= 0, upper=1)
        self.implied["stays"] = self.stays
        for name, state in (("stays_if_open", self.opens), ("stays_to_close", self.closes)):
            self._add_rows(name, self.stays >= 0, 0, (self.stays, 1), (state, -1))
        self._add_rows("closes", on, 0, (self.closes, 1), (change, -1), (self.stays, -1))
        idle = self._line_total("unchanged", self.stays, 1)
        self._add_rows("changes_line", change >= 0, 1, (change, 1), (idle, 1))

        returns = self.possible & (self.opens >= 0)
        self._add_rows(
            "return_is_last", returns, 1, (self.opens, 1), (change, 1), (self.closes, -1)
        )
        count = self._line_total("changes", change, on.sum(axis=0).max())
        returns = returns & self.network.shared[:, None]
        self._add_rows("return_from_other", returns, 1, (self.opens, 1), (change, 2), (count, -1))

    def _add_arcs(self) -> None:
        model, network = self.model, self.network
        self.room = self._by_kind(self.possible)
        """[kind, period]: how many of its items can be changed to."""
        most = self.room[network.head]
        self.arc = model.columns(
            "change",
            network.arc_names,
            most > 0,
            cost=network.cost[:, None],
            upper=most,
            whole=True,
        )
        arc_line = network.kind_line[network.head]
        model.add(model.capacity[arc_line], self.arc, network.time[:, None])
        clean = network.initial < 0
        where = (self.room > 0) & clean[network.kind_line, None]
        self.start = model.columns("clean_start", network.kind_names, where, upper=1, whole=True)
        where = self.lines & clean[:, None]
        once = model.rows("starts_once", "resources", where, at_most=1, defines=True)
        model.add(once[network.kind_line], self.start)

        entered, passed = (
            model.rows(name, network.kind_names, True, at_least=0, at_most=0, defines=True)
            for name in ("changes_in", "changes_out")
        )
        model.add(entered[network.head], self.arc)
        model.add(entered, self.start)
        model.add(self._of_kind(entered), self.change, -1)
        model.add(passed[network.tail], self.arc)
        for columns, sign in ((self.closes, 1), (self.opens, -1), (self.change, -1)):
            model.add(self._of_kind(passed), columns, sign)

    def _what_fits(self) -> tuple[Flags2, Flags2]:
        """[resource, period] with room for only one change, and the lots that leave room for none.

        Both follow from the capacity, but the LP is far stronger for knowing them.
        """
        data, network = self.model.data, self.network
        own = network.line[data.route_item] == data.route_resource
        lot, setup = np.zeros((2, *self.on.shape))
        setup[data.route_item[own]] = data.setup_time[own]
        lot[data.route_item[own]] = data.unit_time[own] * data.min_lot[data.route_item[own]]
        taken = np.where(self.possible, setup + lot * self.needs_lot, np.inf)
        two_least = np.full((2, *data.capacity.shape), np.inf)
        for line in np.flatnonzero(self.lines).tolist():
            least = np.sort(taken[network.line == line], axis=0)[:2]
            two_least[: len(least), line] = least
        room = _CLEARLY_MORE * (data.capacity + data.capacity_relief + data.overtime_limit)
        single = np.isinf(two_least[1]) | (two_least.sum(axis=0) > room)
        alone = (lot + two_least[0][network.line] > room[network.line]) & ~self.firm
        return single, alone

    def _tie_lots(self, alone: Flags2) -> None:
        model = self.model
        where = self.firm | (self.on & (model.making >= 0))
        rows = model.rows("in_sequence", "items", where, at_most=-1.0 * self.firm)
        model.add(rows, model.making)
        model.add(rows, self.change, -1)
        model.add(rows, np.where(alone, self.stays, self.opens), -1)

    def _join_trail(self, single: Flags2) -> None:
        model, network, kinds = self.model, self.network, self.network.kind_names
        single = single[network.kind_line]
        leaves = model.rows("one_change", kinds, single, at_most=0)
        model.add(leaves[network.tail], self.arc)
        model.add(self._of_kind(leaves), self.stays)
        model.add(self._of_kind(leaves), self.opens, -1)

        # Each kind that the line comes to takes up one unit of the flow.
        visited = model.columns("visited", kinds, ~single & (self.room > 0), upper=1)
        of_item = self._of_kind(visited)
        self._add_rows("visits", self.possible & (of_item >= 0), 0, (self.change, 1), (of_item, -1))
        made = (of_item >= 0) & (model.making >= 0) & network.shared[:, None]
        self._add_rows("visits_to_make", made, 0, (model.making, 1), (of_item, -1))
        between = np.where((network.tail != network.head)[:, None], self.arc, -1)
        reached = model.rows("reached", kinds, visited >= 0, at_most=0, defines=True)
        model.add(reached, visited)
        model.add(reached[network.head], between, -1)
        model.add(reached, self.start, -1)
        model.add(self._of_kind(reached), self.opens, -1)

        most = np.zeros(model.data.capacity.shape)
        np.add.at(most, network.kind_line, visited >= 0)
        most = most[network.kind_line]
        flows = (between >= 0) & ~single[network.head]
        flow = model.columns("flow", network.arc_names, flows, upper=most[network.head])
        self.implied |= {"visited": visited, "flow": flow}
        carries = model.rows("flow_on_change", network.arc_names, flows, at_most=0, defines=True)
        model.add(carries, flow)
        model.add(carries, between, -most[network.head])
        kept = model.rows("flow_kept", kinds, ~single, at_most=0, defines=True)
        model.add(kept, visited)
        model.add(kept[network.tail], flow)
        model.add(kept[network.head], flow, -1)
        model.add(kept, self.start, -most)
        model.add(self._of_kind(kept), self.opens, -self._of_kind(most))

    def _rows(self, name: str, where: Flags2, at_most: float) -> Ints2:
        return self.model.rows(name, "items", where, at_most=at_most, defines=True)

    def _add_rows(self, name: str, where: Any, at_most: float, *terms: tuple[Ints2, int]) -> None:
        rows = self._rows(name, where, at_most)
        for columns, coefficient in terms:
            self.model.add(rows, columns, coefficient)

    def _line_total(self, name: str, columns: Ints2, most: float) -> Ints2:
        """For each item, a column that adds up `columns` over all the items of its line."""
        model, line = self.model, self.network.line
        where = np.broadcast_to(self.lines, model.capacity.shape)
        total = self.implied[name] = model.columns(name, "resources", where, upper=most)
        rows = model.rows(f"count_{name}", "resources", where, at_least=0, at_most=0, defines=True)
        model.add(rows, total, -1)
        model.add(np.where(self.on, rows[line], -1), columns)
        return np.where(self.on, total[line], -1)

    def _of_kind(self, table: Any) -> Any:
        """A [kind, period] table by item, with -1 for those on no line."""
        return np.where(self.on, table[self.network.kind], -1)

    def _by_kind(self, flags: Flags2) -> Floats2:
        counts = np.zeros((len(self.network.kind_names), flags.shape[1]))
        np.add.at(counts, self.network.kind[self.on[:, 0]], flags[self.on[:, 0]])
        return counts
