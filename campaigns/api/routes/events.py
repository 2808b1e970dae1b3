"""Events and waivers."""

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from campaigns.api.fields import ModelBody, OneFile, texts
from campaigns.api.filtering import Time
from campaigns.api.views import (
    Changeable,
    Creatable,
    Removable,
    TrialPart,
    Values,
    as_original,
)
from campaigns.trials import permissions
from campaigns.trials.blind import HELD_BACK
from campaigns.trials.models import Event, Waiver
from campaigns.trials.services import events, waivers


class EventSerializer(ModelBody[Event]):
    columns = texts(required=False, help_text="Limits an exclusion to these sensors.")

    class Meta:
        model = Event
        fields = ["id", "kind", "start", "end", "reason", "side", "columns"]


class EventsAdded(serializers.Serializer[None]):
    added = serializers.IntegerField(help_text="Those that the trial did not have yet.")


class Events(TrialPart[Event], Creatable[Event], Changeable[Event], Removable[Event]):
    """Periods whose records are not compared. An OEM may add maintenance and outages."""

    serializer_class = EventSerializer
    save = staticmethod(events.save_event)
    remove = staticmethod(events.delete_event)
    filter_fields = ("kind",)
    filters = {
        "since": Time("end", "gt", help_text="Those that end after this."),
        "until": Time("start", "lt", help_text="Those that start before this."),
    }

    @extend_schema(request=OneFile, responses=EventsAdded)
    @action(detail=False, methods=["post"], url_path="import", parser_classes=[MultiPartParser])
    def import_log(self, request: Request, trial_id: int) -> Response:
        """Add all the events of a table or a cleaning log, or none."""
        original = as_original(self.received(OneFile)["file"])
        return Response({"added": events.import_events(self.trial, original, by=self.user)})


class WaiverSerializer(ModelBody[Waiver]):
    bins_from_ms = serializers.ListField(
        child=serializers.FloatField(), required=False, help_text="Lower edges of the waived bins."
    )

    class Meta:
        model = Waiver
        fields = ["id", "kind", "height_m", "bins_from_ms", "reason", "verifier", "granted_at"]

    def to_representation(self, instance: Waiver) -> Values:
        blinded = permissions.is_blinded(self.context["request"].user, instance.campaign)
        return super().to_representation(instance) | ({"reason": HELD_BACK} if blinded else {})


class Waivers(TrialPart[Waiver], Creatable[Waiver], Removable[Waiver]):
    """An independent verifier accepts short coverage bins, or leaves a height unjudged."""

    serializer_class = WaiverSerializer
    remove = staticmethod(waivers.revoke_waiver)
    filter_fields = ("kind",)

    def rows(self) -> QuerySet[Waiver]:
        return self.trial.waivers.all()

    def add(self, values: Values) -> Waiver:
        return waivers.grant_waiver(self.trial, by=self.user, **values)
