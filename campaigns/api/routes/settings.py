"""A trial's analysis settings, the files that they cite, and how each side's files are read."""

from collections.abc import Callable
from typing import Any, TypeVar

from django.db.models import QuerySet
from django.http import FileResponse
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.exceptions import ParseError
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from campaigns.analysis.settings.trial import TrialSettings
from campaigns.analysis.task43.certificate import read_certificate
from campaigns.analysis.uncertainty.bin_tables import read_bin_table
from campaigns.api.fields import Body, OneFile, OptionalReason, serializer_of
from campaigns.api.typed import InputType, Json, merge_patch
from campaigns.api.views import BYTES, Readable, TrialPart, as_original, download, file_of
from campaigns.fleet.models import Sensor
from campaigns.readers.options import ReadOptions
from campaigns.storage import blobs
from campaigns.trials import permissions, runs, sources
from campaigns.trials.fleet_overrides import with_fleet_cups, without_fleet_cups
from campaigns.trials.models import Campaign, Side, SourceFile
from campaigns.trials.services import campaigns, chain, uploads
from campaigns.trials.services.access import changing
from campaigns.trials.settings import COLUMNS, own_settings, side_of

SETTINGS = InputType(TrialSettings, "Settings")
READING = InputType(ReadOptions, "ReadOptions")

F = TypeVar("F", bound=Callable[..., Any])

_MULTIPART = [MultiPartParser]
_PATCH = {"type": "object", "description": "Keys to change. Null resets a key (RFC 7396)."}


def _writing(body: Json, answer: InputType[Any], *query: Any) -> Callable[[F], F]:
    request = {"application/json": body}
    return extend_schema(request=request, responses={200: answer.ref}, parameters=list(query))


class WhichSide(Body):
    side = serializers.ChoiceField(Side.values)


class SideChange(WhichSide, OptionalReason):
    pass


class BinTable(OneFile):
    height_m = serializers.FloatField(
        required=False, min_value=1, max_value=2000, help_text="If it has no height_m column."
    )
    citation = serializers.CharField(
        default="",
        allow_blank=True,
        max_length=500,
        help_text="The report and its table. Else the file's name.",
    )


class Calibration(OneFile):
    column = serializers.CharField(help_text="The cup's column, such as speed@80:N.")


class FixChoice(Body):
    run = serializers.IntegerField(help_text="The run that proposed it.")
    index = serializers.IntegerField(min_value=0, help_text="Its place in `diagnostics`, from 0.")


