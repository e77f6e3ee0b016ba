"""Compilers that spare LLVM from doing the same work again.

numba links each function with everything that it calls, optimises all of that, and turns it into machine code. So a
chain of ten calls compiles its last function ten times. An inner kernel only ever runs as part of an outer one, which
does those jobs once.
"""

import functools
from typing import Any

from llvmlite import binding
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

_ENVIRONMENT = "_ZN08NumbaEnv"


class _Library(JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        """As in numba, but without setting up the passes for each mere declaration."""
        module.data_layout = self._codegen._data_layout
        for function in module.functions:
            if not function.is_declaration:
                passes, builder = self._codegen._function_pass_manager()
                passes.run(function, builder)


class _EntryLibrary(_Library):
    def _optimize_final_module(self) -> None:
        """Only drop what is not called: the kernels in it are optimised already."""
        passes = binding.create_new_module_pass_manager()
        passes.add_global_dead_code_eliminate_pass()
        passes.run(self._final_module, self._codegen._pass_builder())


class _LinkOnlyLibrary(_Library):
    _final_module: Any

    def finalize(self) -> None:
        """Keep the function's own code. The execution engine gets only the variables that numba goes on to set."""
        for library in self._linking_libraries:
            self._reload_init.update(library._reload_init)
        self._finalized = True
        self.own_code = code = super()._get_module_for_linking()
        variables = [str(variable) for variable in code.global_variables if variable.name.startswith(_ENVIRONMENT)]
        self._final_module = binding.parse_assembly("\n".join(variables))
        self._final_module.triple, self._final_module.data_layout = code.triple, code.data_layout
        self._finalize_final_module()

    def _get_module_for_linking(self) -> Any:
        return self._whole_code

    @functools.cached_property
    def _whole_code(self) -> Any:
        """With all that it calls. LLVM links only what is referred to, so callers must come before what they call."""
        whole = self.own_code.clone()
        for library in reversed(_called_by(self, {})):
            is_ours = isinstance(library, _LinkOnlyLibrary)
            whole.link_in(library.own_code if is_ours else library._get_module_for_linking(), preserve=True)
        return whole


def _called_by(library: Any, found: dict[Any, None]) -> dict[Any, None]:
    """Add the libraries that one calls, directly or not, each after those that it calls itself."""
    for called in library._linking_libraries:
        if called not in found:
            if isinstance(called, _LinkOnlyLibrary):
                _called_by(called, found)
            found[called] = None
    return found


class KernelCompiler(Compiler):
    library_class = _Library

    def compile_extra(self, function: Any) -> Any:
        self.state.library = self.library_class(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class EntryCompiler(KernelCompiler):
    library_class = _EntryLibrary


class LinkOnlyCompiler(KernelCompiler):
    library_class = _LinkOnlyLibrary
