"""Every built-in preset and combination of strategies, handed out in turn."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Mapping
from typing import Any

from lsframework.basics.errors import InputError
from lsframework.engine.config import unknown_rules
from lsframework.extend.config import resolve
from lsframework.extend.registry import installed
from lsframework.model.problem import Problem
from lsframework.testing.chooser import Chooser

Options = Mapping[str, Mapping[str, Any]]
_KINDS = ("bound", "heuristic", "branching", "search", "schedule")
_COMBINATIONS_A_PROBLEM = 3


class Combinations:
    """`without` names strategies to leave out. So are those that need a missing extra.

    `options` are for strategies in combinations, by their names.
    """

    def __init__(
        self, choose: Chooser, without: frozenset[str] = frozenset(), options: Options | None = None
    ) -> None:
        self._options = options or {}
        built_in = [
            key for key, entry in installed().entries.items() if entry.package == "lsframework"
        ]
        self.left_out: set[str] = set()
        self._parts = {
            key: parts
            for key in sorted(built_in)
            if key[0] in (*_KINDS, "preset") and (parts := self._ready(*key, without)) is not None
        }
        names = {kind: [name for own, name in self._parts if own == kind] for kind in _KINDS}
        names["heuristic"].append("none")
        product = itertools.product(*([(kind, name) for name in names[kind]] for kind in _KINDS))
        self._combinations = choose.shuffled(list(product))
        self._presets = choose.shuffled([(key,) for key in self._parts if key[0] == "preset"])
        self._turns: Counter[Any] = Counter()

    @property
    def coverage(self) -> str:
        combinations, presets = (
            f"{sum(one in self._turns for one in kind):,} of {len(kind):,}"
            for kind in (self._combinations, self._presets)
        )
        return f"{combinations} combinations and {presets} presets"

    def next_for(self, problem: Problem) -> list[dict[str, Any]]:
        """The default, and the preset and combinations that suit and have had the fewest turns."""
        unfit = {
            key
            for key, parts in self._parts.items()
            if parts
            and all(unknown_rules(problem, part) or part.decline(problem) for part in parts)
        }

        def waiting(choices: list[Any]) -> list[Any]:
            return sorted(filter(unfit.isdisjoint, choices), key=self._turns.__getitem__)

        default = [one for one in self._presets if one == (("preset", "default"),)]
        others = [one for one in self._presets if one not in default]
        chosen = [*default, *waiting(others)[:1]]
        chosen += waiting(self._combinations)[:_COMBINATIONS_A_PROBLEM]
        self._turns.update(chosen)
        return [{kind: self._choice(kind, name) for kind, name in one} for one in chosen]

    def _choice(self, kind: str, name: str) -> Any:
        has_options = kind != "preset" and name in self._options
        return {"name": name, **self._options[name]} if has_options else name

    def _ready(self, kind: str, name: str, without: frozenset[str]) -> list[Any] | None:
        """The strategies of which one must accept a problem, or None to leave this out."""
        try:
            config = resolve(None, {"preset": "plain", kind: self._choice(kind, name)})
            parts = itertools.chain(*config.strategies.values())
            if name not in without and without.isdisjoint(part.name for part in parts):
                config.prepare()
                return list(config.strategies["bound" if kind == "preset" else kind])
        except InputError:
            if name in self._options:
                raise
        self.left_out.add(name)
        return None
