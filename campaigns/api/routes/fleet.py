"""Types, units, sites, references, and their parts."""

from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from rest_framework import serializers
from rest_framework.exceptions import ValidationError

from campaigns.api.fields import (
    ModelBody,
    OrganisationName,
    WarningSerializer,
    computed_field,
    own_organisation,
    owner_field,
    serializer_of,
)
from campaigns.api.filtering import Id, containing
from campaigns.api.routes.withdrawable import Withdrawable
from campaigns.api.views import Changeable, Creatable, Removable, Values, assign
from campaigns.fleet import questions, services
from campaigns.fleet.models import (
    DesignChange,
    DeviceType,
    LidarFit,
    Obstacle,
    Reference,
    Sensor,
    Site,
    Unit,
)


class _Fleet(Creatable[Any], Changeable[Any], Removable[Any]):
    remove = staticmethod(services.delete)

    @property
    def _organisations(self) -> list[str]:
        return [name for name in ("owner", "maker") if hasattr(self.model, name)]

    def rows(self) -> QuerySet[Any]:
        rows = super().rows()
        return rows.select_related(*self._organisations) if self._organisations else rows

    def add(self, values: Values) -> Any:
        row = self.model()
        self.change(row, values)
        return row

    @transaction.atomic
    def change(self, row: Any, values: Values) -> None:
        owner = values.pop("owner", None)
        if self._organisations and (row.pk is None or owner not in (None, row.owner.name)):
            row.owner = own_organisation(self.user, owner)
        confirmed = values.pop("confirm_maker", False)
        doubts: list[questions.Question] = []
        if maker := values.pop("maker", None):
            doubts += questions.about_maker(maker, self.user, row.maker if row.pk else None)
            if doubts and doubts[0].code == "maker_like_own" and not confirmed:
                remedy = "If it is another company, send confirm_maker: true."
                raise ValidationError({"maker": [f"{doubts[0].text} {remedy}"]})
            row.maker = services.maker_named(maker, by=self.user)
        doubts += questions.about_new(assign(row, values), self.user)
        services.save(row, by=self.user, reason=self.reason)
        row.warnings = [{"code": each.code, "message": each.text} for each in doubts]


def _warnings() -> Any:
    hint = "Only in the answer to a write: a new organisation, or a twin of a record that you see."
    listed = WarningSerializer(many=True)
    return computed_field(listed, lambda _, row: getattr(row, "warnings", []), hint)


class TypeSerializer(ModelBody[DeviceType]):
    owner = owner_field()
    warnings = _warnings()
    confirm_maker = serializers.BooleanField(
        write_only=True,
        required=False,
        help_text="The maker is another company, although its name is close to your own.",
    )
    maker = OrganisationName(help_text="By name. Its members can never sign or waive for the type.")

    class Meta:
        model = DeviceType
        fields = "__all__"


class Types(_Fleet):
    """Models of floating lidar system, or of lidar."""

    serializer_class = TypeSerializer
    filter_fields = ("kind",)
    filters = {"name": containing("name")}


class DesignChanges(Withdrawable, _Fleet):
    """A change starts a new type, unless a verifier concedes it.

    Once anything of the type is signed, a change is withdrawn instead of deleted.
    """

    serializer_class = serializer_of(DesignChange)
    filter_fields = ("device_type", "kind")


class UnitSerializer(ModelBody[Unit]):
    owner = owner_field()
    warnings = _warnings()

    class Meta:
        model = Unit
        fields = "__all__"


class Units(_Fleet):
    """Single buoys and lidars."""

    serializer_class = UnitSerializer
    filters = {"serial": containing("serial"), "device_type": Id()}


class LidarFits(_Fleet):
    """Which lidar was aboard a buoy, and when."""

    serializer_class = serializer_of(LidarFit)
    filter_fields = ("buoy", "lidar")


class SiteSerializer(ModelBody[Site]):
    owner = owner_field()

    class Meta:
        model = Site
        fields = "__all__"


class Sites(_Fleet):
    serializer_class = SiteSerializer
    filters = {"name": containing("name")}


class ReferenceSerializer(ModelBody[Reference]):
    owner = owner_field()

    class Meta:
        model = Reference
        fields = "__all__"


class References(_Fleet):
    """What a trial compares with: a mast with its sensors, or a fixed lidar."""

    serializer_class = ReferenceSerializer
    filter_fields = ("kind", "site")
    filters = {"name": containing("name")}


class Sensors(_Fleet):
    """The cups on a mast."""

    serializer_class = serializer_of(Sensor)
    filter_fields = ("reference",)


class Obstacles(_Fleet):
    """Turbines and structures near a reference, from which wake sectors are derived."""

    serializer_class = serializer_of(Obstacle)
    filter_fields = ("reference",)
