"""What an import takes from the report details of a bundle or of a trial file."""

import re
from dataclasses import asdict, replace

from django.db.models import Model

from campaigns.accounts import audit
from campaigns.accounts.models import Organisation
from campaigns.accounts.names import resemble
from campaigns.reports.authored import Site
from campaigns.reports.details import ReportDetails
from campaigns.storage import blobs
from campaigns.trials.exports.covers import TEXTS
from campaigns.trials.exports.models import Addition, Cover
from campaigns.trials.models import Campaign, Purpose
from campaigns.trials.services.importing import Names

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
    return replace(names, **{key: value for key, value in asdict(given).items() if value})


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
    _locate(campaign, details.site)


def _locate(campaign: Campaign, stated: Site) -> None:
    """Fill in what the fleet's site lacks."""
    site = campaign.site
    if site.latitude is None and site.longitude is None:
        site.latitude, site.longitude = stated.latitude_deg, stated.longitude_deg
    if site.water_depth_m is None:
        site.water_depth_m = stated.water_depth_m
    audit.save(site, by=None, organisation_id=site.owner_id)
