"""The fleet in the admin panel."""

from collections.abc import Iterator
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import OuterRef, Prefetch, QuerySet, Subquery
from django.http import HttpRequest

from campaigns.accounts.admin.base import M, Seen, ServiceAdmin, ServiceForm, ServiceInline, actor
from campaigns.accounts.admin.fields import OrganisationField
from campaigns.accounts.admin.importing import Imported, ImportingAdmin
from campaigns.accounts.models import Organisation, User
from campaigns.fleet import questions, services
from campaigns.fleet.forms import QuestioningForm
from campaigns.fleet.importing import import_units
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
from campaigns.readers.files.originals import Original


class _ThroughServices:
    def save_row(self, row: Any, form: Any, user: User, reason: str) -> None:
        services.save(row, by=user, reason=reason)

    def delete_row(self, row: Any, user: User, reason: str) -> None:
        services.delete(row, by=user, reason=reason)


class FleetInline(_ThroughServices, ServiceInline[M]):
    def may_edit(self, user: User, parent: Any) -> bool:
        return parent.pk is None or services.may_edit(user, parent)


class FleetAdmin(_ThroughServices, ServiceAdmin[M]):
    def may_add(self, user: User) -> bool:
        return True

    def may_change(self, user: User, row: Any) -> bool:
        return services.may_edit(user, row)

    may_delete = may_change

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return ["owner"] if obj and not actor(request).acts_for(obj.owner_id) else []


class MakerField(OrganisationField):
    """A maker that has no account here is entered by its name alone."""

    def find(self, name: str) -> Organisation:
        return services.maker_named(name, by=self.user)


class EquipmentForm(QuestioningForm, ServiceForm):
    def full_clean(self) -> None:
        # Cleaning the maker creates its organisation, so the questions on it come first.
        typed, present = self.data.get("maker", ""), getattr(self.instance, "maker", None)
        self._about_maker = list(questions.about_maker(typed, self.actor, present))
        super().full_clean()

    def questions(self) -> Iterator[questions.Question]:
        yield from self._about_maker
        yield from questions.about_new(self.instance, self.actor)


class EquipmentAdmin(FleetAdmin[M]):
    """For types and units, whose twins are questioned."""

    form = EquipmentForm

    def get_fields(self, request: HttpRequest, obj: M | None = None) -> list[Any]:
        fields = super().get_fields(request, obj)
        editable = obj is None or self.has_change_permission(request, obj)
        return [*fields, "confirm"] if editable else fields


class DesignChangeInline(FleetInline[DesignChange]):
    model = DesignChange


@admin.register(DeviceType)
class DeviceTypeAdmin(EquipmentAdmin[DeviceType]):
    fields = ["name", "kind", "maker", "lidar_model", "follows_waves", "description", "owner"]
    list_display = ["name", "kind", "maker", "lidar_model", "owner"]
    list_filter = ["kind", ("maker", Seen)]
    list_select_related = ["maker", "owner"]
    search_fields = ["name", "maker__name", "lidar_model"]
    inlines = [DesignChangeInline]

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        if db_field.name == "maker":
            return MakerField(actor(request), help_text=db_field.help_text)
        return super().formfield_for_dbfield(db_field, request, **kwargs)


class LidarFitInline(FleetInline[LidarFit]):
    model = LidarFit
    fk_name = "buoy"
    autocomplete_fields = ["lidar"]


@admin.register(Unit)
class UnitAdmin(EquipmentAdmin[Unit], ImportingAdmin[Unit]):
    fields = ["device_type", "serial", "notes", "owner"]
    list_display = ["serial", "device_type", "lidar_aboard", "owner"]
    list_filter = ["device_type__kind", ("device_type", Seen), ("owner", Seen)]
    search_fields = ["serial", "device_type__name"]
    autocomplete_fields = ["device_type"]
    inlines = [LidarFitInline]
    import_help = (
        "One row for each unit, or for each lidar that a buoy has carried. Only type and serial "
        "are required, and the types must exist. A unit that you have already is not added again, "
        "but it gains the lidars, removal dates and notes that it lacks."
    )
    import_example = (
        "type,serial,lidar_type,lidar_serial,fitted,removed,notes\n"
        "Petrel,P-01,Beam 300,L-114,2024-02-01,2025-01-15,\n"
        "Petrel,P-01,Beam 300,L-131,2025-01-15,,\n"
        "Petrel,P-02,,,,,In the yard"
    )

    def visible(self, user: User) -> QuerySet[Unit]:
        fits = LidarFit.objects.visible_to(user).filter(end=None)
        aboard = Prefetch("lidar_fits", fits.select_related("lidar__device_type"), "aboard")
        units = Unit.objects.visible_to(user).select_related("device_type", "owner")
        return units.prefetch_related(aboard)

    def get_search_results(
        self, request: HttpRequest, queryset: QuerySet[Unit], search_term: str
    ) -> tuple[QuerySet[Unit], bool]:
        asking = (request.GET.get("model_name"), request.GET.get("field_name"))
        if asking in (("lidarfit", "lidar"), ("reference", "unit")):
            queryset = queryset.filter(device_type__kind=DeviceType.Kind.LIDAR)
        return super().get_search_results(request, queryset, search_term)

    def lidar_aboard(self, row: Any) -> str | None:
        return ", ".join(str(fit.lidar) for fit in row.aboard) or None

    def import_fields(self, user: User) -> dict[str, forms.Field]:
        own = Organisation.objects.of(user)
        return {"owner": forms.ModelChoiceField(own, label="Kept by", empty_label=None)}

    def import_rows(self, original: Original, answers: dict[str, Any], user: User) -> Imported:
        done = import_units(original, answers["owner"], by=user)
        return Imported(done.summary, done.warnings)


@admin.register(Site)
class SiteAdmin(FleetAdmin[Site]):
    fields = ["name", "latitude", "longitude", "water_depth_m", "notes", "owner"]
    list_display = ["name", "latitude", "longitude", "water_depth_m", "owner"]
    list_filter = [("owner", Seen)]
    search_fields = ["name"]


class SensorInline(FleetInline[Sensor]):
    model = Sensor
    verbose_name = "cup anemometer"


class ObstacleInline(FleetInline[Obstacle]):
    model = Obstacle


@admin.register(Reference)
class ReferenceAdmin(FleetAdmin[Reference]):
    fields = ["name", "kind", "site", "unit", "mast_width_m", "notes", "owner"]
    list_display = ["name", "kind", "place", "unit", "owner"]
    list_filter = ["kind", ("owner", Seen)]
    list_select_related = ["unit__device_type", "owner"]
    search_fields = ["name", "site_name"]
    autocomplete_fields = ["site", "unit"]
    inlines = [SensorInline, ObstacleInline]

    def visible(self, user: User) -> QuerySet[Reference]:
        """A trial elsewhere shows its reference, but not the site where that is kept."""
        sites = Site.objects.visible_to(user).filter(pk=OuterRef("site"))
        return Reference.objects.visible_to(user).annotate(site_name=Subquery(sites.values("name")))

    @admin.display(description="site", ordering="site_name")
    def place(self, row: Any) -> Any:
        return row.site_name

    def get_fields(self, request: HttpRequest, obj: Reference | None = None) -> list[Any]:
        fields = super().get_fields(request, obj)
        if obj is None or self.has_change_permission(request, obj):
            return fields
        return ["place" if name == "site" else name for name in fields]

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return [*super().get_readonly_fields(request, obj), "place"]
