"""Reports, workbooks, evidence bundles and the cleaned series, and trials made from a bundle."""

from typing import Any
from urllib.parse import urlencode

from django.db.models import QuerySet
from django.http import FileResponse, StreamingHttpResponse
from drf_spectacular.utils import OpenApiResponse, extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.exceptions import PermissionDenied
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from campaigns.api.fields import Body, ModelBody, OneFile, own_organisation, serializer_of, texts
from campaigns.api.problems import ExplainedNotFound
from campaigns.api.routes.results import OfRuns
from campaigns.api.routes.trials import TrialSerializer
from campaigns.api.views import Readable, Route, TrialPart, Values, as_original, download, file_of
from campaigns.maturity.plain_data import attached_documents, deployment_checks, run_signature
from campaigns.reports.authored import APPENDICES
from campaigns.storage import blobs
from campaigns.storage.errors import BlobLost
from campaigns.trials import permissions, runs
from campaigns.trials.exports import covers, imports, monthly, orders, origins
from campaigns.trials.exports.models import PACKED_KINDS, Cover, Export, MonthlyReport
from campaigns.trials.lineage import lineage
from campaigns.trials.models import Campaign, Purpose
from campaigns.trials.services.importing import Names


class Order(Body):
    kind = serializers.ChoiceField(Export.Kind.values)
    run = serializers.IntegerField(required=False, help_text="The newest, if unset.")
    month = serializers.DateField(
        required=False, help_text="For a deployment's monthly report: the day on which it starts."
    )
    height_m = serializers.FloatField(
        required=False,
        min_value=1,
        max_value=1000,
        help_text="For the cleaned series: only this height, derived if no gate is there. "
        "`wasp.tab` takes the hub's if unset, and the others every height.",
    )


class ExportSerializer(serializers.Serializer[Any]):
    run = serializers.IntegerField()
    job = serializers.IntegerField(allow_null=True)
    ready = serializers.BooleanField()
    url = serializers.CharField(help_text="Where to download it, once it is ready.")


class Exports(OfRuns[Export]):
    serializer_class = ExportSerializer
    read_token_actions = ("create",)

    @extend_schema(
        request=Order,
        responses={
            200: OpenApiResponse(ExportSerializer, "It is ready."),
            202: OpenApiResponse(ExportSerializer, "A job is making it."),
        },
    )
    def create(self, request: Request, trial_id: int) -> Response:
        """Order a report as PDF or Word, a workbook, its records, a bundle or the cleaned series.

        Each is made once. Send the same order again to learn whether it is ready.
        """
        wanted = self.received(Order)
        export = self._order(wanted).place()
        query = urlencode(wanted | {"run": export.run_id})
        url = request.build_absolute_uri(f"file/?{query}")
        ready = bool(export.stored)
        state = {"run": export.run_id, "job": export.job_id, "ready": ready, "url": url}
        return self.shown(state, 200 if ready else 202)

    @extend_schema(parameters=[Order], responses=file_of(*orders.MEDIA_TYPES.values()))
    @action(detail=False)
    def file(self, request: Request, trial_id: int) -> StreamingHttpResponse:
        """Download what has been ordered and is ready."""
        order = self._order(self.asked(Order))
        export = order.find()
        if export is None or not export.stored:
            raise ExplainedNotFound("This file has not been made. Order it, and wait for its job.")
        try:
            return orders.as_download(export)
        except BlobLost as error:
            job = order.place().job_id
            raise ExplainedNotFound(
                f"The stored copy was {error.fault}. Job {job} makes it again."
            ) from None

    def _order(self, wanted: Values) -> orders.Order:
        run = self.run(wanted.get("run"))
        holds_chain = wanted["kind"] not in PACKED_KINDS
        if holds_chain and self.token_trial_id is not None and lineage(self.user, run).earlier:
            raise PermissionDenied(
                "It holds stage one or the sister too, but this token is for one trial."
            )
        # The checks draw on other trials, which a token for one trial may not read.
        checks_of = deployment_checks if self.token_trial_id is None else None
        return orders.Order(
            **{**wanted, "run": run},
            by=self.user,
            signature_of=run_signature,
            checks_of=checks_of,
            documents_of=attached_documents,
        )


class MonthlyReports(TrialPart[MonthlyReport], Readable[MonthlyReport]):
    """The reports that the server has issued for a deployment's months. The newest comes first."""

    serializer_class = serializer_of(MonthlyReport, "id", "start", "end", "run", "issued_at")

    def rows(self) -> QuerySet[MonthlyReport]:
        return monthly.issued(self.user, self.trial)

    @extend_schema(responses=file_of("application/pdf"))
    @action(detail=True)
    def file(self, request: Request, **_: int) -> FileResponse:
        """Download the report as it was issued."""
        return monthly.as_download(self.get_object())


