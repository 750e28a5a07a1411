"""A SIMD vector type for numba: eight doubles, called lanes, that are computed on as one value.

It serves the loops that the compiler does not vectorise well. LLVM maps the type to whatever
vector registers the processor has. Inside a kernel, `load` and `splat` make a vector, the
operators + - * / work lane by lane, and `store`, `total` and `lane_value` read the result.

An array that is read this way needs a last axis padded to a multiple of WIDTH. Nothing here checks
bounds.

A function marked `@intrinsic` runs at compile time. It is given numba's typing context and the
types of the arguments, and returns a signature and a function that emits the LLVM instructions.
Callers leave the typing context out.
"""

import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

from oilcast.common.arrays import Array

WIDTH = 8  # Eight doubles fill a 64-byte cache line, and an AVX-512 register.
_BYTES_PER_DOUBLE = 8
_LLVM_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_LLVM_INT32 = ir.IntType(32)
_LLVM_LANE_ORDER = ir.VectorType(_LLVM_INT32, WIDTH)


def padded(size: int) -> int:
    """Round a size up to a whole number of SIMD vectors, that is, to a multiple of WIDTH."""
    vectors = (size + WIDTH - 1) // WIDTH
    return vectors * WIDTH


def aligned_zeros(*shape: int) -> Array:
    """Return an array of zeros that starts on a cache line.

    A vector load that spans two cache lines costs twice as much as one that does not.
    """
    size = int(np.prod(shape))
    buffer = np.zeros(size + WIDTH)
    address_in_doubles = buffer.ctypes.data // _BYTES_PER_DOUBLE
    start = padded(address_in_doubles) - address_in_doubles
    return buffer[start : start + size].reshape(shape)


class _LanesType(types.Type):
    """The numba type of a SIMD vector of eight doubles."""

    def __init__(self) -> None:
        super().__init__(name="Lanes")


_LANES = _LanesType()


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    """Tells numba to represent the SIMD type as LLVM's vector of eight doubles."""

    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _LLVM_VECTOR)


def _emit_vector_pointer(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    """Emit LLVM code for the address of array[index], as a pointer to a SIMD vector.

    The array and the index are the first two of an intrinsic's `args`. The index is an integer,
    or a tuple with one for each axis.
    """
    array_type, index_type = signature.args[:2]
    array = context.make_array(array_type)(context, builder, args[0])
    if isinstance(index_type, types.BaseTuple):
        indices = cgutils.unpack_tuple(builder, args[1])
    else:
        indices = [args[1]]
    item_pointer = cgutils.get_item_pointer(context, builder, array_type, array, indices)
    return builder.bitcast(item_pointer, _LLVM_VECTOR.as_pointer())


def _emit_broadcast(builder: Any, value: Any) -> Any:
    """Emit LLVM code that copies a double into every lane. A vector is returned as it is."""
    if value.type == _LLVM_VECTOR:
        return value
    empty = ir.Constant(_LLVM_VECTOR, ir.Undefined)
    in_first_lane = builder.insert_element(empty, value, _LLVM_INT32(0))
    all_from_first_lane = ir.Constant(_LLVM_LANE_ORDER, [0] * WIDTH)
    return builder.shuffle_vector(in_first_lane, in_first_lane, all_from_first_lane)


@intrinsic
def load(typing_context: Any, array: Any, index: Any) -> Any:
    """In a kernel, `load(array, index)` gives the eight values from array[index] on as a vector."""

    def emit_load(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        pointer = _emit_vector_pointer(context, builder, signature, args)
        return builder.load(pointer, align=_BYTES_PER_DOUBLE, typ=_LLVM_VECTOR)

    return _LANES(array, index), emit_load


@intrinsic
def store(typing_context: Any, array: Any, index: Any, value: Any) -> Any:
    """In a kernel, `store(array, index, vector)` writes eight values from array[index] on."""

    def emit_store(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        _, _, vector = args
        pointer = _emit_vector_pointer(context, builder, signature, args)
        builder.store(vector, pointer, align=_BYTES_PER_DOUBLE)

    return types.void(array, index, _LANES), emit_store


@intrinsic
def splat(typing_context: Any, value: Any) -> Any:
    """In a kernel, `splat(number)` gives a SIMD vector with that number in every lane."""

    def emit_splat(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _emit_broadcast(builder, args[0])

    return _LANES(types.float64), emit_splat


@intrinsic
def lane_value(typing_context: Any, value: Any, lane: Any) -> Any:
    """In a kernel, `lane_value(vector, lane)` gives the number in one lane of a SIMD vector."""

    def emit_extraction(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector, index = args
        return builder.extract_element(vector, index)

    return types.float64(_LANES, types.intp), emit_extraction


@intrinsic
def total(typing_context: Any, value: Any) -> Any:
    """In a kernel, `total(vector)` gives the sum of a SIMD vector's eight lanes.

    The lanes are added pairwise in a fixed order, so the rounding is the same on every processor.
    """

    def emit_sum(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        sums = args[0]
        for distance in (4, 2, 1):
            partner_lanes = [lane ^ distance for lane in range(WIDTH)]
            order = ir.Constant(_LLVM_LANE_ORDER, partner_lanes)
            sums = builder.fadd(sums, builder.shuffle_vector(sums, sums, order))
        return builder.extract_element(sums, _LLVM_INT32(0))

    return types.float64(_LANES), emit_sum


def _register_arithmetic(operators: tuple[Any, ...], instruction: str) -> None:
    """Make Python operators apply an LLVM instruction, such as "fadd", lane by lane in kernels.

    One of the two operands may be a plain number, which is then used in every lane.
    """

    @intrinsic
    def apply_instruction(typing_context: Any, left: Any, right: Any) -> Any:
        def emit_instruction(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            operands = [_emit_broadcast(builder, value) for value in args]
            emit = getattr(builder, instruction)
            return emit(*operands, flags=["contract"])  # The flag allows fused multiply-adds.

        left_type = _LANES if left == _LANES else types.float64
        right_type = _LANES if right == _LANES else types.float64
        return _LANES(left_type, right_type), emit_instruction

    def select_implementation(left: Any, right: Any) -> Any:
        """Given the operands' types, return the SIMD operation, or None if neither is a vector."""
        if _LANES not in (left, right):
            return None

        def lane_by_lane(left: Any, right: Any) -> Any:
            return apply_instruction(left, right)

        return lane_by_lane

    for python_operator in operators:
        overload(python_operator)(select_implementation)


_register_arithmetic((operator.add, operator.iadd), "fadd")
_register_arithmetic((operator.sub, operator.isub), "fsub")
_register_arithmetic((operator.mul, operator.imul), "fmul")
_register_arithmetic((operator.truediv, operator.itruediv), "fdiv")
