"""The turbulence tab: the device's TI against the reference's, or in a deployment on its own."""

from typing import Any

from django.http import HttpRequest, HttpResponse

from campaigns.analysis.motion.outcome import CAVEAT
from campaigns.presentation import turbulence as topic
from campaigns.presentation.ti_limits import ti_checks, ti_verdicts
from campaigns.trials.motion.services import compensation_cautions
from frontend.trials.frame import open_trial, subject_of

_WHY_NOT = ("ti_not_assessed", "conditions_not_assessed")


def turbulence(request: HttpRequest, pk: int) -> HttpResponse:
    trial = open_trial(request, pk)
    subject, height = subject_of(trial), trial.height
    context: dict[str, Any] = {"height": height, "caveat": CAVEAT}
    if trial.run and subject and height:
        result = subject.result
        context |= {
            "why_not": [w.message for w in result.warnings if w.code in _WHY_NOT],
            "cautions": compensation_cautions(trial.run),
            "verdict": [ti_verdicts(result), ti_checks(subject)],
            "tables": topic.error_tables(subject),
        }
        if ti := height.ti:
            context["cautions"] += topic.limitations([ti])
            context |= {
                "headline": topic.headline(height.height_m, ti),
                "explanation": topic.explanation(ti),
                "shown": [topic.overview(subject), *topic.plots(height.height_m, ti)],
            }
        elif result.kind == "deployment" and result.conditions:
            context["own_plot"] = topic.deployment_plot(result.conditions, height.height_m)
    return trial.render("turbulence/errors.html", **context)
