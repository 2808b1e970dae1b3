"""A trial file's or a bundle's case, as campaigns on this server."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import count
from typing import Any, TypeVar

from django.core.exceptions import ValidationError
from django.db import transaction

from campaigns.accounts import audit
from campaigns.accounts.models import Organisation, User
from campaigns.analysis.case import Case
from campaigns.analysis.links import SISTER, STAGE_ONE, unit_links
from campaigns.analysis.result.uncertainty import HandedDown
from campaigns.analysis.settings import units as schema
from campaigns.analysis.settings.trial import TrialSettings
from campaigns.analysis.units import own_serials
from campaigns.errors import InputError
from campaigns.fleet import services as fleet
from campaigns.fleet.models import DeviceType, Reference, Site, Unit
from campaigns.readers.delivery import read_delivery
from campaigns.readers.files.limits import result_or_fault
from campaigns.readers.files.originals import Original
from campaigns.readers.mapping.plan import has_no_signal
from campaigns.readers.options import ReadOptions
from campaigns.storage import blobs
from campaigns.trials import settings
from campaigns.trials.models import Campaign, Side, UnitPeriod
from campaigns.trials.services import campaigns, chain, events, sisters, units, uploads

UNNAMED_SITE = "Unnamed site"
WAIVERS_LEFT_OUT = (
    "Its waivers were left out, so the verdict may differ. "
    "On a server, only an independent verifier grants one."
)
MAKER_UNNAMED = f"{fleet.INDEPENDENCE_UNKNOWN} Name the maker under Device types before the review."
_DROPS_LEFT_OUT = (
    "Its dropped variables count again, so the class may differ. "
    "On a server, only an independent verifier drops one."
)
_SISTER_LEFT_OUT = (
    "Its sister buoy was left out, so no gap is filled: the bundle holds only the lent records."
)

Row = TypeVar("Row", DeviceType, Unit, Site, Reference)


@dataclass(frozen=True)
class Names:
    """What a trial file does not say. A record is reused if the organisation has it already."""

    device_type: str = ""
    maker: str = ""
    unit: str = ""
    site: str = ""
    reference: str = ""
    purposes: tuple[str, ...] = ()
    on_land: bool = False
    """Makes a new type a lidar, and not a buoy."""


@dataclass
class StoredCase:
    """One stage, with its files read once and kept."""

    case: Case
    files: dict[str, dict[blobs.Blob, Original]] = field(default_factory=dict)
    serials: list[str] = field(default_factory=list)
    earlier: dict[str, "StoredCase"] = field(default_factory=dict)


def import_case(
    case: Case, *, owner: Organisation, by: User | None, names: Names | None = None
) -> Campaign:
    """The campaign, linked to one for each that it rests on. Waivers are left out and noted.

    Raises InputError, and creates nothing, if a file cannot be read.
    """
    audit.require(by is None or by.acts_for(owner.pk), "Choose one of your own organisations.")
    stored = store_case(case)
    with transaction.atomic():
        return Importer(owner, by).create(stored, names or Names())


def create_with_settings(
    full: TrialSettings, *, owner: Organisation, by: User | None, **fields: Any
) -> Campaign:
    """With the events of these settings, but without what only a verifier may put there."""
    own = full.model_copy(update={"events": (), "waivers": (), "units": ()})
    dropped = {} if by is None else full.sensitivity.dropped
    if dropped:
        counted = full.sensitivity.model_copy(update={"dropped": {}})
        own = own.model_copy(update={"sensitivity": counted})
    campaign = campaigns.create_campaign(owner=owner, by=by, **settings.as_fields(own) | fields)
    events.add_events(campaign, full.events, by=by)
    waivers = [waiver.model_dump(mode="json") for waiver in full.waivers]
    for name, left_out, reason in (
        ("waivers", waivers, WAIVERS_LEFT_OUT),
        ("settings.sensitivity.dropped", dropped, _DROPS_LEFT_OUT),
    ):
        if left_out:
            before = {name: left_out}
            audit.record(
                "imported", campaign, by=by, reason=reason, before=before, campaign_id=campaign.pk
            )
    return campaign


def _checked_serials(originals: Sequence[Original], options: ReadOptions) -> list[str]:
    """The serial numbers in a side's files. Raises InputError where `moorline verify` would.

    A file that `verify` passes over becomes a failed upload, which can be mapped later.
    """
    serials: list[str] = []
    faults = []
    for original in originals:
        found = result_or_fault(partial(read_delivery, original, options))
        if not isinstance(found, InputError):
            serials += found.source.serials
        elif original.required and not has_no_signal(found):
            raise found
        else:
            faults.append(found)
    if faults and len(faults) == len(originals):
        raise faults[0]
    return serials


def store_case(case: Case) -> StoredCase:
    stored = StoredCase(
        case, earlier={link: store_case(each) for link, each in case.linked_cases.items()}
    )
    for side in Side.values:
        kept = stored.files[side] = {}
        originals = getattr(case, side)
        serials = _checked_serials(originals, settings.side_of(case.settings, side))
        if side == Side.DEVICE:
            stored.serials += serials
        for original in originals:
            with original.open() as stream:
                blob = blobs.store(stream)
            # A side holds the same bytes once. Their last place is the one that decides.
            kept.pop(blob, None)
            kept[blob] = original
    return stored


def _own_serials(stage: StoredCase) -> list[str]:
    """The names that the campaign's own unit may go by, the best first."""
    full = stage.case.settings
    listed = [unit.serial for unit in full.units]
    unlisted = [serial for serial in stage.serials if serial not in listed]
    from_the_start = [
        unit.serial
        for unit in full.units
        if not unit.start or (full.start and unit.start <= full.start)
    ]
    return [*from_the_start, *(own_serials(full) if listed else ()), *unlisted]


