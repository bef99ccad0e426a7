"""A search in a file: saved now and then, and taken up again by a later solve."""

from __future__ import annotations

import contextlib
import hashlib
import json
import math
import threading
from collections.abc import Iterator
from pathlib import Path
from time import perf_counter
from typing import Any

import attrs
import numpy as np

from lsframework.basics.errors import InputError
from lsframework.basics.text import read_bytes, write_text
from lsframework.engine.keeper import Keeper
from lsframework.engine.result import Result
from lsframework.engine.settings import Settings
from lsframework.engine.state import Tree
from lsframework.engine.watch import Watch
from lsframework.files import json_format
from lsframework.model import rulebook
from lsframework.model.node import CLOSED, FREE, OPEN, Node
from lsframework.model.plan import Plan
from lsframework.model.problem import Problem
from lsframework.model.verdict import Missed

FORMAT = "lsframework-checkpoint/1"
_PLAN = "cost", "bound", "missed", "found_by", "lots", "decisions"
_FIGURES = "seconds", "nodes", "trace", "root_cost", "root_bound"
_SECONDS_BETWEEN_SAVES = 2.0
_MOST_SAVING_SHARE = 0.02
"""A large search is saved less often, so that saving takes no more than this of the time."""


class Checkpoint:
    """Raises `InputError` if the file is there, but is not a whole checkpoint of this problem."""

    def __init__(self, path: Path, problem: Problem, settings: Settings) -> None:
        self._path, self._problem = path, _signature(problem)
        self._saved = self._read() if path.exists() else {}
        self._keeper: Keeper | None = None
        self._conditions: str | None = None
        self.notes: dict[str, None] = {}
        self.plan: Plan | None = None
        missed = self._saved.get("missed")
        self._missed = missed and Missed(**missed)
        if self._missed and not settings.allow_late:
            raise InputError(f"{path}: its plan misses demand, so it needs allow_late again")
        if self._saved.get("lots") is not None:
            self.plan = json_format.plan_from_document(self._saved)
        self.figures: dict[str, Any] | None = self._saved.get("figures")
        """What the solves so far have taken together."""
        # A place that cannot be written is refused now, and not after the solve.
        self._write(self._saved)

    def resume(self, keeper: Keeper) -> None:
        """Give a search what was saved of it. Of several in one solve, the first is the one."""
        if self._keeper is not None and self._keeper.problem is not keeper.problem:
            return
        self._keeper, saved = keeper, self._saved.get("search")
        self._conditions = _search_signature(keeper)
        if saved is None or saved["of"] != self._conditions:
            return
        if self.plan is not None and (plan := keeper.judge.read(self.plan)):
            keeper.accept_first([plan], self._saved["found_by"])
        tree = _tree_from(saved, keeper)
        if tree.set_aside >= keeper.cutoff:
            keeper.state.resume(tree)
        # Otherwise parts were set aside for a wider gap than this, and only the bound is kept.
        with keeper.ledger.timing("checkpoint"):
            keeper.report_bound(keeper.state.root, float(saved["bound"]))

    def no_worse(self, result: Result) -> Result:
        """Keep a bound that came from several searches, if the pins, caps and misses allow it."""
        bound = self._saved.get("bound")
        if bound is None or result.cost is None or self._saved.get("of") != self._conditions:
            return result
        misses = [attrs.astuple(missed or Missed()) for missed in (result.missed, self._missed)]
        if np.greater(*misses).any() or bound > result.cost:
            return result
        return attrs.evolve(result, bound=max(bound, result.bound or 0.0))

    def with_earlier_figures(self, document: dict[str, Any]) -> dict[str, Any]:
        """A result's document, as if the solves before had been its beginning."""
        if not (earlier := self.figures):
            return document

        def added(point: dict[str, Any]) -> dict[str, Any]:
            return point | {key: point[key] + earlier[key] for key in ("seconds", "nodes")}

        trace = earlier["trace"] + [added(point) for point in document["trace"]]
        at_root = {key: earlier[key] for key in ("root_cost", "root_bound")}
        return added(document) | at_root | {"trace": trace, "resumed_after": earlier["seconds"]}

    @contextlib.contextmanager
    def following(self, watch: Watch) -> Iterator[None]:
        """Save during the block, from a thread, because one step of a search may take it all."""
        over = threading.Event()

        def keep_saving() -> None:
            pause = _SECONDS_BETWEEN_SAVES
            while not over.wait(pause):
                began = perf_counter()
                self._save(watch)
                pause = max(_SECONDS_BETWEEN_SAVES, (perf_counter() - began) / _MOST_SAVING_SHARE)

        saver = threading.Thread(target=keep_saving, name="lsframework checkpoint", daemon=True)
        saver.start()
        try:
            yield
        finally:
            over.set()
            saver.join()
            self._save(watch)

    def _save(self, watch: Watch) -> None:
        keeper, content = self._keeper, dict(self._saved)
        # The tree comes first, so that the plan is no older than any that pruned it.
        if keeper is not None and keeper.state.nodes:
            content["search"] = None if keeper.ledger.discredited else _tree_to(keeper)
        if (best := watch.best) is not None:
            document = self.with_earlier_figures(self.no_worse(best).to_dict())
            content["figures"] = {key: document[key] for key in _FIGURES}
            if best.plan is not None:
                content |= {key: document[key] for key in _PLAN} | {"of": self._conditions}
        try:
            self._write(content)
        except InputError as error:
            self.notes[f"The checkpoint could not be saved: {error}"] = None

    def _write(self, content: dict[str, Any]) -> None:
        text = json.dumps({"format": FORMAT, "problem": self._problem, **content})
        write_text(self._path, f'{text[:-1]}, "checksum": "{_hash(text)}"}}\n')

    def _read(self) -> dict[str, Any]:
        content = read_bytes(self._path)
        try:
            document = json.loads(content)
            stated, checksum = document["format"], document.pop("checksum", None)
        except (ValueError, TypeError, KeyError, RecursionError):
            stated = checksum = None
        if stated != FORMAT:
            cause = f"this is not a whole file of the format {FORMAT}"
        elif checksum != _hash(json.dumps(document)):
            cause = "this checkpoint was changed after it was saved, so its bounds are not sure"
        elif document["problem"] != self._problem:
            cause = "this is the checkpoint of another problem"
        else:
            return document
        raise InputError(f"{self._path}: {cause}; delete it, or name another file")


