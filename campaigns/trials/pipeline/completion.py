"""Adding the uncertainty to a revision's KPIs, and storing the run."""

from datetime import datetime, timedelta

from campaigns.accounts import audit
from campaigns.accounts.models import AuditEntry
from campaigns.analysis.links import SISTER, STAGE_ONE
from campaigns.analysis.result.uncertainty import HandedDown
from campaigns.analysis.uncertainty.assess import assess_with_calibrations
from campaigns.analysis.uncertainty.chain import hand_down
from campaigns.errors import InputError
from campaigns.jobs.attempt import Attempt
from campaigns.jobs.models import Job
from campaigns.trials import alarms, blind, notices, revisions
from campaigns.trials.models import Campaign, Citation, Draft, Notice, Run
from campaigns.trials.packing import Texts
from campaigns.trials.pipeline.findings import Calibration, Cut, Findings
from campaigns.trials.run_names import RunNames
from campaigns.trials.signals import run_finished
from campaigns.trials.summary import Summary, summarise

_WHILE_SILENT = timedelta(hours=6)
_JUMPS_TOLD = 3
"""The newest of one analysis, so that one file cannot flood the verifier with notices."""


def complete(attempt: Attempt) -> None:
    draft = Draft.objects.filter(campaign=int(attempt.job.lane)).first()
    if draft is None:
        return
    findings = Findings.model_validate_json(draft.content)
    attempt.progress(0.5, "Assessing the uncertainty")
    calibrations = findings.calibrations.items()
    handed = {link: found for link, each in calibrations if (found := _handed_down(each))}
    whole = _run(draft, findings, handed)
    cut = _run(draft, findings, handed, findings.cut) if findings.cut else None
    with attempt.commit():
        locked = revisions.lock(draft.campaign_id)
        draft.delete()
        if draft.revision > locked.analysed_revision:
            # The release may have been taken back while this revision was analysed.
            _publish(locked, whole, cut if cut and locked.releases(cut.cut_at) else None, findings)


def mark_failed(job: Job) -> None:
    """Show the cause on the campaign, unless newer input is on its way and may mend it."""
    locked = revisions.lock(int(job.lane))
    newer = Job.objects.in_lanes([job.lane]).unfinished().filter(kind=revisions.KPI)
    if locked.awaits_analysis and not (locked.ingesting or newer.exists()):
        revisions.fail(locked, job.error)


def _handed_down(calibration: Calibration) -> HandedDown | None:
    if calibration.run is None:
        return calibration.imported
    try:
        handed = hand_down(Run.objects.whole().get(pk=calibration.run).result)
    except InputError:
        # Its cause may name a trial that this one's users cannot see. The result says instead
        # that the reference's uncertainty is missing, and the KPIs still stand.
        return None
    return handed.model_copy(update={"same_unit": False}) if calibration.other_unit else handed


def _cite(run: Run, findings: Findings) -> None:
    """Stage one has a column of its own."""
    used = run.result.handed_down
    cited = {link: each.run for link, each in findings.of_units.items() if link in used}
    for link, pk in (cited | {SISTER: findings.sister_run}).items():
        if pk is not None:
            Citation.objects.create(run=run, link=link, cited_id=pk)


def _run(
    draft: Draft, findings: Findings, handed: dict[str, HandedDown], cut: Cut | None = None
) -> Run:
    part = cut or findings
    result = assess_with_calibrations(part.settings, part.kpis, handed)
    silence = part.settings.alarms.tolerated_silence
    summary = summarise(
        result, findings.as_of, silence, fixed=findings.as_of_fixed, cut=cut is not None
    )
    run = Run(
        campaign_id=draft.campaign_id,
        revision=draft.revision,
        software=result.software,
        cut_at=cut.at if cut else None,
        names=(findings.names or RunNames.today(draft.campaign)).model_dump(mode="json"),
        reading_keys=findings.reading_keys,
        upstream_id=findings.upstream_run if STAGE_ONE in result.handed_down else None,
        summary=summary.model_dump(mode="json"),
    )
    roadmap = None if cut else findings.roadmap_kpis
    texts = (part.settings, findings.inputs, result, roadmap)
    run.fill(Texts(*(each.model_dump_json().encode() if each else b"" for each in texts)))
    # Those who hear of the run would else parse it again, while the campaign is locked.
    run.result, run.trial_settings = result, part.settings
    run.roadmap_result = roadmap or result
    return run


def _publish(locked: Campaign, whole: Run, cut: Run | None, findings: Findings) -> None:
    earlier = {name: Summary.model_validate(stored) for name, stored in locked.summaries.items()}
    newest = {}
    for name, run in (("full", whole), ("cut", cut)):
        if run is not None:
            run.save()
            _cite(run, findings)
            newest[name] = Summary.model_validate(run.summary | {"health": run.result.health})
            notices.announce_changes(locked, earlier.get(name), newest[name], cut=run is cut)
    locked.summaries = {name: summary.model_dump(mode="json") for name, summary in newest.items()}
    locked.latest_run, locked.cut_run = whole, cut
    silence = whole.trial_settings.alarms.tolerated_silence
    locked.review_at = _next_review(newest["full"], findings.as_of, silence)
    if cut and findings.cut:
        _follow_release(locked, findings.cut)
    locked.save()
    revisions.mark_analysed(locked, whole.revision)
    run_finished.send(Run, run=whole)
    present = newest["full"].at_present()
    alarms.follow_run(locked, present, whole.result.gaps or (), earlier.get("full"))


def _next_review(summary: Summary, as_of: datetime, silence: timedelta) -> datetime | None:
    """When the clock alone brings news: a side falls silent, or the end passes."""
    if summary.fixed_as_of:
        return None
    moments = [summary.health.overdue_at, summary.health.silent_at] if summary.health else []
    if summary.running and summary.end:
        moments.append(summary.end)
        if summary.last_reference:
            moments.append(summary.last_reference + blind.RECORD + silence)
        if summary.health is None or summary.health.overdue_at <= as_of:
            moments.append(as_of + _WHILE_SILENT)
    return min((moment for moment in moments if moment > as_of), default=None)


def _follow_release(locked: Campaign, cut: Cut) -> None:
    if cut.changes:
        until = blind.ReleasedPeriod.model_validate(locked.released).until
        text = (
            f"The OEM had seen results up to {until:%Y-%m-%d %H:%M} UTC. "
            f"Since then, this has changed before that time: {'; '.join(cut.changes)}."
        )
        _flag(locked, text)
    flagged = AuditEntry.objects.filter(campaign_id=locked.pk, action="flagged")
    for stopped, resumed in cut.jumps[-_JUMPS_TOLD:]:
        text = (
            f"The device's records jump from {stopped:%Y-%m-%d %H:%M} to "
            f"{resumed:%Y-%m-%d %H:%M} UTC. The OEM sees the reference past this gap only when "
            "records have followed for as long as the gap lasted, or when you set a release date."
        )
        if not flagged.filter(reason=text).exists():
            _flag(locked, text)
    if cut.release:
        locked.released = cut.release.model_dump(mode="json")


def _flag(locked: Campaign, text: str) -> None:
    audit.record("flagged", locked, by=None, reason=text, campaign_id=locked.pk)
    notices.notify(locked, notices.verifiers(locked), Notice.Kind.RELEASED_CHANGE, text)
