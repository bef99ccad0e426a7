"""Every number that tunes the search. None has a unit of the problem, or decides what is valid."""

from typing import NamedTuple


class Tuning(NamedTuple):
    """The kernels read this record at run time, so a change of value needs no compiling.

    A *chance* is from 0 to 1. Chances that are listed together are those of one choice, whose last
    option takes the rest. *Heat* is the cost against which a move of an item is judged.
    """

    # Work is counted, so that a run can be repeated. These make it about proportional to time.
    seconds_per_work: float = 1e-8
    work_per_move: float = 25.0
    work_per_item: float = 12.0
    work_per_period_read: float = 0.4
    work_per_period_sized: float = 2.0
    work_per_arc: float = 2.0
    work_per_load: float = 4.0
    rules_work: float = 2.0
    """How much longer the same work takes under the rules."""

    # How a budget is divided. Effort is work for each item and period.
    own_seconds_per_cell: float = 5e-4
    """With `own_seconds_at_most`, what it spends if it is granted no particular time."""
    own_seconds_at_most: float = 10.0
    start_seconds_per_cell: float = 2e-7
    """About what it takes to build a walk. With less time left than that, none is built."""
    longest_call: float = 0.05
    """Seconds between two looks at the clock."""
    items_per_call: int = 10
    """How many items a kernel that builds the start deals with between two such looks."""
    small_cells: int = 5_000
    """Up to this many item-periods an LP polishes the plans, and no walk is hurried."""
    hurried_effort: float = 2e5
    """With less than this, a walk cannot undo much, so it starts with many lots and stays cool."""
    effort_per_walk: float = 1e5
    """A longer budget is split among fresh walks, and then as many that resume the best plan."""
    fewest_walks: int = 3
    most_walks: int = 24
    most_resumed_walks: int = 12
    resumed_share: float = 0.6
    """The share of the budget that the resumed walks get together."""
    first_packing_walk: int = 3
    """In a small problem with resources, walks from this one on may be tuned `for_packing`."""
    leading_walks: int = 2
    """The tuning that has found the cheaper plan gets this many walks for each of the other."""
    show_seconds: float = 1.0
    """With `show_seconds_per_cell`, the time between two plans shown: well above a check's."""
    show_seconds_per_cell: float = 2e-6
    refresh_after: float = 500.0
    """The effort after which the tables are computed afresh, so that rounding cannot pile up."""

    # The start takes each setup that the bound opens by more than a threshold.
    hurried_threshold: float = 0.15
    least_threshold: float = 0.3
    greatest_threshold: float = 0.5

    # Cooling.
    stages: int = 100
    temperature_factor: float = 1.0
    """Multiplies the option `temperature`."""
    cooling: float = 0.08
    """The last temperature over the first."""
    cool_start: float = 0.5
    """The share of the first temperature at which a hurried or resumed walk starts."""
    costless_heat: float = 0.1
    """Where a setup costs nothing, the heat is this share of a period's holding or lateness."""
    usual_cost_per_heat: float = 3.0
    """A plan that costs more for its lots' heat, as with much lateness, is searched hotter."""

    # The weight of overload, as a multiple of what a unit of the resource's time is worth.
    fresh_weight: float = 0.1
    resumed_weight: float = 0.3
    hurried_weight: float = 2.0
    weight_growth: float = 3.0
    """The least weight at the end of a walk, over that at its start."""
    weight_rise: float = 1.1
    """A period's weight is multiplied by this after each sweep that leaves it overloaded."""
    weight_fall: float = 0.97
    """And by this after one that leaves it within capacity."""
    sweep_share: float = 1.0
    """A sweep is this many moves for each item and period."""
    weight_range: float = 1e6
    """The greatest weight over the least."""
    lenient_share: float = 0.25
    """The first part of a walk, in which overload stays cheap so that the walk can cross it."""
    strictness_rise: float = 1.4
    """Later, all weights are multiplied by this after a stage in which no plan fitted."""
    strictness_fall: float = 1.2
    """And divided by this after any other."""
    greatest_strictness: float = 1e4

    # Clearing overload, in a walk that meets no plan that fits.
    focus_strictness: float = 50.0
    """A walk that has met one before does so only from this strictness on."""
    focus_chance: float = 0.5
    """A move is aimed at an overloaded period."""
    focus_reach: int = 3
    """How many periods before or after that one it may begin."""
    focus_climb_chance: float = 0.4
    """It is made on a parent of the item, at each level."""
    focus_repair_chance: float = 0.3
    """Under the rules, the move is only a repair of such a period."""
    focus_sweep: float = 5.0
    """The moves for each overloaded period after which the weights are adapted."""

    # Which move it is.
    replan_move_chance: float = 0.1
    """The item chooses its setups afresh, within `replan_reach` periods."""
    replan_reach: int = 5
    covering_lot_chance: float = 0.7
    """In a period with no lot, the move is on the lot that covers it, and does not open one."""
    resize_chance: float = 0.06
    close_chance: float = 0.29
    step_chance: float = 0.49
    """The lot is resized, closed, shifted by one period, or else shifted up to `longest_shift`."""
    longest_shift: int = 3
    climb_chance: float = 0.1
    """The item's parents make the same change, at each level."""
    sole_climb_chance: float = 0.8
    """The same, where they have no other component, as in a chain of warehouses."""
    many_siblings: float = 50.0
    """Past this many other components of the parents, the chance falls in proportion."""

    # How it spreads to the components.
    all_follow_chance: float = 0.4
    some_follow_chance: float = 0.2
    """All copy their parent's change of setups, each does by `follower_chance`, or none does."""
    follower_chance: float = 0.6
    replan_chance: float = 0.7
    """Those that do not copy it choose their nearby setups afresh."""
    unpulled_chance: float = 0.5
    """That choice ignores what their own components cost. It always does when all follow."""
    many_components: int = 12
    """From this many on, a move is first priced as if their setups stayed."""
    possible_saving: float = 0.1
    """The share of their heat that they are then assumed to save by changing."""

    # A lot that does not fit stays whole, passes the rest to earlier lots even if they have no
    # room, or else passes what they have room for.
    whole_lot_chance: float = 0.15
    push_chance: float = 0.3

    # Repairs under the rules, in which another item gives way to a move or uses its free time.
    attempts: int = 5
    repair_chance: float = 0.7
    hope: float = 1.0
    """A move that frees time is followed up if it is too dear by less than this times its heat."""
    repair_draws: int = 6
    """How many of the resource's items are tried, to find one with a lot in the period."""
    repair_shift_chance: float = 0.5
    """That lot is shifted by a period, and not only resized."""

    moves_per_cell_saved: float = 0.02
    """The best plan is copied at most once in this many moves for each item and period."""

    # The moves of the rules.
    carry_move_chance: float = 0.2
    """The item takes over the setup that its resource carries into the period."""
    relink_chance: float = 0.85
    """After a move, each carried setup next to a changed lot is chosen afresh."""
    family_move_chance: float = 0.15
    costless_family_move_chance: float = 0.5
    """The move is on the item's whole family. The second is for members with no setup of theirs."""
    join_chance: float = 0.5
    """A member moves its next lot into a period in which its family is newly set up."""
    costless_open_chance: float = 0.9
    """Items whose setups cost nothing make lots in every period that they can."""
    switch_way_chance: float = 0.7
    """A new lot replaces those of the item's other ways that arrive with it."""
    quantity_move_chance: float = 0.3
    """An item that may fall short keeps its setups, and serves more or less of its demand."""
    wait_chance: float = 0.35
    """The demand of a lot that is closed or put off waits, and is not made earlier."""
    catch_up_chance: float = 0.6
    """A new lot also serves what is short."""
    whole_amount_chance: float = 0.5
    """Such a change is of the whole amount, or else of a share down to `least_share`."""
    least_share: float = 0.02
    next_lot_chance: float = 0.5
    for_good_chance: float = 0.25
    """The next lot makes up for the change, none does, or else any later one."""
    defer_chance: float = 0.5
    """What fits in no lot in time waits for a later one, if it may."""
    overtime_chance: float = 0.2
    """Overtime counts as room for a lot."""
    add_lots_chance: float = 0.2
    """An item whose lots have too little room opens more."""
    fluid_share: float = 0.5
    """From this share of costless items on, a plant may get the tuning of `for_fluid_plant`."""
    shed_chance: float = 0.6
    """A repair serves less, or more, of some demand that uses the resource."""

    def for_packing(self) -> "Tuning":
        """For lots that barely fit. The weights of overload move the walk, more than heat does.

        The values come from an evolutionary search on Derstroff cases outside the benchmark.
        """
        return self._replace(
            temperature_factor=0.3,
            cooling=0.6,
            fresh_weight=0.2,
            weight_fall=0.991,
            sweep_share=0.25,
            lenient_share=0.92,
            strictness_fall=1.07,
            replan_move_chance=0.28,
            climb_chance=0.14,
            follower_chance=0.8,
            replan_chance=0.78,
            whole_lot_chance=0.25,
            push_chance=0.2,
        )

    def with_long_walks(self) -> "Tuning":
        """For setups that settle slowly, as those do that are carried from period to period."""
        return self._replace(
            effort_per_walk=3e5, most_walks=8, most_resumed_walks=1, resumed_share=0.3
        )

    def for_fluid_plant(self) -> "Tuning":
        """For a plant that is nearly an LP: few setups, no packs, and demand that may be lost.

        The LP makes any setups fit, so the walk may stay overloaded for longer. A change of
        setups pays only after several repairs, so walks are long and hot, and follow moves up.
        """
        return self.with_long_walks()._replace(
            temperature_factor=8.0,
            cooling=0.03,
            effort_per_walk=1e6,
            lenient_share=0.5,
            sweep_share=0.1,
            hope=10.0,
            repair_chance=0.95,
            whole_lot_chance=0.4,
            defer_chance=0.2,
            add_lots_chance=0.05,
        )


TUNING = Tuning()
