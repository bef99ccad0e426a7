from lsframework.testing import check_heuristic
from lsframework_rounding import Rounding


def test_every_plan_keeps_the_rules():
    check_heuristic(Rounding(), examples=30)
