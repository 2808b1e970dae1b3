"""What changed between two runs."""

from django.http import Http404, HttpRequest, HttpResponse

from campaigns.trials import runs
from campaigns.trials.exports import comparing
from campaigns.trials.models import Run
from frontend.forms.readout import setting_change
from frontend.pages import row_id
from frontend.trials.frame import TrialPage, open_trial

_RUNS_OFFERED = 200


def compare(request: HttpRequest, pk: int) -> HttpResponse:
    trial = open_trial(request, pk)
    after = _named(trial, "after") or trial.run
    before = _named(trial, "before") or (after and comparing.previous_run(trial.user, after))
    own = runs.runs_for(trial.user, trial.campaign)[:_RUNS_OFFERED]
    others = comparing.newest_elsewhere(trial.user, trial.campaign)[:_RUNS_OFFERED]
    offered = list(dict.fromkeys([*own, *others, *filter(None, (before, after))]))
    changes = comparing.changes_between(before, after) if before and after else None
    settings = changes.settings if changes else ()
    return trial.render(
        "exports/compare.html",
        pickers=[("before", "Compare", before), ("after", "With", after)],
        own=[run for run in offered if run.campaign_id == pk],
        others=[run for run in offered if run.campaign_id != pk],
        before=before,
        after=after,
        changes=changes,
        settings=[setting_change(each.key, each.before, each.after) for each in settings],
    )


def _named(trial: TrialPage, key: str) -> Run | None:
    if not (text := trial.request.GET.get(key)):
        return None
    run = comparing.find_run(trial.user, row_id(text))
    if run is None:
        raise Http404("There is no such run.")
    return run
