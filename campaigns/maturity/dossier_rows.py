"""All rows behind any number of dossiers, read in a fixed number of queries."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import NamedTuple

from django.db.models import BooleanField, Exists, ExpressionWrapper, F, Max, OuterRef, Q, QuerySet

from campaigns.fleet.models import DesignChange, DeviceType, LidarFit
from campaigns.maturity.inclusion import in_its_dossier
from campaigns.maturity.models import (
    DeclaredResult,
    Document,
    Inclusion,
    ReviewStep,
    Ruling,
    Share,
    campaign_key,
)
from campaigns.maturity.run_digests import Digest, digests_of
from campaigns.trials.classification.models import Classification
from campaigns.trials.models import Campaign, Participant, Purpose
from kpis.maturity.evidence import name_key


class CampaignRow(NamedTuple):
    """A campaign, without the cost of its model and the models that it links to."""

    pk: int
    name: str
    type_id: int
    type_name: str
    serial: str
    site: str
    reference: str | None
    purposes: list[str]
    start: datetime | None
    end: datetime | None
    created_at: datetime
    simulated: bool
    blind: bool
    run_id: int | None
    revision: int
    analysed_revision: int
    failed_revision: int | None
    unit_id: int
    in_dossier: bool
    owner_reads_dossier: bool

    @property
    def key(self) -> str:
        return campaign_key(self.pk)

    @property
    def stale(self) -> bool:
        return self.analysed_revision < self.revision


class LidarAboard(NamedTuple):
    """A lidar aboard the buoy with this serial number."""

    type_id: int
    buoy: str
    model: str
    serial: str
    start: datetime
    end: datetime | None
    keeper_id: int
    unit_id: int

    @property
    def lidar(self) -> tuple[str, str]:
        return name_key(self.model), name_key(self.serial)


class IssuedClassification(NamedTuple):
    """A type's newest classification, with the run that it cites of each trial."""

    classification: Classification
    runs: dict[int, int]


@dataclass
class DossierRows:
    """One type's rows, with its lidars' trials in `onshore`.

    `campaigns` and `fits` also hold other organisations' rows, which must not affect the dossier.
    """

    device_type: DeviceType
    digests: dict[int, Digest]
    campaigns: list[CampaignRow] = field(default_factory=list)
    onshore: list[CampaignRow] = field(default_factory=list)
    declared: list[DeclaredResult] = field(default_factory=list)
    documents: list[Document] = field(default_factory=list)
    changes: list[DesignChange] = field(default_factory=list)
    rulings: list[Ruling] = field(default_factory=list)
    fits: list[LidarAboard] = field(default_factory=list)
    steps: list[ReviewStep] = field(default_factory=list)
    issued: IssuedClassification | None = None

    def digest(self, row: CampaignRow) -> Digest | None:
        return self.digests.get(row.run_id or 0)

    def row(self, pk: int) -> CampaignRow:
        return self.by_key[campaign_key(pk)]

    @cached_property
    def by_key(self) -> dict[str, CampaignRow]:
        return {row.key: row for row in self.campaigns}

    @cached_property
    def keepers_fits(self) -> list[LidarAboard]:
        return [fit for fit in self.fits if fit.keeper_id == self.device_type.owner_id]

    @cached_property
    def dossier_fits(self) -> list[LidarAboard]:
        """The keeper's first, then those of others' units in the dossier's campaigns."""
        units = {row.unit_id for row in self.campaigns if row.in_dossier}
        others = (fit for fit in self.fits if fit.keeper_id != self.device_type.owner_id)
        return [*self.keepers_fits, *(fit for fit in others if fit.unit_id in units)]

    def draws_on_dossier(self, key: str) -> bool:
        """Whether the keeper's records speak for this campaign or declared result."""
        row = self.by_key.get(key)
        return row is None or row.in_dossier or row.owner_reads_dossier

    def fits_of(self, key: str, serial: str) -> list[LidarAboard]:
        """The lidars of a campaign's own unit, and of the keeper's unit with its serial number."""
        row = self.by_key.get(key)
        kept = self.keepers_fits if self.draws_on_dossier(key) else []
        units = {fit.unit_id for fit in kept if name_key(fit.buoy) == name_key(serial)}
        return [
            fit for fit in self.fits if fit.unit_id in units or (row and fit.unit_id == row.unit_id)
        ]

    def aboard(self, key: str, serial: str, at: datetime) -> list[LidarAboard]:
        fits = self.fits_of(key, serial)
        return [fit for fit in fits if fit.start <= at and (fit.end is None or fit.end > at)]


