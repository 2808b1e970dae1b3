"""Writes to the fleet, for pages, API and admin alike."""

from django.core.exceptions import ValidationError
from django.db import transaction
from django.dispatch import Signal

from campaigns.accounts import audit
from campaigns.accounts.models import Organisation, User
from campaigns.fleet.models import DeviceType, FleetRow, LidarFit, Reference, Sensor, Site, Unit

fleet_changed = Signal()
"""Sent inside the transaction that changes or deletes `row`, with the row as it was in `old`."""

UNNAMED_MAKER = "Unnamed maker"
INDEPENDENCE_UNKNOWN = (
    "The device’s maker is not named, so Moorline cannot tell whether a verifier is independent "
    "of it."
)
_FIXED_ONCE_USED: dict[type[FleetRow], tuple[tuple[str, ...], tuple[str, ...]]] = {
    # Otherwise evidence could move between types, or a maker could disown a type and sign it.
    DeviceType: (("units__campaigns",), ("maker", "kind", "lidar_model")),
    Unit: (("campaigns", "periods"), ("device_type",)),
    Reference: (("campaigns",), ("kind",)),
}


def maker_named(name: str, *, by: User | None) -> Organisation:
    """A type's maker. One that has no account here becomes an organisation without members."""
    maker = Organisation.objects.filter(name__iexact=name.strip()).first()
    if maker is None:
        maker = Organisation(name=name.strip())
        audit.save(maker, by=by)
    return maker


def unnamed_maker(*, by: User | None) -> Organisation:
    """Stands for a maker that an import does not name. The type's keeper can name it later."""
    name = UNNAMED_MAKER
    # An organisation that has taken this name must not become the maker of others' types.
    while Organisation.objects.filter(name__iexact=name, memberships__isnull=False).exists():
        name += "?"
    return maker_named(name, by=by)


def is_unnamed(maker_name: str) -> bool:
    return maker_name.rstrip("?") == UNNAMED_MAKER


def has_unnamed_maker(device_type: DeviceType) -> bool:
    maker = device_type.maker
    return is_unnamed(maker.name) and not maker.memberships.exists()


def may_edit(user: User, row: FleetRow) -> bool:
    return type(row).objects.editable_by(user).filter(pk=row.pk).exists()


@transaction.atomic
def save(row: FleetRow, *, by: User | None, reason: str = "") -> None:
    """Create or change any record of the fleet."""
    row.clean_fields()
    old = audit.stored(row)
    if by is not None:
        _check_rights(row, old, by)
        require_visible_links(row, old, by)
    if old is not None:
        _check_fixed_fields(row, old, by, reason)
    if isinstance(row, LidarFit):
        _check_one_lidar_aboard(row)
    if isinstance(row, Sensor) and isinstance(old, Sensor):
        _drop_stale_certificate(row, old)
    if audit.save(row, by=by, reason=reason, organisation_id=_keeper(row).owner_id):
        fleet_changed.send(type(row), row=row, old=old, by=by)


@transaction.atomic
def delete(row: FleetRow, *, by: User, reason: str = "") -> None:
    audit.require(may_edit(by, row), f"Only the organisation that keeps {row} may delete it.")
    audit.delete(row, by=by, reason=reason, organisation_id=_keeper(row).owner_id)
    fleet_changed.send(type(row), row=row, old=None)


def _drop_stale_certificate(cup: Sensor, old: Sensor) -> None:
    """A calibration that is typed over no longer comes from the certificate that was cited."""
    if cup.calibration_ms != old.calibration_ms and cup.certificate == old.certificate:
        cup.certificate = ""


def require_visible_links(row: audit.M, old: audit.M | None, by: User) -> None:
    """A row may be newly linked only to equipment and places that the user can see."""
    for field in row._meta.fields:
        target = field.related_model
        if target not in (DeviceType, Unit, Site, Reference):
            continue
        pk = getattr(row, field.attname)
        if pk is None or (old is not None and pk == getattr(old, field.attname)):
            continue
        if not target.objects.visible_to(by).filter(pk=pk).exists():
            raise ValidationError({field.name: f"There is no such {field.verbose_name}."})


def _parent_field(row: FleetRow) -> str:
    """Of a part, such as a cup, that has no owner of its own."""
    return row.KEEPER.removesuffix("__owner")


def _keeper(row: FleetRow) -> DeviceType | Unit | Site | Reference:
    if isinstance(row, DeviceType | Unit | Site | Reference):
        return row
    keeper: DeviceType | Unit | Reference = getattr(row, _parent_field(row))
    return keeper


def _check_rights(row: FleetRow, old: FleetRow | None, by: User) -> None:
    refusal = "Only the organisation that keeps this record may change it."
    keeper = _keeper(row)
    if old is not None:
        audit.require(may_edit(by, old), refusal)
    if keeper is not row:
        audit.require(may_edit(by, keeper), refusal)
    elif old is None or _keeper(old).owner_id != keeper.owner_id:
        audit.require(by.acts_for(keeper.owner_id), "Choose one of your own organisations.")
        audit.require(old is None or by.acts_for(_keeper(old).owner_id), refusal)


def _check_one_lidar_aboard(fit: LidarFit) -> None:
    """Here and not in `clean`, so that one form can remove a lidar and then fit the next."""
    others = fit.buoy.lidar_fits.exclude(pk=fit.pk).exclude(end__lte=fit.start)
    if aboard := (others.filter(start__lt=fit.end) if fit.end else others).first():
        raise ValidationError(
            f"{fit.buoy} carries {aboard.lidar} at that time, from {aboard.start:%Y-%m-%d %H:%M}. "
            "A buoy has one lidar at a time: record when the earlier one was removed."
        )


def _check_fixed_fields(row: FleetRow, old: FleetRow, by: User | None, reason: str) -> None:
    if _keeper(row).pk != _keeper(old).pk:
        raise ValidationError({_parent_field(row): "This cannot change. Add a new record."})
    uses, names = _FIXED_ONCE_USED.get(type(row), ((), ()))
    for name in names:
        changed = getattr(old, name) not in ("", getattr(row, name))
        used = (type(row).objects.filter(pk=row.pk, **{f"{use}__isnull": False}) for use in uses)
        if not changed or not any(each.exists() for each in used):
            continue
        refusal = "This cannot change once a campaign has used it."
        if name != "maker":
            raise ValidationError({name: refusal})
        if isinstance(old, DeviceType) and has_unnamed_maker(old):
            continue
        if not (by and by.is_superuser and reason.strip()):
            remedy = "The server's operator can correct it in the admin panel, with a reason."
            raise ValidationError({name: f"{refusal} {remedy}"})
