"""Values that carry their own keys, such as a pandas Series, in the order of the rows. pandas is not imported."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from cesf_nb.files.table import listing


def has_index(values: Any) -> bool:
    """Whether it is a pandas Series or DataFrame."""
    return hasattr(type(values), "iloc")


def keys_of(values: Any) -> Sequence[Hashable]:
    """The index of a pandas object. It is a range if it only counts the rows from 0."""
    keys = values.index.tolist()
    is_counted = all(type(key) is int and key == row for row, key in enumerate(keys))
    return range(len(keys)) if is_counted else keys


def _missing_error(keyword: str, noun: str, missing: list[Hashable]) -> ValueError:
    return ValueError(f"{keyword} has nothing for the {noun}s {listing(missing)}")


def _spelled_like(keys: Sequence[Hashable], as_text: bool) -> Sequence[Hashable]:
    return [str(key) for key in keys] if as_text else keys


def _comparable(key: Hashable) -> Hashable:
    """NaN differs from itself, and the NA of pandas cannot be compared."""
    return None if type(key).__name__ == "NAType" or key != key else key


def aligned(
    values: Any, keys: Sequence[Hashable], keyword: str, noun: str, notes: list[str], as_text: bool = False
) -> Any:
    """`values` in the order of the `keys`, if it is a dict or a pandas object whose index holds them. Else as it is.

    An index that only counts from 0 may be meant as keys or not at all, so a note says how it was read if that matters.
    Messages call the values by their `keyword`, and a key by the `noun`. With `as_text`, keys match by their text.
    """
    wanted = _spelled_like(keys, as_text)
    if isinstance(values, Mapping):
        by_key = {str(key): value for key, value in values.items()} if as_text else values
        if missing := [key for key in wanted if key not in by_key]:
            raise _missing_error(keyword, noun, missing)
        return [by_key[key] for key in wanted]
    if not has_index(values):
        return values

    own_keys = keys_of(values)
    own = _spelled_like(own_keys, as_text)
    if list(map(_comparable, own)) == list(map(_comparable, wanted)):
        return values
    places = {key: place for place, key in enumerate(own)}
    missing = [key for key in wanted if key not in places]
    is_as_long = len(own) == len(wanted)
    is_counted = isinstance(own_keys, range) or isinstance(keys, range)
    if not missing and len(places) == len(own) and not (is_as_long and len(set(wanted)) < len(wanted)):
        if is_as_long and is_counted:
            notes.append(
                f"{keyword} was matched to the {noun}s by its index, which is in another order; "
                f"put it in their order with .loc if that is meant, or give {keyword}.to_numpy() to go by position"
            )
        return values.iloc[[places[key] for key in wanted]]
    if 0 < len(missing) < len(wanted) and values.index.dtype.kind not in "iu":
        raise _missing_error(keyword, noun, missing)
    if is_as_long and not is_counted:
        notes.append(
            f"{keyword} was read by position, as its index does not name each {noun} once; "
            f"give {keyword}.to_numpy() if that is meant"
        )
    return values
