"""The choice of `strays="auto"`: which terminals to leave unjoined, so that the borders of a map do not wind.

1. Each terminal takes the *vote* of its neighbours in the mesh, over a number of rounds.
2. A *patch* is a connected set of terminals that vote alike. It is kept if the rows that it brings home are worth its
   border and the corridor that ties it to its colour. Otherwise the patches round it take its land.
3. A terminal is a stray if its land goes to another colour, or to none.

More rounds give shorter borders and more strays. The rounds double for as long as that costs less in both.
"""

import math
from collections.abc import Iterator
from typing import Annotated, NamedTuple, TypeAlias

import numpy as np

from cesf_nb.geometry.cdt import halfedge_apexes, halfedge_heads
from cesf_nb.geometry.delaunay import triangulate
from cesf_nb.geometry.disjoint_sets import find, union
from cesf_nb.geometry.records import Array, Flags, Floats, Longs
from cesf_nb.geometry.spanning_trees import neighbor_pairs, spanning_trees
from cesf_nb.jit import inner, kernel

# The *winding* of a map is the length of all its borders, over that of discs with the areas of its regions.
_WINDING_COST = 0.004  # for the cube of the winding, as a share of the rows
_COAST_WINDING = 0.6  # what the coast is taken to add to it
_BORDER_PRICE = 0.03  # the share of the rows that a patch must bring home for each unit of winding
_SIDES_OF_CORRIDOR = 4  # It has two, and each is also a border of the land that it passes.
_SIDES_OF_CAUSEWAY = 2  # That is a corridor across open space.

# A *plain* vote tells how mixed the colours are. To do better is mostly to fit chance, and to do worse hides a cluster.
_PLAIN_ROUNDS = 4
_FOLDS = 4
_GAIN_DISCOUNT = 0.6
_TOLERATED_LOSS = 0.02
_LOSS_PENALTY = 2

# Neighbours that are within *reach* of each other have land between them.
_REACH_IN_DIAGONALS = 0.04
_REACH_IN_EDGES = 3
_FREE_CAUSEWAY = 3  # in reaches, for a clean colour. So the fringe of its cluster stays on its tree.
_MAX_MIXING = 0.1  # of a clean colour, as a share of its rows

# The rounds double until that saves too little.
_MIN_SAVING = 0.001
_MAX_AWAY_IF_UNMIXED = 0.05
_MIXED_ROUNDS_PER_ROOT_N = 0.07  # the least number of rounds for a mixed input
_MAX_ROUNDS = 256

_BALLOT_SIZE = 4  # A terminal remembers only so many colours, so the work does not grow with their number.
_PRUNING_PASSES = 3
_MIN_ROOT_ROWS = 3  # A colour whose largest patch has fewer rows, and under half of them, has won no vote.
_MIN_PATCH_SHARE = 1 / 3000  # of the terminals, for such a colour
_MAX_DENSITY_SAMPLE = 256

BALLOT = np.dtype([("color", "i4"), ("weight", "f4")], align=True)
Ballots: TypeAlias = Annotated[Array, BALLOT]
"""`_BALLOT_SIZE` entries for each terminal, the heaviest first. Those of no weight are empty."""


class _Land(NamedTuple):
    """The terminals, and the half-edges of their mesh that are within reach, sorted by their tails."""

    terminals: Array
    rows: Array
    areas: Array
    reach: float
    tails: Array
    heads: Array
    sides: Array
    """The length of a border across each half-edge."""
    starts: Array
    """The first half-edge of each terminal, and then the number of half-edges."""
    far_pairs: Array
    """Two rows of the neighbours that are out of reach. One of a pair may be a corner of the mesh's frame."""


class _Settlement(NamedTuple):
    """One way to share out the land."""

    owners: Array
    """The colour that gets each terminal's land, or -1."""
    away: float
    """The share of the rows that are not on their own colour's land."""
    winding: float

    def cost(self, usual_away: float) -> float:
        """Rows count by how the map compares with a plain vote, which leaves the share `usual_away` from home."""
        gain = max(usual_away - self.away, 0)
        loss = max(self.away - usual_away - _TOLERATED_LOSS, 0)
        return self.away + _GAIN_DISCOUNT * gain + _LOSS_PENALTY * loss + _WINDING_COST * self.winding**3


