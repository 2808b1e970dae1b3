"""A published bin table, typed, pasted or uploaded."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect

from campaigns.analysis.settings.trial import TrialSettings
from campaigns.analysis.uncertainty import bin_tables
from campaigns.analysis.wording import count_text
from campaigns.errors import InputError
from campaigns.trials import sources
from campaigns.trials.services import chain
from frontend.forms.edit import Edit
from frontend.forms.errors import shown_as_message, shown_in
from frontend.forms.fields import OriginalField, sheet_field
from frontend.pages import posted, redirect_saying
from frontend.uncertainty.page import open_page
from uncertainty.methods import METHODS

_USUAL_COLUMNS = (
    "bin_ms,n,reference_mean_ms,device_mean_ms,deviation_std_ms,device_std_ms,u_reference_ms,"
    "printed_u_ms\n"
)


class BinTableForm(forms.Form):
    text = sheet_field(
        "Type or paste the table",
        "Name the columns in the first line, in the order of your report, and paste its rows "
        "below: from a PDF, a spreadsheet or a CSV file.",
    )
    file = OriginalField(
        label="Or upload it", required=False, help_text="CSV or Excel. It replaces the text above."
    )
    height_m = forms.FloatField(
        label="Height (m)",
        required=False,
        min_value=1,
        max_value=2000,
        help_text="For a table of one height. It replaces the column height_m, if there is one.",
    )
    method = forms.ChoiceField(choices=[(name, method.label) for name, method in METHODS.items()])
    citation = forms.CharField(
        label="Source", max_length=500, required=False, help_text="The report and its table."
    )

    def __init__(self, data: Any, files: Any, settings: TrialSettings) -> None:
        initial = {
            "text": bin_tables.as_text(settings.bins) or _USUAL_COLUMNS,
            "method": settings.uncertainty.method,
            "citation": settings.uncertainty.source,
        }
        super().__init__(data, files, initial=initial)
        self.settings = settings

    def clean(self) -> None:
        if self.errors:
            return
        data, file = self.cleaned_data, self.cleaned_data["file"]
        try:
            rows = bin_tables.read_bin_table(
                file or bin_tables.pasted_table(data["text"]), data["height_m"]
            )
        except InputError as error:
            self.add_error("file" if file else "text", str(error))
            return
        chosen = {"method": data["method"], "source": sources.cited(data["citation"], file)}
        uncertainty = self.settings.uncertainty.model_copy(update=chosen)
        self.settings = self.settings.model_copy(update={"bins": rows, "uncertainty": uncertainty})


def bin_table(request: HttpRequest, pk: int) -> HttpResponse:
    page = open_page(request, pk)
    trial, campaign = page.trial, page.trial.campaign
    if campaign.is_deployment:
        raise Http404("A deployment has no bin table.")
    trial.require_to_post(trial.can_edit, "Only the owner or the verifier enters a bin table.")
    if "remove" in request.POST:
        with shown_as_message(request), Edit(request, campaign).locked_if_unchanged():
            chain.remove_bin_table(campaign, by=trial.user)
            messages.success(request, "The table was removed. Upload files, or enter another.")
        return redirect("uncertainty-table", pk)
    form = BinTableForm(posted(request), request.FILES or None, trial.settings)
    edit = Edit(request, campaign, form)
    if form.is_valid():
        new, file = form.settings, form.cleaned_data["file"]
        if file is None:
            new = sources.without_stale_citations(campaign, trial.settings, new)
        with shown_in(form), sources.keeping(file, campaign, by=trial.user), edit.locked():
            chain.set_uncertainty(campaign, new, campaign.stage_one, by=trial.user)
            saved = f"The table was saved, with {count_text(len(new.bins), 'row')}."
            return redirect_saying(request, saved, "uncertainty", pk)
    context = {
        "form": form,
        "has_files": trial.uploads.filter(withdrawn_at=None).exists(),
        "sources": sources.sources_for(trial.user, campaign),
    }
    return page.render("table", context)
