"""Circuit boards with pins on the sides of chips, each generated together with a routing that proves it feasible."""

from collections import deque
from typing import Any, NamedTuple

import numpy as np
import shapely

import cesf_nb as cesf
from bench.measuring import table, timed

Cell = tuple[int, int]


class Board(NamedTuple):
    points: list[Cell]
    colors: list[int]
    terrain: dict[str, Any]
    routed: int  # the length of the routing, which runs along the grid


def _chips(rng: np.random.Generator, size: int, count: int) -> list[Any]:
    chips: list[Any] = []
    for _ in range(20 * count):
        width, height = rng.integers(3, 13, 2)
        x, y = rng.integers(2, (size - width - 1, size - height - 1))
        chip = shapely.box(x, y, x + width, y + height)
        if len(chips) < count and all(chip.distance(other) >= 3 for other in chips):
            chips.append(chip)
    return chips


def _shortest_way(pin: Cell, tree: set[Cell], free: set[Cell]) -> list[Cell]:
    """The cells from a pin over free ones to a tree, by breadth-first search; or none."""
    parents: dict[Cell, Cell] = {pin: pin}
    queue = deque([pin])
    while queue:
        x, y = cell = queue.popleft()
        for step in ((x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1)):
            if step in tree and cell != pin:
                way = [cell]
                while way[-1] != pin:
                    way.append(parents[way[-1]])
                return way
            if step in free and step not in parents:
                parents[step] = cell
                queue.append(step)
    return []


def board(seed: int) -> Board:
    """Up to 12 chips and 40 nets of 2 to 5 pins. On a quarter of the boards, pins lie on the border too."""
    rng = np.random.default_rng(seed)
    size = int(rng.integers(40, 90))
    border = shapely.box(0, 0, size, size)
    chips = _chips(rng, size, int(rng.integers(2, 13)))
    ground = border - shapely.union_all(chips)
    cells = np.argwhere(np.ones((size + 1, size + 1)))
    free = set(map(tuple, cells[shapely.contains_xy(ground, *cells.T)].tolist()))
    shores = shapely.boundary(ground if seed % 4 == 0 else shapely.union_all(chips))
    pins = list(map(tuple, rng.permutation(cells[shapely.intersects_xy(shores, *cells.T)]).tolist()))
    most_pins = int(rng.integers(2, 6))
    points: list[Cell] = []
    colors: list[int] = []
    routed = 0
    for color in range(int(rng.integers(4, 41))):
        wanted = int(rng.integers(2, most_pins + 1))
        net = [pins.pop() for _ in range(min(len(pins), 1))]
        tree = set(net)
        for _ in range(min(len(pins), 2 * wanted)):
            if len(net) < wanted and (way := _shortest_way(pins.pop(), tree, free)):
                net.append(way[-1])
                tree |= set(way)
                free -= tree
                routed += len(way)
        if len(net) > 1:
            points += net
            colors += [color] * len(net)
    return Board(points, colors, {"obstacles": chips, "within": border}, routed)


def boards(count: int = 500, effort: float = 0.1) -> None:
    """How many boards are refused, and how the forests compare with the routings that came with them."""
    ratios = []
    total = 0.0
    pins = []
    for seed in range(count):
        points, colors, terrain, routed = board(seed)
        pins.append(len(points))
        try:
            forest, seconds = timed(cesf.solve, points, colors, effort=effort, **terrain)
        except ValueError as error:
            print(f"board {seed}: {error}")
            continue
        assert cesf.verify(forest)
        ratios.append(forest.length / routed)
        total += seconds
    lengths = [f"{value:.3f}" for value in (np.mean(ratios), max(ratios))]
    table(
        ["boards", "pins", "refused", "length / routing, mean", "worst", "seconds each"],
        [[f"{count}", f"{min(pins)} to {max(pins)}", f"{count - len(ratios)}", *lengths, f"{total / len(ratios):.2f}"]],
    )
