"""The options `highlight`, `sizes`, `subtitle` and `font` in pictures, and the columns of `sizes` and `links`."""

import functools
import json
import re

import numpy as np
import pandas as pd
import pytest
from matplotlib import rcParams
from matplotlib.text import Text

import cesf_nb as cesf
from cesf_nb.command import main
from tests.drawing.samples import boxes_of, colors_at, overlaps

TABLE = pd.DataFrame(
    {
        "x": [0, 0, 0, 0, 4, 4, 4, 4],
        "y": [0, 1, 3, 4] * 2,
        "tree": ["oak"] * 4 + ["ash"] * 4,
        "kind": ["red oak", "red oak", "holm", "holm", "manna", "manna", "rowan", "rowan"],
        "girth": [1, 2, 3, 4, 5, 6, 7, 8],
        "page": [f"https://example.org/{row}" for row in range(8)],
    },
    index=list("abcdefgh"),
)
PALETTE = {"oak": "red", "ash": "blue"}


@functools.cache
def woods():
    return cesf.make_map(TABLE, "tree", ["kind"], x="x", y="y", strays=0, effort=0)


@pytest.mark.parametrize(
    ("highlight", "rows"), [("oak", [0, 1, 2, 3]), (["holm", "ash"], [2, 3, 4, 5, 6, 7]), ([], range(8))]
)
def test_highlight_leaves_colour_only_to_its_regions_and_their_dots(ax, highlight, rows):
    woods().plot(ax, highlight=highlight, palette=PALETTE, labels=None)
    points = TABLE[["x", "y"]].to_numpy()
    for places in points, np.add(points, (0.15, 0)):
        saturations = np.ptp(colors_at(ax, places), axis=1)
        assert np.flatnonzero(saturations > 25).tolist() == list(rows)


def test_names_that_are_set_back_are_paler(ax):
    names = woods().plot(ax, highlight="oak", labels="inline").names
    assert np.mean(names["ash"].get_color()) > np.mean(names["oak"].get_color()) + 0.2


def test_the_areas_of_dots_are_in_proportion_to_sizes_that_are_matched_by_index(ax):
    usual = woods().plot(ax).terminals.get_sizes().mean()
    areas = woods().plot(ax, sizes=TABLE["girth"][::-1]).terminals.get_sizes()
    np.testing.assert_allclose(areas / usual, TABLE["girth"] / TABLE["girth"].mean(), rtol=0.05)


@pytest.mark.parametrize("sizes", [[0] * 8, [None, pd.NA, np.nan, 0, 1, 1, 1e300, 1e308]])
def test_every_dot_stays_visible_and_none_is_huge(ax, sizes):
    areas = woods().plot(ax, sizes=sizes).terminals.get_sizes()
    assert 0 < areas.min() <= areas.max() < 40**2


def test_the_subtitle_lies_under_the_title_and_all_text_has_the_font(pyplot):
    before = list(rcParams["font.family"])
    ax = woods().plot(title="Woods", subtitle="$of$ the north " * 12, font="DejaVu Serif", labels="inline").trees.axes
    ax.figure.canvas.draw()
    texts = [text for text in (ax.title, *ax.get_children()) if isinstance(text, Text) and text.get_text()]
    subtitle = next(text for text in texts if text.get_text().startswith("$of$"))
    assert {text.get_fontname() for text in texts} == {"DejaVu Serif"} and rcParams["font.family"] == before
    assert not overlaps(boxes_of([ax.title, subtitle]))
    assert ax.bbox.y1 < subtitle.get_window_extent().y0 < ax.title.get_window_extent().y1 < ax.figure.bbox.y1


@pytest.mark.parametrize(
    ("suffix", "options", "cause"),
    [
        (".png", {"highlight": ["oaks"]}, "did you mean 'oak'"),
        (".html", {"highlight": [["oak"]]}, "a label or a list of labels"),
        (".png", {"sizes": [1, 2]}, "2 numbers, but there are 8"),
        (".png", {"sizes": [1] * 7 + [-1]}, "at least 0, but is not in row 7"),
        (".html", {"sizes": TABLE["tree"]}, "a number for each input row"),
        (".png", {"sizes": "girth"}, "give make_map sizes='girth'"),
        (".png", {"subtitle": 3}, "subtitle must be a string"),
        (".svg", {"font": "DejaVu Serf"}, "not installed.*'DejaVu Serif'"),
        (".html", {"font": 12}, "name of a font family"),
        (".html", {"links": "page"}, "give make_map links='page'"),
        (".html", {"links": ["http://example.org"]}, "1 texts, but there are 8"),
        (".png", {"links": TABLE["page"]}, "does not apply to a .png"),
    ],
)
def test_a_bad_value_is_named(tmp_path, suffix, options, cause):
    with pytest.raises(ValueError, match=cause):
        woods().save(tmp_path / f"map{suffix}", **options)


def test_the_command_writes_the_page_that_the_call_does(tmp_path):
    def content(name):
        return json.loads(re.search(r'json">(.*?)</script>', (tmp_path / name).read_text("utf-8"))[1])

    TABLE.to_csv(tmp_path / "woods.csv", index=False)
    flags = "--color tree --link page --sizes girth --highlight ash --font serif --subtitle North --effort 0".split()  # noqa: SIM905
    assert main(["map", str(tmp_path / "woods.csv"), *flags, "-o", str(tmp_path / "command.html")]) == 0
    world = cesf.make_map(TABLE, "tree", x="x", y="y", links="page", sizes="girth", effort=0)
    world.save(tmp_path / "call.html", highlight="ash", font="serif")

    assert content("command.html") == content("call.html")
    assert content("call.html")["links"] == TABLE["page"].tolist() and content("call.html")["dotScales"]
    assert ">North<" in (tmp_path / "command.html").read_text("utf-8")