def choose_tidy_strays(terminals: Array, rows: Array) -> Array:
    """A bool for each distinct terminal, which stands for so many `rows`. Every colour keeps a terminal."""
    if len(terminals) < 3:
        return np.zeros(len(terminals), np.bool_)
    colors = terminals["color"]
    land = _survey(terminals, rows)
    usual_away = _share_outvoted(land)

    # Where colours mix, a border that follows single points is too fine to see, and winds more than it seems to.
    best = _settle(land, colors)
    is_mixed = best.away > _MAX_AWAY_IF_UNMIXED
    min_rounds = is_mixed * min(_MIXED_ROUNDS_PER_ROOT_N * math.sqrt(len(terminals)), _MAX_ROUNDS)
    least_cost = math.inf if min_rounds > 1 else best.cost(usual_away)
    for rounds, votes in _votes_by_rounds(land):
        if rounds < min_rounds:
            continue
        settlement = _settle(land, votes)
        if settlement.cost(usual_away) < least_cost - _MIN_SAVING:
            best = settlement
            least_cost = best.cost(usual_away)
        elif rounds >= _PLAIN_ROUNDS:
            break
    return _with_every_color(terminals, best.owners) != colors


def _first_ballots(colors: Array, weights: Array) -> Array:
    ballots = np.zeros(_BALLOT_SIZE * len(colors), BALLOT)
    ballots["color"][::_BALLOT_SIZE] = colors
    ballots["weight"][::_BALLOT_SIZE] = weights
    return ballots


def _share_outvoted(land: _Land) -> float:
    """The share of the rows that lose a plain vote in which they have no say, by cross-validation."""
    colors = land.terminals["color"]
    folds = np.arange(len(colors)) % _FOLDS
    outvoted = 0
    for fold in range(_FOLDS):
        ballots = _first_ballots(colors, land.rows * (folds != fold))
        winners = _vote(ballots, land.starts, land.heads, _PLAIN_ROUNDS, int(colors.max()) + 1)[::_BALLOT_SIZE]
        outvoted += land.rows[(folds == fold) & (winners["color"] != colors) & (winners["weight"] > 0)].sum()
    return float(outvoted / land.rows.sum())


def _votes_by_rounds(land: _Land) -> Iterator[tuple[int, Array]]:
    """Yield 1, 2, 4 and so on, each with the colour that wins at each terminal after so many rounds."""
    colors = land.terminals["color"]
    ballots = _first_ballots(colors, land.rows)
    rounds = 0
    while rounds < _MAX_ROUNDS:
        more = max(rounds, 1)
        ballots = _vote(ballots, land.starts, land.heads, more, int(colors.max()) + 1)
        rounds += more
        yield rounds, ballots["color"][::_BALLOT_SIZE]


def _survey(terminals: Array, rows: Array) -> _Land:
    count = len(terminals)
    mesh = triangulate(terminals)
    z = mesh.vertices["x"] + 1j * mesh.vertices["y"]
    tails = mesh.origins.astype(np.int64)
    heads = halfedge_heads(mesh).astype(np.int64)
    lengths = np.abs(z[heads] - z[tails])
    is_inner = np.maximum(tails, heads) < count

    low, high = np.percentile(np.c_[terminals["x"], terminals["y"]], [1, 99], axis=0)
    reach = max(_REACH_IN_DIAGONALS * math.hypot(*(high - low)), _REACH_IN_EDGES * float(np.median(lengths[is_inner])))
    is_near = is_inner & (lengths <= reach)

    # A border is taken to run from the middle of an edge to the centroids of its two triangles.
    to_apex = z[halfedge_apexes(mesh)] - z[tails]
    sides = np.minimum(np.abs(to_apex - (z[heads] - z[tails]) / 2) / 3, reach / 2)
    areas = np.minimum(lengths, reach) * sides / 2

    near = np.flatnonzero(is_near)
    near = near[np.argsort(tails[near], kind="stable")]
    return _Land(
        terminals=terminals,
        rows=rows,
        areas=np.bincount(tails, areas)[:count],
        reach=reach,
        tails=tails[near],
        heads=heads[near],
        sides=sides[near] + sides[mesh.twins[near]],
        starts=np.searchsorted(tails[near], np.arange(count + 1)),
        far_pairs=np.stack([tails, heads])[:, ~is_near & (tails < count)],
    )


