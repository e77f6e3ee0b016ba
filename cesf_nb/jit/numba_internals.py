"""The undocumented parts of numba that this folder relies on, and a check that they are still there."""

import inspect
import os
import pkgutil

# Each name, with the parameters that it must begin with if it is called or overridden.
_REQUIRED_INTERNALS = {
    "numba._dispatcher:Dispatcher._insert": "",
    "numba._dynfunc:Environment.consts": "",
    "numba._dynfunc:make_function": "",
    "numba.core.base:BaseContext.active_code_library": "",
    "numba.core.base:BaseContext.insert_func_defn": "self defns",
    "numba.core.base:BaseContext.insert_user_function": "self func fndesc libs",
    "numba.core.callconv:CPUCallConv.call_function": "self builder callee resty argtys args",
    "numba.core.callconv:CPUCallConv.get_function_type": "self restype argtypes",
    "numba.core.callconv:CPUCallConv.return_status_propagate": "self builder status",
    "numba.core.codegen:JITCPUCodegen._get_host_cpu_features": "self",
    "numba.core.codegen:JITCPUCodegen._get_host_cpu_name": "self",
    "numba.core.codegen:JITCodeLibrary.__init__": "self codegen name",
    "numba.core.codegen:JITCodeLibrary._get_module_for_linking": "self",
    "numba.core.codegen:JITCodeLibrary._optimize_final_module": "self",
    "numba.core.codegen:JITCodeLibrary._optimize_functions": "self ll_module",
    "numba.core.codegen:JITCodeLibrary.add_ir_module": "self ir_module",
    "numba.core.compiler:Compiler.define_pipelines": "self",
    "numba.core.compiler:Flags.no_compile": "",
    "numba.core.compiler:compile_extra": "typingctx targetctx func args return_type flags locals library",
    "numba.core.compiler:compile_result": "entries",
    "numba.core.dispatcher:Dispatcher.add_overload": "self cres",
    "numba.core.dispatcher:Dispatcher.compile": "self sig",
    "numba.core.dispatcher:Dispatcher.fold_argument_types": "self args kws",
    "numba.core.dispatcher:Dispatcher.get_call_template": "self args kws",
    "numba.core.dispatcher:Dispatcher.get_overload": "self sig",
    "numba.core.dispatcher:_DispatcherBase.__init__": "self arg_count py_func pysig can_fallback exact_match_required",
    "numba.core.environment:lookup_environment": "env_name",
    "numba.core.pythonapi:PythonAPI.serialize_object": "self obj",
    "numba.core.pythonapi:PythonAPI.unserialize": "self structptr",
    "numba.core.runtime:rtsys.initialize": "ctx",
    "numba.np.arrayobj:_empty_nd_impl": "context builder arrtype shapes",
    "numba.np.arrayobj:_parse_shape": "context builder ty val",
}


def check_internals() -> None:
    """Raise ImportError or AttributeError for the first name that is missing or takes other parameters."""
    if os.environ.get("CESF_PLAIN_JIT") == "1":
        raise ImportError("CESF_PLAIN_JIT is set")

    for name, parameters in _REQUIRED_INTERNALS.items():
        value = pkgutil.resolve_name(name)
        expected = parameters.split()
        if expected and list(inspect.signature(value).parameters)[: len(expected)] != expected:
            raise ImportError(f"{name} takes other parameters")
