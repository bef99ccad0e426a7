"""Shows a study's progress on standard error: a bar on a terminal, and otherwise a line a run."""

from __future__ import annotations

import contextlib
import sys
from collections.abc import Iterator, Mapping
from typing import Any

from rich import progress
from rich.console import Console

from lsframework.basics.terminal import say


class Display:
    def __init__(self, shown: bool) -> None:
        self._shown = shown
        self._bar: progress.Progress | None = None
        self._done = self._total = 0

    def note(self, text: str) -> None:
        if self._shown:
            say(text, error=True)

    @contextlib.contextmanager
    def counting(self, done: int, total: int) -> Iterator[None]:
        self._done, self._total = done, total
        if not (self._shown and sys.stderr.isatty()):
            yield
            return
        self._bar = progress.Progress(
            progress.BarColumn(),
            progress.MofNCompleteColumn(),
            "runs,",
            progress.TimeElapsedColumn(),
            "spent, about",
            progress.TimeRemainingColumn(),
            "left",
            console=Console(stderr=True),
            refresh_per_second=2,
            speed_estimate_period=3600,
        )
        self._bar.add_task("", total=total, completed=done)
        with self._bar:
            yield

    def finished(self, record: Mapping[str, Any]) -> None:
        self._done += 1
        if self._bar:
            self._bar.advance(self._bar.task_ids[0])
        if "error" in record or not self._bar:
            gap = "" if record.get("gap") is None else f", gap {record['gap']:.2%}"
            self.note(
                f"[{self._done}/{self._total}] {record['instance']}, {record['strategy_name']}, "
                f"seed {record['seed']}: {record['status']} in {record['seconds']:.2f} s"
                + (f": {record['error']}" if "error" in record else gap)
            )
