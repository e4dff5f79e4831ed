"""A row of a tile as one value that lives in vector registers, for use inside kernels.

Numba vectorises long, flat loops by itself. A stencil on 32-cell rows, updated in place, it does not:
it needs a copy of the tile and loads that straddle cache lines. With rows as values it needs neither.
LLVM splits a row over whatever vector registers the processor has.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, overload, register_model

from geohyacinth.engine.mesh import TILE

_VECTOR = ir.VectorType(ir.FloatType(), TILE)


class _RowType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="TileRow")


_ROW = _RowType()
register_model(_RowType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _address(context: Any, builder: Any, kind: Any, array: Any, at: Any) -> Any:
    """Emit a pointer to the row that starts at an index of a float32 array."""
    data = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [at]), _VECTOR.as_pointer())


def _shuffle(builder: Any, row: Any, extra: Any, order: list[int]) -> Any:
    """Emit a row whose cells are picked from ``row`` by the indices in ``order``. The index TILE picks ``extra``."""
    other = builder.insert_element(ir.Constant(_VECTOR, None), extra, ir.IntType(32)(0))
    return builder.shuffle_vector(row, other, ir.Constant(ir.VectorType(ir.IntType(32), TILE), order))


@intrinsic
def load(typing_context: Any, array: Any, at: Any) -> Any:
    """Return ``array[at : at + TILE]`` as a row. The bounds are not checked."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, array, *args), align=4)

    return _ROW(array, types.intp), build


@intrinsic
def store(typing_context: Any, array: Any, at: Any, row: Any) -> Any:
    """Write a row to ``array[at : at + TILE]``. The bounds are not checked."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[2], _address(context, builder, array, *args[:2]), align=4)
        return context.get_dummy_value()

    return types.void(array, types.intp, _ROW), build


@intrinsic
def filled(typing_context: Any, value: Any) -> Any:
    """Return a row with the same value in every cell."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _shuffle(builder, ir.Constant(_VECTOR, None), args[0], [TILE] * TILE)

    return _ROW(types.float32), build


@intrinsic
def west_of(typing_context: Any, row: Any, beyond: Any) -> Any:
    """Return a row of each cell's western neighbour, with ``beyond`` for the first cell."""
    order = [TILE, *range(TILE - 1)]
    return _ROW(_ROW, types.float32), lambda context, builder, _, args: _shuffle(builder, args[0], args[1], order)


@intrinsic
def east_of(typing_context: Any, row: Any, beyond: Any) -> Any:
    """Return a row of each cell's eastern neighbour, with ``beyond`` for the last cell."""
    order = list(range(1, TILE + 1))
    return _ROW(_ROW, types.float32), lambda context, builder, _, args: _shuffle(builder, args[0], args[1], order)


def _define(symbol: Any, instruction: str) -> None:
    """Make a Python operator work on two rows, cell by cell, through an LLVM instruction."""

    @intrinsic
    def apply(typing_context: Any, left: Any, right: Any) -> Any:
        def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return getattr(builder, instruction)(*args, flags=("contract",))

        return _ROW(_ROW, _ROW), build

    overload(symbol, inline="always", strict=False)(
        lambda left, right: (lambda left, right: apply(left, right)) if left == right == _ROW else None
    )


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")
