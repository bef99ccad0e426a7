"""What a rule says about itself. The schema and the derived data need no more of it."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, ClassVar, Literal, get_args

import attrs

from lsframework.basics.errors import InputError, PluginError
from lsframework.model.effects import Effect
from lsframework.model.records import as_text, as_whole

Kind = Literal["series", "number", "share", "count", "flag", "id", "text", "period"]
_TIDY = {"id": as_text, "text": as_text, "count": as_whole, "period": as_whole}


@functools.cache
def own_fields(record_type: Any) -> frozenset[str]:
    """The fields that a kind of record has as attributes. All others are in its `extra`."""
    return frozenset(attrs.fields_dict(record_type))


@attrs.frozen
class Field:
    """A column of a table.

    A `series` is a number for each period, a `share` a number that may be typed as 5%, a `count` a
    whole number, a `flag` true or false, and an `id` names a row of the table `refers_to`. A `text`
    is any that is not empty. A `period` counts from 1, and may be given by its label. Numbers are
    finite and not negative.
    """

    table: str
    name: str
    kind: Kind = attrs.field(validator=attrs.validators.in_(get_args(Kind)))
    help: str
    default: Any = attrs.field(default=None, kw_only=True)
    """What leaving it out means. None stands for no number at all, as in "no limit"."""
    refers_to: str | None = attrs.field(default=None, kw_only=True)
    required: bool = attrs.field(default=False, kw_only=True)
    key: bool = attrs.field(default=False, kw_only=True)
    """Its table's rows are known by their keys, in place of an `id`. An id, a text or a period."""
    keeps_setup: bool = attrs.field(default=False, kw_only=True)
    """The resource that it names keeps its setup by this field's rule, in place of `carry_over`.

    That rule reads `initial_setup` itself.
    """

    def read(self, record: Any) -> Any:
        """This field's value in a row of its table."""
        if self.name in own_fields(record.__class__):
            return getattr(record, self.name)
        value = record.extra.get(self.name, self.default)
        return _TIDY[self.kind](value) if self.kind in _TIDY else value

    def written(self, record: Any, value: Any) -> Any:
        """The row with this field set to `value`."""
        if self.name in own_fields(record.__class__):
            return attrs.evolve(record, **{self.name: value})
        return attrs.evolve(record, extra={**record.extra, self.name: value})


class Declaration:
    """The class attributes of a `Rule`."""

    kind: ClassVar[str] = "rule"
    name: ClassVar[str]
    """The name in files, and in a strategy's `extensions`. It defaults to the class's."""
    fields: ClassVar[Iterable[Field]] = ()
    tables: ClassVar[Mapping[str, str]] = {}
    """Each table that it brings, with the word for one row: `{"stores": "store"}`.

    A row is known by its `id`, unless some of the table's fields are marked as keys.
    """
    repeats: ClassVar[Iterable[str]] = ()
    """Those of its tables in which several rows may have the same keys."""
    decisions: ClassVar[Mapping[str, str]] = {}
    """What a plan decides besides lots, with the table whose rows each is for.

    `formulate` makes columns of the same name, and `check` finds it in `tally.decisions`.
    """
    actions: ClassVar[Mapping[str, str]] = {}
    """The decisions that people carry out, in words: `{"hired": "Hire {value} more hours"}`.

    The action list shows them. Where a plan states one, it is checked as it stands.
    """
    lists: ClassVar[Mapping[str, Iterable[str]]] = {}
    """The lists of a result that a plan file may state, each with the decisions that it stands for.

    `Tally.add_list` makes such a list, and `read_list` reads it. It is checked as it stands.
    """
    does: ClassVar[Iterable[Effect]] = (Effect.LIMITS, Effect.STOCK, Effect.CAPACITY, Effect.SETUPS)
    """All that it does to the model. A strategy runs if it knows each of these, or the name."""
    keeps_cap: ClassVar[bool | Literal["imposed"]] = False
    """True if the cap on production holds, with what `derive` and `adjust_books` add to it.

    Otherwise plans may pass the cap, and only what holds without it is said to be proved. With
    "imposed", the cap is a part of the rule's meaning, even where a plan past it is cheaper.
    """
    restricts: ClassVar[bool] = False
    """True if it allows no new plan, makes none cheaper, and leaves the cap on production alone.

    This stands for `does = [Effect.LIMITS]` with `keeps_cap = True`.
    """
    file_format: ClassVar[int] = 2
    """The first file format that holds it. It gives way to a clashing rule of an older format."""

    def __init_subclass__(cls) -> None:
        if "name" not in vars(cls):
            cls.name = cls.__name__


def effects_of(rule: Declaration) -> frozenset[Effect]:
    if rule.restricts:
        return frozenset({Effect.LIMITS})
    # An older plugin may have its own use for the attribute, and then it declares nothing.
    said = list(rule.does) if isinstance(rule.does, Iterable) else []
    declared = said and all(isinstance(effect, Effect) for effect in said)
    return frozenset(said if declared else Declaration.does)


def lists_of(rule: Declaration) -> Mapping[str, Iterable[str]]:
    """An older plugin may have its own use for the attribute, and then it declares none."""
    return rule.lists if isinstance(rule.lists, Mapping) else {}


def is_within(rule: Declaration, known: Iterable[str]) -> bool:
    """Whether `known`, which has names and effects, covers the rule."""
    covered = {Effect.LIMITS, *known}
    return "*" in covered or rule.name in covered or effects_of(rule) <= covered


def cap_holds(rule: Declaration) -> bool:
    return rule.restricts or rule.keeps_cap is True or rule.keeps_cap == "imposed"


@contextlib.contextmanager
def blaming(rule: Declaration) -> Iterator[None]:
    """Name the rule in any error that it raises."""
    try:
        yield
    except (InputError, PluginError):
        raise
    except Exception as error:
        raise PluginError(
            f"the rule {rule.name!r} ({type(rule).__module__}) failed: "
            f"{type(error).__name__}: {error}"
        ) from error
