"""Every change of input raises a campaign's revision and queues its analysis, in one transaction.

Whoever changes a campaign's input or state locks its row first.
"""

from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Q

from campaigns.fleet.models import (
    DeviceType,
    FleetRow,
    LidarFit,
    Obstacle,
    Reference,
    Sensor,
    Site,
    Unit,
)
from campaigns.jobs.queue import enqueue
from campaigns.trials.links import lent_sha256
from campaigns.trials.models import Campaign, Run, Upload
from campaigns.trials.run_names import RunNames
from campaigns.trials.settings import full_settings

INGEST, KPI, UNCERTAINTY, EMAIL = "ingest", "kpi", "uncertainty", "email"


def lock(campaign_id: int) -> Campaign:
    """The campaign as it is now, held until the transaction ends.

    Those whose sister it is are held too, in the order of their ids, or two sisters that change at
    once would wait for each other.
    """
    held = Campaign.objects.filter(Q(pk=campaign_id) | Q(sister=campaign_id)).order_by("pk")
    list(held.select_for_update(no_key=True).values("pk"))
    return Campaign.objects.with_related().get(pk=campaign_id)


def raise_revision(locked: Campaign) -> None:
    """Mark the result, and all that rests on it, as out of date."""
    _mark(locked)
    resume(locked)


def _mark(locked: Campaign) -> None:
    _count_up(locked)
    for pk in downstream_ids(locked):
        # What a sister lends does not depend on what it borrows, so the change goes no further.
        (_count_up if locked.is_deployment else _mark)(lock(pk))


def _count_up(locked: Campaign) -> None:
    locked.revision += 1
    locked.save(update_fields=["revision"])


def resume(locked: Campaign) -> None:
    """Queue the analysis if one is due, unless files are still being read."""
    waiting = locked.uploads.standing().filter(state=Upload.State.WAITING).exists()
    if waiting != locked.ingesting:
        locked.ingesting = waiting
        locked.save(update_fields=["ingesting"])
    if locked.awaits_analysis and not waiting:
        enqueue(KPI, lane=str(locked.pk))


def mark_analysed(locked: Campaign, revision: int) -> None:
    """Note that a revision has been analysed, and let those that rest on it follow."""
    locked.analysed_revision = revision
    locked.save(update_fields=["analysed_revision"])
    _wake_downstream(locked)


def fail(locked: Campaign, cause: str) -> None:
    locked.failed_revision, locked.failure = locked.revision, cause
    locked.save(update_fields=["failed_revision", "failure"])
    _wake_downstream(locked)


def _wake_downstream(locked: Campaign) -> None:
    for later in map(lock, downstream_ids(locked)):
        if not locked.is_deployment:
            raise_revision(later)
            continue
        # Two sisters would else wake each other for ever.
        if not later.analysis_error and (locked.analysis_error or _lends_anew(locked)):
            _count_up(later)
        resume(later)


def _lends_anew(locked: Campaign) -> bool:
    digests = [lent_sha256(run) for run in locked.runs.whole()[:2]]
    return len(digests) == 1 or len(set(digests)) > 1


def downstream_ids(campaign: Campaign) -> list[int]:
    """The campaigns that a trial calibrates, or those whose sister a deployment is."""
    later = (
        campaign.borrowers if campaign.is_deployment else Campaign.objects.calibrated_by(campaign)
    )
    return list(later.order_by("pk").values_list("pk", flat=True))


def follow_fleet(row: FleetRow, old: FleetRow | None, **_: Any) -> None:
    """Analyse again the campaigns whose sensors, serial numbers, lidars or names have changed.

    A note, a new name or a swap years later must not make a signed run a draft again.
    """
    relinked = False
    match row:
        case Sensor() | Obstacle():
            affected = Q(reference=row.reference_id)
        case Reference():
            affected = Q(reference=row.pk or 0)
            relinked = isinstance(old, Reference) and old.unit_id != row.unit_id
        case LidarFit():
            affected = Q(unit=row.buoy_id) | Q(unit_periods__unit=row.buoy_id)
        case Unit():
            pk = row.pk or 0
            affected = Q(unit=pk) | Q(reference__unit=pk) | Q(unit__lidar_fits__lidar=pk)
            affected |= Q(unit_periods__unit=pk) | Q(unit_periods__unit__lidar_fits__lidar=pk)
            relinked = isinstance(old, Unit) and not old.is_same_as(row)
        case DeviceType():
            affected = Q(unit__device_type=row.pk or 0)
        case Site():
            affected = Q(site=row.pk or 0)
        case _:
            return
    for pk in sorted(set(Campaign.objects.filter(affected).values_list("pk", flat=True))):
        locked = lock(pk)
        only_named = isinstance(row, DeviceType | Site)
        changed = relinked or not (only_named or _has_run_of_its_settings(locked))
        if changed or _has_draft_with_old_names(locked):
            raise_revision(locked)


def _has_draft_with_old_names(locked: Campaign) -> bool:
    if locked.review_steps.filter(action="sign", run=locked.latest_run_id).exists():
        return False
    newest = Run.objects.only("names").filter(pk=locked.latest_run_id or 0).first()
    return locked.busy if newest is None else RunNames.of(newest) != RunNames.today(locked)


def _has_run_of_its_settings(locked: Campaign) -> bool:
    if locked.stale or locked.latest_run_id is None:
        return False
    run = Run.objects.whole().get(pk=locked.latest_run_id)
    used = run.trial_settings
    try:
        present = full_settings(locked).model_copy(update={"as_of": used.as_of})
    except ValidationError:  # the analysis will say why
        return False
    # Moorline 0.1.0 did not compare serial numbers, so their absence from its run is no change.
    return (present.without_unit_serials() if run.software == "0.1.0" else present) == used
