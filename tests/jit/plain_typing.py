"""Check that plain `njit` can type every kernel: `python -m tests.jit.plain_typing [MODULE...]`.

The package's own dispatchers widen integer arguments to int64 and convert a kernel's arguments and result to their
declared types. Plain `njit` does neither, so code that compiles as usual may fail in the fallback. Such faults show in
type inference. This script makes numba stop there, and so takes a fraction of the time of `make test-plain`.
"""

import importlib
import os
import pkgutil
import sys
import warnings
from unittest import mock

from numba.core import compiler, errors, typed_passes, typing
from numba.extending import is_jitted

import cesf_nb


def skip_lowering(_, state):
    return False


def keep_signature(_, state):
    """A result that callers can be typed against. Its entry point is never called, but must be a builtin."""
    signature = typing.signature(state.return_type, *state.args)
    state.cr = compiler.compile_result(signature=signature, entry_point=id, objectmode=False)
    return True


def kernels_in(modules):
    """Those of the modules and of all that they import, as plain dispatchers without a cache."""
    os.environ["CESF_PLAIN_JIT"] = "1"
    warnings.filterwarnings("ignore", "cesf_nb does not know this numba")
    with mock.patch("cesf_nb.jit.plain_njit.writable_folder", return_value=None):
        for module in modules:
            importlib.import_module(module)
    return [kernel for kernel in sys.modules["cesf_nb.jit.decorators"].IMPORTED_KERNELS if is_jitted(kernel)]


def main(modules):
    kernels = kernels_in(modules)
    from cesf_nb.jit.signatures import signature_of

    typed_passes.NativeLowering.run_pass = skip_lowering
    typed_passes.NoPythonBackend.run_pass = keep_signature
    failed = []
    for kernel in kernels:
        try:
            kernel.compile(signature_of(kernel.py_func).args)
        except errors.NumbaError as error:
            failed.append(kernel.__name__)
            print(f"{kernel.__module__}.{kernel.__name__}: {error}\n", file=sys.stderr)
    print(f"plain njit types {len(kernels) - len(failed)} of {len(kernels)} kernels", *failed, sep="\n  fails: ")
    return 1 if failed or not kernels else 0


def all_modules():
    names = (module.name for module in pkgutil.walk_packages(cesf_nb.__path__, "cesf_nb."))
    return (name for name in names if name != "cesf_nb.__main__")


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:] or all_modules()))
