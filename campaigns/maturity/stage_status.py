"""Where a type stands: what its data support, and apart from that what is signed."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

from campaigns.fleet.models import DeviceType
from campaigns.fleet.services import INDEPENDENCE_UNKNOWN, is_unnamed
from campaigns.maturity.assembly import Assembly, change_text, counts_for
from campaigns.maturity.dossier_rows import DossierRows, load
from campaigns.maturity.models import Document, ReviewStep, campaign_key
from campaigns.maturity.snapshots import (
    Change,
    Rerun,
    Snapshot,
    campaign_changes,
    dossier_changes,
    evidence_changes,
    read_snapshot,
    renamings,
)
from kpis.maturity.dossier import Paper
from kpis.maturity.evidence import Dossier, Evidence
from kpis.maturity.places import TYPE
from kpis.maturity.stages import Judgement, Requirement, judge

_ANSWERED_BY = {
    "proven_lidar": Document.Kind.PROVEN_LIDAR,
    "onshore_verified": Document.Kind.ONSHORE,
    "metocean_documented": Document.Kind.METOCEAN,
    "published": Document.Kind.PUBLISHED,
    "classification_consistent": Document.Kind.CLASSIFICATION,
    "logistics": Document.Kind.LOGISTICS,
}


def stage_status_of(device_type: DeviceType) -> "StageStatus":
    return stage_statuses([device_type])[0]


def stage_statuses(types: Iterable[DeviceType]) -> list["StageStatus"]:
    """It makes as many queries for any number of types as for one."""
    return [StageStatus(stored) for stored in load(list(types))]


class StageStatus:
    """A type's supported stage, its signed stage, and what has changed since. It makes no query."""

    def __init__(self, stored: DossierRows) -> None:
        self.stored = stored
        self.device_type = stored.device_type
        self.assembly = Assembly(stored)
        last = {step.campaign_id: step for step in stored.steps}
        self._signatures = {pk: s for pk, s in last.items() if s.action == ReviewStep.Action.SIGN}

    def counts(self, step: ReviewStep) -> bool:
        """Whether the signer was independent, and is not the type's maker or keeper by now."""
        interested = (self.device_type.owner_id, self.device_type.maker_id)
        return step.independent and step.organisation_id not in interested

    @property
    def signature(self) -> ReviewStep | None:
        """The signature on the dossier as a whole."""
        step = self._signatures.get(None)
        return step if step and self.counts(step) else None

    @cached_property
    def dossier(self) -> Dossier:
        """The present evidence. A campaign is `signed` while a signature covers it as it is."""
        whole = read_snapshot(self.signature.snapshot).dossier.campaigns if self.signature else ()
        in_whole = {each.key: each for each in whole}

        def signed(now: Evidence) -> bool:
            own = self._campaign_signatures.get(now.key)
            then = filter(None, (_signed_evidence(own) if own else None, in_whole.get(now.key)))
            return not now.barred and any(not any(evidence_changes(old, now)) for old in then)

        unsigned = self.assembly.dossier
        campaigns = (replace(c, signed=True) if signed(c) else c for c in unsigned.campaigns)
        return replace(unsigned, campaigns=tuple(campaigns))

    @cached_property
    def progress(self) -> Judgement:
        """The requirements as they stand, sign-off among them."""
        return judge(self.dossier)

    @cached_property
    def supported(self) -> Judgement:
        """The requirements with sign-off taken as given."""
        campaigns = self.dossier.campaigns
        if all(each.signed for each in TYPE.eligible(campaigns)):
            return self.progress
        given = (replace(c, signed=True) if "type" in c.purposes else c for c in campaigns)
        return judge(replace(self.dossier, campaigns=tuple(given)))

    @property
    def type_trial(self) -> Evidence | None:
        filled = self.progress.requirement("type_trial").filled_by
        return next((each for each in self.dossier.campaigns if each.key in filled), None)

    def documents_for(self, requirement: Requirement) -> list[Document]:
        """The documents that answer a requirement, or as much of it as is met."""
        kind, keys = _ANSWERED_BY.get(requirement.name), set(requirement.filled_by)
        reports = {row.report_id for row in self.stored.declared if row.key in keys}
        filled = [each for each in self.dossier.campaigns if each.key in keys]
        return [
            each
            for each in self.assembly.documents
            if requirement.have and each.kind == kind and not each.withdrawn
            if kind in Document.OF_THE_TYPE
            or each.pk in reports
            or any(counts_for(each, c) for c in filled)
        ]

    @property
    def signed_stage(self) -> int | None:
        """Stage 2 follows from a signed type trial. Any other needs a signed dossier."""
        stages = [self.signature.stage] if self.signature else []
        return max(filter(None, [*stages, 2 if self._signed_type_trial else 0]), default=None)

    @property
    def signed_basis(self) -> str:
        if self.signature and self.signature.stage == self.signed_stage:
            what, step = "The dossier", self.signature
        elif trial := self._signed_type_trial:
            what, step = trial.name, self._campaign_signatures[trial.key]
        else:
            return "No independent verifier has signed a stage."
        return f"{what} was signed by {step.organisation_name} on {step.at:%Y-%m-%d}."

    @cached_property
    def changed_since_signed(self) -> tuple[str, ...]:
        """What differs from the signature on which `signed_stage` rests."""
        if self.signature and self.signature.stage == self.signed_stage:
            return self.changes_since(self.signature)
        return self._type_trial_changes(self._signed_type_trial) if self._signed_type_trial else ()

    def changes_since(self, step: ReviewStep) -> tuple[str, ...]:
        """How the dossier differs from the one that was submitted or signed in this step."""
        barred = {each.key: each.barred for each in self.assembly.dossier.campaigns}
        then = read_snapshot(step.snapshot)
        reruns = {key: self.rerun(key, run_id) for key, run_id in then.runs.items()}
        return tuple(dossier_changes(then, self.snapshot, barred, reruns))

    def rerun(self, key: str, signed_run_id: int | None) -> Rerun:
        """How the newest run of the campaign with this key relates to a signed one."""
        row = self.stored.by_key.get(key)
        digest = row and self.stored.digest(row)
        if not (row and digest and (then := digest.same_input.get(signed_run_id or 0))):
            return Rerun(other_input=True)
        software = digest.same_input[row.run_id or 0].software
        return Rerun(
            other_reference=then.reference != (row.reference or ""),
            corrected_by="" if software == then.software else software,
        )

    @property
    def remaining(self) -> tuple[str, ...]:
        """The shortest list of what is left for a signed Stage 3."""
        steps = self.progress.remaining
        if not steps and self.signed_stage != 3:
            return ("Have the dossier signed by an independent verifier.",)
        if not steps and self.changed_since_signed:
            return ("Have the changed dossier signed again.",)
        return steps

    @property
    def next_missing(self) -> str:
        return next(iter(self.remaining), "")

    @property
    def warnings(self) -> tuple[str, ...]:
        found = self.progress.warnings
        if is_unnamed(self.device_type.maker.name):
            found += (INDEPENDENCE_UNKNOWN,)
        if change := self.assembly.new_type_from:
            found += (f"The stage holds only for the design before the {str(change).lower()}.",)
        if self.stored.issued and self.assembly.found_consistent is False:
            found += (f"{self.stored.issued.classification} finds its trials inconsistent.",)
        found += tuple(
            f"“{document.title}” counts for nothing: {why}."
            for document in self.assembly.documents
            if (why := self.assembly.why_unused(document))
        )
        rows = (row for row in self.stored.campaigns if row.in_dossier and not row.blind)
        names = {None: "the dossier"} | {row.pk: row.name for row in rows}
        return found + tuple(
            f"The signature on {names[pk]} does not count here: "
            f"{step.organisation_name} keeps this dossier, or makes the type."
            for pk, step in self._signatures.items()
            if pk in names and not self.counts(step)
        )

    @cached_property
    def snapshot(self) -> Snapshot:
        """What a signature on the dossier would bind now.

        It leaves out campaigns that do not count, or a running one would change it every day.
        """
        whole = self.assembly.dossier
        counted = {each.key: each for each in whole.campaigns if not each.barred}
        return self.snapshot_of(
            replace(whole, campaigns=tuple(counted.values())),
            runs={row.key: row.run_id for row in self.stored.campaigns if row.key in counted},
            documents=self.papers(self.assembly.documents),
            changes=self.design_changes,
        )

    def snapshot_of(self, dossier: Dossier, **parts: object) -> Snapshot:
        kind = self.device_type
        names = {"type_name": kind.name, "maker": kind.maker.name, "lidar_model": kind.lidar_model}
        return Snapshot.model_validate({"dossier": dossier, **names, **parts})

    def papers(self, documents: list[Document], *, about: bool = True) -> tuple[Paper, ...]:
        return tuple(
            Paper(
                kind=document.get_kind_display(),
                title=document.title,
                issuer=document.issuer,
                issued=document.issued,
                sha256=document.sha256,
                about="; ".join(self.assembly.covered_by(document)) if about else "",
            )
            for document in documents
            if not document.withdrawn
        )

    @property
    def design_changes(self) -> tuple[Change, ...]:
        conceded = ((change, self.assembly.concession(change)) for change in self.stored.changes)
        return tuple(
            Change(
                kind=change.kind,
                date=change.date,
                description=change.description,
                concession=given.pk if given else None,
                sentence=given.sentence if given else f"Not conceded: {change_text(change)}",
            )
            for change, given in conceded
        )

    @cached_property
    def _campaign_signatures(self) -> dict[str, ReviewStep]:
        """The independent signatures on single campaigns, by the campaign's key."""
        steps = self._signatures.items()
        return {campaign_key(pk): step for pk, step in steps if pk and self.counts(step)}

    @cached_property
    def _signed_type_trial(self) -> Evidence | None:
        """The trial, as it is today, whose signature gave Stage 2. An unchanged one comes first."""
        trials = filter(self._gave_stage_2, self.assembly.dossier.campaigns)
        return min(trials, key=lambda trial: len(self._type_trial_changes(trial)), default=None)

    def _gave_stage_2(self, trial: Evidence) -> bool:
        """Whether it did as it was signed, with the documents that stood then or came later."""
        step = self._campaign_signatures.get(trial.key)
        if step is None or "type" not in (then := _signed_evidence(step)).purposes:
            return False
        kinds = {document.kind for document in self._documents_since(step, trial)}
        then = replace(then, signed=True, published=Document.Kind.PUBLISHED in kinds)
        proven = Document.Kind.PROVEN_LIDAR in kinds
        return judge(Dossier(proven_lidar=proven, campaigns=(then,))).stage >= 2

    def _documents_since(self, step: ReviewStep, trial: Evidence) -> list[Document]:
        """The trial's documents and the lidar type's proof, unless withdrawn before this step."""
        return [
            document
            for document in self.stored.documents
            if trial.key in document.covers or document.kind == Document.Kind.PROVEN_LIDAR
            if document.withdrawn_at is None or document.withdrawn_at > step.at
        ]

    def _type_trial_changes(self, trial: Evidence) -> tuple[str, ...]:
        """What has changed, of all that Stage 2 rests on, since this type trial was signed."""
        step = self._campaign_signatures[trial.key]
        then, rerun = read_snapshot(step.snapshot), self.rerun(trial.key, step.run_id)
        documents = (d for d in self._documents_since(step, trial) if d in self.assembly.documents)
        changes = (change for change in self.stored.changes if change.recorded_at > step.at)
        return (
            *renamings(then, self.snapshot_of(Dossier())),
            *campaign_changes(_signed_evidence(step), trial, rerun),
            *(
                f"The document “{each.title}” was withdrawn."
                for each in documents
                if each.withdrawn
            ),
            *(
                f"A design change is on record and not conceded. {change_text(change)}"
                for change in changes
                if not self.assembly.concession(change)
            ),
        )


def _signed_evidence(step: ReviewStep) -> Evidence:
    """The campaign as it was when this step signed it."""
    return read_snapshot(step.snapshot).dossier.campaigns[0]
