"""A page with one form, inside the frame of a type or of a campaign."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext

from django import forms
from django.http import HttpResponse
from django.urls import reverse

from frontend.forms.edit import Edit
from frontend.forms.errors import shown_in
from frontend.maturity.frame import TypePage
from frontend.pages import redirect_saying, render_page
from frontend.prerequisites import Prerequisite, return_address
from frontend.trials.frame import TrialPage


def form_view(
    within: TypePage | TrialPage,
    form: forms.BaseForm,
    service: Callable[[], object],
    *,
    title: str,
    note: str,
    done: str,
    tab: str = "",
    action: str = "Save",
    prerequisites: Sequence[Prerequisite] = (),
) -> HttpResponse:
    """Call the service once the form is valid, and show its refusal in the form.

    It leads back to the type's Evidence or the campaign's Checks, unless `tab` names another route.
    """
    context: dict[str, object]
    if isinstance(within, TypePage):
        context = {"page": within, "frame": "maturity/frame.html"}
        back = reverse(tab or "type-evidence", args=[within.device_type.pk])
    else:
        context = {"trial": within}
        back = reverse(tab or "trial-checks", args=[within.campaign.pk])
    back = return_address(within.request) or back
    locked: Callable[[], AbstractContextManager[None]] = nullcontext
    if isinstance(form, forms.ModelForm) and not form.is_multipart():  # no lock spans file work
        locked = Edit(within.request, form.instance, form).locked
    if form.is_valid():
        with shown_in(form), locked():
            service()
            return redirect_saying(within.request, done, back)
    context |= {"form": form, "title": title, "note": note, "action": action, "cancel": back}
    context["prerequisites"] = prerequisites
    return render_page(within.request, "framed_form.html", context)
