"""A study's instances: from file patterns, from the generator, or handed over from Python."""

from __future__ import annotations

import glob
import hashlib
import os
import zlib
from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import attrs

from lsframework import files, generator
from lsframework.basics.errors import InputError, brief
from lsframework.files import json_format, naming
from lsframework.generator.recipe import Recipe
from lsframework.model.problem import Problem
from lsframework.study import provenance
from lsframework.study.fields import combinations, listed, table
from lsframework.study.job import pickled
from lsframework.study.variants import Axes, axes_of, variants


@attrs.frozen(kw_only=True, eq=False)
class Instance:
    """A problem as it was when the study was read, so that a later edit cannot reach a run."""

    name: str
    group: str
    limits: Mapping[str, Any]
    """The settings of its group."""
    hash: str
    packed: bytes = attrs.field(repr=False)
    """Its JSON, compressed."""
    rules: Mapping[str, str] = attrs.field(factory=dict)
    """Where each plugin rule that it uses comes from."""
    pickled: bytes | None = attrs.field(default=None, repr=False)
    """The problem itself, if it brings rules that are not installed and so not known by name."""
    path: Path | None = None
    generated: bool = False
    altered: bool = False
    """Whether `set` made it differ from its file."""

    @property
    def text(self) -> str:
        return zlib.decompress(self.packed).decode()


@attrs.frozen
class Source:
    """Reads the `instances` and `generate` of one table of a study."""

    base: Path
    skipped: tuple[Path, ...]
    """The folders that the study itself writes, which a wide pattern might match."""
    group: str | None = None
    limits: Mapping[str, Any] = attrs.field(factory=dict)
    fields: Axes = attrs.field(factory=dict)
    strict: bool = False

    def read(self, stated: Mapping[str, Any], inherited: Any = None) -> Iterator[Instance]:
        """`inherited` is the `set` of the whole study, which that of a group overrides."""
        with naming("set"):
            fields = axes_of(inherited or {}) | axes_of(stated.get("set", {}))
        source = attrs.evolve(self, fields=fields)
        with naming("instances"):
            yield from source._listed(listed(stated.get("instances", [])))
        with naming("generate"):
            for axes in listed(stated.get("generate", [])):
                choices = table(axes, attrs.fields_dict(Recipe))
                chosen = combinations({key: listed(value) for key, value in choices.items()})
                for recipe in [Recipe(**keywords) for keywords in chosen]:
                    problem = generator.draw(recipe)
                    yield from source._varied(problem, problem.name, recipe.family, generated=True)

    def _listed(self, entries: list[Any]) -> Iterator[Instance]:
        seen = set()
        for number, entry in enumerate(entries, 1):
            if isinstance(entry, Problem):
                yield from self._varied(entry, entry.name or f"problem-{number}", "problems")
                continue
            for path in self._matches(entry):
                if path not in seen:
                    seen.add(path)
                    problem = files.load(path, strict=self.strict)
                    with naming(path):
                        yield from self._varied(problem, path.stem, path.parent.name, path=path)

    def _matches(self, pattern: Any) -> list[Path]:
        if not isinstance(pattern, str | os.PathLike) or not str(pattern) or "\0" in str(pattern):
            raise InputError(f"must be file patterns, not {brief(pattern)}")
        text = os.path.expanduser(pattern)
        # A real name wins, because it may hold brackets.
        exact = os.path.exists(self.base / text)
        found = [text] if exact else glob.glob(text, root_dir=self.base, recursive=True)
        paths = [(self.base / name).parent.resolve() / Path(name).name for name in sorted(found)]
        paths = [path for path in paths if not any(map(path.is_relative_to, self.skipped))]
        if not paths:
            raise InputError(f"no file matches {text!r} in {self.base}")
        return paths

    def _varied(self, stated: Problem, name: str, group: str, **origin: Any) -> Iterator[Instance]:
        for label, problem in variants(stated, self.fields):
            # Deriving the data is the last check that a problem can fail.
            _ = problem.data
            content = json_format.dumps(json_format.problem_to_document(problem)).encode()
            yield Instance(
                name=name + label,
                group=(self.group or group) + label,
                limits=self.limits,
                hash=hashlib.sha256(content).hexdigest(),
                packed=zlib.compress(content, 1),
                rules=provenance.rule_origins(problem),
                pickled=pickled(problem) if problem.rules else None,
                altered=problem != stated,
                **origin,
            )


def named_apart(instances: list[Instance]) -> list[Instance]:
    """Where names clash, add the group, and if that is not enough use the path."""
    for longer in (lambda one: f"{one.group}/{one.name}", lambda one: str(one.path or one.name)):
        counts = Counter(instance.name for instance in instances)
        instances = [
            attrs.evolve(one, name=longer(one)) if counts[one.name] > 1 else one
            for one in instances
        ]
    for name, count in Counter(instance.name for instance in instances).items():
        if count > 1:
            raise InputError(f"the instance {name!r} is in the study {count} times")
    return instances
