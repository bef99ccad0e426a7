import enum
import json
import math
from collections.abc import Callable
from pathlib import Path
from typing import Literal

import attrs
import pytest

from lsframework import Bound, InputError
from lsframework.extend import options


class Pace(enum.StrEnum):
    SLOW = "slow"
    FAST = "fast"


@attrs.frozen
class Tuning:
    steps: int = 3


class Rich(Bound):
    def __init__(
        self,
        sizes: tuple[int, ...] = (1,),
        span: tuple[float, float] = (0, math.inf),
        weights: dict[str, float] | None = None,
        names: list[str] | Literal["all"] = "all",
        pace: Pace = Pace.SLOW,
        tuning: Tuning | None = None,
        folder: Path | None = None,
        score: Callable[[int], int] | None = None,
        bare=2,
    ):
        vars(self).update({name: value for name, value in locals().items() if name != "self"})

    def evaluate(self, context, node, budget):
        return None


def test_values_arrive_as_their_types_and_are_described_plainly():
    given = {"sizes": [2, 3], "weights": {"a": 1}, "names": ["x"], "pace": "fast", "bare": 0.5}
    built = options.build(Rich, given | {"tuning": {"steps": 9}, "folder": "here"})
    assert (built.sizes, built.tuning, built.folder) == ((2, 3), Tuning(9), Path("here"))
    assert built.pace is Pace.FAST
    described = json.loads(json.dumps(options.describe(built, {}), allow_nan=False))
    del described["name"]
    assert vars(options.build(Rich, described)) == vars(built)


def test_objects_from_python_pass_as_they_are():
    built = options.build(Rich, {"score": abs, "tuning": (tuning := Tuning())})
    assert built.score is abs and built.tuning is tuning


@pytest.mark.parametrize(
    ("name", "value", "wanted"),
    [
        ("sizes", [1, 2.5], "a list whose values are each a whole number"),
        ("sizes", [True], "a list whose"),
        ("span", [1], r"a list of 2 values \(a number, a number\)"),
        ("span", [1, math.nan], "a list of 2"),
        ("weights", {"a": "1"}, "a table whose values are each a number"),
        ("names", "abc", "a list whose values are each text or 'all'"),
        ("names", [1], "a list whose"),
        ("pace", "quick", "'slow' or 'fast'"),
        ("tuning", {"step": 1}, r"a table with steps \(a whole number\)"),
        ("folder", 3, "a path"),
        ("bare", "2", "a number"),
    ],
)
def test_a_wrong_type_is_named(name, value, wanted):
    with pytest.raises(InputError, match=f"{name} must be {wanted}.*, not "):
        options.build(Rich, {name: value})
