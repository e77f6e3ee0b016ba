"""Draw the gallery: `python -m plots.gallery`. Name some pictures to draw only those. It needs the extra `test`.

The digits (E. Alpaydin and C. Kaynak) and the wines (M. Forina and others) are UCI data sets as shipped with
scikit-learn, with their authors' labels. The topics are model-labelled.
"""

import sys
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from sklearn.datasets import load_digits, load_wine
from sklearn.decomposition import PCA
from sklearn.manifold import TSNE
from sklearn.preprocessing import scale

import cesf_nb as cesf
from cesf_nb.testing.point_sets import instance
from plots import sources
from plots.compact import save_compact


def panels(
    name: str, forest: cesf.Forest | cesf.Map, size: tuple[float, float], views: dict[str, dict[str, Any]]
) -> None:
    """Save one forest side by side, once for each title and its options of `plot`."""
    figure = Figure(figsize=size, layout="constrained")
    row = figure.subplots(1, len(views), sharex=True, sharey=True, squeeze=False)[0]
    for ax, (title, options) in zip(row, views.items()):
        ax.set_axis_off()
        ax.margins(0.01)
        ax.set_title(title, family="monospace", size=10)
        forest.plot(ax, **options)
    save_compact(figure, name, dpi=140)


def digits() -> None:
    images, labels = load_digits(return_X_y=True)
    points = PCA().fit_transform(TSNE(random_state=0).fit_transform(images))
    panels("digits", cesf.make_map(points, labels), (10.5, 9), {"": {}})


def topics() -> None:
    panels("topics", cesf.make_map(sources.with_topics(sources.paragraphs()), "topic"), (9.5, 9), {"": {}})


def lake() -> None:
    views = {'style="trees"': {"labels": None}, 'style="map"': {"style": "map", "labels": None}}
    panels("lake", cesf.solve(**sources.island(), effort=5), (12, 4.7), views)


def graph() -> None:
    panels("graph", cesf.make_map(sources.imports()), (13.5, 10.5), {"": {"labels": "legend"}})


def nested() -> None:
    panels("nested", cesf.make_map(sources.functions(), "folder", layers=["module"]), (12, 7.6), {"": {}})


def wines() -> None:
    measurements, cultivars = load_wine(return_X_y=True)
    forest = cesf.solve(PCA(2).fit_transform(scale(measurements)), [f"cultivar {i + 1}" for i in cultivars])
    views = {'style="map"': {"style": "map"}, 'style="map", radius=0.25': {"style": "map", "radius": 0.25}}
    panels("radius", forest, (12, 4.9), views)


def clearances() -> None:
    forest = cesf.solve(*instance("lattice", 32, 4), effort=5)
    views = {f"clearance={clearance}": {"clearance": clearance, "labels": None} for clearance in (0, None, 0.045)}
    panels("clearance", forest, (12, 4.3), views)


def mixed() -> None:
    views = {'style="trees"': {"labels": None}, 'style="map"': {"style": "map", "labels": None}}
    panels("mixed", cesf.solve(*instance("uniform", 200, 4), effort=5), (12, 6.2), views)


def many() -> None:
    """250 countries, each the points nearest to a blurred capital."""
    rng = np.random.default_rng(0)
    points = rng.uniform(-1, 1, (9000, 2))
    points = points[np.hypot(*points.T) < 1] * (1.7, 1)
    distances = np.linalg.norm(points[:, None] + rng.normal(0, 0.012, (len(points), 1, 2)) - points[:250], axis=2)
    panels("many", cesf.solve(points, distances.argmin(axis=1)), (12, 7.2), {"": {"style": "map"}})


def example() -> None:
    """A small file of points to try the command on."""
    names = "alder", "birch", "cedar", "hazel"
    rows = [f"{x:.4f},{y:.4f},{names[color]}\n" for (x, y), color in zip(*instance("clusters", 160, len(names)))]
    Path(__file__).with_name("example.csv").write_text("x,y,color\n" + "".join(rows))


if __name__ == "__main__":
    for picture in (example, digits, topics, lake, graph, nested, wines, clearances, mixed, many):
        if picture.__name__ in sys.argv[1:] or not sys.argv[1:]:
            picture()
