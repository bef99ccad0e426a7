"""Keeps each line's run order in step with its lots, changing as little of it as it can."""

from __future__ import annotations

import numpy as np

from lsframework.model.checker import Checker, Table

RUN_ORDER = "run_order"
"""The decision that numbers each period's changes on a line."""
_MOST_PLACES_TRIED = 8


def fitted(checker: Checker, lots: Table, stated: dict[str, Table]) -> dict[str, Table]:
    """A lot that the order lacks goes into the place that breaks least, and then costs least."""
    order, others = stated.get(RUN_ORDER, np.zeros(lots.shape)), stated.keys() - checker.listed
    kept = {name: stated[name] for name in others}
    orders = [_walked(checker, lots, order, 0)]
    for before_last in range(1, _MOST_PLACES_TRIED):
        if np.array_equal(other := _walked(checker, lots, order, before_last), orders[-1]):
            break
        orders.append(other)

    def harm(order: Table) -> tuple[int, float]:
        verdict = checker.check(lots, kept | {RUN_ORDER: order})
        return sum(found.rule != "stock" for found in verdict.violations), verdict.cost

    return kept | {RUN_ORDER: min(orders, key=harm) if orders[1:] else orders[0]}


def _walked(checker: Checker, lots: Table, stated: Table, before_last: int) -> Table:
    """New lots come `before_last` places from the end of their period."""
    order, has_lot = np.zeros(lots.shape), lots + checker.firm > 0
    may_stay = has_lot | (checker.series("items", "min_lot") == 0)
    initial = checker.references("resources", "initial_setup", "items").tolist()
    for line in set(checker.references("changeovers", "resource", "resources").tolist()):
        items, state = checker.routed[checker.routed_to == line], initial[line]
        for period in range(lots.shape[1]):
            changed = items[(stated[items, period] > 0) & may_stay[items, period]]
            runs = changed[np.argsort(stated[changed, period])].tolist()
            at = max(len(runs) - before_last, 0)
            with_lots = items[has_lot[items, period]].tolist()
            runs[at:at] = [item for item in with_lots if item != state and item not in runs]
            # The item that a period begins with may come again only as its last.
            if state in runs and (len(runs) == 1 or runs[-1] != state):
                runs.remove(state)
            order[runs, period] = np.arange(1, len(runs) + 1)
            state = runs[-1] if runs else state
    return order
