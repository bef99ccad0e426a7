"""Cases whose size of numbers, or exactly full capacity, once drew a false proof."""

import csv
from pathlib import Path

import pytest

from lsframework import load, solve

CASES = Path(__file__).resolve().parents[1] / "cases" / "trust"
with open(CASES / "expected.csv", encoding="utf-8") as file:
    OPTIMA = {row["file"]: float(row["cost"]) for row in csv.DictReader(file)}
LARGE = "large-quantities.json"
STRATEGIES = {
    "default": {},
    "plain": {"preset": "plain"},
    "v1": {"bound": "v1"},
    "native": {"bound": "native"},
}


@pytest.mark.slow
@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("name", [name for name in OPTIMA if name != LARGE])
def test_the_optimum_is_proved(name, strategy):
    result = solve(load(CASES / name), gap=1e-7, **STRATEGIES[strategy])
    assert (result.status, result.cost) == ("optimal", pytest.approx(OPTIMA[name], rel=1e-6))


@pytest.mark.slow
def test_large_quantities_do_not_mislead_the_back_end():
    """Its false proofs were 3% and 6% too dear, so a wide gap shows them and keeps this quick."""
    result = solve(load(CASES / LARGE), preset="highs", gap=0.02)
    assert result.status == "optimal"
    assert result.bound <= OPTIMA[LARGE] <= result.cost * (1 + 1e-9)
