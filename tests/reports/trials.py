"""Small trials with planted truth, analysed without a server."""

import io
from datetime import UTC, datetime

from campaigns.analysis.case import Case, run_case
from campaigns.analysis.settings.trial import TrialSettings
from campaigns.presentation.subject import Subject
from campaigns.readers.files.originals import from_bytes
from campaigns.reports.bundle.contents import write_bundle
from campaigns.reports.campaign_report import campaign_report
from campaigns.reports.details import ReportDetails
from campaigns.reports.paired_records import paired_records
from campaigns.reports.workbook import write_workbook
from tests.cast import wind_csv

NOW = datetime(2026, 1, 1, tzinfo=UTC)
STATED = {"separation_m": 0, "reference": {"constant_pct": 2}}
PLAIN = ReportDetails()


def analysed(device=None, reference=None, *, upstream=None, name_of_file="buoy.csv", **settings):
    """By default a week in which the device reads 1 % high. `reference=False` has none."""
    sides = {"device": settings.pop("device_settings", {})}
    sides["reference"] = None if reference is False else settings.pop("reference_settings", {})
    case = Case(
        TrialSettings.model_validate({"name": "A trial"} | sides | settings),
        (from_bytes(name_of_file, device or wind_csv(slope=1.01)),),
        () if reference is False else (from_bytes("mast.csv", reference or wind_csv()),),
        {"upstream": upstream} if upstream else {},
    )
    return run_case(case, now=NOW)


def subject(outcome):
    return Subject(outcome.case.settings, outcome.result, outcome.comparison)


def document(outcome, details=PLAIN):
    return campaign_report(subject(outcome), details)


def workbook(outcome, details=PLAIN):
    target = io.BytesIO()
    write_workbook(document(outcome, details), paired_records(outcome.comparison), target)
    return target.getvalue()


def bundle(outcome, details=PLAIN):
    target = io.BytesIO()
    write_bundle(outcome.case, outcome.result, details, target)
    return target.getvalue()
