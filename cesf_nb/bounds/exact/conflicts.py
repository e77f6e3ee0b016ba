"""Finding paths of two colours that cross an odd number of times, and choosing the pair to branch on.

Only `_row_of` and the parities in `_offer` bear on the proof. The rest decides how soon it ends.
"""

import math

import numpy as np

from cesf_nb.bounds.exact.space import CANDIDATES, CONFLICT, NOTHING, WHOLE, Space, precedes
from cesf_nb.geometry.plane import dot
from cesf_nb.geometry.records import Array, Record
from cesf_nb.jit import borrow, inner, kernel

_LEVELS = 64  # into which the slack is cut, to tell what a change of parity costs
_STEEPNESS = 6.0


@inner
def _sketch_tree(space: Space, diagram: Record, count: int, sides: Array, states: Array, marks: Array) -> int:
    """Add the shortest tree of a diagram to the `count` spots of the sketch, and return how many that makes.

    `sides` gets, for each terminal, the rays that its path to the root crosses an odd number of times.
    """
    done = count
    states[count] = WHOLE
    marks[count] = 0
    space.sketch[count]["parent"] = -1
    count += 1
    while done < count:
        if count + 3 > len(states):
            space.tally[0]["full"] = 1
            return 0
        arc = space.arcs[space.bests[diagram["base"] + states[done]]]
        spot = space.sketch[done]
        spot["at"], spot["point"] = space.spots[arc["spot"]]["at"], space.spots[arc["spot"]]["point"]
        if arc["left"] == NOTHING:
            sides[spot["point"]] = marks[done]
        for state, stem in ((arc["left"], arc["left_marks"]), (arc["right"], arc["right_marks"])):
            if state != NOTHING:
                states[count], marks[count], space.sketch[count]["parent"] = state, marks[done] ^ stem, done
                count += 1
        done += 1
    return count


@inner
def _row_of(space: Space, sides: Array, a: int) -> int:
    """A bit for each c. The paths ab and cd cross as often, but for pairs, as the bits ac, ad, bc and bd are set."""
    bits = sides[a]
    for c in range(len(sides)):
        bits ^= ((sides[c] >> a & 1) ^ precedes(space.points[a], space.points[c])) << c
    return bits


@inner
def _apart(space: Space, a: int, b: int) -> float:
    return math.sqrt(dot(space.points[a] - space.points[b], space.points[a] - space.points[b]))


@inner
def _offer(found: Array, key: float, ends: tuple[int, int, int, int], red: int, blue: int, sides: Array) -> None:
    """Put a conflict in its place among those with the least keys."""
    (a, b, c, d) = ends
    at = len(found) - 1
    while at > 0 and found[at - 1]["key"] > key:
        found[at] = found[at - 1]
        at -= 1
    new = found[at]
    ours = sides[a] ^ sides[b]
    theirs = sides[c] ^ sides[d]
    new["key"] = key
    new["colors"][0] = red
    new["colors"][1] = blue
    new["parities"][0] = (ours >> c ^ ours >> d) & 1
    new["parities"][1] = (theirs >> a ^ theirs >> b) & 1
    for i in range(4):
        new["ends"][i] = ends[i]


@inner
def _nearest_conflicts(space: Space, sides: Array, found: Array) -> None:
    """Fill `found` with the conflicts whose ends are nearest together. Keys that are left over stay infinite."""
    rows = np.empty(len(sides), np.int64)
    starts = space.starts
    for a in range(len(sides)):
        rows[a] = _row_of(space, sides, a)
    for i in range(len(found)):
        found[i]["key"] = math.inf
    for red in range(len(starts) - 1):
        for a in range(starts[red] + 0, starts[red + 1] + 0):
            for b in range(starts[red] + 0, a):
                odd = rows[a] ^ rows[b]
                span = _apart(space, a, b)
                for blue in range(red):
                    for c in range(starts[blue] + 0, starts[blue + 1] + 0):
                        for d in range(starts[blue] + 0, c):
                            if (odd >> c ^ odd >> d) & 1 and span + _apart(space, c, d) < found[-1]["key"]:
                                _offer(found, span + _apart(space, c, d), (a, b, c, d), red, blue, sides)
                    space.tally[0]["work"] += 3 * (starts[blue + 1] - starts[blue]) ** 2