@dataclass(frozen=True)
class Importer:
    """The quick half of an import, after `store_case`. Use it inside a transaction."""

    owner: Organisation
    by: User | None

    def create(self, stage: StoredCase, names: Names) -> Campaign:
        full = stage.case.settings
        at_the_site = Names(site=names.site)
        linked = {
            link: self.create(each, at_the_site if link == SISTER else Names())
            for link, each in stage.earlier.items()
        }
        earlier = linked.get(STAGE_ONE)
        title = full.name[:200] or "Imported trial"
        site = self._kept(Site, name=names.site or UNNAMED_SITE)
        reference = None
        if full.reference or full.bins:
            facts = {"site": site, "kind": (full.reference and full.reference.kind) or ""}
            name = names.reference or f"Reference of {title}"[:200]
            reference = self._kept(Reference, facts, name=name)
        serial = names.unit or next(iter(_own_serials(stage)), title)[:100]
        unit = self._kept(Unit, device_type=self._type(names), serial=serial)
        if earlier and not reference:
            # The file says that stage one calibrated this very buoy.
            campaigns.update_campaign(earlier, unit=unit, by=self.by)
        campaign = create_with_settings(
            full,
            owner=self.owner,
            by=self.by,
            name=title,
            unit=unit,
            site=site,
            reference=reference,
            purposes=list(names.purposes),
        )
        self._link(campaign, earlier, stage.case.links.get(STAGE_ONE))
        for link, period in zip(unit_links(full), full.units, strict=True):
            self._add_unit(campaign, period, linked.get(link), stage.case.links.get(link))
        if SISTER in linked:
            sisters.link_sister(campaign, linked[SISTER], fill=full.fill, by=self.by)
        elif SISTER in stage.case.links:
            audit.record(
                "imported", campaign, by=self.by, reason=_SISTER_LEFT_OUT, campaign_id=campaign.pk
            )
        for side, files in stage.files.items():
            for blob, file in files.items():
                uploads.register(
                    campaign, side, file.name, blob, by=self.by, accepted_at=file.accepted
                )
        return campaign

    def _link(self, campaign: Campaign, earlier: Campaign | None, upstream: object) -> None:
        if isinstance(upstream, HandedDown):
            campaign.imported_stage_one = upstream.model_dump(mode="json")
            why = "A bundle brought the figures of a stage one that is not on this server."
            audit.save(campaign, by=self.by, action="imported", reason=why, campaign_id=campaign.pk)
        elif earlier:
            chain.link_stage_one(campaign, earlier, by=self.by)

    def _add_unit(
        self, campaign: Campaign, period: schema.UnitPeriod, trial: Campaign | None, handed: object
    ) -> None:
        unit = self._kept(Unit, device_type=campaign.unit.device_type, serial=period.serial)
        if trial:
            campaigns.update_campaign(trial, unit=unit, by=self.by)
        stated = period.model_dump(exclude={"serial"})
        row = UnitPeriod(campaign=campaign, unit=unit, calibration=trial, **stated)
        if isinstance(handed, HandedDown):
            row.imported_calibration = handed.model_dump(mode="json")
        units.save_period(row, by=self.by)

    def _type(self, names: Names) -> DeviceType:
        """The owner's type of that name, or one whose dossier it was given, or else a new one."""
        stated = names.maker not in ("", fleet.UNNAMED_MAKER)
        maker = fleet.maker_named(names.maker, by=self.by) if stated else None
        kind = DeviceType.Kind.LIDAR if names.on_land else DeviceType.Kind.FLS
        if not names.device_type:
            return self._unnamed_type(maker or fleet.unnamed_maker(by=self.by), kind)
        named = DeviceType.objects.filter(name__iexact=names.device_type)
        shared = named.filter(**{"shares__organisation": self.owner})
        if maker:
            shared = shared.filter(maker=maker)
        known = named.filter(owner=self.owner).first() or shared.first()
        if known is None:
            facts = {"maker": maker or fleet.unnamed_maker(by=self.by), "kind": kind}
            return self._kept(DeviceType, facts, name=names.device_type)
        if maker and known.maker != maker:
            raise ValidationError(
                f"{known} is made by {known.maker}, not by {maker}. Name another type or maker."
            )
        if names.on_land and known.kind != kind:
            raise ValidationError(
                f"{known} is a floating lidar here, but this device does not float. Name another "
                "type, or give the purpose “onshore”."
            )
        return known

    def _unnamed_type(self, maker: Organisation, kind: str) -> DeviceType:
        """One for each maker and kind, with a number from the second on."""
        own = DeviceType.objects.filter(owner=self.owner)
        names = ("Unnamed type" if n == 1 else f"Unnamed type {n}" for n in count(1))
        facts = {"maker": maker, "kind": kind}
        free = next(name for name in names if not own.filter(name=name).exclude(**facts))
        return self._kept(DeviceType, facts, name=free)

    def _kept(self, model: type[Row], defaults: dict[str, Any] | None = None, **key: Any) -> Row:
        row = model.objects.filter(owner=self.owner, **key).first()
        if row is None:
            row = model(owner=self.owner, **key, **defaults or {})
            fleet.save(row, by=self.by)
        return row
