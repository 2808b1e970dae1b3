"""A deployment beside its sister buoy: the comparison, the filling, and the link."""

from functools import partial
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse

from campaigns.analysis.sister import WARNINGS
from campaigns.presentation import sister as topic
from campaigns.trials import permissions
from campaigns.trials.models import Campaign
from campaigns.trials.services import chain, sisters
from frontend.forms.choices import offer
from frontend.forms.edit import Edit
from frontend.forms.errors import shown_in
from frontend.pages import posted, redirect_saying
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
        label = partial(chain.choice_label, trial.user)
        offer(self.fields["sister"], chain.sister_choices(trial.user, own), label)


def sister(request: HttpRequest, pk: int) -> HttpResponse:
    trial = open_deployment(request, pk)
    user, campaign = trial.user, trial.campaign
    trial.require_to_post(trial.can_edit, "Only the owner or the verifier links one.")
    form = SisterForm(posted(request), trial)
    edit = Edit(request, campaign, form)
    if form.is_valid():
        with shown_in(form), edit.locked():
            sisters.link_sister(campaign, **form.cleaned_data, by=user)
            return redirect_saying(request, "The sister buoy was saved.", "trial-sister", pk)
    context: dict[str, Any] = {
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
    return trial.render("buoys/sister.html", **context)
