"""Random numbers from explicit state (an array of one int64), so that a seed gives the same result on any thread."""

import numpy as np

from cesf_nb.geometry.records import Array, Longs
from cesf_nb.jit import inner, kernel

_MASK = 2**31 - 1


@kernel
def scramble(seed: int, salt: int) -> int:
    """A hash of two integers in 0 .. 2**31 - 1: a new seed from an old one. No step overflows an int64."""
    value = ((seed & _MASK) + ((seed >> 31) & _MASK) * 1103515245) & _MASK
    for extra in (salt & _MASK, (salt >> 31) & _MASK, 1442695041):
        value = ((value ^ (value >> 15) ^ extra) * 2246822519 + 374761393) & _MASK
    return value ^ (value >> 16)


@kernel
def new_rng(seed: int) -> Longs:
    rng = np.empty(1, np.int64)
    rng[0] = ((scramble(seed, 1) + 1) << 30) + scramble(seed, 2)
    return rng


@inner
def uniform(rng: Array) -> float:
    """A float in [0, 1), from a multiply-with-carry generator with a period near 2**61."""
    state = rng[0]
    state = 2083800795 * (state & _MASK) + (state >> 31)
    rng[0] = state
    return (state & _MASK) / (_MASK + 1)


@inner
def below(rng: Array, bound: int) -> int:
    """An integer in 0 .. bound - 1."""
    return int(uniform(rng) * bound)
