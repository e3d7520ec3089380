"""The Weibull pages of `reliability`: is each part wearing out, or failing young?"""

from dataclasses import replace

from xlsparemodel.exposure.pool import Pool
from xlsparemodel.exposure.stays import FEW, Stays
from xlsparemodel.fleet.settings import Settings
from xlsparemodel.insight.kontrec import UNCLEAR, WEARING, YOUNG, Analysis
from xlsparemodel.report import prose
from xlsparemodel.report.clocks import unit_of
from xlsparemodel.report.page import Page, Row, Table
from xlsparemodel.report.reliability import weibull_charts as charts
from xlsparemodel.report.reliability import weibull_tables as tables
from xlsparemodel.report.reliability.section import Section, charted

ORDER = {WEARING: 0, YOUNG: 1, UNCLEAR: 2}
NOTHING = "No part has enough failures with hours for a Weibull curve."
ADVICE = {
    WEARING: "Expect more removals as the units age.",
    YOUNG: "Look at repair quality and installation; replacing early would not help.",
}


def section(
    pool: Pool, settings: Settings, stays: dict[str, Stays], found: dict[str, Analysis | str]
) -> Section:
    units = {part: pool.fleet.clock_of(part) for part in stays}
    rows = [tables.summary_row(part, stays[part], found[part], units[part]) for part in stays]
    rows.sort(key=lambda row: ORDER.get(row["pattern"], len(ORDER)))
    fitted = {part: one for part, one in found.items() if isinstance(one, Analysis)}
    shown = list(fitted)[: charted(settings)]
    prices = {part: pool.fleet.parts[part].unit_price for part in fitted}
    methods = [row for part in stays for row in tables.method_rows(part, found[part])]
    by_age = [row for part, one in fitted.items() for row in tables.age_rows(part, one)]
    spares = [r for p, one in fitted.items() for r in tables.heuristic_rows(p, one, prices[p])]
    drawn = [c for p in shown for c in charts.life_charts(p, fitted[p], units[p])]
    drawn += [c for p in shown for c in charts.heuristic_charts(p, fitted[p], prices[p], units[p])]
    pages = [
        Page(
            "Weibull",
            "Wearing out, or failing young?",
            _lead(rows) if fitted else NOTHING,
            [Table("weibull", tables.SUMMARY, rows)],
            drawn,
            notes=[
                f"A shape above 1 means that risk rises with {unit_of(pool.fleet, stays)} since "
                "installation; below 1, "
                f"that it falls. A pattern is named only with {FEW} failures or more, and when "
                f"both {prose.percent(settings.confidence)} likelihood-ratio bounds lie on one "
                "side of 1. One unit in ten has failed by the B10 life.",
                "Each part has one curve, by maximum likelihood, for all airlines and years and "
                "for new and repaired units alike. A mix of good and poor units also looks like "
                "failing young. Installed units and scheduled removals count as unfailed so far.",
            ],
        ),
        Page(
            "Weibull by age",
            "The chance that a unit lasts, by its age",
            _age_lead(rows, by_age, units) if fitted else NOTHING,
            [Table("weibull_by_age", tables.BY_AGE, by_age)],
        ),
        Page(
            "Weibull methods",
            "Three ways to fit the Weibull",
            _methods_lead(fitted) if fitted else NOTHING,
            [Table("weibull_methods", tables.METHODS, methods)],
            notes=[
                "On the probability plot a Weibull is a straight line, steeper with wear. Where "
                "the failures bend away from it, take the B10 and mean life as rough.",
                "Rank regression draws a line through that plot. Its ranks allow for "
                "unfailed units and for hours flown before records began, but the earliest "
                "failures weigh heavily on it. 63% of units have failed by the scale.",
            ],
        ),
        Page(
            "Weibull heuristic",
            "Kontrec's heuristic: spare quantity and shortage cost by age",
            "As a unit ages, this heuristic asks for more of a spare: about one by the time that "
            "nine in ten have failed. Do not order from it: the stock plan says what to hold."
            if fitted
            else NOTHING,
            [Table("weibull_heuristic", tables.HEURISTIC, spares)],
            notes=[
                "After Kontrec and others (2016). Their formula depends on the unit of time, so "
                "age is measured here in Weibull scales: our reading, not theirs. The quantity is "
                "for one installed unit, and ignores the fleet's size and repairs. The cost is "
                "the one at which that quantity would pay; it needs Unit price on the PN sheet."
            ],
        ),
    ]
    if settings.airline:
        everyone = "The curves are fitted to all airlines' units, whatever Airline is set to."
        pages = [replace(page, warnings=[everyone]) for page in pages]
    verdicts = {row["part"]: _verdict(row) for row in rows}
    return Section(pages, verdicts, list(_claims(rows).values()))


def _verdict(row: Row) -> str:
    if row["pattern"] not in ORDER or row["shape"] is None:
        return row["pattern"]
    # 1.04 must not show as 1.0 beside "Wearing out".
    digits = 2 if abs(row["shape"] - 1) < 0.15 else 1
    return f"{row['pattern']} (shape {row['shape']:.{digits}f})"


def _parts(names: list[str]) -> str:
    return f"{'parts' if names[1:] else 'part'} {prose.listing(names)}"


def _claims(rows: list[Row]) -> dict[str, str]:
    claims = {}
    for pattern in (WEARING, YOUNG):
        if names := [row["part"] for row in rows if row["pattern"] == pattern]:
            subject = "Parts {} are" if names[1:] else "Part {} is"
            claims[pattern] = f"{subject.format(prose.listing(names))} {pattern.lower()}."
    return claims


def _lead(rows: list[Row]) -> str:
    claims = _claims(rows)
    said = [f"{claim} {ADVICE[pattern]}" for pattern, claim in claims.items()]
    if rest := [row["part"] for row in rows if row["pattern"] not in claims]:
        said.append(f"For {_parts(rest)}, it cannot be told whether age matters.")
    return " ".join(said)


def _age_lead(rows: list[Row], by_age: list[Row], units: dict[str, str]) -> str:
    if rows[0]["pattern"] not in ADVICE:
        return "No part's risk is shown to change with age, so read little into these differences."
    part, pattern = rows[0]["part"], rows[0]["pattern"]
    own = [row for row in by_age if row["part"] == part]
    new, old = (f"{row['conditional_reliability']:.1%}" for row in (own[0], own[-1]))
    return (
        f"Part {part} is {pattern.lower()}: a unit just installed lasts the next "
        f"{own[0]['next_hours']:,.10g} {units[part]} with a chance of {new}, and one with "
        f"{own[-1]['hours']:,.10g} {units[part]} with a chance of {old}."
    )


def _methods_lead(fitted: dict[str, Analysis]) -> str:
    ranked = {p: one for p, one in fitted.items() if one.ranks and one.pattern in ORDER}
    apart = [part for part, one in ranked.items() if one.methods_disagree]
    used = "The other tables use maximum likelihood."
    if apart:
        return (
            f"The methods disagree on the shape of {_parts(apart)}, by a wide margin: look "
            f"at the probability plot before trusting one curve. {used}"
        )
    if not ranked:
        return f"No part has enough ranked failures to compare the methods. {used}"
    return f"The methods broadly agree on the shapes. {used}"
