"""Turn a type's rows into the evidence that the stage rules judge."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, datetime, time
from functools import cached_property
from typing import NamedTuple

from campaigns.fleet.models import DesignChange
from campaigns.maturity import limits
from campaigns.maturity.dossier_rows import CampaignRow, DossierRows
from campaigns.maturity.models import DeclaredResult, Document, Ruling
from campaigns.maturity.run_digests import Digest
from kpis.criteria import STAGES
from kpis.maturity.adjustment import adjusted
from kpis.maturity.evidence import (
    PURPOSES,
    TRIAL_PURPOSES,
    Dossier,
    Evidence,
    Purpose,
    Range,
    name_key,
)

BLIND = "it is a blind trial, and counts once the blind is lifted"


def change_text(change: DesignChange) -> str:
    return f"{change}: {change.description}"


def change_facts(change: DesignChange) -> list[str]:
    """What a concession is given for. Editing the change afterwards voids the concession."""
    return [change.kind, change.date.isoformat(), change.description]


class OtherType(NamedTuple):
    """Why a campaign is of another type than the dossier's.

    `stage` is the highest that it can still have. Stage 1 rests on the lidar alone.
    """

    stage: int
    why: str


class Assembly:
    """Builds one type's evidence from its rows. `StageStatus` adds the signatures."""

    def __init__(self, stored: DossierRows) -> None:
        self.stored = stored
        self._documents = [document for document in stored.documents if not document.withdrawn]
        self._shown = {(doc.kind, key) for doc in self._documents for key in doc.covers}
        self._rows = [row for row in stored.campaigns if row.in_dossier]

    @cached_property
    def dossier(self) -> Dossier:
        """A blind trial is listed without anything that is made from its data."""
        campaigns = (*self._analysed(), *map(self._declared, self.stored.declared))
        kinds = {document.kind for document in self._documents}
        reported, found = Document.Kind.CLASSIFICATION in kinds, self.found_consistent
        return Dossier(
            proven_lidar=Document.Kind.PROVEN_LIDAR in kinds,
            classification_consistent=reported if found is None else found,
            campaigns=tuple(sorted(campaigns, key=lambda each: (each.start, each.key))),
        )

    def _analysed(self) -> Iterator[Evidence]:
        """A copy under another unit or site, as an import makes, must not fill a second place."""
        by_files: dict[str, list[Evidence]] = {}
        for row in self._rows:
            own = _without_figures(row, BLIND) if row.blind else self.campaign(row)
            digest = None if own.barred else self.stored.digest(row)
            if digest and digest.device_files_sha256:
                alike = by_files.setdefault(digest.device_files_sha256, [])
                elsewhere = (each for each in alike if each.station != own.station)
                if first := next(filter(own.overlaps, elsewhere), None):
                    cause = f"it has the device files of {first.name}, under another unit or site"
                    own = replace(own, barred=cause, meets="none")
                else:
                    alike.append(own)
            yield own

    @cached_property
    def found_consistent(self) -> bool | None:
        """What the newest classification on this server finds; it outweighs a document.

        None if there is none, if it is preliminary, or if its trials have changed since.
        """
        if self.stored.issued is None:
            return None
        classification, cited = self.stored.issued
        trials = (row for row in self._rows if "classification" in row.purposes and not row.blind)
        now = {row.pk: self.stored.digest(row) for row in trials}
        for campaign, run in cited.items():
            digest, then = now.get(campaign), self.stored.digests[run]
            if digest is None or digest.sensitivity_sha256 != then.sensitivity_sha256:
                return None
        if classification.consistent and classification.preliminary:
            return None
        return classification.consistent

    @cached_property
    def documents(self) -> list[Document]:
        """The dossier's documents, withdrawn ones too, but none about a blind trial."""
        inside = {row.pk for row in self._rows}
        blind = {row.key for row in self.stored.campaigns if row.blind}
        return [
            document
            for document in self.stored.documents
            if (document.campaign_id is None or document.campaign_id in inside)
            and blind.isdisjoint(document.covers)
        ]

    def covered_by(self, document: Document) -> list[str]:
        """The names of the dossier's campaigns that a document speaks for."""
        names = {each.key: each.name for each in self.dossier.campaigns}
        return [names[key] for key in document.covers if key in names]

    def why_unused(self, document: Document) -> str:
        """Why a document answers no requirement although its kind could. Usually nothing."""
        if document.withdrawn:
            return ""
        if document.kind == Document.Kind.PUBLISHED and not document.covers:
            cited = any(result.report_id == document.pk for result in self.stored.declared)
            unused = (
                "it speaks for no campaign. Declare a result from it, or withdraw it and add it "
                "again with its campaign ticked"
            )
            return "" if cited else unused
        covered = [each for each in self.dossier.campaigns if each.key in document.covers]
        if covered and not any(counts_for(document, each) for each in covered):
            return f"it was issued after {covered[0].name} began, and must come first"
        return ""

    def concession(self, change: DesignChange) -> Ruling | None:
        given = (r for r in self.stored.rulings if r.design_change_id == change.pk)
        return next((ruling for ruling in given if ruling.facts == change_facts(change)), None)

    @cached_property
    def new_type_from(self) -> DesignChange | None:
        """The first change since the evidence began that no verifier has conceded."""
        starts = [row.start for row in self._rows if row.start]
        starts += [result.start for result in self.stored.declared if not result.withdrawn]
        since = (c for c in self.stored.changes if starts and _midnight(c) > min(starts))
        return next((change for change in since if not self.concession(change)), None)

    def campaign(self, row: CampaignRow) -> Evidence:
        """A campaign by its newest run, whether or not it is blind or in the dossier."""
        return self._with_documents(self.as_measured(row))

    def as_measured(self, row: CampaignRow) -> Evidence:
        """What a campaign shows of its own unit, whatever it may count for in a dossier."""
        digest = self.stored.digest(row)
        if row.failed_revision == row.revision:
            return _without_figures(row, "its present input gives no result")
        if digest is None or digest.start is None or digest.end is None:
            return _without_figures(row, digest.barred if digest else "it has no result yet")
        waiting = ("Newer input is being analysed.",) if row.stale else ()
        evidence = replace(
            _without_figures(row, digest.barred),
            start=digest.start,
            end=digest.end,
            top_height_m=digest.top_height_m,
            meets="none" if digest.barred else limits.meets(digest.misses),
            misses=digest.misses,
            onshore_verified=self._verified_onshore(row, digest.start),
            metocean_documented=digest.waves_documented,
            simulated=row.simulated or digest.simulated,
            figures=digest.figures,
            envelope=digest.envelope,
            notes=digest.notes + waiting,
        )
        return self._adjusted(evidence, row, digest)

    def _adjusted(self, evidence: Evidence, row: CampaignRow, digest: Digest) -> Evidence:
        rulings = [r for r in self._rulings(Ruling.Kind.AVAILABILITY) if r.campaign_id == row.pk]
        if not rulings or not digest.counts or evidence.barred:
            return evidence
        excused = [(r.start, r.end) for r in rulings if r.start and r.end]
        figures = adjusted(digest.counts[0], digest.counts[1:], excused, digest.outages)
        misses = limits.misses_of_figures(figures, limits.AVAILABILITY)
        measured = f"As measured, {evidence.misses['stage3']}." if evidence.misses else ""
        return replace(
            evidence,
            figures=evidence.figures | figures,
            misses=misses,
            meets=limits.meets(misses),
            notes=(*evidence.notes, *(r.sentence for r in rulings), *filter(None, [measured])),
        )

    def _verified_onshore(self, row: CampaignRow, start: datetime) -> bool:
        """Whether the lidar aboard at the start had passed an onshore trial on this server."""
        aboard = {fit.lidar for fit in self.stored.aboard(row.key, row.serial, start)}
        for trial in self.stored.onshore if aboard else ():
            digest = self.stored.digest(trial)
            same = (name_key(trial.type_name), name_key(trial.serial)) in aboard
            if not same or digest is None or digest.barred or digest.end is None:
                continue
            if digest.accurate and digest.end <= start and (row.simulated or not digest.simulated):
                return True
        return False

    def _declared(self, result: DeclaredResult) -> Evidence:
        purposes = _purposes(result.purposes)
        trial = not TRIAL_PURPOSES.isdisjoint(purposes)
        names = (*result.AVAILABILITY, *(result.ACCURACY if trial else ()), *result.RELIABILITY)
        figures = {n: float(getattr(result, n)) for n in names if getattr(result, n) is not None}
        misses = limits.misses_of_figures(
            figures, limits.KPI_NAMES if trial else limits.AVAILABILITY
        )
        if trial and not result.coverage_complete:
            misses = dict.fromkeys(STAGES, "its coverage is not declared complete") | misses
        barred = f"it was withdrawn ({result.withdrawn_reason})" if result.withdrawn else ""
        report = next((doc for doc in self._documents if doc.pk == result.report_id), None)
        waves = {name: getattr(result, name) for name in ("wave_height", "wave_height_max")}
        evidence = Evidence(
            key=result.key,
            name=result.name,
            purposes=purposes,
            unit=result.unit,
            site=result.site,
            start=result.start,
            end=result.end,
            top_height_m=result.top_height_m if trial else None,
            meets=limits.meets(misses),
            misses=misses,
            barred=barred or ("" if report else "its report was withdrawn"),
            metocean_documented=result.wave_height is not None,
            published=report is not None and report.kind == Document.Kind.PUBLISHED,
            declared=True,
            report=f"{report.title} ({report.sha256[:12]})" if report else "",
            simulated=result.simulated,
            figures=figures,
            envelope={name: Range(0, high) for name, high in waves.items() if high is not None},
        )
        return self._with_documents(evidence)

    def _with_documents(self, evidence: Evidence) -> Evidence:
        def shown(kind: str) -> bool:
            return (kind, evidence.key) in self._shown

        shorter = [r for r in self._rulings(Ruling.Kind.SHORTER) if r.trial == evidence.key]
        shorter = [ruling for ruling in shorter if ruling.facts == period_facts(evidence)]
        other = self.other_type(evidence)
        onshore_first = evidence.onshore_verified or any(
            doc.kind == Document.Kind.ONSHORE and counts_for(doc, evidence)
            for doc in self._documents
        )
        return replace(
            evidence,
            barred=evidence.barred or (other.why if other else ""),
            onshore_verified=onshore_first,
            onshore_too_late=shown(Document.Kind.ONSHORE) and not onshore_first,
            metocean_documented=evidence.metocean_documented or shown(Document.Kind.METOCEAN),
            published=evidence.published or shown(Document.Kind.PUBLISHED),
            logistics=shown(Document.Kind.LOGISTICS),
            shorter_accepted=bool(shorter),
            notes=(*evidence.notes, *(ruling.sentence for ruling in shorter)),
        )

    def other_type(self, evidence: Evidence) -> OtherType | None:
        """Whether a campaign is of another type than the dossier's (Roadmap 3.1)."""
        return min(self._other_types(evidence), key=lambda each: each.stage, default=None)

    def _other_types(self, evidence: Evidence) -> Iterator[OtherType]:
        since = self.new_type_from
        for change in (c for c in self.stored.changes if since and c.date >= since.date):
            lidar = change.kind == DesignChange.Kind.LIDAR_MODEL
            if (lidar or change == since) and evidence.end > _midnight(change):
                unless = "" if lidar else " unless a verifier concedes it"
                why = f"it runs past the {str(change).lower()}, which starts a new type{unless}"
                yield OtherType(0 if lidar else 1, why)
        fits = self.stored.fits_of(evidence.key, evidence.unit)
        on_record = self.stored.dossier_fits if self.stored.draws_on_dossier(evidence.key) else []
        for fit in fits:
            aboard = fit.start < evidence.end and (fit.end is None or fit.end > evidence.start)
            if aboard and name_key(fit.model) != name_key(first := (on_record or fits)[0].model):
                why = f"it carried a {fit.model} and not a {first}, which makes it another type"
                yield OtherType(0, why)

    def _rulings(self, kind: str) -> list[Ruling]:
        return [ruling for ruling in self.stored.rulings if ruling.kind == kind]


def counts_for(document: Document, campaign: Evidence) -> bool:
    """Whether a document speaks for a campaign. An onshore verification must precede it."""
    late = document.kind == Document.Kind.ONSHORE and document.issued > campaign.start.date()
    return campaign.key in document.covers and not late


def period_facts(evidence: Evidence) -> list[str]:
    """What a shorter trial is accepted as. Other dates void the ruling."""
    return [evidence.unit, f"{evidence.start:%Y-%m-%d}", f"{evidence.end:%Y-%m-%d}"]


def _without_figures(row: CampaignRow, barred: str) -> Evidence:
    start = row.start or row.end or row.created_at
    return Evidence(
        key=row.key,
        name=row.name,
        purposes=_purposes(row.purposes) if row.reference is not None else ("commercial",),
        unit=row.serial,
        site=row.site,
        start=start,
        end=row.end or start,
        barred=barred,
        simulated=row.simulated,
    )


def _purposes(names: list[str]) -> tuple[Purpose, ...]:
    return tuple(purpose for purpose in PURPOSES if purpose in names)


def _midnight(change: DesignChange) -> datetime:
    return datetime.combine(change.date, time(), UTC)
