"""The verifier's own sections, figures and photographs."""

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from campaigns.reports.images import IMAGE_BYTES, suffix_of
from campaigns.storage import blobs
from campaigns.trials import permissions
from campaigns.trials.exports import additions
from campaigns.trials.exports.models import Addition
from campaigns.trials.services.access import require
from frontend.forms.edit import Edit
from frontend.forms.errors import shown_as_message, shown_in
from frontend.pages import posted, redirect_saying
from frontend.trials.frame import TrialPage, open_trial


class AdditionForm(forms.ModelForm[Addition]):
    class Meta:
        model = Addition
        fields = ["place", "position", "heading", "text", "caption"]


class NewAdditionForm(AdditionForm):
    picture = forms.FileField(
        label="Photograph or figure",
        required=False,
        help_text=f"PNG or JPEG, up to {IMAGE_BYTES // 10**6} MB.",
        widget=forms.FileInput({"accept": "image/png,image/jpeg"}),
    )
    field_order = ["place", "position", "heading", "text", "picture", "caption"]


def add(request: HttpRequest, pk: int) -> HttpResponse:
    trial = _as_verifier(request, pk)
    addition = Addition(campaign=trial.campaign)
    form = NewAdditionForm(posted(request), request.FILES or None, instance=addition)
    if form.is_valid():
        with shown_in(form):
            if picture := form.cleaned_data["picture"]:
                name, content = picture.name, picture.read(IMAGE_BYTES + 1)
                addition.image = additions.store_image(trial.campaign, name, content, by=trial.user)
            additions.save_addition(addition, by=trial.user)
            return redirect_saying(request, "It was added to the report.", "trial-exports", pk)
    return _form_page(trial, form, "Add a section, figure or photograph")


def edit(request: HttpRequest, pk: int, addition_id: int) -> HttpResponse:
    trial = _as_verifier(request, pk)
    addition = _addition(trial, addition_id)
    form = AdditionForm(posted(request), instance=addition)
    if not addition.image:
        del form.fields["caption"]
    change = Edit(request, addition, form)
    if form.is_valid():
        with shown_in(form), change.locked():
            additions.save_addition(addition, by=trial.user)
            return redirect_saying(request, "The addition was saved.", "trial-exports", pk)
    return _form_page(trial, form, "Change an addition to the report")


@require_POST
def remove(request: HttpRequest, pk: int, addition_id: int) -> HttpResponse:
    trial = _as_verifier(request, pk)
    addition = _addition(trial, addition_id)
    with shown_as_message(request), Edit(request, addition).locked_if_unchanged():
        additions.remove_addition(addition, by=trial.user)
        messages.success(request, "It was removed from the report.")
    return redirect("trial-exports", pk)


@never_cache
def image(request: HttpRequest, pk: int, addition_id: int) -> HttpResponse:
    addition = _addition(open_trial(request, pk), addition_id)
    if not addition.image:
        raise Http404("This addition has no image.")
    content = blobs.read_blob(addition.image, "the image")
    return HttpResponse(content, content_type=f"image/{suffix_of(content)}")


def _as_verifier(request: HttpRequest, pk: int) -> TrialPage:
    trial = open_trial(request, pk)
    require(permissions.may_verify, trial.user, trial.campaign)
    return trial


def _addition(trial: TrialPage, addition_id: int) -> Addition:
    rows = additions.additions_of(trial.campaign, blinded=trial.blinded)
    return get_object_or_404(rows, pk=addition_id)


def _form_page(trial: TrialPage, form: AdditionForm, title: str) -> HttpResponse:
    note = "It is printed in your organisation’s name, and a signature binds it."
    cancel = reverse("trial-exports", args=[trial.campaign.pk])
    return trial.render("framed_form.html", form=form, title=title, note=note, cancel=cancel)
