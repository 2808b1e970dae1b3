"""The sections, figures and photographs that a verifier adds to a trial's report."""

import io

from django.db.models import QuerySet
from django.http import FileResponse
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from campaigns.api.fields import ModelBody
from campaigns.api.parsing import JSONParser
from campaigns.api.problems import ExplainedNotFound
from campaigns.api.views import (
    Changeable,
    Readable,
    Removable,
    TrialPart,
    download,
    file_of,
)
from campaigns.reports.images import IMAGE_BYTES, suffix_of
from campaigns.storage import blobs
from campaigns.trials import permissions
from campaigns.trials.exports import additions
from campaigns.trials.exports.models import Addition


class AdditionSerializer(ModelBody[Addition]):
    has_image = serializers.BooleanField(source="image", read_only=True)

    class Meta:
        model = Addition
        fields = ["id", "place", "position", "heading", "text", "caption", "has_image"]


class NewAddition(AdditionSerializer):
    file = serializers.FileField(required=False, help_text="A PNG or JPEG image, with a caption.")

    class Meta(AdditionSerializer.Meta):
        fields = [*AdditionSerializer.Meta.fields, "file"]


class Additions(TrialPart[Addition], Readable[Addition], Changeable[Addition], Removable[Addition]):
    """What the verifier adds to the report. The OEM of a blind trial sees none of it."""

    serializer_class = AdditionSerializer
    save = staticmethod(additions.save_addition)
    remove = staticmethod(additions.remove_addition)
    parser_classes = [JSONParser, MultiPartParser]

    def rows(self) -> QuerySet[Addition]:
        blinded = permissions.is_blinded(self.user, self.trial)
        return additions.additions_of(self.trial, blinded=blinded)

    @extend_schema(request=NewAddition, responses={201: AdditionSerializer})
    def create(self, request: Request, trial_id: int) -> Response:
        """Add a text, an image or both, as the trial's verifier."""
        sent = self.received(NewAddition)
        if file := sent.pop("file", None):
            content = file.read(IMAGE_BYTES + 1)
            sent["image"] = additions.store_image(self.trial, file.name, content, by=self.user)
        addition = Addition(campaign=self.trial, **sent)
        additions.save_addition(addition, by=self.user)
        return self.shown(addition, 201)

    @extend_schema(responses=file_of("image/png", "image/jpeg"))
    @action(detail=True)
    def image(self, request: Request, **_: int) -> FileResponse:
        """Download the image, as Moorline has redrawn it."""
        if not (sha256 := self.get_object().image):
            raise ExplainedNotFound("This addition has no image.")
        content = blobs.read_blob(sha256, "the image")
        suffix = suffix_of(content)
        return download(io.BytesIO(content), f"image.{suffix}", f"image/{suffix}")
