"""One job for each family. Only those whose inputs have changed are done again."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

from xlsparemodel.common import memory
from xlsparemodel.common.digest import digest
from xlsparemodel.common.parallel import Progress, each_once
from xlsparemodel.demand.fitting import model_key
from xlsparemodel.exposure.family_pool import family_pool
from xlsparemodel.exposure.history import history_of
from xlsparemodel.exposure.pool import Pool
from xlsparemodel.fleet.scope import chosen_families, horizon
from xlsparemodel.fleet.settings import Settings

Result = TypeVar("Result")


@dataclass(frozen=True)
class Brief:
    """What a job is given of one pool."""

    pool: Pool
    models: list[Hashable]  # their keys
    key: bytes


def brief(pool: Pool, settings: Settings, parts: tuple[str, ...], terms: bool = True) -> Brief:
    """Without `terms`, the job sees no price, stock or order, and a change in them is none."""
    months, own, given = horizon(pool.calendar, settings), family_pool(pool, parts[0]), None
    models = [model_key(pool, settings, part, months) for part in parts]
    key = own.key
    if terms:
        for part in set(parts) - pool.fleet.expendables:
            history_of(own, part)  # the findings need it here, so no worker makes it again
        own, given = own.with_terms(pool.fleet)
    return Brief(own, models, digest(key, models, given))


def each_job(
    job: Callable[..., Result],
    settings: Settings,
    tasks: Iterable[tuple[tuple[str, ...], Sequence[Brief], Any]],
    progress: Progress | None = None,
    keep_models: bool = True,
) -> list[Result]:
    """`job(pools, settings, parts, more)` for each task: its parts, their briefs, and plain data.

    Models go to and from the workers, so that a new price or target refits nothing.
    """
    chosen, every = set(settings.part), replace(settings, part=())
    common = digest(job, every)

    def items() -> Iterator[tuple[bytes, Any]]:
        for parts, briefs, more in tasks:
            asked = tuple(part for part in parts if part in chosen)
            keys = [key for own in briefs for key in own.models if keep_models]
            key = digest(common, parts, asked, [own.key for own in briefs], more)
            models = dict.fromkeys(keys) | memory.work.all_of(keys)
            yield key, ([own.pool for own in briefs], asked, parts, more, models)

    return each_once(partial(_do, job, every), items(), progress, _arrived)


def _do(job: Callable[..., Result], settings: Settings, item: Any) -> tuple[Result, dict]:
    pools, asked, parts, more, models = item
    new = [key for key, model in models.items() if model is None]
    for key in models.keys() - new:
        memory.work.keep(key, models[key])
    return job(pools, replace(settings, part=asked), parts, more), memory.work.all_of(new)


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
    return dict(zip(families, each_job(_of_one, settings, tasks, progress), strict=True))


def _of_one(pools: list[Pool], settings: Settings, parts: tuple[str, ...], job: Any) -> Any:
    return job(pools[0], settings, parts)
