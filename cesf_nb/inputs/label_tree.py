"""How layers of labels nest, judged by the rows that they share."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from cesf_nb.geometry.records import Array

_MIN_LABELLED_SHARE = 0.25  # A label belongs in no region of a layer that has labels for fewer of its rows.


class LabelTree(NamedTuple):
    """The labels of all layers, numbered through from coarse to fine. The countries are layer 0."""

    labels: list[Hashable]
    layers: Array
    """The layer of each label."""
    ancestors: Array
    """For each label, the finest coarser one in whose region it belongs, or -1."""
    row_labels: Array
    """The label of each row in each layer, or -1 for noise, of shape (layers, rows)."""
    filled: Array
    """The same, but a row that is noise in the layer of its label's ancestor counts as that ancestor's."""


def build_label_tree(columns: list[tuple[Array, tuple[Hashable, ...]]]) -> LabelTree:
    """Each column is a layer as `number_labels` gives it."""
    counts = [len(labels) for _, labels in columns]
    starts = np.cumsum([0, *counts])
    row_labels = np.array([np.where(codes >= 0, codes + start, -1) for (codes, _), start in zip(columns, starts)])

    filled = row_labels.copy()
    ancestors = np.full(starts[-1] + 1, -1)  # The last entry is for noise.
    for fine in reversed(range(len(columns))):
        sizes = np.bincount(filled[fine][filled[fine] >= 0], minlength=starts[-1])
        for coarse in reversed(range(fine)):
            is_voter = (filled[fine] >= 0) & (ancestors[filled[fine]] < 0) & (filled[coarse] >= 0)
            labels, winners, _ = count_votes(filled[fine, is_voter], filled[coarse, is_voter])
            is_decided = np.bincount(filled[fine, is_voter])[labels] >= _MIN_LABELLED_SHARE * sizes[labels]
            ancestors[labels[is_decided]] = winners[is_decided]

            is_filled = np.isin(filled[fine], labels[is_decided]) & (filled[coarse:fine] < 0).all(axis=0)
            filled[coarse, is_filled] = ancestors[filled[fine, is_filled]]

    layers = np.repeat(np.arange(len(columns)), counts)
    return LabelTree([label for _, labels in columns for label in labels], layers, ancestors[:-1], row_labels, filled)


def count_votes(groups: Array, votes: Array) -> tuple[Array, Array, Array]:
    """Return each group that occurs, its commonest vote, and how often that occurs."""
    base = int(votes.max(initial=0)) + 1
    keys, counts = np.unique(groups.astype(np.int64) * base + votes, return_counts=True)
    order = np.argsort(-counts, kind="stable")
    distinct, firsts = np.unique(keys[order] // base, return_index=True)
    return distinct, keys[order[firsts]] % base, counts[order[firsts]]
