"""Numbers, dates and lists as a planner would say them."""

from collections.abc import Sequence
from datetime import date


def day(when: date) -> str:
    return f"{when.day} {when:%b %Y}"


def count(number: float, noun: str, plural: str | None = None) -> str:
    return f"{number:,.0f} {noun if round(number) == 1 else plural or noun + 's'}"


def percent(share: float) -> str:
    return f"{share * 100:.4g}%"


def listing(names: Sequence[str], most: int = 4, rest: str = "{:,} more") -> str:
    if len(names) > most:
        names = [*names[: most - 1], rest.format(len(names) - most + 1)]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
