"""Forms for evidence and rulings. The services validate; these only collect."""

from typing import Any

from django import forms

from campaigns.accounts.models import User
from campaigns.fleet.models import DesignChange, DeviceType, Unit
from campaigns.maturity.models import (
    AcceptanceTest,
    DeclaredResult,
    Document,
    Incident,
    Plan,
    Ruling,
    Share,
)
from campaigns.maturity.services import evidence, rulings
from campaigns.maturity.stage_status import stage_status_of
from frontend.forms.choices import offer
from frontend.forms.fields import DayInput, MomentField
from kpis.maturity.evidence import PURPOSES


def _lines(rows: int = 2) -> forms.Textarea:
    return forms.Textarea({"rows": rows})


class ReasonForm(forms.Form):
    reason = forms.CharField(max_length=2000, widget=_lines(3))


class StepForm(forms.Form):
    text = forms.CharField(
        label="Comment, reason or statement", required=False, max_length=10_000, widget=_lines(3)
    )


class ShareForm(forms.Form):
    organisation = forms.CharField(
        max_length=200,
        widget=forms.TextInput({"list": "partners"}),
        help_text="Its exact name on this server.",
    )
    role = forms.ChoiceField(choices=Share.Role.choices)


class DocumentForm(forms.ModelForm[Document]):
    """A new document. Its `instance` names either the campaign or the type that it is for."""

    file = forms.FileField(max_length=255, help_text="It is kept byte for byte, with its SHA-256.")
    field_order = ["file"]

    class Meta:
        model = Document
        fields = ["kind", "title", "issuer", "issued"]
        widgets = {"issued": DayInput}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.campaign:
            kinds = [each for each in Document.Kind.choices if each[0] not in Document.OF_THE_TYPE]
            self.fields["kind"] = forms.ChoiceField(choices=[("", "---------"), *kinds])
        elif campaigns := evidence.coverable(stage_status_of(self.instance.device_type)):
            self.fields["covers"] = forms.MultipleChoiceField(
                label="Campaigns that it speaks for",
                choices=list(campaigns.items()),
                required=False,
                widget=forms.CheckboxSelectMultiple,
            )


class DeclaredForm(forms.ModelForm[DeclaredResult]):
    purposes = forms.MultipleChoiceField(
        choices=list(PURPOSES.items()), widget=forms.CheckboxSelectMultiple
    )

    SECTIONS = {
        "Campaign": ("name", "report", "unit", "site", "start", "end", "purposes", "simulated"),
        "Availability": DeclaredResult.AVAILABILITY,
        "Accuracy, for a trial": ("top_height_m", *DeclaredResult.ACCURACY, "coverage_complete"),
        "Sea and reliability": ("wave_height", "wave_height_max", *DeclaredResult.RELIABILITY),
    }

    class Meta:
        model = DeclaredResult
        exclude = ["device_type"]  # noqa: DJ006
        field_classes = {"start": MomentField, "end": MomentField}

    def __init__(self, data: Any, instance: DeclaredResult) -> None:
        super().__init__(data, instance=instance)
        self.fields["report"] = forms.ModelChoiceField(
            evidence.reports_of(instance.device_type), help_text="Add it as a document first."
        )
        if instance.pk:
            self.fields["reason"] = forms.CharField(max_length=500)

    def sections(self) -> list[tuple[str, list[forms.BoundField]]]:
        named = self.SECTIONS | ({"Why it changes": ("reason",)} if self.instance.pk else {})
        return [(title, [self[name] for name in names]) for title, names in named.items()]


class DesignChangeForm(forms.ModelForm[DesignChange]):
    class Meta:
        model = DesignChange
        fields = ["date", "kind", "description"]
        widgets = {"date": DayInput, "description": _lines(3)}


class SwapForm(forms.Form):
    buoy = forms.ModelChoiceField(Unit.objects.none())
    lidar = forms.ModelChoiceField(
        Unit.objects.none(), label="New lidar", help_text="A unit whose type is a lidar."
    )
    at = MomentField(label="When", help_text="In UTC. The lidar aboard is removed at that moment.")
    reason = forms.CharField(required=False, max_length=500)

    def __init__(self, data: Any, user: User, device_type: DeviceType) -> None:
        super().__init__(data)
        units = Unit.objects.select_related("device_type")
        lidars = units.visible_to(user).filter(device_type__kind=DeviceType.Kind.LIDAR)
        offer(self.fields["buoy"], units.editable_by(user).filter(device_type=device_type))
        offer(self.fields["lidar"], lidars)


class ShorterForm(ReasonForm):
    trial = forms.ChoiceField()
    field_order = ["trial"]

    def __init__(self, data: Any, device_type: DeviceType) -> None:
        super().__init__(data)
        trials = [(each.key, each.name) for each in rulings.shorter_trials(device_type)]
        offer(self.fields["trial"], trials)


class PlanForm(forms.ModelForm[Plan]):
    class Meta:
        model = Plan
        fields = ["units", "with_mast", "source"]


class IncidentForm(forms.ModelForm[Incident]):
    class Meta:
        model = Incident
        fields = ["kind", "at", "description"]
        field_classes = {"at": MomentField}
        widgets = {"description": _lines(3)}


class AcceptanceForm(forms.ModelForm[AcceptanceTest]):
    SECTIONS = {
        "Test": ("kind", "date", "witness"),
        "Attendance": ("witness_independent", "oem_attended", "developer_attended"),
        "Serial numbers": ("buoy_serial", "lidar_serial", "other_serials"),
        "Checklist": (*AcceptanceTest.ITEMS, "notes"),
    }

    class Meta:
        model = AcceptanceTest
        exclude = ["campaign"]  # noqa: DJ006
        widgets = {"date": DayInput, "other_serials": _lines(), "notes": _lines()}

    def sections(self) -> list[tuple[str, list[forms.BoundField]]]:
        return [(title, [self[name] for name in names]) for title, names in self.SECTIONS.items()]


class AdjustmentForm(ReasonForm):
    start = MomentField(help_text="In UTC.")
    end = MomentField(help_text="In UTC, exclusive.")
    field_order = ["start", "end"]


class ExposureForm(ReasonForm):
    kind = forms.ChoiceField(
        label="The deployment’s seas lay",
        choices=[(k.value, k.label) for k in (Ruling.Kind.JUST_OUTSIDE, Ruling.Kind.WELL_OUTSIDE)],
        widget=forms.RadioSelect,
    )
    field_order = ["kind"]
