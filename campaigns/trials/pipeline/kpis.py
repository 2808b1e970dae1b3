"""Judging one revision's KPIs."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime

from django.db import transaction
from django.utils import timezone

from campaigns.analysis.assess import assess_comparison, assess_kpis
from campaigns.analysis.comparison import compare
from campaigns.analysis.links import SISTER, STAGE_ONE
from campaigns.analysis.result.trial import Result
from campaigns.analysis.result.uncertainty import HandedDown
from campaigns.analysis.settings.trial import TrialSettings
from campaigns.analysis.sister import with_sister
from campaigns.errors import InputError
from campaigns.jobs.attempt import Attempt
from campaigns.jobs.queue import enqueue
from campaigns.readers.series import Series
from campaigns.trials import blind, revisions, runs, series
from campaigns.trials.links import Link, links_of, must_wait
from campaigns.trials.models import Campaign, Draft, Run, Side, Upload
from campaigns.trials.pipeline.findings import Calibration, Cut, Findings, Input, Inputs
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
    links: dict[str, Link]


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
    links = links_of(campaign)
    if campaign.ingesting or not campaign.awaits_analysis or must_wait(campaign, links):
        return None
    # Without this, a file that was lost before it could be read again would count as an outage.
    unread = campaign.uploads.standing().filter(state=Upload.State.FAILED)
    if lost := unread.exclude(fault="").first():
        raise InputError(lost.fault_text)
    read = campaign.uploads.standing().filter(state=Upload.State.READ)
    uploads = list(read.only(*_NEEDED_OF_AN_UPLOAD))
    by_side = {side: [u for u in uploads if u.side == side] for side in Side.values}
    with as_input_error():
        return _Revision(campaign, full_settings(campaign), by_side, links)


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
    sister_run = revision.links[SISTER].run_id if campaign.is_deployment else None
    if sister_run:
        kpis = _beside_sister(settings, device, Run.objects.whole().get(pk=sister_run))
    else:
        kpis = assess_kpis(settings, device, reference)
    of_units = {name: _calibration(link) for name, link in revision.links.items() if name != SISTER}
    own = of_units.pop(STAGE_ONE)
    return Findings(
        settings=settings,
        as_of=as_of,
        as_of_fixed=revision.settings.as_of is not None,
        inputs=Inputs.model_validate({side: map(_input, uploads[side]) for side in uploads}),
        kpis=kpis,
        roadmap_kpis=_by_the_roadmap(settings, device, reference),
        cut=_cut(campaign, settings, device, reference, kpis) if campaign.blind else None,
        upstream_run=own.run,
        imported_upstream=own.imported,
        other_unit=own.other_unit,
        of_units=of_units,
        sister_run=sister_run if kpis.sister else None,
        names=RunNames.today(campaign),
        reading_keys={side: series.reading_key(side_of(settings, side)) for side in uploads},
    )


def _beside_sister(settings: TrialSettings, device: Series | None, sister: Run) -> Result:
    """A sister that cannot serve takes nothing from the deployment's own figures.

    The cause may tell of a campaign that this one's users cannot see, so the result gives none.
    """
    comparison, lender = compare(settings, device, None), runs.lent_comparison(sister)
    with suppress(InputError):
        comparison = with_sister(comparison, lender, sister.result)
    return assess_comparison(comparison)


def _calibration(link: Link) -> Calibration:
    imported = HandedDown.model_validate(link.imported) if link.imported else None
    return Calibration(run=link.run_id, imported=imported, other_unit=link.other_unit)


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
