"""One part's rows as Huynh and Nguyen (2021) clean them."""

from dataclasses import dataclass

import numpy as np

from xlsparemodel.fleet.records import Flags, Fleet, Ints, PartRows, Status


@dataclass(frozen=True)
class Stack(PartRows):
    """Removals above the SN list."""

    operator: Ints  # the airline's index; -1 if it is not listed
    removal: Flags
    failed: Flags
    installed: Flags
    superseded: Flags  # a later row has the same serial and TSN

    @property
    def kept(self) -> Flags:
        return ~self.superseded & (self.tsn > 0)


def stack(fleet: Fleet, part: str) -> Stack:
    """The report uses every removal, whatever its date."""
    removals, units = fleet.removals.of(part), fleet.units.of(part)
    both = {
        name: np.concatenate([getattr(removals, name), getattr(units, name)])
        for name in ("part", "airline", "serial", "tsi", "tsn", "row")
    }
    keys = list(zip(both["serial"], np.nan_to_num(both["tsn"], nan=-1).tolist(), strict=True))
    last = {key: index for index, key in enumerate(keys)}
    none = np.zeros(len(removals), bool)
    on_aircraft = np.concatenate([none, units.status == Status.ON_AIRCRAFT])
    rows = Stack(
        **both,
        operator=fleet.airline_index(both["airline"]),
        removal=np.arange(len(keys)) < len(removals),
        failed=np.concatenate([~removals.scheduled, units.status == Status.IN_REPAIR]),
        installed=on_aircraft,
        superseded=np.array([last[key] != index for index, key in enumerate(keys)], bool),
    )
    return rows.take((rows.operator >= 0) | ~(rows.removal | rows.installed))
