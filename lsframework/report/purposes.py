"""Puts into words what a lot is for."""

from __future__ import annotations

from typing import Any

from lsframework.basics.wording import quantity
from lsframework.report.flows import Flows
from lsframework.report.orders import Order
from lsframework.report.pegging import DEMAND, LEFT_OVER, SAFETY_STOCK, Need, Pegs, Share

_NAMED = 3
"""How many names a sentence gives before it counts the rest."""
_OWN_USERS = {DEMAND: "demand", SAFETY_STOCK: "safety stock"}


def why(flows: Flows, pegs: Pegs) -> str:
    """What takes a lot directly, and when."""
    needed = pegs.user != LEFT_OVER
    if not needed.any():
        return "Nothing in the calendar needs it."
    taken: dict[int, float] = {}
    for user, amount in zip(
        pegs.user[needed].tolist(), pegs.quantity[needed].tolist(), strict=True
    ):
        taken[user] = taken.get(user, 0.0) + amount
    users = sorted(taken, key=lambda user: -taken[user])
    names = [_OWN_USERS.get(user) or flows.problem.items[user].id for user in users]
    when = span(flows, pegs.used[needed].min(), pegs.used[needed].max())
    spare = pegs.quantity[~needed].sum()
    return f"For {listed(names)} in {when}" + (
        f", with {quantity(spare)} left over." if spare else "."
    )


def listed(names: list[str], most: int = _NAMED) -> str:
    if len(names) > most + 1:
        names = [*names[:most], f"{len(names) - most:,} more"]
    return " and ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))


def span(flows: Flows, first: int, last: int) -> str:
    if first == last:
        return f"period {flows.label(first)}"
    return f"periods {flows.label(first)} to {flows.label(last)}"


def served(flows: Flows, shares: list[Share], item: int) -> str:
    """The needs that a lot of `item` serves, each with its share of the lot."""
    return "; ".join(
        f"{quantity(amount)} for "
        + (need_in_words(flows, need, item) if count == 1 else f"{count:,} more")
        for need, amount, count in shares
    )


def orders(shares: list[Share]) -> list[str]:
    """The orders among a lot's shares, each with its customer."""
    return [_short(order) for order in dict.fromkeys(s.need.order for s in shares) if any(order)]


def _short(order: Order) -> str:
    return f"{order.number} ({order.customer})" if all(order) else order.number or order.customer


def need_in_words(flows: Flows, need: Need, item: int) -> str:
    """A need, as seen from `item`, whose own name goes without saying."""
    if need.kind == "other demand":
        return "later demand"
    whose = "" if need.item == item else f" of {flows.problem.items[need.item].id}"
    if need.kind != "demand":
        return ("safety stock" if need.kind == "safety stock" else "spare stock") + whose
    what = str(need.order) or "demand"
    label = flows.label(need.due)
    due = f"due in period {label}" if label.isdigit() else f"due {label}"
    return f"{what}{whose} {due}" + " (late)" * (need.shipped > need.due)


def share_to_dict(flows: Flows, share: Share) -> dict[str, Any]:
    need = share.need
    return {
        "kind": need.kind,
        "item": flows.problem.items[need.item].id if need.item >= 0 else None,
        "order": need.order.number or None,
        "customer": need.order.customer or None,
        "due": flows.label(need.due) or None,
        "shipped": flows.label(need.shipped) if need.kind == "demand" else None,
        "quantity": share.quantity,
    }
