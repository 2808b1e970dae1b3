"""The part of the audit trail, and of the job table, that a user may see."""

from typing import Any

from django.db.models import CharField, Q, QuerySet
from django.db.models.functions import Cast

from campaigns.accounts.models import AuditEntry, Visitor, organisation_ids
from campaigns.jobs.models import Job, JobQuerySet
from campaigns.trials.drawings.orders import DRAW
from campaigns.trials.models import Campaign, Participant, Side, Upload
from campaigns.trials.revisions import INGEST

_OPEN_TO_THE_OEM = [model._meta.label_lower for model in (Participant, Upload)]
"""In a blind trial. Other rows, such as settings and reviews, may tell of the reference's data."""


def audit_entries(user: Visitor) -> QuerySet[AuditEntry]:
    """Changes to the user's campaigns and organisations, and to their own account."""
    if user.is_superuser:
        return AuditEntry.objects.all()
    campaigns = Campaign.objects.visible_to(user).values("pk")
    seen = (
        Q(campaign_id__in=campaigns)
        | Q(campaign_id=None, organisation_id__in=organisation_ids(user))
        | Q(campaign_id=None, organisation_id=None, actor__pk=user.pk or 0)
    )
    held_back = Q(subject_type=Upload._meta.label_lower, subject_id__in=_held_back_uploads(user))
    blind = Q(campaign_id__in=Campaign.objects.blind_for(user).values("pk"))
    held_back |= blind & ~Q(subject_type__in=_OPEN_TO_THE_OEM) & ~Q(actor__pk=user.pk or 0)
    return AuditEntry.objects.filter(seen).exclude(held_back)


def jobs(user: Visitor) -> JobQuerySet:
    """Drawing is the pages' own affair, so only its failures are listed."""
    listed = Job.objects.filter(~Q(kind=DRAW) | Q(state=Job.State.FAILED))
    if user.is_superuser:
        return listed
    lanes = Campaign.objects.visible_to(user).values(lane=Cast("pk", CharField()))
    held_back = Q(kind=INGEST, subject__in=_held_back_uploads(user))
    return listed.filter(lane__in=lanes).exclude(held_back)


def _held_back_uploads(user: Visitor) -> QuerySet[Upload, Any]:
    """A reader's error may quote the reference's data."""
    blind = Campaign.objects.blind_for(user)
    uploads = Upload.objects.filter(campaign__in=blind, side=Side.REFERENCE)
    return uploads.values(key=Cast("pk", CharField()))
