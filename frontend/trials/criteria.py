"""The limits of a trial's own criteria profile, as a table of fields."""

from itertools import product
from typing import Any

from django import forms

from campaigns.analysis.settings.profiles import LimitName, Profile
from kpis.catalogue import Kpi, limited_kpis
from kpis.criteria import STAGES, Limit, Stage

_RULES = [
    ("", "Not judged"),
    ("at_least", "At least"),
    ("above", "Above"),
    ("at_most", "At most"),
    ("below", "Below"),
    ("between", "Between"),
]
_PARTS = ("rule", "lower", "upper")


class LimitsForm(forms.Form):
    """Each KPI's limit at each stage. Once valid, `limits` holds what was entered."""

    def __init__(self, data: Any, profile: Profile) -> None:
        super().__init__(data)
        self.limits: dict[Stage, dict[LimitName, Limit]] = {stage: {} for stage in STAGES}
        for kpi, stage, part in product(limited_kpis(), STAGES, _PARTS):
            limit = profile.limits.get(stage, {}).get(kpi.name)
            field = (
                forms.ChoiceField(choices=_RULES, required=False)
                if part == "rule"
                else forms.FloatField(required=False)
            )
            field.initial = getattr(limit, part, None)
            field.widget.attrs["aria-label"] = f"{kpi.label}, Stage {stage[-1]}, {part}"
            self.fields[f"{stage}.{kpi.name}.{part}"] = field

    def rows(self) -> list[tuple[Kpi, list[forms.BoundField]]]:
        return [
            (kpi, [self[f"{s}.{kpi.name}.{part}"] for s in STAGES for part in _PARTS])
            for kpi in limited_kpis()
        ]

    def clean(self) -> dict[str, Any]:
        for name in (kpi.name for kpi in limited_kpis()):
            for stage in STAGES:
                rule, lower, upper = (self.cleaned_data.get(f"{stage}.{name}.{p}") for p in _PARTS)
                try:
                    if rule:
                        self.limits[stage][name] = Limit(rule, lower, upper)
                except ValueError as error:
                    self.add_error(f"{stage}.{name}.rule", f"{str(error).capitalize()}.")
        if not all(self.limits.values()):
            self.add_error(None, "Give each stage at least one limit.")
        return self.cleaned_data
