r"""Editing whole paths: removing, splitting, fusing, flipping and straightening them.

Straightening removes passes that a path does not need. A link *hugs* a gap if the two enclose a face by themselves.
Nothing lies between them, so the link can be pulled over the gap:

              _____
             /     \
      a-----p-------q-----b      becomes      a-------------------b
            |       |                                _______
            |       |                               |       |
"""

from cesf_nb.jit import inner, widen
from cesf_nb.layout.darts import (
    anticlockwise,
    clockwise,
    connect,
    detach,
    head,
    is_link,
    merge_darts,
    next_gap,
    next_in_path,
    path_of,
    reattach,
    set_next,
    split_dart,
)
from cesf_nb.layout.journal import (
    edit_dart,
    edit_node,
    edit_path,
    free_dart,
    free_junction,
    free_path,
    new_junction,
    new_path,
)
from cesf_nb.layout.planar_map import PASS, UNUSED, Layout, is_junction

ALL_PASSES = 2**31 - 1
"""In place of a number of passes: as far as the path goes."""

_WORK_PER_REMOVED_LINK = 2
_STACK_MARGIN = 4  # `drop_slack` keeps so many places free for the link that it is working on.


@inner
def path_ends(layout: Layout, path: int) -> tuple[int, int]:
    """The nodes at the two ends of a path."""
    return layout.darts[layout.paths[path]["start"]]["node"], layout.darts[layout.paths[path]["end"]]["node"]


@inner
def far_dart(layout: Layout, link: int) -> int:
    """Given the dart that leads into a path from one end, the dart that does so from the other."""
    path = layout.paths[path_of(layout, link)]
    return path["end"] if path["start"] == link else path["start"]


@inner
def far_end(layout: Layout, link: int) -> int:
    """Given the dart that leads into a path from one end, the node at the other."""
    return layout.darts[far_dart(layout, link)]["node"]


@inner
def terminal_near(layout: Layout, node: int) -> int:
    """A terminal in the same tree as `node`, a few paths away. No junction may be a leaf."""
    link = layout.nodes[node]["dart"]
    while is_junction(layout, node):
        back = far_dart(layout, link)
        node = layout.darts[back]["node"]
        link = anticlockwise(layout, back)
    return node


@inner
def assign_links(layout: Layout, link: int, path: int) -> None:
    """Make `path` start with `link` and hold every link from there to the next node."""
    record = edit_path(layout, path)
    record["start"] = link
    while link >= 0:
        twin = layout.darts[link]["twin"]
        record["end"] = twin
        edit_dart(layout, link)["tag"] = ~path
        edit_dart(layout, twin)["tag"] = ~path
        link = next_in_path(layout, link)


@inner
def remove_path(layout: Layout, path: int) -> None:
    """Erase a path with its links and passes. Junctions at its ends stay, with one path fewer."""
    link = layout.paths[path]["start"]
    detach(layout, link)
    while link >= 0:
        after = next_in_path(layout, link)
        twin = layout.darts[link]["twin"]
        gap = detach(layout, twin)
        free_dart(layout, link)
        free_dart(layout, twin)
        if after >= 0:
            detach(layout, after)
            merge_darts(layout, gap)
        link = after
        layout.totals[0]["work"] += _WORK_PER_REMOVED_LINK
    free_path(layout, path)


@inner
def split_path(layout: Layout, link: int, x: float, y: float) -> int:
    """Put a new junction on a link, and return its corner in the link's face. Both halves are left to be tightened."""
    path = path_of(layout, link)
    color = layout.paths[path]["color"]
    end = layout.paths[path]["end"]

    junction = new_junction(layout, x, y, color)
    corner = split_dart(layout, link, junction)
    edit_node(layout, junction)["dart"] = corner

    assign_links(layout, layout.paths[path]["start"], path)
    assign_links(layout, end, new_path(layout, color))
    return corner


@inner
def fuse_paths(layout: Layout, junction: int) -> int:
    """Free a junction that has only two paths left. Returns the one path that they become, to be tightened."""
    link = layout.nodes[junction]["dart"]
    path = path_of(layout, link)
    start = far_dart(layout, link)

    free_path(layout, path_of(layout, clockwise(layout, link)))
    merge_darts(layout, link)
    free_junction(layout, junction)
    assign_links(layout, start, path)
    return path


