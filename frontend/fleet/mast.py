"""A trial's cups and layout, beside what the analysis made of them."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.text import capfirst

from campaigns.analysis.settings.trial import TrialSettings
from campaigns.analysis.task43.certificate import read_certificate
from campaigns.analysis.uncertainty.wording import certificate_citation
from campaigns.fleet.models import Reference
from campaigns.reports.labels import key_label
from campaigns.trials import fleet_overrides, sources
from campaigns.trials.drawings.topics import mast_in_use
from campaigns.trials.fleet_overrides import Override
from campaigns.trials.services.campaigns import update_settings
from campaigns.trials.settings import side_of
from frontend.forms import words
from frontend.forms.edit import Edit
from frontend.forms.editor import Editor, Section
from frontend.forms.errors import shown_as_message, shown_in
from frontend.forms.fields import OriginalField
from frontend.forms.readout import plain_text
from frontend.pages import posted
from frontend.trials.frame import TrialPage, open_trial
from frontend.trials.settings import require_editor, save_settings

_CUPS = Section(
    "Cups",
    ["reference.sensors"],
    "Two cups on opposite booms make one reference. A change here holds for this trial alone, "
    "and the cup’s other values still follow the fleet. Another serial number or an emptied value "
    "makes the whole cup the trial’s own.",
)


class CertificateForm(forms.Form):
    column = forms.CharField(label="The cup’s column", help_text="Such as speed@80:N.")
    certificate = OriginalField(help_text="In IEA Task 43’s JSON form.")


def mast(request: HttpRequest, pk: int) -> HttpResponse:
    trial = open_trial(request, pk)
    reference = trial.campaign.reference
    if reference is None or trial.kind != "trial":
        raise Http404("Only a trial with its own records has a layout.")
    require_editor(trial)
    overrides = fleet_overrides.overrides(trial.settings, reference)
    if "follow" in request.POST:
        return _follow_fleet(trial, overrides, request.POST["follow"])
    has_cups = reference.kind != Reference.Kind.LIDAR
    fleet_cups = [sensor.as_settings() for sensor in reference.sensors.all()]
    shown = fleet_overrides.with_fleet_cups(trial.settings, fleet_cups)

    def save(new: TrialSettings, reason: str = "") -> HttpResponse:
        new = fleet_overrides.with_cups_as_changes(new, trial.settings, fleet_cups)
        return save_settings(trial, edit, new, reason)

    certified = posted(request) if "certify" in request.POST else None
    sections = [Section("Site layout", ["filters.layout"]), *([_CUPS] if has_cups else [])]
    editor = Editor(shown, sections, None if certified else posted(request), words.MAST)
    edit = Edit(request, trial.campaign, editor)
    if editor.is_valid():
        with shown_in(editor):
            return save(editor.value)
    form = CertificateForm(certified, request.FILES if certified else None)
    if form.is_valid():
        file = form.cleaned_data["certificate"]
        with shown_in(form), sources.keeping(file, trial.campaign, by=trial.user):
            certificate = read_certificate(file)
            side = certificate.applied_to(side_of(shown, "reference"), form.cleaned_data["column"])
            new = shown.model_copy(update={"reference": side})
            return save(new, certificate_citation(certificate))
    return trial.render(
        "fleet/mast.html",
        editor=editor,
        certificate=has_cups and form,
        overrides=[(each.label, _in_words(each), each.is_whole) for each in overrides],
        **_findings(trial),
    )


def _follow_fleet(trial: TrialPage, overrides: list[Override], label: str) -> HttpResponse:
    request = trial.request
    if override := next((each for each in overrides if each.label == label), None):
        with shown_as_message(request), Edit(request, trial.campaign).locked_if_unchanged():
            reason = f"{label} follows the fleet again."
            update_settings(trial.campaign, override.without, by=trial.user, reason=reason)
            messages.success(request, reason)
    return redirect(request.path)


def _in_words(override: Override) -> list[tuple[str, str, str]]:
    """The name of each value that differs, the trial's value, and the fleet's."""
    return [
        (words.MAST.get(key) or capfirst(key_label(key)), plain_text(own), plain_text(fleet))
        for key, (own, fleet) in override.differences.items()
    ]


def _findings(trial: TrialPage) -> dict[str, Any]:
    if not (trial.run and trial.height and (found := trial.drawn(mast_in_use))):
        return {}
    codes = ("device_not_placed", "obstacle_near", "mast_in_cone")
    return found | {
        "warnings": [notice for notice in trial.run.result.warnings if notice.code in codes],
    }
