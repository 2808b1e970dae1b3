"""IEA Task 43: station metadata in and out, and a side's series in the floating lidar format."""

import json
from typing import Any, Literal

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.shortcuts import redirect
from django.utils import timezone

from campaigns.accounts.audit import require
from campaigns.analysis.task43.export import Identity, floating_lidar_file, station_document
from campaigns.analysis.task43.station import read_station
from campaigns.fleet.models import DeviceType, Reference
from campaigns.trials import permissions, runs, series
from campaigns.trials.models import Side
from campaigns.trials.services.campaigns import update_settings
from campaigns.trials.settings import full_settings, side_of
from frontend.forms.edit import Edit
from frontend.forms.errors import shown_as_message, shown_in
from frontend.forms.fields import OriginalField
from frontend.pages import attachment, download
from frontend.trials.events import SideFileForm
from frontend.trials.frame import TrialPage, open_trial

StationType = Literal["floating_lidar", "lidar", "mast"]


class StationForm(SideFileForm):
    document = OriginalField(label="WRA data model (JSON)")
    side = forms.ChoiceField(label="It describes the")
    location = forms.CharField(required=False, help_text="Its name, if the document has several.")


def _open_sides(trial: TrialPage) -> list[Side]:
    return [s for s in trial.sides if permissions.may_see_files(trial.user, trial.campaign, s)]


def metadata(request: HttpRequest, pk: int) -> HttpResponse:
    trial = open_trial(request, pk)
    trial.require_to_post(trial.can_edit, "Only the owner or the verifier imports.")
    form = StationForm(trial)
    if form.is_valid():
        with shown_in(form):
            return _import(trial, **form.cleaned_data)
    return trial.render("trials/task43.html", form=form, sides=_open_sides(trial))


def _import(trial: TrialPage, document: Any, side: str, location: str) -> HttpResponse:
    station = read_station(document, location=location or None)
    described = station.applied_to(side_of(trial.settings, side))
    new = trial.settings.model_copy(update={side: described})
    with Edit(trial.request, trial.campaign).locked():
        update_settings(trial.campaign, new, by=trial.user, reason=f"Imported from {document.name}")
    messages.success(trial.request, f"The {side}’s settings now follow “{station.name}”.")
    for note in station.notes:
        messages.warning(trial.request, note)
    return redirect(f"trial-settings-{side}", trial.campaign.pk)


def export(request: HttpRequest, pk: int) -> HttpResponseBase:
    trial = open_trial(request, pk)
    side = request.GET.get("side", "")
    require(side in _open_sides(trial), "You may not see that side’s files.")
    with shown_as_message(request):
        return (_series if "series" in request.GET else _document)(trial, side)
    return redirect("trial-settings-task43", pk)


def _document(trial: TrialPage, side: str) -> HttpResponse:
    campaign = trial.campaign
    start = campaign.start or (trial.result and trial.result.period and trial.result.period.start)
    if not start:
        raise ValidationError("Give the campaign a start, or upload its files, first.")
    document = station_document(
        side_of(runs.settings_for(trial.user, campaign, full_settings(campaign)), side),
        series.samples(campaign, side),
        _identity(trial, side),
        start=start,
        author=trial.user.display_name,
        organisation=campaign.owner.name,
        now=timezone.now(),
    )
    text = json.dumps(document, indent=2, ensure_ascii=False)
    return download(f"campaign-{campaign.pk}-{side}.json", text, "application/json")


def _series(trial: TrialPage, side: str) -> StreamingHttpResponse:
    found = runs.raw_records(trial.run, side) if trial.run else None
    if found is None:
        raise ValidationError(f"The newest result holds no records of the {side}.")
    name, pieces = floating_lidar_file(found, _identity(trial, side))
    return StreamingHttpResponse(pieces, "text/csv; charset=utf-8", headers=attachment(name))


def _identity(trial: TrialPage, side: str) -> Identity:
    """The side's own position, or else the site's."""
    campaign, own = trial.campaign, side_of(trial.settings, side)
    latitude, longitude = own.latitude_deg, own.longitude_deg
    if latitude is None or longitude is None:
        latitude, longitude = campaign.site.latitude, campaign.site.longitude
    if latitude is None or longitude is None:
        raise ValidationError(f"Task 43 needs a position. Give one in the {side}’s settings.")
    reference = campaign.reference if side == Side.REFERENCE else None
    unit = reference.unit if reference else campaign.unit
    kind: StationType = "lidar"
    if reference and (own.kind or reference.kind) != Reference.Kind.LIDAR:
        kind = "mast"
    elif unit and unit.device_type.kind == DeviceType.Kind.FLS:
        kind = "floating_lidar"
    name = str(reference or unit)
    return Identity(
        name=name,
        serial=unit.serial if unit else name,
        station_type=kind,
        latitude_deg=latitude,
        longitude_deg=longitude,
        oem=unit.device_type.maker.name if unit else "",
        notes="Simulated data." if campaign.simulated else "",
    )
