"""The review of a campaign or of a dossier: its steps, its state and what may follow."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Literal

from django.utils.text import capfirst

from campaigns.accounts.models import Organisation, User, Visitor
from campaigns.fleet.models import DeviceType
from campaigns.maturity import permissions, visibility
from campaigns.maturity.checks import Checks
from campaigns.maturity.models import ReviewStep, campaign_key
from campaigns.maturity.run_changes import run_changes
from campaigns.maturity.signed_checks import basis_of, changed_records, news_of_checks
from campaigns.maturity.snapshots import (
    Snapshot,
    changed,
    evidence_changes,
    is_among,
    read_snapshot,
    renamings,
    run_sha256,
)
from campaigns.maturity.stage_status import StageStatus, stage_status_of
from campaigns.reports.authored import Authored
from campaigns.reports.bundle.recipes import superseded
from campaigns.reports.details import SignedRun
from campaigns.trials import permissions as trials
from campaigns.trials.exports import covers
from campaigns.trials.models import Campaign, Role, Run
from campaigns.trials.run_names import RunNames
from kpis.maturity.dossier import Paper, Signed
from kpis.maturity.evidence import Dossier, Evidence

Action = ReviewStep.Action
State = Literal["open", "submitted", "returned", "signed"]

_STATE_AFTER: dict[str, State] = {
    Action.SUBMIT: "submitted",
    Action.RETURN: "returned",
    Action.SIGN: "signed",
    Action.REVOKE: "open",
}


def unrevoked(steps: Iterable[ReviewStep]) -> list[ReviewStep]:
    """The signatures among one review's steps that stand, oldest first.

    A revocation takes back the newest one, with any other on the same run.
    """
    standing: list[ReviewStep] = []
    for step in steps:
        if step.action == Action.SIGN:
            standing.append(step)
        elif step.action == Action.REVOKE:
            standing = [each for each in standing if each.run_id != standing[-1].run_id]
    return standing


class Review(ABC):
    """The steps of one review, and what may follow. Make a new one after each step."""

    campaign: Campaign | None = None
    run: Run | None = None

    def __init__(self, device_type: DeviceType, status: StageStatus | None = None) -> None:
        self.device_type = device_type
        self._status = status

    @cached_property
    def status(self) -> StageStatus:
        return self._status or stage_status_of(self.device_type)

    @cached_property
    def steps(self) -> list[ReviewStep]:
        return list(self.device_type.review_steps.filter(campaign=self.campaign))

    @property
    def state(self) -> State:
        last = self._last(*_STATE_AFTER)
        return _STATE_AFTER[last.action] if last else "open"

    @property
    def signature(self) -> ReviewStep | None:
        """The last signature, unless it is revoked. It stands while a later version is reviewed."""
        last = self._last(Action.SIGN, Action.REVOKE)
        return last if last and last.action == Action.SIGN else None

    @property
    def unrevoked_signatures(self) -> list[ReviewStep]:
        return unrevoked(self.steps)

    @property
    def signature_is_current(self) -> bool:
        """Whether the newest run is signed, and nothing has changed since."""
        if self.signature is None or self.changed_since_signed:
            return False
        return self.signature.run_id == (self.run.pk if self.run else None)

    def steps_for(self, user: Visitor) -> list[ReviewStep]:
        visible = visibility.review_steps(user)
        return list(visible.filter(device_type=self.device_type, campaign=self.campaign))

    @cached_property
    def changed_since_signed(self) -> tuple[str, ...]:
        return self.changes_since(self.signature) if self.signature else ()

    @cached_property
    def news_since_signed(self) -> tuple[str, ...]:
        """What has moved around the signature without changing what it covers."""
        return ()

    @property
    def submission(self) -> ReviewStep | None:
        """The last submission, whatever followed it."""
        return self._last(Action.SUBMIT)

    @cached_property
    def changed_since_submitted(self) -> tuple[str, ...]:
        is_open = self.state == "submitted"
        return self.changes_since(self.submission) if self.submission and is_open else ()

    def signed(self, step: ReviewStep) -> Signed:
        """A signature as a report prints it."""
        changes = self.changes_since(step)
        if self.signature is None:
            changes += ("A later signature on this campaign has been revoked.",)
        name, organisation = step.user_name, step.organisation_name
        return Signed(name, organisation, step.at, step.text, step.sha256, changes)

    def refusal(self, action: str) -> str:
        """Why a step cannot be taken now, whoever asks; empty if it can."""
        if action == Action.SUBMIT and self.state == "submitted":
            return "This is submitted already."
        if action == Action.SUBMIT and self.signature_is_current and not self.news_since_signed:
            return "This is signed, and nothing has changed since."
        if action in (Action.RETURN, Action.SIGN) and self.state != "submitted":
            return "This has not been submitted for review."
        if action == Action.REVOKE and not self.unrevoked_signatures:
            return "There is no signature to revoke."
        return self.unready if action in (Action.SUBMIT, Action.SIGN) else ""

    def allows(self, user: Visitor, action: str) -> bool:
        if action in (Action.SUBMIT, Action.COMMENT):
            return self.may_take_part(user)
        return self.verifier_of(user) is not None

    def actions(self, user: Visitor) -> list[str]:
        """The steps that the user can take now."""
        return [
            each for each in Action.values if not self.refusal(each) and self.allows(user, each)
        ]

    def _last(self, *actions: str) -> ReviewStep | None:
        return next((step for step in reversed(self.steps) if step.action in actions), None)

    @property
    @abstractmethod
    def snapshot(self) -> Snapshot:
        """What a signature would bind now."""

    @property
    @abstractmethod
    def unready(self) -> str:
        """Why there is nothing to submit or sign yet."""

    @abstractmethod
    def changes_since(self, step: ReviewStep) -> tuple[str, ...]: ...

    @abstractmethod
    def may_take_part(self, user: Visitor) -> bool: ...

    @abstractmethod
    def verifier_of(self, user: Visitor) -> Organisation | None: ...


class DossierReview(Review):
    @property
    def snapshot(self) -> Snapshot:
        return self.status.snapshot

    @property
    def unready(self) -> str:
        if self.status.supported.stage == 0:
            return "The evidence supports no stage yet."
        rows = self.status.stored.campaigns
        lagging = (row for row in rows if row.key in self.snapshot.runs and row.stale)
        return next((f"{row.name} is being analysed again. Wait for it." for row in lagging), "")

    def changes_since(self, step: ReviewStep) -> tuple[str, ...]:
        return self.status.changes_since(step)

    def may_take_part(self, user: Visitor) -> bool:
        return permissions.may_contribute(user, self.device_type)

    def verifier_of(self, user: Visitor) -> Organisation | None:
        return permissions.reviewing_organisation(user, self.device_type)


class CampaignReview(Review):
    """A campaign's review. It holds the whole result, so show it only where `may_follow` holds."""

    campaign: Campaign
    follows_records = True

    def __init__(
        self, campaign: Campaign, status: StageStatus | None = None, reader: Visitor | None = None
    ) -> None:
        super().__init__(campaign.unit.device_type, status)
        self.campaign = campaign
        self.run = campaign.latest_run
        self._reader = reader

    @cached_property
    def checker_id(self) -> int | None:
        """Whose view of a deployment's checks is bound: the reader's, or the first verifier's."""
        if not self.campaign.is_deployment:
            return None
        if self._reader and (own := self.verifier_of(self._reader)):
            return own.pk
        parts = self.campaign.participants.all()
        return next((part.organisation_id for part in parts if part.role == Role.VERIFIER), None)

    def signature_on(self, run: Run) -> ReviewStep | None:
        """The last one on this very run, unless it has been revoked."""
        return next((s for s in reversed(self.unrevoked_signatures) if s.run_id == run.pk), None)

    @cached_property
    def evidence(self) -> Evidence:
        return self.status.assembly.campaign(self.status.stored.row(self.campaign.pk))

    @cached_property
    def snapshot(self) -> Snapshot:
        if (run := self.run) is None:
            return self._facts
        proposal = "" if self.authored.conclusion else covers.proposal_for(run)
        report = covers.text_to_sign(run, self.authored, self.logo, proposal)
        bound = {"run_sha256": run_sha256(run), "report": report}
        if self.checker_id:
            checks = Checks(User.any_member_of(self.checker_id), self.campaign, None, self.status)
            bound["checks_sha256"] = basis_of(checks).sha256
        return self._facts.model_copy(update=bound)

    @cached_property
    def authored(self) -> Authored:
        return covers.authored_in(covers.cover_of(self.campaign))

    @cached_property
    def logo(self) -> str:
        return covers.cover_of(self.campaign).logo

    @cached_property
    def news_since_signed(self) -> tuple[str, ...]:
        return news_of_checks(self.signature, self.campaign, self.status) if self.signature else ()

    @property
    def documents(self) -> tuple[Paper, ...]:
        return self._facts.documents

    def signed(self, step: ReviewStep) -> SignedRun:
        then = read_snapshot(step.snapshot)
        return SignedRun(
            **vars(super().signed(step)),
            text=then.report,
            documents=then.documents,
            run_sha256=then.run_sha256,
            independent=self.status.counts(step),
        )

    @cached_property
    def _facts(self) -> Snapshot:
        """The snapshot without the run's digest, for which the whole result must be read."""
        key = campaign_key(self.campaign.pk)
        documents = [each for each in self.status.stored.documents if key in each.covers]
        return self.status.snapshot_of(
            Dossier(campaigns=(self.evidence,)),
            runs={key: self.run.pk} if self.run else {},
            reference=self.campaign.reference.name if self.campaign.reference else "",
            documents=self.status.papers(documents, about=False),
        )

    @property
    def unready(self) -> str:
        if self.run is None or self.campaign.analysis_error:
            return "There is no result to review yet."
        if self.campaign.stale:
            return "Newer input is being analysed. Wait for its result."
        if caution := superseded(self.run.software):
            return f"{caution} Analyse the campaign again on its History tab."
        if RunNames.of(self.run) != RunNames.today(self.campaign):
            return (
                "The newest run has an earlier name of the unit, type, maker, reference or site. "
                "Analyse the campaign again on its History tab."
            )
        return ""

    def changes_since(self, step: ReviewStep) -> tuple[str, ...]:
        then = read_snapshot(step.snapshot)
        newer = self.run if self.run and self.run.pk != step.run_id else None
        rerun = run_changes(step.run, newer) if newer and step.run else []
        # A new run's own list covers its figures, in more detail.
        facts = evidence_changes(
            then.dossier.campaigns[0],
            self.evidence,
            figures=not rerun,
            corrected_by=self.status.rerun(self.evidence.key, step.run_id).corrected_by,
        )
        reference = changed("the reference", then.reference, self._facts.reference)
        gone = (paper for paper in then.documents if not is_among(paper, self._facts.documents))
        return (
            *(["The input has changed, and has no result yet."] if self.campaign.stale else []),
            *renamings(then, self._facts),
            *map(capfirst, (*reference, *facts)),
            *(f"The document “{paper.title}” was withdrawn." for paper in gone),
            *rerun,
            *(self._text_changes(then) if step.action == Action.SIGN else ()),
            *(changed_records(step, self.campaign) if self.follows_records else ()),
        )

    def _text_changes(self, then: Snapshot) -> Iterator[str]:
        signed = then.report.authored if then.report else covers.unbound_part(self.authored)
        yield from self.authored.changes_from(signed)
        if then.report and then.report.logo != self.logo:
            yield "The report's logo was changed."

    def may_take_part(self, user: Visitor) -> bool:
        return permissions.may_record(user, self.campaign)

    def verifier_of(self, user: Visitor) -> Organisation | None:
        if not permissions.may_sign(user, self.campaign):
            return None
        return trials.verifying_organisation(user, self.campaign)
