"""What a planner must know before trusting any page that rests on the forecast."""

from collections.abc import Callable

from xlsparemodel.common.findings import Finding
from xlsparemodel.exposure import assumptions
from xlsparemodel.exposure.pool import Pool
from xlsparemodel.fleet.scope import chosen_airlines
from xlsparemodel.fleet.settings import Settings
from xlsparemodel.methods import METHODS
from xlsparemodel.report import about, prose
from xlsparemodel.report.page import Row
from xlsparemodel.stock.curve import CERTAIN
from xlsparemodel.stock.plan import Plan

FORECAST_SETTINGS = (
    "as_of", "months", "until", "part", "airline", "method", "confidence", "stock",
    "service_level", "repair_rate", "runs", "seed",
)  # fmt: skip


def no_basis(pool: Pool, settings: Settings) -> str:
    """Why the numbers below mean nothing, if that is so."""
    airlines = [pool.fleet.airlines[name] for name in settings.airline or pool.fleet.airlines]
    last = max(airline.contract_end for airline in airlines)
    if last <= settings.as_of:
        return (
            f"Every contract has ended, the last on {prose.day(last)}, so there is nothing to "
            "forecast. Change End of contract on the Airlines sheet, or set an earlier As of date."
        )
    if pool.fleet.expendables:
        return ""
    if not pool.flying.year_ends[-1][
        chosen_airlines(pool.fleet, settings)[pool.flying.airline]
    ].any():
        return (
            "Nothing flies after the as-of date, so no removal is forecast. Check the hours and "
            "aircraft on Airlines, and give any grounding on Utilisation a To date."
        )
    provisioned = pool.fleet.assumed or (not pool.fleet.units and pool.growing)
    if not len(pool.removals) and not provisioned:
        return (
            "No removal is on record by the as-of date, so this is no forecast to plan on: it "
            "rests on MTBUR, or on units never failing. Paste your removals into Removals."
        )
    return ""


def caveats(pool: Pool, settings: Settings, findings: list[Finding]) -> list[str]:
    found = about.weighty([finding for finding in findings if finding.slip])
    found += filter(None, [METHODS[settings.method].warning(pool)])
    found += about.weighty([finding for finding in findings if not finding.slip])
    if pool.rewound_from:
        found.append(assumptions.rewound_warning(pool))
    if settings.airline:
        found.append(
            f"Only airline {prose.listing(settings.airline)} is counted, against the whole stock."
        )
    return found


def new_customers(pool: Pool, by_airline: list[Row]) -> list[str]:
    """What is assumed of an airline with no unit yet, where Applicability does not say."""
    found, fleet = [], pool.fleet
    for index in (index for index, listed in pool.growing.items() if not listed):
        name, aircraft = list(fleet.airlines)[index], pool.flying.groups[index][-1][2]
        rows = sorted(
            (row for row in by_airline if row["airline"] == name), key=lambda row: -row["expected"]
        )
        guessed = [
            row
            for row in rows
            if row["part"] not in fleet.expendables
            and fleet.stated_qpa(fleet.families[row["part"]], name) is None
        ]
        texts = [
            f"{prose.count(units, 'unit')} of {row['part']} (+{row['expected']:,.0f})"
            for row in guessed
            if (units := aircraft * pool.deliveries(row["part"])[index][0])
        ]
        if texts:
            added = prose.count(sum(row["expected"] for row in guessed), "removal")
            found.append(
                f"Airline {name} is new, and adds {added} on the assumption that it flies new "
                f"units of every part: {prose.listing(texts)}. Say what it flies on Applicability."
            )
    return found


def stock_caveats(plans: list[Plan], settings: Settings) -> list[str]:
    def parts(which: Callable[[Plan], object]) -> str:
        return prose.listing(sorted(plan.terms.part for plan in plans if which(plan)))

    def unpriced(plan: Plan) -> bool:
        return not plan.terms.price and any(step.verb == "buy" for step in plan.steps)

    texts = []
    if cut := parts(lambda plan: plan.level < plan.lasting):
        texts.append(f"The Budget does not pay for all that is needed of {cut}.")
    if settings.budget is not None and (outside := parts(unpriced)):
        texts.append(f"With no Unit price, the purchases of {outside} are outside the Budget.")
    if guessed := parts(lambda plan: "tat_days" in plan.terms.assumed):
        texts.append(
            f"The turnaround time is assumed for {guessed}, and the levels depend on it. Enter TAT "
            "days on the PN sheet."
        )
    if certain := parts(lambda plan: plan.target.service == 1):
        texts.append(
            f"No stock makes a service level of 100% certain, so {certain} is planned for "
            f"{prose.percent(CERTAIN)}. Set a target below 100%."
        )
    return texts
