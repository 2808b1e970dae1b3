"""A campaign's settings, put together from its columns, its JSON and its rows.

`Campaign.settings` holds only what has no other home. Name, period and the simulated label are
columns; events, waivers and units are rows with their own rights; a mast's cups are the fleet's.
"""

from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Max

from campaigns.analysis.serials import about_serials
from campaigns.analysis.settings.parse import parse_settings
from campaigns.analysis.settings.sides import Side, SideName
from campaigns.analysis.settings.trial import TrialSettings
from campaigns.fleet.models import Unit
from campaigns.trials.fleet_overrides import with_fleet_cups
from campaigns.trials.models import Campaign, UnitPeriod, Upload
from campaigns.trials.validation import as_validation_error

COLUMNS = ("name", "start", "end", "simulated")
_ROWS = {
    "events": "Events are recorded one by one, not in the settings.",
    "units": "A deployment's units are recorded one by one, not in the settings.",
    "waivers": "Only an independent verifier grants a waiver, and never through the settings.",
}


def parsed(document: dict[str, Any]) -> TrialSettings:
    with as_validation_error():
        return parse_settings(document)


def own_settings(campaign: Campaign) -> TrialSettings:
    """What a settings form shows, and `update_settings` takes back. It makes no query."""
    document = campaign.settings | {name: getattr(campaign, name) for name in COLUMNS}
    if campaign.is_deployment and document.get("reference") is not None:
        raise ValidationError("A deployment has no reference, so it takes no reference settings.")
    if not campaign.is_deployment and not document.get("bins"):
        document["reference"] = document.get("reference") or {}
    return parsed(document)


def full_settings(campaign: Campaign) -> TrialSettings:
    """What the analysis uses."""
    own = own_settings(campaign)
    layout = own.filters.layout
    if campaign.reference:
        layout = campaign.reference.layout(layout)
    periods = list(campaign.unit_periods.select_related("unit")) if campaign.is_deployment else []
    settings = own.model_copy(
        update={
            "filters": own.filters.model_copy(update={"layout": layout}),
            "events": tuple(event.as_settings() for event in campaign.events.all()),
            "waivers": tuple(waiver.as_settings() for waiver in campaign.waivers.all()),
            "device": _with_swaps(own.device, campaign, periods),
            "units": tuple(period.as_settings() for period in periods),
            "reference": _as_in_fleet(own, campaign),
        }
    )
    return _with_unit_serials(settings, campaign)


def side_of(settings: TrialSettings, side: str) -> Side:
    return settings.device if side == "device" else settings.reference or Side()


def check_stored_form(document: object) -> None:
    """Refuse in `Campaign.settings` what belongs elsewhere."""
    if not isinstance(document, dict):
        raise ValidationError("The settings must be a set of keys with values.")
    for key, refusal in _ROWS.items():
        if document.get(key):
            raise ValidationError(refusal)
    for name in COLUMNS:
        if name in document:
            raise ValidationError(f"Set {name} in its own field, not in the settings.")


def stored_form(settings: TrialSettings) -> dict[str, Any]:
    """Only what differs from the defaults, and the format's number."""
    document = settings.model_dump(mode="json", exclude=set(COLUMNS), exclude_defaults=True)
    return {"format": settings.format} | {
        key: value for key, value in document.items() if value != {}
    }


def as_fields(settings: TrialSettings) -> dict[str, Any]:
    """The inverse of `own_settings`."""
    return {name: getattr(settings, name) for name in COLUMNS} | {"settings": stored_form(settings)}


def _as_in_fleet(own: TrialSettings, campaign: Campaign) -> Side | None:
    """The reference's kind and cups, but for what the trial's own settings describe."""
    if own.reference is None or campaign.reference is None:
        return own.reference
    cups = [sensor.as_settings() for sensor in campaign.reference.sensors.all()]
    side = side_of(with_fleet_cups(own, cups), "reference")
    kind = side.kind or campaign.reference.kind or None
    return side.model_copy(update={"kind": kind, "sensor_changes": {}})


def _with_swaps(side: Side, campaign: Campaign, periods: list[UnitPeriod]) -> Side:
    """A swap of lidars in the fleet, or of units here, lets the files name each serial number."""
    aboard = _lidars_aboard(campaign.unit, campaign)
    if periods:
        units = [campaign.unit, *(period.unit for period in periods)]
        lidars = (serial for unit in units for serial in _lidars_aboard(unit, campaign))
        serials = (*(unit.serial for unit in units), *lidars, *side.serials)
        return side.model_copy(update={"serials": tuple(dict.fromkeys(serials))})
    if len(set(aboard)) < 2:
        return side
    return side.model_copy(update={"serials": tuple(dict.fromkeys([*side.serials, *aboard]))})


def _lidars_aboard(unit: Unit, campaign: Campaign) -> list[str]:
    return [
        fit.lidar.serial
        for fit in unit.lidar_fits.select_related("lidar")
        if not (campaign.end and fit.start >= campaign.end)
        and not (campaign.start and fit.end and fit.end <= campaign.start)
    ]


def _with_unit_serials(settings: TrialSettings, campaign: Campaign) -> TrialSettings:
    """Add the fleet's serial numbers if the files contradict them, so that the analysis warns.

    Otherwise they are no input, and correcting one must not make a signed run a draft again.
    """
    uploads = campaign.uploads.standing().filter(state=Upload.State.READ)
    named: dict[SideName, dict[str, str]] = {"device": {}, "reference": {}}
    for sent_as, serials, name in uploads.values_list("side", "serials").annotate(Max("name")):
        named["device" if sent_as == "device" else "reference"] |= dict.fromkeys(serials, name)
    if not any(named.values()):
        return settings
    units = {"device": campaign.unit, "reference": campaign.reference and campaign.reference.unit}
    sides = {
        name: side.model_copy(
            update={"unit_serials": (unit.serial, *_lidars_aboard(unit, campaign))}
        )
        for name, unit in units.items()
        if unit and (side := getattr(settings, name))
    }
    checked = settings.model_copy(update=sides)
    return checked if any(about_serials(checked, named)) else settings
