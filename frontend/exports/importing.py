"""Making a campaign from an uploaded evidence bundle."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from campaigns.accounts.models import Organisation, User
from campaigns.fleet.services import has_unnamed_maker
from campaigns.jobs.models import Job
from campaigns.trials.exports import import_job
from campaigns.trials.exports.imports import import_bundle
from campaigns.trials.models import Campaign
from campaigns.trials.services.importing import MAKER_UNNAMED, Names
from frontend.forms.choices import offer
from frontend.forms.errors import shown_in
from frontend.pages import posted, render_page, row_id, user_of

_IMPORTED_IN_A_REQUEST_BYTES = 2**19


class BundleForm(forms.Form):
    bundle = forms.FileField(label="Evidence bundle", widget=forms.FileInput({"accept": ".zip"}))
    owner = forms.ModelChoiceField(Organisation.objects.none(), empty_label=None)
    device_type = forms.CharField(
        max_length=200,
        required=False,
        help_text="Leave this and the rest empty to use the names in the bundle. "
        "A record that the owner has already is reused.",
    )
    maker = forms.CharField(max_length=200, required=False)
    unit = forms.CharField(label="Unit’s serial number", max_length=100, required=False)
    site = forms.CharField(max_length=200, required=False)
    reference = forms.CharField(max_length=200, required=False)

    def __init__(self, data: Any, files: Any, user: User) -> None:
        super().__init__(data, files)
        offer(self.fields["owner"], Organisation.objects.of(user))


def import_page(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    if request.method != "POST" and "job" in request.GET:
        return _follow(request, request.GET["job"])
    form = BundleForm(posted(request), request.FILES or None, user)
    if form.is_valid():
        names = dict(form.cleaned_data)
        file, owner = names.pop("bundle"), names.pop("owner")
        with shown_in(form):
            given = {"owner": owner, "by": user, "names": Names(**names)}
            if file.size <= _IMPORTED_IN_A_REQUEST_BYTES:
                return _imported(request, import_bundle(file, file.name, **given))
            return redirect(f"{request.path}?job={import_job.order(file, file.name, **given).pk}")
    context = {
        "form": form,
        "title": "Import a bundle",
        "note": "This server recomputes the result from the bundle’s files and settings, and says "
        "whether it agrees. Only the owner gets access. Signatures count as declared, and waivers "
        "apply only once a verifier grants them here.",
        "action": "Import",
        "cancel": reverse("trials"),
    }
    return render_page(request, "form_page.html", context)


def _follow(request: HttpRequest, pk: str) -> HttpResponse:
    """The page on which the sender waits, and with `progress` what its script asks for."""
    user = user_of(request)
    job = get_object_or_404(import_job.ordered_by(user), pk=row_id(pk))
    if "progress" in request.GET:
        busy = job.state in (Job.State.QUEUED, Job.State.RUNNING)
        text = f"{job.note or 'Waiting for a worker'}…"
        return JsonResponse({"busy": busy, "text": text, "fraction": job.progress})
    if job.state != Job.State.DONE:
        return render_page(request, "exports/importing.html", {"job": job})
    campaign = import_job.imported(job, user)
    return _imported(request, campaign) if campaign else redirect("trials")


def _imported(request: HttpRequest, campaign: Campaign) -> HttpResponse:
    messages.success(request, "The bundle was imported. Its files match their hashes.")
    if has_unnamed_maker(campaign.unit.device_type):
        messages.warning(request, MAKER_UNNAMED)
    return redirect("trial-exports", campaign.pk)
