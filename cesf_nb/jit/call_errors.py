"""The errors of jitted entries: one plain sentence for a wrong call, in place of numba's long report."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

from numba import typeof, types
from numba.core.errors import NumbaError

from cesf_nb.jit.signatures import NumbaType

Function = TypeVar("Function", bound=Callable[..., Any])

_SEQUENCE_TYPES = (types.List, types.ListType, types.UniTuple)


class InputError(ValueError):
    """Raised as `InputError("row {} is wrong", row)`, since numba is slow to compile the formatting of numbers."""

    def __str__(self) -> str:
        template, *values = self.args
        return template.format(*values)


def describe_arguments(**descriptions: str) -> Callable[[Function], Function]:
    """Say what some parameters of an entry must be, in words that name the remedy.

    The other parameters are described by their types.
    """

    def decorate(entry: Function) -> Function:
        entry.argument_descriptions = descriptions  # type: ignore[attr-defined]
        return entry

    return decorate


def type_of_value(value: object) -> NumbaType:
    """A value's numba type, or else a stand-in with the name of its class."""
    try:
        return typeof(value)
    except (ValueError, NumbaError):
        return types.Opaque("int of more than 64 bits" if isinstance(value, int) else type(value).__name__)


def _is_number(numba_type: NumbaType) -> bool:
    return isinstance(numba_type, types.Integer | types.Float | types.Boolean)


def _is_acceptable(given: NumbaType, declared: NumbaType) -> bool:
    """Whether an entry can be compiled for this type in place of the declared one."""
    if isinstance(given, types.Optional):
        return _is_acceptable(given.type, declared)
    if isinstance(declared, types.BaseNamedTuple):
        members = dict(zip(given.fields, given)) if isinstance(given, types.BaseNamedTuple) else {}
        return all(
            _is_acceptable(members.get(field), numba_type) for field, numba_type in zip(declared.fields, declared)
        )
    if isinstance(declared, types.Array):
        if isinstance(given, types.Array):
            return given.ndim == declared.ndim and _is_acceptable(given.dtype, declared.dtype)
        return isinstance(given, _SEQUENCE_TYPES) and declared.ndim == 1 and _is_acceptable(given.dtype, declared.dtype)
    if isinstance(declared, types.Record):
        fields = given.fields if isinstance(given, types.Record) else {}
        return all(field in fields and _is_number(given.typeof(field)) for field in declared.fields)
    return _is_number(given)


def _describe_type(numba_type: NumbaType) -> str:
    if isinstance(numba_type, types.Array):
        if isinstance(numba_type.dtype, types.Record):
            fields = ", ".join(f"{field} ({numba_type.dtype.typeof(field)})" for field in numba_type.dtype.fields)
            return f"a {numba_type.ndim}-d array with the fields {fields}"
        if isinstance(numba_type.dtype, types.UnicodeCharSeq | types.CharSeq):
            return f"a {numba_type.ndim}-d array of strings"
        return f"a {numba_type.ndim}-d array of {numba_type.dtype}"
    if isinstance(numba_type, types.List | types.ListType):
        return "a list"
    if isinstance(numba_type, types.BaseTuple):
        return "a tuple"
    if numba_type == types.unicode_type:
        return "a string"
    if numba_type == types.none:
        return "None"
    return f"a value of type {numba_type}"


def _describe_parameter(entry: Any, name: str, declared: NumbaType) -> str:
    """What must be passed for a parameter, in words."""
    descriptions = getattr(entry, "argument_descriptions", {})
    if name in descriptions:
        return descriptions[name]
    if isinstance(declared, types.Array):
        return f"a {declared.ndim}-d array of numbers"
    if declared == types.boolean:
        return "True or False"
    return "a number"


def explain_wrong_call(entry: Any, args: Sequence[NumbaType], keywords: Mapping[str, NumbaType]) -> str | None:
    """What is wrong with a call of an entry on arguments of these types, or None if nothing is."""
    function = entry.__name__.lstrip("_")
    parameters = inspect.signature(entry.py_func).parameters
    usage = f"its arguments are {', '.join(parameters)}"
    for name in keywords:
        if name not in parameters:
            return f"{function} has no argument `{name}`; {usage}"

    given = dict(zip(parameters, args)) | dict(keywords)
    for (name, parameter), declared in zip(parameters.items(), entry.declared.args):
        description = _describe_parameter(entry, name, declared)
        if name not in given:
            if parameter.default is parameter.empty:
                return f"{function} needs `{name}`, which is {description}"
            continue

        argument = types.unliteral(given[name])
        is_default = isinstance(argument, types.Omitted) or (argument == types.none and parameter.default is None)
        if not is_default and not _is_acceptable(argument, declared):
            return f"`{name}` of {function} must be {description}, not {_describe_type(argument)}"

    if len(given) < len(args) + len(keywords):
        return f"{function} got too many arguments, or one of them twice; {usage}"
    return None
