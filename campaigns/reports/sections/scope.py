"""What was examined, what follows from it, and how far that holds."""

from collections.abc import Iterator

from campaigns.analysis.result.trial import Result
from campaigns.analysis.wording import STAGE_LABELS, by_kpi, heights_text
from campaigns.presentation.blocks import Bullets, Facts, Heading, Section, capital, moment, number
from campaigns.presentation.shortfalls import judged_checks
from campaigns.presentation.subject import Subject
from campaigns.presentation.verdict import value_span
from campaigns.presentation.wind_answer import answer
from campaigns.reports.conclusion import TOPICS
from campaigns.reports.details import ReportDetails
from campaigns.reports.sections.checks import LACKING, in_brief
from kpis.catalogue import KPIS
from kpis.criteria import STAGES, Verdict, verdict_of
from uncertainty.sensitivity.variables import VARIABLES, VariableName

TITLE = "Scope and findings"
OUTCOMES: dict[Verdict, str] = {"pass": "meets", "fail": "fails", "incomplete": "open for"}
_COVERAGE = "pairs in the emptiest required bin"
BOUNDING: tuple[VariableName, ...] = ("speed", "wave_height")


def scope(subject: Subject, details: ReportDetails) -> Section:
    result = subject.result
    if result.period is None:
        return Section(TITLE, [])
    heights = heights_text(height.height_m for height in result.heights)
    period = f"from {moment(result.period.start)} to {moment(result.period.assessed_to)} UTC"
    text = (
        f"This report compares a device's 10-minute wind records with a reference's at {heights}, "
        f"{period}. It judges availability, coverage and accuracy against fixed limits."
        if result.kind == "trial"
        else f"This report covers a device's 10-minute wind records at {heights}, {period}. "
        "A deployment has no reference, so it is judged on availability alone."
    )
    found = Facts([*_conclusions(result), *_unlimited(result), *in_brief(details.checks)])
    bounds = list(_bounds(subject))
    if result.kind == "deployment" and details.checks is None:
        bounds.append(LACKING)
    return Section(TITLE, [text, found, Heading("How far this holds"), Bullets(bounds)])


def _conclusions(result: Result) -> Iterator[tuple[str, str]]:
    by_stage = {stage: [check for _, check in judged_checks(result, stage)] for stage in STAGES}
    for topic, words in TOPICS.items():
        title = capital(words)
        found = {s: [c for c in by_stage[s] if KPIS[c.kpi].topic == topic] for s in STAGES}
        checks = [check for each in found.values() for check in each if check.value is not None]
        if not checks:
            if any(found.values()):
                yield title, "Not assessed."
            continue
        stages: dict[str, list[str]] = {}
        for stage, each in found.items():
            if each:
                word = OUTCOMES[verdict_of([check.state for check in each])]
                stages.setdefault(word, []).append(STAGE_LABELS[stage])
        outcome = ", and ".join(f"{word} {' and '.join(at)}" for word, at in stages.items())
        figures = "; ".join(
            f"{_COVERAGE if name == 'coverage' else KPIS[name].label} {value_span(own)}"
            for name, own in by_kpi(checks).items()
        )
        waived = any(c.kpi == "coverage" and c.state == "pass" and c.note for c in checks)
        yield title, f"{capital(outcome)}{', with a waiver' if waived else ''}. {capital(figures)}."


def _unlimited(result: Result) -> Iterator[tuple[str, str]]:
    """The findings that have no acceptance limit. The first page has the uncertainty."""
    if result.kind == "deployment" and (wind := answer(result)):
        yield "Mean wind", wind[0]
    biases = sorted(
        h.ti.average.mbe for h in result.heights if h.ti and h.ti.average.mbe is not None
    )
    if biases:
        span = " to ".join(dict.fromkeys(number(100 * b, 2) for b in (biases[0], biases[-1])))
        yield "Turbulence intensity", f"The mean bias is {span} points. It has no limit."
    if result.sensitivity and result.sensitivity.heights:
        names = ", ".join(VARIABLES[name].label.lower() for name in result.sensitivity.significant)
        yield "Sensitivity", f"Significant for the speed error: {names or 'no variable tested'}."


def _bounds(subject: Subject) -> Iterator[str]:
    result = subject.result
    if result.simulated:
        yield "The records are simulated. They say nothing of any real instrument."
    elif subject.simulated:
        yield "The uncertainty rests on a calibration whose records are simulated."
    if result.period and result.period.running:
        yield "The campaign is still running, so every figure may change."
    if result.period and not result.period.dated:
        yield "No period was set, so an outage at either end goes uncounted."
    if met := result.conditions:
        spans = ", ".join(
            f"{VARIABLES[name].label.lower()} {found.min:.1f} to {found.max:.1f} "
            f"{VARIABLES[name].unit}"
            for name in BOUNDING
            if (found := met.ranges.get(name))
        )
        unknown = subject.floating and "wave_height" not in met.ranges
        waves = " No waves were measured." if unknown else ""
        if spans:
            yield f"The findings hold for this unit in these conditions: {spans}.{waves}"
    if subject.floating:
        yield (
            "Meeting a stage's limits in one campaign does not give the device's type that stage. "
            "The Roadmap asks for further evidence, which the type's dossier holds."
        )
    yield (
        "The figures follow from the files and settings as they were supplied. Heights, offsets, "
        "events and calibrations are taken as stated."
    )
