"""A study's folder: one file for each finished run, and a lock."""

from __future__ import annotations

import contextlib
import json
import os
import re
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import filelock

from lsframework.basics.errors import InputError, brief
from lsframework.basics.text import unlimited, write_text
from lsframework.files.tables.sources.sheet import some
from lsframework.study.design import Run, Study
from lsframework.study.job import Outcome

FORMAT = "lsframework-run/1"
REPORTS = ("runs.csv", "summary.csv", "tables.md", "tables.tex", "report.html")
_RUN_NAME = re.compile(r".*_\d+_[0-9a-f]{16}\.json")
_UNFINISHED = re.compile(r"\.[0-9a-f]{12}\.part\.(json|checkpoint)")
_LONGEST_SLUG = 80
Record = dict[str, Any]
"""A stored run. Once loaded it lacks its lots, which no report needs."""


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.own_folders = (folder.resolve() / "runs", folder.resolve() / "generated")
        self._runs, self._generated = self.own_folders

    @contextlib.contextmanager
    def opened(self, study: Study) -> Iterator[None]:
        """Hold the folder. The system lets go of the lock if this process is killed."""
        outputs = {(self.folder / name).resolve() for name in REPORTS}
        for path in study.inputs:
            if path.resolve() in outputs:
                raise InputError(f"{path}: the study would overwrite this input")
        lock = filelock.FileLock(self.folder / ".lock", timeout=0)
        try:
            drawn = dict(self._unwritten(study))
            self._require_free([*(self.folder / name for name in REPORTS), *drawn])
            self._runs.mkdir(parents=True, exist_ok=True)
            lock.acquire()
        except filelock.Timeout:
            raise InputError(f"{self.folder}: another study is writing to this folder") from None
        except OSError as error:
            raise InputError(f"{self.folder}: cannot be written: {error.strerror}") from None
        try:
            for file in self._runs.iterdir():
                if _UNFINISHED.fullmatch(file.name):
                    file.unlink()
            for path, text in drawn.items():
                self._generated.mkdir(exist_ok=True)
                write_text(path, text)
            yield
        finally:
            lock.release()

    def _is_a_studys(self) -> bool:
        """Whether `runs` holds a run, or else was emptied beside the list of those it held."""
        if not self._runs.is_dir():
            return False
        listing = self.folder / "runs.csv"
        return any(map(_RUN_NAME.fullmatch, os.listdir(self._runs))) or (
            listing.is_file() and b",root_bound," in listing.read_bytes().partition(b"\n")[0]
        )

    def _require_free(self, outputs: list[Path]) -> None:
        """Outputs replace files only in a study's own folder, and never through a link."""
        ours = self._is_a_studys()
        taken = [path for path in outputs if path.is_symlink() or (path.exists() and not ours)]
        taken += [path for path in self.own_folders if path.is_file()]
        if (lock := self.folder / ".lock").is_file() and lock.stat().st_size and not ours:
            taken.append(lock)
        if taken:
            raise InputError(
                f"{self.folder}: files that no study wrote are in the way: "
                f"{some([path.name for path in taken], 30)}; move them, or choose another folder"
            )

    def _unwritten(self, study: Study) -> Iterator[tuple[Path, str]]:
        """The file and text of each generated instance that is not there already."""
        for name, text in ((one.name, one.text) for one in study.instances if one.generated):
            # Long names are cut, and may then differ only in what was cut.
            mark = f"-{zlib.crc32(name.encode()):08x}" if len(name) > _LONGEST_SLUG else ""
            path = unlimited(self._generated / f"{_slug(name)}{mark}.json")
            if not path.is_file() or path.read_bytes() != text.encode():
                yield path, text

    def path(self, run: Run, key: str | None = None) -> Path:
        names = (_slug(run.instance.name), _slug(run.strategy), str(run.seed), key or run.key)
        return unlimited(self._runs / ("_".join(names) + ".json"))

    def checkpoint(self, run: Run) -> Path:
        return self.path(run).with_suffix(".checkpoint")

    def load(self, run: Run) -> Record | None:
        """The stored run, or None if it is missing or damaged."""
        return self._load(run, run.key) or self._load(run, run.earlier_key)

    def _load(self, run: Run, key: str) -> Record | None:
        path = self.path(run, key)
        try:
            record = json.loads(path.read_bytes())
            stated, whole = record["format"], record["key"] == key and "status" in record
        except (FileNotFoundError, ValueError, KeyError, TypeError):
            return None
        except OSError as error:
            raise InputError(f"{path}: cannot be read: {error.strerror}") from None
        if stated != FORMAT:
            raise InputError(f"{path}: this version reads {FORMAT!r}, not {brief(stated)}")
        record.pop("lots", None)
        return record if whole else None

    def save(self, run: Run, outcome: Outcome) -> Record:
        record = {
            "format": FORMAT,
            "key": run.key,
            "instance": run.instance.name,
            "instance_hash": run.instance.hash,
            "strategy_name": run.strategy,
            "seed": run.seed,
            "strategy": run.description,
            "packages": run.job.versions,
            "rules": run.job.rules,
        }
        record |= {key: value for key, value in outcome.items() if key not in record}
        write_text(self.path(run), json.dumps(record, default=float) + "\n")
        self.checkpoint(run).unlink(missing_ok=True)
        record.pop("lots", None)
        return record

    def forget(self, run: Run) -> None:
        for key in (run.key, run.earlier_key):
            self.path(run, key).unlink(missing_ok=True)
        self.checkpoint(run).unlink(missing_ok=True)


def _slug(name: str) -> str:
    return re.sub(r"[^A-Za-z0-9=.+-]+", "-", name).strip(".-")[:_LONGEST_SLUG]
