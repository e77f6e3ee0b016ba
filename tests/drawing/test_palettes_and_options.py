"""Palettes, the other options of a picture, unjoined rows, and the preview."""

import numpy as np
import pandas as pd
import pytest
from matplotlib import colormaps
from matplotlib.colors import to_rgb

import cesf_nb as cesf
from cesf_nb.drawing import preview
from tests.drawing.samples import colors_at, pixels_of

POINTS = [(0, 0), (1, 0), (0, 1)]
WOODS = ["oak", "ash", "elm"]


def rgb_of(artists):
    return artists.terminals.get_facecolors()[:, :3]


@pytest.mark.parametrize(
    ("palette", "rgb"),
    [
        ({"oak": "green", "ash": "#102030", "elm": (1, 0, 0), "yew": "k"}, ["green", "#102030", "red"]),
        (["red", "green", "blue"], ["blue", "red", "green"]),
        ("Set1", np.array(colormaps["Set1"].colors)[[2, 0, 1]]),
        ("viridis", colormaps["viridis"]([5 / 6, 1 / 6, 3 / 6])),
    ],
    ids=["dict", "list", "listed", "gradient"],
)
def test_a_palette_is_dealt_out_in_the_order_of_the_legend(ax, palette, rgb):
    np.testing.assert_allclose(rgb_of(cesf.solve(POINTS, WOODS).plot(ax, palette=palette)), list(map(to_rgb, rgb)))


def test_a_partial_palette_leaves_the_others_unlike_it(ax):
    forest = cesf.solve(POINTS, WOODS)
    taken = tuple(rgb_of(forest.plot(ax))[1])
    oak, *others = rgb_of(forest.plot(ax, palette={"oak": taken}))
    assert tuple(oak) == taken and np.linalg.norm(others - oak, axis=1).min() > 0.3


def test_a_legend_follows_the_categories(ax):
    forest = cesf.solve(POINTS, pd.Categorical(WOODS, ["elm", "yew", "oak", "ash"]))
    artists = forest.plot(ax, palette=["red", "green", "blue"])
    assert [text.get_text() for text in artists.legend.get_texts()] == ["elm", "oak", "ash"]
    assert forest.labels == ("ash", "elm", "oak") and tuple(rgb_of(artists)[2]) == (1, 0, 0)


def test_title_alpha_size_and_dpi(ax, tmp_path):
    forest = cesf.solve(POINTS, WOODS)
    artists = forest.plot(ax, style="map", title="$Woods$", alpha=0.4)
    assert ax.get_title() == "$Woods$" and not ax.title.get_parse_math()
    assert {artist.get_alpha() for artist in artists[:3]} == {0.4}
    forest.save(tmp_path / "a.png", size=(4, 3), dpi=50, title="Woods")
    assert pixels_of((tmp_path / "a.png").read_bytes()).shape == (150, 200, 3)


@pytest.mark.parametrize(
    "option",
    [{"palette": bad} for bad in ("virids", ["red", "nocolour"], [], 3)]
    + [{"size": bad} for bad in (8, (8, 0), (800, 600))]
    + [{"alpha": 2}, {"dpi": 0}, {"title": 3}, {"hover": WOODS}],
    ids=str,
)
def test_a_bad_option_is_named_and_nothing_is_written(tmp_path, option):
    with pytest.raises(ValueError, match=next(iter(option))):
        cesf.solve(POINTS, WOODS).save(tmp_path / "a.png", **option)
    assert not list(tmp_path.iterdir())


def test_noise_is_grey_and_beneath_and_a_stray_keeps_its_rgb(ax):
    points = [(0, 0), (0.1, 0), (0, 0.1), (1, 1), (0.5, 0.5), (0, 0)]
    forest = cesf.solve(points, [*"aaaa", None, None], ignore=[None], strays=0.25)
    assert forest.joined.tolist() == [True] * 3 + [False] * 3
    forest.plot(ax, palette={"a": "red"}, labels=None)
    covered, stray, noise = colors_at(ax, [(0, 0), (1, 1), (0.5, 0.5)]).tolist()
    assert covered == stray == [255, 0, 0] and 100 < min(noise) == max(noise) < 230


def test_a_preview_in_pixels_looks_like_one_of_marks(monkeypatch):
    """Its margin stays bare, though some noise lies beyond the view."""
    points = np.r_[np.random.default_rng(0).random((1500, 2)), [(50, 0.5), (0.5, -50)]]
    labels = np.where(np.arange(len(points)) < 900, points[:, 0] < 0.5, -1)
    forest = cesf.solve(points, labels, ignore=[-1], effort=0)
    marks = pixels_of(forest._repr_png_())
    monkeypatch.setattr(preview, "_MAX_VECTOR_NODES", 0)
    painted = pixels_of(forest._repr_png_())
    redness = [(picture[..., 0] - picture[..., 2]).mean(axis=0) for picture in (marks, painted)]
    assert np.corrcoef(*redness)[0, 1] > 0.9 and (painted[-12:] == 255).all()
