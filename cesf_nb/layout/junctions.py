r"""The edits that change a junction's place in the planar map. They leave its paths to be tightened.

`sprout_junction` makes a junction J at a terminal t, and `dissolve_junction` undoes that:

      \     /              \     /
       \   /                \   /
        \ /       <-->        J
         t                    |
                              t

`carry_across` moves a junction over a mesh edge, along one of its paths. The other two then cross that edge:

          |                     |
      ----+----                 J
          J       -->       ---/-\---
         / \                  /   \

`swap_paths` pairs the outer paths of two neighbouring junctions the other way.
"""

from cesf_nb.jit import inner, widen
from cesf_nb.layout.darts import (
    anticlockwise,
    clockwise,
    connect,
    detach,
    is_link,
    next_in_path,
    path_of,
    reattach,
    split_dart,
)
from cesf_nb.layout.journal import edit_dart, edit_node, edit_path, free_dart, free_junction, new_junction, new_path
from cesf_nb.layout.paths import assign_links, remove_path
from cesf_nb.layout.planar_map import PASS, Layout, is_junction

_ALL_EDGES = 0b111  # A set of a triangle's edges has the bit `edge % 3` for each.


@inner
def _replace_end(layout: Layout, old: int, new: int) -> None:
    """Record that a path is now entered by the dart `new` instead of `old`. `new` must already belong to it."""
    path = edit_path(layout, path_of(layout, new))
    if path["start"] == old:
        path["start"] = new
    else:
        path["end"] = new


@inner
def _set_path(layout: Layout, link: int, path: int) -> None:
    edit_dart(layout, link)["tag"] = ~path
    edit_dart(layout, layout.darts[link]["twin"])["tag"] = ~path


@inner
def carry_across(layout: Layout, link: int) -> int:
    """Move the junction at the start of `link` over the edge at its head. Returns the new first link of that path."""
    junction = layout.darts[link]["node"]
    twin = layout.darts[link]["twin"]
    beyond = next_in_path(layout, link)
    left = anticlockwise(layout, link)
    right = clockwise(layout, link)

    # The other two paths now end on the edge: the left one at a new pass, and the right one at the link's old pass.
    left_pass = split_dart(layout, layout.darts[link]["next"], PASS)
    reattach(layout, left, left_pass)
    right_pass = detach(layout, twin)
    reattach(layout, right, right_pass)

    # The junction goes on the next link of the path.
    ahead = split_dart(layout, beyond, junction)
    back = layout.darts[beyond]["twin"]
    edit_node(layout, junction)["dart"] = ahead
    _replace_end(layout, link, ahead)
    free_dart(layout, link)
    free_dart(layout, twin)

    # The piece behind it goes to the right path, and the left path gets a new link.
    _set_path(layout, back, path_of(layout, right))
    _replace_end(layout, right, back)
    new_left = connect(layout, ahead, layout.darts[right_pass]["twin"], path_of(layout, left))
    _replace_end(layout, left, new_left)
    return ahead


@inner
def link_off_edge(layout: Layout, junction: int) -> int:
    """If a junction lies flat on a mesh edge, a link along which to carry it over that edge. Otherwise -1.

    It does so if its own links, and those of the junctions joined to it in its triangle, all end on that one edge.
    It could then not be drawn inside the triangle.
    """
    link = first = widen(layout.nodes[junction]["dart"])
    common_edges = _ALL_EDGES  # those on which all the links so far end
    link_to_pass = -1
    own_links = 0

    # Walk round the junctions in this triangle, and look at each link that leaves them.
    while common_edges:
        after = layout.darts[link]["next"]
        if is_junction(layout, layout.darts[after]["node"]):
            link = after
        else:
            ends_at_pass = layout.darts[after]["node"] == PASS
            while is_link(layout, after):
                after = clockwise(layout, after)
            edge = layout.darts[after]["tag"]
            touched = 1 << (edge % 3)
            if not ends_at_pass:
                touched |= 1 << ((edge + 2) % 3)  # A vertex also lies on the edge before.
            common_edges &= touched

            if layout.darts[link]["node"] == junction:
                own_links += 1
                if ends_at_pass:
                    link_to_pass = link
            link = clockwise(layout, link)
        if link == first:
            break
    return link_to_pass if common_edges and own_links >= 2 else -1


@inner
def sprout_junction(layout: Layout, right: int, left: int) -> int:
    """Hang two neighbouring paths of a terminal on a new junction at its place. Returns the junction.

    `left` is the next link anticlockwise from `right`. Each gap between them costs a pass.
    """
    terminal = layout.nodes[layout.darts[right]["node"]]
    path = path_of(layout, left)

    # Lead the left path over the mesh edges between the two, until both start in one triangle.
    while clockwise(layout, left) != right:
        gap = clockwise(layout, left)
        reattach(layout, left, split_dart(layout, gap, PASS))
        back = layout.darts[gap]["twin"]
        link = connect(layout, layout.darts[back]["next"], back, path)
        _replace_end(layout, left, link)
        left = link

    # Put the junction on the right path. The piece from the terminal to it becomes a path of length zero.
    junction = new_junction(layout, terminal["x"], terminal["y"], terminal["color"])
    ahead = split_dart(layout, right, junction)
    stub = new_path(layout, terminal["color"])
    edit_node(layout, junction)["dart"] = ahead
    _replace_end(layout, right, ahead)
    assign_links(layout, right, stub)
    reattach(layout, left, ahead)
    return junction


@inner
def dissolve_junction(layout: Layout, link: int) -> None:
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
    """Let the junctions at the two ends of `link` share out their other four paths the other way."""
    twin = layout.darts[link]["twin"]
    near = anticlockwise(layout, link)
    far = anticlockwise(layout, twin)
    reattach(layout, near, layout.darts[link]["next"])
    reattach(layout, far, layout.darts[twin]["next"])
