"""Judgements that the Roadmap leaves to an independent verifier."""

from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers

from campaigns.api.fields import ModelBody
from campaigns.api.routes.dossiers import DossierPart
from campaigns.api.routes.withdrawable import RECORD_FIELDS, ReviewPart, Withdrawable
from campaigns.api.views import Values
from campaigns.maturity.models import Ruling
from campaigns.maturity.services import rulings

Kind = Ruling.Kind

_COMMON = ("id", "kind", "reason", "subject", "verifier", *RECORD_FIELDS)


def _needed(values: Values, name: str) -> Any:
    if not values.get(name):
        raise serializers.ValidationError({name: ["This kind of ruling needs it."]})
    return values[name]


class TypeRulingSerializer(ModelBody[Ruling]):
    kind = serializers.ChoiceField([Kind.CONCESSION.value, Kind.SHORTER.value])
    design_change = serializers.IntegerField(
        source="design_change_id", required=False, allow_null=True, help_text="For a concession."
    )

    class Meta:
        model = Ruling
        fields = [*_COMMON, "design_change", "trial"]


class TypeRulings(DossierPart[Ruling], Withdrawable):
    """A design change conceded, or a shorter classification trial accepted."""

    serializer_class = TypeRulingSerializer

    def rows(self) -> QuerySet[Ruling]:
        return self.device_type.rulings.filter(campaign=None)

    def add(self, values: Values) -> Ruling:
        why = {"by": self.user, "reason": values["reason"]}
        if values["kind"] == Kind.SHORTER:
            return rulings.accept_shorter(self.device_type, _needed(values, "trial"), **why)
        changes = self.device_type.design_changes
        change = changes.filter(pk=values.get("design_change_id") or 0).first()
        if change is None:
            raise serializers.ValidationError({"design_change": ["Choose one of this type's."]})
        return rulings.concede(change, **why)


class DeploymentRulingSerializer(ModelBody[Ruling]):
    kind = serializers.ChoiceField([kind.value for kind in Ruling.OF_A_DEPLOYMENT])

    class Meta:
        model = Ruling
        fields = [*_COMMON, "start", "end"]


class DeploymentRulings(ReviewPart[Ruling], Withdrawable):
    """Waiting time left out of a deployment's availability, or how far outside the envelope."""

    serializer_class = DeploymentRulingSerializer

    def rows(self) -> QuerySet[Ruling]:
        return self.trial.rulings.all()

    def add(self, values: Values) -> Ruling:
        why = {"by": self.user, "reason": values["reason"]}
        if values["kind"] != Kind.AVAILABILITY:
            return rulings.rule_on_exposure(self.trial, values["kind"], **why)
        start, end = _needed(values, "start"), _needed(values, "end")
        return rulings.adjust_availability(self.trial, start, end, **why)
