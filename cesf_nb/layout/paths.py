"""Editing whole paths: removing, splitting, fusing, flipping and straightening them."""

from cesf_nb.jit import inner
from cesf_nb.layout.darts import (
    anticlockwise,
    chain,
    clockwise,
    connect,
    detach,
    head,
    is_link,
    merge,
    next_gap,
    onward,
    path_of,
    reattach,
    split,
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
from cesf_nb.layout.layout import PASS, UNUSED, Layout, is_junction


@inner
def path_ends(layout: Layout, path: int) -> tuple[int, int]:
    return layout.darts[layout.paths[path]["start"]]["node"], layout.darts[layout.paths[path]["end"]]["node"]


@inner
def far_dart(layout: Layout, link: int) -> int:
    """Given the dart that leads into a path from one end, the dart that does so from the other."""
    path = layout.paths[path_of(layout, link)]
    return path["end"] if path["start"] == link else path["start"]


@inner
def far_end(layout: Layout, link: int) -> int:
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
def claim(layout: Layout, link: int, path: int) -> None:
    """Make `path` start with `link` and hold every link from there to the next node."""
    record = edit_path(layout, path)
    record["start"] = link
    while link >= 0:
        record["end"] = layout.darts[link]["twin"]
        edit_dart(layout, link)["tag"] = edit_dart(layout, record["end"])["tag"] = ~path
        link = onward(layout, link)


@inner
def remove_path(layout: Layout, path: int) -> None:
    """Erase a path. Junctions at its ends stay, with one path fewer."""
    link = layout.paths[path]["start"]
    detach(layout, link)
    while link >= 0:
        after = onward(layout, link)
        twin = layout.darts[link]["twin"]
        gap = detach(layout, twin)
        free_dart(layout, link)
        free_dart(layout, twin)
        if after >= 0:
            detach(layout, after)
            merge(layout, gap)
        link = after
        layout.totals[0]["work"] += 2
    free_path(layout, path)


@inner
def split_path(layout: Layout, link: int, x: float, y: float) -> int:
    """Put a new junction on a link, and return its corner in the link's face. Both halves are left to be tightened."""
    path = path_of(layout, link)
    color = layout.paths[path]["color"]
    end = layout.paths[path]["end"]
    junction = new_junction(layout, x, y, color)
    corner = split(layout, link, junction)
    edit_node(layout, junction)["dart"] = corner
    claim(layout, layout.paths[path]["start"], path)
    claim(layout, end, new_path(layout, color))
    return corner


@inner
def fuse_paths(layout: Layout, junction: int) -> int:
    """Free a junction that has only two paths left. Returns the one path that they become, to be tightened."""
    link = layout.nodes[junction]["dart"]
    path = path_of(layout, link)
    start = far_dart(layout, link)
    free_path(layout, path_of(layout, clockwise(layout, link)))
    merge(layout, link)
    free_junction(layout, junction)
    claim(layout, start, path)
    return path


@inner
def flip_strand(layout: Layout, edge: int) -> None:
    """Lead the first strand on a half-edge round the other side of its start, a vertex without paths."""
    gap = next_gap(layout, edge)
    left, right = anticlockwise(layout, gap), clockwise(layout, gap)
    path = path_of(layout, left)
    spoke = anticlockwise(layout, edge)
    split(layout, spoke, PASS)
    reattach(layout, left, layout.darts[spoke]["twin"])
    while anticlockwise(layout, spoke) != edge:
        tip = layout.darts[spoke]["next"]
        spoke = anticlockwise(layout, spoke)
        split(layout, spoke, PASS)
        connect(layout, tip, layout.darts[spoke]["twin"], path)
    reattach(layout, right, layout.darts[spoke]["next"])
    merge(layout, gap)


@inner
def _hugs_gap(layout: Layout, link: int) -> bool:
    gap = layout.darts[link]["next"]
    return not is_link(layout, gap) and layout.darts[gap]["next"] == link


@inner
def _lift_off(layout: Layout, link: int) -> None:
    """Drop the pass at the head of `link`, both of whose links lie on the same side of the mesh edge."""
    after = layout.darts[link]["next"]
    twin = layout.darts[link]["twin"]
    gap = clockwise(layout, after)
    chain(layout, layout.darts[twin]["prev"], gap)
    chain(layout, layout.darts[after]["twin"], twin)
    merge(layout, gap)
    merge(layout, after)


@inner
def _pull_across(layout: Layout, link: int) -> int:
    """Move a link over the gap that it hugs, dropping its passes. Returns the link that results, in its direction."""
    beyond = layout.darts[layout.darts[link]["next"]]["twin"]
    reattach(layout, layout.darts[link]["twin"], layout.darts[beyond]["next"])
    reattach(layout, link, beyond)
    if head(layout, link) == PASS:
        _lift_off(layout, link)
    if layout.darts[link]["node"] == PASS:
        link = layout.darts[link]["prev"]
        _lift_off(layout, link)
    return link


@inner
def straighten(layout: Layout, path: int) -> bool:
    """Drop a path's U-turns and its passes beside its own terminals, where nothing lies between. True if any went."""
    link = layout.paths[path]["start"]
    changed = False
    while link >= 0:
        twin = layout.darts[link]["twin"]
        if layout.darts[link]["node"] != PASS and layout.darts[twin]["node"] != PASS:
            break
        if _hugs_gap(layout, link):
            link = _pull_across(layout, link)
            changed = True
        elif _hugs_gap(layout, twin):
            link = layout.darts[_pull_across(layout, twin)]["twin"]
            changed = True
        else:
            link = onward(layout, link)
    return changed


@inner
def is_slack(layout: Layout, dart: int) -> bool:
    """Whether a dart, which may have been freed, is a link that can be pulled over the gap that it hugs."""
    node = layout.darts[dart]["node"]
    return node != UNUSED and is_link(layout, dart) and _hugs_gap(layout, dart) and PASS in (node, head(layout, dart))


@inner
def drop_slack(layout: Layout, link: int) -> None:
    """Straighten any path at or next to a link, and in turn all that this frees. It leaves their bends rough."""
    darts = layout.darts
    stack = layout.windows
    size = 0
    while link >= 0:
        for first in (link + 0, darts[link]["twin"] + 0):
            dart, stack[size]["edge"], size = darts[first]["next"], first, size + 1
            while dart != first and size + 4 < len(stack):
                if darts[dart]["twin"] >= 0 and is_slack(layout, clockwise(layout, dart)):
                    stack[size]["edge"], size = clockwise(layout, dart), size + 1
                dart = darts[dart]["next"]
        while size and not is_slack(layout, stack[size - 1]["edge"]):
            size -= 1
        link = _pull_across(layout, stack[size - 1]["edge"]) if size else -1
        size -= 1
