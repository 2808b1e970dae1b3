"""Documents, of a trial or of a dossier, and results from before Moorline."""

from django.db.models import QuerySet
from django.http import FileResponse
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request

from campaigns.api.fields import ModelBody, texts
from campaigns.api.routes.dossiers import DossierPart
from campaigns.api.routes.withdrawable import RECORD_FIELDS, ReviewPart, Withdrawable
from campaigns.api.views import BYTES, Changeable, Values, download, file_of
from campaigns.maturity import visibility
from campaigns.maturity.models import DeclaredResult, Document, campaign_key
from campaigns.maturity.services import evidence
from campaigns.maturity.stage_status import stage_status_of
from campaigns.storage import blobs
from campaigns.trials.services.uploads import storable_name
from kpis.maturity.evidence import PURPOSES


class DocumentSerializer(ModelBody[Document]):
    file = serializers.FileField(write_only=True)

    class Meta:
        model = Document
        read_only_fields = ["file_name", "sha256", "size"]
        fields = [
            "id",
            "kind",
            "title",
            "issuer",
            "issued",
            "file",
            *read_only_fields,
            *RECORD_FIELDS,
        ]


class DossierDocumentSerializer(DocumentSerializer):
    covers = texts(
        required=False, help_text="The campaigns that it speaks for, by their `key` in the dossier."
    )

    class Meta(DocumentSerializer.Meta):
        fields = [*DocumentSerializer.Meta.fields, "covers"]


class _Documents(Withdrawable):
    parser_classes = [MultiPartParser]

    def add(self, values: Values) -> Document:
        file = values.pop("file")
        document = Document(**self.parent, **values)
        evidence.add_document(document, storable_name(file.name), file, by=self.user)
        return document

    @extend_schema(responses=file_of(BYTES))
    @action(detail=True)
    def file(self, request: Request, **_: int) -> FileResponse:
        """Download the document."""
        document = self.get_object()
        return download(blobs.open_blob(document.sha256, document.file_name), document.file_name)


class TrialDocuments(ReviewPart[Document], _Documents):
    """Evidence for this trial, such as its metocean record or its published report."""

    serializer_class = DocumentSerializer

    def rows(self) -> QuerySet[Document]:
        if self.action == "withdraw":
            return self.trial.documents.all()
        of_type = visibility.documents(self.user).filter(device_type=self.trial.unit.device_type_id)
        key = campaign_key(self.trial.pk)
        covering = [pk for pk, covers in of_type.values_list("pk", "covers") if key in covers]
        return of_type.filter(pk__in=covering)


class DossierDocuments(DossierPart[Document], _Documents):
    """Evidence for the type, with that of the trials in its dossier."""

    serializer_class = DossierDocumentSerializer

    def rows(self) -> QuerySet[Document]:
        shown = stage_status_of(self.device_type).assembly.documents
        return visibility.documents(self.user).filter(pk__in=[each.pk for each in shown])


class DeclaredResultSerializer(ModelBody[DeclaredResult]):
    report = serializers.IntegerField(
        source="report_id", help_text="The id of a report among the dossier's documents."
    )
    purposes = serializers.ListField(child=serializers.ChoiceField(list(PURPOSES)), min_length=1)
    key = serializers.CharField(read_only=True)
    withdrawn = serializers.BooleanField(read_only=True)

    class Meta:
        model = DeclaredResult
        exclude = ["device_type", "added_by"]


class DeclaredResults(DossierPart[DeclaredResult], Withdrawable, Changeable[DeclaredResult]):
    """Campaigns from before Moorline, by their reports: each KPI at its worst height and month."""

    serializer_class = DeclaredResultSerializer
    save = staticmethod(evidence.save_declared)

    def rows(self) -> QuerySet[DeclaredResult]:
        return self.device_type.declared_results.all()

    def add(self, values: Values) -> DeclaredResult:
        row = DeclaredResult(device_type=self.device_type)
        self.change(row, values)
        return row
