"""From a pool's Complaints sheet to its study, or to what the study still needs."""

from dataclasses import dataclass

from xlsparemodel.common.findings import Finding
from xlsparemodel.common.parallel import Progress
from xlsparemodel.exposure.pool import Pool
from xlsparemodel.fleet.continued import located
from xlsparemodel.fleet.settings import Settings
from xlsparemodel.insight.complaints import logbook
from xlsparemodel.insight.complaints.study import Study, study
from xlsparemodel.insight.complaints.text import Vocabulary


@dataclass(frozen=True)
class Complaints:
    study: Study
    log: logbook.Logbook | None  # None while there are needs
    needs: list[str]
    wishes: list[str]
    findings: list[Finding]


def complaints(
    pool: Pool, settings: Settings, most_controlled: int, progress: Progress
) -> Complaints:
    source = settings.source.get("synonyms", "flag")
    place = "--synonyms" if source == "flag" else f"{source} (Synonyms)"
    vocabulary = Vocabulary(settings.synonyms or "", settings.ignore_words or "", place)
    findings, found, log = list(pool.fleet.findings), Study(), None
    needs, wishes = logbook.lacking(pool), logbook.desirable(pool)
    if needs:
        findings += [Finding("warning", "Complaints", None, need) for need in needs + wishes]
    elif len(log := logbook.read_logbook(pool, settings, findings)):
        found = study(pool, log, vocabulary, settings, most_controlled, progress)
    findings = [located(finding, pool.fleet.continuations) for finding in findings]
    return Complaints(found, log, needs, wishes, findings)
