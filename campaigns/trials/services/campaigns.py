"""Creating a campaign, and changing its particulars and settings."""

import copy
from functools import partial
from typing import Any, get_args

from django.core.exceptions import ValidationError
from django.db import transaction

from campaigns.accounts import audit
from campaigns.accounts.models import Organisation, User
from campaigns.analysis.diagnostics.fixes import apply_fix
from campaigns.analysis.result.diagnostics import Fix
from campaigns.analysis.serials import NamedSerials, serials_in, unknown_serials
from campaigns.analysis.settings.sides import SideName
from campaigns.analysis.settings.trial import TrialSettings
from campaigns.fleet.services import require_visible_links
from campaigns.readers.options import ReadOptions
from campaigns.trials import permissions, revisions, settings
from campaigns.trials.models import Campaign, Participant, Role, Side
from campaigns.trials.services import events, uploads
from campaigns.trials.services.access import changing

_PARTICULARS = ("unit", "site", "reference", "purposes", "blind", "release_until")
_EDITABLE = {*_PARTICULARS, *settings.COLUMNS, "settings"}
_VERIFIER_DROPS = "Only an independent verifier drops a variable from the class, or restores it."


@transaction.atomic
def create_campaign(*, owner: Organisation, by: User | None, **fields: Any) -> Campaign:
    """Takes name, unit and site, and any other field that `update_campaign` takes.

    The type's maker is not made a participant: the owner decides who sees a campaign.
    """
    audit.require(by is None or by.acts_for(owner.pk), "Choose one of your own organisations.")
    campaign = Campaign(owner=owner)
    _apply(campaign, None, fields, by)
    if by is not None and settings.own_settings(campaign).sensitivity.dropped:
        raise ValidationError(_VERIFIER_DROPS)
    campaign.revision = 1 if campaign.settings.get("bins") else 0
    campaign.save()
    Participant.objects.create(campaign=campaign, organisation=owner, role=Role.OWNER)
    _check_blinding(campaign, by)
    audit.record(
        "created", campaign, by=by, after=audit.snapshot(campaign), campaign_id=campaign.pk
    )
    revisions.resume(campaign)
    return campaign


def update_campaign(
    campaign: Campaign, *, by: User | None, reason: str = "", **fields: Any
) -> None:
    """Change any of name, unit, site, reference, purposes, start, end, blind, release_until,
    simulated and settings (in their stored form)."""
    with changing(campaign, permissions.may_edit, by) as locked:
        _update(locked, fields, by, reason)


def update_settings(
    campaign: Campaign, new: TrialSettings | dict[str, Any], *, by: User | None, reason: str = ""
) -> None:
    """Replace the settings with a changed copy of `own_settings(campaign)`.

    A dictionary that leaves out name, start, end or simulated keeps them as they are.
    """
    document = new.model_dump() if isinstance(new, TrialSettings) else new
    with changing(campaign, permissions.may_edit, by) as locked:
        kept = {name: getattr(locked, name) for name in settings.COLUMNS}
        _update(locked, settings.as_fields(settings.parsed(kept | document)), by, reason)


def update_read_options(
    campaign: Campaign, side: str, options: dict[str, Any], *, by: User | None, reason: str = ""
) -> None:
    """Change the given `ReadOptions` of one side. Its uploads are read again, failed ones too."""
    if unknown := options.keys() - ReadOptions.model_fields:
        raise ValidationError(f"{', '.join(sorted(unknown))} is not an option for reading files.")
    with changing(campaign, partial(permissions.may_upload, side=side), by) as locked:
        uploads.check_side(locked, side)
        changed = locked.settings.get(side, {}) | options
        _update(locked, {"settings": locked.settings | {side: changed}}, by, reason)


def accept_fix(campaign: Campaign, fix: Fix, *, by: User) -> None:
    """Make the change that a diagnostic proposes."""
    with changing(campaign, permissions.may_edit, by) as locked:
        fixed = apply_fix(settings.own_settings(locked), fix)
        _update(locked, settings.as_fields(fixed.model_copy(update={"events": ()})), by, fix.label)
        events.add_events(locked, fixed.events, by=by)


def accept_serials(campaign: Campaign, run_id: str, *, by: User) -> None:
    """Take the unknown serial numbers of which this run warns as those of the right instruments."""
    with changing(campaign, permissions.may_edit, by) as locked:
        run = locked.latest_run
        if run is None or str(run.pk) != run_id or locked.stale:
            raise ValidationError("The result has changed since you opened it. Look at it again.")
        named: NamedSerials = {
            name: serials_in(summary.sources)
            for name in get_args(SideName)
            if (summary := getattr(run.result, name))
        }
        unknown = unknown_serials(run.trial_settings, named)
        if not unknown:
            raise ValidationError("The files name no unknown serial number.")
        own = settings.own_settings(locked)
        for name, serials in unknown.items():
            side = settings.side_of(own, name)
            accepted = side.model_copy(update={"serials": (*side.serials, *serials)})
            own = own.model_copy(update={name: accepted})
        _update(locked, settings.as_fields(own), by, "Accepted the serial numbers in the files")


