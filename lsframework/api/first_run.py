"""The first solve after an install, which goes ahead while another process compiles the kernels.

Run as a program, this is that other process.
"""

from __future__ import annotations

import contextlib
import os
import pickle
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable

import attrs

from lsframework.basics import compiling
from lsframework.basics.budget import Clock
from lsframework.basics.children import child_environment
from lsframework.basics.terminal import say
from lsframework.basics.wording import money
from lsframework.engine.config import Config, prepare
from lsframework.engine.result import Result
from lsframework.engine.strategies import KINDS, Strategy
from lsframework.extend.config import resolve
from lsframework.model.plan import Plan
from lsframework.model.problem import Problem

_POLL_SECONDS = 0.05
_HEAD_START_SECONDS = 8.0
"""A problem that is not solved in this time needs the kernels, which then get the processor."""
SolveWith = Callable[[Config, Clock, Plan | None], Result]


def prepare_or_solve(
    problem: Problem, config: Config, clock: Clock, start: Plan | None, solve_with: SolveWith
) -> Result:
    """Solve as `config` says, unless the parts that need no compiling prove the answer first."""
    with clock.paused():
        waiting = _not_compiled(problem, config) if _may_go_ahead(config) else []
        compiler = _compile_elsewhere(problem, waiting) if waiting else None
        if compiler is not None:
            compiling.announce("Meanwhile, solving with the parts that are ready.")
            ready = {
                kind: tuple(one for one in chosen if one not in waiting)
                for kind, chosen in config.strategies.items()
            }
            seconds = min(clock.limit, _HEAD_START_SECONDS)
            early = solve_with(config.having(**ready), clock.beside(seconds), start)
            if early.reason != "proved" and not clock.stopped:
                found = "No plan yet" if early.cost is None else f"A plan costs {money(early.cost)}"
                names = ", ".join(strategy.name for strategy in waiting)
                say(f"{found}. Waiting for these to compile: {names}.", error=True)
                while compiler.poll() is None and not clock.stopped:
                    time.sleep(_POLL_SECONDS)
            if early.reason == "proved":
                return early
            if clock.stopped:
                return attrs.evolve(early, reason="interrupted")
            start = early.plan or start
        config.prepare(problem)
    return solve_with(config, clock, start)


def _may_go_ahead(config: Config) -> bool:
    """Not where someone has chosen the parts, or wants a run that can be repeated."""
    usual = resolve().description
    unchanged = all(config.description.get(kind) == usual.get(kind) for kind in KINDS)
    return unchanged and config.settings.node_limit is None


def _not_compiled(problem: Problem, config: Config) -> list[Strategy]:
    waiting = []
    for strategy in (*config.strategies["heuristic"], *config.strategies["bound"]):
        try:
            with compiling.only_from_cache():
                prepare(strategy, problem)
        except compiling.NotCompiled:
            waiting.append(strategy)
    return waiting


def _compile_elsewhere(problem: Problem, waiting: list[Strategy]) -> subprocess.Popen[bytes] | None:
    """The process outlives this one if need be, so that the next solve finds its work done."""
    import cloudpickle

    # A rule that cannot be pickled, or a full disk, leaves the compiling to this process.
    with contextlib.suppress(Exception), tempfile.TemporaryFile() as work:
        cloudpickle.dump((problem, waiting), work)
        work.seek(0)
        compiler = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=work,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env=child_environment(),
            start_new_session=True,
        )
        threading.Thread(target=compiler.wait, daemon=True).start()
        return compiler
    return None


if __name__ == "__main__":
    # On one core, the solve that a user is waiting for comes first.
    with contextlib.suppress(AttributeError, OSError):
        os.nice(5)
    sent_problem, sent_strategies = pickle.load(sys.stdin.buffer)
    for sent in sent_strategies:
        prepare(sent, sent_problem)
