"""A trial's summary: the answer, the grid behind it, and what stands in the way."""

from dataclasses import replace
from datetime import timedelta

from django.http import HttpRequest, HttpResponse

from campaigns.analysis.settings.profiles import PROFILES
from campaigns.analysis.uncertainty.caveats import NOT_ASSESSED
from campaigns.maturity.plain_data import run_signature
from campaigns.presentation.limits import settled_table
from campaigns.presentation.shortfalls import failures, judged_checks
from campaigns.presentation.uncertainty.statement import summary as uncertainty_sentence
from campaigns.presentation.verdict import limits_table
from campaigns.presentation.wind_answer import answer
from campaigns.trials import runs
from campaigns.trials.lineage import lineage
from frontend.trials.frame import open_trial
from frontend.trials.grid import kpi_grid
from frontend.trials.remedies import cautions, later_cautions
from kpis.criteria import Stage


def summary(request: HttpRequest, pk: int) -> HttpResponse:
    trial = open_trial(request, pk)
    if trial.run is None:
        return trial.render("trials/summary.html")
    result = trial.run.result
    brief = runs.summary_for(trial.user, trial.campaign)
    # The grid opens on the stage that the headline is about.
    past_stage2 = brief is not None and (
        brief.verdict.stage2 == "pass" or (brief.outlook and brief.outlook.stage2 == "on_track")
    )
    asked: dict[str | None, Stage] = {"2": "stage2", "3": "stage3"}
    stage = asked.get(trial.request.GET.get("stage"), "stage3" if past_stage2 else "stage2")
    assessed = any(height.uncertainty for height in result.heights)
    causes = [w for w in result.warnings if w.code == NOT_ASSESSED and not assessed]
    traced = lineage(trial.user, trial.run).result if assessed else None
    return trial.render(
        "trials/summary.html",
        result=result,
        brief=brief,
        answer=answer(result) if result.kind == "deployment" else [],
        stage=stage[-1],
        warnings=cautions(result, besides=causes),
        days=result.period and (result.period.end - result.period.start) / timedelta(days=1),
        own_criteria=result.criteria not in PROFILES.values(),
        grid=kpi_grid(pk, result, stage),
        failures=list(failures(result, judged_checks(result, stage))),
        limits=replace(limits_table(result), folded=True),
        intervals=settled_table(result),
        uncertainty=uncertainty_sentence(traced) if traced else "",
        causes=causes,
        cautions=later_cautions(trial),
        signature=run_signature(trial.run),
    )
