"""QPA x aircraft against the units installed: is the SN list complete?"""

from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np

from xlsparemodel.common.findings import Finding
from xlsparemodel.fleet.records import Fleet, Floats

Group = tuple[str, ...]
Installed = dict[str, Counter[str]]  # part -> airline -> units


@dataclass(frozen=True)
class Position:
    """The places on one airline's aircraft that a part, or several that share them, can fill."""

    parts: Group
    airline: str
    qpa: float
    aircraft: int
    expected: int
    installed: int


def positions(fleet: Fleet) -> list[Position]:
    """For parts with a QPA, each airline that has any installed or has removed any."""
    return _survey(fleet)[0]


def position_findings(fleet: Fleet, pn_sheet: str, units_sheet: str) -> list[Finding]:
    found, guessed = _survey(fleet)
    findings = []
    for group in guessed:
        message = (
            "These parts seem to share their positions: they have the same QPA and only together "
            'fill it. If one replaces the other, name the newer under "Replaced by" on the PN '
            "sheet."
        )
        row = fleet.parts[group[0]].row
        findings.append(
            Finding("note", pn_sheet, row, message, None, group[0], " and ".join(group))
        )
    for at in found:
        if at.installed == at.expected:
            continue
        amount, effect = ("Fewer", "low") if at.installed < at.expected else ("More", "high")
        message = (
            f"{amount} units are installed than QPA x aircraft. The forecast follows the units "
            f"listed, so it may be too {effect}. Check the SN list, the QPA and the aircraft."
        )
        detail = (
            f"{' and '.join(at.parts)} at airline {at.airline}: {at.installed:,} installed, "
            f"{at.qpa:g} x {at.aircraft:,} = {at.expected:,} expected"
        )
        findings.append(Finding("warning", units_sheet, None, message, None, at.parts[0], detail))
    return findings


def _survey(fleet: Fleet) -> tuple[list[Position], list[Group]]:
    installed: Installed = defaultdict(Counter)
    pairs = Counter(zip(fleet.installed.part, fleet.installed.airline, strict=True))
    for (part, airline), count in pairs.items():
        installed[part][airline] = count
    removed = set(zip(fleet.removals.part, fleet.removals.airline, strict=True))
    flying, listed = fleet.operators, set(fleet.units.parts)

    qpas = _linked_groups(fleet)
    guessed = _evident_pairs(fleet, qpas, installed)
    for pair in guessed:
        qpas[pair] = qpas.pop(pair[:1])
        del qpas[pair[1:]]
    found = []
    named = {fleet.families[part] for part, _ in fleet.applicability}
    qpas |= {family: 0 for family in named if not any({*family} <= {*group} for group in qpas)}
    for group, usual in sorted(qpas.items()):
        for name, airline in fleet.airlines.items():
            count = sum(installed[part][name] for part in group)
            stated = fleet.stated_qpa(group, name)
            qpa = usual if stated is None else stated
            seen = count or any((part, name) in removed for part in group)
            # Without units on the SN list there is nothing to check: they are assumed.
            if (
                (stated is not None or usual)
                and (seen or (stated and name in flying))
                and listed & {*group}
            ):
                expected = round(qpa * airline.aircraft)
                found.append(Position(group, name, qpa, airline.aircraft, expected, count))
    return found, guessed


def _linked_groups(fleet: Fleet) -> dict[Group, float]:
    """Parts that lead to the same newest part, and their QPA, where any has one."""
    qpas = {g: max(fleet.parts[name].qpa or 0 for name in g) for g in fleet.families.values()}
    return {group: qpa for group, qpa in qpas.items() if qpa}


def _evident_pairs(fleet: Fleet, qpas: dict[Group, float], installed: Installed) -> list[Group]:
    """Pairs with one QPA that fill it together at every airline, and fit no other part so."""
    short = defaultdict(list)
    for (part, *linked), qpa in qpas.items():
        units = installed[part]
        if not linked and any(n < qpa * fleet.airlines[a].aircraft for a, n in units.items()):
            short[qpa].append(part)

    pairs: list[Group] = []
    for qpa, parts in short.items():
        counts = np.array([[installed[p].get(a, 0) for p in parts] for a in fleet.airlines], float)
        full = qpa * np.array([airline.aircraft for airline in fleet.airlines.values()], float)
        only = [_only_partner(counts, full, one) for one in range(len(parts))]
        pairs += [
            (parts[one], parts[other])
            for one, other in enumerate(only)
            if other is not None and one < other and only[other] == one
        ]
    return pairs


def _only_partner(counts: Floats, full: Floats, one: int) -> int | None:
    """`counts` is airlines by parts."""
    own, slack = counts[:, one], 0.02 * full  # a few units are always between aircraft and shop
    first = own.argmax()  # one airline rules out most parts
    others = np.flatnonzero(np.abs(counts[first] + own[first] - full[first]) <= slack[first])
    others = others[others != one]
    theirs = counts[:, others].T
    fits = ((np.abs(theirs + own - full) <= slack) | (theirs + own == 0)).all(axis=1)
    others = others[fits & (theirs @ own > 0)]
    return int(others[0]) if len(others) == 1 else None
