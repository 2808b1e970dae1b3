"""The list of device types, and a type's particulars."""

from collections.abc import Iterator
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from campaigns.accounts.audit import require
from campaigns.accounts.models import Organisation, User
from campaigns.fleet import questions
from campaigns.fleet import services as fleet
from campaigns.fleet.forms import QuestioningForm
from campaigns.fleet.models import DeviceType
from campaigns.maturity import overview
from frontend.forms.edit import Edit
from frontend.forms.errors import shown_in
from frontend.maturity.frame import known_types, open_type
from frontend.pages import posted, render_page, user_of
from frontend.prerequisites import return_address


class TypeForm(QuestioningForm, forms.ModelForm[DeviceType]):
    maker_name = forms.CharField(
        label="Maker",
        max_length=200,
        help_text="Its exact name, if it uses this server. Its members can never sign this type.",
    )
    field_order = ["name", "kind", "maker_name"]

    class Meta:
        model = DeviceType
        fields = ["name", "kind", "lidar_model", "follows_waves", "description", "owner"]
        widgets = {"description": forms.Textarea({"rows": 3})}

    def __init__(self, data: Any, user: User, instance: DeviceType | None = None) -> None:
        initial = {"maker_name": instance.maker.name} if instance else {}
        super().__init__(data, instance=instance, initial=initial)
        self.user = user
        if instance:
            del self.fields["owner"]
        else:
            own = Organisation.objects.of(user)
            self.fields["owner"] = forms.ModelChoiceField(own, label="Kept by", empty_label=None)

    def questions(self) -> Iterator[questions.Question]:
        present = self.instance.maker if self.instance.pk else None
        yield from questions.about_new(self.instance, self.user)
        yield from questions.about_maker(self.cleaned_data["maker_name"], self.user, present)


def type_list(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    rows = overview.type_rows(user)
    context = {
        "rows": rows,
        "others": known_types(user).exclude(pk__in=[row.status.device_type.pk for row in rows]),
    }
    return render_page(request, "maturity/list.html", context)


def new(request: HttpRequest) -> HttpResponse:
    form = TypeForm(posted(request), user_of(request))
    context = {"form": form, "title": "New device type", "cancel": reverse("types")}
    return _saved(request, form) or render_page(request, "form_page.html", context)


def edit(request: HttpRequest, pk: int) -> HttpResponse:
    page = open_type(request, pk)
    require(page.can_edit, "Only the organisation that keeps this type may change it.")
    form = TypeForm(posted(request), page.user, DeviceType.objects.get(pk=pk))
    context = {
        "page": page,
        "frame": "maturity/frame.html",
        "form": form,
        "title": "Edit the type",
        "note": "Once a campaign has used a type, its maker, kind and lidar model are fixed. "
        "A maker that an import left unnamed can be named once.",
        "cancel": reverse("type-summary", args=[pk]),
    }
    return _saved(request, form) or render_page(request, "framed_form.html", context)


def _saved(request: HttpRequest, form: TypeForm) -> HttpResponse | None:
    change = Edit(request, form.instance, form)
    if form.is_valid():
        with shown_in(form), change.locked():
            user = user_of(request)
            form.instance.maker = fleet.maker_named(form.cleaned_data["maker_name"], by=user)
            fleet.save(form.instance, by=user)
            messages.success(request, f"{form.instance} was saved.")
            summary = reverse("type-summary", args=[form.instance.pk])
            return redirect(return_address(request) or summary)
    return None
