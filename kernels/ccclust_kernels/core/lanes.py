"""A short vector that lives in a register: eight singles or four doubles, with +, - and *.

Numba vectorises only long loops, and the rows here are one or two registers long. LLVM maps these vectors to whatever
the processor has. Like all indexing in a kernel, load and store check no bounds.

Each function's Python body says what it means, and runs with NUMBA_DISABLE_JIT=1. Below it stands what is compiled.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

BYTES = 32
LANES = BYTES // 4
DOUBLES = BYTES // 8
Instruction = Callable[[Any, Any, Any], Any]


class _Vector(np.ndarray):
    """A vector is a value, so += must not change the one that another name holds."""

    def __iadd__(self, other: Any) -> Any:  # type: ignore[misc]
        return self + other


def load(array: Any, row: Any, column: Any) -> Any:
    """The vector that starts at array[row, column]."""
    return array[row, int(column) :][: BYTES // array.itemsize].copy().view(_Vector)


def store(array: Any, row: Any, column: Any, vector: Any) -> None:
    array[row, int(column) :][: vector.size] = vector


def zeros_for(array: Any) -> Any:
    """A vector of zeros in the precision of this array."""
    return np.zeros(BYTES // array.itemsize, array.dtype).view(_Vector)


def total(vector: Any) -> Any:
    return np.asarray(vector).sum()


def greatest(vector: Any) -> Any:
    return np.asarray(vector).max()


def larger(left: Any, right: Any) -> Any:
    """The maximum in each lane."""
    return np.fmax(left, right)


def exceeds(left: Any, right: Any) -> Any:
    """1 in each lane where the left is larger, and else 0."""
    return np.greater(left, right).astype(np.result_type(left, right))


class Lanes(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        self.count = 8 * BYTES // dtype.bitwidth
        super().__init__(f"Lanes({dtype})")


@register_model(Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        super().__init__(manager, lanes, ir.VectorType(manager.lookup(lanes.dtype).get_value_type(), lanes.count))


def _address(context: Any, builder: Any, kinds: Any, values: Any) -> Any:
    array = context.make_array(kinds[0])(context, builder, values[0])
    place = [context.cast(builder, values[at], kinds[at], types.intp) for at in (1, 2)]
    pointer = cgutils.get_item_pointer(context, builder, kinds[0], array, place)
    return builder.bitcast(pointer, context.get_value_type(Lanes(kinds[0].dtype)).as_pointer())


def _shuffled(builder: Any, vector: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(ir.IntType(32), len(order)), order))


def _spread(context: Any, builder: Any, value: Any, kind: Any, lanes: Lanes) -> Any:
    """A number in every lane. A vector stays as it is."""
    if kind == lanes:
        return value
    number = context.cast(builder, value, kind, lanes.dtype)
    blank = ir.Constant(context.get_value_type(lanes), None)
    return _shuffled(builder, builder.insert_element(blank, number, ir.IntType(32)(0)), [0] * lanes.count)


def _compiled_as(function: Any, result_type: Callable[..., Any], *kinds: Any) -> Any:
    """Decorates the builder of the function's code."""
    type_callable(function)(lambda _: result_type)
    return lower_builtin(function, *kinds)


@_compiled_as(load, lambda array, row, column: Lanes(array.dtype), types.Array, types.Integer, types.Integer)
def _load(context: Any, builder: Any, call: Any, values: Any) -> Any:
    return builder.load(_address(context, builder, call.args, values), align=4)


@_compiled_as(store, lambda array, row, column, vector: types.void, types.Array, types.Integer, types.Integer, Lanes)
def _store(context: Any, builder: Any, call: Any, values: Any) -> Any:
    builder.store(values[3], _address(context, builder, call.args, values), align=4)
    return context.get_dummy_value()


@_compiled_as(zeros_for, lambda array: Lanes(array.dtype), types.Array)
def _zeros_for(context: Any, builder: Any, call: Any, values: Any) -> Any:
    return context.get_constant_null(call.return_type)


def _add(builder: Any, left: Any, right: Any) -> Any:
    return builder.fadd(left, right, flags=["contract"])


def _larger(builder: Any, left: Any, right: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", left, right), left, right)


def _define_across_lanes(function: Any, instruction: Instruction) -> None:
    @_compiled_as(function, lambda vector: vector.dtype, Lanes)
    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        rest = values[0]
        while half := rest.type.count // 2:
            rest = instruction(builder, *(_shuffled(builder, rest, list(range(at, at + half))) for at in (0, half)))
        return builder.extract_element(rest, ir.IntType(32)(0))


def _define(function: Any, instruction: Instruction) -> None:
    """Let the function take two vectors, or a vector and a number."""

    def result_type(left: Any, right: Any) -> Any:
        return next((kind for kind in (left, right) if isinstance(kind, Lanes)), None)

    def build(context: Any, builder: Any, call: Any, values: Any) -> Any:
        both = (_spread(context, builder, *each, call.return_type) for each in zip(values, call.args, strict=True))
        return instruction(builder, *both)

    type_callable(function)(lambda _: result_type)
    for kinds in ((Lanes, Lanes), (Lanes, types.Number), (types.Number, Lanes)):
        lower_builtin(function, *kinds)(build)


_define(operator.add, _add)
_define(operator.iadd, _add)
_define(operator.sub, lambda builder, left, right: builder.fsub(left, right, flags=["contract"]))
_define(operator.mul, lambda builder, left, right: builder.fmul(left, right, flags=["contract"]))
_define(larger, _larger)
_define(exceeds, lambda builder, left, right: builder.uitofp(builder.fcmp_ordered(">", left, right), left.type))
_define_across_lanes(total, _add)
_define_across_lanes(greatest, _larger)
