"""One plain sentence for a wrong call of an entry, in place of numba's report on the code inside it."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

from numba import typeof, types
from numba.core.errors import NumbaError

Function = TypeVar("Function", bound=Callable[..., Any])

_SEQUENCES = types.List, types.ListType, types.UniTuple


class InputError(ValueError):
    """Raised as `InputError("row {} is wrong", row)`, since numba is slow to compile the formatting of numbers."""

    def __str__(self) -> str:
        return self.args[0].format(*self.args[1:])


def wants(**wanted: str) -> Callable[[Function], Function]:
    """Say what some parameters of an entry must be, in words that name the remedy. Others are told by their types."""

    def decorate(entry: Function) -> Function:
        entry.wanted = wanted  # type: ignore[attr-defined]
        return entry

    return decorate


def type_of_value(value: Any) -> Any:
    """Its numba type, or else a stand-in with the name of its class."""
    try:
        return typeof(value)
    except (ValueError, NumbaError):
        return types.Opaque("int of more than 64 bits" if isinstance(value, int) else type(value).__name__)


def _is_number(kind: Any) -> bool:
    return isinstance(kind, types.Integer | types.Float | types.Boolean)


def _fits(given: Any, declared: Any) -> bool:
    """Whether an entry can be compiled for this type in place of the declared one."""
    if isinstance(given, types.Optional):
        return _fits(given.type, declared)
    if isinstance(declared, types.BaseNamedTuple):
        members = dict(zip(given.fields, given)) if isinstance(given, types.BaseNamedTuple) else {}
        return all(_fits(members.get(field), kind) for field, kind in zip(declared.fields, declared))
    if isinstance(declared, types.Array):
        if isinstance(given, types.Array):
            return given.ndim == declared.ndim and _fits(given.dtype, declared.dtype)
        return isinstance(given, _SEQUENCES) and declared.ndim == 1 and _fits(given.dtype, declared.dtype)
    if isinstance(declared, types.Record):
        fields = given.fields if isinstance(given, types.Record) else {}
        return all(field in fields and _is_number(given.typeof(field)) for field in declared.fields)
    return _is_number(given)


def _in_words(kind: Any) -> str:
    if isinstance(kind, types.Array):
        if isinstance(kind.dtype, types.Record):
            fields = ", ".join(f"{field} ({kind.dtype.typeof(field)})" for field in kind.dtype.fields)
            return f"a {kind.ndim}-d array with the fields {fields}"
        is_text = isinstance(kind.dtype, types.UnicodeCharSeq | types.CharSeq)
        return f"a {kind.ndim}-d array of {'strings' if is_text else kind.dtype}"
    if isinstance(kind, types.List | types.ListType):
        return "a list"
    if isinstance(kind, types.BaseTuple):
        return "a tuple"
    if kind == types.unicode_type:
        return "a string"
    if kind == types.none:
        return "None"
    return f"a value of type {kind}"


def _wanted(entry: Any, name: str, declared: Any) -> str:
    by_type = f"a {declared.ndim}-d array of numbers" if isinstance(declared, types.Array) else "a number"
    if declared == types.boolean:
        by_type = "True or False"
    return getattr(entry, "wanted", {}).get(name, by_type)


def mistake_in(entry: Any, args: Sequence[Any], keywords: Mapping[str, Any]) -> str | None:
    """What is wrong with a call of an entry on arguments of these numba types, if anything."""
    function = entry.__name__.lstrip("_")
    parameters = inspect.signature(entry.py_func).parameters
    given = dict(zip(parameters, args)) | dict(keywords)
    usage = f"its arguments are {', '.join(parameters)}"
    if unknown := [name for name in keywords if name not in parameters]:
        return f"{function} has no argument `{unknown[0]}`; {usage}"
    for (name, parameter), declared in zip(parameters.items(), entry.declared.args):
        wanted = _wanted(entry, name, declared)
        if name not in given:
            if parameter.default is parameter.empty:
                return f"{function} needs `{name}`, which is {wanted}"
            continue
        kind = types.unliteral(given[name])
        is_default = isinstance(kind, types.Omitted) or (kind == types.none and parameter.default is None)
        if not is_default and not _fits(kind, declared):
            return f"`{name}` of {function} must be {wanted}, not {_in_words(kind)}"
    if len(given) < len(args) + len(keywords):
        return f"{function} got too many arguments, or one of them twice; {usage}"
    return None
