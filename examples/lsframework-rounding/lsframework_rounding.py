from lsframework import Heuristic, hookimpl


class Rounding(Heuristic):
    """Rounds the bound's fractional setups, and lets the LP choose the quantities."""

    name = "rounding"

    def __init__(self, tries: int = 4):
        if tries < 1:
            raise ValueError("tries must be at least 1")
        self.tries = tries

    def propose(self, context, node, budget):
        if node.relaxation is None:
            return
        for step in range(self.tries):
            setups = node.relaxation.setups > step / self.tries
            quantities = context.lp.best_quantities(setups, budget.hard_limit)
            if quantities is not None:
                yield quantities


@hookimpl
def lsframework_strategies():
    return [Rounding]
