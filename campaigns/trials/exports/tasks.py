"""The job that makes a report, a workbook or a bundle."""

from dataclasses import replace
from tempfile import TemporaryFile
from typing import BinaryIO

from django.conf import settings

from campaigns.analysis.case import Case
from campaigns.analysis.result.trial import Result
from campaigns.analysis.uncertainty.chain import disclose
from campaigns.jobs.attempt import Attempt
from campaigns.jobs.registry import job_kind
from campaigns.presentation.subject import Subject
from campaigns.reports.bundle.contents import write_bundle
from campaigns.reports.details import ReportDetails
from campaigns.storage import blobs
from campaigns.trials import runs
from campaigns.trials.exports.models import Export
from campaigns.trials.exports.orders import EXPORT
from campaigns.trials.models import Run


@job_kind(EXPORT, label="Make an export", background=True)
def make_export(attempt: Attempt) -> None:
    export = Export.objects.select_related("run").get(pk=attempt.job.subject)
    with TemporaryFile(dir=settings.DATA_DIR) as file:
        _write(export, file, attempt)
        attempt.progress(0.9, "Storing the file")
        export.file = blobs.store(file).sha256
    with attempt.commit():
        export.save(update_fields=["file"])


def _write(export: Export, target: BinaryIO, attempt: Attempt) -> None:
    # Every process loads this module, and few need the second that plotting takes to import.
    from campaigns.reports.campaign_report import campaign_report
    from campaigns.reports.monthly import month_report
    from campaigns.reports.paired_records import paired_records
    from campaigns.reports.pdf import render_pdf
    from campaigns.reports.workbook import write_workbook

    run = export.run
    logo = blobs.read_blob(export.logo, "the logo") if export.logo else None
    details = ReportDetails.model_validate(export.details | {"logo": logo})
    result = _result(run, export.earlier_stages)
    if export.kind == Export.Kind.BUNDLE:
        attempt.progress(0.2, "Packing the original files")
        write_bundle(_case(run, export.earlier_stages), result, details, target)
        return
    attempt.progress(0.1, "Pairing the records")
    comparison = None if result.kind == "table" else runs.comparison(run)
    if warning := runs.records_warning(run):
        result = result.model_copy(update={"warnings": (warning, *result.warnings)})
    subject = Subject(run.trial_settings, result, comparison)
    attempt.progress(0.4, f"Writing the {export.get_kind_display().lower()}")
    if export.kind == Export.Kind.WORKBOOK:
        write_workbook(campaign_report(subject, details), paired_records(comparison), target)
    elif export.month:
        target.write(render_pdf(month_report(subject, details, export.month)))
    else:
        target.write(render_pdf(campaign_report(subject, details)))


def _result(run: Run, earlier_stages: int) -> Result:
    if not earlier_stages or run.upstream is None:
        return run.result
    return disclose(run.result, _result(run.upstream, earlier_stages - 1))


def _case(run: Run, earlier_stages: int) -> Case:
    """Beyond the disclosed stages, only the figures that were handed down."""
    case = runs.case(run)
    handed = run.result.chain.upstream if run.result.chain else None
    if not earlier_stages or run.upstream is None or handed is None:
        return case
    earlier = _case(run.upstream, earlier_stages - 1)
    return replace(case, upstream=earlier, same_unit=handed.same_unit)
