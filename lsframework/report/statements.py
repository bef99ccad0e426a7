"""The sentences that say how good a plan is."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol

import attrs

from lsframework.basics.question import Question
from lsframework.basics.wording import at_most, counted, money, percent, quantity
from lsframework.engine.result import Result
from lsframework.report.outcome import STOPS, Outcome
from lsframework.report.purposes import listed
from lsframework.report.wide_gap import wide_gap

MISSES = {
    "lost": "units lost",
    "late": "units late",
    "below_safety_stock": "units below safety stock",
}
_NO_GAP = 1e-9
_FENCED_LOTS_NAMED = 8


class Asking(Protocol):
    """Any answer to an input that may have left questions open."""

    @property
    def questions(self) -> Sequence[Question]: ...


def questions_heading(outcome: Asking) -> str:
    number = len(outcome.questions)
    each = "it" if number == 1 else "each"
    return (
        f"{counted(number, 'open question')} about the data could change the plan. "
        f"Answer {each} with a row of the table 'settings'."
    )


def place_of(question: Question) -> str:
    return question.table + (f", column {question.column}" if question.column else "")


def status(outcome: Outcome) -> str:
    """A solve's status, with all that qualifies it."""
    result = outcome.result
    assert result is not None
    words: str = result.status
    if words == "optimal" and (result.gap or 0) >= _NO_GAP:
        words += f" within {at_most(result.gap or 0)}"
    if outcome.questions:
        words += f" for the data as read, with {counted(len(outcome.questions), 'open question')}"
    return words


def stopped(result: Result) -> str:
    """Why the search stopped. A proof is called complete only where it leaves no gap."""
    if result.reason != "proved" or (result.gap or 0) < _NO_GAP:
        return STOPS[result.reason]
    gap, asked = result.gap or 0, result.strategy.get("gap") or 0
    allowed = f", and {100 * asked:g}% was allowed" if gap <= asked else ""
    return f"the gap was proved to be within {at_most(gap)}{allowed}"


def standing(outcome: Outcome) -> str:
    """How good the plan is known to be, or why there is none."""
    doubt = " That holds only if the data was read rightly: see the questions."
    return _standing(outcome) + doubt * bool(outcome.questions)


def _standing(outcome: Outcome) -> str:
    result = outcome.result
    keeps = f"The plan keeps every {'other ' * bool(outcome.missed)}rule."
    if result is None and outcome.verdict.undecided:
        return "The time limit came before it was known whether the plan keeps the rules."
    if result is None:
        broken = len(outcome.verdict.violations)
        return f"The plan breaks the rules in {counted(broken, 'place')}." if broken else keeps
    if result.status == "infeasible":
        return "No plan exists."
    if result.plan is None and result.reason == "running":
        return "No plan has been found yet."
    if result.plan is None:
        return f"No plan was found before {STOPS[result.reason]}. One may still exist."
    if result.gap is None or result.bound is None or result.gap >= 1:
        return f"{keeps} Nothing is proved about cheaper plans."
    rival = "plan that misses no more" if outcome.missed else "plan"
    if result.gap < _NO_GAP:
        return f"This is the cheapest {rival}: it is proved that none costs less."
    return (
        f"No {rival} can be more than {at_most(result.gap)} cheaper: it is proved that every "
        f"{'such ' * bool(outcome.missed)}plan costs at least {money(result.bound)}."
    )


def missed(outcome: Outcome) -> str:
    """What was given up because lateness was allowed, if anything."""
    if not outcome.missed:
        return ""
    amounts = {kind: units for kind, units in attrs.asdict(outcome.missed).items() if units}
    told = listed([f"{quantity(units)} {MISSES[kind]}" for kind, units in amounts.items()])
    sentence = f"The plan does not meet everything: {told}, added over the periods."
    if outcome.result is None:
        return sentence
    if unproved := [MISSES[kind] for kind in amounts if kind not in outcome.result.proved_least]:
        return f"{sentence} A plan with fewer {listed(unproved)} may exist."
    return f"{sentence} It is proved that no plan misses less."


def avoidable(outcome: Outcome) -> str:
    """The gap on the avoidable cost, where that says more than the gap does."""
    result = outcome.result
    if result is None or not result.avoidable_gap:
        return ""
    if at_most(result.avoidable_gap) == at_most(result.gap or 0):
        return ""
    return (
        f"Every plan pays {money(result.unavoidable_cost)} for its units. Of the rest, the "
        f"avoidable cost, no plan can save more than {at_most(result.avoidable_gap)}."
    )


def opening(outcome: Outcome) -> list[str]:
    """What a summary begins with."""
    sentences = missed(outcome), standing(outcome), avoidable(outcome), wide_gap(outcome.result)
    return list(filter(None, sentences))


def replanning(outcome: Outcome) -> list[str]:
    """Why the previous plan had to change, how much of it did, and what keeping the rest costs."""
    result, changes = outcome.result, outcome.changes
    sentences = changes.sentences() if changes else []
    if result and result.unfit:
        sentences = ["The previous plan no longer fits the data.", *result.unfit, *sentences]
    if result is None or result.churn is None or result.cost is None:
        return sentences
    if result.fence_gave_way:
        labels = outcome.problem.labels
        places = [f"{lot.item} in period {labels[lot.period - 1]}" for lot in result.fence_gave_way]
        sentences.append(f"The fence had to give way for {listed(places, _FENCED_LOTS_NAMED)}.")
    sentences.append(f"The churn is {result.churn:.2f}, where a change in period t counts 1/t.")
    if result.cheapest_cost is not None:
        sentences.append(_calm(result.cost, result.cheapest_cost))
        if result.churn_proved and result.churn:
            sentences.append("It is proved that no plan within the allowance has less churn.")
    return sentences


def _calm(cost: float, cheapest: float) -> str:
    if cost - cheapest <= _NO_GAP * cost:
        return "The calm costs nothing: the search found no cheaper plan."
    share = f" ({percent(cost / cheapest - 1)})" if cheapest else ""
    return (
        f"The calm costs {money(cost - cheapest)}{share}: the cheapest plan that was found costs "
        f"{money(cheapest)}."
    )


def comparison(outcome: Outcome) -> str:
    """The saving over lot-for-lot."""
    saving, baseline = outcome.saving, outcome.lot_for_lot_cost
    if baseline is None and outcome.checker.owners:
        return "Lot-for-lot is not feasible here, or is slow to price, so no saving is stated."
    if baseline is None:
        return "Lot-for-lot is not feasible here, so there is no saving to state."
    other = f"lot-for-lot, which costs {money(baseline)}"
    if saving is None:
        return f"It cannot be compared with {other}."
    if saving < 0:
        return f"It costs {money(-saving)} more than {other}."
    return f"It saves {money(saving)} ({percent(saving / (baseline or 1))}) over {other}."
