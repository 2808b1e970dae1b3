"""The reports of a trial, a bin table and a deployment."""

from campaigns.presentation.availability import assessed, availability
from campaigns.presentation.blocks import Section
from campaigns.presentation.caveats import caveats
from campaigns.presentation.conditions import conditions
from campaigns.presentation.coverage import coverage
from campaigns.presentation.direction import direction
from campaigns.presentation.filters import filters
from campaigns.presentation.gaps import gaps
from campaigns.presentation.sensitivity import sensitivity
from campaigns.presentation.speed import bin_statistics, speed
from campaigns.presentation.subject import Subject
from campaigns.presentation.turbulence import turbulence
from campaigns.presentation.uncertainty.section import budgets, other_methods, uncertainty
from campaigns.presentation.verdict import criteria
from campaigns.reports.details import ReportDetails
from campaigns.reports.document import Document
from campaigns.reports.sections import wind
from campaigns.reports.sections.checks import deployment_checks
from campaigns.reports.sections.inputs import inputs
from campaigns.reports.sections.scope import scope
from campaigns.reports.sections.setup import setup
from campaigns.reports.sections.signature import commentary, signature
from campaigns.reports.sections.summary import summary
from campaigns.reports.sections.terms import terms

KINDS = {
    "trial": "Verification report",
    "table": "Uncertainty assessment",
    "deployment": "Deployment report",
}


def campaign_report(subject: Subject, details: ReportDetails) -> Document:
    """The whole period. A part that was not assessed has no section."""
    result = subject.result
    drift = details.checks.drift if details.checks else ""
    sections = [
        scope(subject, details),
        commentary(details),
        deployment_checks(details.checks),
        setup(subject),
        criteria(subject),
        filters(subject),
        conditions(subject),
        availability(subject),
        gaps(subject),
        _wind(subject),
        coverage(subject),
        speed(subject),
        direction(subject),
        uncertainty(subject, [*details.classification_cautions, drift]),
        turbulence(subject, details.compensation_cautions),
        sensitivity(subject),
        caveats(subject),
        signature(details),
        budgets(subject),
        other_methods(subject),
        Section("Bin statistics", [bin_statistics(result)], appendix=True),
        inputs(subject, details),
        terms(result),
    ]
    return Document(
        kind=KINDS[result.kind],
        title=subject.title,
        summary=summary(subject, details),
        sections=sections,
        details=details,
        as_of=subject.as_of,
        simulated=subject.simulated,
        contents=result.kind != "deployment",
    )


def _wind(subject: Subject) -> Section:
    result, comparison = subject.result, subject.comparison
    if result.kind != "deployment" or comparison is None or result.period is None:
        return Section("Wind", [])
    months = [(m.start, m.end) for _, found in assessed(result)[:1] for m in found.months]
    whole = wind.wind(comparison, result.period.start, result.period.assessed_to)
    return Section("Wind", [whole, wind.monthly_wind(comparison, months if months[1:] else [])])
