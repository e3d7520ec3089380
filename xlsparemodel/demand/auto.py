"""The default method: shape from all history, level from recent experience."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from xlsparemodel.common.random_streams import stream
from xlsparemodel.demand.hazard_ratios import find_effects
from xlsparemodel.demand.hazard_tables import AGES, tame
from xlsparemodel.demand.model import Evidence, PartModel
from xlsparemodel.demand.planned import planned_removals
from xlsparemodel.demand.pool_priors import Priors
from xlsparemodel.demand.rate_today import FEWEST_HOURS, rate_today
from xlsparemodel.demand.shape import DRAWS, MANY, Group, draw_shapes
from xlsparemodel.demand.succession import succession_of
from xlsparemodel.demand.survey import survey
from xlsparemodel.exposure.history import History
from xlsparemodel.exposure.positions import place
from xlsparemodel.exposure.stays import FEW, Stays
from xlsparemodel.exposure.weighty_assumptions import row_note
from xlsparemodel.fleet.records import Floats
from xlsparemodel.life import Lives, LogRank, logrank


def fit_auto(
    history: History, family: Mapping[str, History], priors: Priors, seed: int
) -> PartModel:
    """The steps of docs/method.md. `family` are the parts linked to it by `Replaced by`."""
    stays, ages, rng = history.stays, history.ages(), stream(seed, "fit", history.part.name)
    lives = stays.lives()
    surveyed = survey(history, ages, lives)
    test, split = _new_against_repaired(stays, lives)
    kind = (stays.repaired & split).astype(np.int64)
    effects = find_effects(history, kind, ages, rng, priors.airlines)
    usual = priors.shape if history.has_ages and surveyed.hours >= FEWEST_HOURS else None
    groups, shapes = _shapes(history, lives, split, effects.risk, usual, rng)
    mtbur, guide = _guide(history, family)
    phased_in = any(other.part.replaced_by == history.part.name for other in family.values())
    rate = rate_today(history, ages, kind, effects, shapes, surveyed, priors, mtbur, phased_in)
    planned = planned_removals(history, surveyed.flown.sum(axis=0), surveyed.months)
    succession = succession_of(history, family, rng) if history.part.replaced_by in family else None

    failures, rows = int(stays.unscheduled.sum()), np.array([0, split * DRAWS])[:, None, None]
    basis = _basis(failures, guide or "the pool's other parts" * bool(priors.rate))
    rung = "ages" if history.has_ages else "counts" if surveyed.hours or failures else "no history"
    if rung == "counts":
        basis += f", counted over the {history.clock} flown"
    elif rung == "no history" and guide:
        basis = f"No history: {guide}"
    curves, plain = rate.hazards.reshape(-1, len(AGES)), np.arange(DRAWS) >= rate.by_age
    hazards = tame(np.vstack([curves, rate.plain[rate.plain > 0, None] * AGES]))
    return PartModel(
        part=history.part.name,
        evidence=Evidence(
            groups, test, failures, surveyed.hours, basis, effects.ratios, rate.change,
            row_note(history), rung, None, rate.by_age / DRAWS, rate.burst, rate.level.seasons,
        ),
        positions=place(history.flying, history.deliveries, planned.units),
        hazards=hazards.astype(np.float32),  # they are most of what is kept of a part
        curve=np.broadcast_to(rows + np.arange(DRAWS)[:, None], (2, DRAWS, len(rate.plain))),
        plain=np.where(
            plain[:, None] & (rate.plain > 0), len(curves) + np.cumsum(rate.plain > 0) - 1, -1
        ),
        level=rate.level,
        plain_level=rate.plain_level,
        airline_ratio=effects.airline_ratio,
        wear=effects.wear and replace(effects.wear, slope=effects.wear.slope * ~plain),
        typical_wear=planned.typical_wear,
        dead_on_fitting=_dead_on_fitting(stays),
        scheduled=planned.scheduled,
        life_limit=planned.life_limit,
        succession=succession,
    )  # fmt: skip


def _shapes(
    history: History,
    lives: Lives,
    split: bool,
    risk: Floats,
    usual: Floats | None,
    rng: np.random.Generator,
) -> tuple[list[Group], Floats]:
    """The groups of units, and their cumulative hazards: (groups, draws, ages)."""
    measured = history.stays.measured
    sets = {"all": (lives := lives.with_risk(risk[measured]))}
    if split:
        repaired = history.stays.repaired[measured]
        sets = {"new": lives.take(~repaired), "repaired": lives.take(repaired)}
    shapes = [draw_shapes(name, own, usual, rng) for name, own in sets.items()]
    note = "Most installed units have no TSI, so it falls back to a constant rate."
    groups = [replace(group, note=note) if history.ageless else group for group, _ in shapes]
    return groups, np.array([curves for _, curves in shapes])


def _new_against_repaired(stays: Stays, lives: Lives) -> tuple[LogRank | None, bool]:
    """The log-rank test, and whether it is sound and clear enough for two curves."""
    sure, measured = ~np.isnan(stays.wear), stays.measured
    repaired = stays.repaired[sure & measured]
    if repaired.all() or not repaired.any() or not stays.failed[sure].any():
        return None, False
    test = logrank(lives.take(sure[measured]), repaired)
    return test, bool(test.p_value < 0.05 and min(test.expected) >= FEW)


def _dead_on_fitting(stays: Stays) -> tuple[float, float] | None:
    """Removals at 0 hours, out of the installations on record."""
    dead = int(stays.dead_on_fitting.sum())
    removed = int(stays.removed.sum())
    # Each removal is followed by an installation, even where the sheets do not show it.
    fitted = max(int((stays.entry == 0).sum()), removed)
    return (dead, fitted - dead + 1) if dead else None


def _guide(history: History, family: Mapping[str, History]) -> tuple[float | None, str]:
    """Mean hours between failures to lean on while the record is thin, and its name."""
    unit = "h" if history.clock == "hours" else history.clock
    if mtbur := history.part.mtbur:
        return mtbur, f"the MTBUR of {mtbur:,.0f} {unit}"
    line = [history.part.name]
    for newer in line:  # grows as it goes: the nearest older part first
        for name in (name for name in family if family[name].part.replaced_by == newer):
            hours, failures = np.diff(family[name].ages()).sum(), family[name].stays.failed.sum()
            if hours and failures >= FEW:
                return hours / failures, f"the record of {name}"
            line.append(name)
    for name in line:
        if mtbur := family[name].part.mtbur:
            return mtbur, f"{name}'s MTBUR of {mtbur:,.0f} {unit}"
    return None, ""


def _basis(failures: int, guide: str) -> str:
    seen = {0: "No failure", 1: "1 failure"}.get(failures, f"{failures:,} failures")
    if failures >= MANY:
        return seen
    if failures >= FEW:
        return f"Only {seen}" + f" and {guide}" * bool(guide)
    return f"Very little: {seen.lower()} and {guide or 'a weak prior'}"
