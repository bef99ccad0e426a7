"""Eight numbers handled as one, for numba kernels.

The loops here are too short for the compiler to vectorise by itself. LLVM maps these vectors to
whatever the processor has. Arithmetic is always in double precision, whatever the array holds.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, overload, register_model

WIDTH = 8
_DOUBLES = ir.VectorType(ir.DoubleType(), WIDTH)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


_LANES = _LanesType()


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes_type: Any) -> None:
        super().__init__(manager, lanes_type, _DOUBLES)


def _address(context: Any, builder: Any, array_type: Any, array: Any, index: Any) -> Any:
    first = builder.gep(context.make_array(array_type)(context, builder, array).data, [index])
    vector = ir.VectorType(context.get_value_type(array_type.dtype), WIDTH)
    return builder.bitcast(first, vector.as_pointer())


@intrinsic
def load(_typing: Any, array: Any, index: Any) -> Any:
    """`array[index : index + WIDTH]`"""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        value = builder.load(_address(context, builder, array, *arguments), align=4)
        return value if array.dtype == types.float64 else builder.fpext(value, _DOUBLES)

    return _LANES(array, types.int64), generate


@intrinsic
def store(_typing: Any, array: Any, index: Any, value: Any) -> Any:
    """Set `array[index : index + WIDTH]`, and return the values as the array has rounded them."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        address, stored = _address(context, builder, array, *arguments[:2]), arguments[2]
        if array.dtype == types.float32:
            stored = builder.fptrunc(stored, ir.VectorType(ir.FloatType(), WIDTH))
        builder.store(stored, address, align=4)
        return builder.fpext(stored, _DOUBLES) if array.dtype == types.float32 else stored

    return _LANES(array, types.int64, _LANES), generate


@intrinsic
def spread(_typing: Any, number: Any) -> Any:
    """The number in every lane."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        one = builder.insert_element(_DOUBLES(None), arguments[0], ir.IntType(32)(0))
        return builder.shuffle_vector(one, one, ir.VectorType(ir.IntType(32), WIDTH)(None))

    return _LANES(types.float64), generate


def _selection(comparison: str) -> Any:
    @intrinsic
    def select(_typing: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
        def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
            return builder.select(builder.fcmp_ordered(comparison, *arguments[:2]), *arguments[2:])

        return _LANES(*[_LANES] * 4), generate

    return select


if_less = _selection("<")
"""`then if left < right else otherwise`, lane by lane."""
if_equal = _selection("==")


def _binary(emit: Callable[..., Any]) -> Any:
    @intrinsic
    def apply(_typing: Any, left: Any, right: Any) -> Any:
        def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
            return emit(builder, *arguments)

        return _LANES(_LANES, _LANES), generate

    return apply


lesser = _binary(lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
greater = _binary(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))


def _define(python_operator: Any, emit: Callable[..., Any]) -> None:
    apply = _binary(emit)

    @overload(python_operator, jit_options={"forceinline": True})
    def implement(left, right):  # type: ignore[no-untyped-def]  # numba matches the signatures
        return (lambda left, right: apply(left, right)) if left == right == _LANES else None


_define(operator.add, ir.IRBuilder.fadd)
_define(operator.sub, ir.IRBuilder.fsub)
_define(operator.mul, ir.IRBuilder.fmul)
