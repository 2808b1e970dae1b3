"""A campaign's uncertainty settings: the method, and what is known of the calibrated instrument."""

from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse

from campaigns.analysis.settings.trial import TrialSettings
from campaigns.analysis.settings.uncertainty import ReferenceUncertainty, UncertaintySettings
from campaigns.trials import sources
from campaigns.trials.classification.queries import calibrated_type
from campaigns.trials.services import chain
from campaigns.trials.validation import validated
from frontend.forms import words
from frontend.forms.edit import Edit
from frontend.forms.errors import shown_in
from frontend.forms.schema import field_for
from frontend.pages import posted, redirect_saying
from frontend.trials.settings import reason_given, require_editor
from frontend.uncertainty.classification import ClassificationForm
from frontend.uncertainty.page import open_page
from frontend.uncertainty.source import SourceForm
from uncertainty.methods import METHODS

_OF_METHOD = (
    *("method", "remedy", "separation_m", "terrain", "gradient_pct_per_km"),
    *("mounting_pct", "flow_pct"),
)


class MethodForm(forms.Form):
    def __init__(self, data: Any, given: UncertaintySettings, names: tuple[str, ...]) -> None:
        super().__init__(data, initial=dict(given))
        for name in names:
            self.fields[name] = field_for(
                name, UncertaintySettings.model_fields[name], words.METHOD
            )

    def clean(self) -> None:
        data = self.cleaned_data
        if self.errors or (data.get("separation_m") or 0) <= 0:
            return
        no_gradient = not data["terrain"] and data["gradient_pct_per_km"] is None
        if no_gradient and METHODS[data["method"] or "lusr"].separation == "gradient":
            self.add_error("terrain", "A separation needs the terrain, or a gradient of your own.")


def settings(request: HttpRequest, pk: int) -> HttpResponse:
    page = open_page(request, pk)
    trial, data = page.trial, posted(request)
    require_editor(trial)
    given = trial.settings.uncertainty
    method = MethodForm(data, given, () if trial.campaign.is_deployment else _OF_METHOD)
    source = SourceForm(data, request.FILES or None, trial)
    classified = ClassificationForm(data, given.reference)
    edit = Edit(request, trial.campaign, method, source, classified)
    of_cups = source.is_valid() and "cup" in source.values
    if all([method.is_valid(), source.is_valid(), of_cups or classified.is_valid()]):
        keeping = sources.keeping(source.read_from, trial.campaign, by=trial.user)
        with shown_in(method), keeping, edit.locked():
            known = source.values | ({} if of_cups else classified.values)
            new = _changed(trial.settings, method.cleaned_data, known)
            if source.read_from is None:
                new = sources.without_stale_citations(trial.campaign, trial.settings, new)
            chain.set_uncertainty(
                trial.campaign, new, source.stage_one, by=trial.user, reason=reason_given(request)
            )
            return redirect_saying(request, "The settings were saved.", "uncertainty", pk)
    context = {
        "method": method,
        "sources": sources.sources_for(trial.user, trial.campaign),
        "source": source,
        "classified": classified,
        "typed": given.reference.classification,
        "calibrated_type": calibrated_type(trial.campaign),
    }
    return page.render("settings", context)


def _changed(old: TrialSettings, method: dict[str, Any], known: dict[str, Any]) -> TrialSettings:
    entered = {name: None if value == "" else value for name, value in method.items()}
    reference = validated(ReferenceUncertainty, known)
    values = dict(old.uncertainty) | {"mounting_pct": None} | entered | {"reference": reference}
    return old.model_copy(update={"uncertainty": validated(UncertaintySettings, values)})
