import csv
import math
import shutil
import sys
import textwrap
from pathlib import Path
from typing import NamedTuple

import hypothesis
import pytest

from lsframework import BomLine, Item, Problem, Resource, Route, load
from lsframework.extend import registry
from lsframework.model import rulebook

TESTS = Path(__file__).resolve().parent
SHARED = TESTS.parents[1] / "shared"
CHROMIUM_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]

hypothesis.settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(hypothesis.HealthCheck),
)
hypothesis.settings.load_profile("seeded")


class Case(NamedTuple):
    """An instance with its known answer. The cost is `inf` where there is no plan."""

    name: str
    problem: Problem
    status: str
    cost: float
    v1_bound: float | None
    setups: int

    def is_answered_by(self, result):
        cost = math.inf if result.cost is None else result.cost
        return result.status == self.status and cost == pytest.approx(self.cost, rel=1e-6)


def read_cases(folder, *prefixes):
    with open(folder / "expected.csv", encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["file"].startswith(prefixes)]
    assert rows, f"no case in {folder} begins with any of {prefixes}"
    return [
        Case(
            row["file"],
            load(folder / row["file"]),
            row["status"],
            float(row["cost"] or "inf"),
            float(row["v1_bound"]) if row["v1_bound"] else None,
            int(row["setups"]),
        )
        for row in rows
    ]


@pytest.fixture(scope="session", autouse=True)
def same_with_or_without_compiled_kernels():
    """A first solve would otherwise go ahead without some of the parts that a test looks at."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("lsframework.api.first_run._may_go_ahead", lambda config: False)
        yield


@pytest.fixture(scope="session")
def shared():
    if not SHARED.is_dir():
        pytest.skip("the shared cases are not here")
    return SHARED


@pytest.fixture(scope="session")
def shared_cases(shared):
    """Reads the shared cases whose paths begin with any of the given prefixes."""
    return lambda *prefixes: read_cases(shared / "cases", *prefixes)


@pytest.fixture(scope="session")
def edge_cases():
    return read_cases(TESTS / "cases", "edge/")


@pytest.fixture(scope="session")
def workshop():
    """Small, but no bound of the thesis closes it at the root. Lot-for-lot is feasible."""
    return Problem(
        name="workshop",
        periods=5,
        items=[
            Item("frame", lead_time=1, setup_cost=70, holding_cost=1, initial_stock=25),
            Item("bike", setup_cost=90, holding_cost=3, demand=[12, 9, 17, 6, 14]),
        ],
        bom=[BomLine("bike", "frame")],
        resources=[Resource("bench", 30, overtime_cost=9, overtime_limit=12)],
        routing=[
            Route("bike", "bench", setup_time=6, unit_time=1),
            Route("frame", "bench", setup_time=8, unit_time=1),
        ],
    )


@pytest.fixture(scope="session")
def workshop_optimum(workshop):
    from lsframework.testing import optimum

    return pytest.approx(optimum(workshop), rel=1e-6)


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    chromium = shutil.which("chromium") or pytest.skip("chromium is not on PATH")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=chromium, args=CHROMIUM_FLAGS)


@pytest.fixture
def install_plugin(tmp_path, monkeypatch):
    """Puts a one-module package and its entry point on the path, laid out as pip would."""
    site, modules = tmp_path / "site", []
    site.mkdir()

    def install(package, source):
        module = package.replace("-", "_")
        modules.append(module)
        (site / f"{module}.py").write_text(textwrap.dedent(source))
        info = site / f"{module}-1.0.dist-info"
        info.mkdir()
        (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {package}\nVersion: 1.0\n")
        (info / "entry_points.txt").write_text(f"[lsframework]\n{module} = {module}\n")
        monkeypatch.syspath_prepend(site)
        registry.installed.cache_clear()
        rulebook.installed.cache_clear()

    yield install
    registry.installed.cache_clear()
    rulebook.installed.cache_clear()
    for module in modules:
        sys.modules.pop(module, None)
