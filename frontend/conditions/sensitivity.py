"""How a trial's error depends on the conditions, and the class that follows."""

from dataclasses import replace
from typing import Any

from django import forms
from django.http import Http404, HttpRequest, HttpResponse

from campaigns.analysis.result.conditions import HeightSensitivity, Sensitivity
from campaigns.presentation import sensitivity as topic
from campaigns.presentation.blocks import RowLink
from campaigns.trials import permissions
from campaigns.trials.classification.services import drop_variable, restore_variable
from frontend.forms.choices import offer
from frontend.forms.errors import shown_in
from frontend.pages import posted, redirect_saying
from frontend.trials.frame import TrialPage, open_trial
from uncertainty.sensitivity.variables import VARIABLES, VariableName

_WHY_NOT = ("sensitivity_not_assessed", "conditions_not_assessed")


class DropForm(forms.Form):
    variable = forms.ChoiceField()
    reason = forms.CharField(max_length=500, help_text="Every output shows it.")

    def __init__(self, data: Any, names: list[VariableName]) -> None:
        super().__init__(data)
        choices = [("", "Choose"), *((name, VARIABLES[name].label) for name in names)]
        offer(self.fields["variable"], choices)


def open_compared(request: HttpRequest, pk: int) -> TrialPage:
    trial = open_trial(request, pk)
    if trial.kind != "trial":
        raise Http404("Only a trial with a reference and records has sensitivities.")
    return trial


def sensitivity(request: HttpRequest, pk: int) -> HttpResponse:
    trial, here = open_compared(request, pk), request.get_full_path()
    may_drop = permissions.may_verify(trial.user, trial.campaign)
    trial.require_to_post(may_drop, "Only an independent verifier drops a variable.")
    if "restore" in request.POST:
        restore_variable(trial.campaign, request.POST["restore"], by=trial.user)
        return redirect_saying(request, "The variable counts again.", here)
    found = trial.result.sensitivity if trial.result else None
    dropped = trial.settings.sensitivity.dropped
    counted = [name for name in (found.significant if found else ()) if name not in dropped]
    form = DropForm(posted(request), counted)
    if form.is_valid():
        with shown_in(form):
            name, reason = form.cleaned_data["variable"], form.cleaned_data["reason"]
            drop_variable(trial.campaign, name, reason, by=trial.user)
            return redirect_saying(request, "The variable was dropped in your name.", here)
    context: dict[str, Any] = {
        "may_drop": may_drop,
        "form": form if may_drop and counted else None,
        "dropped": [(name, VARIABLES[name], reason) for name, reason in dropped.items()],
    }
    if trial.result:
        context["why_not"] = [w.message for w in trial.result.warnings if w.code in _WHY_NOT]
    if found:
        context |= _figures(trial, found)
    return trial.render("conditions/sensitivity.html", **context)


def _figures(trial: TrialPage, found: Sensitivity) -> dict[str, Any]:
    assert trial.height
    context: dict[str, Any] = {
        "found": found,
        "headline": topic.headline(found),
        "method": topic.METHOD,
        "cautions": list(topic.cautions(found)),
        "classes": [topic.accuracy_classes(found), topic.by_height(found)],
    }
    here = found.nearest(trial.height.height_m)
    if here.height_m != trial.height.height_m or not here.variables:
        return context
    chosen = _chosen_variable(trial.request, found, here)
    links = [
        RowLink(f"?height={here.height_m:g}&variable={name}#plots", "", name == chosen)
        for name in here.variables
    ]
    return context | {
        "chosen": chosen,
        "variables": {name: VARIABLES[name].label for name in here.variables},
        "slopes": replace(topic.slopes(found, here), links=links),
        "plots": topic.error_plots(here, chosen),
    }


def _chosen_variable(
    request: HttpRequest, found: Sensitivity, here: HeightSensitivity
) -> VariableName:
    """The one that the address names, or else the strongest of those that the headline names."""
    named = [name for name in here.variables if name in found.significant] or here.variables
    strongest = max(named, key=lambda name: here.variables[name].sensitivity_r or 0)
    return next((name for name in here.variables if name == request.GET.get("variable")), strongest)
