"""Keeping and citing the bin tables and certificates that settings are read from."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from django.db import transaction
from django.db.models import Q, QuerySet

from campaigns.accounts import audit
from campaigns.accounts.models import User, Visitor
from campaigns.analysis.settings.trial import TrialSettings
from campaigns.fleet import services as fleet
from campaigns.fleet.models import Reference
from campaigns.readers.files.originals import Original
from campaigns.storage import blobs
from campaigns.trials import permissions
from campaigns.trials.models import Campaign, SourceFile
from campaigns.trials.services.access import require
from campaigns.trials.services.uploads import storable_name

_FILE_NOTE = re.compile(r"\s*\(file .*\)$")
_CERTIFICATE = re.compile(r"Certificate .* of .*, for cup .*")


def cited(words: str, file: Original | None) -> str:
    """The user's citation, with the name of the file that has just replaced any earlier one."""
    if file is None:
        return words
    return f"{_FILE_NOTE.sub('', words)[:380]} (file {storable_name(file.name)[-100:]})".strip()


def without_stale_citations(
    campaign: Campaign, old: TrialSettings, new: TrialSettings
) -> TrialSettings:
    """Stop citing an uploaded file for figures that were then changed by hand.

    `new` is a change of `old` that came with no file. The user's own words stay.
    """
    uploaded = SourceFile.objects.filter(campaign=campaign)

    def uncited(before: str, after: str) -> str:
        if (note := _FILE_NOTE.search(before)) and after.endswith(note[0].strip()):
            return _FILE_NOTE.sub("", after)
        only_a_file = _CERTIFICATE.fullmatch(before) or uploaded.filter(name=before).exists()
        return "" if after == before and only_a_file else after

    was, now = old.uncertainty, new.uncertainty
    if new.bins != old.bins:
        now = now.model_copy(update={"source": uncited(was.source, now.source)})
    first, second = (
        (known.table, known.constant_pct, known.cup and known.cup.calibration_ms)
        for known in (was.reference, now.reference)
    )
    if first != second:
        source = uncited(was.reference.source, now.reference.source)
        reference = now.reference.model_copy(update={"source": source})
        now = now.model_copy(update={"reference": reference})
    return new.model_copy(update={"uncertainty": now})


@contextmanager
def keeping(file: Original | None, about: Campaign | Reference, *, by: User) -> Iterator[None]:
    """Keep the file only if the change inside succeeds. Call it outside any transaction."""
    if file is None:
        yield
        return
    audience: audit.Audience
    if isinstance(about, Campaign):
        require(permissions.may_edit, by, about)
        row, audience = SourceFile(campaign=about), {"campaign_id": about.pk}
    else:
        audit.require(fleet.may_edit(by, about), "Only its keeper may change this reference.")
        row, audience = SourceFile(reference=about), {"organisation_id": about.owner_id}
    with file.open() as stream:
        blob = blobs.store(stream)
    row.name, row.sha256, row.size = storable_name(file.name), blob.sha256, blob.size
    with transaction.atomic():
        yield
        same = SourceFile.objects.filter(campaign=row.campaign, reference=row.reference)
        if not same.filter(sha256=row.sha256).exists():
            row.save()
            audit.record("uploaded", row, by=by, after={"sha256": row.sha256}, **audience)


def sources_for(user: Visitor, campaign: Campaign) -> QuerySet[SourceFile]:
    """The campaign's own and its reference's. Like the reference's data, a blind hides them."""
    if not permissions.may_see_files(user, campaign, "reference"):
        return SourceFile.objects.none()
    return sources_of(campaign)


def sources_of(campaign: Campaign) -> QuerySet[SourceFile]:
    return SourceFile.objects.filter(Q(campaign=campaign) | Q(reference=campaign.reference_id or 0))