@inner
def flip_strand(layout: Layout, edge: int) -> None:
    """Lead the first strand on a half-edge round the other side of the edge's start, a vertex without paths.

    The strand then crosses all the other mesh edges at that vertex, its *spokes*, and no longer this one.
    """
    gap = next_gap(layout, edge)
    left, right = anticlockwise(layout, gap), clockwise(layout, gap)
    path = path_of(layout, left)

    spoke = anticlockwise(layout, edge)
    split_dart(layout, spoke, PASS)
    reattach(layout, left, layout.darts[spoke]["twin"])

    while anticlockwise(layout, spoke) != edge:
        tip = layout.darts[spoke]["next"]
        spoke = anticlockwise(layout, spoke)
        split_dart(layout, spoke, PASS)
        connect(layout, tip, layout.darts[spoke]["twin"], path)

    reattach(layout, right, layout.darts[spoke]["next"])
    merge_darts(layout, gap)


@inner
def _hugs_gap(layout: Layout, link: int) -> bool:
    """Whether the face on the left of a link has only one other dart, which is a gap."""
    gap = layout.darts[link]["next"]
    return not is_link(layout, gap) and layout.darts[gap]["next"] == link


@inner
def _remove_pass(layout: Layout, link: int) -> None:
    """Remove the pass at the head of `link`, both of whose links lie on the same side of the mesh edge."""
    after = layout.darts[link]["next"]
    twin = layout.darts[link]["twin"]
    gap = clockwise(layout, after)
    set_next(layout, layout.darts[twin]["prev"], gap)
    set_next(layout, layout.darts[after]["twin"], twin)
    merge_darts(layout, gap)
    merge_darts(layout, after)


@inner
def _pull_across(layout: Layout, link: int) -> int:
    """Move a link over the gap that it hugs, and remove its passes. Returns the resulting link, in its direction."""
    beyond = layout.darts[layout.darts[link]["next"]]["twin"]
    reattach(layout, layout.darts[link]["twin"], layout.darts[beyond]["next"])
    reattach(layout, link, beyond)

    if head(layout, link) == PASS:
        _remove_pass(layout, link)
    if layout.darts[link]["node"] == PASS:
        link = layout.darts[link]["prev"]
        _remove_pass(layout, link)
    return link


@inner
def straighten(layout: Layout, link: int, passes: int) -> None:
    """Remove a path's U-turns, and its passes beside its own terminals, where nothing lies between.

    It goes from `link` on, over so many `passes`.
    """
    while link >= 0 and passes >= 0:
        twin = layout.darts[link]["twin"]
        if layout.darts[link]["node"] != PASS and layout.darts[twin]["node"] != PASS:
            break  # The path has no passes left.
        if _hugs_gap(layout, link):
            link = _pull_across(layout, link)
        elif _hugs_gap(layout, twin):
            link = layout.darts[_pull_across(layout, twin)]["twin"]
        else:
            link = next_in_path(layout, link)
            passes -= 1


@inner
def is_slack(layout: Layout, dart: int) -> bool:
    """Whether a dart, which may have been freed, is a link that can be pulled over the gap that it hugs."""
    node = layout.darts[dart]["node"]
    return node != UNUSED and is_link(layout, dart) and _hugs_gap(layout, dart) and PASS in (node, head(layout, dart))


@inner
def drop_slack(layout: Layout, link: int) -> None:
    """Straighten any path at or next to a link, and in turn all that this frees. They are left to be tightened."""
    darts = layout.darts
    stack = layout.windows  # Only `edge` is used, for darts that may be slack.
    size = 0
    while True:
        # Stack both sides of the link, and the slack links that are one step away from its two faces.
        for side in (widen(link), widen(darts[link]["twin"])):
            stack[size]["edge"] = side
            size += 1
            dart = darts[side]["next"]
            while dart != side and size + _STACK_MARGIN < len(stack):
                if darts[dart]["twin"] >= 0 and is_slack(layout, clockwise(layout, dart)):
                    stack[size]["edge"] = clockwise(layout, dart)
                    size += 1
                dart = darts[dart]["next"]

        while size > 0 and not is_slack(layout, stack[size - 1]["edge"]):
            size -= 1
        if size == 0:
            return
        size -= 1
        link = _pull_across(layout, stack[size]["edge"])
