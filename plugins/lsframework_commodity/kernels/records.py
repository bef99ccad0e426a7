"""What the kernels work on. Quantities are in good units, and tables are [item, period]."""

from typing import NamedTuple

from lsframework.arrays import Flags1, Flags2, Floats1, Floats2, Ints1, Ints2
from lsframework_commodity.kernels.paths import Workspace
from lsframework_commodity.layout.board import Board, Singles
from lsframework_commodity.layout.forest import Forest
from lsframework_commodity.layout.rule_tables import Carrying, Families, Slack
from lsframework_commodity.layout.supplies import Supplies
from lsframework_commodity.layout.units import Units


class Costs(NamedTuple):
    """The lots and the resources. Names from `Data` and `Plant` keep their meaning."""

    constant: float
    adjusted: bool
    """Whether any rule writes `board.unit_change` or `board.setup_change`."""
    surplus: Floats1
    """The most that an item can make for no commodity, where `Flows` does not account for it."""
    cap: Floats2
    """The largest lot where its row is worth a price, else 0."""
    cap_route: Ints2
    """The route on which overtime would let a lot pass its `cap`, or -1."""
    cover_stop: Ints1
    """An item with supplies needs a lot before this period, however small its first need."""
    routes_on: Floats1
    """By resource, how many items use it."""
    lead_time: Ints1
    first: Ints1
    stop: Ints1
    checked_stop: Ints1
    setup_cost: Floats2
    folded_cost: Floats2
    min_lot: Floats2
    barred: Flags2
    may_be_carried: Flags1
    route_start: Ints1
    route_resource: Ints1
    setup_time: Floats2
    unit_time: Floats2
    capacity: Floats2
    overtime_cost: Floats2
    overtime_limit: Floats2


class Flows(NamedTuple):
    """The bill itself, for the units that leave the trees. It is empty if none can."""

    stocks: Ints1
    """The items that hold stock, parents first."""
    way_start: Ints1
    ways: Ints1
    """Item i is made by `ways[way_start[i]:way_start[i + 1]]`."""
    arc_start: Ints1
    arc_component: Ints1
    arc_quantity: Floats1
    arc_is_cut: Flags1
    """The trees leave the component out, so its cost is part of the parent's."""
    max_total: Floats1
    """The cap on each item's production, or 0 where `Costs.surplus` accounts for it."""
    waits_in_tree: Flags1
    """The item's trees have their own choice of when to deliver."""


class Prices(NamedTuple):
    """One point of the dual. A table is empty where the problem has no such row."""

    shares: Singles
    """Each setup's cost is divided among its rows in these shares, and the next two."""
    lot_shares: Floats2
    """For the rows that hold a lot to its largest size."""
    cover_shares: Floats2
    """For the rows that call for an item's first lot."""
    supply: Floats1
    capacity: Floats2
    slack: Floats2
    """Laid out as `Slack.size` is."""
    min_lot: Floats2
    family_shares: Floats2
    """Each member's share in its family's setup."""
    carry_shares: Floats2
    """[member * PAYMENTS + kind, period]: what the paths pay, as a multiple of the setup."""
    swing: Floats1
    """By resource, the usual size of its violations, which sets the size of its steps."""

    def copy(self) -> "Prices":
        return Prices._make(table.copy() for table in self)


class Recent(NamedTuple):
    """For each price, a fading average of its row's usage or excess. The fields are `Prices`'s."""

    shares: Singles
    lot_shares: Floats2
    cover_shares: Floats2
    supply: Floats1
    capacity: Floats2
    slack: Floats2
    min_lot: Floats2
    family_shares: Floats2
    carry_shares: Floats2


class Tally(NamedTuple):
    """The average setups of an ascent, and what one step chose."""

    setups: Floats2
    load: Floats2
    """[resource, period], less capacity."""
    draw: Floats1
    """By supply, less its size."""
    cover_start: Ints1
    cap_binds: Flags2
    """The cap's whole share was charged: overtime was no cheaper."""
    cheapest_supply: Ints2
    """The supply that serves a requirement, or -1."""
    cheapest_start: Ints2
    """The lot behind `board.early`."""
    surplus_start: Ints1
    """Where it pays to make more than the commodities need, or -1."""
    fallback: Ints2
    """What is behind `board.supply`: the period of a lost sale, or a code of `flows`."""
    source: Ints2
    """What is behind `board.value`: a way, or a code of `flows`."""
    slack_used: Floats2
    loose: Floats1
    """By period, for one way at a time: the units made outside the trees."""


class Runs(NamedTuple):
    """Scratch for the choice of what is carried over. Tables are [member, period]."""

    fresh: Floats2
    """What a setup costs, less what it earns."""
    again: Floats2
    """The same if the item was carried in."""
    kept: Floats2
    """The same for being carried in."""
    forced: Flags2
    least: Floats1
    came_from: Ints2
    """What is best carried into the period, if the member is carried out of it."""
    carried: Ints2
    """[resource, period]: the member that is carried in. It has a last column for none."""


class Dual(NamedTuple):
    """All that stays the same from node to node. The last five are one thread's scratch."""

    forest: Forest
    supplies: Supplies
    costs: Costs
    flows: Flows
    units: Units
    slack: Slack
    families: Families
    carrying: Carrying
    board: Board
    work: Workspace
    recent: Recent
    tally: Tally
    runs: Runs


class Pace(NamedTuple):
    """How far the prices move. The rate falls evenly over the steps of one call."""

    steps: int
    first_rate: float
    last_rate: float
    joint: float
    """The rate of the step that a resource's prices take together, relative to the shares'."""
    floor: float
    """Added to every share, so that one which has faded can grow again."""
    averaging: float
    """The weight of the latest step in the fractional setups."""
