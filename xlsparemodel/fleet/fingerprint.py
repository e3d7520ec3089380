"""A short text that tells one fleet's data from another's. Saved workbooks hold it."""

import hashlib
from collections.abc import Iterable
from dataclasses import fields
from typing import Any

import numpy as np

from xlsparemodel.fleet.records import Fleet


def fingerprint(fleet: Fleet) -> str:
    """Of all that can change an answer: not of where the rows stand, or how they are spelt."""
    digest = hashlib.sha256()
    for rows in (fleet.removals, fleet.units, *(fleet.other_ages or ()), fleet.issues):
        for name in (field.name for field in fields(rows) if field.name != "row"):
            values = getattr(rows, name)
            if values.dtype.kind == "f":  # NaN has more than one bit pattern
                values = np.nan_to_num(values, nan=-1.0)
            text = values.dtype == object
            digest.update(repr(values.tolist()).encode() if text else values.tobytes())
    records: Iterable[Any] = (*fleet.airlines.values(), *fleet.parts.values(), *fleet.utilisation)
    terms = sorted([*map(_text, records), *map(repr, fleet.applicability.items())])
    given = sorted((name, repr(given.value)) for name, given in fleet.given.items())
    digest.update(repr((terms, fleet.supply, given)).encode())
    return digest.hexdigest()[:16]


def _text(record: Any) -> str:
    return repr([getattr(record, field.name) for field in fields(record) if field.name != "row"])
