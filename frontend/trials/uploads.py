"""Uploading files, seeing how each was read, and withdrawing one."""

from django.conf import settings
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import FileResponse, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from campaigns.storage.errors import StoreUnavailable
from campaigns.trials import permissions, runs, series
from campaigns.trials.models import Upload
from campaigns.trials.services import uploads as services
from frontend.forms.errors import shown_as_message
from frontend.pages import file_download, page_of, text_in
from frontend.trials.frame import TrialPage, open_trial
from frontend.trials.remedies import ASSUMPTIONS


def upload(request: HttpRequest, pk: int) -> HttpResponse:
    trial = open_trial(request, pk)
    if request.method == "POST":
        refused = _accept_all(trial)
        if request.headers.get("Accept") == "application/json":
            return JsonResponse({"refused": refused})
        for cause in refused:
            messages.error(request, cause)
        return redirect(request.path)
    rows = trial.uploads.select_related("uploaded_by").order_by("-pk")
    read = rows.filter(state=Upload.State.READ, withdrawn_at=None)
    zones = [s for s in trial.sides if permissions.may_upload(trial.user, trial.campaign, s)]
    newest = (read.filter(side=side).first() for side in zones)
    if request.GET.get("state"):
        rows = rows.filter(state=Upload.State.FAILED, withdrawn_at=None)
    return trial.render(
        "trials/upload.html",
        zones=zones,
        limit=settings.MAX_UPLOAD_BYTES,
        page=page_of(request, rows),
        questioned=[u for u in newest if u and any(w["code"] in ASSUMPTIONS for w in u.warnings)],
        brief=runs.summary_for(trial.user, trial.campaign),
    )


def _accept_all(trial: TrialPage) -> list[str]:
    """Keep each posted file, in the order sent, and say why any was not kept."""
    request, refused, repeats = trial.request, [], []
    side = request.POST.get("side", "")
    lost = set(trial.uploads.exclude(fault="").values_list("pk", flat=True))
    for file in request.FILES.getlist("files"):
        name = file.name or ""
        try:
            kept, new = services.accept_upload(trial.campaign, side, name, file, by=trial.user)
        except ValidationError as error:
            refused.append(f"{name} was not stored. {' '.join(error.messages)}")
        except StoreUnavailable as error:
            refused.append(f"{name} was not stored: {error}")
        else:
            if kept.pk in lost:
                messages.success(request, f"The server’s copy of {kept} is mended.")
            elif not new:
                repeats.append(kept)
    if repeats:
        more = f" and {len(repeats) - 1} more" if repeats[1:] else ""
        warning = f"Already here, so not added again: {repeats[0]}{more}."
        if any(repeat.withdrawn for repeat in repeats):
            warning += " A withdrawn file stays withdrawn."
        messages.warning(request, warning)
    return refused


def original(request: HttpRequest, pk: int, upload_pk: int) -> FileResponse:
    found = get_object_or_404(open_trial(request, pk).uploads, pk=upload_pk)
    return file_download(series.original(found).open(), found.name.rpartition("/")[2])


@require_POST
def change(request: HttpRequest, pk: int, upload_pk: int) -> HttpResponse:
    trial = open_trial(request, pk)
    found = get_object_or_404(trial.uploads, pk=upload_pk)
    with shown_as_message(request):
        if "reinstate" in request.POST:
            services.reinstate_upload(found, by=trial.user)
        elif "retry" in request.POST:
            services.retry_upload(found, by=trial.user)
        else:
            services.withdraw_upload(found, by=trial.user, reason=text_in(request.POST, "reason"))
            messages.success(
                request, f"{found} is withdrawn. It is kept, since earlier runs cite it."
            )
    return redirect("trial-upload", pk)
