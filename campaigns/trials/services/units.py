"""Recording which unit was on station when."""

from django.core.exceptions import ValidationError

from campaigns.accounts import audit
from campaigns.accounts.models import User
from campaigns.fleet.services import require_visible_links
from campaigns.trials import permissions, revisions, settings
from campaigns.trials.models import Campaign, UnitPeriod
from campaigns.trials.services import chain
from campaigns.trials.services.access import changing


def save_period(period: UnitPeriod, *, by: User | None, reason: str = "") -> None:
    """Add a unit's period, or change one. One that overlaps another is refused."""
    with changing(period.campaign, permissions.may_edit, by) as locked:
        old = audit.stored(period)
        period.full_clean()
        if by is not None:
            require_visible_links(period, old, by)
        _check(locked, period)
        if period.calibration and period.calibration_id != (old and old.calibration_id):
            chain.check_link(locked, period.calibration, by, field="calibration")
        if period.calibration or period.constant_pct:
            period.imported_calibration = {}
        if audit.save(period, by=by, reason=reason, campaign_id=locked.pk):
            revisions.raise_revision(locked)


def delete_period(period: UnitPeriod, *, by: User | None, reason: str = "") -> None:
    """Its records count as those of the deployment's own unit again."""
    with changing(period.campaign, permissions.may_edit, by) as locked:
        audit.delete(period, by=by, reason=reason, campaign_id=locked.pk)
        revisions.raise_revision(locked)


def _check(locked: Campaign, period: UnitPeriod) -> None:
    if not locked.is_deployment:
        raise ValidationError("A trial judges one unit. Give another unit a trial of its own.")
    if period.unit.device_type_id != locked.unit.device_type_id:
        raise ValidationError(
            {"unit": f"A deployment stays with one type. Choose a {locked.unit.device_type}."}
        )
    too_late = period.start and locked.end and period.start >= locked.end
    if too_late or (period.end and locked.start and period.end <= locked.start):
        raise ValidationError("These dates lie outside the deployment.")
    others = locked.unit_periods.select_related("unit").exclude(pk=period.pk)
    settings.parsed({"units": [each.as_settings() for each in (*others, period)]})
