"""A campaign's motion compensations, and what each made of every interval."""

import io
import zipfile
from functools import cache
from typing import Any

from django.db.models import QuerySet
from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from campaigns.analysis.motion.outcome import CAVEAT, FLAGS, read_report
from campaigns.analysis.settings.motion import MotionSettings
from campaigns.presentation.turbulence import compensation_plots
from campaigns.readers.columns.signals import Column
from campaigns.storage import blobs
from campaigns.storage.errors import BlobLost
from campaigns.trials.motion.models import Compensation, MotionFile
from frontend.forms.readout import setting_change
from frontend.pages import download, file_download, page_of
from frontend.trials.frame import TrialPage, open_trial

_BADGES = {
    "compensated": ("pass", "Compensated"),
    "no_motion": ("pass", "No motion"),
    "no_clear_lag": ("warn", "No clear lag"),
    "poor_fit": ("warn", "Poor fit"),
    "motion_gap": ("open", "Gap in the motion"),
    "wind_gap": ("open", "Gap in the wind"),
}
_A_DAY = 144


def rows_of(trial: TrialPage) -> QuerySet[Compensation]:
    rows = Compensation.objects.filter(campaign=trial.campaign)
    return rows.select_related("job", "upload", "requested_by")


def overview(request: HttpRequest, pk: int) -> HttpResponse:
    trial = open_trial(request, pk)
    page = page_of(request, rows_of(trial), 20)
    waiting = any(row.state == "waiting" for row in page)
    return trial.render("turbulence/compensations.html", page=page, waiting=waiting, caveat=CAVEAT)


def detail(request: HttpRequest, pk: int, row_pk: int) -> HttpResponse:
    trial = open_trial(request, pk)
    row = get_object_or_404(rows_of(trial), pk=row_pk)
    stated = row.stated_settings.items()
    settings = [setting_change(name, None, value, MotionSettings) for name, value in stated]
    context = {"row": row, "caveat": CAVEAT, "settings": settings}
    if row.report:
        try:
            context |= _intervals(request, row, trial.settings.main_height_m)
        except BlobLost:
            context["lost"] = True
    return trial.render("turbulence/compensation.html", **context)


def _intervals(request: HttpRequest, row: Compensation, main_m: float) -> dict[str, Any]:
    table, heights = read_report(blobs.read_blob(row.report))
    usual = min(heights, key=lambda height: abs(height - main_m))
    height = next((h for h in heights if f"{h:g}" == request.GET.get("height")), usual)
    flag = request.GET.get("flag")
    listed = table[table["flag"] == flag] if flag in FLAGS else table
    page = page_of(request, range(len(listed)), _A_DAY)
    names = {str(Column(signal, height)): signal for signal in ("speed", "ti", "ti_compensated")}
    shown = listed.iloc[list(page)].rename(columns=names).reset_index()
    return {
        "heights": heights,
        "height_m": height,
        "plots": compensation_plots(table, height),
        "flags": [
            (name, _BADGES[name][1], row.counts[name]) for name in FLAGS if name in row.counts
        ],
        "flag": flag if flag in FLAGS else None,
        "page": page,
        "intervals": [(one, *_BADGES[one["flag"]]) for one in shown.to_dict("records")],
    }


def report(request: HttpRequest, pk: int, row_pk: int) -> HttpResponse:
    trial = open_trial(request, pk)
    row = get_object_or_404(rows_of(trial), pk=row_pk)
    if not row.report:
        raise Http404("This compensation has no outcome yet.")
    name = f"{'simulated-' if trial.campaign.simulated else ''}compensation-{row.pk}.csv"
    return download(name, blobs.read_blob(row.report), "text/csv; charset=utf-8")


def original(request: HttpRequest, pk: int, file_pk: int) -> FileResponse:
    files = MotionFile.objects.filter(compensation__campaign=open_trial(request, pk).campaign)
    file = get_object_or_404(files, pk=file_pk)
    return file_download(blobs.open_blob(file.sha256, file.name), file.name.rpartition("/")[2])


def example(request: HttpRequest) -> HttpResponse:
    return download("simulated-motion.zip", _example_archive(), "application/zip")


@cache
def _example_archive() -> bytes:
    from campaigns.simulation.motion.example import example_files  # SciPy is slow to import

    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in example_files().items():
            archive.writestr(name, text)
    return buffer.getvalue()
