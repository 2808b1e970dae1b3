"""Submit, comment, return, sign and revoke."""

from django.core.exceptions import ValidationError
from django.db import transaction

from campaigns.accounts import audit
from campaigns.accounts.models import Organisation, User
from campaigns.fleet.models import DeviceType
from campaigns.maturity import permissions
from campaigns.maturity.models import ReviewStep
from campaigns.maturity.reviews import Action, CampaignReview, DossierReview, Review
from campaigns.maturity.services.common import NOT_VERIFIER, audience
from campaigns.maturity.services.evidence import include_if_keeper_acts
from campaigns.maturity.signed_checks import checks_to_sign
from campaigns.trials import notices, revisions, runs
from campaigns.trials.models import Campaign, Notice

_NEWS: dict[str, str] = {
    Action.SUBMIT: "submitted the {} for review",
    Action.COMMENT: "commented on the review",
    Action.RETURN: "returned the {} unsigned",
    Action.SIGN: "signed the {}",
    Action.REVOKE: "revoked the signature",
}


def take_step(
    subject: Campaign | DeviceType, action: str, *, by: User, text: str = "", seen: str = ""
) -> ReviewStep:
    """Add a step to the review of a campaign or of a type's dossier.

    To sign, give as `seen` the SHA-256 of the snapshot that the verifier was shown, so that
    nobody signs what changed while they were reading.
    """
    if action == Action.SIGN and isinstance(subject, Campaign) and subject.is_deployment:
        _read_records(subject, by)
    return _take_step(subject, action, by, text, seen)


def _read_records(deployment: Campaign, by: User) -> None:
    """Its checks need them. They stay in memory, so that no lock is held while they are read."""
    if permissions.may_sign(by, deployment) and deployment.latest_run:
        runs.comparison(deployment.latest_run)


@transaction.atomic
def _take_step(
    subject: Campaign | DeviceType, action: str, by: User, text: str, seen: str
) -> ReviewStep:
    if action not in Action.values:
        raise ValidationError({"action": f"Choose from: {', '.join(Action.values)}."})
    review = _locked(subject, by)
    taking_part = action in (Action.SUBMIT, Action.COMMENT)
    refusal = "Your role does not allow this." if taking_part else NOT_VERIFIER
    audit.require(review.allows(by, action), refusal)
    if refusal := review.refusal(action):
        raise ValidationError(refusal)
    if action not in (Action.SUBMIT, Action.SIGN) and not text.strip():
        raise ValidationError({"text": "Write your comment or your reason."})
    if action == Action.SIGN and seen != review.snapshot.sha256:
        raise ValidationError("This has changed since you opened it. Read it again, then sign.")
    if review.campaign and action in (Action.SUBMIT, Action.SIGN):
        include_if_keeper_acts(review.campaign, by)
    step = _step(review, action, by, text.strip())
    step.full_clean()
    step.save()
    audit_and_notify(step, by)
    return step


def _locked(subject: Campaign | DeviceType, by: User) -> Review:
    if isinstance(subject, Campaign):
        return CampaignReview(revisions.lock(subject.pk), reader=by)
    return DossierReview(DeviceType.objects.select_for_update().get(pk=subject.pk))


def _step(review: Review, action: str, by: User, text: str) -> ReviewStep:
    organisation = review.verifier_of(by) or _own_organisation(review, by)
    step = ReviewStep(
        device_type=review.device_type,
        campaign=review.campaign,
        action=action,
        text=text,
        user=by,
        user_name=by.display_name,
        organisation=organisation,
        organisation_name=organisation.name if organisation else "",
    )
    if action in (Action.SUBMIT, Action.SIGN):
        step.run, step.snapshot = review.run, review.snapshot.text
        step.sha256 = review.snapshot.sha256
        step.stage = None if review.campaign else review.status.supported.stage
    if action == Action.SIGN:
        step.independent = permissions.is_independent(by, review.device_type, review.campaign)
        step.logo = review.snapshot.report.logo if review.snapshot.report else ""
        if isinstance(review, CampaignReview) and review.checker_id:
            signed = checks_to_sign(review.campaign, review.checker_id, review.status)
            step.checks = signed.model_dump_json()
    return step


def _own_organisation(review: Review, user: User) -> Organisation | None:
    own = Organisation.objects.filter(pk__in=user.organisation_ids)
    if review.campaign:
        return own.filter(participations__campaign=review.campaign).first()
    return own.filter(pk=review.device_type.owner_id).first()


def audit_and_notify(step: ReviewStep, by: User) -> None:
    """Write the audit row and the notices. Neither holds the text: a blind OEM must not read it."""
    campaign, about = step.campaign, step.campaign or step.device_type
    facts = {"run": step.run_id, "stage": step.stage, "sha256": step.sha256}
    after = {name: value for name, value in facts.items() if value}
    audit.record(step.get_action_display().lower(), step, by=by, after=after, **audience(about))
    if campaign:
        others = notices.members(campaign).exclude(pk=by.pk)
        users = [user for user in others if permissions.may_record(user, campaign)]
    else:
        users = [user for user in _contributors(step.device_type) if user != by]
    news = _NEWS[step.action].format("result" if campaign else "dossier")
    notices.notify(about, users, Notice.Kind.REVIEW, f"{step.user_name} {news}.")


def _contributors(device_type: DeviceType) -> list[User]:
    """The members of the organisation that keeps the dossier, and its verifiers."""
    concerned = [device_type.owner_id, *device_type.shares.values_list("organisation", flat=True)]
    members = User.objects.filter(memberships__organisation__in=concerned, is_active=True)
    return [user for user in members.distinct() if permissions.may_contribute(user, device_type)]
