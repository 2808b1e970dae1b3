"""A verifier's waivers."""

from itertools import pairwise
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse

from campaigns.trials import permissions
from campaigns.trials.models import Waiver
from campaigns.trials.services.waivers import grant_waiver, revoke_waiver
from frontend.forms.choices import offer
from frontend.forms.errors import shown_in
from frontend.pages import chosen_row, posted, redirect_saying
from frontend.trials.frame import TrialPage, open_trial
from kpis.coverage import REQUIRED_EDGES_MS


class WaiverForm(forms.Form):
    kind = forms.ChoiceField(label="Waive", choices=Waiver.Kind.choices)
    height_m = forms.TypedChoiceField(
        label="Height", coerce=float, empty_value=None, required=False
    )
    bins_from_ms = forms.TypedMultipleChoiceField(
        label="Bins, for a coverage waiver",
        choices=[(low, f"{low}–{high} m/s") for low, high in pairwise(REQUIRED_EDGES_MS.tolist())],
        coerce=float,
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )
    reason = forms.CharField(widget=forms.Textarea({"rows": 2}), help_text="Every output shows it.")

    def __init__(self, data: Any, trial: TrialPage) -> None:
        super().__init__(data)
        heights = [f"{h.height_m:g}" for h in trial.result.heights] if trial.result else []
        offer(self.fields["height_m"], [("", "All heights"), *((h, f"{h} m") for h in heights)])


def waivers(request: HttpRequest, pk: int) -> HttpResponse:
    trial = open_trial(request, pk)
    may_waive = permissions.may_verify(trial.user, trial.campaign)
    trial.require_to_post(may_waive, "Only an independent verifier waives.")
    if waiver := chosen_row(request, "revoke", trial.campaign.waivers.all()):
        revoke_waiver(waiver, by=trial.user)
        return redirect_saying(request, "The waiver was revoked.", request.path)
    form = WaiverForm(posted(request), trial)
    if form.is_valid():
        with shown_in(form):
            grant_waiver(trial.campaign, by=trial.user, **form.cleaned_data)
            return redirect_saying(request, "The waiver was granted in your name.", request.path)
    return trial.render("trials/waivers.html", form=form, may_waive=may_waive)
