"""One analysis's share of the reliability report."""

from dataclasses import dataclass, field, replace

from xlsparemodel.fleet.settings import Settings
from xlsparemodel.report import prose
from xlsparemodel.report.page import MOST_CHOSEN, Page, Table


@dataclass(frozen=True)
class Section:
    pages: list[Page]  # they share a sheet: see `stacked`
    verdicts: dict[str, str]  # by part, a few words for the summary's row
    alarms: list[str] = field(default_factory=list)  # sentences, worst first
    unprinted: list[Table] = field(default_factory=list)  # in JSON only


def charted(settings: Settings) -> int:
    """How many parts get the papers' charts. The part tab serves those that are not named."""
    return MOST_CHOSEN if settings.part else 0


def stacked(pages: list[Page]) -> Page:
    """One below the other on the first one's sheet. Each sentence is said once."""
    first, *rest = pages
    tables = [replace(table, said=first.notes) for table in first.tables]
    said = {first.lead, *first.notes}
    for page in rest:
        new = [text for text in (page.lead, *page.notes) if text not in said]
        said.update(new)
        title = f"{page.name}. {page.title}"
        tables += [replace(table, title=title, said=new) for table in page.tables]
    charts = [chart for page in pages for chart in page.charts]
    below = prose.listing([page.name for page in rest] + ["the charts"] * bool(charts), len(pages))
    warnings = list(dict.fromkeys(warning for page in pages for warning in page.warnings))
    return Page(
        first.name, first.title, f"{first.lead}\nFurther down: {below}.", tables, charts, warnings
    )
