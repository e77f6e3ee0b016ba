"""The struct arrays that cross the public interface."""

from typing import Any, TypeAlias

import numpy as np

Array: TypeAlias = np.ndarray[Any, Any]

NODE = np.dtype([("x", "f8"), ("y", "f8"), ("color", "i4")], align=True)
"""A terminal, junction or bend."""

SEGMENT = np.dtype([("u", "i4"), ("v", "i4"), ("color", "i4")], align=True)
"""A straight piece of a tree between the nodes `u` and `v`."""
