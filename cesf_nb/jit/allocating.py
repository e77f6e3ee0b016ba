"""numpy as kernels see it. numba compiles `empty` and `zeros` anew for each dtype: a tenth of all its work."""

from types import ModuleType
from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numba.np.arrayobj import _empty_nd_impl, _parse_shape


def _allocator(zeroed: bool) -> Any:
    def allocate(_: Any, shape: Any, dtype: Any = None) -> Any:
        element = types.float64 if dtype in (None, types.none) else dtype.dtype
        array_type = types.Array(element, len(shape) if isinstance(shape, types.BaseTuple) else 1, "C")

        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            array = _empty_nd_impl(context, builder, array_type, _parse_shape(context, builder, shape, args[0]))
            if zeroed:
                cgutils.memset(builder, array.data, builder.mul(array.itemsize, array.nitems), 0)
            return array._getvalue()

        return array_type(shape, dtype or types.none), generate

    return intrinsic(allocate)


lean_numpy = ModuleType("numpy")
vars(lean_numpy).update(vars(np), empty=_allocator(zeroed=False), zeros=_allocator(zeroed=True))
