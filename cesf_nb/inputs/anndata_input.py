"""Turning an AnnData into the other arguments of `solve`. anndata is not imported, and its matrix is not touched."""

from cesf_nb.files.formats.h5ad import choose_basis, first_two_axes, usual_label_column
from cesf_nb.inputs.raw_input import RawInput

_X_COLUMN = "x of the embedding"
_Y_COLUMN = "y of the embedding"


def is_anndata(points: object) -> bool:
    return hasattr(points, "obsm") and hasattr(points, "obs")


def tabulate_anndata(raw: RawInput) -> RawInput:
    """Replace the AnnData in `raw.points` by its `obs`, with the embedding as two more columns unless x and y are."""
    table = raw.points.obs
    if raw.colors is None and raw.color is None:
        usual = usual_label_column([str(name) for name in table.columns])
        raw = raw._replace(color=usual, guessed_color=usual)
    if raw.x is not None or raw.y is not None:
        if raw.basis is not None:
            raise ValueError("give either basis, an embedding, or x and y, two columns of obs, but not both")
        return raw._replace(points=table)

    try:
        key = choose_basis(list(raw.points.obsm), raw.basis, "basis=")
        x, y = first_two_axes(raw.points.obsm[key], key).T
    except ValueError as error:
        raise ValueError(f"the AnnData: {error}") from None
    return raw._replace(points=table.assign(**{_X_COLUMN: x, _Y_COLUMN: y}), x=_X_COLUMN, y=_Y_COLUMN)
