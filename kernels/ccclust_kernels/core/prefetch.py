"""Asking for memory some steps before it is needed, which lets many cache misses overlap."""

from typing import Any

from llvmlite import ir
from numba import config, types
from numba.extending import intrinsic


@intrinsic
def _prefetch(_: Any, array: Any, index: Any) -> tuple[Any, Any]:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        offset = context.cast(builder, arguments[1], signature.args[1], types.intp)
        address = builder.bitcast(builder.gep(data, [offset]), ir.IntType(8).as_pointer())
        flag = ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [address.type, flag, flag, flag])
        hint = builder.module.declare_intrinsic("llvm.prefetch", [address.type], kind)
        builder.call(hint, [address, *map(flag, (0, 3, 1))])  # to read, into every cache, as data
        return context.get_dummy_value()

    return types.void(array, index), emit


# prefetch(array, index), within a kernel. It changes no result, and an index out of range does no harm.
prefetch: Any = (lambda array, index: None) if config.DISABLE_JIT else _prefetch
