"""Background work: one trial's progress, and the page of all jobs."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.views.decorators.cache import never_cache

from campaigns.jobs.models import Job
from campaigns.trials import history, permissions, runs
from campaigns.trials.models import Campaign, Drawing, Upload
from campaigns.trials.revisions import INGEST
from campaigns.trials.services.jobs import retry_job
from frontend.forms.errors import shown_as_message
from frontend.pages import chosen_row, page_of, render_page, row_id, user_of
from frontend.trials.frame import open_trial


@never_cache
def progress(request: HttpRequest, pk: int) -> HttpResponse:
    trial = open_trial(request, pk)
    if drawing := row_id(request.GET.get("drawing", "")):
        own = Drawing.objects.filter(pk=drawing, run__in=runs.runs_for(trial.user, trial.campaign))
        busy = own.filter(state=Drawing.State.WAITING).exists()
        return JsonResponse({"busy": busy, "text": "They will appear here.", "fraction": 0})
    waiting = history.jobs(trial.user).in_lanes([pk]).unfinished()
    job, count = waiting.running().first(), waiting.count()
    text = f"{job.note or job.label}…" if job else "Waiting for a worker…"
    if count > 1:
        text += f" ({count:,} jobs to go)"
    fraction = job.progress if job else 0
    return JsonResponse({"busy": trial.campaign.busy, "text": text, "fraction": fraction})


def jobs(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    visible = history.jobs(user)
    if failed := chosen_row(request, "retry", visible):
        with shown_as_message(request):
            retry_job(failed, by=user)
            messages.success(request, "The job is queued again.")
        return redirect(request.get_full_path())
    state = request.GET.get("state")
    page = page_of(request, visible.filter(state=state) if state in Job.State.values else visible)
    lanes = [job.lane for job in page if job.lane.isdecimal()]
    campaigns = {str(c.pk): c for c in Campaign.objects.filter(pk__in=lanes).with_related()}
    ingested = Upload.objects.filter(pk__in=[job.subject for job in page if job.kind == INGEST])
    uploads = {str(upload.pk): upload for upload in ingested}
    rows = []
    for job in page:
        campaign = campaigns.get(job.lane)
        upload = uploads.get(job.subject) if job.kind == INGEST else None
        superseded = upload and (upload.job_id != job.pk or upload.withdrawn)
        allowed = permissions.may_upload(user, campaign) if campaign else user.is_superuser
        # An analysis that fails may quote the reference's data.
        hidden = campaign and not upload and permissions.is_blinded(user, campaign)
        may_retry = allowed and job.state == Job.State.FAILED and not superseded
        rows.append((job, campaign, upload, "" if hidden else job.error, may_retry))
    busy = visible.unfinished().exists()
    context = {"page": page, "rows": rows, "states": Job.State.choices, "busy": busy}
    return render_page(request, "trials/jobs.html", context)
