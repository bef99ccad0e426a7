"""One check for each kind of strategy, one for a whole solve, and one for a rule.

A strategy is given as `solve` takes it: an object, a class, a name, or a table with options.
One object serves all the problems, as it may serve many solves.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from hypothesis import assume
from hypothesis import strategies as st

from lsframework.basics.budget import Budget
from lsframework.engine.context import keeper_of
from lsframework.engine.splitting import children
from lsframework.engine.strategies import Strategy
from lsframework.extend.config import resolve
from lsframework.model import rulebook
from lsframework.model.declaration import is_within
from lsframework.model.node import Node
from lsframework.model.problem import Problem
from lsframework.testing import generators
from lsframework.testing.drawn_rules import RuleChoice, as_rule, knowing
from lsframework.testing.explorer import explore
from lsframework.testing.requirements import (
    require_optimum,
    require_plan,
    require_relaxation,
    require_valid,
)
from lsframework.testing.rule_trial import RuleTrial
from lsframework.testing.trial import Situation, Trial, situations

Problems = st.SearchStrategy[Problem]
_SMALL = generators.problems()
# A poor branching rule may enumerate every setup.
_TINY = generators.problems(max_items=3, max_periods=4)


def check_bound(
    bound: Any,
    *,
    examples: int = 100,
    seed: int = 0,
    problems: Problems | None = None,
    seconds: float = 0.02,
) -> None:
    """No `value`, `if_closed`, `if_open` or reported bound is above the optimum that it is for.

    Children get their parent's state. With a best plan, only cheaper plans must be covered.
    Every cut must hold for every plan. `seconds` is the budget of each call.
    """

    def attempt(trial: Trial) -> bool:
        context, strategy, spoke = trial.context, trial.strategy, False
        context.bounds = [strategy]
        for node in trial.walk():
            with keeper_of(context).ledger.calling(strategy):
                answer = strategy.evaluate(context, node, Budget(context.clock, seconds))
            require_valid(trial, "reported", node.bound, node)
            if answer is not None:
                require_relaxation(trial, answer, node)
                if answer.state is not None:
                    node.states[strategy.name] = answer.state
                if answer.setups is not None:
                    node.relaxation = answer
            spoke |= answer is not None or node.bound > 0
        return spoke

    _try_strategy("bound", bound, attempt, problems, examples, seed)


def check_heuristic(
    heuristic: Any,
    *,
    examples: int = 100,
    seed: int = 0,
    problems: Problems | None = None,
    seconds: float = 0.02,
) -> None:
    """Every proposed plan passes the checker. `seconds` is the budget of each call."""

    def attempt(trial: Trial) -> bool:
        context, before = trial.context, trial.context.best_cost
        context.heuristics = [trial.strategy]
        proposed = False
        for node in trial.walk():
            budget = Budget(context.clock, seconds)
            for plan in trial.strategy.propose(context, node, budget):
                require_plan(trial, plan)
                context.offer(plan)
                proposed = True
        if context.best is not None and trial.truth.exceeds(
            trial.optimum(context.root), context.best_cost
        ):
            trial.fail(f"found a plan under the optimum, {trial.optimum(context.root):.10g}")
        return proposed or context.best_cost < before

    _try_strategy("heuristic", heuristic, attempt, problems, examples, seed)


def check_branching(
    branching: Any, *, examples: int = 50, seed: int = 0, problems: Problems | None = None
) -> None:
    """The rule makes a valid split, with or without a relaxation, and leads to the optimum."""

    def attempt(trial: Trial) -> bool:
        rule = trial.strategy
        for node in trial.walk():
            rule.learn(trial.context, node)
            if node.free.any():
                choice = rule.choose(trial.context, node)
                try:
                    children(trial.context, node, choice)
                except (TypeError, ValueError, IndexError):
                    trial.fail(f"chose {choice!r}, which is not a free setup or whole column")
        return require_optimum(trial.problem, bound="lp", heuristic="none", branching=rule)

    _try_strategy(
        "branching", branching, attempt, _TINY if problems is None else problems, examples, seed
    )


def check_node_selection(
    search: Any, *, examples: int = 50, seed: int = 0, problems: Problems | None = None
) -> None:
    """Each node that is pushed is popped exactly once, and the search ends at the optimum."""

    def attempt(trial: Trial) -> bool:
        selection = trial.strategy
        waiting: list[Node] = []

        def pop() -> None:
            node = selection.pop(trial.context)
            if node not in waiting:
                trial.fail("popped something that is not a waiting node")
            waiting.remove(node)

        for node in trial.walk():
            if node.depth:
                waiting.append(node)
                selection.push(trial.context, node)
            if len(waiting) > 2:
                pop()
        while waiting:
            pop()
        return require_optimum(trial.problem, bound="lp", heuristic="none", search=selection)

    _try_strategy(
        "search", search, attempt, _TINY if problems is None else problems, examples, seed
    )


def check_solve(
    *, examples: int = 50, seed: int = 0, problems: Problems | None = None, **settings: Any
) -> None:
    """`solve`, with these keywords, proves the true optimum or that there is no plan."""
    resolve(None, settings)

    def attempt(problem: Problem) -> bool:
        return require_optimum(problem, **settings)

    if not explore(attempt, st.tuples(_SMALL if problems is None else problems), examples, seed):
        raise AssertionError("every problem was declined")


def check_rule(
    rule: RuleChoice, *, examples: int = 100, seed: int = 0, problems: Problems | None = None
) -> None:
    """The rule's rows and its check allow the same plans, at the same cost.

    Its `derive` cuts off no plan, `restricts` and `keeps_cap` are true if it says so, and a plan
    can go on after `advance`. The rule is a class, an object or a name, and need not be installed.
    Without `problems`, its fields and tables are drawn by their kinds, on their own and beside the
    core's rules.
    """
    tried = as_rule(rule)
    has_plan: list[bool] = []
    if problems is None:
        others = [other for other in rulebook.CORE.rules.values() if other.name != tried.name]
        alone, mixed = (generators.problems_under([tried], mix, 3, 4) for mix in ([], others))
        problems = alone | mixed

    def attempt(problem: Problem, plan_seed: int) -> bool:
        assume(tried.name in problem.extensions)
        trial = RuleTrial(tried, problem, plan_seed)
        trial.run()
        has_plan.append(bool(trial.accepted))
        return trial.rule_mattered

    cases = st.tuples(problems.map(lambda one: knowing(one, [tried])), st.integers(0, 999))
    mattered = explore(attempt, cases, examples, seed)
    if not (mattered and any(has_plan)):
        cause = "made no difference" if any(has_plan) else "was on no problem with a plan"
        raise AssertionError(f"the rule {tried.name!r} {cause}: give `problems` that put it to use")


def _try_strategy(
    kind: str,
    choice: Any,
    attempt: Callable[[Trial], bool],
    problems: Problems | None,
    examples: int,
    seed: int,
) -> None:
    (strategy,) = resolve(None, {"preset": "plain", kind: choice}).strategies[kind]
    strategy.prepare()
    if problems is None:
        problems = _problems_for(strategy)

    def on(problem: Problem, situation: Situation) -> bool:
        return attempt(Trial(strategy, problem, situation))

    if not explore(on, st.tuples(problems, situations), examples, seed):
        raise AssertionError(f"the {kind} {strategy.name!r} gave no answer on any problem")


def _problems_for(strategy: Strategy) -> Problems:
    """Those of the base model, and those under the installed rules that a strategy names."""
    known = rulebook.schema().rules
    core = rulebook.CORE.rules.values()
    named = [
        name
        for name, rule in known.items()
        if name in strategy.extensions or (rule in core and is_within(rule, strategy.extensions))
    ]
    return _SMALL | generators.problems(rules=named) if named else _SMALL
