"""Asking for a motion compensation."""

from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from campaigns.accounts.audit import require
from campaigns.analysis.motion.outcome import CAVEAT
from campaigns.analysis.settings.motion import MotionSettings
from campaigns.trials.motion.models import Compensation, MotionFile
from campaigns.trials.motion.services import request_compensation
from campaigns.trials.validation import validated
from frontend.forms import words
from frontend.forms.editor import Editor, Section
from frontend.forms.errors import shown_in
from frontend.pages import posted, redirect_saying
from frontend.trials.frame import open_trial
from frontend.turbulence.compensations import rows_of

_SECTIONS = [
    Section(
        "The lidar’s scan",
        [
            *("cone_half_angle_deg", "beams", "scan_time_s", "first_beam_deg", "scan_turn"),
            *("stamp", "height_order", "height_step_s", "directions"),
        ],
        "Cone, beams and scan time are preset for a ZX 300. Check the rest with the lidar’s maker.",
    ),
    Section("Mounting", ["north_mark_deg", "lever_arm_m"]),
    Section(
        "The motion record",
        [
            *("angle_unit", "roll_positive", "pitch_positive", "yaw_positive", "heave_positive"),
            *("roll_column", "pitch_column", "yaw_column", "heave_column"),
        ],
    ),
    Section(
        "Clocks and smoothing",
        ["max_lag_s", "max_gps_offset_s", "max_gap_s", "smoothing_min", "timezone", "date_order"],
    ),
]


class _FilesInput(forms.FileInput):
    allow_multiple_selected = True


class _FilesField(forms.FileField):
    widget = _FilesInput

    def clean(self, data: Any, initial: Any = None) -> list["UploadedFile[bytes]"]:
        one = super().clean
        return [file for file in (one(each) for each in data or [None]) if file]


class _ColumnsField(forms.CharField):
    """A line such as `speed@100 = WS_100` for each column."""

    def prepare_value(self, value: Any) -> Any:
        if isinstance(value, dict):
            return "\n".join(f"{signal} = {name}" for signal, name in value.items())
        return value

    def clean(self, value: Any) -> dict[str, str] | None:
        lines = [line.partition("=") for line in super().clean(value).splitlines() if line.strip()]
        columns = {signal.strip(): name.strip() for signal, _, name in lines}
        if len(columns) < len(lines):
            raise forms.ValidationError("A signal is named twice.")
        return validated(MotionSettings, {"wind_columns": columns}).wind_columns


class FilesForm(forms.Form):
    wind = _FilesField(
        label="Wind vectors", help_text="Unaveraged speed and direction of each scan and height."
    )
    motion = _FilesField(help_text="Roll, pitch, yaw and heave, at about 2 Hz or more.")
    gps = _FilesField(
        label="GPS attitude (optional)",
        required=False,
        help_text="Pitch and yaw in degrees, to set the motion’s clock.",
    )
    wind_columns = _ColumnsField(
        label="Wind columns, if the files are not recognised",
        required=False,
        widget=forms.Textarea(
            {"rows": 2, "placeholder": "speed@100 = WS_100\ndirection@100 = WD_100"}
        ),
    )

    def __init__(
        self, request: HttpRequest, settings: MotionSettings, replaces: Compensation | None
    ) -> None:
        initial = {"wind_columns": settings.wind_columns}
        super().__init__(posted(request), request.FILES or None, initial=initial)
        self.fields["wind"].required = self.fields["motion"].required = replaces is None


def new(request: HttpRequest, pk: int, row_pk: int | None = None) -> HttpResponse:
    """The settings start from those of the replaced compensation, or else of the latest."""
    trial = open_trial(request, pk)
    replaces = None if row_pk is None else get_object_or_404(rows_of(trial), pk=row_pk)
    require(trial.can_upload, "Only those who may upload the device’s files compensate them.")
    earlier = replaces or rows_of(trial).first()
    settings = validated(MotionSettings, earlier.settings if earlier else {})
    form = FilesForm(request, settings, replaces)
    editor = Editor(settings, _SECTIONS, posted(request), words.MOTION)
    if all([form.is_valid(), editor.is_valid()]):
        sent = form.cleaned_data
        files = {role: [(f.name, f) for f in sent[role]] for role in MotionFile.Role.values}
        chosen = editor.value.model_copy(update={"wind_columns": sent["wind_columns"]})
        with shown_in(form):
            request_compensation(trial.campaign, files, chosen, by=trial.user, replaces=replaces)
            done = "The files were stored, and the compensation is queued."
            return redirect_saying(request, done, "trial-turbulence-motion", pk)
    context = {"form": form, "editor": editor, "replaces": replaces, "caveat": CAVEAT}
    return trial.render("turbulence/request.html", **context)
