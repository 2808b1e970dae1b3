"""Alarms, and the board of running campaigns."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from campaigns.analysis.result.health import Reading
from campaigns.api.fields import Body, ModelBody, computed_field, typed_field
from campaigns.api.filtering import Id, is_set
from campaigns.api.routes.trials import SUMMARY
from campaigns.api.typed import OutputType
from campaigns.api.views import Readable, Route
from campaigns.trials.board import board
from campaigns.trials.models import Alarm, Campaign
from campaigns.trials.models.campaign import CampaignQuerySet
from campaigns.trials.services import alarms

READINGS = OutputType(list[Reading], "Readings")


class AlarmSerializer(ModelBody[Alarm]):
    trial = serializers.IntegerField(source="campaign_id")
    label = serializers.CharField()  # type: ignore[assignment]
    note = serializers.CharField(source="shown_note", allow_blank=True)
    event = serializers.IntegerField(source="shown_event", allow_null=True)
    event_kind = serializers.CharField(
        allow_null=True, help_text="What `record/` makes of it. Null if it makes no event."
    )

    class Meta:
        model = Alarm
        ref_name = "RaisedAlarm"
        fields = [
            *("id", "trial", "code", "subject", "label", "message", "since", "until", "raised_at"),
            *("cleared_at", "acknowledged_at", "acknowledged_by", "note", "event", "event_kind"),
        ]


class AlarmNote(Body):
    note = serializers.CharField(max_length=500, default="", allow_blank=True)


class Alarms(Readable[Alarm]):
    """Open and past alarms, newest first. The server raises and clears them."""

    serializer_class = AlarmSerializer
    trial_lookup = "campaign"
    filter_fields = ("code",)
    filters = {
        "trial": Id("campaign"),
        "cleared": is_set("cleared_at"),
        "acknowledged": is_set("acknowledged_at"),
    }

    @extend_schema(request=AlarmNote)
    @action(detail=True, methods=["post"])
    def acknowledge(self, request: Request, id: int) -> Response:
        """Acknowledge an alarm. It stays open until its fault ends."""
        alarms.acknowledge(self.get_object(), self.received(AlarmNote)["note"], by=self.user)
        return self.shown(self.get_object())

    @extend_schema(request=AlarmNote)
    @action(detail=True, methods=["post"])
    def record(self, request: Request, id: int) -> Response:
        """Record an alarm as an event, and acknowledge it. A second call adds no second event."""
        alarms.record_as_event(self.get_object(), self.received(AlarmNote)["note"], by=self.user)
        return self.shown(self.get_object())


class BoardRowSerializer(serializers.Serializer[Any]):
    trial = serializers.IntegerField(source="campaign.pk")
    name = serializers.CharField(source="campaign.name")
    unit = serializers.CharField(source="campaign.unit")
    site = serializers.CharField(source="campaign.site")
    simulated = serializers.BooleanField(source="campaign.simulated")
    stale = serializers.BooleanField(source="campaign.stale")
    alarms = AlarmSerializer(many=True, help_text="The open ones, the gravest first.")
    unwatched = serializers.CharField(
        allow_blank=True, help_text="Why the newest data were not looked at for alarms, if so."
    )
    data_age_h = serializers.FloatField(allow_null=True)
    overdue = serializers.BooleanField()
    month_allowance_h = serializers.DictField(
        child=serializers.FloatField(), help_text="The outage that each stage still allows."
    )
    distance_m = computed_field(
        {"type": ["number", "null"]},
        lambda _, row: row.health and row.health.position and row.health.position.distance_m,
        "Of the latest fix from the mooring.",
    )
    power = typed_field(READINGS, help_text="Battery and fuel.")
    summary = typed_field(SUMMARY, null=True, help_text="Its `health` has the week's recovery.")


class Board(Route[Campaign]):
    """The rows of the Overview."""

    model = Campaign
    serializer_class = BoardRowSerializer
    trial_lookup = "pk"

    def list(self, request: Request) -> Response:
        """List the running campaigns, worst first."""
        campaigns = self.filter_queryset(self.get_queryset())
        assert isinstance(campaigns, CampaignQuerySet)
        rows: Any = board(self.user, campaigns)
        return self.get_paginated_response(
            self.get_serializer(self.paginate_queryset(rows), many=True).data
        )