@inner
def _insert_ballot(ballots: Array, first: int, color: int, weight: float) -> None:
    """Put a colour among the entries from `first` on, if it is heavier than the last of them."""
    place = first + _BALLOT_SIZE - 1
    if weight <= ballots[place]["weight"]:
        return
    while place > first and ballots[place - 1]["weight"] < weight:
        ballots[place]["color"] = ballots[place - 1]["color"]
        ballots[place]["weight"] = ballots[place - 1]["weight"]
        place -= 1
    ballots[place]["color"] = color
    ballots[place]["weight"] = weight


@kernel
def _vote(ballots: Ballots, starts: Longs, heads: Longs, rounds: int, n_colors: int) -> Ballots:
    """In each round, every terminal takes the mean of its own ballot and those of its neighbours."""
    totals = np.zeros(n_colors)
    seen = np.empty(n_colors, np.int32)
    for _ in range(rounds):
        means = np.zeros(len(ballots), BALLOT)
        for terminal in range(len(starts) - 1):
            n_seen = 0
            for edge in range(starts[terminal] - 1, starts[terminal + 1]):
                voter = terminal if edge < starts[terminal] else heads[edge]
                for entry in range(_BALLOT_SIZE * voter, _BALLOT_SIZE * (voter + 1)):
                    if ballots[entry]["weight"] == 0:
                        break
                    color = ballots[entry]["color"]
                    if totals[color] == 0:
                        seen[n_seen] = color
                        n_seen += 1
                    totals[color] += ballots[entry]["weight"]
            n_voters = starts[terminal + 1] - starts[terminal] + 1
            for i in range(n_seen):
                _insert_ballot(means, _BALLOT_SIZE * terminal, seen[i], totals[seen[i]] / n_voters)
                totals[seen[i]] = 0
        ballots = means
    return ballots


def _settle(land: _Land, votes: Array) -> _Settlement:
    """Share out the land by the votes, without the patches that are not worth keeping."""
    owners = votes.astype(np.int64)
    discs = np.sqrt(4 * math.pi * np.bincount(owners, land.areas)).sum() + land.reach
    price = _BORDER_PRICE * land.rows.sum() / discs  # in rows, for a unit of length
    for number in range(_PRUNING_PASSES):
        patches = _number_patches(owners, land.tails, land.heads)
        is_kept, corridors = _prune_patches(land, owners, patches, price, is_tied=number > 0)
        owners = np.where(is_kept[patches], owners, -1)
        _flood(owners, land.starts, land.heads)

    borders = land.sides[owners[land.tails] != owners[land.heads]].sum()
    winding = _COAST_WINDING + (borders + corridors) / discs
    away = land.rows[owners != land.terminals["color"]].sum() / land.rows.sum()
    return _Settlement(owners, float(away), float(winding))


@kernel
def _number_patches(owners: Longs, tails: Longs, heads: Longs) -> Longs:
    """The patch of each terminal, counted from 0."""
    parents = np.arange(len(owners))
    for edge in range(len(tails)):
        if tails[edge] < heads[edge] and owners[tails[edge]] == owners[heads[edge]]:
            union(parents, tails[edge], heads[edge])
    patches = np.full(len(owners), -1)
    count = 0
    for terminal in range(len(owners)):
        root = find(parents, terminal)
        if patches[root] < 0:
            patches[root] = count
            count += 1
        patches[terminal] = patches[root]
    return patches


