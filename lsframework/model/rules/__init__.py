"""The rules of the core's own model, a file each. docs/rules.md defines them.

They use the same interface as a plugin's rule, except that their fields are typed arguments of the
records. In each file, what the solvers are told and what the checker does are written apart.
"""

from lsframework.model.rule import Rule
from lsframework.model.rules.carry_over import CarryOver
from lsframework.model.rules.families import Families
from lsframework.model.rules.lateness import Lateness
from lsframework.model.rules.lot_sizes import LotSizes
from lsframework.model.rules.pins import Pins
from lsframework.model.rules.safety_target import SafetyTarget
from lsframework.model.rules.scrap import Scrap
from lsframework.model.rules.ways import Ways

CORE_RULES: tuple[Rule, ...] = (
    Pins(),  # First, so that every other rule sees the pinned lots.
    LotSizes(),
    Scrap(),
    Lateness(),
    SafetyTarget(),
    Ways(),
    Families(),
    CarryOver(),
)
