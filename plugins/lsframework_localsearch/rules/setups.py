"""Books a lot with all that hangs on it: its setup, its family's, and the setups carried over.

Any choice of carried setups is valid, since an item that is not ready to be carried on is given a
setup for that purpose. Only outside its window is that impossible, and counted as `STRANDED`.
"""

import math

from lsframework.kernels import helper
from lsframework_localsearch.rules.state import GIVEN_BACK, STRANDED_SETUP, Plant, Walk
from lsframework_localsearch.rules.tables import put
from lsframework_localsearch.shared.books import NONE
from lsframework_localsearch.shared.overload import add_load, penalty


@helper
def _is_ready(plant: Plant, walk: Walk, row: int, period: int, carried_in: bool) -> bool:
    """Whether the row can be carried out of the period with no setup for that purpose."""
    made = walk.cells[row, period] > 0 or plant.firm[row, period]
    return walk.cells[walk.busy + plant.carrier[row], period] == made if carried_in else made


@helper
def review_setup(plant: Plant, walk: Walk, row: int, period: int) -> None:
    """Charge or refund a row's setup, as its lot and the carried setups now require."""
    cells, resource = walk.cells, plant.carrier[row]
    due = 1.0 if cells[row, period] > 0 else 0.0
    if resource != NONE:
        carried_in = cells[walk.carried + resource, period] == row
        if carried_in:
            due = GIVEN_BACK if plant.firm[row, period] else 0.0
        if cells[walk.carried + resource, period + 1] == row and not _is_ready(
            plant, walk, row, period, carried_in
        ):
            due = 1.0 if plant.first[row] <= period < plant.stop[row] else STRANDED_SETUP
    paid = cells[walk.setups + row, period]
    if due == paid:
        return
    put(walk.log, cells, walk.setups + row, period, due)
    walk.totals.stranded += int(due == STRANDED_SETUP) - int(paid == STRANDED_SETUP)
    change = due * (due != STRANDED_SETUP) - paid * (paid != STRANDED_SETUP)
    walk.totals.cost += change * plant.setup_cost[row, period]
    for route in range(plant.route_start[row], plant.route_start[row + 1]):
        time = change * plant.setup_time[route, period]
        if time:
            add_load(walk.shop, walk.log, walk.totals, plant.route_resource[route], period, time)


@helper
def touch(walk: Walk, resource: int, period: int) -> None:
    """Ask for the setup that is carried into a period to be chosen afresh."""
    width, count = walk.cells.shape[1], walk.totals.touched
    if 0 < period < width - 1 and count < len(walk.touched):
        walk.touched[count], walk.totals.touched = resource * width + period, count + 1


@helper
def book_lot(plant: Plant, walk: Walk, row: int, period: int, lot: float) -> None:
    """Change a lot, with its costs, loads and setups. Stock is left to the caller."""
    cells, log = walk.cells, walk.log
    change, setups = lot - cells[row, period], int(lot > 0) - int(cells[row, period] > 0)
    put(log, cells, row, period, lot)
    walk.totals.cost += plant.folded_cost[row, period] * change
    for route in range(plant.route_start[row], plant.route_start[row + 1]):
        time = change * plant.unit_time[route, period]
        add_load(walk.shop, log, walk.totals, plant.route_resource[route], period, time)
    if not setups:
        return
    family, resource, carried_on = plant.family[row], plant.carrier[row], NONE
    if family != NONE:
        put(log, cells, family, period, cells[family, period] + setups)
    if resource != NONE:
        put(log, cells, walk.busy + resource, period, cells[walk.busy + resource, period] + setups)
        carried_on = int(cells[walk.carried + resource, period + 1])
        touch(walk, resource, period + 1)
        touch(walk, resource, period)
    for affected in (row, family, carried_on):
        if affected != NONE:
            review_setup(plant, walk, affected, period)


@helper
def carry(plant: Plant, walk: Walk, resource: int, period: int, row: int) -> None:
    """Make `row`, which may be `NONE`, the one that is carried into a period."""
    before = int(walk.cells[walk.carried + resource, period])
    if before != row:
        put(walk.log, walk.cells, walk.carried + resource, period, float(row))
        for step in range(4):
            affected = before if step < 2 else row
            if affected != NONE and period >= step % 2:
                review_setup(plant, walk, affected, period - step % 2)


@helper
def _worth(plant: Plant, walk: Walk, row: int, period: int) -> float:
    """What a row's setup is charged, with its time on top of all but a carried setup's."""
    shop, resource = walk.shop, plant.carrier[row]
    worth = plant.setup_cost[row, period]
    free = shop.capacity[resource, period] - shop.load[resource, period]
    for route in range(plant.route_start[row], plant.route_start[row + 1]):
        if plant.route_resource[route] == resource:
            time = plant.setup_time[route, period]
            worth += penalty(shop, resource, period, time - max(free, 0.0))
    return worth


@helper
def best_to_carry(plant: Plant, walk: Walk, resource: int, period: int) -> int:
    """The row that saves most by being carried into a period, if all else stays. Or `NONE`."""
    cells, shop, line = walk.cells, walk.shop, walk.carried + resource
    best, most = NONE, 0.0
    for user in range(shop.user_start[resource], shop.user_start[resource + 1]):
        row = shop.user_item[user]
        made = cells[row, period] > 0 or plant.firm[row, period]
        carried_on = cells[line, period + 1] == row
        if plant.carrier[row] != resource or not (made or carried_on):
            continue
        if carried_on and not _is_ready(plant, walk, row, period, True):
            continue
        saving = _worth(plant, walk, row, period)
        if not _is_ready(plant, walk, row, period - 1, cells[line, period - 1] == row):
            allowed = plant.first[row] <= period - 1 < plant.stop[row]
            saving -= _worth(plant, walk, row, period - 1) if allowed else math.inf
        if saving > most or (saving == most > 0 and cells[line, period] == row):
            best, most = row, saving
    walk.totals.work += shop.user_start[resource + 1] - shop.user_start[resource]
    return best
