"""A vector that lives in a register, with +, - and *. Numba vectorises only long loops, and holds no block of them.

There are two widths. A short vector, of 32 bytes, is for rows that are only a register or two long. Its width is part
of a layout, and of the order of sums, so it is the same everywhere. A wide vector is as wide as the processor's own.
LLVM maps both to whatever the processor has. Like all indexing in a kernel, load and store check no bounds.

Each function's Python body says what it means, and runs with NUMBA_DISABLE_JIT=1. Below it stands what is compiled.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, models, register_model, type_callable

from ..processor import VECTOR_BYTES

BYTES = 32
LANES = BYTES // 4
# So many comparisons are gathered in a word, since a branch on each vector would often be mispredicted.
WORD = 64
Instruction = Callable[[Any, Any, Any], Any]


class _Vector(np.ndarray):
    """A vector is a value, so += must not change the one that another name holds."""

    def __iadd__(self, other: Any) -> Any:  # type: ignore[misc]
        return self + other


def short_lanes(array: Any) -> int:
    """How many of the array's entries a short vector holds. In a kernel that is a constant."""
    return int(BYTES // array.itemsize)


def wide_lanes(array: Any) -> int:
    return int(VECTOR_BYTES // array.itemsize)


def _from(array: Any, row: Any, column: Any) -> Any:
    """A row runs on into the next. In an array of one dimension, row is where the row starts."""
    return np.reshape(array, -1)[int(row) * (array.shape[1] if array.ndim > 1 else 1) + int(column) :]


def load(array: Any, row: Any, column: Any) -> Any:
    """The short vector that starts at array[row, column]."""
    return _from(array, row, column)[: short_lanes(array)].copy().view(_Vector)


def load_wide(array: Any, row: Any, column: Any) -> Any:
    return _from(array, row, column)[: wide_lanes(array)].copy().view(_Vector)


def store(array: Any, row: Any, column: Any, vector: Any) -> None:
    """Write the vector there, in the array's type."""
    _from(array, row, column)[: vector.size] = vector


def zeros_for(array: Any) -> Any:
    """A short vector of zeros in the precision of this array."""
    return np.zeros(short_lanes(array), array.dtype).view(_Vector)


def total(vector: Any) -> Any:
    return np.asarray(vector).sum()


def greatest(vector: Any) -> Any:
    return np.asarray(vector).max()


def larger(left: Any, right: Any) -> Any:
    """The maximum in each lane, or of two numbers. Unlike max(), it is one instruction, with no care for NaN."""
    return np.fmax(left, right)


def smaller(left: Any, right: Any) -> Any:
    return np.fmin(left, right)


def exceeds(left: Any, right: Any) -> Any:
    """1 in each lane where the left is larger, and else 0."""
    return np.greater(left, right).astype(np.result_type(left, right))


def where_equal(vector: Any, number: Any, then: Any, otherwise: Any) -> Any:
    """The lanes of `then` where the vector equals the number, and else those of `otherwise`."""
    return np.where(vector == number, then, otherwise).view(_Vector)


def bits_above(vector: Any, number: Any) -> int:
    """A whole number with a bit for each lane, set where the lane exceeds the number."""
    return sum(1 << int(lane) for lane in np.flatnonzero(vector > number))


def bits_equal(vector: Any, number: Any) -> int:
    return bits_above(vector == number, 0)


def count_above(vector: Any, number: Any) -> int:
    return int(np.count_nonzero(vector > number))


def lowest_bit(bits: Any) -> int:
    """The place of the lowest bit that is set."""
    return int(bits & -bits).bit_length() - 1


class Lanes(types.Type):
    def __init__(self, dtype: Any, n_bytes: int = BYTES) -> None:
        self.dtype = dtype
        self.count = 8 * n_bytes // dtype.bitwidth
        super().__init__(f"Lanes({self.count} x {dtype})")


@register_model(Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        super().__init__(manager, lanes, ir.VectorType(manager.lookup(lanes.dtype).get_value_type(), lanes.count))


def _address(context: Any, builder: Any, kinds: Any, values: Any, vector_type: Any) -> Any:
    if kinds[0].layout != "C":
        raise TypeError(f"A vector needs an array whose rows follow each other, not {kinds[0]}.")
    array = context.make_array(kinds[0])(context, builder, values[0])
    row, column = (context.cast(builder, values[at], kinds[at], types.intp) for at in (1, 2))
    start = row if kinds[0].ndim == 1 else builder.mul(row, builder.extract_value(array.shape, 1))
    return builder.bitcast(builder.gep(array.data, [builder.add(start, column)]), vector_type.as_pointer())


def _shuffled(builder: Any, vector: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(ir.IntType(32), len(order)), order))


def _spread(context: Any, builder: Any, value: Any, kind: Any, lanes: Any) -> Any:
    """A number in every lane. A vector stays as it is."""
    if kind == lanes or not isinstance(lanes, Lanes):
        return context.cast(builder, value, kind, lanes)
    number = context.cast(builder, value, kind, lanes.dtype)
    blank = ir.Constant(context.get_value_type(lanes), None)
    return _shuffled(builder, builder.insert_element(blank, number, ir.IntType(32)(0)), [0] * lanes.count)


def _is_whole(value: Any) -> bool:
    return isinstance(getattr(value.type, "element", value.type), ir.IntType)


def _compare(builder: Any, relation: str, left: Any, right: Any) -> Any:
    return (builder.icmp_signed if _is_whole(left) else builder.fcmp_ordered)(relation, left, right)


def _compiled_as(function: Any, result_type: Callable[..., Any], *kinds: Any) -> Any:
    """Decorates the builder of the function's code."""
    type_callable(function)(lambda _: result_type)
    return lower_builtin(function, *kinds)


def _define_width(count: Any, load: Any, n_bytes: int) -> None:
    @_compiled_as(count, lambda array: types.intp, types.Array)
    def build_count(context: Any, builder: Any, call: Any, values: Any) -> Any:
        return context.get_constant(types.intp, Lanes(call.args[0].dtype, n_bytes).count)

    place = (types.Array, types.Integer, types.Integer)

    @_compiled_as(load, lambda array, row, column: Lanes(array.dtype, n_bytes), *place)
    def build_load(context: Any, builder: Any, call: Any, values: Any) -> Any:
        vector_type = context.get_value_type(call.return_type)
        return builder.load(_address(context, builder, call.args, values, vector_type), align=1)


@_compiled_as(store, lambda array, row, column, vector: types.void, types.Array, types.Integer, types.Integer, Lanes)
def _store(context: Any, builder: Any, call: Any, values: Any) -> Any:
    vector = values[3]
    stored_type = ir.VectorType(context.get_value_type(call.args[0].dtype), vector.type.count)
    if stored_type != vector.type:  # only from floating point to whole numbers, towards 0
        vector = builder.fptosi(vector, stored_type)
    builder.store(vector, _address(context, builder, call.args, values, stored_type), align=1)
    return context.get_dummy_value()


@_compiled_as(zeros_for, lambda array: Lanes(array.dtype), types.Array)
def _zeros_for(context: Any, builder: Any, call: Any, values: Any) -> Any:
    return context.get_constant_null(call.return_type)


def _lane_mask(context: Any, builder: Any, relation: str, call: Any, values: Any) -> Any:
    """Of a call whose first two arguments are a vector and a number."""
    return _compare(builder, relation, values[0], _spread(context, builder, values[1], call.args[1], call.args[0]))


def _define_bits(function: Any, relation: str) -> Any:
    @_compiled_as(function, lambda vector, number: types.int64, Lanes, types.Number)
    def build(context: Any, builder: Any, call: Any, values: Any) -> Any:
        mask = _lane_mask(context, builder, relation, call, values)
        return builder.zext(builder.bitcast(mask, ir.IntType(call.args[0].count)), ir.IntType(64))

    return build


_bits_above = _define_bits(bits_above, ">")
_define_bits(bits_equal, "==")


@_compiled_as(where_equal, lambda vector, number, then, otherwise: then, Lanes, types.Number, Lanes, Lanes)
def _where_equal(context: Any, builder: Any, call: Any, values: Any) -> Any:
    return builder.select(_lane_mask(context, builder, "==", call, values), values[2], values[3])


@_compiled_as(count_above, lambda vector, number: types.int64, Lanes, types.Number)
def _count_above(context: Any, builder: Any, call: Any, values: Any) -> Any:
    return builder.ctpop(_bits_above(context, builder, call, values))


@_compiled_as(lowest_bit, lambda bits: types.int64, types.int64)
def _lowest_bit(context: Any, builder: Any, call: Any, values: Any) -> Any:
    return builder.cttz(values[0], ir.IntType(1)(0))


def _add(builder: Any, left: Any, right: Any) -> Any:
    return builder.add(left, right) if _is_whole(left) else builder.fadd(left, right, flags=["contract"])


def _subtract(builder: Any, left: Any, right: Any) -> Any:
    return builder.sub(left, right) if _is_whole(left) else builder.fsub(left, right, flags=["contract"])


def _larger(builder: Any, left: Any, right: Any) -> Any:
    return builder.select(_compare(builder, ">", left, right), left, right)


def _smaller(builder: Any, left: Any, right: Any) -> Any:
    return builder.select(_compare(builder, "<", left, right), left, right)


def _exceeds(builder: Any, left: Any, right: Any) -> Any:
    return builder.uitofp(builder.fcmp_ordered(">", left, right), left.type)


def _define_across_lanes(function: Any, instruction: Instruction) -> None:
    @_compiled_as(function, lambda vector: vector.dtype, Lanes)
    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        rest = values[0]
        while half := rest.type.count // 2:
            rest = instruction(builder, *(_shuffled(builder, rest, list(range(at, at + half))) for at in (0, half)))
        return builder.extract_element(rest, ir.IntType(32)(0))


def _define(function: Any, instruction: Instruction, also_numbers: bool = False) -> None:
    """Let the function take two vectors, or a vector and a number. Two numbers give the type of the left."""

    def result_type(left: Any, right: Any) -> Any:
        otherwise = types.unliteral(left) if also_numbers else None
        return next((kind for kind in (left, right) if isinstance(kind, Lanes)), otherwise)

    def build(context: Any, builder: Any, call: Any, values: Any) -> Any:
        both = (_spread(context, builder, *each, call.return_type) for each in zip(values, call.args, strict=True))
        return instruction(builder, *both)

    type_callable(function)(lambda _: result_type)
    for kinds in ((Lanes, Lanes), (Lanes, types.Number), (types.Number, Lanes)):
        lower_builtin(function, *kinds)(build)
    if also_numbers:
        lower_builtin(function, types.Number, types.Number)(build)


_define_width(short_lanes, load, BYTES)
_define_width(wide_lanes, load_wide, VECTOR_BYTES)
_define(operator.add, _add)
_define(operator.iadd, _add)
_define(operator.sub, _subtract)
_define(operator.mul, lambda builder, left, right: builder.fmul(left, right, flags=["contract"]))
_define(larger, _larger, also_numbers=True)
_define(smaller, _smaller)
_define(exceeds, _exceeds)
_define_across_lanes(total, _add)
_define_across_lanes(greatest, _larger)
