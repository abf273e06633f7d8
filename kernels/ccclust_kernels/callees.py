"""Compiling a kernel for other kernels to call, at half the cost.

Numba would give it a Python wrapper, optimise it and make machine code of it, and then do the last two again within
each caller. This stops at the LLVM code that the caller links. It reaches into Numba, so jit.py uses it only with the
versions that it was tested on.
"""

from typing import Any

from numba.core import codegen, compiler, registry, types

NEWEST_NUMBA = (0, 68)


class _LinkedLibrary(codegen.JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _CalleeCompiler(compiler.Compiler):
    def compile_extra(self, function: Any) -> Any:
        state = self.state
        state.flags.no_compile = state.flags.no_cpython_wrapper = True
        state.library = _LinkedLibrary(state.targetctx.codegen(), function.__qualname__)
        compiled = super().compile_extra(function)

        def entry_point() -> None:
            """Never called. Numba finds the code of a call by this object."""

        state.targetctx.insert_user_function(entry_point, compiled.fndesc, [compiled.library])
        return compiled._replace(entry_point=entry_point)


class _Callee(registry.CPUDispatcher):
    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        """Numba would compile again for each literal argument."""
        return super().get_call_template([types.unliteral(kind) for kind in arguments], keywords)

    def add_overload(self, compiled: Any) -> None:
        self.overloads[tuple(compiled.signature.args)] = compiled


class Kernel(registry.CPUDispatcher):
    """Python calls this dispatcher, and other kernels call its twin."""

    def __init__(self, py_func: Any, locals: Any, targetoptions: Any) -> None:
        self._twin = _Callee(py_func, locals, targetoptions, pipeline_class=_CalleeCompiler)
        super().__init__(py_func, locals, targetoptions)

    @property
    def _numba_type_(self) -> Any:
        return self._twin._numba_type_
