"""Removing the buoy's motion from turbulence intensity."""

from typing import Any

from django.db.models import QuerySet
from django.http import FileResponse
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from campaigns.analysis.motion.outcome import CAVEAT
from campaigns.analysis.settings.motion import MotionSettings
from campaigns.api.fields import Body, ModelBody, VisibleId, WarningSerializer, computed_field
from campaigns.api.parsing import read_json
from campaigns.api.problems import ExplainedNotFound
from campaigns.api.typed import InputType
from campaigns.api.views import BYTES, Readable, TrialPart, download, file_of
from campaigns.storage import blobs
from campaigns.trials import permissions
from campaigns.trials.motion.models import Compensation, MotionFile
from campaigns.trials.motion.services import request_compensation
from campaigns.trials.services.access import require

MOTION_SETTINGS = InputType(MotionSettings, "MotionSettings")


class MotionFileSerializer(ModelBody[MotionFile]):
    class Meta:
        model = MotionFile
        fields = ["id", "role", "name", "sha256"]


class CompensationSerializer(ModelBody[Compensation]):
    state = serializers.ChoiceField(["waiting", "done", "failed"])
    settings = computed_field(MOTION_SETTINGS.ref, lambda _, row: row.settings)
    counts = serializers.DictField(
        child=serializers.IntegerField(), help_text="Intervals, by flag."
    )
    warnings = WarningSerializer(many=True)
    files = MotionFileSerializer(many=True)
    caveat = computed_field(str, lambda *_: CAVEAT)

    class Meta:
        model = Compensation
        exclude = ["campaign", "requested_by", "report"]


@extend_schema_field({"type": "string", "contentMediaType": "application/json"})
class _SettingsText(serializers.CharField):
    def run_validation(self, data: Any = serializers.empty) -> MotionSettings:
        text = super().run_validation(data)
        return MOTION_SETTINGS.parse(read_json(text))


def _files(hint: str) -> serializers.ListField:
    return serializers.ListField(child=serializers.FileField(), required=False, help_text=hint)


class CompensationOrder(Body):
    wind = _files("The lidar's unaveraged wind vectors.")
    motion = _files("The buoy's roll, pitch, yaw and heave.")
    gps = _files("GPS attitude, if there is any.")
    settings = _SettingsText(default="{}", help_text="MotionSettings, as JSON text.")
    replaces = VisibleId(
        queryset=Compensation.objects.all(),
        default=None,
        help_text="An earlier one. It lends its files, and its output is withdrawn.",
    )


class Compensations(TrialPart[Compensation], Readable[Compensation]):
    """Each adds `ti_compensated` to the device's data, as an upload."""

    serializer_class = CompensationSerializer
    parser_classes = [MultiPartParser]

    def rows(self) -> QuerySet[Compensation]:
        return self.trial.compensations.prefetch_related("files")

    @extend_schema(request=CompensationOrder, responses={202: CompensationSerializer})
    def create(self, request: Request, trial_id: int) -> Response:
        """Send unaveraged wind and motion records to be compensated."""
        require(permissions.may_upload, self.user, self.trial)
        sent = self.received(CompensationOrder)
        files = {role: [(f.name, f) for f in sent.get(role, ())] for role in MotionFile.Role.values}
        row = request_compensation(
            self.trial, files, sent["settings"], by=self.user, replaces=sent["replaces"]
        )
        return self.shown(row, 202)

    @extend_schema(responses=file_of(BYTES))
    @action(detail=True, url_path="files/<int:file_id>")
    def original(self, request: Request, file_id: int, **_: int) -> FileResponse:
        """Download one of its files, byte for byte."""
        file = self.get_object().files.get(pk=file_id)
        return download(blobs.open_blob(file.sha256, file.name), file.name)

    @extend_schema(responses=file_of("text/csv"))
    @action(detail=True)
    def intervals(self, request: Request, id: int, **_: int) -> FileResponse:
        """Download each interval's flag, clock lag and turbulence intensity."""
        row = self.get_object()
        if not row.report:
            raise ExplainedNotFound("This compensation has not finished.")
        return download(blobs.open_blob(row.report), f"compensation-{id}.csv", "text/csv")
