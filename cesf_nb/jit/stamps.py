"""What a function's machine code depends on, found by following the global names in its bytecode."""

import dis
import functools
import hashlib
import inspect
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from cesf_nb import __version__
from cesf_nb.jit.signatures import spelled_out

Function = Callable[..., Any]


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:24]


def is_linked(value: Any) -> bool:
    """Whether a value is a jitted function that is compiled into its callers."""
    return getattr(type(value), "by_symbol", None) is False


def is_kernel(value: Any) -> bool:
    """Whether a value is a jitted function with machine code of its own."""
    return getattr(type(value), "by_symbol", None) is True


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes(constant)


@functools.cache
def globals_of(function: Function) -> dict[str, Any]:
    """The globals that a function names, as first seen. It is stamped and compiled with these, so the two agree."""
    names = [name for code in _codes(function.__code__) for name in code.co_names]
    return {name: _frozen(function.__globals__[name], names) for name in names if name in function.__globals__}


def _frozen(value: Any, names: list[str]) -> Any:
    """A module of the package as a copy with only those constants that are named."""
    if not (isinstance(value, ModuleType) and value.__name__.startswith("cesf_nb.")):
        return value
    copy = ModuleType(value.__name__)
    vars(copy).update({name: vars(value)[name] for name in names if name in vars(value)})
    return copy


def named_by(function: Function) -> Iterable[Any]:
    return globals_of(function).values()


def linked_into(function: Function, found: dict[Function, None]) -> dict[Function, None]:
    """Add a function, and all that are compiled into it."""
    if function not in found:
        found[function] = None
        for value in filter(is_linked, named_by(function)):
            linked_into(value.py_func, found)
    return found


def _described(value: Any) -> object:
    """A value as far as its user's machine code depends on it. A kernel's body is not part of that."""
    if is_kernel(value):
        names = list(inspect.signature(value.py_func).parameters)
        declared = value.declared
        return (
            value.symbol,
            names,
            value.py_func.__defaults__,
            (value.interpreted, value.is_lazy),
            [*map(spelled_out, (*declared.args, declared.return_type))],
        )
    if is_linked(value):
        return _stamp(value.py_func), value.may_inline
    if isinstance(value, CodeType):
        raises = dis.opmap["RAISE_VARARGS"] in value.co_code[::2]  # its tracebacks give a line
        lines = raises and list(value.co_lines())
        return value.co_code, value.co_names, value.co_varnames, value.co_argcount, _described(value.co_consts), lines
    if isinstance(value, tuple | list):
        return [_described(member) for member in value]
    if isinstance(value, frozenset):
        return sorted(map(repr, value))
    if isinstance(value, np.ndarray):
        return value.dtype, value.shape, value.tobytes()
    if isinstance(value, ModuleType) and value.__name__.startswith("cesf_nb."):
        return [(name, _described(member)) for name, member in vars(value).items()]
    if isinstance(value, type | FunctionType | ModuleType):
        return getattr(value, "__module__", ""), value.__name__, getattr(value, "_fields", ())
    return value


@functools.cache
def _stamp(function: Function) -> str:
    code = function.__code__
    if function.__doc__:
        code = code.replace(co_consts=(None, *code.co_consts[1:]))
    return digest(_described((code, function.__defaults__, *named_by(function))))


@functools.cache
def _compiler_stamp() -> str:
    """Of the files that decide what machine code is made, and how it is loaded."""
    names = "allocating", "borrowing", "building", "calls", "decorators", "loading", "lowering"
    try:
        return digest(*(Path(__file__).with_name(f"{name}.py").read_text("utf-8") for name in names))
    except OSError:  # installed without its source
        return __version__


def stamp_of(kernel: Any) -> str:
    """A hash that changes whenever a kernel's machine code would. Paths, ages and comments are no part of it."""
    return digest(
        _stamp(kernel.py_func), _described(kernel), _described(_classes(kernel.declared.return_type)), _compiler_stamp()
    )


def _classes(kind: Any) -> list[Any]:
    """The named tuples in a result, which the code imports by their module's name."""
    return [getattr(kind, "instance_class", None), *map(_classes, getattr(kind, "types", ()))]
