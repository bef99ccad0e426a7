import numpy as np
import pytest

from lsframework import BomLine, Context, Item, Node, Problem, Relaxation
from lsframework_branching.simple import ItemOrder, MostFractional
from lsframework_selection.orders import BestBound, DepthFirst, Hybrid


def test_item_order_counts_each_descendant_once():
    # A has four paths to three descendants, and E has four descendants.
    lines = ["AB", "AC", "BD", "CD", "EF", "FG", "GH", "HI"]
    items = [Item(name, setup_cost=1, demand=1) for name in "ABCDEFGHI"]
    context = Context(Problem(periods=2, items=items, bom=[BomLine(*line) for line in lines]))
    rule, node, order = ItemOrder(), context.root, []
    rule.start(context)
    for _ in range(4):
        item, period = rule.choose(context, node)
        order.append(f"{context.data.item_ids[item]}{period}")
        node = node.child(item, period, opened=True)
    assert order == ["E0", "E1", "A0", "A1"]


def test_most_fractional_picks_among_the_free_setups(workshop):
    context = Context(workshop)
    node = context.root.child(0, 0, opened=True)
    setups = np.array([[0.5, 0.1, 0.9, 1, 0], [0, 0.3, 0.65, 0, 0]])
    node.relaxation = Relaxation(0, setups=setups)
    assert MostFractional().choose(context, node) == (1, 2)


@pytest.mark.parametrize(
    ("selection", "nodes_so_far", "order"),
    [
        (DepthFirst(), 99, [2, 1, 3]),
        (BestBound(), 1, [1, 2, 3]),
        (Hybrid(), 12, [2, 1, 3]),
        (Hybrid(), 13, [1, 2, 3]),
    ],
)
def test_the_order_of_nodes(workshop, selection, nodes_so_far, order):
    context = Context(workshop)  # 9 setups, so that hybrid switches at node 12.6
    context.nodes = nodes_so_far
    selection.start(context)
    for bound in (3, 1, 2):
        selection.push(context, Node(context.root.fixings, bound=bound))
    assert [selection.pop(context).bound for _ in order] == order