def delete_campaign(campaign: Campaign, *, by: User, reason: str = "") -> None:
    """Only one made by mistake: a campaign with an upload or a run is kept for good."""
    with changing(campaign, permissions.may_manage, by) as locked:
        audit.delete(locked, by=by, reason=reason, organisation_id=locked.owner_id)


def reanalyse(campaign: Campaign, *, by: User | None) -> None:
    """Analyse the same input again, such as after an upgrade of Moorline."""
    with changing(campaign, permissions.may_upload, by) as locked:
        audit.record("analysed again", locked, by=by, campaign_id=locked.pk)
        revisions.raise_revision(locked)


def _update(locked: Campaign, fields: dict[str, Any], by: User | None, reason: str) -> None:
    old = copy.copy(locked)
    _apply(locked, old, fields, by)
    _check_against_past(locked, old, by)
    if locked.cut_run and not locked.releases(locked.cut_run.cut_at):
        locked.cut_run, locked.summaries = None, {"full": locked.summaries["full"]}
    if not audit.save(locked, by=by, reason=reason, campaign_id=locked.pk):
        return
    before, after = settings.own_settings(old), settings.own_settings(locked)
    for side in Side.values:
        options = settings.side_of(after, side).read_options()
        if options != settings.side_of(before, side).read_options():
            uploads.read_again(locked, locked.uploads.standing().filter(side=side))
    revisions.raise_revision(locked)


def _apply(
    campaign: Campaign, old: Campaign | None, fields: dict[str, Any], by: User | None
) -> None:
    if unknown := fields.keys() - _EDITABLE:
        raise TypeError(f"not a campaign's editable fields: {sorted(unknown)}")
    for name, value in fields.items():
        setattr(campaign, name, value)
    campaign.settings = campaign.settings or {}
    settings.check_stored_form(campaign.settings)
    campaign.full_clean()
    if by is not None:
        require_visible_links(campaign, old, by)
    parsed = settings.own_settings(campaign)
    if campaign.stage_one_id and parsed.uncertainty.reference.is_stated:
        raise ValidationError(
            "The reference's uncertainty comes from stage one. "
            "Remove that link before you give a constant, a table or a cup budget."
        )
    if parsed.uncertainty.reference.is_stated:
        campaign.imported_stage_one = {}
    campaign.settings = settings.stored_form(parsed)


def _check_against_past(new: Campaign, old: Campaign, by: User | None) -> None:
    if old.simulated and not new.simulated:
        raise ValidationError({"simulated": "Simulated data stay labelled as simulated."})
    retyped = new.unit.device_type_id != old.unit.device_type_id
    if retyped and by is not None and _is_vouched_for(old):
        raise ValidationError(
            {"unit": "Once a verifier has waived, ruled or signed, a campaign stays with its type."}
        )
    if new.is_deployment and not old.is_deployment:
        if old.uploads.standing().filter(side=Side.REFERENCE).exists():
            raise ValidationError({"reference": "Withdraw the reference's files first."})
        if revisions.downstream_ids(old):
            raise ValidationError({"reference": "This trial is another campaign's stage one."})
    if new.is_deployment != old.is_deployment:
        _check_change_of_kind(old)
    if retyped and old.unit_periods.exists():
        raise ValidationError(
            {"unit": "Its other units are of the present type. Remove them first."}
        )
    if new.fills_gaps and not old.fills_gaps and new.sister and new.sister.fills_from(new):
        raise ValidationError(
            "The sister fills its gaps from this deployment, so `fill` would form a loop. "
            "Confirm that each is to fill the other where the sister is linked."
        )
    if new.settings.get("bins") and old.uploads.standing().exists():
        raise ValidationError("A bin table stands in for the files. Withdraw the uploads first.")
    was, now = (settings.own_settings(c).sensitivity.dropped for c in (old, new))
    if was != now and by is not None and not permissions.may_verify(by, old):
        raise ValidationError(_VERIFIER_DROPS)
    _check_blinding(new, by)


def _check_change_of_kind(old: Campaign) -> None:
    """A grant on a trial gives figures, and one on a deployment records."""
    if old.grants.exists():
        raise ValidationError({"reference": "Withdraw its grants first."})
    if old.sister_id or old.borrowers.exists() or old.unit_periods.exists():
        raise ValidationError(
            {"reference": "Only a deployment has a sister or several units. Remove those first."}
        )


def _is_vouched_for(campaign: Campaign) -> bool:
    """A maker could otherwise verify a campaign under another type, and then move it back."""
    signed = campaign.review_steps.filter(action="sign").exists()
    dropped = settings.own_settings(campaign).sensitivity.dropped
    return signed or bool(dropped) or campaign.waivers.exists() or campaign.rulings.exists()


def _check_blinding(campaign: Campaign, by: User | None) -> None:
    """Nobody makes a trial blind that only they could open again."""
    if (
        by is not None
        and permissions.is_blinded(by, campaign)
        and permissions.may_view(by, campaign)
    ):
        held = {part.role for part in campaign.participants.all()}
        if Role.VERIFIER not in held:
            raise ValidationError({"blind": "As the OEM, add a verifier before you go blind."})
