"""The layers of a `Map`, with shapely as the judge."""

import itertools
import json
import pickle

import geopandas
import numpy as np
import pytest
import shapely
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

import cesf_nb as cesf
from cesf_nb.command import main
from cesf_nb.drawing.province_shades import shade_layers
from cesf_nb.maps.layer import Layer

pytestmark = pytest.mark.filterwarnings("ignore:make_map")


def nearest(points, sites):
    return np.linalg.norm(points[:, None] - sites, axis=2).argmin(axis=1)


def nested_layers(rng, points):
    """Three layers of Voronoi cells, each cut by those above it."""
    layers = [nearest(points, points[:3])]
    for _ in range(2):
        layers.append(10 * layers[-1] + nearest(points, rng.random((3, 2))))
    return layers


def loose_layers(rng, points):
    """Three unrelated layers of Voronoi cells. In each, one cell is noise and a tenth of the labels are random."""
    layers = []
    for count in (4, 7, 12):
        cells = nearest(points, points[rng.permutation(len(points))[:count]])
        layers.append(np.where(rng.random(len(points)) < 0.1, rng.integers(count, size=len(points)), cells) - 1)
    return layers


def assert_nests(world, layers):
    frames = [world.to_geopandas(layer) for layer in range(len(layers))]
    for layer, frame in enumerate(frames):
        assert set(frame["label"]) == set(layers[layer]) - {-1}
        assert (frame.geom_type == "Polygon").all() and frame.is_valid.all() and (frame["layer"] == layer).all()
        assert not any(a.relate_pattern(b, "T********") for a, b in itertools.combinations(frame.geometry, 2))

    for coarse, fine in itertools.combinations(range(len(layers)), 2):
        for province, parent in zip(frames[fine].geometry, frames[fine]["parent"]):
            met = {
                label: region for label, region in world.regions(coarse).items() if province.intersection(region).area
            }
            assert all(region.covers(province) for region in met.values())
            if coarse == fine - 1:
                assert list(met) == ([] if parent is None else [parent])


