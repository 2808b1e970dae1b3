"""Creating, changing and deleting a record of the fleet."""

from dataclasses import dataclass
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from campaigns.accounts.audit import require
from campaigns.fleet import services
from campaigns.fleet.models import Reference
from campaigns.trials import sources
from frontend.fleet import forms
from frontend.forms.edit import Edit
from frontend.forms.errors import shown_as_message, shown_in
from frontend.pages import posted, redirect_saying, render_page, user_of
from frontend.prerequisites import missing_choice, return_address

_KEEPER_ONLY = "Only the organisation that keeps this record may change it."
_RECOMPUTES = (
    "Every trial against this reference is analysed again, past ones too. What holds for one "
    "trial alone belongs in that trial’s settings."
)


@dataclass(frozen=True)
class Kind:
    noun: str
    form: type[forms.RecordForm]
    of_reference: bool = False

    @property
    def model(self) -> Any:
        return self.form._meta.model


KINDS = {
    "site": Kind("site", forms.SiteForm),
    "unit": Kind("unit", forms.UnitForm),
    "reference": Kind("reference", forms.ReferenceForm),
    "sensor": Kind("cup", forms.SensorForm, of_reference=True),
    "obstacle": Kind("obstacle", forms.ObstacleForm, of_reference=True),
}


def new(request: HttpRequest, name: str, reference_pk: int | None = None) -> HttpResponse:
    kind, user = KINDS[name], user_of(request)
    row = kind.model()
    if kind.of_reference:
        row.reference = get_object_or_404(Reference.objects.visible_to(user), pk=reference_pk)
        require(services.may_edit(user, row.reference), _KEEPER_ONLY)
    return _form_page(request, name, row, f"New {kind.noun}")


def edit(request: HttpRequest, name: str, pk: int) -> HttpResponse:
    kind, user = KINDS[name], user_of(request)
    row = get_object_or_404(kind.model.objects.visible_to(user), pk=pk)
    require(services.may_edit(user, row), _KEEPER_ONLY)
    if "delete" not in request.POST:
        return _form_page(request, name, row, f"Edit the {kind.noun} {row}")
    with shown_as_message(request), Edit(request, row).locked_if_unchanged():
        services.delete(row, by=user)
        messages.success(request, f"The {kind.noun} {row} was deleted.")
    return redirect(_shown_at(name, row))


def _form_page(request: HttpRequest, name: str, row: Any, title: str) -> HttpResponse:
    kind, user = KINDS[name], user_of(request)
    form = kind.form(posted(request), request.FILES or None, instance=row, user=user)
    change = Edit(request, row, form)
    if form.is_valid():
        mast = row.reference if kind.of_reference else row
        keeping = sources.keeping(form.cleaned_data.get("file"), mast, by=user)
        with shown_in(form), keeping, change.locked():
            services.save(row, by=user)
            done = f"The {kind.noun} {row} was saved."
            return redirect_saying(request, done, return_address(request) or _shown_at(name, row))
    context = {
        "title": f"{title} of {row.reference}" if kind.of_reference else title,
        "note": _RECOMPUTES if kind.of_reference else "",
        "form": form,
        "cancel": _shown_at(name, row),
        "deletable": row.pk is not None,
    }
    if "device_type" in form.fields:
        text = "Every unit is of a device type, and you have none yet."
        context["prerequisites"] = missing_choice(
            request, form.fields["device_type"], text, "Add a type", reverse("types-new")
        )
    return render_page(request, "fleet/form.html", context)


def _shown_at(name: str, row: Any) -> str:
    if KINDS[name].of_reference:
        return reverse("fleet-reference", args=[row.reference_id])
    return reverse(f"fleet-{name}", args=[row.pk]) if row.pk else f"{reverse('fleet')}?show={name}s"