def load(types: Sequence[DeviceType]) -> list[DossierRows]:
    ids = [each.pk for each in types]
    campaigns = _rows(Campaign.objects.filter(unit__device_type__in=ids))
    fits = _fits(ids)
    onshore = _onshore(types) if fits else {}
    rows = (*campaigns, *(row for of_type in onshore.values() for row in of_type))
    issued = _issued(ids)
    cited = {run for each in issued.values() for run in each.runs.values()}
    digests = digests_of(cited | {row.run_id for row in rows if row.run_id})
    stored = {
        each.pk: DossierRows(
            each, digests, onshore=onshore.get(each.pk, []), issued=issued.get(each.pk)
        )
        for each in types
    }
    for row in campaigns:
        stored[row.type_id].campaigns.append(row)
    for fit in fits:
        stored[fit.type_id].fits.append(fit)
    of_types = Q(device_type__in=ids)
    for declared in DeclaredResult.objects.filter(of_types):
        stored[declared.device_type_id].declared.append(declared)
    for document in Document.objects.filter(of_types):
        stored[document.device_type_id].documents.append(document)
    for change in DesignChange.objects.filter(of_types, withdrawn_at=None):
        stored[change.device_type_id].changes.append(change)
    for ruling in Ruling.objects.filter(of_types).standing():
        stored[ruling.device_type_id].rulings.append(ruling)
    for step in ReviewStep.objects.filter(of_types, action__in=("sign", "revoke")):
        stored[step.device_type_id].steps.append(step)
    return list(stored.values())


def _rows(campaigns: QuerySet[Campaign]) -> list[CampaignRow]:
    shared = Share.objects.filter(
        device_type=OuterRef("unit__device_type"), organisation=OuterRef("owner")
    )
    values = campaigns.order_by("pk").values_list(
        *("pk", "name", "unit__device_type", "unit__device_type__name", "unit__serial"),
        *("site__name", "reference__name", "purposes", "start", "end", "created_at", "simulated"),
        *("blind", "latest_run", "revision", "analysed_revision", "failed_revision"),
        "unit",
        ExpressionWrapper(in_its_dossier(), BooleanField()),
        Exists(shared),
    )
    return [CampaignRow(*row) for row in values]


def _issued(type_ids: Iterable[int]) -> dict[int, IssuedClassification]:
    """Only one that joins the dossier's own trials, and that the maker did not issue."""
    outside = Campaign.objects.filter(~in_its_dossier(), unit__device_type__in=type_ids)
    of_types = Classification.objects.filter(device_type__in=type_ids).order_by()
    of_types = of_types.exclude(runs__campaign__in=outside)
    of_types = of_types.exclude(organisation=F("device_type__maker"))
    newest = of_types.values("device_type").annotate(newest=Max("pk")).values("newest")
    rows = Classification.objects.filter(pk__in=newest)
    found = {
        row.device_type_id: IssuedClassification(row, {})
        for row in rows.select_related("organisation")
    }
    for type_id, campaign, run in rows.values_list("device_type", "runs__campaign", "runs"):
        if type_id in found and run:
            found[type_id].runs[campaign] = run
    return found


def _fits(type_ids: Iterable[int]) -> list[LidarAboard]:
    values = LidarFit.objects.filter(buoy__device_type__in=type_ids).values_list(
        *("buoy__device_type", "buoy__serial", "lidar__device_type__name", "lidar__serial"),
        *("start", "end", "buoy__owner", "buoy"),
    )
    return [LidarAboard(*row) for row in values]


def _onshore(types: Sequence[DeviceType]) -> dict[int, list[CampaignRow]]:
    """By type, the open onshore verifications that its keeper created or has included."""
    of_lidars = Participant.objects.filter(
        organisation__in={each.owner_id for each in types},
        campaign__unit__device_type__kind=DeviceType.Kind.LIDAR,
        campaign__blind=False,
    )
    trials = _rows(Campaign.objects.filter(pk__in=of_lidars.values("campaign")))
    rows = {row.pk: row for row in trials if Purpose.ONSHORE in row.purposes}
    roles = sorted(set(of_lidars.values_list("campaign", "organisation", "campaign__owner")))
    inclusions = Inclusion.objects.filter(device_type__in=types, campaign__in=rows)
    included = set(inclusions.values_list("device_type", "campaign"))
    return {
        each.pk: [
            rows[pk]
            for pk, organisation, owner in roles
            if pk in rows and organisation == each.owner_id
            if owner == each.owner_id or (each.pk, pk) in included
        ]
        for each in types
    }
