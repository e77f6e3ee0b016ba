"""numba's dispatcher, in the two ways that the package's functions are compiled."""

import functools
import inspect
import pickle
from typing import Any

from llvmlite import binding
from numba import _dispatcher, typeof, types
from numba.core import compiler, sigutils
from numba.core.compiler_lock import global_compiler_lock
from numba.core.errors import TypingError
from numba.core.registry import CPUDispatcher
from numba.core.typeconv import Conversion
from numba.core.typing import make_concrete_template

from cesf_nb.jit import store
from cesf_nb.jit.ahead import compile_side_by_side, missing, needed_with
from cesf_nb.jit.building import build
from cesf_nb.jit.calls import entry_named, lower_call
from cesf_nb.jit.loading import Code, load, platform
from cesf_nb.jit.lowering import lowered
from cesf_nb.jit.mistakes import mistake_in, type_of_value
from cesf_nb.jit.signatures import signature_of, spelled_out
from cesf_nb.jit.stamps import digest, stamp_of


def _widened(argument: Any) -> Any:
    argument = types.unliteral(argument)
    return types.int64 if isinstance(argument, types.Integer) and argument.bitwidth < 64 else argument


class _Named(CPUDispatcher):
    interpreted = False
    """Whether a call from Python runs the plain function."""
    may_inline = False

    def __reduce__(self) -> Any:
        """Another process finds it by name, and so finds its code too."""
        return self.__qualname__


class Linked(_Named):
    """A function that is compiled into each kernel that calls it, once for all widths and values of its integers."""

    by_symbol = False

    def get_call_template(self, args: Any, kws: Any) -> Any:
        return super().get_call_template([_widened(a) for a in args], {k: _widened(a) for k, a in dict(kws).items()})

    @global_compiler_lock
    def compile(self, signature: Any) -> None:
        args = tuple(sigutils.normalize_signature(signature)[0])
        if args not in self.overloads:
            result = lowered(self, args)
            self.overloads[args] = result._replace(entry_point=result.library)
            self.targetctx.insert_user_function(result.library, result.fndesc, [result.library])


class Kernel(_Named):
    """A function with machine code of its own. Its callers need only the signature that its annotations declare."""

    by_symbol = True
    is_lazy = False

    def __init__(self, function: Any, **options: Any) -> None:
        super().__init__(function, **options)
        self.symbol = f"{function.__module__}.{function.__qualname__}"
        self._addresses: dict[tuple[Any, ...], int] = {}
        self._built: dict[tuple[Any, ...], Code] = {}

    @functools.cached_property
    def declared(self) -> Any:
        return signature_of(self.py_func)

    def file_name(self, args: tuple[Any, ...]) -> str:
        return f"{self.symbol}-{digest(platform(), *map(spelled_out, args))}-{stamp_of(self)}"

    def is_built(self, args: tuple[Any, ...]) -> bool:
        return args in self._addresses or args in self._built or store.read(self.file_name(args)) is not None

    def build(self, args: tuple[Any, ...]) -> None:
        self._cache_misses[args] += 1
        self._built[args] = code = build(self, args, self.file_name(args))
        store.write(code.name, pickle.dumps(code))

    def _code(self, args: tuple[Any, ...]) -> Code:
        if args not in self._built and (content := store.read(self.file_name(args))):
            self._cache_hits[args] += 1
            return pickle.loads(content)
        if args not in self._built:
            compile_side_by_side(needed_with(self, args))
        return self._built.pop(args, None) or self._code(args)

    @global_compiler_lock
    def address(self, args: tuple[Any, ...]) -> int:
        """Of the code for exactly these types, which is loaded or compiled as need be."""
        if args not in self._addresses:
            code = self._code(args)
            for callee in code.callees:
                callee.define_symbol()
            address, wrapper = load(code, self.__module__)
            signature = self.declared.return_type(*args)
            if wrapper:
                self.add_overload(compiler.compile_result(signature=signature, entry_point=wrapper, objectmode=False))
            self._addresses[args] = address
        return self._addresses[args]

    def define_symbol(self) -> None:
        binding.add_symbol(self.symbol, self.address(self.declared.args))

    def _fitted(self, args: Any) -> tuple[Any, ...]:
        """The declared type of each argument that converts to it without loss, or else its own."""
        args = [typeof(given.value) if isinstance(given, types.Omitted) else types.unliteral(given) for given in args]
        safe = Conversion.exact, Conversion.promote, Conversion.safe
        return tuple(
            declared if self.typingctx.can_convert(given, declared) in safe else given
            for given, declared in zip(args, self.declared.args, strict=True)
        )

    @global_compiler_lock
    def compile(self, signature: Any) -> Any:
        """The wrapper for a caller in Python. Other types than the declared ones get code of their own."""
        given = tuple(sigutils.normalize_signature(signature)[0])
        self.address(args := self._fitted(given))
        wrapper = self.overloads[args].entry_point
        if given != args:
            self._insert([kind._code for kind in given], wrapper, False)
        return wrapper

    def _called_as(self, args: Any) -> tuple[Any, ...]:
        return self.declared.args

    def get_call_template(self, args: Any, kws: Any) -> Any:
        parameters, args = self.fold_argument_types(args, kws)
        args = [typeof(given.value) if isinstance(given, types.Omitted) else given for given in args]
        signature = self.declared.return_type(*self._called_as(args))
        return make_concrete_template(self.symbol, self.symbol, [signature]), parameters, args, {}

    def get_overload(self, signature: Any) -> Any:
        """The key under which numba looks up how to lower a call."""
        return self._lowering

    @functools.cached_property
    def _lowering(self) -> Any:
        lowering = functools.partial(lower_call, self)
        self.targetctx.insert_func_defn([(lowering, lowering, (types.VarArg(types.Any),))])
        return lowering


