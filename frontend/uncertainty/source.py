"""The part of the uncertainty form that says where the chain comes from."""

from typing import Any

from django import forms
from django.db.models import Case, When

from campaigns.analysis.settings.uncertainty import Cup
from campaigns.analysis.task43.certificate import read_certificate
from campaigns.analysis.uncertainty import bin_tables
from campaigns.analysis.uncertainty.wording import REFERENCE_LABELS, certificate_citation
from campaigns.errors import InputError
from campaigns.readers.files.originals import Original
from campaigns.trials.models import Campaign
from campaigns.trials.services import chain
from campaigns.trials.sources import cited
from frontend.forms.choices import offer
from frontend.forms.fields import OriginalField, sheet_field
from frontend.trials.frame import TrialPage


def _number(label: str, help_text: str = "", most: float = 100) -> forms.FloatField:
    return forms.FloatField(
        label=label, help_text=help_text, required=False, min_value=0, max_value=most
    )


class SourceForm(forms.Form):
    """The calibration's source. Once valid, `values` holds its keys of `ReferenceUncertainty`."""

    deciding_field = "kind"

    kind = forms.ChoiceField(label="It comes from", required=False, widget=forms.RadioSelect)
    trial = forms.ModelChoiceField(
        Campaign.objects.none(),
        label="Earlier trial",
        required=False,
        empty_label="Choose",
        help_text="Another owner’s trial is listed once they have shared it with this one’s owner.",
    )
    correction_applied = forms.BooleanField(
        label="Its fitted correction is applied here",
        required=False,
        help_text="Only if that trial’s remedy is a correction, and you have entered it under "
        "this side’s dated corrections.",
    )
    constant_pct = _number("Uncertainty (%)")
    text = sheet_field(
        "Type or paste the table", "Columns bin_ms and u_ms or u_pct; height_m and valid if needed."
    )
    file = OriginalField(label="Or upload it", required=False, help_text="CSV or Excel.")
    citation = forms.CharField(
        label="Source", max_length=500, required=False, help_text="The document behind it."
    )
    cup_certificate = OriginalField(
        label="Calibration certificate",
        required=False,
        help_text="In IEA Task 43’s JSON form. It fills in the calibration.",
    )
    cup_calibration_ms = _number("Calibration (m/s)", "For cups that give none of their own.", 5)
    cup_class_number = _number("Class number", "0.9 for class 0.9A. Likewise.")
    cup_mounting_pct = _number("Cup mounting (%)", "0.5 is for a top cup. A cup may give its own.")
    cup_mast_correction_pct = _number("Mast correction (%)")
    cup_finial_pct = _number("Lightning finial (%)", "At every height. A cup may give its own.")
    cup_acquisition_pct = _number("Data acquisition (%)")
    cup_acquisition_ms = _number("Data acquisition (m/s)", "Added to the share.", 5)
    in_use_pct = _number("Its mounting here (%)", "Negligible if it was levelled and checked.")

    def __init__(self, data: Any, files: Any, page: TrialPage) -> None:
        campaign, known = page.campaign, page.settings.uncertainty.reference
        given = {
            "trial": campaign.stage_one_id,
            "cup": known.cup,
            "table": known.table,
            "constant": known.constant_pct,
        }
        # In a deployment both settings describe the buoy's mounting, and the larger counts.
        own_pct = campaign.is_deployment and page.settings.uncertainty.mounting_pct
        initial = {
            "kind": next((kind for kind, value in given.items() if value), ""),
            "trial": campaign.stage_one_id,
            "correction_applied": known.correction_applied,
            "constant_pct": known.constant_pct,
            "text": bin_tables.as_text(known.table) or "height_m,bin_ms,u_pct\n",
            "citation": known.source,
            "in_use_pct": max(known.mounting_pct, own_pct or 0),
            **{f"cup_{name}": value for name, value in known.cup or Cup()},
        }
        super().__init__(data, files, initial=initial)
        self.values: dict[str, Any] = {}
        self.stage_one: Campaign | None = None
        self.read_from: Original | None = None
        kinds = [(k, label) for k, label in REFERENCE_LABELS.items() if k in given]
        kinds = [(k, label) for k, label in kinds if not (k == "cup" and campaign.is_deployment)]
        offer(self.fields["kind"], [*kinds, ("", _otherwise(page))])
        used = campaign.reference.unit_id if campaign.reference else campaign.unit_id
        of_that_unit_first = Case(When(unit=used or 0, then=0), default=1)
        trials = chain.choices(page.user, campaign).order_by(of_that_unit_first, "-pk")
        if not page.can_edit:
            trials = trials.filter(pk=campaign.stage_one_id or 0)
        offer(self.fields["trial"], trials, lambda trial: chain.choice_label(page.user, trial))

    def clean(self) -> None:
        if self.errors:
            return
        data = self.cleaned_data
        kind = data["kind"]
        if kind != "cup":
            self.values["mounting_pct"] = data["in_use_pct"] or 0
        if kind in ("trial", ""):
            self.values["correction_applied"] = data["correction_applied"]
        if kind == "trial":
            self.stage_one = self._needed("trial", "Choose the trial that calibrated it.")
        elif kind == "constant":
            constant_pct = self._needed("constant_pct", "Give a figure above zero.")
            self.values |= {"constant_pct": constant_pct, "source": data["citation"]}
        elif kind == "table":
            self._read_table()
        elif kind == "cup":
            self._read_cup()

    def _needed(self, name: str, message: str) -> Any:
        if not (value := self.cleaned_data[name]):
            self.add_error(name, message)
        return value

    def _read_table(self) -> None:
        data, file = self.cleaned_data, self.cleaned_data["file"]
        try:
            rows = bin_tables.read_reference_table(file or bin_tables.pasted_table(data["text"]))
        except InputError as error:
            self.add_error("file" if file else "text", str(error))
        else:
            self.values |= {"table": rows, "source": cited(data["citation"], file)}
            self.read_from = file

    def _read_cup(self) -> None:
        data = self.cleaned_data
        cup = {name: v for name in Cup.model_fields if (v := data[f"cup_{name}"]) is not None}
        self.values |= {"cup": cup, "source": data["citation"]}
        if data["cup_certificate"]:
            try:
                certificate = read_certificate(data["cup_certificate"])
            except InputError as error:
                self.add_error("cup_certificate", str(error))
            else:
                cup["calibration_ms"] = certificate.calibration_ms
                self.values["source"] = certificate_citation(certificate)
                self.read_from = data["cup_certificate"]


def _otherwise(page: TrialPage) -> str:
    if page.campaign.imported_stage_one:
        return "The figures that came with the bundle"
    printed = any(row.u_reference_ms or row.u_reference_pct for row in page.settings.bins)
    return REFERENCE_LABELS["printed"] if printed else "Not given"
