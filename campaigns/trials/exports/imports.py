"""Making a campaign from an evidence bundle."""

from typing import BinaryIO

from django.conf import settings
from django.db import transaction

from campaigns.accounts import audit
from campaigns.accounts.models import Organisation, User
from campaigns.analysis.case import Case
from campaigns.analysis.settings.trial import TrialSettings
from campaigns.errors import InputError
from campaigns.jobs.attempt import Attempt
from campaigns.presentation.blocks import plain
from campaigns.reports.bundle.archive import Archive
from campaigns.reports.bundle.contents import read_bundle
from campaigns.reports.bundle.recipes import recipe_of
from campaigns.storage import blobs
from campaigns.trials.exports.models import Origin
from campaigns.trials.exports.report_details import locate, names_for
from campaigns.trials.models import Campaign
from campaigns.trials.services.importing import Importer, Names, store_case

_DECLARED = {"number", "issuer", "signatures"}
_FAULTS_NAMED = 5
_GROWTH = 10
"""A bundle may unpack to this many times the largest upload."""


def import_bundle(
    source: BinaryIO,
    name: str,
    *,
    owner: Organisation,
    by: User | None,
    names: Names | None = None,
    attempt: Attempt | None = None,
) -> Campaign:
    """Create the campaign, and queue its analysis. Call it outside any transaction.

    Only `owner` takes part, whoever the bundle names. Its result is kept for comparison alone.
    The settings select the methods of the release that made it, so that its figures come back.
    A job gives its `attempt`, which becomes done in the transaction that creates the campaign.
    """
    audit.require(by is None or by.acts_for(owner.pk), "Choose one of your own organisations.")
    archive = Archive(source, name, most_bytes=_GROWTH * settings.MAX_UPLOAD_BYTES)
    if faults := archive.faults():
        named = "; ".join(faults[:_FAULTS_NAMED])
        raise InputError(plain(f"the bundle is not as it was made ({named})"), file=name)
    bundle = read_bundle(archive)
    result = blobs.store(archive.read("result.json"))
    names = names_for(bundle.details, names or Names(), owner)
    case = recipe_of(bundle.result.get("software")).case(bundle.case).with_settings(_unpinned)
    stored = store_case(case)
    with attempt.commit() if attempt else transaction.atomic():
        campaign = Importer(owner, by).create(stored, names)
        locate(campaign, bundle.details.site, by=by)
        origin = Origin(
            campaign=campaign,
            name=plain(name)[-255:],
            result=result.sha256,
            waivers=[waiver.model_dump(mode="json") for waiver in bundle.case.settings.waivers],
            details=bundle.details.model_dump(mode="json", include=_DECLARED),
            job=attempt.job if attempt else None,
        )
        audit.save(origin, by=by, action="imported", campaign_id=campaign.pk)
    return campaign


def _unpinned(case: Case) -> TrialSettings:
    """A bundle fixes the as-of time. Only a trial that was still running needs to keep it."""
    own = case.settings
    if own.end and own.as_of and own.as_of < own.end:
        return own
    return own.model_copy(update={"as_of": None})
