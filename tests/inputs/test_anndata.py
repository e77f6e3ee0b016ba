"""AnnData in memory, and h5ad files in each of the ways that anndata has written them."""

import numpy as np
import pandas as pd
import pytest

import cesf_nb as cesf

anndata = pytest.importorskip("anndata")
h5py = pytest.importorskip("h5py")

pytestmark = pytest.mark.filterwarnings("ignore:make_map")

UMAP = np.array([(0, 0), (0, 1), (5, 0), (5, 1), (9, 9)], np.float32)
PCA = np.c_[UMAP[:, ::-1], np.arange(5)]
CATEGORIES = ["T", "B"]
CODES = np.array([0, 0, 1, 1, -1], np.int8)


def make_cells():
    obs = pd.DataFrame({"cell_type": pd.Categorical.from_codes(CODES, CATEGORIES)}, list("abcde"))
    obs["batch"] = pd.array([1, 1, 2, 2, None], "Int64")
    return anndata.AnnData(np.ones((5, 3)), obs, obsm={"X_pca": PCA, "X_umap": UMAP})


def points_of(forest):
    return np.c_[forest.nodes["x"], forest.nodes["y"]][: forest.n_terminals].tolist()


def write_with_anndata(path):
    cells = make_cells()
    cells.obs.index = cells.obs.index.astype(object)  # Not every anndata can write the strings of pandas 3.
    cells.var.index = cells.var.index.astype(object)
    cells.obs["cell_type"] = pd.Categorical.from_codes(CODES, pd.Index(CATEGORIES, object))
    cells.write_h5ad(path)


def write_as_in_0_7(path):
    with h5py.File(path, "w") as file:
        file["obs/cell_type"] = CODES
        file["obs/__categories/cell_type"] = CATEGORIES
        file["obsm/X_umap"] = UMAP
        file["obsm/X_pca"] = PCA


def write_as_in_0_6(path):
    with h5py.File(path, "w") as file:
        file["obs"] = np.array([(b"cell", code) for code in CODES], [("index", "S4"), ("cell_type", "i1")])
        file["uns/cell_type_categories"] = np.array(CATEGORIES, "S")
        file["obsm"] = np.array(list(zip(PCA, UMAP)), [("X_pca", "f4", 3), ("X_umap", "f4", 2)])


def test_solve_takes_the_umap_or_the_basis_that_is_named():
    cells = make_cells()
    forest = cesf.solve(cells, color="cell_type", ignore=[None])
    assert points_of(forest) == UMAP.tolist()
    assert [forest.labels[color] for color in forest.legend_order] == CATEGORIES
    assert points_of(cesf.solve(cells, "batch", basis="pca", ignore=[None])) == PCA[:, :2].tolist()
    assert list(cells.obs) == ["cell_type", "batch"]


def test_make_map_finds_the_cell_types_and_looks_up_layers():
    with pytest.warns(UserWarning, match=r"from 'cell_type' \(color=\)"):
        world = cesf.make_map(make_cells(), layers=["batch"])
    assert world.to_geopandas(1)[["label", "parent"]].values.tolist() == [[1, "T"], [2, "B"]]


@pytest.mark.parametrize("write", [write_with_anndata, write_as_in_0_7, write_as_in_0_6])
def test_a_file_is_read_without_its_matrix(write, tmp_path):
    path = tmp_path / "cells.h5ad"
    write(path)
    with h5py.File(path, "a") as file:  # Reading this matrix would fail, as its data is in a file that is missing.
        file.pop("X", None)
        file.create_dataset("X", (5, 10**9), "f8", external=[(str(tmp_path / "missing"), 0, h5py.h5f.UNLIMITED)])

    forest = cesf.make_map(path).forest
    assert points_of(forest) == UMAP.tolist()
    assert [(*forest.labels, None)[color] for color in forest.nodes["color"][:5]] == ["T", "T", "B", "B", None]
    with path.open("rb") as file, pytest.warns(UserWarning, match="row 5, without a label"):
        assert cesf.read(file, basis="pca")[0].tolist() == PCA[:4, :2].tolist()


def test_mistakes_name_their_remedy(tmp_path):
    with pytest.raises(ValueError, match="give basis= one of 'pca', 'umap'"):
        cesf.solve(make_cells(), basis="tsne")
    with pytest.raises(ValueError, match="basis names an embedding of an AnnData"):
        cesf.solve(UMAP, basis="umap")

    path = tmp_path / "cells.h5ad"
    write_with_anndata(path)
    with pytest.raises(ValueError, match="give --basis one of 'pca', 'umap'"):
        cesf.read(path, basis="tsne")
    path.write_bytes(path.read_bytes()[:2000])
    with pytest.raises(ValueError, match="cannot be read as h5ad"):
        cesf.read(path)
