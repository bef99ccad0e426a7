"""Programs that call the solver beside work of their own. Each prints "ok", or dies trying."""

import gc
import math
import os
import sys
import threading
import time

import lsframework as ls
from lsframework.basics.budget import Clock
from lsframework.lp import MipRequest, load_backend

OPTIMUM = 626.0
PROBLEM = ls.Problem(
    periods=6,
    items=[
        ls.Item("a", setup_cost=90, holding_cost=3, demand=[12, 9, 17, 6, 14, 11]),
        ls.Item("b", setup_cost=70, holding_cost=1, demand=[3, 8, 2, 9, 4, 7]),
    ],
    bom=[ls.BomLine("a", "b")],
    resources=[ls.Resource("bench", 62)],
    routing=[ls.Route(item, "bench", setup_time=6, unit_time=1) for item in "ab"],
)


def ours(bound="native", backend="highs", **settings):
    result = ls.solve(PROBLEM, bound=bound, heuristic="none", backend=backend, gap=1e-7, **settings)
    assert result.status == "optimal" and math.isclose(result.cost, OPTIMUM), result


def theirs(threads):
    """A python-mip model, solved. It refers to itself, so only the collector can free it."""
    import mip

    model = mip.Model(solver_name=mip.HIGHS)
    model.verbose, model.threads = 0, threads
    x, y = (model.add_var(obj=cost, var_type=mip.INTEGER) for cost in (3, 5))
    model += 2 * x + 4 * y >= 9
    assert model.optimize() == mip.OptimizationStatus.OPTIMAL and model.objective_value == 13
    return model


def garbage():
    """The collector runs inside a search's callback, and finds HiGHS objects of both owners."""
    from lsframework.linear.adapter import highs

    backend, model = load_backend("highs"), ls.Context(PROBLEM).lp.formulation.model
    callback_field, collected = highs.callback_field, []

    def collecting(*arguments):
        collected.append(gc.collect())
        return callback_field(*arguments)

    highs.callback_field = collecting
    gc.collect()
    gc.freeze()
    gc.disable()
    for _ in range(3):
        cycle = [backend.Session(model, Clock(math.inf)), theirs(1)]
        cycle.append(cycle)
        del cycle
        solution = backend.solve_mip(model, MipRequest(threads=2), Clock(math.inf))
        assert math.isclose(model.objective(solution.values), OPTIMUM)
    assert any(collected)
    gc.enable()
    highs.callback_field = callback_field


def theirs_first():
    kept = theirs(2)
    ours("lp")
    ours()
    kept.optimize()
    assert kept.objective_value == 13


def ours_first():
    load_backend("highs")
    ours("lp")
    theirs(2)
    ours("highs", threads=3)
    theirs(2)


def printing():
    """Every line of the host's arrives, and nothing of CBC's."""
    solver = threading.Thread(target=lambda: (ours("lp", "cbc"), ours("native", "cbc")))
    solver.start()
    lines = 0
    while solver.is_alive():
        os.write(1, b"line\n")
        lines += 1
        time.sleep(0.001)
    print(lines)


def at_once():
    done = []

    def work(bound, backend):
        for _ in range(3):
            ours(bound, backend)
        done.append(bound)

    load_backend("highs"), load_backend("cbc")
    jobs = [(bound, backend) for bound in ("lp", "native") for backend in ("highs", "cbc")] * 2
    threads = [threading.Thread(target=work, args=job) for job in jobs]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert len(done) == len(jobs)


def many_solves():
    """Counts the process's threads, since those of a solver's pool are not Python's."""
    if sys.platform != "linux":
        return
    ours("highs", threads=2)
    ours("cbc")
    before = len(os.listdir("/proc/self/task"))
    for _ in range(8):
        ours("highs", threads=2)
        ours("cbc")
    assert len(os.listdir("/proc/self/task")) <= before + 1


if __name__ == "__main__":
    for name in sys.argv[1:]:
        globals()[name]()
    print("ok")
