"""The resolution that the paper asks for, and the part of it that a budget allows."""

import math

from cesf_nb.jit import inner, kernel


@inner
def _power_of_two(least: float) -> int:
    power = 1
    while power < least and power < 1 << 40:
        power *= 2
    return power


@kernel
def paper_resolution(count: int, colors: int, eps: float) -> tuple[int, int, int]:
    """Grid points a side, portals a side and passes a portal for so many terminals and colours, as in the theorems."""
    grid = _power_of_two(max((7 if colors == 3 else 3) * math.sqrt(2) * count / eps, 64))
    return grid, _power_of_two(4 * math.log2(2 * grid) / eps), 1 if colors == 1 else 3 if colors == 2 else 10


@inner
def _log_states(count: int, colors: int, portals: int, passes: int) -> float:
    """About how many states a busy cell has: three sides with portals, and two ways to join up each portal."""
    sequences = 2.0 if colors == 1 else 1.0 + 2 * min(passes, 3) if colors == 2 else 3 * 2.0 ** float(passes) - 2
    return min(count - 1, 3) * portals * math.log(2 * sequences)


@kernel
def affordable_resolution(
    count: int, colors: int, eps: float, portals: int, passes: int, width: int
) -> tuple[int, int, int]:
    """The paper's resolution with fewer portals, and then fewer passes, until a cell has about `width` states.

    `portals` and `passes` stay as they are given, unless 0.
    """
    grid, some_portals, some_passes = paper_resolution(count, colors, eps)
    some_portals = portals or some_portals
    some_passes = passes or some_passes
    while _log_states(count, colors, some_portals, some_passes) > math.log(width):
        if some_portals > 1 and not portals:
            some_portals //= 2
        elif some_passes > 2 and not passes:
            some_passes -= 1
        else:
            break
    return grid, some_portals, some_passes
