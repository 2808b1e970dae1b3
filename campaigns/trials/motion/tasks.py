"""The compensation job."""

from dataclasses import asdict
from datetime import timedelta
from functools import partial

import pandas as pd
from django.core.exceptions import PermissionDenied

from campaigns.analysis.motion.compensate import compensate
from campaigns.analysis.motion.matching import matched
from campaigns.analysis.motion.outcome import Compensation as Outcome
from campaigns.analysis.motion.outcome import read_report
from campaigns.analysis.motion.reading import read_records
from campaigns.analysis.settings.motion import MotionSettings
from campaigns.analysis.settings.sides import Side as SideSettings
from campaigns.analysis.version import VERSION
from campaigns.errors import InputError
from campaigns.jobs.attempt import Attempt
from campaigns.jobs.kinds import BACKGROUND
from campaigns.jobs.models import Job
from campaigns.jobs.registry import job_kind
from campaigns.readers.files.originals import Original
from campaigns.storage import blobs
from campaigns.storage.errors import BlobLost
from campaigns.trials import series
from campaigns.trials.models import Campaign, Side, Upload
from campaigns.trials.motion.models import Compensation, MotionFile
from campaigns.trials.motion.services import COMPENSATE
from campaigns.trials.services import uploads
from campaigns.trials.settings import full_settings
from campaigns.trials.validation import as_input_error, validated

_INTERVALS_BETWEEN_NOTES = 24


def _mark_failed(job: Job) -> None:
    Compensation.objects.filter(job=job).update(error=job.error)


@job_kind(
    COMPENSATE,
    label="Compensate motion",
    time_limit=timedelta(hours=6),
    on_failure=_mark_failed,
    queue=BACKGROUND,
)
def run_compensation(attempt: Attempt) -> None:
    row = Compensation.objects.select_related("campaign").get(pk=attempt.job.subject)
    with as_input_error():
        settings = validated(MotionSettings, row.settings)
    attempt.progress(0, "Reading the files")
    wind, motion, gps = (_originals(row, role) for role in MotionFile.Role.values)
    records = read_records(wind, motion, gps, settings)
    result = matched(compensate(records, settings, partial(_note, attempt)), _device(row.campaign))
    row.report = blobs.store(result.report_csv().encode()).sha256
    row.software, row.counts, row.error = VERSION, result.counts(), ""
    row.warnings = [asdict(notice) for notice in result.notices]
    if (text := result.trial_csv()) is not None:
        try:
            with as_input_error():
                row.upload = _enter(row, text, result)
        except PermissionDenied:
            raise InputError("whoever asked for it may no longer upload to this campaign") from None
    with attempt.commit():
        row.save()


def _originals(row: Compensation, role: str) -> list[Original]:
    files = row.files.filter(role=role)
    return [Original(file.name, partial(blobs.open_blob, file.sha256, file.name)) for file in files]


def _device(campaign: Campaign) -> pd.DataFrame | None:
    """The device's 10-minute records, back on its own clock."""
    side = full_settings(campaign).device
    own = campaign.uploads.standing().filter(side=Side.DEVICE)
    found = series.merged([upload for upload in own if _is_readable(upload, side)], side)
    return found.frame.shift(freq=-timedelta(minutes=side.clock_offset_min)) if found else None


def _is_readable(upload: Upload, side: SideSettings) -> bool:
    """A file that was sent before the compensation may still be waiting in the other queue."""
    if upload.state != Upload.State.WAITING:
        return upload.state == Upload.State.READ
    try:
        series.parse(upload, side)
    except (InputError, BlobLost):
        return False
    return True


def _note(attempt: Attempt, done: int, total: int) -> None:
    if done % _INTERVALS_BETWEEN_NOTES == 0:
        attempt.progress(done / total, f"Interval {done} of {total}")


def _enter(row: Compensation, text: str, result: Outcome) -> Upload:
    """Add the compensated TI as the device's newest file, and withdraw those that it replaces.

    Each step can be repeated, as a second attempt at the job would.
    """
    by, name = row.requested_by, f"ti-compensated-{row.pk}.csv"
    # The first line makes this a new file even if an earlier compensation gave the same values.
    # That earlier file would keep its old place in the order, where later ones win over it.
    content = f"# {row}\n{text}".encode()
    upload, _ = uploads.accept_upload(row.campaign, Side.DEVICE, name, content, by=by)
    replaced, earlier = set(), row.replaces
    while earlier:
        replaced.add(earlier)
        earlier = earlier.replaces
    for other in row.campaign.compensations.in_use().filter(pk__lt=row.pk):
        if other.upload and (other in replaced or _covers(result, other)):
            uploads.withdraw_upload(other.upload, by=by, reason=f"{row} replaces it.")
    return upload


def _covers(result: Outcome, earlier: Compensation) -> bool:
    """Whether `result` is about every interval and height that `earlier` has a value for."""
    try:
        report, heights_m = read_report(blobs.read_blob(earlier.report))
    except BlobLost:  # it stays in use, and the newer file wins where the two overlap
        return False
    starts = report.filter(like="ti_compensated@").dropna(how="all").index
    return set(heights_m) <= set(result.heights_m) and bool(starts.isin(result.starts).all())
