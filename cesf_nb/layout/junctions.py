"""What can happen to a junction in the planar map: it is born at a terminal, crosses edges, swaps paths, dissolves."""

from cesf_nb.jit import inner
from cesf_nb.layout.darts import anticlockwise, clockwise, connect, detach, is_link, onward, path_of, reattach, split
from cesf_nb.layout.journal import edit_dart, edit_node, edit_path, free_dart, free_junction, new_junction, new_path
from cesf_nb.layout.layout import PASS, Layout, is_junction
from cesf_nb.layout.paths import claim, remove_path


@inner
def _replace_end(layout: Layout, old: int, new: int) -> None:
    """The path that `old` led into is now led into by `new`, which carries the same tag."""
    path = edit_path(layout, path_of(layout, new))
    if path["start"] == old:
        path["start"] = new
    else:
        path["end"] = new


@inner
def carry_across(layout: Layout, link: int) -> int:
    """Move the junction at the start of `link` over the edge at its head. Returns the new first link of that path."""
    junction = layout.darts[link]["node"]
    twin = layout.darts[link]["twin"]
    beyond = onward(layout, link)
    left = anticlockwise(layout, link)
    right = clockwise(layout, link)
    left_pass = split(layout, layout.darts[link]["next"], PASS)
    reattach(layout, left, left_pass)
    right_pass = detach(layout, twin)
    reattach(layout, right, right_pass)

    ahead = split(layout, beyond, junction)
    back = layout.darts[beyond]["twin"]
    edit_node(layout, junction)["dart"] = ahead
    _replace_end(layout, link, ahead)
    free_dart(layout, link)
    free_dart(layout, twin)
    _retag(layout, back, path_of(layout, right))
    _replace_end(layout, right, back)
    _replace_end(layout, left, connect(layout, ahead, layout.darts[right_pass]["twin"], path_of(layout, left)))
    return ahead


@inner
def _retag(layout: Layout, link: int, path: int) -> None:
    edit_dart(layout, link)["tag"] = edit_dart(layout, layout.darts[link]["twin"])["tag"] = ~path


@inner
def way_off_edge(layout: Layout, junction: int) -> int:
    """If a junction and all joined to it in its triangle lead only to one edge, a link to carry it over. Else -1.

    Such a junction lies on that edge, and could not be drawn inside the triangle.
    """
    first = link = layout.nodes[junction]["dart"] + 0
    edges, way, legs = 7, -1, 0  # a bit for each edge of the triangle
    while edges:
        after = layout.darts[link]["next"]
        if is_junction(layout, layout.darts[after]["node"]):
            link = after
        else:
            at_pass = layout.darts[after]["node"] == PASS
            while is_link(layout, after):
                after = clockwise(layout, after)
            edge = layout.darts[after]["tag"]
            edges &= 1 << edge % 3 | int(not at_pass) << (edge + 2) % 3
            if layout.darts[link]["node"] == junction:
                way = link if at_pass else way
                legs += 1
            link = layout.darts[layout.darts[link]["twin"]]["next"]
        if link == first:
            break
    return way if edges and legs >= 2 else -1


@inner
def dissolve(layout: Layout, link: int) -> None:
    """Merge the junction at the start of `link` into the terminal at its head."""
    junction = layout.darts[link]["node"]
    twin = layout.darts[link]["twin"]
    left = anticlockwise(layout, link)
    right = clockwise(layout, link)
    reattach(layout, left, layout.darts[link]["next"])
    reattach(layout, right, twin)
    remove_path(layout, path_of(layout, link))
    free_junction(layout, junction)


@inner
def swap_paths(layout: Layout, link: int) -> None:
    """The junctions at the two ends of `link` share out their other four paths the other way."""
    twin = layout.darts[link]["twin"]
    near = anticlockwise(layout, link)
    far = anticlockwise(layout, twin)
    reattach(layout, near, layout.darts[link]["next"])
    reattach(layout, far, layout.darts[twin]["next"])


@inner
def sprout(layout: Layout, right: int, left: int) -> int:
    """Hang two neighbouring paths of a terminal on a new junction at its place. Returns the junction.

    `left` is the next link anticlockwise from `right`. Each gap between them costs a pass.
    """
    terminal = layout.nodes[layout.darts[right]["node"]]
    path = path_of(layout, left)
    while clockwise(layout, left) != right:
        gap = clockwise(layout, left)
        reattach(layout, left, split(layout, gap, PASS))
        back = layout.darts[gap]["twin"]
        link = connect(layout, layout.darts[back]["next"], back, path)
        _replace_end(layout, left, link)
        left = link
    junction = new_junction(layout, terminal["x"], terminal["y"], terminal["color"])
    ahead = split(layout, right, junction)
    stub = new_path(layout, terminal["color"])
    edit_node(layout, junction)["dart"] = ahead
    _replace_end(layout, right, ahead)
    claim(layout, right, stub)
    reattach(layout, left, ahead)
    return junction
