"""A model file names its classes by text. These go between that and Python's values."""

import math
from collections.abc import Sequence
from typing import Any

from ._arrays import is_missing
from ._errors import InputError


def name_of(label: Any) -> str:
    """As pandas would write it in a CSV file."""
    if is_missing(label):
        raise InputError("a class is missing (None or NaN); fill it in, or leave the row out")
    return str(label)


def labels_named(names: Sequence[str]) -> list[Any]:
    """Booleans or numbers if all the names spell different ones, and otherwise the names."""
    for read in (_boolean, int, _finite):
        try:
            labels = [read(name) for name in names]
        except ValueError:
            continue
        # Python would read the code 1_2 as 12.
        if len(set(labels)) == len(names) and not any("_" in name for name in names):
            return labels
    return list(names)


def _boolean(name: str) -> bool:
    return bool(["false", "true"].index(name.lower()))


def _finite(name: str) -> float:
    if not math.isfinite(float(name)):
        raise ValueError(name)
    return float(name)
