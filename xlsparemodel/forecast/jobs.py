"""One job for each family. Only those whose inputs have changed are done again."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

from xlsparemodel.common import memory
from xlsparemodel.common.digest import digest
from xlsparemodel.common.parallel import Progress, each_once
from xlsparemodel.common.stages import Stages, staged
from xlsparemodel.demand.fitting import fit_rotable, model_key
from xlsparemodel.exposure.family_pool import family_pool
from xlsparemodel.exposure.history import history_of
from xlsparemodel.exposure.pool import Pool
from xlsparemodel.fleet.scope import chosen_families, horizon
from xlsparemodel.fleet.settings import Settings
from xlsparemodel.forecast.runs import runs_of

Result = TypeVar("Result")


@dataclass(frozen=True)
class Brief:
    """What a job is given of one pool."""

    pool: Pool
    models: dict[Hashable, tuple[str, float]]  # to fit first: the part and the months, by key
    key: Hashable


def brief(pool: Pool, settings: Settings, parts: tuple[str, ...], terms: bool = True) -> Brief:
    """Without `terms`, the job sees no price, stock or order, and a change in them is none."""
    months, own, given = horizon(pool.calendar, settings), family_pool(pool, parts[0]), None
    models = {model_key(pool, settings, part, months): (part, months) for part in parts}
    key, rotables = own.key, parts[0] not in pool.fleet.expendables
    if terms:
        for part in parts if rotables else ():
            history_of(own, part)  # the findings need it here, so no worker makes it again
        own, given = own.with_terms(pool.fleet)
    return Brief(own, models if rotables else {}, (key, *models, given))


def each_job(
    job: Callable[..., Stages[Result]] | Callable[..., Result],
    settings: Settings,
    tasks: Iterable[tuple[tuple[str, ...], Sequence[Brief], Any]],
    progress: Progress | None = None,
    keep_models: bool = True,
) -> list[Result]:
    """`job(pools, settings, parts, more)` for each task: its parts, their briefs, and plain data.

    The models are fitted first. They go to the workers, and with `keep_models` come back, so that
    a new price or target refits nothing.
    """
    chosen, every = set(settings.part), replace(settings, part=())
    common = digest(job, every)

    def items() -> Iterator[tuple[Hashable, Any]]:
        for parts, briefs, more in tasks:
            asked = tuple(part for part in parts if part in chosen)
            keys = [key for own in briefs for key in own.models]
            key = common, parts, asked, digest(more), *(own.key for own in briefs)
            yield key, (briefs, asked, parts, more, dict.fromkeys(keys) | memory.work.all_of(keys))

    return each_once(partial(_do, job, every, keep_models), items(), progress, _arrived)


def _do(
    job: Callable[..., Any], settings: Settings, keep_models: bool, item: Any
) -> Stages[tuple[Result, dict]]:
    briefs, asked, parts, more, models = item
    new = {}
    for own in briefs:
        for key, (part, months) in own.models.items():
            if models[key] is None and key not in new:
                pool = family_pool(own.pool, part)
                new[key] = yield from fit_rotable(pool, settings, part, months)
    yield
    for key, model in (models | new).items():
        memory.work.keep(key, model)
    pools, settings = [own.pool for own in briefs], replace(settings, part=asked)
    result = yield from staged(job, pools, settings, parts, more)
    return result, new if keep_models else {}


def _arrived(done: tuple[Result, dict]) -> Result:
    for key, model in done[1].items():
        memory.work.keep(key, model)
    return done[0]


def each_family(
    job: Callable[[Pool, Settings, tuple[str, ...]], Result],
    pool: Pool,
    settings: Settings,
    progress: Progress | None = None,
) -> dict[tuple[str, ...], Result]:
    families = chosen_families(pool.fleet, settings)
    tasks = ((parts, [brief(pool, settings, parts)], job) for parts in families)
    again = memory.lasting or bool(pool.fleet.scenarios)
    return dict(zip(families, each_job(_of_one, settings, tasks, progress, again), strict=True))


def _of_one(pools: list[Pool], settings: Settings, parts: tuple[str, ...], job: Any) -> Stages[Any]:
    with runs_of(pools[0], settings, parts, horizon(pools[0].calendar, settings)):
        yield  # setting the runs up is a stage of its own, and the job then finds them kept
    return job(pools[0], settings, parts)
