"""The sections, figures and photographs that a verifier adds to a report."""

from django.core.exceptions import ValidationError
from django.db.models import QuerySet

from campaigns.accounts import audit
from campaigns.accounts.models import User
from campaigns.presentation.blocks import capital
from campaigns.reports.authored import COMMENTARY_CHARACTERS, MOST_ADDITIONS, content_fault
from campaigns.reports.images import clean_image
from campaigns.storage import blobs
from campaigns.trials import permissions
from campaigns.trials.exports.models import Addition
from campaigns.trials.models import Campaign
from campaigns.trials.services.access import changing, require


def additions_of(campaign: Campaign, *, blinded: bool = False) -> QuerySet[Addition]:
    """None for the OEM of a blind trial: a text or a figure may show the reference's data."""
    rows = Addition.objects.filter(campaign=campaign, removed=False)
    return rows.none() if blinded else rows


def store_image(campaign: Campaign, name: str, content: bytes, *, by: User) -> str:
    """Keep a picture, and return its hash for a new addition. Call it outside any transaction."""
    require(permissions.may_verify, by, campaign)
    return blobs.store(clean_image(content, name)).sha256


def save_addition(addition: Addition, *, by: User, reason: str = "") -> None:
    with changing(addition.campaign, permissions.may_verify, by) as locked:
        if addition.pk is None and additions_of(locked).count() >= MOST_ADDITIONS:
            raise ValidationError(f"A report may have at most {MOST_ADDITIONS} additions.")
        if addition.pk and not additions_of(locked).filter(pk=addition.pk).exists():
            raise ValidationError("This has been removed from the report.")
        addition.text = addition.text.replace("\r\n", "\n")
        _check(addition)
        action = "removed" if addition.removed else ""
        audit.save(addition, by=by, action=action, reason=reason, campaign_id=locked.pk)


def _check(addition: Addition) -> None:
    if fault := content_fault(addition.text, addition.image, addition.caption):
        raise ValidationError(f"{capital(fault)}.")
    if "\0" in addition.heading + addition.text + addition.caption:
        raise ValidationError("A text may not hold a null character.")
    if len(addition.text) > COMMENTARY_CHARACTERS:
        limit = f"It may have at most {COMMENTARY_CHARACTERS:,} characters."
        raise ValidationError({"text": limit})


def remove_addition(addition: Addition, *, by: User, reason: str = "") -> None:
    """The row stays, so that a backup keeps the image for a report that was signed with it."""
    addition.removed = True
    save_addition(addition, by=by, reason=reason)
