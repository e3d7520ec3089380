"""What the replay's sheet says: the verdict, what was left out, and how it was played."""

from xlsparemodel.backtest.cutoffs import FEWEST_MONTHS
from xlsparemodel.backtest.replay import MONTHS, OWN, PLAN, REFIT, SHORTEST, Replay
from xlsparemodel.backtest.savings import Comparison
from xlsparemodel.fleet.settings import Settings
from xlsparemodel.report import prose

DRAW = 0.03  # costs this near each other
SAME_SERVICE = 0.005
FEW_DEMANDS = 100  # luck alone then moves a fill rate of 90% by three points
MOST_NAMED = 12


def has_levels(of: Comparison) -> bool:
    return any(shelf.has_levels for shelf in of.shelves)


def nothing(replay: Replay) -> str:
    if replay.days:
        return "There is nothing to replay: no part that can be replayed had a demand."
    return (
        f"There is nothing to replay: that takes {FEWEST_MONTHS + SHORTEST} months of removals or "
        "issues in ordinary flying. Add older ones."
    )


def verdicts(kinds: dict[str, Comparison]) -> str:
    return " ".join(f"On {kind}, {_against_habit(own)}." for kind, own in kinds.items())


def lead(replay: Replay, kinds: dict[str, Comparison]) -> str:
    said = [
        f"On {kind}, {_against_habit(own)}.{_against_own(own) if has_levels(own) else ''}"
        for kind, own in kinds.items()
    ]
    months, last = len(replay.days) - 1, prose.day(replay.days[-1])
    return f"{' '.join(said)} This replays your real demand in the {months} months to {last}."


def warnings(replay: Replay, kinds: list[Comparison], settings: Settings) -> list[str]:
    said = []
    if replay.days and replay.days[-1] < settings.as_of:
        said.append(
            f"The replay ends on {prose.day(replay.days[-1])}, when flying slumped. No policy "
            "could have known of that."
        )
    if replay.days and len(replay.days) <= MONTHS:
        said.append(
            f"Only {len(replay.days) - 1} months are replayed, not {MONTHS}: the first "
            f"{FEWEST_MONTHS} months of the records are needed to start from."
        )
    for why in sorted({*replay.left_out.values()}):
        parts = [part for part, own in replay.left_out.items() if own == why]
        said.append(f"Left out of every figure ({why}): {prose.listing(parts, MOST_NAMED)}.")
    if replay.airlines_left_out:
        names = prose.listing(replay.airlines_left_out, MOST_NAMED)
        said.append(f"The removals of {names} are left out: the SN list has none of their units.")
    if not all(own.priced for own in kinds):
        said.append(
            "No part has a Unit price, so units are counted in place of money. A loan counts as "
            "the units that its fee would hold. Enter prices on PN."
        )
    lacking = [
        s.terms.part for own in kinds if has_levels(own) for s in own.shelves if not s.has_levels
    ]
    if lacking:
        names = prose.listing(lacking, MOST_NAMED)
        said.append(f"With no Min or Max on PN, these follow the habit in your row: {names}.")
    return said


def notes(replay: Replay, settings: Settings) -> list[str]:
    repaired = [shelf for shelf in replay.shelves if not shelf.terms.expendable]
    said = [
        f"Cost a year is {prose.percent(settings.holding_rate)} of the stock value for holding it, "
        f"{settings.order_cost:,.0f} for each order, and the fees for loans. Repairs are the same "
        "under every policy, and are in no figure. Spent leaves out the opening stock, so a policy "
        "that starts with more may spend less.",
        "Each policy starts at its own levels, and orders once a month. A demand that finds no "
        "unit waits. An issue is one demand, met by the share of its units that were there.",
        "The plan knows only the removals, issues and repairs up to each date. Its forecast is "
        f"fitted anew every {REFIT} months, or sooner for a new customer, whom no policy foresees. "
        "It buys, borrows, and cancels or defers orders free of charge. The other two only buy.",
        "The habit is the Poisson level for the last 12 months' demand, at the part's service "
        "level. Its curve comes from raising and lowering that, on one year's demand or four, and "
        "keeping the best with hindsight.",
        "Enter Min and Max on PN to see your own levels here. They, the prices, the lead times and "
        "the contracts are taken as they are today.",
        "Left out: bases (each part has one shelf), one-way stand-ins, the Budget, overrides, "
        "selling, and hurrying an order or a repair. Every removed unit goes to the shop.",
    ]
    if removals := sum(shelf.demands for shelf in repaired):
        matched = sum(shelf.matched for shelf in repaired)
        said.append(
            f"All policies meet the same repair times and scraps. Of "
            f"{prose.count(removals, 'removal')}, {matched:,} have their real ones from Repairs. "
            "Any others are drawn, with a fixed seed."
        )
    if assumed := [shelf.terms.part for shelf in replay.shelves if shelf.terms.assumed]:
        names = prose.listing(assumed, MOST_NAMED)
        said.append(f"A TAT, lead time or scrap rate is assumed for {names}.")
    return said


def _against_habit(of: Comparison) -> str:
    ours, theirs, fill = of.costs[PLAN], of.habit_cost(PLAN), f"{of.fill_rates[PLAN]:.1%}"
    luck = f", but with only {prose.count(of.demands, 'demand')} that may be luck"
    luck *= of.demands < FEW_DEMANDS
    if theirs is None:
        return f"the plan met {fill} of demands at once, which the habit reached at no level{luck}"
    if abs(ours - theirs) <= DRAW * theirs:
        return f"the plan drew with the habit: a fill rate of {fill} cost about the same{luck}"
    outcome = "beat" if ours < theirs else "lost to"
    return f"the plan {outcome} the habit: for a fill rate of {fill} it {_gap(of, theirs)}{luck}"


def _against_own(of: Comparison) -> str:
    better, theirs = of.fill_rates[PLAN] - of.fill_rates[OWN], float(of.costs[OWN])
    cheaper = theirs - of.costs[PLAN]
    if better >= -SAME_SERVICE and cheaper > DRAW * theirs:
        outcome = "It beat your Min and Max"
    elif better <= SAME_SERVICE and cheaper < -DRAW * theirs:
        outcome = "It lost to your Min and Max"
    else:
        outcome = "Against your Min and Max"
    service = f"{of.fill_rates[PLAN]:.1%} of demands at once, to your {of.fill_rates[OWN]:.1%}"
    return f" {outcome}: it {_gap(of, theirs)}, and met {service}."


def _gap(of: Comparison, theirs: float) -> str:
    more = of.costs[PLAN] - theirs
    share = f" ({abs(more) / theirs:.0%})" if theirs else ""
    if of.priced:
        return f"cost {abs(more):,.0f} a year {'more' if more > 0 else 'less'}{share}"
    return f"held {abs(more):,.1f} {'more' if more > 0 else 'fewer'} units{share}"
