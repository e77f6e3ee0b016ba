"""Putting values that carry their own keys, such as a dict or a pandas Series, in the order of the rows.

pandas is not imported.
"""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from cesf_nb.messages import format_list


def has_index(values: object) -> bool:
    """Whether `values` is a pandas Series or DataFrame."""
    return hasattr(type(values), "iloc")


def index_keys(values: Any) -> Sequence[Hashable]:
    """Return the index of a pandas object. It is a `range` if it only counts the rows from 0."""
    keys = values.index.tolist()
    only_counts = all(type(key) is int and key == row for row, key in enumerate(keys))
    return range(len(keys)) if only_counts else keys


def align_to_keys(
    values: Any, keys: Sequence[Hashable], keyword: str, noun: str, notes: list[str], as_text: bool = False
) -> Any:
    """Return `values` in the order of the `keys`, if it is a dict or a pandas object whose index holds them.

    Anything else is returned as it is, to be read by position. Messages call the values by their `keyword`, and a key
    by the `noun`. With `as_text`, keys match by their text.
    """
    if isinstance(values, Mapping):
        return _align_mapping(values, keys, keyword, noun, as_text)
    if has_index(values):
        return _align_index(values, keys, keyword, noun, notes, as_text)
    return values


def _align_mapping(
    values: Mapping[Hashable, Any], keys: Sequence[Hashable], keyword: str, noun: str, as_text: bool
) -> list[Any]:
    if as_text:
        keys = _as_texts(keys)
        values = {str(key): value for key, value in values.items()}
    if missing := [key for key in keys if key not in values]:
        raise _missing_keys_error(keyword, noun, missing)
    return [values[key] for key in keys]


def _align_index(
    values: Any, keys: Sequence[Hashable], keyword: str, noun: str, notes: list[str], as_text: bool
) -> Any:
    """An index that only counts from 0 may be meant as keys or not, so a note says how it was read if that matters."""
    index = index_keys(values)
    one_only_counts = isinstance(index, range) or isinstance(keys, range)
    if as_text:
        index = _as_texts(index)
        keys = _as_texts(keys)
    if list(map(_comparable, index)) == list(map(_comparable, keys)):
        return values

    position_of = {key: position for position, key in enumerate(index)}
    missing = [key for key in keys if key not in position_of]
    is_as_long = len(index) == len(keys)
    index_repeats = len(position_of) < len(index)
    if not missing and not index_repeats and not (is_as_long and len(set(keys)) < len(keys)):
        if is_as_long and one_only_counts:
            notes.append(
                f"{keyword} was matched to the {noun}s by its index, which is in another order; "
                f"put it in their order with .loc if that is meant, or give {keyword}.to_numpy() to go by position"
            )
        return values.iloc[[position_of[key] for key in keys]]

    # Integers may match some of the keys by chance. Any other index that matches some is meant to match all.
    matches_some = 0 < len(missing) < len(keys)
    if matches_some and values.index.dtype.kind not in "iu":
        raise _missing_keys_error(keyword, noun, missing)
    if is_as_long and not one_only_counts:
        notes.append(
            f"{keyword} was read by position, as its index does not name each {noun} once; "
            f"give {keyword}.to_numpy() if that is meant"
        )
    return values


def _as_texts(keys: Sequence[Hashable]) -> list[str]:
    return [str(key) for key in keys]


def _comparable(key: Hashable) -> Hashable:
    """Return None for NaN, which differs from itself, and for the NA of pandas, which cannot be compared."""
    return None if type(key).__name__ == "NAType" or key != key else key


def _missing_keys_error(keyword: str, noun: str, missing: list[Hashable]) -> ValueError:
    return ValueError(f"{keyword} has nothing for the {noun}s {format_list(missing)}")
