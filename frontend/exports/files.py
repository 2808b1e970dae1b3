"""Ordering a run's file, following its job and downloading it; and a type's dossier as PDF."""

from contextlib import suppress

from django.contrib import messages
from django.http import FileResponse, HttpRequest, HttpResponse, HttpResponseBase, JsonResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.views.decorators.cache import never_cache

from campaigns.errors import InputError
from campaigns.jobs.models import Job
from campaigns.maturity.permissions import dossiers
from campaigns.maturity.plain_data import dossier_record
from campaigns.storage.errors import BlobLost
from campaigns.trials.exports import monthly
from campaigns.trials.exports.dossiers import dossier_download
from campaigns.trials.exports.models import Export
from campaigns.trials.exports.orders import as_download
from frontend.exports.choice import RunFile, RunFiles, chosen_run
from frontend.trials.frame import open_trial

_OUTDATED = "The report’s details or its signature have changed. Ask for the file again."


def _item(request: HttpRequest, pk: int, kind: str) -> RunFile:
    trial = open_trial(request, pk)
    return RunFiles(trial, chosen_run(trial)).named(kind)


@never_cache
def file(request: HttpRequest, pk: int, kind: str) -> HttpResponseBase:
    item = _item(request, pk, kind)
    tab = f"{reverse('trial-exports', args=[pk])}?run={item.files.run.pk}"
    if request.method != "POST":
        if not ((export := item.find()) and export.stored):
            return redirect(tab)
        with suppress(BlobLost):  # it is made again below
            return as_download(export)
    try:
        item.order()
    except InputError as error:
        messages.error(request, f"It could not be made: {error}")
        return redirect(tab)
    return redirect(item.waiting_url)


@never_cache
def monthly_pdf(request: HttpRequest, pk: int, report: int) -> FileResponse:
    trial = open_trial(request, pk)
    issued = monthly.issued(trial.user, trial.campaign)
    return monthly.as_download(get_object_or_404(issued, pk=report))


@never_cache
def progress(request: HttpRequest, pk: int, kind: str) -> HttpResponse:
    return JsonResponse(state_of(_item(request, pk, kind).find()))


def state_of(export: Export | None) -> dict[str, str | float]:
    """`state` is `ready`, `busy` or `failed`."""
    job = export.job if export else None
    if export and export.stored:
        return {"state": "ready", "text": "Ready.", "fraction": 1}
    if job is None or job.state == Job.State.FAILED:
        text = f"It could not be made: {job.error}" if job else _OUTDATED
        return {"state": "failed", "text": text, "fraction": 0}
    text = f"{job.note}…" if job.note else "Waiting for a worker…"
    return {"state": "busy", "text": text, "fraction": job.progress}


@never_cache
def dossier_pdf(request: HttpRequest, pk: int) -> FileResponse:
    device_type = get_object_or_404(dossiers(request.user), pk=pk)
    return dossier_download(dossier_record(device_type, request.user))
