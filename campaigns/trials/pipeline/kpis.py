"""Judging one revision's KPIs."""

from dataclasses import dataclass
from datetime import datetime

from django.db import transaction
from django.utils import timezone

from campaigns.analysis.assess import assess_kpis
from campaigns.analysis.result.trial import Result
from campaigns.analysis.result.uncertainty import HandedDown
from campaigns.analysis.settings.trial import TrialSettings
from campaigns.errors import InputError
from campaigns.jobs.attempt import Attempt
from campaigns.jobs.queue import enqueue
from campaigns.readers.series import Series
from campaigns.trials import blind, revisions, series
from campaigns.trials.models import Campaign, Draft, Side, Upload
from campaigns.trials.pipeline.findings import Cut, Findings, Input, Inputs
from campaigns.trials.run_names import RunNames
from campaigns.trials.settings import full_settings, side_of
from campaigns.trials.validation import as_input_error

ROADMAP = "roadmap-2018"

_NEEDED_OF_AN_UPLOAD = "campaign", "side", "name", "sha256", "accepted_at", "parsed", "parsed_with"


@dataclass(frozen=True)
class _Revision:
    """All input, as it was at one moment."""

    campaign: Campaign
    settings: TrialSettings
    uploads: dict[str, list[Upload]]
    upstream_run: int | None


def judge(attempt: Attempt) -> None:
    revision = _read_revision(int(attempt.job.lane))
    if revision is None:
        return
    campaign = revision.campaign
    findings = _assess(revision, attempt)
    content = findings.model_dump_json() if findings else ""
    with attempt.commit():
        locked = revisions.lock(campaign.pk)
        if findings is None:
            revisions.mark_analysed(locked, campaign.revision)
            return
        Draft.objects.filter(campaign=locked).delete()
        Draft.objects.create(campaign=locked, revision=campaign.revision, content=content)
        enqueue(revisions.UNCERTAINTY, lane=attempt.job.lane)


@transaction.atomic
def _read_revision(campaign_id: int) -> _Revision | None:
    """None if there is nothing to do yet. Whatever is waited for queues the job again."""
    if not Campaign.objects.filter(pk=campaign_id).exists():
        return None
    campaign = revisions.lock(campaign_id)
    earlier = campaign.stage_one
    if campaign.ingesting or not campaign.awaits_analysis or (earlier and earlier.awaits_analysis):
        return None
    # Without this, a file that was lost before it could be read again would count as an outage.
    unread = campaign.uploads.standing().filter(state=Upload.State.FAILED)
    if lost := unread.exclude(fault="").first():
        raise InputError(lost.fault_text)
    read = campaign.uploads.standing().filter(state=Upload.State.READ)
    uploads = list(read.only(*_NEEDED_OF_AN_UPLOAD))
    by_side = {side: [u for u in uploads if u.side == side] for side in Side.values}
    with as_input_error():
        return _Revision(campaign, full_settings(campaign), by_side, _handing_down(earlier))


def _handing_down(earlier: Campaign | None) -> int | None:
    """A blind trial hands down its cut run, or its OEM could read the rest downstream."""
    if earlier is None or earlier.analysis_error:
        return None
    return earlier.cut_run_id if earlier.blind else earlier.latest_run_id


def _assess(revision: _Revision, attempt: Attempt) -> Findings | None:
    """None for a campaign that has never had anything to judge."""
    campaign, uploads = revision.campaign, revision.uploads
    as_of = revision.settings.as_of or timezone.now().replace(microsecond=0)
    settings = revision.settings.model_copy(update={"as_of": as_of})
    if not (settings.bins or uploads[Side.DEVICE] or campaign.latest_run_id):
        return None
    attempt.progress(0.1, "Joining the uploads")
    device, reference = (
        series.merged(uploads[side], side_of(settings, side)) for side in Side.values
    )
    attempt.progress(0.4, "Judging the KPIs")
    kpis = assess_kpis(settings, device, reference)
    imported = campaign.imported_stage_one
    return Findings(
        settings=settings,
        as_of=as_of,
        as_of_fixed=revision.settings.as_of is not None,
        inputs=Inputs.model_validate({side: map(_input, uploads[side]) for side in uploads}),
        kpis=kpis,
        roadmap_kpis=_by_the_roadmap(settings, device, reference),
        cut=_cut(campaign, settings, device, reference, kpis) if campaign.blind else None,
        upstream_run=revision.upstream_run,
        imported_upstream=HandedDown.model_validate(imported) if imported else None,
        other_unit=campaign.uses_calibrated_unit is False,
        names=RunNames.today(campaign),
        reading_keys={side: series.reading_key(side_of(settings, side)) for side in uploads},
    )


def _input(upload: Upload) -> Input:
    return Input(
        upload=upload.pk, name=upload.name, sha256=upload.sha256, accepted_at=upload.accepted_at
    )


def _by_the_roadmap(
    settings: TrialSettings, device: Series | None, reference: Series | None
) -> Result | None:
    if settings.criteria == ROADMAP:
        return None
    return assess_kpis(settings.model_copy(update={"criteria": ROADMAP}), device, reference)


def _cut(
    campaign: Campaign,
    settings: TrialSettings,
    device: Series | None,
    reference: Series | None,
    whole: Result,
) -> Cut:
    last_valid = whole.device and whole.device.last_valid
    nothing = _before_any(reference, whole, campaign.created_at)
    reach = blind.DeviceSpan(nothing, campaign.release_until or nothing)
    if device and last_valid and not campaign.release_until:
        reach = blind.device_span(device, settings.device, nothing, last_valid)
    at = reach.end
    try:
        shown_part = blind.cut_reference(reference, settings.reference, at, reach.start)
        kpis = assess_kpis(blind.cut_settings(settings, at), device, shown_part)
    except InputError:  # what is left of the reference does not overlap the device
        at, kpis = nothing, assess_kpis(blind.cut_settings(settings, nothing), device, None)

    earlier = blind.ReleasedPeriod.model_validate(campaign.released) if campaign.released else None
    release = earlier and blind.release(settings, device, reference, earlier.until)
    changes = blind.changes(earlier, release) if earlier and release else ()
    if kpis.reference and kpis.reference.last:
        shown = kpis.reference.last + blind.RECORD
        if earlier is None or shown > earlier.until:
            release = blind.release(settings, device, reference, shown)
    return Cut(
        at=at,
        settings=blind.cut_settings(settings, at),
        kpis=kpis,
        release=release,
        changes=changes,
        jumps=reach.jumps,
    )


def _before_any(reference: Series | None, whole: Result, otherwise: datetime) -> datetime:
    """A cut that shows none of the reference."""
    start = whole.period.start if whole.period else otherwise
    first: datetime = reference.frame.index[0].to_pydatetime() if reference else start
    return min(start, first)