@settings(max_examples=4, phases=[Phase.generate])
@given(st.integers(0, 2**32))
def test_layers_that_nest_tile_their_parents_and_hold_their_points(seed):
    rng = np.random.default_rng(seed)
    points = rng.random((120, 2))
    layers = nested_layers(rng, points)
    world = cesf.make_map(points, layers[0], layers[1:], strays=0, effort=0, threads=1)

    assert_nests(world, layers)
    for layer in (1, 2):
        regions = world.regions(layer)
        assert shapely.contains_xy([regions[label] for label in layers[layer]], *points.T).all()
        assert shapely.area(list(regions.values())).sum() == pytest.approx(world.to_geopandas().area.sum())
        assert world.to_geopandas(layer)["parent"].tolist() == [label // 10 for label in regions]


@settings(max_examples=6, phases=[Phase.generate])
@given(st.integers(0, 2**32), st.sampled_from([{}, {"strays": 0}, {"within": shapely.box(-0.1, -0.1, 1.1, 1.1)}]))
def test_layers_that_do_not_nest_still_give_regions_that_do(seed, options):
    rng = np.random.default_rng(seed)
    points = rng.random((150, 2))
    layers = loose_layers(rng, points)
    world = cesf.make_map(points, layers[0], layers[1:], effort=0, threads=1, **options)

    assert_nests(world, layers)
    assert cesf.verify(world.forest)
    colors = world.forest.nodes["color"][: len(points)]
    assert np.array([*world.forest.labels, -1])[colors].tolist() == layers[0].tolist()


@pytest.fixture(scope="module")
def woods():
    """Four groups in a row. A fifth of the pines are labelled broadleaves, and the ferns lie in noise."""
    points = np.random.default_rng(0).random((200, 2)) + np.repeat([(0, 0), (1, 0), (2, 0), (3, 0)], 50, axis=0)
    kinds = np.repeat(["broadleaf", "broadleaf", "conifer", "noise"], 50)
    species = np.repeat(["oak", "ash", "pine", "fern"], 50)
    kinds[(species == "pine") & (points[:, 0] < 2.2)] = "broadleaf"
    table = {"x": points[:, 0], "y": points[:, 1], "kind": kinds, "species": species}
    return table, cesf.make_map(table, "kind", ["species"], effort=0, threads=1)


PARENTS = {"ash": "broadleaf", "fern": None, "oak": "broadleaf", "pine": "conifer"}


def test_a_label_goes_where_most_of_its_points_lie_or_to_no_country(woods):
    table, world = woods
    frame = world.to_geopandas(1)
    assert dict(zip(frame["label"], frame["parent"])) == PARENTS
    is_fern = table["species"] == "fern"
    assert shapely.contains_xy(world.regions(1)["fern"], table["x"][is_fern], table["y"][is_fern]).all()


def test_a_layered_map_pickles(woods):
    _, world = woods
    assert pickle.loads(pickle.dumps(world)).regions(1) == world.regions(1)


def test_the_command_writes_each_region_with_its_layer_and_parent(woods, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savez("woods.npz", **woods[0])
    assert main(["map", "woods.npz", "--color", "kind", "--layer", "species", "-o", "a.geojson", "-o", "a.gpkg"]) == 0

    expected = {(0, "broadleaf", None), (0, "conifer", None), *((1, *pair) for pair in PARENTS.items())}
    rows = [feature["properties"] for feature in json.loads((tmp_path / "a.geojson").read_text())["features"]]
    assert {(row["layer"], row["label"], row["parent"]) for row in rows} == expected
    frame = geopandas.read_file("a.gpkg").astype(object).replace({np.nan: None})
    assert set(zip(frame["layer"], frame["label"], frame["parent"])) == expected


def test_a_picture_names_provinces_on_their_land_where_they_fit(woods):
    _, world = woods
    names = world.plot(Figure(figsize=(9, 4)).add_subplot()).names
    for label, region in world.regions(1).items():
        assert region.contains(shapely.Point(names[label].get_position()))
    for a, b in itertools.combinations(names.values(), 2):
        assert not a.get_window_extent().overlaps(b.get_window_extent())
    assert not set(world.plot(Figure(figsize=(0.5, 0.5)).add_subplot()).names) & {"oak", "ash", "pine"}


def test_bad_layers_are_refused(woods):
    table, world = woods
    with pytest.raises(ValueError, match="from 0 to 1"):
        world.regions(2)
    with pytest.raises(ValueError, match=r"200 points but 2 layers\[0\]"):
        cesf.make_map(table, "kind", [["a", "b"]])
    with pytest.raises(ValueError, match="'genus' is not one of its columns"):
        cesf.make_map(table, "kind", ["genus"])
    with pytest.raises(ValueError, match=r"layers=\[labels\]"):
        cesf.make_map(table, "kind", table["species"])


def test_a_finer_label_without_land_is_named_as_it_was_given():
    points = [(0, 0), (1, 0), (0, 1), (9, 9), (9, 8)]
    kinds = ["tree"] * 3 + ["noise"] * 2
    with pytest.warns(UserWarning) as caught:
        cesf.make_map(
            points, kinds, [["oak"] * 3 + ["kelp"] * 2], within=shapely.box(-1, -1, 2, 2), effort=0, threads=1
        )
    assert any("label 'kelp' of layer 1 lie outside" in str(warning.message) for warning in caught)


@pytest.mark.parametrize("dark", ["#14581c", "#701010", "#3a3590"])
def test_the_provinces_of_a_dark_country_are_no_greyer_than_it(dark):
    squares = [shapely.box(x, 0, x + 1, 1) for x in range(5)]
    layer = Layer(tuple("abcde"), squares, np.zeros(5, int), np.arange(5), countries=np.zeros(5, int))
    [shaded] = shade_layers((layer,), np.array([to_rgb(dark)]))
    assert np.ptp(shaded.rgb, axis=1).min() >= np.ptp(to_rgb(dark)) - 1e-9
    assert min(np.linalg.norm(a - b) for a, b in itertools.combinations(shaded.rgb, 2)) > 0.05
