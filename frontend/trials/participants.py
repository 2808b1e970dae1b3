"""The organisations that take part in a campaign."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from campaigns.accounts.models import Organisation
from campaigns.accounts.services import organisation_named
from campaigns.trials import permissions
from campaigns.trials.models import Campaign, Role
from campaigns.trials.services.participants import add_participant, remove_participant
from frontend.forms.errors import shown_as_message, shown_in
from frontend.pages import chosen_row, posted
from frontend.trials.frame import open_trial


class ParticipantForm(forms.Form):
    organisation = forms.CharField(
        widget=forms.TextInput({"list": "partners"}), help_text="Its exact name on this server."
    )
    role = forms.ChoiceField(choices=Role.choices, initial=Role.VIEWER)


def participants(request: HttpRequest, pk: int) -> HttpResponse:
    trial = open_trial(request, pk)
    may_manage = permissions.may_manage(trial.user, trial.campaign)
    trial.require_to_post(may_manage, "Only the owner chooses who takes part.")
    rows = trial.campaign.participants.select_related("organisation")
    if leaving := chosen_row(request, "remove", rows):
        with shown_as_message(request):
            remove_participant(leaving, by=trial.user)
            messages.success(request, f"{leaving} was removed.")
        still_visible = Campaign.objects.visible_to(trial.user).filter(pk=pk).exists()
        return redirect(request.path if still_visible else "home")
    form = ParticipantForm(posted(request))
    if form.is_valid():
        with shown_in(form):
            organisation = organisation_named(form.cleaned_data["organisation"])
            add_participant(trial.campaign, organisation, form.cleaned_data["role"], by=trial.user)
            return redirect(request.path)
    independent = trial.campaign.owner_id != trial.campaign.unit.device_type.maker_id
    return trial.render(
        "trials/participants.html",
        rows=rows,
        form=form,
        may_manage=may_manage,
        could_verify=independent and all(row.role != Role.VERIFIER for row in rows),
        partners=Organisation.objects.visible_to(trial.user)[:200],
    )
