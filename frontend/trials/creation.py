"""Creating a trial or deployment, and on the way any type, unit, site or reference that is new."""

from collections.abc import Iterator
from typing import Any

from django import forms
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from campaigns.accounts.models import Organisation, User
from campaigns.fleet import questions
from campaigns.fleet import services as fleet
from campaigns.fleet.forms import QuestioningForm
from campaigns.fleet.models import DeviceType, Reference, Site, Unit
from campaigns.trials.models import Campaign
from campaigns.trials.services.campaigns import create_campaign
from frontend.forms.choices import offer_records
from frontend.forms.errors import shown_in
from frontend.pages import posted, render_page, user_of
from frontend.trials.particulars import ParticularsForm


def _choice(label: str, new: str) -> "forms.ModelChoiceField[Any]":
    return forms.ModelChoiceField(None, label=label, empty_label=new, required=False)


def _name(label: str, help_text: str = "", length: int = 200) -> forms.CharField:
    return forms.CharField(label=label, help_text=help_text, max_length=length, required=False)


class NewCampaignForm(QuestioningForm, ParticularsForm):
    field_order = ["name", "owner"]

    owner = forms.ModelChoiceField(Organisation.objects.none(), empty_label=None)
    unit = _choice("Unit", "A new unit…")
    serial = _name("Serial number", length=100)
    device_type = _choice("Device type", "A new type…")
    type_name = _name("Name of the type")
    maker = _name("Maker", "Its members can never sign or waive for this type.")
    type_kind = forms.ChoiceField(label="Kind of device", choices=DeviceType.Kind.choices)
    site = _choice("Site", "A new site…")
    site_name = _name("Name of the site")
    reference = _choice("Reference", "A new reference…")
    reference_name = _name("Name of the reference")
    reference_kind = forms.ChoiceField(
        label="Kind of reference",
        choices=[("", "Not stated"), *Reference.Kind.choices],
        required=False,
        help_text="The quality filter screens any reference but a mast.",
    )

    def __init__(self, data: Any, user: User, *, deployment: bool) -> None:
        super().__init__(data)
        self.user = user
        offer_records(self, user)
        if deployment:
            for name in ("purposes", "blind", "reference", "reference_name", "reference_kind"):
                del self.fields[name]

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        needs = {"unit": ["serial"], "site": ["site_name"], "reference": ["reference_name"]}
        if not data.get("unit"):
            needs["device_type"] = ["type_name", "maker"]
        for choice, names in needs.items():
            for name in names if choice in data and data[choice] is None else ():
                if data.get(name) == "":
                    self.add_error(name, "Fill this in, or choose an existing one.")
        return data

    def questions(self) -> Iterator[questions.Question]:
        data = self.cleaned_data
        if data["unit"]:
            return
        if not data["device_type"]:
            yield from questions.about_type(data["type_name"], data["owner"], self.user)
            yield from questions.about_maker(data["maker"], self.user)
        type_name = str(data["device_type"] or data["type_name"])
        yield from questions.about_unit(type_name, data["serial"], data["owner"], self.user)

    @transaction.atomic
    def save(self) -> Campaign:
        data = self.cleaned_data
        site = data["site"] or self._created(Site, name=data["site_name"])
        reference = data.get("reference")
        if reference is None and "reference" in self.fields:
            described = {"name": data["reference_name"], "kind": data["reference_kind"]}
            reference = self._created(Reference, site=site, **described)
        return create_campaign(
            by=self.user,
            **{name: data[name] for name in ("name", "owner", "start", "end", "simulated")},
            purposes=data.get("purposes", []),
            blind=data.get("blind", False),
            unit=data["unit"] or self._new_unit(),
            site=site,
            reference=reference,
        )

    def _new_unit(self) -> Any:
        data = self.cleaned_data
        device_type = data["device_type"] or self._created(
            DeviceType,
            name=data["type_name"],
            kind=data["type_kind"],
            maker=fleet.maker_named(data["maker"], by=self.user),
        )
        return self._created(Unit, device_type=device_type, serial=data["serial"])

    def _created(self, model: type[DeviceType | Unit | Site | Reference], **values: Any) -> Any:
        row = model(owner=self.cleaned_data["owner"], **values)
        fleet.save(row, by=self.user)
        return row


def new(request: HttpRequest, kind: str) -> HttpResponse:
    form = NewCampaignForm(posted(request), user_of(request), deployment=kind == "deployment")
    if form.is_valid():
        with shown_in(form):
            return redirect("trial-upload", form.save().pk)
    return render_page(request, "trials/new.html", {"form": form, "kind": kind})
