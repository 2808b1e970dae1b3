"""How one file was read."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from campaigns.readers.columns.signals import CATALOGUE
from campaigns.storage.errors import BlobLost
from campaigns.trials import permissions, series
from campaigns.trials.services.campaigns import update_read_options
from campaigns.trials.settings import side_of
from frontend.forms.edit import Edit
from frontend.forms.errors import shown_as_message, shown_in
from frontend.pages import posted, redirect_saying
from frontend.trials.frame import open_trial
from frontend.trials.mapping import ReadingForm


def preview_page(request: HttpRequest, pk: int, upload_pk: int) -> HttpResponse:
    trial = open_trial(request, pk)
    upload = get_object_or_404(trial.uploads, pk=upload_pk)
    may_change = permissions.may_upload(trial.user, trial.campaign, upload.side)
    trial.require_to_post(may_change, "Your role does not change these files.")
    if "forget" in request.POST:
        with shown_as_message(request), Edit(request, trial.campaign).locked_if_unchanged():
            blank: dict[str, object] = {"columns": None, "mappings": {}, "units": {}}
            blank |= {"extra_columns": {}, "columns_by_file": {}}
            update_read_options(trial.campaign, upload.side, blank, by=trial.user)
        return redirect(request.path)
    side = side_of(trial.settings, upload.side)
    try:
        found = series.preview_of(upload, side)
    except BlobLost:
        return trial.render("trials/preview.html", upload=upload, may_change=may_change, lost=True)
    form = ReadingForm(posted(request), found, side.read_options())
    edit = Edit(request, trial.campaign, form, *form.tables)
    if form.is_valid():
        with shown_in(form), edit.locked():
            update_read_options(trial.campaign, upload.side, form.changes(), by=trial.user)
            done = f"Saved for all the {upload.side}’s files, and later ones."
            return redirect_saying(request, done, "trial-upload", pk)
    return trial.render(
        "trials/preview.html",
        upload=upload,
        found=found,
        form=form,
        may_change=may_change,
        signals=CATALOGUE.values(),
        units=dict.fromkeys(u for signal in CATALOGUE.values() for u in signal.conversions),
    )
