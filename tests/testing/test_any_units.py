"""No answer depends on the unit of an item, of a resource's time, or of money."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lsframework import solve, testing
from lsframework.testing.chooser import Chooser
from lsframework.testing.reference import KNOWN_RULES
from lsframework.testing.units import Units


@pytest.mark.slow
@pytest.mark.parametrize("rules", [[], sorted(KNOWN_RULES)], ids=["base", "rules"])
@settings(max_examples=20)
@given(data=st.data())
def test_the_optimum_is_the_same_in_any_units(rules, data):
    problem = data.draw(testing.problems(rules=rules))
    units = Units.drawn(Chooser.drawing(data.draw), problem)
    rescaled, best = units.applied_to(problem), testing.optimum(problem)
    same = pytest.approx(best, rel=1e-6, abs=1e-7)
    assert testing.optimum(rescaled) / units.money == same
    result = solve(rescaled, gap=0)
    assert result.status == ("optimal" if best < math.inf else "infeasible")
    if result.plan is not None:
        assert result.cost / units.money == same
        assert result.bound / units.money == same
