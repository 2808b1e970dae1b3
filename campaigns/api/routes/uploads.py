"""Delivered files."""

from django.http import FileResponse
from drf_spectacular.utils import OpenApiResponse, extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from campaigns.api.fields import (
    ModelBody,
    OneFile,
    OptionalReason,
    Reason,
    WarningSerializer,
    texts,
)
from campaigns.api.filtering import Time, containing, is_set
from campaigns.api.parsing import JSONParser
from campaigns.api.typed import OutputType
from campaigns.api.views import BYTES, Readable, TrialPart, download, file_of
from campaigns.readers.preview import Preview
from campaigns.storage import blobs
from campaigns.trials import permissions, series
from campaigns.trials.models import Side, Upload
from campaigns.trials.services import uploads
from campaigns.trials.services.access import require
from campaigns.trials.settings import own_settings, side_of

PREVIEW = OutputType(Preview, "Preview")


class UploadSerializer(ModelBody[Upload]):
    formats = texts()
    serials = texts()
    warnings = WarningSerializer(many=True)

    class Meta:
        model = Upload
        fields = [
            *(
                "id",
                "job",
                "side",
                "name",
                "sha256",
                "size",
                "accepted_at",
                "state",
                "error",
                "fault",
            ),
            *("formats", "serials", "records", "first", "last", "warnings"),
            *("withdrawn", "withdrawn_at", "withdrawn_reason"),
        ]


ACCEPTED = {
    202: OpenApiResponse(UploadSerializer, "Stored for good. Its job will read it."),
    200: OpenApiResponse(UploadSerializer, "The side has these bytes already, as this upload."),
}


class Delivery(OneFile):
    side = serializers.ChoiceField(Side.values)
    sha256 = serializers.CharField(
        default="", allow_blank=True, help_text="If given, a file with any other hash is refused."
    )


class DigestSerializer(ModelBody[Upload]):
    class Meta:
        model = Upload
        fields = ["id", "sha256", "state", "withdrawn", "fault"]


class Uploads(TrialPart[Upload], Readable[Upload]):
    """Files and archives, in the order of acceptance. Where two hold one record, the later wins."""

    serializer_class = UploadSerializer
    filter_fields = ("side", "state", "sha256")
    filters = {
        "name": containing("name"),
        "withdrawn": is_set("withdrawn_at"),
        "since": Time("accepted_at", "gte", help_text="Those accepted at or after this."),
    }
    parser_classes = [MultiPartParser]
    upload_token_actions = ("create", "list", "digests", "retrieve", "retry")
    listing_actions = ("list", "digests")

    @extend_schema(request=Delivery, responses=ACCEPTED)
    def create(self, request: Request, trial_id: int) -> Response:
        """Upload a file.

        It is safe to send again: the same bytes for the same side give the first upload. That
        mends a missing or damaged one, retries a failed one, and never revives a withdrawn one.
        """
        require(permissions.may_upload, self.user, self.trial)
        sent = self.received(Delivery)
        file = sent["file"]
        if sent["sha256"] and sent["sha256"].lower() != blobs.measure(file).sha256:
            refusal = "The file arrived with another hash, so it was not stored. Send it again."
            raise serializers.ValidationError({"sha256": [refusal]})
        upload, new = uploads.accept_upload(self.trial, sent["side"], file.name, file, by=self.user)
        return self.shown(upload, 202 if new else 200)

    @extend_schema(responses=DigestSerializer(many=True), filters=True)
    @action(detail=False, serializer_class=DigestSerializer)
    def digests(self, request: Request, trial_id: int) -> Response:
        """List only hashes and states, to learn over a thin link what is still to send."""
        return self.list(request)

    @extend_schema(responses=file_of(BYTES))
    @action(detail=True)
    def original(self, request: Request, **_: int) -> FileResponse:
        """Download the file, byte for byte."""
        upload = self.get_object()
        return download(series.original(upload).open(), upload.name)

    @extend_schema(responses={200: PREVIEW.ref})
    @action(detail=True)
    def preview(self, request: Request, **_: int) -> Response:
        """See what is recognised in the file, and what is still open.

        Answer its `questions` through the trial's `mapping` route.
        """
        upload = self.get_object()
        side = side_of(own_settings(self.trial), upload.side)
        return Response(PREVIEW.dump(series.preview_of(upload, side)))

    @extend_schema(request=Reason)
    @action(detail=True, methods=["post"], parser_classes=[JSONParser])
    def withdraw(self, request: Request, **_: int) -> Response:
        """Leave the file out of every later result.

        It is kept, since earlier runs cite it.
        """
        upload = self.get_object()
        uploads.withdraw_upload(upload, by=self.user, **self.received(Reason))
        return self.shown(upload)

    @extend_schema(request=OptionalReason)
    @action(detail=True, methods=["post"], parser_classes=[JSONParser])
    def reinstate(self, request: Request, **_: int) -> Response:
        """Undo a withdrawal."""
        upload = self.get_object()
        uploads.reinstate_upload(upload, by=self.user, **self.received(OptionalReason))
        return self.shown(upload)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def retry(self, request: Request, **_: int) -> Response:
        """Read a failed file again."""
        upload = self.get_object()
        uploads.retry_upload(upload, by=self.user)
        return self.shown(upload)
