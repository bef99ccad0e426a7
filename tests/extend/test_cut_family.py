"""An outsider's cut family is only its separation routine."""

import pytest

import lsframework as ls
from lsframework import Item, Problem

PROBLEM = Problem(periods=3, items=[Item("A", setup_cost=90, holding_cost=50, demand=[10, 10, 10])])


class FirstSetup(ls.CutFamily):
    """An item is set up by its first requirement."""

    def separate(self, context, values):
        setups = context.lp.formulation.setup_column
        for item, needs in enumerate(context.data.net_requirement):
            if needs.any():
                yield ls.Cuts([(0, setups[item, : (needs > 0).argmax() + 1], 1)], at_least=1)


def root_bound(bound):
    return ls.solve(PROBLEM, bound=bound, heuristic="none", node_limit=1).root_bound


def test_its_cuts_raise_the_bound_and_the_loop_ends_although_it_repeats_them():
    assert root_bound("lp") == pytest.approx(90 * (1 / 3 + 1 / 2 + 1))
    assert root_bound(FirstSetup()) == pytest.approx(90 * (1 + 1 / 2 + 1))


@pytest.mark.parametrize(
    ("cuts", "words"),
    [(ls.Cuts([(1, 0, 1)], 1), "not among"), (ls.Cuts([(0, 0, float("nan"))], 1), "not finite")],
)
def test_a_malformed_cut_is_put_down_to_its_family(cuts, words):
    class Malformed(ls.CutFamily):
        def separate(self, context, values):
            yield cuts

    with pytest.raises(ls.PluginError, match=f"Malformed.*{words}"):
        root_bound(Malformed())
