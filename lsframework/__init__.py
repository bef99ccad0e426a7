"""Multi-level capacitated lot sizing with lead times.

    problem = lsframework.load("plant.xlsx")
    result = lsframework.solve(problem, time_limit=10)

The names here are public, as are the modules `arrays`, `kernels`, `lp`, `single_item`, `testing`
and `tolerances`.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lsframework.api.promising import promise as promise
    from lsframework.api.solver import Solver as Solver
    from lsframework.api.solver import solve as solve
    from lsframework.basics.budget import Budget as Budget
    from lsframework.basics.errors import InputError as InputError
    from lsframework.basics.errors import PluginError as PluginError
    from lsframework.diagnosis import Diagnosis as Diagnosis
    from lsframework.diagnosis import diagnose as diagnose
    from lsframework.engine.checking import check as check
    from lsframework.engine.context import Context as Context
    from lsframework.engine.result import Progress as Progress
    from lsframework.engine.result import Result as Result
    from lsframework.engine.strategies import Bound as Bound
    from lsframework.engine.strategies import Branching as Branching
    from lsframework.engine.strategies import Heuristic as Heuristic
    from lsframework.engine.strategies import NodeSelection as NodeSelection
    from lsframework.engine.strategies import Observer as Observer
    from lsframework.engine.strategies import Schedule as Schedule
    from lsframework.engine.strategies import Scheduling as Scheduling
    from lsframework.engine.strategies import Step as Step
    from lsframework.engine.strategies import Strategy as Strategy
    from lsframework.extend.cuts import CutFamily as CutFamily
    from lsframework.extend.cuts import Cuts as Cuts
    from lsframework.files import from_frames as from_frames
    from lsframework.files import load as load
    from lsframework.files import load_plan as load_plan
    from lsframework.files import save as save
    from lsframework.generator import generate as generate
    from lsframework.hooks.specs import hookimpl as hookimpl
    from lsframework.model.books import Books as Books
    from lsframework.model.checker import Check as Check
    from lsframework.model.data import Data as Data
    from lsframework.model.draft import Draft as Draft
    from lsframework.model.effects import STANDARD_EFFECTS as STANDARD_EFFECTS
    from lsframework.model.effects import Effect as Effect
    from lsframework.model.node import CLOSED as CLOSED
    from lsframework.model.node import FREE as FREE
    from lsframework.model.node import OPEN as OPEN
    from lsframework.model.node import Node as Node
    from lsframework.model.node import Relaxation as Relaxation
    from lsframework.model.plan import Decision as Decision
    from lsframework.model.plan import Lot as Lot
    from lsframework.model.plan import Plan as Plan
    from lsframework.model.problem import BomLine as BomLine
    from lsframework.model.problem import Family as Family
    from lsframework.model.problem import Item as Item
    from lsframework.model.problem import Pin as Pin
    from lsframework.model.problem import Problem as Problem
    from lsframework.model.problem import Resource as Resource
    from lsframework.model.problem import Route as Route
    from lsframework.model.rule import ANY_RULE as ANY_RULE
    from lsframework.model.rule import Rule as Rule
    from lsframework.model.schema import Field as Field
    from lsframework.model.tally import Tally as Tally
    from lsframework.replan.promising.record import Promise as Promise
    from lsframework.replan.rolling import Rollout as Rollout
    from lsframework.replan.rolling import roll as roll
    from lsframework.replan.scenarios import Scenario as Scenario
    from lsframework.replan.scenarios import Scenarios as Scenarios
    from lsframework.replan.scenarios import scenarios as scenarios
    from lsframework.report import save_plan as save_plan
    from lsframework.study.comparison import Comparison as Comparison
    from lsframework.study.comparison import compare as compare

# Names load on first use, so that the command line starts at once.
_EXPORTS = {
    "basics.budget": "Budget",
    "engine.checking": "check",
    "model.books": "Books",
    "model.checker": "Check",
    "model.draft": "Draft",
    "model.effects": "STANDARD_EFFECTS Effect",
    "model.rule": "ANY_RULE Rule",
    "model.schema": "Field",
    "model.tally": "Tally",
    "engine.context": "Context",
    "model.data": "Data",
    "diagnosis": "Diagnosis diagnose",
    "basics.errors": "InputError PluginError",
    "files": "from_frames load load_plan save",
    "generator": "generate",
    "extend.cuts": "CutFamily Cuts",
    "hooks.specs": "hookimpl",
    "model.node": "CLOSED FREE OPEN Node Relaxation",
    "model.plan": "Decision Lot Plan",
    "model.problem": "BomLine Family Item Pin Problem Resource Route",
    "report": "save_plan",
    "engine.result": "Progress Result",
    "replan.rolling": "Rollout roll",
    "replan.scenarios": "Scenario Scenarios scenarios",
    "api.solver": "Solver solve",
    "api.promising": "promise",
    "replan.promising.record": "Promise",
    "engine.strategies": (
        "Bound Branching Heuristic NodeSelection Observer Schedule Scheduling Step Strategy"
    ),
    "study.comparison": "Comparison compare",
}
_HOMES = {name: module for module, names in _EXPORTS.items() for name in names.split()}

if not TYPE_CHECKING:
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> Any:
        if name == "__version__":
            return importlib.import_module("importlib.metadata").version(__name__)
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        value = globals()[name] = getattr(
            importlib.import_module(f".{_HOMES[name]}", __name__), name
        )
        return value

    def __dir__() -> list[str]:
        return __all__
