"""How many units of a part to own: on one shelf, at each site, or between two orders."""

from dataclasses import dataclass, replace

import numpy as np

from xlsparemodel.fleet.supply import POOL, Site
from xlsparemodel.stock.flows import QUARTER
from xlsparemodel.stock.loop import Loop, Service, service
from xlsparemodel.stock.sites import Network, SiteLevel, served


@dataclass(frozen=True)
class Size:
    service: Service  # of one shelf
    level: int
    protection: float | None  # None with sites
    fill_rate: float
    fill_rate_now: float
    order_quantity: int | None = None  # of an expendable; it is ordered this far below the level
    sites: tuple[SiteLevel, ...] = ()
    for_sites: int = 0  # the units more than one shelf would need

    @property
    def reorder_point(self) -> int | None:
        return None if self.order_quantity is None else self.level - self.order_quantity

    def in_units(self, pack: int) -> "Size":
        return replace(
            self,
            service=self.service.in_units(pack),
            level=self.level * pack,
            order_quantity=self.order_quantity and self.order_quantity * pack,
            sites=tuple(
                replace(s, level=s.level * pack, demands=s.demands * pack) for s in self.sites
            ),
            for_sites=self.for_sites * pack,
        )


def size_of(loop: Loop, sites: tuple[Site, ...], airlines: list[str], target: str) -> Size:
    terms, offered = loop.terms, service(loop)
    level = alone = offered.level(terms.service_level, target)
    (protection, fill_rate), quantity = offered.at(level), None
    if terms.expendable and level and level == offered.loop_level(terms.service_level, target):
        # No sheet gives the cost of placing an order, so one lasts about a quarter.
        quantity = max(round(offered.demands * min(QUARTER / loop.flows.days, 1)), 1)
        level = offered.reorder_point(quantity, terms.service_level, target) + quantity
        between = range(level - quantity + 1, level + 1)
        protection, fill_rate = np.mean([offered.at(own) for own in between], axis=0).tolist()
    size = Size(offered, level, protection, fill_rate, offered.at(terms.owned)[1], quantity)
    if not sites:
        return size
    if not offered.demands:
        names = [*(site.name for site in sites), POOL]
        return replace(size, sites=tuple(SiteLevel(name, 0, None, None, 0.0) for name in names))
    network = Network(loop, sites, airlines)
    best = network.at(levels := network.best())
    # An order quantity adds to the pool's level, and a contract's near end takes from it.
    pool = max(levels[-1] + level - offered.loop_level(terms.service_level, target), 0)
    total, held = sum(levels[:-1]) + pool, dict(terms.at_sites)
    today = [held.get(site.name, 0) for site in sites]
    return replace(
        size,
        level=total,
        protection=None,
        fill_rate=served(best),
        fill_rate_now=served(network.at([*today, max(terms.owned - sum(today), 0)])),
        sites=(*best[:-1], replace(best[-1], level=pool)),
        for_sites=total - max(level, alone),
    )