@kernel
def _flood(owners: Longs, starts: Longs, heads: Longs) -> None:
    """Give each terminal without an owner that of the nearest one that has, counted in edges."""
    queue = np.empty(len(owners), np.int64)
    size = 0
    for terminal in range(len(owners)):
        if owners[terminal] >= 0:
            queue[size] = terminal
            size += 1
    done = 0
    while done < size:
        terminal = queue[done]
        done += 1
        for edge in range(starts[terminal], starts[terminal + 1]):
            if owners[heads[edge]] < 0:
                owners[heads[edge]] = owners[terminal]
                queue[size] = heads[edge]
                size += 1


def _prune_patches(land: _Land, owners: Array, patches: Array, price: float, is_tied: bool) -> tuple[Array, float]:
    """Return whether each patch is worth keeping, and the length of the borders of the corridors between those.

    Only a patch that `is_tied` pays for its corridor. Without that, the many tiny patches are quickly thinned out.
    """
    colors = np.empty(patches.max() + 1, np.int64)
    colors[patches] = owners
    at_home = np.bincount(patches, land.rows * (owners == land.terminals["color"]))
    gains = at_home - _cost_to_neighbours(land, owners, patches, price)
    largest = _best_of_each(colors, at_home)
    sizes = np.bincount(land.terminals["color"], land.rows)[colors[largest]]
    roots = largest[at_home[largest] >= np.minimum(_MIN_ROOT_ROWS, sizes / 2)]

    is_candidate = (gains > 0) & (colors >= 0)
    is_candidate[roots] = True
    if not is_tied:
        return is_candidate, 0.0
    ends, lengths = _corridors(land, owners, patches, is_candidate)
    parents = _prune_tree(ends[:, 0].copy(), ends[:, 1].copy(), price * lengths, gains, roots)
    is_kept = parents >= 0
    return is_kept, float(lengths[is_kept[ends].all(axis=1)].sum())


def _best_of_each(groups: Array, scores: Array) -> Array:
    """The index of the highest score in each group that occurs, in the order of the groups."""
    order = np.lexsort((-scores, groups))
    return order[np.unique(groups[order], return_index=True)[1]]


