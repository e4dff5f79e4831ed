"""Four things that kernels need and Numba has no word for, each a line or two of LLVM."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from .mesh import TILE


@intrinsic
def bits_of(typing_context: Any, value: Any) -> Any:
    """The int32 with the same bits as a float32."""
    return types.int32(types.float32), lambda context, builder, _, args: builder.bitcast(args[0], ir.IntType(32))


@intrinsic
def float_of(typing_context: Any, bits: Any) -> Any:
    """The float32 with the same bits as an int32."""
    return types.float32(types.int32), lambda context, builder, _, args: builder.bitcast(args[0], ir.FloatType())


@intrinsic(prefer_literal=True)
def stack_floats(typing_context: Any, count: Any) -> Any:
    """A constant number of float32 on the stack, which the compiler knows to overlap no array."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        space = cgutils.alloca_once(builder, ir.FloatType(), size=count.literal_value)
        space.align = 64
        return space

    return types.CPointer(types.float32)(count), build


@intrinsic
def copy_row(typing_context: Any, target: Any, target_at: Any, source: Any, source_at: Any) -> Any:
    """Copy a tile's row as one vector. A loop this short is unrolled instead, into single moves."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        def row(kind: Any, value: Any, at: Any) -> Any:
            data = context.make_array(kind)(context, builder, value).data if isinstance(kind, types.Array) else value
            return builder.bitcast(builder.gep(data, [at]), ir.VectorType(ir.FloatType(), TILE).as_pointer())

        builder.store(builder.load(row(source, *args[2:]), align=4), row(target, *args[:2]), align=4)
        return context.get_dummy_value()

    return types.void(target, types.intp, source, types.intp), build
