"""What the settings ask about: which airlines and parts, and how far ahead."""

from dataclasses import dataclass

import numpy as np

from xlsparemodel.fleet.calendar import Calendar
from xlsparemodel.fleet.records import Flags, Fleet
from xlsparemodel.fleet.settings import Settings


def chosen_airlines(fleet: Fleet, settings: Settings) -> Flags:
    return np.array([not settings.airline or name in settings.airline for name in fleet.airlines])


def chosen_families(fleet: Fleet, settings: Settings) -> list[tuple[str, ...]]:
    parts = settings.part or fleet.parts
    return sorted({fleet.families[part] for part in parts})


def horizon(calendar: Calendar, settings: Settings) -> float:
    """In months."""
    return float(settings.months or calendar.end_of(settings.until))


@dataclass(frozen=True)
class Scope:
    """The settings that a simulation depends on."""

    method: str
    months: float
    airlines: Flags  # the chosen ones
    repair_rate: float
    runs: int
    seed: int
    confidence: float


def scope_of(fleet: Fleet, calendar: Calendar, settings: Settings) -> Scope:
    return Scope(
        settings.method,
        horizon(calendar, settings),
        chosen_airlines(fleet, settings),
        settings.repair_rate,
        settings.runs,
        settings.seed,
        settings.confidence,
    )
