"""Who changed what in a campaign, and the results that followed."""

from django.http import HttpRequest, HttpResponse

from campaigns.trials import runs
from campaigns.trials.history import audit_entries
from campaigns.trials.services.campaigns import reanalyse
from campaigns.trials.summary import Summary
from frontend.pages import page_of, redirect_saying
from frontend.trials.audit_wording import in_words, names_in
from frontend.trials.frame import open_trial

_NEWEST_RUNS = 10


def history(request: HttpRequest, pk: int) -> HttpResponse:
    trial = open_trial(request, pk)
    if request.method == "POST":
        reanalyse(trial.campaign, by=trial.user)
        return redirect_saying(request, "The same input is being analysed again.", request.path)
    page = page_of(request, audit_entries(trial.user).filter(campaign_id=pk))
    names = names_in(page, trial.user)
    newest = runs.runs_for(trial.user, trial.campaign)[:_NEWEST_RUNS]
    return trial.render(
        "trials/history.html",
        page=page,
        entries=[(entry, in_words(entry, names)) for entry in page],
        runs=[(run, Summary.model_validate(run.summary)) for run in newest],
    )
