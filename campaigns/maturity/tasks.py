"""What workers draw from a deployment's records for the page of its checks."""

from collections.abc import Mapping

from campaigns.analysis.conditions.envelope import Outside, records_outside
from campaigns.maturity.independent_source import MonthlyCheck, check_months
from campaigns.presentation.subject import Subject
from campaigns.trials.drawings.orders import register
from kpis.maturity.adjustment import Span
from kpis.maturity.independent import MonthCheck
from kpis.maturity.verification import Finding
from uncertainty.sensitivity.variables import VariableName


def months_against_source(subject: Subject, source: str) -> MonthlyCheck:
    return check_months(subject.comparison, source)


def outside_envelope(
    subject: Subject, bounds: Mapping[VariableName, tuple[float, float]], spans: tuple[Span, ...]
) -> Outside | None:
    return records_outside(subject.comparison, bounds, spans) if subject.comparison else None


register(months_against_source, ahead=None, holds=(MonthlyCheck, MonthCheck, Finding))
register(outside_envelope, ahead=None, holds=(Outside,))
