"""The report's terms, and the documents that its methods come from."""

from collections.abc import Iterator

from campaigns.analysis.result.trial import Result
from campaigns.presentation.blocks import Bullets, Facts, Section
from uncertainty.methods import METHODS

FUGRO = "Fugro report C75486-TI1-R-01, Motion correction of turbulence intensity (2023)"


def terms(result: Result, *, floating: bool) -> Section:
    named, sources = Facts(list(_terms(result, floating))), Bullets(list(_sources(result)))
    return Section("Terms and sources", [named, sources], appendix=True)


def _terms(result: Result, floating: bool) -> Iterator[tuple[str, str]]:
    yield "OWA", "The Carbon Trust's Offshore Wind Accelerator"
    if result.kind != "table":
        if floating:
            yield "Stage 2, Stage 3", "The pre-commercial and commercial stages of the OWA Roadmap"
        yield "KPI", "Key performance indicator: a figure that has an acceptance limit"
        yield "OSA, MSA", "System availability, overall and in one month"
        yield "OPDA, MPDA", "Post-processed data availability, overall and in one month"
    if result.kind != "deployment":
        yield "Pair", "A 10-minute interval with a speed from both sides that no filter removes"
    if any(height.uncertainty for height in result.heights):
        yield "k = 1", "One standard uncertainty. Double it for about 95 % coverage"
        yield "LUSR", "The OWA's LiDAR Uncertainty Standards Review"
        yield "Invalid bin", "One whose mean deviation is larger than its uncertainty can explain"
        yield "Link", "A campaign in the chain of calibrations; “1 back” is the one before this"


def _sources(result: Result) -> Iterator[str]:
    if result.kind != "table":
        yield f"Criteria: {result.criteria.source or 'the user’s own'}."
    stages = result.chain.stages if result.chain else ()
    if any(height.uncertainty for height in result.heights):
        yield from dict.fromkeys(f"Uncertainty: {METHODS[s.method].source}." for s in stages)
    if any(height.ti and height.ti.bins for height in result.heights):
        yield f"Turbulence intensity: {FUGRO}."
    if result.sensitivity and result.sensitivity.heights:
        yield "Sensitivities and class: TNO report 2019 R11666, chapter 6."
