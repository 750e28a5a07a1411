"""SIMD vector types for numba: eight doubles, called lanes, that are computed on as one value.

They serve the loops that the compiler does not vectorise well. LLVM maps them to whatever vector
registers the processor has. Inside a kernel, `load` and `splat` make a vector, the operators
+ - * / and `square_root` work lane by lane, and `store`, `total` and `lane_value` read the result.
A vector that is loaded from an array in single precision has sixteen lanes of that precision.

An array that is read this way needs a last axis padded to whole vectors. Nothing here checks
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

from oilcast.common.arrays import AnyArray

VECTOR_BYTES = 64  # a cache line, and an AVX-512 register
WIDTH = 8  # the doubles in a vector
SINGLE_WIDTH = 16  # the numbers of single precision in a vector
_LLVM_INT32 = ir.IntType(32)


def padded(size: int, width: int = WIDTH) -> int:
    """Round a size up to a whole number of SIMD vectors, that is, to a multiple of `width`."""
    vectors = (size + width - 1) // width
    return vectors * width


def aligned_zeros(*shape: int, dtype: type = np.float64) -> AnyArray:
    """Return an array of zeros that starts on a cache line.

    A vector load that spans two cache lines costs twice as much as one that does not.
    """
    size = int(np.prod(shape))
    item_bytes = np.dtype(dtype).itemsize
    buffer: AnyArray = np.zeros(size + VECTOR_BYTES // item_bytes, dtype=dtype)
    bytes_to_next_line = -buffer.ctypes.data % VECTOR_BYTES
    start = bytes_to_next_line // item_bytes
    return buffer[start : start + size].reshape(shape)


class _LanesType(types.Type):
    """The numba type of a SIMD vector, whose lanes hold numbers of the type `number`."""

    def __init__(self, number: Any) -> None:
        super().__init__(name=f"Lanes({number})")
        self.number = number

    @property
    def llvm(self) -> Any:
        """LLVM's type for the same vector."""
        if self.number == types.float32:
            return ir.VectorType(ir.FloatType(), SINGLE_WIDTH)
        return ir.VectorType(ir.DoubleType(), WIDTH)


_LANES = _LanesType(types.float64)


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    """Tells numba to represent a SIMD type as LLVM's vector."""

    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, numba_type.llvm)


def _emit_item_pointer(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    """Emit LLVM code for the address of array[index].

    The array and the index are the first two of an intrinsic's `args`. The index is an integer,
    or a tuple with one for each axis.
    """
    array_type, index_type = signature.args[:2]
    array = context.make_array(array_type)(context, builder, args[0])
    if isinstance(index_type, types.BaseTuple):
        indices = cgutils.unpack_tuple(builder, args[1])
    else:
        indices = [args[1]]
    return cgutils.get_item_pointer(context, builder, array_type, array, indices)


def _emit_shuffle(builder: Any, vector: Any, order: list[int]) -> Any:
    """Emit LLVM code for the vector whose lane i is lane order[i] of `vector`."""
    lane_order = ir.Constant(ir.VectorType(_LLVM_INT32, len(order)), order)
    return builder.shuffle_vector(vector, vector, lane_order)


def _emit_broadcast(builder: Any, value: Any, vector_type: Any) -> Any:
    """Emit LLVM code that copies a number into every lane. A vector is returned as it is."""
    if value.type == vector_type:
        return value
    empty = ir.Constant(vector_type, ir.Undefined)
    in_first_lane = builder.insert_element(empty, value, _LLVM_INT32(0))
    return _emit_shuffle(builder, in_first_lane, order=[0] * vector_type.count)


@intrinsic
def load(typing_context: Any, array: Any, index: Any) -> Any:
    """In a kernel, `load(array, index)` gives the values from array[index] on as a vector."""
    lanes = _LanesType(array.dtype)

    def emit_load(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        item_pointer = _emit_item_pointer(context, builder, signature, args)
        pointer = builder.bitcast(item_pointer, lanes.llvm.as_pointer())
        return builder.load(pointer, align=array.dtype.bitwidth // 8, typ=lanes.llvm)

    return lanes(array, index), emit_load


@intrinsic
def store(typing_context: Any, array: Any, index: Any, value: Any) -> Any:
    """In a kernel, `store(array, index, vector)` writes the vector's lanes from array[index] on.

    Eight doubles that go to an array in single precision are rounded to eight of its numbers.
    """

    def emit_store(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        _, _, vector = args
        if array.dtype != value.number:
            vector = builder.fptrunc(vector, ir.VectorType(ir.FloatType(), WIDTH))
        item_pointer = _emit_item_pointer(context, builder, signature, args)
        pointer = builder.bitcast(item_pointer, vector.type.as_pointer())
        builder.store(vector, pointer, align=array.dtype.bitwidth // 8)

    return types.void(array, index, value), emit_store


@intrinsic
def splat(typing_context: Any, value: Any) -> Any:
    """In a kernel, `splat(number)` gives a vector of doubles with that number in every lane."""

    def emit_splat(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _emit_broadcast(builder, args[0], _LANES.llvm)

    return _LANES(types.float64), emit_splat


@intrinsic
def square_root(typing_context: Any, value: Any) -> Any:
    """In a kernel, `square_root(vector)` gives the root of each lane of a vector of doubles."""

    def emit_root(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        function_type = ir.FunctionType(_LANES.llvm, [_LANES.llvm])
        name = f"llvm.sqrt.v{WIDTH}f64"
        return builder.call(
            cgutils.get_or_insert_function(builder.module, function_type, name), args
        )

    return _LANES(_LANES), emit_root


@intrinsic
def lane_value(typing_context: Any, value: Any, lane: Any) -> Any:
    """In a kernel, `lane_value(vector, lane)` gives the number in one lane of a SIMD vector."""

    def emit_extraction(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector, index = args
        return builder.extract_element(vector, index)

    return value.number(value, types.intp), emit_extraction


@intrinsic
def total(typing_context: Any, value: Any) -> Any:
    """In a kernel, `total(vector)` gives the sum of a SIMD vector's lanes.

    The lanes are added pairwise in a fixed order, so the rounding is the same on every processor.
    """

    def emit_sum(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        sums = args[0]
        width = sums.type.count
        distance = width // 2
        while distance:
            partners = _emit_shuffle(
                builder, sums, order=[lane ^ distance for lane in range(width)]
            )
            sums = builder.fadd(sums, partners)
            distance //= 2
        return builder.extract_element(sums, _LLVM_INT32(0))

    return value.number(value), emit_sum


def _register_arithmetic(operators: tuple[Any, ...], instruction: str) -> None:
    """Make Python operators apply an LLVM instruction, such as "fadd", lane by lane in kernels.

    One of the two operands may be a plain number, which is then used in every lane.
    """

    @intrinsic
    def apply_instruction(typing_context: Any, left: Any, right: Any) -> Any:
        lanes = left if isinstance(left, _LanesType) else right

        def emit_instruction(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            operands = [_emit_broadcast(builder, value, lanes.llvm) for value in args]
            emit = getattr(builder, instruction)
            return emit(*operands, flags=["contract"])  # The flag allows fused multiply-adds.

        left_type = lanes if left == lanes else lanes.number
        right_type = lanes if right == lanes else lanes.number
        return lanes(left_type, right_type), emit_instruction

    def select_implementation(left: Any, right: Any) -> Any:
        """Given the operands' types, return the SIMD operation, or None if neither is a vector."""
        if not isinstance(left, _LanesType) and not isinstance(right, _LanesType):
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
