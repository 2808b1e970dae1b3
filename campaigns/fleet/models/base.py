"""Who keeps and who sees a fleet record, and the range of its numbers."""

import math
from typing import Any, Self, TypeVar

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import Q
from django.utils.deconstruct import deconstructible

from campaigns.accounts.models import Organisation, Visitor, organisation_ids

M = TypeVar("M", bound=models.Model)

PARTICIPANTS = "campaigns__participants__organisation"


@deconstructible(path="campaigns.fleet.models.Within")
class Within:
    """A range that, unlike Django's own validators, refuses NaN."""

    def __init__(self, lower: float, upper: float) -> None:
        self.lower, self.upper = lower, upper

    def __call__(self, value: float) -> None:
        if math.isnan(value) or not self.lower <= value <= self.upper:
            raise ValidationError(f"Enter a number from {self.lower:g} to {self.upper:g}.")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Within) and vars(self) == vars(other)


def optional_number(
    label: str | None, within: Within, help_text: str = ""
) -> "models.FloatField[float | None, float | None]":
    return models.FloatField(label, null=True, blank=True, validators=[within], help_text=help_text)


def kept_by(related_name: str) -> "models.ForeignKey[Organisation, Organisation]":
    return models.ForeignKey(
        Organisation, models.PROTECT, related_name=related_name, verbose_name="kept by"
    )


class FleetQuerySet(models.QuerySet[M]):
    """Scoped by the model's `KEEPER` and `READERS`: paths from a row to organisations."""

    def visible_to(self, user: Visitor) -> Self:
        model: Any = self.model
        return self._reached_by(user, model.KEEPER, *model.READERS)

    def editable_by(self, user: Visitor) -> Self:
        model: Any = self.model
        return self._reached_by(user, model.KEEPER)

    def _reached_by(self, user: Visitor, *paths: str) -> Self:
        if user.is_superuser:
            return self.all()
        own = organisation_ids(user)
        rows = self.model._base_manager
        reached = Q()
        for path in paths:
            reached |= Q(pk__in=rows.filter(**{f"{path}__in": own}).values("pk"))
        return self.filter(reached)
