"""A verifier joins a type's trials and issues its classification."""

from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse

from campaigns.accounts.audit import require
from campaigns.accounts.models import organisation_ids
from campaigns.trials.classification import queries, services
from campaigns.trials.classification.joining import join_runs
from campaigns.trials.classification.models import Classification
from campaigns.trials.models import Run
from frontend.conditions.classification import figures
from frontend.forms.choices import offer
from frontend.forms.errors import shown_in
from frontend.maturity.frame import open_type
from frontend.pages import posted, redirect_saying, render_page, user_of
from uncertainty.sensitivity.variables import VARIABLES, VariableName


class IssueForm(forms.Form):
    """Chooses the trials to join and the variables to drop.

    It starts with every trial, and with what was dropped in one of them or the last issue.
    """

    trials = forms.TypedMultipleChoiceField(
        label="Trials to join", coerce=int, widget=forms.CheckboxSelectMultiple
    )
    added_pct = forms.FloatField(
        label="Added uncertainty while preliminary (%)",
        required=False,
        min_value=0,
        max_value=100,
        help_text="Of the wind speed, at k = 1. The Roadmap (3.4.5) gives no figure.",
    )
    reason = forms.CharField(
        label="What the added uncertainty rests on",
        required=False,
        max_length=2000,
        widget=forms.Textarea({"rows": 2}),
    )

    def __init__(self, data: Any, runs: list[Run], last: Classification | None) -> None:
        initial = {"added_pct": last.added_pct, "reason": last.reason} if last else {}
        super().__init__(data, initial=initial | {"trials": [run.campaign_id for run in runs]})
        offer(self.fields["trials"], [(run.campaign_id, run.campaign.name) for run in runs])
        found = [run.result.sensitivity for run in runs if run.result.sensitivity]
        self.names = [name for name in VARIABLES if any(name in s.significant for s in found)]
        earlier = [last.joined.dropped if last else {}, *(s.dropped for s in found)]
        for name in self.names:
            self.fields[f"drop.{name}"] = forms.CharField(
                label=VARIABLES[name].label,
                required=False,
                max_length=500,
                initial=next((reasons[name] for reasons in earlier if name in reasons), ""),
            )

    def drops(self) -> list[forms.BoundField]:
        return [self[f"drop.{name}"] for name in self.names]

    def dropped(self) -> dict[VariableName, str]:
        reasons = ((field.value() or "").strip() for field in self.drops())
        return {name: reason for name, reason in zip(self.names, reasons, strict=True) if reason}


def new(request: HttpRequest, pk: int) -> HttpResponse:
    page, user = open_type(request, pk), user_of(request)
    runs = queries.verified_runs(user, queries.classification_runs(user, page.device_type))
    require(bool(runs), services.ONLY_A_VERIFIER)
    own = Classification.objects.visible_to(user).filter(organisation__in=organisation_ids(user))
    form = IssueForm(posted(request), runs, own.filter(device_type=page.device_type).first())
    if form.is_valid():
        entered = form.cleaned_data
        runs = [run for run in runs if run.campaign_id in entered["trials"]]
        if "issue" in request.POST:
            with shown_in(form):
                issued = services.issue(
                    page.device_type,
                    entered["trials"],
                    by=user,
                    dropped={str(name): reason for name, reason in form.dropped().items()},
                    added_pct=entered["added_pct"],
                    reason=entered["reason"],
                )
                done = "The classification was issued in your name."
                return redirect_saying(request, done, issued.get_absolute_url())
    joined = join_runs(page.device_type, runs, form.dropped())
    context = figures(user, queries.VisibleClassification(joined, [run.campaign for run in runs]))
    return render_page(request, "conditions/issuing.html", context | {"page": page, "form": form})
