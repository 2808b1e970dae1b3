"""Building on another campaign: who may, and stage one, whose uncertainty a campaign inherits."""

from typing import Literal

from django.core.exceptions import ValidationError
from django.db.models import Q
from django.urls import reverse

from campaigns.accounts import audit
from campaigns.accounts.models import Organisation, User, Visitor
from campaigns.analysis.published import assess_published
from campaigns.analysis.settings.trial import TrialSettings
from campaigns.trials import notices, permissions, revisions, settings
from campaigns.trials.models import Campaign, Grant, Notice, Participant, Role
from campaigns.trials.models.campaign import CampaignQuerySet
from campaigns.trials.services.access import changing
from campaigns.trials.services.campaigns import update_settings
from campaigns.trials.validation import as_validation_error

LinkField = Literal["stage_one", "calibration", "sister"]

_LONGEST_CHAIN = 10
_LOST_CALIBRATION = (
    "This campaign may no longer use the trial that gave its calibration. "
    "Choose another calibration, or ask that trial’s owner for a grant."
)
_LOST_SISTER = (
    "This deployment may no longer use its sister buoy, so no gap is filled. "
    "Choose another sister, or ask that deployment’s owner for a grant."
)


def linkable(campaign: Campaign) -> CampaignQuerySet:
    """Those that the campaign's owner owns too, or has been granted. Name them with `label`."""
    owned = Participant.objects.filter(organisation=campaign.owner_id, role=Role.OWNER)
    granted = Grant.objects.filter(organisation=campaign.owner_id)
    allowed = Q(pk__in=owned.values("campaign")) | Q(pk__in=granted.values("campaign"))
    return Campaign.objects.filter(allowed).exclude(pk=campaign.pk)


def choices(user: Visitor, campaign: Campaign) -> CampaignQuerySet:
    """The trials that this user may pick as a calibration."""
    return _offered(user, campaign).trials()


def sister_choices(user: Visitor, campaign: Campaign) -> CampaignQuerySet:
    return _offered(user, campaign).deployments()


def _offered(user: Visitor, campaign: Campaign) -> CampaignQuerySet:
    """A guest cannot browse the owner's campaigns, but sees those that are linked already."""
    allowed = linkable(campaign).with_related()
    if isinstance(user, User) and user.acts_for(campaign.owner_id):
        return allowed
    seen = Q(pk__in=Campaign.objects.visible_to(user).values("pk"))
    of_units = Q(pk__in=campaign.unit_periods.values("calibration"))
    return allowed.filter(seen | of_units | Q(pk=campaign.stage_one_id) | Q(pk=campaign.sister_id))


def label(user: Visitor, trial: Campaign) -> str:
    return trial.name if permissions.may_view(user, trial) else private_label(trial)


def choice_label(user: Visitor, trial: Campaign) -> str:
    """For a list of choices, in which simulated and measured campaigns stand together."""
    return label(user, trial) + (" (simulated)" if trial.simulated else "")


def private_label(trial: Campaign) -> str:
    """What a campaign is called for those who may build on it but not see it."""
    return f"{'Deployment' if trial.is_deployment else 'Calibration'} {trial.pk} (private)"


def link_stage_one(
    campaign: Campaign, trial: Campaign | None, *, by: User | None, reason: str = ""
) -> None:
    """Link a trial, in place of any stated reference uncertainty, or unlink with None."""
    with changing(campaign, permissions.may_edit, by) as locked:
        if trial is not None and trial.pk != locked.stage_one_id:
            check_link(locked, trial, by)
            _drop_stated_uncertainty(locked)
        _set(locked, trial, by, reason)


def set_uncertainty(
    campaign: Campaign,
    new: TrialSettings,
    stage_one: Campaign | None,
    *,
    by: User | None,
    reason: str = "",
) -> None:
    """Change the settings and the link together, since each decides what the other may be.

    A bin table that the chosen method cannot use is refused here, not in a later job.
    """
    with changing(campaign, permissions.may_edit, by) as locked:
        if new.bins and locked.is_deployment:
            raise ValidationError("A bin table compares with a reference. A deployment has none.")
        if new.bins:
            with as_validation_error():
                assess_published(new)
        link_stage_one(locked, stage_one, by=by, reason=reason)
        update_settings(locked, new, by=by, reason=reason)


def remove_bin_table(campaign: Campaign, *, by: User | None) -> None:
    """Make room for files. Earlier runs keep the table, and later stages lose its figures."""
    with changing(campaign, permissions.may_edit, by) as locked:
        own = settings.own_settings(locked)
        if not own.bins:
            raise ValidationError("This trial has no bin table.")
        uncited = own.uncertainty.model_copy(update={"source": ""})
        without = own.model_copy(update={"bins": (), "uncertainty": uncited})
        update_settings(locked, without, by=by)


