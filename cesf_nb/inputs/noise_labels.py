"""Telling the labels that by custom mean "in no cluster"."""

import numbers
from collections.abc import Hashable, Iterable

from cesf_nb.inputs.color_numbers import is_null
from cesf_nb.messages import format_list

_NOISE_WORDS = {
    *("", "-1", "-1.0", "n/a", "#n/a", "nan", "null", "<na>"),
    *("noise", "outlier", "outliers", "unlabelled", "unlabeled", "unassigned", "unclustered", "unclassified"),
    *("unannotated", "uncategorised", "uncategorized", "unknown", "no label", "no cluster", "no topic"),
}
_MAX_CODE_LENGTH = 3


def find_noise_labels(labels: Iterable[Hashable]) -> list[Hashable]:
    """Return those of the distinct labels that are missing, or -1, or a word such as "Unlabelled"."""
    labels = list(labels)
    texts = [str(label).strip() for label in labels]

    # Among other negative numbers -1 is a number, and among other codes NA is Namibia or North America.
    has_other_negatives = any(text[:1] == "-" and text[1:2].isdigit() and text not in _NOISE_WORDS for text in texts)
    has_other_codes = any(_is_code(text) and text != "NA" for text in texts)

    def is_noise(label: Hashable, text: str) -> bool:
        if is_null(label):
            return True
        if not isinstance(label, str | numbers.Real):
            return False
        if text.startswith("-1_"):  # BERTopic names its outliers so.
            return True
        if text == "NA":
            return not has_other_codes
        return text.lower() in _NOISE_WORDS and not (text.startswith("-") and has_other_negatives)

    return [label for label, text in zip(labels, texts) if is_noise(label, text)]


def find_noise_words(labels: Iterable[Hashable]) -> list[Hashable]:
    """Return the noise labels but for None and NaN, which have a warning and an error of their own."""
    return [label for label in find_noise_labels(labels) if not is_null(label)]


def describe_kept_noise(words: list[Hashable], remedy: str) -> str:
    return f"the rows labelled {format_list(words)} look like noise, but get a tree; {remedy} leaves them unjoined"


def _is_code(text: str) -> bool:
    return 1 < len(text) <= _MAX_CODE_LENGTH and text.isalpha() and text.isupper()
