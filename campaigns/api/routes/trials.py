"""Trials and deployments, and who takes part in them.

A deployment is a trial without a reference, and shares its routes.
"""

import django_filters
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.exceptions import PermissionDenied
from rest_framework.request import Request
from rest_framework.response import Response

from campaigns.accounts.models import User
from campaigns.accounts.services import organisation_named
from campaigns.api.fields import (
    ModelBody,
    computed_field,
    own_organisation,
    owner_field,
    serializer_of,
)
from campaigns.api.filtering import Id, containing
from campaigns.api.typed import OutputType
from campaigns.api.views import Changeable, Creatable, Removable, TrialPart, Values
from campaigns.trials import permissions, runs
from campaigns.trials.models import Campaign, Participant, Purpose, Role
from campaigns.trials.models.campaign import CampaignQuerySet
from campaigns.trials.services import campaigns, participants
from campaigns.trials.services.access import require
from campaigns.trials.summary import Summary

SUMMARY = OutputType(Summary, "Summary")
HELD_BACK = "It failed. In a blind trial, the owner or the verifier can see why."

_KINDS = ["trial", "deployment"]
_OF_A_TRIAL = ("reference", "blind", "release_until")
_FLEET = ("unit", "site", "reference")


def _summary(user: User, trial: Campaign) -> object:
    summary = runs.summary_for(user, trial)
    return summary and SUMMARY.dump(summary)


def analysis_error(user: User, trial: Campaign) -> str:
    """The cause may quote the reference's data."""
    error = trial.analysis_error
    return HELD_BACK if error and permissions.is_blinded(user, trial) else error


class TrialSerializer(ModelBody[Campaign]):
    owner = owner_field()
    kind = serializers.ChoiceField(_KINDS, read_only=True)
    purposes = serializers.ListField(child=serializers.ChoiceField(Purpose.values), required=False)
    roles = computed_field(
        {"type": "array", "items": {"enum": Role.values}},
        lambda user, trial: sorted(permissions.roles(user, trial)),
        "Yours.",
    )
    error = computed_field(str, analysis_error, "Why the present input gives no result.")
    summary = computed_field({"anyOf": [SUMMARY.ref, {"type": "null"}]}, _summary)

    class Meta:
        model = Campaign
        fields = [
            *("id", "name", "kind", "owner", *_FLEET, "purposes", "start", "end", "simulated"),
            *("blind", "release_until", "created_at", "roles", "stale", "busy", "error", "summary"),
        ]


def _of_kind(rows: CampaignQuerySet, name: str, kind: str) -> CampaignQuerySet:
    return rows.trials() if kind == "trial" else rows.deployments()


class _Campaigns(Creatable[Campaign]):
    serializer_class = TrialSerializer
    filter_fields = (*_FLEET, "simulated")
    filters = {
        "name": containing("name"),
        "kind": django_filters.ChoiceFilter(choices=[(k, k) for k in _KINDS], method=_of_kind),
        "device_type": Id("unit__device_type"),
    }
    trial_lookup = "pk"

    def rows(self) -> QuerySet[Campaign]:
        return Campaign.objects.visible_to(self.user).with_related()

    def add(self, values: Values) -> Campaign:
        owner = own_organisation(self.user, values.pop("owner", None))
        return campaigns.create_campaign(owner=owner, by=self.user, **values)


class Trials(_Campaigns, Changeable[Campaign], Removable[Campaign]):
    """Trials and deployments alike. Only one without uploads and runs can be deleted."""

    remove = staticmethod(campaigns.delete_campaign)

    def change(self, row: Campaign, values: Values) -> None:
        if values.pop("owner", row.owner.name) != row.owner.name:
            raise serializers.ValidationError({"owner": ["Add another owner as a participant."]})
        moved = any(values[name] != getattr(row, name) for name in _FLEET if name in values)
        if moved and self.token_trial_id is not None:
            raise PermissionDenied("A token for one trial cannot link it to other equipment.")
        campaigns.update_campaign(row, by=self.user, reason=self.reason, **values)

    @extend_schema(request=None, responses={202: TrialSerializer})
    @action(detail=True, methods=["post"])
    def analyse(self, request: Request, id: int) -> Response:
        """Analyse the same input again."""
        trial = self.get_object()
        campaigns.reanalyse(trial, by=self.user)
        return self.shown(trial, 202)


class DeploymentSerializer(TrialSerializer):
    class Meta(TrialSerializer.Meta):
        fields = [name for name in TrialSerializer.Meta.fields if name not in _OF_A_TRIAL]


class Deployments(_Campaigns):
    """Those without a reference. All else about one is under `/trials/{id}/`."""

    serializer_class = DeploymentSerializer

    def rows(self) -> QuerySet[Campaign]:
        return super().rows().filter(reference=None)


class Participants(TrialPart[Participant], Creatable[Participant], Removable[Participant]):
    """Access is given to organisations, never to single users."""

    serializer_class = serializer_of(Participant, "id", "organisation", "role")
    remove = staticmethod(participants.remove_participant)
    filter_fields = ("role",)

    def rows(self) -> QuerySet[Participant]:
        return self.trial.participants.select_related("organisation")

    def add(self, values: Values) -> Participant:
        require(permissions.may_manage, self.user, self.trial)
        organisation = organisation_named(values["organisation"])
        return participants.add_participant(self.trial, organisation, values["role"], by=self.user)