class CoverSerializer(ModelBody[Cover]):
    has_logo = serializers.BooleanField(source="logo", read_only=True)
    appendices = serializers.ListField(
        child=serializers.ChoiceField(list(APPENDICES)),
        allow_null=True,
        required=False,
        help_text="Those to print. Null for all but `other_methods`.",
    )
    proposed_conclusion = serializers.CharField(
        read_only=True, help_text="From the newest run. It is printed while `conclusion` is empty."
    )

    class Meta:
        model = Cover
        fields = [*covers.TEXTS, "appendices", "issuer", "has_logo", "proposed_conclusion"]
        read_only_fields = ["issuer"]


class OriginSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    imported_at = serializers.DateTimeField()
    departures = texts(
        allow_null=True,
        help_text="The newest result's figures that are not the bundle's. Null until there is one.",
    )


class ReportDetails(TrialPart[Cover]):
    serializer_class = CoverSerializer
    file_actions = ("logo",)

    def state(self) -> object:
        about_logo = self.action in ("logo", "show_logo", "remove_logo")
        return covers.cover_of(self.trial).logo if about_logo else super().state()

    @action(detail=False)
    def cover(self, request: Request, trial_id: int) -> Response:
        """Read the report's document control, conclusion, commentary and appendices."""
        return self._cover()

    @cover.mapping.patch
    def write(self, request: Request, trial_id: int) -> Response:
        """Change the report's texts or its choice of appendices, as its verifier."""
        covers.save_texts(self.trial, by=self.user, **self.received())
        return self._cover()

    @extend_schema(request=OneFile)
    @action(detail=False, methods=["put"], url_path="cover/logo", parser_classes=[MultiPartParser])
    def logo(self, request: Request, trial_id: int) -> Response:
        """Set the report's logo, a PNG or JPEG image."""
        image = as_original(self.received(OneFile)["file"])
        logo = covers.store_logo(self.trial, image.name, image.open().read(), by=self.user)
        with self.locked():
            covers.use_logo(self.trial, logo, by=self.user)
        return self._cover()

    @extend_schema(responses=file_of("image/png"))
    @logo.mapping.get
    def show_logo(self, request: Request, trial_id: int) -> FileResponse:
        """Download the report's logo."""
        if not (logo := covers.cover_of(self.trial).logo):
            raise ExplainedNotFound("The report has no logo.")
        return download(blobs.open_blob(logo, "the logo"), "logo.png", "image/png")

    @extend_schema(responses={204: None})
    @logo.mapping.delete
    def remove_logo(self, request: Request, trial_id: int) -> Response:
        """Remove the report's logo."""
        covers.use_logo(self.trial, "", by=self.user)
        return Response(status=204)

    @action(detail=False, serializer_class=OriginSerializer)
    def origin(self, request: Request, trial_id: int) -> Response:
        """See whether an imported trial gives the figures that its bundle declared."""
        if (origin := origins.origin_of(self.trial)) is None:
            raise ExplainedNotFound("This trial was not imported from a bundle.")
        run = runs.run_for(self.user, self.trial)
        departures = origins.departures(origin, run) if run and not run.cut_at else None
        return self.shown(vars(origin) | {"departures": departures})

    def _cover(self) -> Response:
        blinded = permissions.is_blinded(self.user, self.trial)
        cover = covers.shown_cover(self.trial, blinded=blinded)
        run = runs.run_for(self.user, self.trial)
        proposal = covers.proposal_for(run) if run else ""
        return self.shown(vars(cover) | {"proposed_conclusion": proposal})


def _name(hint: str, longest: int = 200) -> serializers.CharField:
    return serializers.CharField(default="", allow_blank=True, max_length=longest, help_text=hint)


class BundleSerializer(OneFile):
    owner = _name("One of your organisations. Leave it out if you have only one.")
    device_type = _name("The type's name. A record is reused if the owner has it already.")
    maker = _name("The owner, if unset.")
    unit = _name("The serial number. That in the files, if unset.", 100)
    site = _name("The site's name.")
    reference = _name("The name of the mast or fixed lidar.")
    purposes = serializers.ListField(child=serializers.ChoiceField(Purpose.values), required=False)


class Imports(Route[Campaign]):
    serializer_class = TrialSerializer
    parser_classes = [MultiPartParser]

    @extend_schema(request=BundleSerializer, responses={201: TrialSerializer})
    def create(self, request: Request) -> Response:
        """Make a trial from an evidence bundle, and recompute it.

        Only the owner takes part in it. The bundle's signatures count as declared.
        """
        sent = self.received(BundleSerializer)
        file, owner = sent.pop("file"), own_organisation(self.user, sent.pop("owner"))
        names = Names(purposes=tuple(sent.pop("purposes", ())), **sent)
        trial = imports.import_bundle(file, file.name, owner=owner, by=self.user, names=names)
        return self.shown(Campaign.objects.with_related().get(pk=trial.pk), 201)
