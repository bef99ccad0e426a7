"""Starts a `worker`, follows it and stops it. A job outlives the server that started it."""

from __future__ import annotations

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import attrs
import filelock

from lsframework.api.work.folder import Version
from lsframework.basics.children import child_environment
from lsframework.basics.text import write_text

_PATIENCE_SECONDS = 20.0
"""A worker that has not stopped by then is killed. Its best plan so far is already saved."""
_POLL_SECONDS = 0.05


class Job:
    def __init__(self, place: Path, process: subprocess.Popen[bytes] | None = None) -> None:
        self.place, self._process = place, process
        self.request = self.read("request.json")
        self._stopped_at: float | None = None

    @classmethod
    def start(cls, root: Path, kind: str, slot: str, version: Version, **options: Any) -> Job:
        (root / "jobs").mkdir(exist_ok=True)
        place = Path(tempfile.mkdtemp(prefix=f"{kind}-", dir=root / "jobs"))
        request = {
            "kind": kind,
            "slot": slot,
            "version": attrs.asdict(version),
            "options": options,
            "server": os.getpid(),
            "began": time.time(),
        }
        write_text(place / "request.json", json.dumps(request))
        with (place / "log.txt").open("wb") as log:
            process = subprocess.Popen(
                [sys.executable, "-P", "-m", "lsframework.api.work.worker", str(place)],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                env=child_environment(),
                # Ctrl-C in the server's terminal is for the server, which then stops the job.
                start_new_session=True,
            )
        return cls(place, process)

    @classmethod
    def left_in(cls, root: Path) -> list[Job]:
        return [cls(path.parent) for path in sorted(root.glob("jobs/*/request.json"))]

    @property
    def stopping(self) -> bool:
        return self._stopped_at is not None

    def read(self, name: str) -> dict[str, Any]:
        """One of the job's JSON files, or nothing if it is not there yet."""
        try:
            return json.loads((self.place / name).read_text(encoding="utf-8"))
        except (OSError, ValueError):
            return {}

    def stop(self) -> None:
        self._stopped_at = self._stopped_at or time.monotonic()
        (self.place / "stop").touch()

    def wait(self) -> dict[str, Any]:
        """The worker's reply, or an error in its place if it crashed."""
        if self._process is None:
            with filelock.FileLock(self.place / "running"):
                pass
        while self._process and self._process.poll() is None:
            if self._stopped_at and time.monotonic() > self._stopped_at + _PATIENCE_SECONDS:
                self._process.kill()
            time.sleep(_POLL_SECONDS)
        if (self.place / "reply.json").exists():
            return self.read("reply.json")
        if self.stopping:
            return {"stopped": True}
        log = (self.place / "log.txt").read_text(encoding="utf-8", errors="replace")
        cause = f" ({log.splitlines()[-1][:200]})" if "Traceback" in log else ""
        return {"error": f"the solver ended unexpectedly{cause}, but your work is safe"}

    def remove(self) -> None:
        shutil.rmtree(self.place, ignore_errors=True)
