"""Who may build on a trial as their stage one, or on a deployment as their sister."""

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from campaigns.accounts.audit import require
from campaigns.accounts.services import organisation_named
from campaigns.trials import revisions
from campaigns.trials.models import Campaign
from campaigns.trials.services import chain
from frontend.forms.errors import shown_in
from frontend.pages import chosen_row, posted, redirect_saying
from frontend.uncertainty.page import open_page


class GrantForm(forms.Form):
    organisation = forms.CharField(help_text="Its exact name on this server.")


def sharing(request: HttpRequest, pk: int) -> HttpResponse:
    page = open_page(request, pk)
    user, trial = page.trial.user, page.trial.campaign
    require(page.can_share, "Only its owner decides who may build on it.")
    grants = trial.grants.select_related("organisation")
    if withdrawn := chosen_row(request, "revoke", grants):
        chain.revoke(withdrawn, by=user)
        done = f"{withdrawn.organisation} can no longer build on it."
        return redirect_saying(request, done, request.path)
    form = GrantForm(posted(request))
    if form.is_valid():
        with shown_in(form):
            chain.grant(trial, organisation_named(form.cleaned_data["organisation"]), by=user)
            return redirect(request.path)
    context = {
        "form": form,
        "grants": grants,
        "known_as": chain.private_label(trial),
        "later": Campaign.objects.visible_to(user).filter(pk__in=revisions.downstream_ids(trial)),
    }
    return page.render("sharing", context)
