"""Accepting, withdrawing and re-reading files."""

import re
from datetime import datetime
from functools import partial
from typing import IO

from django.core.exceptions import ValidationError
from django.db.models import CharField, OuterRef, QuerySet
from django.db.models.functions import Cast
from django.utils import timezone

from campaigns.accounts import audit
from campaigns.accounts.models import User
from campaigns.jobs.queue import enqueue_each
from campaigns.storage import blobs
from campaigns.trials import permissions, revisions, series
from campaigns.trials.models import Campaign, Side, Upload
from campaigns.trials.services.access import Right, changing, require


def accept_upload(
    campaign: Campaign, side: str, name: str, content: bytes | IO[bytes], *, by: User | None
) -> tuple[Upload, bool]:
    """Keep a file and queue its reading. Call it outside any transaction.

    Returns the upload and whether it is new. The same bytes for the same side give the first
    upload: that mends a missing or damaged one, retries a failed one, and never revives a
    withdrawn one.
    """
    require(_right(side), by, campaign)
    check_side(campaign, side)
    blob = blobs.store(content)
    with changing(campaign, _right(side), by) as locked:
        check_side(locked, side)
        upload = locked.uploads.filter(side=side, sha256=blob.sha256).first()
        if upload is not None:
            _retry(locked, upload, by)
            return upload, False
        return register(locked, side, name, blob, by=by), True


def register(
    locked: Campaign,
    side: str,
    name: str,
    blob: blobs.Blob,
    *,
    by: User | None,
    accepted_at: datetime | None = None,
) -> Upload:
    """The row for a file that is stored already. The caller has checked the right."""
    upload = Upload.objects.create(
        campaign=locked,
        side=side,
        name=storable_name(name),
        sha256=blob.sha256,
        size=blob.size,
        uploaded_by=by,
        accepted_at=accepted_at or timezone.now(),
    )
    facts = {"side": side, "sha256": blob.sha256, "size": blob.size}
    audit.record("uploaded", upload, by=by, after=facts, campaign_id=locked.pk)
    _read(locked, upload)
    return upload


def withdraw_upload(upload: Upload, *, by: User | None, reason: str) -> None:
    """Leave a file out of every later result. It is kept, since earlier runs cite it."""
    if not reason.strip():
        raise ValidationError({"reason": "Say why the file is withdrawn."})
    with changing(upload.campaign, _right(upload.side), by) as locked:
        upload.refresh_from_db()
        if upload.withdrawn:
            return
        upload.withdrawn_at, upload.withdrawn_reason = timezone.now(), reason
        audit.save(upload, by=by, reason=reason, action="withdrew", campaign_id=locked.pk)
        if upload.state == Upload.State.READ or (upload.fault and locked.analysis_error):
            revisions.raise_revision(locked)
        else:
            revisions.resume(locked)


def reinstate_upload(upload: Upload, *, by: User | None, reason: str = "") -> None:
    """Undo a withdrawal. The file takes its old place in the order."""
    with changing(upload.campaign, _right(upload.side), by) as locked:
        upload.refresh_from_db()
        if not upload.withdrawn:
            return
        check_side(locked, upload.side)
        upload.withdrawn_at, upload.withdrawn_reason = None, ""
        audit.save(upload, by=by, reason=reason, action="reinstated", campaign_id=locked.pk)
        _read(locked, upload)


def retry_upload(upload: Upload, *, by: User | None) -> None:
    """Read a failed upload again, or take up a lost one that a backup has restored."""
    if upload.fault:
        series.original(upload).open().close()
    with changing(upload.campaign, _right(upload.side), by) as locked:
        upload.refresh_from_db()
        _retry(locked, upload, by)


def read_again(locked: Campaign, uploads: QuerySet[Upload]) -> None:
    """Give each upload a job, in as few queries for thousands as for one."""
    ids = uploads.values_list("pk", flat=True)
    jobs = enqueue_each(revisions.INGEST, lane=str(locked.pk), subjects=ids)
    own = jobs.filter(subject=Cast(OuterRef("pk"), CharField())).order_by().values("pk")
    uploads.update(job=own, state=Upload.State.WAITING, error="")
    revisions.resume(locked)


def _read(locked: Campaign, upload: Upload) -> None:
    read_again(locked, Upload.objects.filter(pk=upload.pk))
    upload.refresh_from_db(fields=["job", "state", "error"])


def check_side(campaign: Campaign, side: str) -> None:
    if side not in Side.values:
        raise ValidationError({"side": "Choose device or reference."})
    if side == Side.REFERENCE and campaign.is_deployment:
        raise ValidationError({"side": "A deployment has no reference. Give it one first."})
    if campaign.settings.get("bins"):
        raise ValidationError("This trial is a published bin table, so it takes no data files.")


def _right(side: str) -> Right:
    return partial(permissions.may_upload, side=side if side in Side.values else Side.DEVICE)


def _retry(locked: Campaign, upload: Upload, by: User | None) -> None:
    """Take up again what failed, now that the stored file is known to be whole.

    A result stands as it is, and so does its signature, unless the loss stopped an analysis.
    """
    if upload.fault:
        upload.fault = ""
        upload.save(update_fields=["fault"])
        audit.record("mended", upload, by=by, campaign_id=locked.pk)
        if locked.analysis_error:
            revisions.raise_revision(locked)
    if upload.state == Upload.State.FAILED and not upload.withdrawn:
        audit.record("retried", upload, by=by, campaign_id=locked.pk)
        _read(locked, upload)


def storable_name(name: str) -> str:
    """The end of a long name is kept, since it holds the date and the extension."""
    return re.sub(r"[\x00-\x1f\x7f\ud800-\udfff]", "_", name).strip()[-255:] or "unnamed"
