"""The subclasses of numba's dispatcher behind the decorators.

A `Linked` function is compiled into each kernel that calls it. A `Kernel` has machine code of its own.
"""

import functools
import inspect
import pickle
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from llvmlite import binding
from numba import _dispatcher, typeof, types
from numba.core import compiler, sigutils
from numba.core.compiler_lock import global_compiler_lock
from numba.core.errors import TypingError
from numba.core.registry import CPUDispatcher
from numba.core.typeconv import Conversion
from numba.core.typing import Signature, make_concrete_template

from cesf_nb.jit import kernel_cache
from cesf_nb.jit.call_errors import explain_wrong_call, type_of_value
from cesf_nb.jit.calls import entry_named, lower_call
from cesf_nb.jit.fingerprints import digest, fingerprint
from cesf_nb.jit.linking import build_code
from cesf_nb.jit.lowering import lower_function
from cesf_nb.jit.machine_code import MachineCode, load_code, platform_key
from cesf_nb.jit.parallel_build import build_in_parallel, jobs_needed_with, unbuilt_jobs
from cesf_nb.jit.signatures import ArgumentTypes, NumbaType, full_type_name, signature_of

_LOSSLESS_CONVERSIONS = (Conversion.exact, Conversion.promote, Conversion.safe)


def _argument_types(signature: Signature | ArgumentTypes) -> ArgumentTypes:
    args, _ = sigutils.normalize_signature(signature)
    return tuple(args)


def _widen_integer(argument: NumbaType) -> NumbaType:
    argument = types.unliteral(argument)
    if isinstance(argument, types.Integer) and argument.bitwidth < types.int64.bitwidth:
        return types.int64
    return argument


def _fill_omitted(argument: NumbaType) -> NumbaType:
    """The type of an argument, or that of its default if it was omitted."""
    return typeof(argument.value) if isinstance(argument, types.Omitted) else argument


class _Dispatcher(CPUDispatcher):
    is_interpreted = False
    """Whether a call from Python runs the plain function."""
    may_inline = False

    def __reduce__(self) -> Any:
        """It is pickled by name, so another process finds its code too."""
        return self.__qualname__


class Linked(_Dispatcher):
    """A function that is compiled into each kernel that calls it, once for all widths and values of its integers."""

    has_own_code = False

    def get_call_template(self, args: Sequence[NumbaType], kws: Mapping[str, NumbaType]) -> tuple[Any, ...]:
        wide_args = [_widen_integer(argument) for argument in args]
        wide_keywords = {name: _widen_integer(argument) for name, argument in dict(kws).items()}
        return super().get_call_template(wide_args, wide_keywords)

    @global_compiler_lock
    def compile(self, signature: Signature | ArgumentTypes) -> None:
        args = _argument_types(signature)
        if args not in self.overloads:
            # numba uses the entry point only as a key, and there is no machine code to give it one.
            result = lower_function(self, args)
            self.overloads[args] = result._replace(entry_point=result.library)
            self.targetctx.insert_user_function(result.library, result.fndesc, [result.library])


class Kernel(_Dispatcher):
    """A function with machine code of its own. Its callers need only the signature that its annotations declare."""

    has_own_code = True
    is_lazy = False

    def __init__(self, function: Callable[..., Any], **options: Any) -> None:
        super().__init__(function, **options)
        self.symbol = f"{function.__module__}.{function.__qualname__}"
        self._addresses: dict[ArgumentTypes, int] = {}
        self._unloaded_code: dict[ArgumentTypes, MachineCode] = {}

    @functools.cached_property
    def declared(self) -> Signature:
        return signature_of(self.py_func)

    def cache_key(self, args: ArgumentTypes) -> str:
        return f"{self.symbol}-{digest(platform_key(), *map(full_type_name, args))}-{fingerprint(self)}"

    def is_built(self, args: ArgumentTypes) -> bool:
        if args in self._addresses or args in self._unloaded_code:
            return True
        return kernel_cache.read(self.cache_key(args)) is not None

    def build(self, args: ArgumentTypes) -> None:
        """Compile it for these types in this process, and write the code to the cache."""
        self._cache_misses[args] += 1
        code = build_code(self, args, self.cache_key(args))
        self._unloaded_code[args] = code
        kernel_cache.write(code.name, pickle.dumps(code))

    def _take_code(self, args: ArgumentTypes) -> MachineCode:
        """The code that this process has built, or else that in the cache. It is compiled if there is neither."""
        while args not in self._unloaded_code:
            content = kernel_cache.read(self.cache_key(args))
            if content:
                self._cache_hits[args] += 1
                return pickle.loads(content)
            build_in_parallel(jobs_needed_with(self, args))
        return self._unloaded_code.pop(args)

    @global_compiler_lock
    def address(self, args: ArgumentTypes) -> int:
        """The address of the code for exactly these types, which is loaded or compiled as need be."""
        if args not in self._addresses:
            code = self._take_code(args)
            for callee in code.callees:
                callee.define_symbol()

            address, wrapper = load_code(code, self.__module__)
            if wrapper:
                signature = self.declared.return_type(*args)
                self.add_overload(compiler.compile_result(signature=signature, entry_point=wrapper, objectmode=False))
            self._addresses[args] = address
        return self._addresses[args]

    def define_symbol(self) -> None:
        """Load the code for the declared types, and tell LLVM's linker where it is."""
        binding.add_symbol(self.symbol, self.address(self.declared.args))

    def _prefer_declared(self, args: Sequence[NumbaType]) -> ArgumentTypes:
        """For each argument, the declared type if it converts to that without loss, or else its own."""
        chosen = []
        for argument, declared in zip(args, self.declared.args, strict=True):
            given = types.unliteral(_fill_omitted(argument))
            is_lossless = self.typingctx.can_convert(given, declared) in _LOSSLESS_CONVERSIONS
            chosen.append(declared if is_lossless else given)
        return tuple(chosen)

    @global_compiler_lock
    def compile(self, signature: Signature | ArgumentTypes) -> Callable[..., Any]:
        """The wrapper for a caller in Python. Types that do not convert to the declared ones get code of their own."""
        given = _argument_types(signature)
        args = self._prefer_declared(given)
        self.address(args)

        wrapper = self.overloads[args].entry_point
        if given != args:  # The next call with the given types then finds the wrapper at once.
            self._insert([numba_type._code for numba_type in given], wrapper, False)
        return wrapper

    def _types_for_jitted_call(self, args: Sequence[NumbaType]) -> ArgumentTypes:
        return self.declared.args

    def get_call_template(self, args: Sequence[NumbaType], kws: Mapping[str, NumbaType]) -> tuple[Any, ...]:
        """Type a call from jitted code, without compiling the kernel."""
        parameters, args = self.fold_argument_types(args, kws)
        args = [_fill_omitted(argument) for argument in args]
        signature = self.declared.return_type(*self._types_for_jitted_call(args))
        return make_concrete_template(self.symbol, self.symbol, [signature]), parameters, args, {}

    def get_overload(self, signature: Signature) -> Callable[..., Any]:
        """The key under which numba looks up how to lower a call."""
        return self._call_lowering

    @functools.cached_property
    def _call_lowering(self) -> Callable[..., Any]:
        lowering = functools.partial(lower_call, self)
        self.targetctx.insert_func_defn([(lowering, lowering, (types.VarArg(types.Any),))])
        return lowering