def _hash(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def _signature(problem: Problem) -> str:
    """Changes with any value that the problem states, but not with the form of its file."""

    def plain(value: Any) -> Any:
        if isinstance(value, tuple):
            return plain(value[0]) if len(set(value)) == 1 else [plain(one) for one in value]
        return value if isinstance(value, str | None) else float(value)

    rows = [
        [name, [str(key) for key in table.key(row)], sorted(stated.items())]
        for name, table in sorted(rulebook.schema_of(problem).tables.items())
        for row in problem.rows(name)
        for stated in [{field: plain(value) for field, value in table.stated(row).items()}]
    ]
    return _hash(json.dumps([problem.labels, problem.window, sorted(problem.extensions), rows]))


def _search_signature(keeper: Keeper) -> str:
    """Bounds hold only for the same pins and caps, and fixings for the same order of items."""
    data = keeper.data
    caps = [f"{most:.9g}" for most in (*data.max_total, *data.max_output)]
    return _hash(json.dumps([_signature(keeper.problem), data.item_ids, caps]))


def _tree_to(keeper: Keeper) -> dict[str, Any]:
    """Setups are numbered by item and period. A node lists only those that the root leaves free."""
    bound, tree = keeper.state.bound, keeper.state.tree()
    names = _column_names(keeper) if any(node.limits for node in tree.open) else {}

    def plain(node: Node, among: Any) -> dict[str, Any]:
        limits = node.limits.items()
        return {
            "bound": _number(node.bound),
            "depth": node.depth,
            "open": np.flatnonzero(among & (node.fixings == OPEN)).tolist(),
            "closed": np.flatnonzero(among & (node.fixings == CLOSED)).tolist(),
            "limits": [[*names[column], *map(_number, ends)] for column, ends in limits],
        }

    free = tree.root.free
    possible = (node for node in tree.open if not node.contradicts(tree.root))
    return {
        "of": _search_signature(keeper),
        "bound": _number(bound),
        "set_aside": _number(tree.set_aside),
        "root": plain(tree.root, True),
        "nodes": [plain(node, free) for node in possible],
    }


def _tree_from(saved: dict[str, Any], keeper: Keeper) -> Tree:
    limited = any(node["limits"] for node in saved["nodes"])
    numbers = {name: column for column, name in _column_names(keeper).items()} if limited else {}

    def node(plain: dict[str, Any], above: Any) -> Node:
        fixings = np.array(above, dtype=np.int8)
        fixings.flat[plain["open"]], fixings.flat[plain["closed"]] = OPEN, CLOSED
        limits = {
            numbers[name, row, period]: (float(lower), float(upper))
            for name, row, period, lower, upper in plain["limits"]
        }
        return Node(fixings, bound=float(plain["bound"]), depth=plain["depth"], limits=limits)

    root = node(saved["root"], np.full(keeper.state.root.fixings.shape, FREE))
    nodes = tuple(node(plain, root.fixings) for plain in saved["nodes"])
    return Tree(root, nodes, float(saved["set_aside"]))


def _column_names(keeper: Keeper) -> dict[int, tuple[str, int, int]]:
    """Each column's kind, row and period, which outlast a change in how columns are numbered."""
    return {
        int(block.index[row, period]): (name, row, period)
        for name, block in keeper.lp.formulation.columns.items()
        for row, period in np.argwhere(block.index >= 0).tolist()
    }


def _number(value: float) -> float | str:
    return float(value) if math.isfinite(value) else str(value)
