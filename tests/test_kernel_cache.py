import importlib
import sys

import pytest

SOURCES = {
    "far_constants.py": "STEP = 1\n",
    "far_package/__init__.py": "",
    "far_package/inner.py": """
from lsframework.kernels import helper
import far_constants

@helper
def shifted(x):
    return x + far_constants.STEP
""",
    "far_records.py": """
from typing import NamedTuple

class Pair(NamedTuple):
    first: int
    second: int
""",
    "far_kernel.py": """
from lsframework.kernels import kernel
import far_package.inner
from far_records import Pair

@kernel
def run(pair: Pair) -> int:
    return far_package.inner.shifted(pair.first)
""",
}


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Import the kernel afresh. Returns its answer, and whether it came from the cache."""
    for name, text in SOURCES.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path / "cache"))

    def forget():
        for name in [name for name in sys.modules if name.startswith("far_")]:
            del sys.modules[name]

    def answer():
        forget()
        module = importlib.import_module("far_kernel")
        # numba's dispatch would take this Pair for that of the earlier import.
        [compiled] = module.run.overloads.values()
        value = compiled.entry_point(module.Pair(first=10, second=20))
        return value, bool(module.run.stats.cache_hits)

    yield answer
    forget()


@pytest.mark.parametrize(
    ("file", "old", "new", "expected"),
    [
        ("far_constants.py", "1", "5", 15),
        ("far_package/inner.py", "x +", "x -", 9),
        ("far_records.py", "first: int\n    second", "second: int\n    first", 11),
    ],
)
def test_a_change_anywhere_compiles_again(load, tmp_path, file, old, new, expected):
    assert [load(), load()] == [(11, False), (11, True)]
    (tmp_path / file).write_text(SOURCES[file].replace(old, new))
    assert load() == (expected, False)


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
def test_a_damaged_cache_compiles_again(load, tmp_path, pattern):
    load()
    [file] = tmp_path.rglob(pattern)
    whole = file.read_bytes()
    for damaged in (b"", whole[:100], whole[:200] + bytes(50) + whole[250:]):
        file.write_bytes(damaged)
        assert load() == (11, False)
    assert load() == (11, True)
