"""The reviews in which it is a user's turn to act."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from django.db.models import F, Q
from django.urls import reverse

from campaigns.accounts.models import User
from campaigns.maturity import permissions, visibility
from campaigns.maturity.models import ReviewStep
from campaigns.maturity.reviews import Action, CampaignReview, DossierReview, Review
from campaigns.maturity.stage_status import stage_statuses
from campaigns.trials.exports.covers import authored_by_campaign, logos_by_campaign
from campaigns.trials.models import Run

Reason = Literal["submitted", "returned", "changed"]
_Subject = tuple[int, int | None]
"""The ids of a review's type and, unless it is the dossier's review, of its campaign."""

_RELATED = (
    *("device_type__maker", "device_type__owner"),
    *("campaign__unit__device_type", "campaign__reference", "campaign__latest_run"),
)


@dataclass(frozen=True)
class WaitingReview:
    """A review that waits for the user.

    `step` is the submission, the return or the signature that it has waited since.
    """

    reason: Reason
    step: ReviewStep
    changes: tuple[str, ...] = ()

    @property
    def url(self) -> str:
        if self.step.campaign_id:
            return reverse("trial-review", args=[self.step.campaign_id])
        return reverse("type-review", args=[self.step.device_type_id])


def waiting_for(user: User) -> list[WaitingReview]:
    """What the user may sign, what was returned to them, and what changed since they signed it.

    The review that has waited longest comes first. The number of queries is fixed.
    """
    moves = visibility.review_steps(user).exclude(action=Action.COMMENT).order_by("pk")
    newest: dict[_Subject, int] = {}
    submitters: dict[_Subject, int] = {}
    for pk, kind, campaign, action, author in moves.values_list(
        "pk", "device_type", "campaign", "action", "user"
    ):
        newest[kind, campaign] = pk
        if action == Action.SUBMIT:
            submitters[kind, campaign] = author
    own_signature = Q(action=Action.SIGN, organisation__in=user.organisation_ids)
    # A campaign's review begins anew when it changes to another type.
    of_its_type = Q(campaign=None) | Q(campaign__unit__device_type=F("device_type"))
    steps = list(
        ReviewStep.objects.filter(of_its_type, pk__in=newest.values())
        .filter(own_signature | Q(action__in=(Action.SUBMIT, Action.RETURN)))
        .select_related(*_RELATED)
        .prefetch_related("campaign__participants")
    )
    signatures = [step for step in steps if step.action == Action.SIGN]
    found = [
        *_open_reviews(user, [step for step in steps if step.action != Action.SIGN], submitters),
        *_changed_since(signatures),
    ]
    return sorted(found, key=lambda each: each.step.pk)


def _open_reviews(
    user: User, steps: list[ReviewStep], submitters: dict[_Subject, int]
) -> Iterator[WaitingReview]:
    """Of these submissions and returns, those that the user must answer."""
    interests = permissions.Interests(user.employer_ids)
    reviewed_types = permissions.reviewing_organisations(user) if steps else {}
    for step in steps:
        if step.campaign:
            may_sign = permissions.may_sign(user, step.campaign, interests)
            takes_part = permissions.may_record(user, step.campaign)
        else:
            may_sign = step.device_type_id in reviewed_types
            takes_part = may_sign or permissions.may_keep(user, step.device_type)
        submitted_it = submitters.get((step.device_type_id, step.campaign_id)) == user.pk
        looks_on = user.is_superuser or step.organisation_id in user.organisation_ids
        if step.action == Action.SUBMIT and may_sign:
            yield WaitingReview("submitted", step)
        elif step.action == Action.RETURN and takes_part and (submitted_it or not looks_on):
            yield WaitingReview("returned", step)


def _changed_since(signatures: list[ReviewStep]) -> Iterator[WaitingReview]:
    if not signatures:
        return
    types = {step.device_type for step in signatures}
    statuses = {status.device_type.pk: status for status in stage_statuses(types)}
    # A run is large, so it is read only where a newer one must be compared with the signed one.
    pairs = ({s.run_id, s.campaign.latest_run_id} for s in signatures if s.campaign)
    compared = [pk for pair in pairs if len(pair) == 2 for pk in pair if pk]
    rows = Run.objects.whole().select_related("upstream__content__base")
    runs = rows.prefetch_related("citations__cited__content__base").in_bulk(compared)
    ids = {step.campaign_id for step in signatures if step.campaign_id}
    authored, logos = authored_by_campaign(ids), logos_by_campaign(ids)
    for step in signatures:
        status = statuses[step.device_type_id]
        review: Review = DossierReview(step.device_type, status)
        if campaign := step.campaign:
            if step.run_id in runs and campaign.latest_run_id in runs:
                step.run, campaign.latest_run = runs[step.run_id], runs[campaign.latest_run_id]
            review = CampaignReview(campaign, status)
            review.authored, review.logo = authored[campaign.pk], logos.get(campaign.pk, "")
            review.follows_records = False  # they take queries for each deployment
        if changes := review.changes_since(step):
            yield WaitingReview("changed", step, changes)
