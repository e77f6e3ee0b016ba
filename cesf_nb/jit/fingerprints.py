"""Hashes of all that a kernel's machine code depends on, found by following the global names in its bytecode."""

import dis
import functools
import hashlib
import inspect
from collections.abc import Callable, Iterator
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, TypeAlias

import numpy as np

from cesf_nb import __version__
from cesf_nb.jit.signatures import NumbaType, full_type_name

Function: TypeAlias = Callable[..., Any]

_DIGEST_DIGITS = 24
_COMPILER_MODULES = ("borrowing", "calls", "decorators", "linking", "lowering", "machine_code")
"""The files of this folder that decide what machine code is made, and how it is loaded."""


def digest(*parts: object) -> str:
    """A hash of the `repr` of some values."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:_DIGEST_DIGITS]


def is_linked(value: object) -> bool:
    """Whether a value is a jitted function that is compiled into its callers."""
    return getattr(type(value), "has_own_code", None) is False


def is_kernel(value: object) -> bool:
    """Whether a value is a jitted function with machine code of its own."""
    return getattr(type(value), "has_own_code", None) is True


def _is_package_module(value: object) -> bool:
    return isinstance(value, ModuleType) and value.__name__.startswith("cesf_nb.")


def _nested_code(code: CodeType) -> Iterator[CodeType]:
    """A code object, and those of the functions and comprehensions inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested_code(constant)


@functools.cache
def referenced_globals(function: Function) -> dict[str, Any]:
    """The globals that a function names, as first seen. It is hashed and compiled with these, so the two agree."""
    names = [name for code in _nested_code(function.__code__) for name in code.co_names]
    return {name: _snapshot(function.__globals__[name], names) for name in names if name in function.__globals__}


def _snapshot(value: Any, names: list[str]) -> Any:
    """For a module of the package, a copy with only those of its constants that are named. Else the value itself."""
    if not _is_package_module(value):
        return value
    copy = ModuleType(value.__name__)
    vars(copy).update({name: vars(value)[name] for name in names if name in vars(value)})
    return copy


def linked_functions(function: Function) -> set[Function]:
    """A function, and all that are compiled into it."""
    found = {function}
    stack = [function]
    while stack:
        for value in referenced_globals(stack.pop()).values():
            if is_linked(value) and value.py_func not in found:
                found.add(value.py_func)
                stack.append(value.py_func)
    return found


def fingerprint(kernel: Any) -> str:
    """A hash that changes whenever a kernel's machine code would. Paths, ages and comments are no part of it."""
    return digest(
        _function_digest(kernel.py_func),
        _describe_interface(kernel),
        _describe(_named_tuples_in(kernel.declared.return_type)),
        _compiler_digest(),
    )


@functools.cache
def _function_digest(function: Function) -> str:
    code = function.__code__
    if function.__doc__:  # It is the first constant.
        code = code.replace(co_consts=(None, *code.co_consts[1:]))
    return digest(_describe((code, function.__defaults__, *referenced_globals(function).values())))


@functools.cache
def _compiler_digest() -> str:
    try:
        return digest(*(Path(__file__).with_name(f"{name}.py").read_text("utf-8") for name in _COMPILER_MODULES))
    except OSError:  # The package was installed without its source.
        return __version__


def _named_tuples_in(numba_type: NumbaType) -> list[object]:
    """The classes of the named tuples in a result, which the code imports by their module's name."""
    members = getattr(numba_type, "types", ())
    return [getattr(numba_type, "instance_class", None), *map(_named_tuples_in, members)]


def _describe(value: Any) -> object:
    """A value as far as the machine code that uses it depends on it, in a form whose `repr` is the same in each run."""
    if is_kernel(value):
        return _describe_interface(value)
    if is_linked(value):
        return _function_digest(value.py_func), value.may_inline
    if isinstance(value, CodeType):
        return _describe_code(value)
    if isinstance(value, tuple | list):
        return [_describe(member) for member in value]
    if isinstance(value, frozenset):
        return sorted(map(repr, value))
    if isinstance(value, np.ndarray):
        return value.dtype, value.shape, value.tobytes()
    if _is_package_module(value):
        return [(name, _describe(member)) for name, member in vars(value).items()]
    if isinstance(value, type | FunctionType | ModuleType):
        return getattr(value, "__module__", ""), value.__name__, getattr(value, "_fields", ())
    return value


def _describe_interface(kernel: Any) -> object:
    """All that a kernel's callers depend on. Its body is no part of that."""
    parameters = list(inspect.signature(kernel.py_func).parameters)
    type_names = [full_type_name(numba_type) for numba_type in (*kernel.declared.args, kernel.declared.return_type)]
    return kernel.symbol, parameters, kernel.py_func.__defaults__, kernel.is_interpreted, kernel.is_lazy, type_names


def _describe_code(code: CodeType) -> object:
    """Line numbers count only in code that raises, since its tracebacks give them."""
    opcodes = code.co_code[::2]
    lines = list(code.co_lines()) if dis.opmap["RAISE_VARARGS"] in opcodes else None
    return code.co_code, code.co_names, code.co_varnames, code.co_argcount, _describe(code.co_consts), lines
