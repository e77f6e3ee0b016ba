"""Random numbers from explicit state (an array of one int64), so that a seed gives the same result on any thread."""

import numpy as np

from cesf_nb.geometry.records import Array, Longs
from cesf_nb.jit import inner, kernel

_WORD_BITS = 31  # With words of this size, no product overflows an int64.
_WORD_MASK = 2**_WORD_BITS - 1

HASH_RANGE = 2**_WORD_BITS
"""`scramble` returns less than this."""

# The hash's odd constants only mix bits. Changing one changes the forest of every seed.
_SEED_MULTIPLIER = 1103515245
_ROUND_MULTIPLIER = 2246822519
_ROUND_INCREMENT = 374761393
_LAST_ROUND_WORD = 1442695041

_GENERATOR_MULTIPLIER = 2083800795


@kernel
def scramble(seed: int, salt: int) -> int:
    """A hash of two integers, from 0 to 2**31 - 1. It makes a new seed from an old one."""
    seed_low = seed & _WORD_MASK
    seed_high = (seed >> _WORD_BITS) & _WORD_MASK
    salt_low = salt & _WORD_MASK
    salt_high = (salt >> _WORD_BITS) & _WORD_MASK

    value = (seed_low + seed_high * _SEED_MULTIPLIER) & _WORD_MASK
    for word in (salt_low, salt_high, _LAST_ROUND_WORD):
        value = ((value ^ (value >> 15) ^ word) * _ROUND_MULTIPLIER + _ROUND_INCREMENT) & _WORD_MASK
    return value ^ (value >> 16)


@kernel
def new_rng(seed: int) -> Longs:
    """The state of a generator. It is never 0, from which the generator could not get away."""
    rng = np.empty(1, np.int64)
    rng[0] = ((scramble(seed, 1) + 1) << (_WORD_BITS - 1)) + scramble(seed, 2)
    return rng


@inner
def uniform(rng: Array) -> float:
    """A float in [0, 1), from a multiply-with-carry generator with a period near 2**61."""
    state = rng[0]
    state = _GENERATOR_MULTIPLIER * (state & _WORD_MASK) + (state >> _WORD_BITS)
    rng[0] = state
    return (state & _WORD_MASK) / (_WORD_MASK + 1)


@inner
def random_below(rng: Array, bound: int) -> int:
    """An integer from 0 to `bound - 1`."""
    return int(uniform(rng) * bound)
