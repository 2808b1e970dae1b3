"""A deployment beside its sister buoy: the comparison, the filling, and the link."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from campaigns.accounts.audit import require
from campaigns.analysis.sister import WARNINGS
from campaigns.presentation import sister as topic
from campaigns.trials import permissions
from campaigns.trials.models import Campaign
from campaigns.trials.services import chain, sisters
from frontend.forms.edit import Edit
from frontend.forms.errors import shown_in
from frontend.pages import posted, render_page
from frontend.trials.frame import TrialPage, open_deployment, traced_subject


class SisterForm(forms.Form):
    sister = forms.ModelChoiceField(
        Campaign.objects.none(),
        label="The sister’s deployment",
        required=False,
        empty_label="None",
        help_text="Another company’s deployment is listed once they have shared it.",
    )
    fill = forms.BooleanField(
        label="Fill this deployment’s gaps from it",
        required=False,
        help_text="Otherwise the two are only compared. All participants will see filled records.",
    )
    mutual = forms.BooleanField(
        label="Allow the two to fill each other",
        required=False,
        help_text="Needed only if the sister fills its own gaps from this deployment.",
    )

    def __init__(self, data: Any, trial: TrialPage) -> None:
        own = trial.campaign
        super().__init__(data, initial={"sister": own.sister_id, "fill": own.fills_gaps})
        field: Any = self.fields["sister"]
        field.queryset = chain.sister_choices(trial.user, own)
        field.label_from_instance = lambda row: chain.choice_label(trial.user, row)


def sister(request: HttpRequest, pk: int) -> HttpResponse:
    trial = open_deployment(request, pk)
    user, campaign = trial.user, trial.campaign
    require(request.method != "POST" or trial.can_edit, "Only the owner or the verifier links one.")
    form = SisterForm(posted(request), trial)
    edit = Edit(request, campaign, form)
    if form.is_valid():
        with shown_in(form), edit.locked():
            sisters.link_sister(campaign, **form.cleaned_data, by=user)
            messages.success(request, "The sister buoy was saved.")
            return redirect("trial-sister", pk)
    context: dict[str, Any] = {
        "trial": trial,
        "form": form,
        "can_share": permissions.may_manage(user, campaign),
        "name": campaign.sister and chain.label(user, campaign.sister),
        "may_open": campaign.sister and permissions.may_view(user, campaign.sister),
    }
    if (subject := traced_subject(trial)) and subject.result.sister:
        context |= {
            "sentences": topic.sentences(subject),
            "warnings": [each for each in subject.result.warnings if each.code in WARNINGS],
            "figures": topic.evidence(subject),
        }
    return render_page(request, "buoys/sister.html", context)
