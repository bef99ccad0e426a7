"""A line on the terminal that follows the search."""

from __future__ import annotations

import contextlib
import sys
from collections.abc import Iterator
from time import perf_counter
from typing import TYPE_CHECKING

import structlog

from lsframework.basics.wording import at_most, money
from lsframework.engine.strategies import Observer

if TYPE_CHECKING:
    from lsframework.engine.context import Context
    from lsframework.engine.result import Progress
    from lsframework.extend.config import Config


class LiveProgress(Observer):
    """Keeps the latest figures. The display reads them from a thread of its own."""

    name = "progress"

    def __init__(self, counted: str = "") -> None:
        self._counted, self._solves = counted, 0
        self.announce("Preparing")

    def announce(self, activity: str) -> None:
        self._activity, self._began = activity, perf_counter()
        self._latest: Progress | None = None

    def watching(self, config: Config) -> Config:
        """`config` with this observer added."""
        return config.having(observer=(*config.strategies["observer"], self))

    def start(self, context: Context) -> None:
        self._solves += 1
        self.announce(f"{self._counted} {self._solves}" if self._counted else "Solving")

    def update(self, progress: Progress) -> None:
        self._latest = progress

    def __rich__(self) -> str:
        parts, now = [self._activity, f"{perf_counter() - self._began:.0f} s"], self._latest
        if now is not None:
            parts.append("no plan yet" if now.cost is None else f"cost {money(now.cost)}")
            parts += [] if now.bound is None else [f"bound {money(now.bound)}"]
            parts += [] if now.gap is None else [f"gap {at_most(now.gap)}"]
            parts.append(f"nodes {now.nodes:,}")
        return "  ".join(parts)


@contextlib.contextmanager
def live(config: Config, counted: str = "") -> Iterator[tuple[Config, LiveProgress]]:
    """Show progress during the block if standard error is a terminal, and yield the config."""
    progress = LiveProgress(counted)
    # Log lines would tear the display, and they show progress anyway.
    if not sys.stderr.isatty() or structlog.is_configured():
        yield config, progress
        return
    from rich.console import Console
    from rich.live import Live
    from rich.spinner import Spinner

    console = Console(stderr=True, markup=False, highlight=False)
    spinner = Spinner("line", progress)
    with Live(spinner, console=console, refresh_per_second=5, transient=True):
        yield progress.watching(config), progress
