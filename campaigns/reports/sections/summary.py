"""The first page: the verdict, and the figures that it rests on."""

from collections.abc import Iterator

from campaigns.analysis.result.trial import Result
from campaigns.presentation.availability import assessed, data_plot, system_plot
from campaigns.presentation.blocks import Banner, Block, Bullets, Facts, Heading, moment
from campaigns.presentation.caveats import tally
from campaigns.presentation.health import alarm_lines
from campaigns.presentation.plot import Panels
from campaigns.presentation.shortfalls import first_shortfalls
from campaigns.presentation.subject import Subject
from campaigns.presentation.ti_limits import ti_summary
from campaigns.presentation.uncertainty.section import first_page
from campaigns.presentation.uncertainty.statement import summary as uncertainty_sentence
from campaigns.presentation.verdict import criteria_name, kpi_table, outcomes
from campaigns.presentation.wind_answer import answer
from campaigns.reports.bundle.recipes import superseded
from campaigns.reports.conclusion import proposed_conclusion
from campaigns.reports.details import ReportDetails
from campaigns.reports.months import reported_months
from campaigns.reports.outline import paragraphs
from campaigns.reports.sections.checks import in_brief
from campaigns.reports.sections.setup import serials, whereabouts
from campaigns.reports.sections.signature import status
from campaigns.reports.wording import reworded, wording_for

_LUSR = " LUSR is the method of the Carbon Trust's LiDAR Uncertainty Standards Review."
"""The first page is read alone, without the list of terms."""


def summary(subject: Subject, details: ReportDetails) -> list[Block]:
    result, say = subject.result, wording_for(floating=subject.floating)
    found = [*_scope(subject), *in_brief(details.checks), ("Caveats", tally(subject))]
    stated = ((label, say(text)) for label, text in found)
    facts = Facts([*identity(subject, details), *stated, status(details)])
    if result.kind == "table":
        written = _conclusion(subject, details) if details.conclusion else []
        return [*first_page(subject, facts), *written]
    wind = answer(result)[:1] if result.kind == "deployment" else []
    return [
        reworded(Banner(" ".join([*wind, result.headline]), list(outcomes(result))), say),
        *_conclusion(subject, details),
        Heading("What was tested" if result.kind == "trial" else "What was measured"),
        facts,
        reworded(kpi_table(result), say),
        reworded(Bullets(first_shortfalls(result)), say),
        *_picture(result),
    ]


def _conclusion(subject: Subject, details: ReportDetails) -> list[Block]:
    if own := details.conclusion.strip() or details.proposal:
        return [Heading("Conclusion"), *paragraphs(own), details.conclusion_caution]
    proposal = proposed_conclusion(subject.settings, subject.result, details.site)
    return [Heading("Proposed conclusion, which no verifier has adopted"), proposal]


def _picture(result: Result) -> list[Panels]:
    if result.kind != "deployment" or len(reported_months(result)) < 2:
        return []
    heights = [pair for pair in assessed(result) if pair[0].judged] or assessed(result)
    worst, _ = min(heights, key=lambda pair: min(m.mpda_pct or 0 for m in pair[1].months))
    plots = [system_plot(result), data_plot(result, worst)]
    return [Panels("Availability in each month, with data at the worst height", plots)]


def identity(subject: Subject, details: ReportDetails) -> Iterator[tuple[str, str]]:
    result, settings = subject.result, subject.settings
    if caution := superseded(result.software):
        yield "Caution", caution
    if details.client:
        yield "Client", details.client
    yield from details.facts
    if place := whereabouts(subject, details.site):
        yield "Position", place
    sides = {
        "device": serials(result.device, settings.device),
        "reference": serials(result.reference, settings.reference),
    }
    if named := "; ".join(f"{side} {found}" for side, found in sides.items() if found):
        yield "Serial numbers", named


def _scope(subject: Subject) -> Iterator[tuple[str, str]]:
    result = subject.result
    if period := result.period:
        days = (period.end - period.start).total_seconds() / 86400
        text = f"{moment(period.start)} to {moment(period.end)} UTC ({days:.1f} days)"
        if period.running:
            text += f"; still running, assessed to {moment(period.assessed_to)}"
        yield (
            "Period",
            text + ("" if period.dated else "; the span of the records, not a set period"),
        )
        if result.alarms:
            yield "Open alarms", " ".join(alarm_lines(result))
        yield "Criteria", criteria_name(result)
        if result.kind == "deployment" and result.wind:
            yield "Mean wind", " ".join(answer(result)[1:])
        elif any(height.uncertainty for height in result.heights):
            said = uncertainty_sentence(result)
            yield "Uncertainty", said + (_LUSR if "LUSR" in said else "")
    if limits := subject.settings.filters.sea_state:
        yield "Seas left out", "; ".join(limit.label for limit in limits)
    if ti := ti_summary(result):
        yield "TI verdict", ti
    if lacking := _not_assessed(result):
        yield "Not assessed", lacking


def _not_assessed(result: Result) -> str:
    """The parts of a trial that have no section, because no height has figures for them."""
    if result.kind != "trial":
        return ""
    parts = {
        "wind speed": any(h.speed and (h.speed.all or h.speed.mid) for h in result.heights),
        "wind direction": any(h.direction for h in result.heights),
        "uncertainty": any(h.uncertainty for h in result.heights),
        "turbulence intensity": any(h.ti and h.ti.bins for h in result.heights),
        "conditions": bool(result.conditions),
        "sensitivity to the conditions": bool(result.sensitivity and result.sensitivity.heights),
    }
    return ", ".join(name for name, there in parts.items() if not there).capitalize()
