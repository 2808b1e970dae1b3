"""A type's progress through the Roadmap's stages, and who may follow it."""

from typing import Any

from django.db.models import QuerySet
from django.http import FileResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from campaigns.accounts import audit
from campaigns.accounts.services import organisation_named
from campaigns.api.fields import ModelBody, VisibleId, serializer_of
from campaigns.api.filtering import containing
from campaigns.api.typed import OutputType
from campaigns.api.views import Creatable, M, Removable, Route, Values, file_of
from campaigns.fleet.models import DeviceType
from campaigns.maturity import permissions, plain_data
from campaigns.maturity.models import Inclusion, Share
from campaigns.maturity.services import evidence
from campaigns.maturity.services.common import NOT_KEEPER
from campaigns.maturity.stage_status import stage_statuses
from campaigns.trials.exports.dossiers import dossier_download
from campaigns.trials.models import Campaign
from kpis.maturity.dossier import DossierRecord

DOSSIER = OutputType(DossierRecord, "Dossier")


class DossierPart(Route[M]):
    """A route under `/dossiers/{type_id}/`, which is 404 unless the dossier is shared."""

    device_type: DeviceType
    keeper_only = False

    @property
    def parent(self) -> Values:
        return {"device_type": self.device_type}

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        self.device_type = get_object_or_404(permissions.dossiers(self.user), pk=kwargs["type_id"])
        if self.keeper_only:
            audit.require(permissions.may_keep(self.user, self.device_type), NOT_KEEPER)


class StageSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField(source="device_type.pk", help_text="That of the type.")
    name = serializers.CharField(source="device_type.name")
    maker = serializers.CharField(source="device_type.maker.name")
    supported_stage = serializers.IntegerField(source="supported.stage")
    signed_stage = serializers.IntegerField(allow_null=True)
    changed_since_signed = serializers.BooleanField()
    next_missing = serializers.CharField()
    simulated = serializers.BooleanField(source="dossier.simulated")


class Dossiers(Route[DeviceType]):
    model = DeviceType
    serializer_class = StageSerializer
    filters = {"name": containing("name")}

    def rows(self) -> QuerySet[DeviceType]:
        return permissions.dossiers(self.user)

    def list(self, request: Request) -> Response:
        """List the types whose dossiers you may read, each with its stage."""
        types = self.paginate_queryset(self.filter_queryset(self.rows())) or []
        rows = stage_statuses(types)
        return self.get_paginated_response(self.get_serializer(rows, many=True).data)

    @extend_schema(responses={200: DOSSIER.ref})
    def retrieve(self, request: Request, id: int) -> Response:
        """Read a type's stage progress: each requirement, its evidence and what is missing."""
        return Response(DOSSIER.dump(plain_data.dossier_record(self.get_object(), self.user)))

    @extend_schema(responses=file_of("application/pdf"))
    @action(detail=True)
    def report(self, request: Request, id: int) -> FileResponse:
        """Download the dossier as a PDF."""
        return dossier_download(plain_data.dossier_record(self.get_object(), self.user))


class InclusionSerializer(ModelBody[Inclusion]):
    trial = VisibleId(source="campaign", queryset=Campaign.objects.all())

    class Meta:
        model = Inclusion
        fields = ["id", "trial"]


class Inclusions(DossierPart[Inclusion], Creatable[Inclusion]):
    """Other owners' campaigns that count in the dossier. Its keeper must have a role in each."""

    serializer_class = InclusionSerializer
    keeper_only = True

    def rows(self) -> QuerySet[Inclusion]:
        return self.device_type.inclusions.all()

    def add(self, values: Values) -> Inclusion:
        return evidence.include(self.device_type, values["campaign"], by=self.user)


class Shares(DossierPart[Share], Creatable[Share], Removable[Share]):
    """Who else reads or reviews the dossier. Add an organisation again to change its role."""

    serializer_class = serializer_of(Share, "id", "organisation", "role")
    remove = staticmethod(evidence.unshare)
    keeper_only = True

    def rows(self) -> QuerySet[Share]:
        return self.device_type.shares.select_related("organisation")

    def add(self, values: Values) -> Share:
        organisation = organisation_named(values["organisation"])
        role = values.get("role", Share.Role.VIEWER)
        return evidence.share(self.device_type, organisation, role, by=self.user)