def _cost_to_neighbours(land: _Land, owners: Array, patches: Array, price: float) -> Array:
    """For each patch, the most that a neighbouring colour would gain by taking it, in rows and in shorter borders."""
    n_colors = land.terminals["color"].max() + 1
    crossing = np.flatnonzero(patches[land.tails] != patches[land.heads])
    keys = patches[land.tails[crossing]] * n_colors + owners[land.heads[crossing]]
    keys, pairs = np.unique(keys, return_inverse=True)
    costs = np.zeros(patches.max() + 1)
    if len(keys):
        own_keys = patches * n_colors + land.terminals["color"]
        places = np.minimum(np.searchsorted(keys, own_keys), len(keys) - 1)
        rows = np.bincount(places, land.rows * (keys[places] == own_keys), len(keys))
        np.maximum.at(costs, keys // n_colors, rows + 2 * price * np.bincount(pairs, land.sides[crossing]))
    return costs


def _corridors(land: _Land, owners: Array, patches: Array, is_candidate: Array) -> tuple[Array, Array]:
    """A spanning tree of each colour's candidates: rows of two patches, and the length of the borders of each link."""
    on_outline = np.zeros(len(owners), np.bool_)
    on_outline[land.tails[patches[land.tails] != patches[land.heads]]] = True
    on_outline[land.far_pairs[0]] = True
    outline = np.flatnonzero(on_outline & is_candidate[patches])
    points = land.terminals[outline]
    points["color"] = np.unique(owners[outline], return_inverse=True)[1]

    links = spanning_trees(len(points), neighbor_pairs(points))
    ends = outline[np.c_[links["u"], links["v"]]]
    ends = ends[_is_first_link(patches[ends[:, 0]], patches[ends[:, 1]], len(is_candidate))]
    z = land.terminals["x"][ends] + 1j * land.terminals["y"][ends]
    lengths = np.abs(z[:, 0] - z[:, 1])

    key = [len(owners) + 8, 1]  # A frame has fewer corners than that.
    is_causeway = np.isin(ends @ key, key @ land.far_pairs)
    free = _FREE_CAUSEWAY * land.reach * _is_clean(land, owners)[owners[ends[:, 0]]]
    causeways = _SIDES_OF_CAUSEWAY * np.maximum(lengths - free, 0)
    return patches[ends], np.where(is_causeway, causeways, _SIDES_OF_CORRIDOR * lengths)


def _is_clean(land: _Land, owners: Array) -> Array:
    """For each colour, whether nearly all its rows are on its land, and nearly all rows there are its own."""
    colors = land.terminals["color"]
    is_away = (owners != colors) & (owners >= 0)
    sizes = np.bincount(colors, land.rows)
    mixed = np.bincount(np.r_[colors[is_away], owners[is_away]], np.tile(land.rows[is_away], 2), len(sizes))
    return mixed <= _MAX_MIXING * sizes


@kernel
def _is_first_link(us: Longs, vs: Longs, count: int) -> Flags:
    """Whether each link joins two of `count` nodes that the earlier links leave apart."""
    parents = np.arange(count)
    is_first = np.zeros(len(us), np.bool_)
    for link in range(len(us)):
        is_first[link] = union(parents, us[link], vs[link])
    return is_first


@kernel
def _prune_tree(us: Longs, vs: Longs, costs: Floats, gains: Floats, roots: Longs) -> Longs:
    """Cut each branch whose gains are less than the costs of its links. Returns the parents, with -1 where cut."""
    count = len(gains)
    worth = gains.copy()
    degrees = np.zeros(count, np.int64)
    links = np.zeros(count, np.int64)
    parents = np.full(count, -1)
    for link in range(len(us)):
        for node in (us[link], vs[link]):
            degrees[node] += 1
            links[node] ^= link  # At a leaf, this is the one that is left.
    for root in roots:
        parents[root] = root
        degrees[root] = 2 * count

    peeled = np.empty(count, np.int64)
    n_peeled = 0
    for node in range(count):
        leaf = node
        while degrees[leaf] == 1:
            link = links[leaf]
            parent = us[link] + vs[link] - leaf
            if worth[leaf] > costs[link]:
                worth[parent] += worth[leaf] - costs[link]
                parents[leaf] = parent
                peeled[n_peeled] = leaf
                n_peeled += 1
            degrees[leaf] = 0
            degrees[parent] -= 1
            links[parent] ^= link
            leaf = parent
    for i in range(n_peeled - 1, -1, -1):
        if parents[parents[peeled[i]]] < 0:
            parents[peeled[i]] = -1
    return parents


def _with_every_color(terminals: Array, owners: Array) -> Array:
    """Give each colour that has no terminal at home a small patch, where its terminals are densest."""
    colors = terminals["color"]
    z = terminals["x"] + 1j * terminals["y"]
    hearts = _best_of_each(colors, 1.0 * (owners == colors))
    for color in np.flatnonzero(owners[hearts] != colors[hearts]):
        own = np.flatnonzero(colors == color)
        hearts[color] = _densest(z, own)
        distances = np.abs(z - z[hearts[color]])
        last = min(2 * len(own), len(z)) - 1
        nearest = np.argpartition(distances, last)[: last + 1]
        nearest = nearest[np.argsort(distances[nearest])]
        leads = np.cumsum(np.where(colors[nearest] == color, 1, -1))
        owners[nearest[: max(leads.argmax() + 1, int(_MIN_PATCH_SHARE * len(z)))]] = color
    owners[hearts] = colors[hearts]
    return owners


def _densest(z: Array, members: Array) -> int:
    """The member with the least distance to the nearest few of the others, in an even sample."""
    sample = members[:: 1 + len(members) // _MAX_DENSITY_SAMPLE]
    distances = np.sort(np.abs(z[sample, None] - z[sample]), axis=1)
    return int(sample[distances[:, : 2 + math.isqrt(len(sample))].sum(axis=1).argmin()])