class Entry(Kernel):
    """A kernel for users, whose jitted code may pass it other types than the declared ones too."""

    def __init__(self, function: Any, **options: Any) -> None:
        super().__init__(function, **options)
        # numba would compile again for each choice of omitted arguments. Hand it the defaults as plain values.
        names = tuple(inspect.signature(function).parameters)
        defaults = function.__defaults__ or ()
        _dispatcher.Dispatcher.__init__(
            self, self._tm.get_pointer(), len(names), True, names, defaults, False, False, False
        )

    def __reduce__(self) -> Any:
        return entry_named, (self.__name__,)

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        """numba refuses some calls before it asks for code, so any failure is looked into. Good calls pay nothing."""
        try:
            return super().__call__(*args, **kwargs)
        except (TypeError, ValueError, TypingError):
            keywords = {name: type_of_value(value) for name, value in kwargs.items()}
            if mistake := mistake_in(self, [type_of_value(value) for value in args], keywords):
                raise TypeError(mistake) from None
            raise

    def compile(self, signature: Any) -> Any:
        if mistake := mistake_in(self, sigutils.normalize_signature(signature)[0], {}):
            raise TypeError(mistake)
        return super().compile(signature)

    def get_call_template(self, args: Any, kws: Any) -> Any:
        """A TypingError lets numba add the caller's line, or try again when it knows more about the types."""
        if mistake := mistake_in(self, args, dict(kws)):
            raise TypingError(mistake)
        return super().get_call_template(args, kws)

    def _called_as(self, args: Any) -> tuple[Any, ...]:
        self.address(args := self._fitted(args))
        return args


class Inner(Linked):
    may_inline = True

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        raise TypeError(f"{self.__name__} can only be called from jitted code")


class _Interpreted(_Named):
    interpreted = True

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        return self.py_func(*args, **kwargs)


class Driver(_Interpreted, Linked):
    pass


class Stage(_Interpreted, Kernel):
    pass


@global_compiler_lock
def compile_kernels(kernels: list[Kernel]) -> int:
    if jobs := missing(kernels):
        compile_side_by_side(jobs)
    return len(jobs)


def dispatcher_for(function: Any, kind: str, options: dict[str, Any]) -> Any:
    dispatcher_class = {"kernel": Kernel, "entry": Entry, "inner": Inner, "driver": Driver, "stage": Stage}[kind]
    wrappers = {"no_cfunc_wrapper": True, "no_cpython_wrapper": kind not in ("kernel", "entry")}
    return dispatcher_class(function, locals={}, targetoptions=options | wrappers)
