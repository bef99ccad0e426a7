"""The contracts of strategies and rules, tried on generated problems. Needs the extra `testing`.

    def test_my_bound():
        check_bound(MyBound())

Each check is seeded. A failure carries, as a note, the smallest problem that Hypothesis could
shrink it to. `problems`, `nodes` and `optimum` are there for tests of your own.
"""

from lsframework.testing.contracts import (
    check_bound,
    check_branching,
    check_heuristic,
    check_node_selection,
    check_rule,
    check_solve,
)
from lsframework.testing.generators import nodes, problems
from lsframework.testing.truth import optimum

__all__ = [
    "check_bound",
    "check_branching",
    "check_heuristic",
    "check_node_selection",
    "check_rule",
    "check_solve",
    "nodes",
    "optimum",
    "problems",
]
