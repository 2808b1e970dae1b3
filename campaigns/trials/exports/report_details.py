"""What an import takes from the report details of a bundle or of a trial file."""

import re
from dataclasses import asdict, replace

from django.db.models import Model

from campaigns.accounts import audit
from campaigns.accounts.models import Organisation, User
from campaigns.accounts.names import resemble
from campaigns.reports.authored import Site
from campaigns.reports.details import ReportDetails
from campaigns.storage import blobs
from campaigns.trials.exports.covers import TEXTS
from campaigns.trials.exports.models import Addition, Cover
from campaigns.trials.models import Campaign, Purpose
from campaigns.trials.services.importing import UNNAMED_SITE, Names

_DEVICE = re.compile(r"(?P<type>.+) by (?P<maker>.+), unit (?P<serial>.+)")


def names_for(details: ReportDetails, given: Names, owner: Organisation) -> Names:
    """The names that the user gave, and for the rest those that the bundle's report prints."""
    facts = {label: " ".join(text.replace("\0", "").split()) for label, text in details.facts}
    labels = facts.get("Purpose", "").split(", ")
    names = Names(
        site=facts.get("Site", "")[:200],
        reference=facts.get("Reference", "")[:200],
        purposes=tuple(purpose.value for purpose in Purpose if purpose.label in labels),
    )
    if device := _DEVICE.fullmatch(facts.get("Device", "")[:1000]):
        names = replace(names, unit=device["serial"][:100])
        same_type = given.device_type.casefold() in ("", device["type"].casefold())
        # Release 0.1.0 gave this name to an imported type, and guessed its maker.
        guessed = device["type"].startswith("Unnamed type by ")
        if same_type and not guessed:
            # A maker must not become independent of its type through another spelling.
            maker = owner.name if resemble(device["maker"], owner.name) else device["maker"]
            names = replace(names, device_type=device["type"][:200], maker=maker[:200])
    names = replace(names, **{key: value for key, value in asdict(given).items() if value})
    # The lidar of a buoy is verified onshore under the buoy's own type.
    on_land = details.site.floating is False and Purpose.ONSHORE not in names.purposes
    return replace(names, site=_site_name(names.site, details.site), on_land=on_land)


def _site_name(name: str, stated: Site) -> str:
    """Imports without a name share one site, which must not lend one's position to the rest."""
    if name not in ("", UNNAMED_SITE):
        return name
    if stated.latitude_deg is not None and stated.longitude_deg is not None:
        return f"Site at {stated.latitude_deg:.4f}°, {stated.longitude_deg:.4f}°"
    return name if stated.water_depth_m is None else f"Site {stated.water_depth_m:g} m deep"


def keep_cover(campaign: Campaign, details: ReportDetails) -> None:
    """Keep a trial file's `[report]` for the campaign's reports. For the command line only."""
    texts = details.model_dump(mode="json", include={*TEXTS, "issuer", "appendices"})
    rows: list[Model] = []
    if details.logo or any(texts.values()) or details.appendices is not None:
        logo = blobs.store(details.logo).sha256 if details.logo else ""
        rows.append(Cover(campaign=campaign, logo=logo, **texts))
    for content in details.images.values():
        blobs.store(content)
    rows += [Addition(campaign=campaign, **dict(each)) for each in details.additions]
    for row in rows:
        audit.save(row, by=None, action="imported", campaign_id=campaign.pk)
    locate(campaign, details.site, by=None)


def locate(campaign: Campaign, stated: Site, *, by: User | None) -> None:
    """Fill in what the fleet's site lacks."""
    site = campaign.site
    is_whole = stated.latitude_deg is not None and stated.longitude_deg is not None
    if is_whole and site.latitude is None and site.longitude is None:
        site.latitude, site.longitude = stated.latitude_deg, stated.longitude_deg
    if site.water_depth_m is None:
        site.water_depth_m = stated.water_depth_m
    audit.save(site, by=by, organisation_id=site.owner_id)
