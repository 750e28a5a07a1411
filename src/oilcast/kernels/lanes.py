"""Eight doubles as one value, for the loops that the compiler does not vectorise well.

LLVM lowers the type to the registers that the processor has. Arrays read this way have a last
axis padded to a multiple of WIDTH; nothing here checks bounds.
"""

import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

from oilcast.common.arrays import Array

WIDTH = 8
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_INT32 = ir.IntType(32)


def padded(size: int) -> int:
    return -(-size // WIDTH) * WIDTH


def aligned_zeros(*shape: int) -> Array:
    """Zeros that start on a cache line, since a load across two lines costs double."""
    size = int(np.prod(shape))
    buffer = np.zeros(size + WIDTH)
    start = -buffer.ctypes.data // 8 % WIDTH
    return buffer[start : start + size].reshape(shape)


class _Lanes(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


_LANES = _Lanes()


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    array_type, index_type = signature.args[:2]
    array = context.make_array(array_type)(context, builder, args[0])
    several = isinstance(index_type, types.BaseTuple)
    index = cgutils.unpack_tuple(builder, args[1]) if several else [args[1]]
    item = cgutils.get_item_pointer(context, builder, array_type, array, index)
    return builder.bitcast(item, _VECTOR.as_pointer())


def _widen(builder: Any, value: Any) -> Any:
    if value.type == _VECTOR:
        return value
    first = builder.insert_element(ir.Constant(_VECTOR, ir.Undefined), value, _INT32(0))
    return builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(_INT32, WIDTH), None))


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """The eight values from array[index] on."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args), align=8, typ=_VECTOR)

    return _LANES(array, index), generate


@intrinsic
def store(_: Any, array: Any, index: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[2], _address(context, builder, signature, args), align=8)

    return types.void(array, index, _LANES), generate


@intrinsic
def splat(_: Any, value: Any) -> Any:
    """One value in every lane."""
    return _LANES(types.float64), lambda c, builder, s, args: _widen(builder, args[0])


@intrinsic
def total(_: Any, value: Any) -> Any:
    """The sum over lanes, in a fixed order."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        sums = args[0]
        for shift in (4, 2, 1):
            order = ir.Constant(ir.VectorType(_INT32, WIDTH), [i ^ shift for i in range(WIDTH)])
            sums = builder.fadd(sums, builder.shuffle_vector(sums, sums, order))
        return builder.extract_element(sums, _INT32(0))

    return types.float64(_LANES), generate


def _define(operators: tuple[Any, ...], instruction: str) -> None:
    @intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            operands = [_widen(builder, value) for value in args]
            return getattr(builder, instruction)(*operands, flags=["contract"])

        return _LANES(*(k if k == _LANES else types.float64 for k in (left, right))), generate

    def implement(left: Any, right: Any) -> Any:
        def both(left: Any, right: Any) -> Any:
            return apply(left, right)

        return both if _LANES in (left, right) else None

    for symbol in operators:
        overload(symbol)(implement)


_define((operator.add, operator.iadd), "fadd")
_define((operator.sub, operator.isub), "fsub")
_define((operator.mul, operator.imul), "fmul")
_define((operator.truediv, operator.itruediv), "fdiv")
