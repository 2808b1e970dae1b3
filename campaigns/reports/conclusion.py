"""The conclusion that a result proposes to its verifier. It claims no more than the verdict."""

from collections.abc import Iterator

from campaigns.analysis.result.trial import Result
from campaigns.analysis.settings.profiles import PROFILES
from campaigns.analysis.settings.trial import TrialSettings
from campaigns.analysis.wording import heights_text, listed
from campaigns.presentation.shortfalls import judged_checks
from campaigns.presentation.verdict import outcomes
from campaigns.reports.authored import Site
from campaigns.reports.wording import wording_for
from kpis.catalogue import KPIS
from kpis.criteria import Stage, State

TOPICS = {
    "availability": "availability",
    "coverage": "coverage",
    "speed": "wind speed",
    "direction": "wind direction",
}
_FOR_BUOYS = (PROFILES["roadmap-2018"], PROFILES["dnv-2020"])


def is_floating(settings: TrialSettings, site: Site) -> bool:
    """As stated; else a device floats unless its site or its criteria are those of land."""
    if site.floating is not None:
        return site.floating
    return settings.uncertainty.terrain != "flat-land" and settings.profile.name != "tno-2019"


def proposed_conclusion(settings: TrialSettings, result: Result, site: Site) -> str:
    floating = is_floating(settings, site)
    if result.kind == "table":
        said = ["A table of bins gives an uncertainty alone. It does not show that a unit is fit."]
    elif result.kind == "deployment":
        said = list(_deployment(result))
    else:
        said = list(_trial(result, floating))
    if result.simulated:
        said.insert(0, "The records are simulated, so none of this holds for a real instrument.")
    if result.diagnostics:
        said.append("The analysis suspects a mistake in the set-up; see the warnings.")
    return wording_for(floating=floating)(" ".join(said))


def _topics(result: Result, stage: Stage, state: State) -> str:
    found = {KPIS[c.kpi].topic for _, c in judged_checks(result, stage) if c.state == state}
    return listed([words for topic, words in TOPICS.items() if topic in found])


def _trial(result: Result, floating: bool) -> Iterator[str]:
    if result.verdict.stage2 == "fail":
        yield f"The unit fails Stage 2 on {_topics(result, 'stage2', 'fail')}."
        yield "This trial does not support the use of its data in a wind resource assessment."
        return
    if result.verdict.stage2 != "pass" or (result.period and result.period.running):
        yield "This trial has not decided whether the unit meets Stage 2."
        yield "It supports no use of the unit's data so far."
        return
    heights = heights_text(height.height_m for height in result.heights if height.judged)
    stage = "Stage 3" if result.verdict.stage3 == "pass" else "Stage 2"
    yield f"Against this reference, the unit meets {stage} at {heights}."
    if result.verdict.stage3 == "fail":
        yield f"It fails Stage 3 on {_topics(result, 'stage3', 'fail')}."
    if doubt := _doubt(result, floating):
        yield f"No use of its data follows from that, because {doubt}."
        return
    yield (
        "Its mean wind speeds and directions there may be used in a wind resource "
        f"assessment, in conditions like those of the trial{_conditions(result, floating)}."
    )
    yield from _reservations(result, floating)


def _doubt(result: Result, floating: bool) -> str:
    """Why a pass proves too little; empty if nothing speaks against it."""
    if result.criteria not in (_FOR_BUOYS if floating else PROFILES.values()):
        device = "a floating lidar" if floating else "a lidar"
        return f"these criteria are no published set for {device}"
    if any(warning.code == "identical_speeds" for warning in result.warnings):
        return "both sides have the very same speeds"
    if not (result.period and result.period.dated):
        return "the trial has no start and end dates"
    return ""


def _conditions(result: Result, floating: bool) -> str:
    ranges = result.conditions.ranges if result.conditions else {}
    met = [f"wind up to {ranges['speed'].max:.1f} m/s"] if "speed" in ranges else []
    if floating and "wave_height" in ranges:
        met.append(f"significant wave height up to {ranges['wave_height'].max:.1f} m")
    return f": {listed(met)}" if met else ""


def _reservations(result: Result, floating: bool) -> Iterator[str]:
    if floating and not (result.conditions and "wave_height" in result.conditions.ranges):
        yield "The records do not show which sea states it met."
    if result.waivers:
        yield "The verdict rests on a waiver."
    judged = (height for height in result.heights if height.judged)
    if lacking := [
        h.height_m for h in judged if not (h.uncertainty and h.uncertainty.yield_figure)
    ]:
        yield f"This report gives no uncertainty for a yield study at {heights_text(lacking)}."
    yield "The finding presumes a trusted reference, and covers neither turbulence nor extremes."
    if floating:
        yield "How much weight the data may carry also depends on the stage of the unit's type."


def _deployment(result: Result) -> Iterator[str]:
    stage2, stage3 = (mark for _, _, mark in outcomes(result))
    if stage2 == "fail":
        yield "The deployment fails Stage 2 on availability."
    elif stage2 != "pass":
        yield "Whether the deployment meets Stage 2 on availability is not decided."
    else:
        stage = "Stage 3" if stage3 == "pass" else "Stage 2"
        yield f"The deployment meets {stage} on availability."
    yield (
        "It has no reference, so it does not show how accurate the unit is. What the data may be "
        "used for rests on the unit's verifications."
    )