def grant(trial: Campaign, organisation: Organisation, *, by: User | None) -> Grant:
    """Let another organisation's campaigns build on this one, and see no more than they take.

    They take a trial's figures, or a deployment's wind as that of their sister.
    """
    with changing(trial, permissions.may_manage, by) as locked:
        row = Grant(campaign=locked, organisation=organisation)
        audit.save(row, by=by, action="granted", campaign_id=locked.pk)
        text = (
            "Your campaigns may now take their calibration from another owner’s trial. "
            f"In a campaign, open Uncertainty → Calibration and choose {_as_offered(row)}."
        )
        if locked.is_deployment:
            text = (
                "Your deployments may now fill their gaps from another owner’s buoy. "
                f"In a deployment, open Data → Sister buoy and choose {_as_offered(row)}."
            )
        users = notices.members_of(organisation, but=by)
        notices.notify(organisation, users, Notice.Kind.ACCESS_GIVEN, text, path=reverse("trials"))
    return row


def revoke(row: Grant, *, by: User | None, reason: str = "") -> None:
    """Campaigns that relied on the grant lose their link. Their earlier runs stay as they were."""
    with changing(row.campaign, permissions.may_manage, by) as locked:
        audit.delete(row, by=by, reason=reason, campaign_id=locked.pk)
        text = f"The owner of {_as_offered(row)} withdrew its grant. You can no longer use it."
        users = notices.members_of(row.organisation, but=by)
        notices.notify(
            row.organisation, users, Notice.Kind.ACCESS_ENDED, text, path=reverse("trials")
        )
        unlink_unentitled(locked)


def _as_offered(row: Grant) -> str:
    """The trial under the name that the organisation with the grant knows it by."""
    takes_part = row.campaign.participants.filter(organisation=row.organisation).exists()
    return f"“{row.campaign.name if takes_part else private_label(row.campaign)}”"


def unlink_unentitled(locked: Campaign) -> None:
    for pk in revisions.downstream_ids(locked):
        later = revisions.lock(pk)
        if linkable(later).filter(pk=locked.pk).exists():
            continue
        if locked.is_deployment:
            _drop_sister(later)
            page, text = "trial-sister", _LOST_SISTER
        else:
            _drop_calibration(later, locked)
            page, text = "uncertainty-settings", _LOST_CALIBRATION
        users = [user for user in notices.members(later) if permissions.may_edit(user, later)]
        notices.notify(later, users, Notice.Kind.ACCESS_ENDED, text, path=reverse(page, args=[pk]))


def _drop_sister(later: Campaign) -> None:
    """Filling stays asked for, so that the result warns that it has stopped."""
    later.sister = None
    why = "The owner of the sister withdrew its grant."
    audit.save(later, by=None, reason=why, campaign_id=later.pk)
    revisions.raise_revision(later)


def _drop_calibration(later: Campaign, trial: Campaign) -> None:
    why = "The owner of stage one withdrew its grant."
    for period in later.unit_periods.filter(calibration=trial):
        period.calibration = None
        audit.save(period, by=None, reason=why, campaign_id=later.pk)
        revisions.raise_revision(later)
    if later.stage_one_id == trial.pk:
        _set(later, None, None, why)


def _set(locked: Campaign, trial: Campaign | None, by: User | None, reason: str) -> None:
    locked.stage_one = trial
    if trial is not None:
        locked.imported_stage_one = {}
    if audit.save(locked, by=by, reason=reason, campaign_id=locked.pk):
        revisions.raise_revision(locked)


def check_link(
    locked: Campaign, other: Campaign, by: User | None, field: LinkField = "stage_one"
) -> None:
    """Refuse a campaign that may not be built on, or that would close a loop."""
    is_sister = field == "sister"
    allowed = linkable(locked) if by is None else _offered(by, locked)
    allowed = allowed.deployments() if is_sister else allowed.trials()
    if other.pk != locked.pk and not allowed.filter(pk=other.pk).exists():
        kind = "deployment" if is_sister else "trial"
        refusal = f"Choose a {kind} of this owner, or ask the other owner for a grant."
        raise ValidationError({field: refusal})
    # Locking each link keeps two users from closing a loop from both ends at once.
    passed: list[int] = []
    pk: int | None = other.pk
    while pk is not None and pk != locked.pk and pk not in passed:
        if len(passed) == _LONGEST_CHAIN - 1:
            raise ValidationError({field: f"A chain has at most {_LONGEST_CHAIN} stages."})
        passed.append(pk)
        step = revisions.lock(pk)
        pk = step.sister_id if is_sister else step.stage_one_id
    if pk == locked.pk and not is_sister:
        raise ValidationError(
            {field: "That trial rests on this one, so the link would make a loop."}
        )
    if pk == locked.pk and len(passed) != 1:
        raise ValidationError(
            {field: "The sisters would form a loop. Only two may name each other."}
        )


def _drop_stated_uncertainty(locked: Campaign) -> None:
    stored = locked.settings.get("uncertainty", {})
    stated = ("constant_pct", "table", "cup", "source")
    kept = {key: value for key, value in stored.get("reference", {}).items() if key not in stated}
    locked.settings = locked.settings | {"uncertainty": stored | {"reference": kept}}
    locked.settings = settings.stored_form(settings.own_settings(locked))