@inner
def _turns(codes: Array, arc: Record) -> int:
    """The conflicts whose parity an arc changes."""
    left = right = 0
    for byte in range(len(codes) >> 8):
        left ^= codes[byte << 8 | arc["left_marks"] >> 8 * byte & 255]
        right ^= codes[byte << 8 | arc["right_marks"] >> 8 * byte & 255]
    return (left & left >> CANDIDATES ^ right & right >> CANDIDATES) & (1 << CANDIDATES) - 1


@inner
def _codes_of(found: Array, points: int) -> Array:
    """For each byte of a set: the conflicts with one end of their first path in it, and above them of their second."""
    codes = np.zeros((points + 7) >> 3 << 8, np.int64)
    for i in range(len(found)):
        for end in range(4 if found[i]["key"] < math.inf else 0):
            point = found[i]["ends"][end]
            codes[(point >> 3 << 8) + (1 << (point & 7))] |= 1 << (i + CANDIDATES * (end >> 1))
    for i in range(len(codes)):
        codes[i] = codes[i & (i - 1) | i & ~255] ^ codes[i & -i & 255 | i & ~255] if i & (i - 1) & 255 else codes[i]
    return codes


@inner
def _weigh(space: Space, diagram: Record, color: int, slack: float, codes: Array, found: Array) -> None:
    """Find what it costs a colour to change its parity in each conflict.

    Give each state the parities of its shortest tree. A tree with another parity has an arc that breaks with those.
    """
    parities = space.choices
    breaks = np.zeros(_LEVELS + 1, np.int64)
    settled = False
    for state in range(diagram["states"]):
        parities[state] = 0 if state == NOTHING or space.bests[diagram["base"] + state] < 0 else -1
    while not settled:
        settled = True
        for state in range(2, diagram["states"] + 1):
            at = state if state < diagram["states"] else WHOLE
            if parities[at] < 0:
                arc = space.arcs[space.bests[diagram["base"] + at]]
                if min(parities[arc["left"]], parities[arc["right"]]) >= 0:
                    parities[at] = parities[arc["left"]] ^ parities[arc["right"]] ^ _turns(codes, arc)
                    settled = False
        space.tally[0]["work"] += 2 * diagram["states"]
    for i in range(diagram["first"], diagram["end"]):
        arc = space.arcs[i]
        level = (arc["through"] - diagram["least"]) / slack * _LEVELS
        if level < _LEVELS:
            odd = parities[arc["head"]] ^ parities[arc["left"]] ^ parities[arc["right"]] ^ _turns(codes, arc)
            breaks[int(max(level, 0.0))] |= odd
    space.tally[0]["work"] += 8 * (diagram["end"] - diagram["first"]) + 3000
    breaks[_LEVELS] = -1
    for i in range(len(found)):
        for side in range(2):
            if found[i]["key"] < math.inf and found[i]["colors"][side] == color:
                first = 0
                while breaks[first] >> i & 1 == 0:
                    first += 1
                found[i]["rises"][side] = first / _LEVELS


@kernel
def choose_conflict(arrays: Space, slack: float) -> int:
    """Give the top frame the conflict that raises both children most, and return 0. If its shortest trees have none,
    return the size of their sketch."""
    space = borrow(arrays)
    depth = space.tally[0]["depth"]
    colors = len(space.starts) - 1
    size = 0
    best = math.inf
    sides = np.zeros(len(space.points), np.int64)
    found = np.zeros(CANDIDATES, CONFLICT)
    states = np.empty(len(space.sketch) // 2, np.int64)
    marks = np.empty(len(space.sketch) // 2, np.int64)
    for color in range(colors):
        size = _sketch_tree(space, space.diagrams[depth * colors + color], size, sides, states, marks)
    _nearest_conflicts(space, sides, found)
    if found[0]["key"] == math.inf:
        return size
    codes = _codes_of(found, len(sides))
    involved = 0
    for i in range(len(found)):
        involved |= 1 << found[i]["colors"][0] | 1 << found[i]["colors"][1]
    for color in range(colors):
        if involved >> color & 1:
            _weigh(space, space.diagrams[depth * colors + color], color, slack, codes, found)
    for i in range(len(found)):
        effort = math.exp(-_STEEPNESS * found[i]["rises"][0]) + math.exp(-_STEEPNESS * found[i]["rises"][1])
        if found[i]["key"] < math.inf and effort < best:
            best = effort
            space.conflicts[depth] = found[i]
    return 0
