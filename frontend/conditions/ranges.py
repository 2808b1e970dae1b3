"""The settings of the sensitivity analysis: the slope, and each variable's range and bins."""

from collections.abc import Iterator
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from pydantic import ValidationError

from campaigns.analysis.settings.conditions import MAX_BINS, SensitivitySettings, VariableRange
from campaigns.trials.services.campaigns import update_settings
from frontend.conditions.sensitivity import open_compared
from frontend.forms.edit import Edit
from frontend.forms.errors import shown_in
from frontend.pages import posted, redirect_saying
from frontend.trials.settings import reason_given, require_editor
from uncertainty.sensitivity.variables import VARIABLES, Variable, VariableName

_PARTS = {"low": "from", "high": "to", "bin_width": "bin width"}


class RangesForm(forms.Form):
    """The slope and the ranges. An empty field takes the default that it shows."""

    slope = forms.ChoiceField(
        label="Slope for shear, TI, veer, inclination and speed",
        help_text="These are made from the reference’s own readings, so its noise enters both the "
        "variable and the deviation. The slope chosen here decides significance and class.",
        choices=[
            ("instrumented", "Instrumented: leaves the shared noise out"),
            ("tno", "TNO’s: as published, and may be inflated by the shared noise"),
        ],
        required=False,
    )

    def __init__(self, data: Any, settings: SensitivitySettings) -> None:
        super().__init__(data, initial={"slope": settings.slope})
        self.ranges: dict[VariableName, VariableRange] = {}
        for name, variable in VARIABLES.items():
            own = settings.ranges.get(name)
            for part, word in _PARTS.items():
                hints = {"placeholder": f"{getattr(variable, part):g}"}
                hints["aria-label"] = f"{variable.label}: {word}"
                self.fields[f"{name}.{part}"] = forms.FloatField(
                    required=False,
                    initial=own and f"{getattr(own, part):.12g}",
                    widget=forms.NumberInput(hints),
                )

    def clean(self) -> None:
        for name, variable in VARIABLES.items():
            usual = {part: getattr(variable, part) for part in _PARTS}
            entered = {part: self.cleaned_data.get(f"{name}.{part}") for part in _PARTS}
            values = usual | {part: value for part, value in entered.items() if value is not None}
            try:
                if values != usual:
                    self.ranges[name] = VariableRange(**values)
            except ValidationError:
                text = f"The range must rise, and hold 2 to {MAX_BINS} whole bins."
                self.add_error(f"{name}.bin_width", text)

    def rows(self) -> Iterator[tuple[Variable, list[forms.BoundField]]]:
        for name, variable in VARIABLES.items():
            yield variable, [self[f"{name}.{part}"] for part in _PARTS]


def ranges(request: HttpRequest, pk: int) -> HttpResponse:
    trial = open_compared(request, pk)
    require_editor(trial)
    form = RangesForm(posted(request), trial.settings.sensitivity)
    edit = Edit(request, trial.campaign, form)
    if form.is_valid():
        present = trial.settings.sensitivity
        slope = form.cleaned_data["slope"] or present.slope
        changed = present.model_copy(update={"slope": slope, "ranges": form.ranges})
        settings = trial.settings.model_copy(update={"sensitivity": changed})
        with shown_in(form), edit.locked():
            update_settings(trial.campaign, settings, by=trial.user, reason=reason_given(request))
            done = "The settings were saved."
            return redirect_saying(request, done, "trial-conditions-sensitivity", pk)
    return trial.render("conditions/ranges.html", form=form)
