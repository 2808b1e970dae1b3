"""The units that stood in for a deployment's own: listed, added and changed."""

from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from campaigns.accounts.audit import require
from campaigns.fleet.models import Unit
from campaigns.presentation import units as topic
from campaigns.trials.models import Campaign, UnitPeriod
from campaigns.trials.services import chain
from campaigns.trials.services import units as services
from frontend.forms.choices import offer
from frontend.forms.edit import Edit
from frontend.forms.errors import shown_as_message, shown_in
from frontend.forms.fields import MomentField
from frontend.pages import posted, redirect_saying
from frontend.trials.frame import TrialPage, open_deployment, traced_subject

_NOT_EDITOR = "Only the owner or the verifier records a deployment’s units."


class PeriodForm(forms.ModelForm[UnitPeriod]):
    start = MomentField(
        label="On station from (UTC)", required=False, help_text="Empty: the start."
    )
    end = MomentField(label="Until (UTC)", required=False, help_text="Exclusive. Empty: the end.")

    class Meta:
        model = UnitPeriod
        fields = ["unit", "start", "end", "calibration", "constant_pct", "source"]
        labels = {"calibration": "Calibrated in", "source": "Source of that figure"}
        help_texts = {"unit": "One of the same type, from the fleet.", "source": ""}

    def __init__(self, data: Any, trial: TrialPage, period: UnitPeriod) -> None:
        super().__init__(data, instance=period)
        user, campaign = trial.user, trial.campaign
        known = Q(pk__in=Unit.objects.visible_to(user).values("pk")) | Q(pk=period.unit_id or 0)
        alike = Unit.objects.filter(known, device_type=campaign.unit.device_type_id)
        offer(self.fields["unit"], alike, lambda row: row.serial)
        calibration: Any = self.fields["calibration"]
        calibration.empty_label = "No trial"
        offer(calibration, chain.choices(user, campaign), lambda row: chain.choice_label(user, row))


def units(request: HttpRequest, pk: int) -> HttpResponse:
    trial = open_deployment(request, pk)
    trial.require_to_post(trial.can_edit, _NOT_EDITOR)
    form = PeriodForm(posted(request), trial, UnitPeriod(campaign=trial.campaign))
    if form.is_valid():
        with shown_in(form):
            services.save_period(form.instance, by=trial.user)
            return redirect_saying(request, f"{form.instance} was recorded.", "trial-units", pk)
    periods = list(trial.campaign.unit_periods.select_related("unit"))
    linked = Campaign.objects.with_related().in_bulk([row.calibration_id for row in periods])
    names = {pk: chain.label(trial.user, calibration) for pk, calibration in linked.items()}
    subject = traced_subject(trial)
    return trial.render(
        "buoys/units.html",
        form=form,
        periods=[(row, names.get(row.calibration_id)) for row in periods],
        figures=topic.units(subject).blocks if subject else (),
    )


def period(request: HttpRequest, pk: int, period_pk: int) -> HttpResponse:
    trial = open_deployment(request, pk)
    row = get_object_or_404(trial.campaign.unit_periods, pk=period_pk)
    require(trial.can_edit, _NOT_EDITOR)
    back = reverse("trial-units", args=[pk])
    if "delete" in request.POST:
        with shown_as_message(request), Edit(request, row).locked_if_unchanged():
            services.delete_period(row, by=trial.user)
            messages.success(request, f"{row} was removed.")
        return redirect(back)
    form = PeriodForm(posted(request), trial, row)
    edit = Edit(request, row, form)
    if form.is_valid():
        with shown_in(form), edit.locked():
            services.save_period(form.instance, by=trial.user)
            return redirect_saying(request, f"{row} was saved.", back)
    return trial.render(
        "framed_form.html",
        form=form,
        title="Edit a unit’s period",
        delete="Remove the period",
        cancel=back,
    )
