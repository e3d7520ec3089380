"""A part's model by the chosen method, fitted once for given rows and settings."""

from collections.abc import Hashable

from xlsparemodel.common import memory
from xlsparemodel.common.digest import digest
from xlsparemodel.common.stages import Stages, finish
from xlsparemodel.demand.auto import fit_auto
from xlsparemodel.demand.classic import fit_classic
from xlsparemodel.demand.expendables import fit_expendable
from xlsparemodel.demand.model import PartModel
from xlsparemodel.demand.pool_priors import Priors, priors_of
from xlsparemodel.exposure.classic_rows import stack
from xlsparemodel.exposure.family_pool import FamilyPool, family_pool
from xlsparemodel.exposure.history import history_of
from xlsparemodel.exposure.pool import Pool
from xlsparemodel.fleet.settings import Settings


def model_key(pool: Pool, settings: Settings, part: str, months: float) -> Hashable:
    """All that a model depends on. Its family's pool is given here what the other parts teach."""
    own, expendable = family_pool(pool, part), part in pool.fleet.expendables
    if settings.method == "classic" and not expendable:  # it chooses its curves by the horizon
        return own.key, part, months
    if part not in own.learned:
        learned = fit_expendable(pool, part) if expendable else priors_of(pool).of(part)
        own.learned[part] = learned, learned.key if isinstance(learned, Priors) else digest(learned)
    return own.key, part, own.learned[part][1], settings.seed


def fit_part(pool: Pool, settings: Settings, part: str, months: float) -> PartModel:
    own, key = family_pool(pool, part), model_key(pool, settings, part, months)
    if part in pool.fleet.expendables:  # by either method, and all of them together
        return own.learned[part][0]
    return memory.work.recall(key, lambda: finish(fit_rotable(own, settings, part, months)))


def fit_rotable(own: FamilyPool, settings: Settings, part: str, months: float) -> Stages[PartModel]:
    """In the family's pool, once `model_key` has been asked of it."""
    if settings.method == "classic":
        rows = stack(own.fleet, part)
        return fit_classic(part, rows, own.classic_flying, own.deliveries(part), months)
    family = {name: history_of(own, name) for name in own.fleet.parts}
    yield
    return (yield from fit_auto(family[part], family, own.learned[part][0], settings.seed))
