"""The jobs that make an ordered file and a monthly report, and the chores behind them."""

from datetime import timedelta
from tempfile import TemporaryFile
from typing import BinaryIO

from django.conf import settings
from django.utils import timezone

from campaigns.analysis.result.trial import Result
from campaigns.jobs.attempt import Attempt
from campaigns.jobs.kinds import BACKGROUND
from campaigns.jobs.registry import job_kind, periodic
from campaigns.presentation.blocks import Banner
from campaigns.presentation.subject import Subject
from campaigns.reports.bundle.contents import write_bundle
from campaigns.reports.details import ReportDetails
from campaigns.storage import blobs
from campaigns.trials import runs
from campaigns.trials.exports import covers, import_job, monthly, series_files
from campaigns.trials.exports.models import PACKED_KINDS, Export, MonthlyReport
from campaigns.trials.exports.orders import EXPORT
from campaigns.trials.exports.sealing import with_seal
from campaigns.trials.lineage import Lineage
from campaigns.trials.models import Run
from campaigns.trials.signals import checks_wanted

periodic(every=timedelta(minutes=1))(monthly.queue_due)
periodic(every=timedelta(hours=6))(series_files.remove_expired)
job_kind(
    import_job.IMPORT, label="Import a bundle", on_failure=import_job.discard, queue=BACKGROUND
)(import_job.work)


@job_kind(EXPORT, label="Make an export", queue=BACKGROUND)
def make_export(attempt: Attempt) -> None:
    export = Export.objects.select_related("run").get(pk=attempt.job.subject)
    is_series = export.kind in PACKED_KINDS
    with TemporaryFile(dir=settings.DATA_DIR) as file:
        (_write_series if is_series else _write)(export, file, attempt)
        attempt.progress(0.9, "Storing the file")
        stored = {"packed" if is_series else "file": blobs.store(file).sha256}
    with attempt.commit():
        Export.objects.filter(pk=export.pk).update(made_at=timezone.now(), **stored)


@job_kind(monthly.MONTHLY_REPORT, label="Issue a monthly report", queue=BACKGROUND)
def issue_monthly_report(attempt: Attempt) -> None:
    """From the newest run, and with no earlier stage, since all who take part may read it."""
    from campaigns.reports.monthly import month_report
    from campaigns.reports.pdf import render_pdf

    report = MonthlyReport.objects.filter(pk=attempt.job.subject, file="").first()
    if report is None or (run := report.campaign.latest_run) is None:
        return
    cover = covers.cover_of(run.campaign)
    logo = blobs.read_blob(cover.logo, "the logo") if cover.logo else None
    details = covers.details_of(run, cover, None, None).model_copy(update={"logo": logo})
    document = month_report(_subject(run, run.result), details, report.start.date())
    stored = blobs.store(render_pdf(document))
    headline = next(block.text for block in document.summary if isinstance(block, Banner))
    with attempt.commit():
        monthly.publish(report, run, stored.sha256, headline)


def _write_series(export: Export, target: BinaryIO, attempt: Attempt) -> None:
    attempt.progress(0.1, "Reading the records")
    subject = _subject(export.run, export.run.result)
    attempt.progress(0.4, "Writing the records")
    series_files.write_packed(export, subject, target)


def _write(export: Export, target: BinaryIO, attempt: Attempt) -> None:
    # Every process loads this module, and few need the second that plotting takes to import.
    from campaigns.reports.campaign_report import campaign_report
    from campaigns.reports.monthly import month_report
    from campaigns.reports.paired_records import write_tables
    from campaigns.reports.pdf import render_pdf

    run = export.run
    logo = blobs.read_blob(export.logo, "the logo") if export.logo else None
    cited = (each["image"] for each in export.details.get("additions", ()) if each["image"])
    images = {sha256: blobs.read_blob(sha256, "an image of the report") for sha256 in cited}
    details = ReportDetails.model_validate(export.details | {"logo": logo, "images": images})
    if details.checks and details.checks.pending:
        attempt.progress(0.05, "Making the deployment's checks")
        assert export.ordered_by is not None
        export.ordered_by.act_only_for(export.ordered_for)  # as their token may have
        asked = {"run": run, "user": export.ordered_by, "outline": details.checks}
        ((_, checks),) = checks_wanted.send(Export, **asked)
        details = details.model_copy(update={"checks": checks})
    disclosed = Lineage.of(run, lambda cited: cited.pk in export.earlier_runs)
    result = disclosed.result
    if export.kind == Export.Kind.BUNDLE:
        attempt.progress(0.2, "Packing the original files")
        write_bundle(disclosed.case(), result, details, target)
        return
    attempt.progress(0.1, "Pairing the records")
    subject = _subject(run, result)
    attempt.progress(0.4, f"Writing {export.kind}")
    month = export.month
    document = month_report(subject, details, month) if month else campaign_report(subject, details)
    if export.kind == Export.Kind.WORKBOOK:
        write_tables(document, subject, target)
    elif export.kind == Export.Kind.WORD:
        from campaigns.reports.word import write_word

        write_word(document, target)
    else:
        target.write(with_seal(render_pdf(document), details, export.seal))


def _subject(run: Run, result: Result) -> Subject:
    comparison = None if result.kind == "table" else runs.comparison(run)
    if warning := runs.records_warning(run):
        result = result.model_copy(update={"warnings": (warning, *result.warnings)})
    return Subject(run.trial_settings, result, comparison)
