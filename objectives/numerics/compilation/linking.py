"""Compiles the functions that kernels call only as far as a kernel needs them.

Numba optimises every function, with all that it calls, and makes machine code of it. Then it does so again for each
caller, up to the kernel, whose code alone is run. Here only the kernel is optimised and made into machine code.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any

from numba.core import codegen, compiler


class _Part(codegen.JITCodeLibrary):  # type: ignore[misc]
    """LLVM code that is only linked into other code."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self.codegen._data_layout

    def finalize(self) -> None:
        self._finalized = True

    def _get_module_for_linking(self) -> Any:
        """With all that it reaches, once each. Callers go first, as LLVM leaves out what nothing calls yet."""
        module = self._own_module().clone()
        for library in reversed(list(_callees_first(self, set()))[:-1]):
            own = library._own_module() if isinstance(library, _Part) else library._get_module_for_linking()
            module.link_in(own, preserve=True)
        return module

    def _own_module(self) -> Any:
        return super()._get_module_for_linking()


def _callees_first(library: Any, seen: set[Any]) -> Iterator[Any]:
    if library not in seen:
        seen.add(library)
        for callee in library._linking_libraries if isinstance(library, _Part) else ():
            yield from _callees_first(callee, seen)
        yield library


class PartCompiler(compiler.Compiler):  # type: ignore[misc]
    """Numba's pipeline, for a function that Python never enters."""

    def define_pipelines(self) -> Any:
        state = self.state
        state.library = _Part(state.targetctx.codegen(), state.func_id.func_qualname)
        state.targetctx = state.targetctx.subtarget(get_executable=partial(_entry_point, state.targetctx))
        return super().define_pipelines()


def _entry_point(context: Any, part: _Part, description: Any, environment: Any) -> object:
    """Numba files a function under this, so it must be a built-in method that no other function has."""
    name = context.get_env_name(description)
    if uses(str(part._final_module), name):
        holder, module = part.codegen.create_library(name), context.create_module(name)
        context.declare_env_global(module, name)
        holder.add_ir_module(module)
        holder.finalize()
        part.codegen.set_env(name, environment)
    return object().__dir__


def uses(code: str, environment: str) -> bool:
    """Every function declares an environment. Only one that makes Python objects, as `print` does, names it again."""
    return code.count(environment) > 1