class Settings(TrialPart[Campaign]):
    file_actions = ("bins", "certify")

    def state(self) -> object:
        if self.action == "remap":
            return self._reading(self.asked(SideChange)["side"])
        return self._settings().data

    @extend_schema(responses={200: SETTINGS.ref})
    @action(detail=False, url_path="settings")
    def analysis(self, request: Request, trial_id: int) -> Response:
        """Read the settings.

        They have the keys of a trial file, but for paths. Events and waivers have their own routes.
        """
        return self._settings()

    @_writing(SETTINGS.ref, SETTINGS, OptionalReason)
    @analysis.mapping.put
    def replace(self, request: Request, trial_id: int) -> Response:
        """Replace the settings.

        A key that is left out takes its default. Name, start, end and simulated stay as they are.
        """
        if request.stream is None:
            raise ParseError("The request has no body. To reset every setting, send {}.")
        given = SETTINGS.parse(request.data)
        kept = set(COLUMNS) - given.model_fields_set
        return self._edit(lambda old: given.model_copy(update=old.model_dump(include=kept)))

    @_writing(_PATCH, SETTINGS, OptionalReason)
    @analysis.mapping.patch
    def amend(self, request: Request, trial_id: int) -> Response:
        """Change some settings."""
        patch = request.data
        return self._edit(lambda old: SETTINGS.parse(merge_patch(SETTINGS.dump(old), patch)))

    @extend_schema(request=BinTable, responses={200: SETTINGS.ref}, parameters=[OptionalReason])
    @action(detail=False, methods=["put"], url_path="settings/bins", parser_classes=_MULTIPART)
    def bins(self, request: Request, trial_id: int) -> Response:
        """Enter a published bin table, as CSV or Excel, in place of both sides' files."""
        sent = self.received(BinTable)
        file = as_original(sent["file"])
        rows = read_bin_table(file, sent.get("height_m"))
        source = {"source": sent["citation"] or sent["file"].name}

        def tabled(old: TrialSettings) -> TrialSettings:
            cited = old.uncertainty.model_copy(update=source)
            return old.model_copy(update={"bins": rows, "uncertainty": cited})

        with sources.keeping(file, self.trial, by=self.user), self.locked():
            return self._save(tabled)

    @extend_schema(request=Calibration, responses={200: SETTINGS.ref}, parameters=[OptionalReason])
    @action(detail=False, methods=["post"], url_path="settings/cup", parser_classes=_MULTIPART)
    def certify(self, request: Request, trial_id: int) -> Response:
        """Take a reference cup's calibration from its IEA Task 43 certificate."""
        sent = self.received(Calibration)
        file = as_original(sent["file"])
        certificate = read_certificate(file)

        def certified(old: TrialSettings) -> TrialSettings:
            uploads.check_side(self.trial, Side.REFERENCE)
            kept = Sensor.objects.filter(reference=self.trial.reference)
            fleet = [cup.as_settings() for cup in kept]
            mast = side_of(with_fleet_cups(old, fleet), Side.REFERENCE)
            mast = certificate.applied_to(mast, sent["column"])
            return without_fleet_cups(old.model_copy(update={"reference": mast}), fleet)

        with sources.keeping(file, self.trial, by=self.user), self.locked():
            return self._save(certified)

    @extend_schema(responses={200: READING.ref}, parameters=[WhichSide])
    @action(detail=False)
    def mapping(self, request: Request, trial_id: int) -> Response:
        """Read how a side's files are read: columns, units and clock."""
        return Response(self._reading(self.asked(WhichSide)["side"]))

    @_writing(_PATCH | {"examples": [{"timezone": "+01:00"}]}, READING, SideChange)
    @mapping.mapping.patch
    def remap(self, request: Request, trial_id: int) -> Response:
        """Change how a side's files are read.

        All of that side's uploads are read again. Whoever may upload to the side may do this.
        """
        asked, patch = self.asked(SideChange), request.data
        side = asked["side"]
        with changing(self.trial, permissions.may_upload, self.user) as self.trial:
            options = READING.dump(READING.parse(merge_patch(self._reading(side), patch)))
            campaigns.update_read_options(
                self.trial, side, options, by=self.user, reason=asked["reason"]
            )
        return Response(self._reading(side))

    @extend_schema(request=FixChoice, responses={200: SETTINGS.ref})
    @action(detail=False, methods=["post"])
    def fixes(self, request: Request, trial_id: int) -> Response:
        """Accept the fix that a diagnostic of the newest result proposes."""
        chosen = self.received(FixChoice)
        # Under the lock, so that a request which is sent twice cannot correct twice.
        with changing(self.trial, permissions.may_edit, self.user) as locked:
            run = runs.run_for(self.user, locked)
            if run is None or run.pk != chosen["run"] or locked.stale:
                raise serializers.ValidationError(
                    {"run": ["The trial has changed since. Read its newest result."]}
                )
            finding = dict(enumerate(run.result.diagnostics)).get(chosen["index"])
            if finding is None or finding.fix is None:
                raise serializers.ValidationError({"index": ["No fix is proposed there."]})
            campaigns.accept_fix(locked, finding.fix, by=self.user)
        return self._settings()

    def _edit(self, change: Callable[[TrialSettings], TrialSettings]) -> Response:
        """Save a change that came with no file."""
        return self._save(lambda old: sources.without_stale_citations(self.trial, old, change(old)))

    def _save(self, change: Callable[[TrialSettings], TrialSettings]) -> Response:
        """Under the lock, so that two changes at once both hold."""
        with changing(self.trial, permissions.may_edit, self.user) as self.trial:
            new, stage_one = change(own_settings(self.trial)), self.trial.stage_one
            chain.set_uncertainty(self.trial, new, stage_one, by=self.user, reason=self.reason)
        return self._settings()

    def _settings(self) -> Response:
        shown = runs.settings_for(self.user, self.trial, own_settings(self.trial))
        return Response(SETTINGS.dump(shown))

    def _reading(self, side: str) -> Any:
        uploads.check_side(self.trial, side)
        return READING.dump(side_of(own_settings(self.trial), side).read_options())


class Sources(TrialPart[SourceFile], Readable[SourceFile]):
    """Every bin table and certificate that was uploaded for the trial or for its mast's cups."""

    serializer_class = serializer_of(SourceFile, "id", "name", "sha256", "size", "added_at")

    def rows(self) -> QuerySet[SourceFile]:
        return sources.sources_for(self.user, self.trial)

    @extend_schema(responses=file_of(BYTES))
    @action(detail=True)
    def original(self, request: Request, **_: int) -> FileResponse:
        """Download the file, byte for byte."""
        source = self.get_object()
        return download(blobs.open_blob(source.sha256, source.name), source.name)