class Entry(Kernel):
    """A kernel for users, whose jitted code may pass it other types than the declared ones too."""

    def __init__(self, function: Callable[..., Any], **options: Any) -> None:
        super().__init__(function, **options)

        # numba would compile again for each choice of omitted arguments. Hand it the defaults as plain values.
        names = tuple(inspect.signature(function).parameters)
        defaults = function.__defaults__ or ()
        folds_arguments = True
        can_fall_back = has_star_argument = needs_exact_match = False
        _dispatcher.Dispatcher.__init__(
            self,
            self._tm.get_pointer(),
            len(names),
            folds_arguments,
            names,
            defaults,
            can_fall_back,
            has_star_argument,
            needs_exact_match,
        )

    def __reduce__(self) -> Any:
        return entry_named, (self.__name__,)

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        """numba refuses some calls before it asks for code, so any failure is looked into. Good calls pay nothing."""
        try:
            return super().__call__(*args, **kwargs)
        except (TypeError, ValueError, TypingError):
            positional = [type_of_value(value) for value in args]
            keywords = {name: type_of_value(value) for name, value in kwargs.items()}
            if message := explain_wrong_call(self, positional, keywords):
                raise TypeError(message) from None
            raise

    def compile(self, signature: Signature | ArgumentTypes) -> Callable[..., Any]:
        if message := explain_wrong_call(self, _argument_types(signature), {}):
            raise TypeError(message)
        return super().compile(signature)

    def get_call_template(self, args: Sequence[NumbaType], kws: Mapping[str, NumbaType]) -> tuple[Any, ...]:
        """A TypingError lets numba add the caller's line, or try again when it knows more about the types."""
        if message := explain_wrong_call(self, args, dict(kws)):
            raise TypingError(message)
        return super().get_call_template(args, kws)

    def _types_for_jitted_call(self, args: Sequence[NumbaType]) -> ArgumentTypes:
        """The code is made ready now, so that a fault shows while the caller is compiled."""
        chosen = self._prefer_declared(args)
        self.address(chosen)
        return chosen


class Inner(Linked):
    """A helper that only jitted code can call."""

    may_inline = True

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        raise TypeError(f"{self.__name__} can only be called from jitted code")


class _Interpreted(_Dispatcher):
    is_interpreted = True

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        return self.py_func(*args, **kwargs)


class Driver(_Interpreted, Linked):
    """Interpreted for callers in Python, and compiled into jitted ones."""


class Stage(_Interpreted, Kernel):
    """Interpreted for callers in Python, and a kernel to jitted ones."""


_CLASS_OF_KIND = {"kernel": Kernel, "entry": Entry, "inner": Inner, "driver": Driver, "stage": Stage}


def make_dispatcher(function: Callable[..., Any], kind: str, options: dict[str, Any]) -> Callable[..., Any]:
    """The dispatcher for a function under the decorator named `kind`."""
    python_calls_code = kind in ("kernel", "entry")
    wrappers = {"no_cfunc_wrapper": True, "no_cpython_wrapper": not python_calls_code}
    return _CLASS_OF_KIND[kind](function, locals={}, targetoptions=options | wrappers)


@global_compiler_lock
def compile_kernels(kernels: list[Kernel]) -> int:
    """Compile those of the kernels that have no code yet, and return their number."""
    jobs = unbuilt_jobs(kernels)
    if jobs:
        build_in_parallel(jobs)
    return len(jobs)
