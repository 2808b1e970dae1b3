"""Forms for the fleet's records. Each offers only what its user may see."""

from collections.abc import Iterator
from typing import Any

from django import forms

from campaigns.accounts.models import User
from campaigns.analysis.task43.certificate import read_certificate
from campaigns.analysis.uncertainty.wording import certificate_citation
from campaigns.errors import InputError
from campaigns.fleet import questions
from campaigns.fleet.forms import QuestioningForm
from campaigns.fleet.models import Obstacle, Reference, Sensor, Site, Unit
from frontend.forms.choices import offer_records
from frontend.forms.fields import OriginalField


class RecordForm(forms.ModelForm[Any]):
    """The keeper is chosen once, when the record is made."""

    def __init__(self, data: Any, files: Any, *, instance: Any, user: User) -> None:
        super().__init__(data, files, instance=instance)
        self.user = user
        if "notes" in self.fields:
            self.fields["notes"].help_text = "Seen by all who take part in a campaign that uses it."
        if instance.pk:
            self.fields.pop("owner", None)
        for field in self.fields.values():
            if isinstance(field, forms.ModelChoiceField):
                field.empty_label = None if field.required else "None"
        offer_records(self, user, instance)


class SiteForm(RecordForm):
    class Meta:
        model = Site
        fields = ["name", "owner", "latitude", "longitude", "water_depth_m", "notes"]


class UnitForm(QuestioningForm, RecordForm):
    class Meta:
        model = Unit
        fields = ["device_type", "serial", "owner", "notes"]

    def questions(self) -> Iterator[questions.Question]:
        return questions.about_new(self.instance, self.user)


class ReferenceForm(RecordForm):
    class Meta:
        model = Reference
        fields = ["name", "owner", "kind", "site", "mast_width_m", "unit", "notes"]


class ObstacleForm(RecordForm):
    class Meta:
        model = Obstacle
        fields = ["name", "bearing_deg", "distance_m", "diameter_m"]


class SensorForm(RecordForm):
    file = OriginalField(
        label="Or upload the certificate",
        required=False,
        help_text="In IEA Task 43’s JSON form. It fills in the calibration and the serial number.",
    )

    class Meta:
        model = Sensor
        fields = [
            *("height_m", "label", "boom_deg", "class_number", "serial", "calibration_ms"),
            *("mounting_pct", "finial_pct", "certificate"),
        ]

    def clean(self) -> None:
        data = self.cleaned_data
        if not data.get("file"):
            return
        try:
            certificate = read_certificate(data["file"])
        except InputError as error:
            raise forms.ValidationError({"file": str(error)}) from None
        if (serial := data.get("serial")) and serial != certificate.serial:
            cause = f"The certificate is for {certificate.serial}, and this cup is {serial}."
            raise forms.ValidationError({"file": cause})
        data["serial"], data["calibration_ms"] = certificate.serial, certificate.calibration_ms
        data["certificate"] = certificate_citation(certificate)
