"""The data of the gallery that takes some making. All of it is at hand offline."""

import ast
import inspect
import re
from collections import Counter
from itertools import chain, compress
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
import shapely
from sklearn.cluster import HDBSCAN
from sklearn.decomposition import PCA, TruncatedSVD
from sklearn.feature_extraction.text import ENGLISH_STOP_WORDS, TfidfVectorizer
from sklearn.manifold import TSNE
from sklearn.preprocessing import normalize
from sklearn.utils import all_estimators
from sklearn.utils.discovery import all_functions

import cesf_nb as cesf


def paragraphs() -> pd.DataFrame:
    """The paragraphs of scikit-learn's docstrings, embedded by t-SNE."""
    docs = [inspect.getdoc(thing) or "" for _, thing in [*all_estimators(), *all_functions()]]
    parts = {" ".join(part.split()) for doc in docs for part in doc.split("\n\n") if ">>>" not in part}
    texts = sorted(re.sub(r":\w+:|default=|-{3,}", " ", part) for part in parts if len(part) > 60)
    words = TfidfVectorizer(stop_words="english", token_pattern="[a-z]{4,}", min_df=4, max_df=0.08, sublinear_tf=True)
    vectors = normalize(TruncatedSVD(40, random_state=0).fit_transform(words.fit_transform(texts)))
    x, y = PCA().fit_transform(TSNE(perplexity=50, random_state=0).fit_transform(vectors)).T
    return pd.DataFrame({"x": x, "y": y, "text": texts})


def with_topics(frame: pd.DataFrame) -> pd.DataFrame:
    """HDBSCAN's clusters, each named by the pair of words that is most its own. Noise has no topic."""
    finder = HDBSCAN(min_cluster_size=40, min_samples=30, cluster_selection_method="leaf", copy=True)
    clusters = finder.fit_predict(frame[["x", "y"]])
    prose = [re.sub(r"\S*[_`/=(){}\[\]]\S*", ".", text.lower()) for text in frame["text"]]
    pairs = [set(re.findall(r"(?=\b([a-z]{4,}[ -][a-z]{4,})\b)", text)) for text in prose]
    pairs = [[pair for pair in own if not ENGLISH_STOP_WORDS & set(re.split("[ -]", pair))] for own in pairs]
    everywhere = Counter(chain(*pairs))
    names = {}
    for cluster in range(clusters.max() + 1):
        own = Counter(chain(*compress(pairs, clusters == cluster)))
        names[cluster] = max((count**2 / everywhere[pair], pair) for pair, count in own.items())[1].capitalize()
    return frame.assign(topic=[names.get(cluster) for cluster in clusters])


def imports() -> nx.Graph:
    """This package's modules and their imports, with a cluster for each folder."""
    root = Path(cesf.__file__).parent
    graph = nx.Graph()
    paths = {
        ".".join(path.relative_to(root.parent).with_suffix("").parts): path for path in root.glob("*/**/[a-z]*.py")
    }
    for name, path in sorted(paths.items()):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module in paths:
                graph.add_edge(name, node.module)
    graph.remove_nodes_from(set(graph) - max(nx.connected_components(graph), key=len))
    for name, node in graph.nodes(data=True):
        node.update(label=paths[name].stem, cluster=name.split(".")[1], fontsize=graph.degree[name] ** 0.2)
    return graph


def functions() -> pd.DataFrame:
    """The functions of this package's larger modules, embedded by their words, their folder and their module."""
    root = Path(cesf.__file__).parent
    rows = [
        (path.relative_to(root).parts[0], path.stem.replace("_", " "), ast.unparse(node))
        for path in sorted(root.glob("*/**/[a-z]*.py"))
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.FunctionDef)
    ]
    frame = pd.DataFrame(rows, columns=["folder", "module", "code"])
    frame = frame[frame.groupby("module")["code"].transform("size") >= 12]
    words = TfidfVectorizer(token_pattern="[a-z]{3,}", min_df=3, max_df=0.2, sublinear_tf=True)
    vectors = normalize(TruncatedSVD(40, random_state=0).fit_transform(words.fit_transform(frame["code"])))
    vectors = np.c_[vectors, 0.6 * pd.get_dummies(frame["folder"]), 0.55 * pd.get_dummies(frame["module"])]
    x, y = PCA().fit_transform(TSNE(perplexity=40, random_state=0).fit_transform(vectors)).T
    return frame.assign(x=x, y=y)


def island() -> dict[str, Any]:
    """Three kinds of trees round a lake with a bay, inside a coast with an inlet, as arguments of `solve`."""
    rng = np.random.default_rng(3)
    turns = np.linspace(0, 2 * np.pi, 160, endpoint=False)

    def blob(radius: float, dent: float, depth: float) -> np.ndarray:
        waves = sum(np.cos(k * turns + rng.uniform(0, 7)) / k**1.2 for k in range(2, 12))
        reach = radius * (1 + 0.13 * waves) * (1 - depth * np.exp(-(((turns - dent) / 0.13) ** 2)))
        return np.c_[1.25 * reach * np.cos(turns), reach * np.sin(turns)]

    coast = shapely.Polygon(blob(1, 0.7, 0.45))
    lake = shapely.Polygon(blob(0.36, 3.6, -0.8) - (0.1, 0.05))
    points = rng.uniform(-1.6, 1.6, (1100, 2))
    points = points[shapely.contains_xy(coast.difference(lake).buffer(-0.025), *points.T)]
    sectors = (np.arctan2(*points.T) + rng.normal(0, 0.55, len(points))) % (2 * np.pi) // (2 * np.pi / 3)
    colors = np.array(["alder", "birch", "cedar"])[sectors.astype(int)]
    return {"points": points, "colors": colors, "obstacles": [lake], "within": coast}
