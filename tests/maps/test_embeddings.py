"""Maps of embeddings: `strays="auto"`, land that stays near points, and their colours and dots."""

import itertools
import warnings

import numpy as np
import pytest
import shapely
from matplotlib.figure import Figure
from scipy.spatial import KDTree

import cesf_nb as cesf
from cesf_nb.testing.point_sets import instance


def blobs(centres, labels, size=200, spread=1.0):
    points = np.repeat(centres, size, axis=0) + np.random.default_rng(0).normal(0, spread, (size * len(centres), 2))
    return points, np.repeat(labels, size)


def quiet_map(*arguments, **options):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "make_map")
        return cesf.make_map(*arguments, effort=0.05, threads=1, **options)


def auto_joined(points, colors):
    return cesf.solve(points, colors, strays="auto", effort=0, threads=1).joined


def assert_regions_are_sound(world):
    regions = world.regions()
    rows = world.forest.nodes[: world.forest.n_terminals][world.forest.joined]
    shapes = np.array([regions[label] for label in world.forest.labels])
    assert all(shape.geom_type == "Polygon" and shape.is_valid for shape in shapes)
    assert shapely.intersects_xy(shapes[rows["color"]], rows["x"], rows["y"]).all()
    assert not any(one.relate_pattern(other, "T********") for one, other in itertools.combinations(shapes, 2))


def test_clean_clusters_keep_their_fringe_and_mislabelled_points_are_the_strays():
    points, labels = blobs([(0, 0), (12, 0), (6, 10)], [0, 1, 2])
    assert auto_joined(points, labels).all()

    central = np.argsort(np.hypot(*points.T))[:60:12]
    labels[central] = 1
    assert set(np.flatnonzero(~auto_joined(points, labels))) == set(central)


def test_overlapping_classes_get_short_borders_and_nearly_the_best_share_at_home():
    points, labels = blobs([(-1, 0), (1, 0)], [0, 1], size=1500)
    with pytest.warns(UserWarning, match=r"left \d+ of the points unjoined.*strays="):
        regions = cesf.make_map(points, labels, effort=0.05).regions()
    shapes = np.array([regions[0], regions[1]])
    by_bisector = np.mean((points[:, 0] > 0) == labels)
    assert shapely.intersects_xy(shapes[labels], *points.T).mean() > by_bisector - 0.01
    assert shapely.length(shapes).sum() < 2.5 * np.sqrt(4 * np.pi * shapely.area(shapes)).sum()


def test_a_label_that_wins_no_vote_keeps_a_tree():
    points, labels = blobs([(0, 0)], [0], size=2000)
    labels[::100] = 1
    joined = auto_joined(points, labels)
    assert 1 <= joined[labels == 1].sum() < 10 and joined[labels == 0].mean() > 0.99


def test_a_given_share_wins_and_names_join_every_row():
    points, labels = instance("uniform", 60, 3)
    assert not quiet_map(points, labels).forest.joined.all()
    assert quiet_map(points, labels, strays=0).forest.joined.all()
    assert quiet_map(points, labels, names=["a"] * 60, boxes=(0, 0)).forest.joined.all()


@pytest.mark.parametrize("shape", ["uniform", "strays", "lattice", "line", "circle", "twins", "outlier"])
@pytest.mark.parametrize(("count", "colors"), [(1, 1), (3, 3), (7, 2), (150, 6)])
def test_any_shape_gives_each_label_a_sound_region(shape, count, colors):
    points, labels = instance(shape, count, colors)
    world = quiet_map(points, labels)
    assert set(world.regions()) == set(labels) and cesf.verify(world.forest)
    assert_regions_are_sound(world)


def test_land_stays_near_points_and_links_are_narrow():
    corners = [(0, 0), (40, 0), (40, 40), (0, 40)]
    points, labels = blobs([*corners, (20, 20)], ["ring"] * 4 + ["middle"])
    world = quiet_map(points, labels)
    assert world.forest.joined.mean() > 0.99
    assert_regions_are_sound(world)

    probes = np.random.default_rng(0).uniform(-6, 46, (40_000, 2))
    on_land = probes[shapely.contains_xy(shapely.union_all(list(world.regions().values())), *probes.T)]
    assert np.mean(KDTree(points).query(on_land)[0] > 2) < 0.15
    assert len(shapely.get_parts(world.regions()["ring"].buffer(-0.4))) >= 4


def test_a_ring_of_points_keeps_its_hole():
    rng = np.random.default_rng(0)
    ring = rng.uniform(9, 10, 900) * np.exp(2j * np.pi * rng.random(900))
    [region] = quiet_map(np.c_[ring.real, ring.imag]).regions().values()
    assert len(region.interiors) == 1 and region.distance(shapely.Point(0, 0)) > 7


def test_twenty_labels_get_twenty_colors():
    points, labels = blobs(10 * np.indices((5, 4)).reshape(2, -1).T, range(20), size=5)
    rgb = quiet_map(points, labels).plot(Figure().subplots(), labels=None).terminals.get_facecolor()[::5, :3]
    assert KDTree(rgb).query(rgb, 2)[0][:, 1].min() > 0.1


def test_crowded_dots_fade_and_lone_dots_do_not():
    rng = np.random.default_rng(0)
    points = np.r_[rng.normal(0, 0.02, (1000, 2)), rng.uniform(-5, 5, (100, 2))]
    world = quiet_map(points, strays=0)
    opacity = world.plot(Figure().subplots()).terminals.get_facecolor()[:, 3]
    assert np.median(opacity[:1000]) < 0.3 and np.median(opacity[1000:]) == 1
    assert (world.plot(Figure().subplots(), alpha=0.5).terminals.get_facecolor()[:, 3] == 0.5).all()
