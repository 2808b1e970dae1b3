"""Set-up mistakes that the data point to, each with its evidence and its fix."""

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from campaigns.presentation.evidence import evidence_plot, finding_plots
from campaigns.trials.services import campaigns
from frontend.forms.edit import Edit
from frontend.forms.errors import shown_as_message
from frontend.trials.frame import TrialPage, open_trial


def diagnostics(request: HttpRequest, pk: int) -> HttpResponse:
    trial = open_trial(request, pk)
    if request.method == "POST":
        # Under the lock, so that the same fix accepted in two tabs at once corrects only once.
        with shown_as_message(request), Edit(request, trial.campaign).locked():
            _accept(trial, request.POST.get("fix", ""))
        return redirect("trial-diagnostics", pk)
    found = trial.result.diagnostics if trial.result else ()
    plots = finding_plots(trial.result) if trial.result else []
    distance = trial.result and trial.result.distance
    return trial.render(
        "trials/diagnostics.html",
        findings=list(zip(found, plots, strict=True)),
        distance=distance and evidence_plot("distance", "Distance to the reference", distance),
    )


@require_POST
def accept_serials(request: HttpRequest, pk: int) -> HttpResponse:
    trial = open_trial(request, pk)
    with shown_as_message(request):
        campaigns.accept_serials(trial.campaign, request.POST.get("run", ""), by=trial.user)
        messages.success(request, "The serial numbers in the files are accepted.")
    return redirect("trial-summary", pk)


def _accept(trial: TrialPage, key: str) -> None:
    """A fix is relative to the run that proposed it, so only the newest run's can be accepted."""
    run = trial.run
    fixes = {f"{run.pk}-{i}": f.fix for i, f in enumerate(run.result.diagnostics)} if run else {}
    fix = fixes.get(key)
    if fix is None or trial.stale:
        raise ValidationError(
            "The trial has changed since this fix was proposed. Look at it again."
        )
    campaigns.accept_fix(trial.campaign, fix, by=trial.user)
    messages.success(trial.request, f"Accepted: {fix.label}")
