"""The reports of a trial, a bin table and a deployment."""

from dataclasses import replace

from campaigns.presentation.availability import availability
from campaigns.presentation.blocks import Section
from campaigns.presentation.caveats import caveats
from campaigns.presentation.conditions import conditions
from campaigns.presentation.coverage import coverage
from campaigns.presentation.direction import direction
from campaigns.presentation.filters import filters
from campaigns.presentation.gaps import gaps
from campaigns.presentation.sensitivity import sensitivity
from campaigns.presentation.sister import sister
from campaigns.presentation.speed import bin_statistics, speed
from campaigns.presentation.subject import Subject
from campaigns.presentation.turbulence import turbulence
from campaigns.presentation.uncertainty.section import budgets, other_methods, uncertainty
from campaigns.presentation.units import units
from campaigns.presentation.verdict import criteria
from campaigns.presentation.wind import wind_section
from campaigns.reports.conclusion import is_floating
from campaigns.reports.details import ReportDetails
from campaigns.reports.document import Document
from campaigns.reports.sections.checks import deployment_checks
from campaigns.reports.sections.control import document_control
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
    subject = replace(subject, floating=is_floating(subject.settings, details.site))
    result = subject.result
    drift = details.checks.drift if details.checks else ""
    parts = {
        "scope": scope(subject, details),
        "commentary": commentary(details),
        "checks": deployment_checks(details.checks),
        "site": setup(subject, details),
        "criteria": criteria(subject),
        "filters": filters(subject),
        "conditions": conditions(subject),
        "availability": availability(subject),
        "gaps": gaps(subject),
        "wind": wind_section(subject),
        "units": units(subject),
        "sister": sister(subject),
        "coverage": coverage(subject),
        "speed": speed(subject),
        "direction": direction(subject),
        "uncertainty": uncertainty(subject, [*details.classification_cautions, drift]),
        "turbulence": turbulence(subject, details.compensation_cautions),
        "sensitivity": sensitivity(subject),
        "caveats": caveats(subject),
        "signature": signature(details),
        "budgets": budgets(subject),
        "other_methods": other_methods(subject),
        "bins": Section("Bin statistics", [bin_statistics(result)], appendix=True),
        "inputs": inputs(subject, details),
        "terms": terms(result, floating=subject.floating),
    }
    sections = [replace(section, key=key) for key, section in parts.items()]
    return Document(
        kind=KINDS[result.kind],
        title=subject.title,
        summary=summary(subject, details),
        sections=sections,
        details=details,
        as_of=subject.as_of,
        simulated=subject.simulated,
        control=document_control(details, sections),
        additions=details.additions,
        floating=subject.floating,
    )
