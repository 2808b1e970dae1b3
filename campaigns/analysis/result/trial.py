"""The result of a trial or deployment."""

from datetime import datetime
from typing import Literal

from campaigns.analysis.links import STAGE_ONE
from campaigns.analysis.result.accuracy import (
    BinStatistics,
    CoverageBin,
    CoverageForecast,
    Direction,
    FilterCount,
    Shear,
    Speed,
    SpeedShare,
)
from campaigns.analysis.result.availability import Availability, Gap
from campaigns.analysis.result.base import Frozen, Number
from campaigns.analysis.result.conditions import Conditions, Sensitivity
from campaigns.analysis.result.diagnostics import Evidence, Finding
from campaigns.analysis.result.health import Alarm, Health
from campaigns.analysis.result.sister import Sister
from campaigns.analysis.result.turbulence import TiVerdict, Turbulence
from campaigns.analysis.result.uncertainty import Chain, HandedDown, HeightUncertainty
from campaigns.analysis.result.units import UnitResult
from campaigns.analysis.result.verdicts import Check, Outlooks, Verdicts
from campaigns.analysis.result.wind import Wind
from campaigns.analysis.settings.events import Waiver
from campaigns.analysis.settings.profiles import MonthRule, Profile
from campaigns.analysis.version import VERSION
from campaigns.errors import Caveat
from campaigns.readers.series import Source


class Period(Frozen):
    """The period `[start, end)` of a campaign, and how much of it is assessed.

    Figures run to `assessed_to`, which lags `end` while the trial runs. Without `dated`, the period
    is only the span of the device's records and no stage evidence.
    """

    start: datetime
    end: datetime
    assessed_to: datetime
    running: bool
    dated: bool
    month: MonthRule


class SideSummary(Frozen):
    """What one side delivered. `last_valid` is the start of its last record with a speed."""

    records: int
    first: datetime | None
    last: datetime | None
    last_valid: datetime | None
    heights_m: tuple[float, ...]
    unpaired_m: tuple[float, ...]
    sources: tuple[Source, ...]


class Reliability(Frozen):
    """Visits, outages and uptime: the Roadmap's MV, UO and CU, which have no limits."""

    maintenance_visits: int
    unscheduled_outages: int
    unrecorded_outages: int | None = None
    """How many of the outages are gaps in the data with no event; None if none were sought."""
    outage_events: int | None = None
    """The outage events on record, of which several may describe one outage."""
    communication_uptime_pct: Number


class Setup(Frozen):
    """The heights compared during one part of the period, as built and as the files name them."""

    start: datetime
    end: datetime
    reference_m: Number
    reference_file_m: Number
    device_m: Number
    device_file_m: Number


class HeightResult(Frozen):
    """Everything at one height. A part that could not be assessed is None."""

    reference_m: float | None
    device_m: float
    between_m: tuple[float, float] | None = None
    """The two gates between which the device's wind is derived, if it is."""
    setups: tuple[Setup, ...] = ()
    reference_columns: tuple[str, ...] = ()
    """The speed column of the reference, or the cups that are joined."""
    judged: bool = True
    verdict: Verdicts
    outlook: Outlooks | None = None
    checks: tuple[Check, ...] = ()
    filters: tuple[FilterCount, ...] = ()
    excluded_sectors_deg: tuple[tuple[float, float], ...] = ()
    availability: Availability | None = None
    gaps: tuple[Gap, ...] = ()
    """This height's own gaps, outside those of the whole device."""
    coverage: tuple[CoverageBin, ...] | None = None
    coverage_forecast: CoverageForecast | None = None
    speed: Speed | None = None
    direction: Direction | None = None
    ti: Turbulence | None = None
    bins: tuple[BinStatistics, ...] = ()
    distribution: tuple[SpeedShare, ...] = ()
    distribution_records: int = 0
    """The records behind `distribution`, with those that lie outside its bins."""
    beyond_bins: tuple[SpeedShare, ...] = ()
    """Those records: all below the bins, as if at 3.5 m/s, and all above, as if at 16.5 m/s."""
    uncertainty: HeightUncertainty | None = None

    @property
    def height_m(self) -> float:
        """The height by which people name this row."""
        return self.device_m if self.reference_m is None else self.reference_m


class Result(Frozen):
    """The document that `moorline verify --json` prints and the API returns."""

    format: Literal[1] = 1
    software: str = VERSION
    name: str
    simulated: bool = False
    kind: Literal["trial", "deployment", "table"]
    criteria: Profile
    headline: str
    verdict: Verdicts
    outlook: Outlooks | None = None
    warnings: tuple[Caveat, ...] = ()
    waivers: tuple[Waiver, ...] = ()
    period: Period | None = None
    device: SideSummary | None = None
    reference: SideSummary | None = None
    reliability: Reliability | None = None
    gaps: tuple[Gap, ...] | None = None
    """Those of the whole device. None for a bin table, and in a result of Moorline 0.1.0."""
    alarms: tuple[Alarm, ...] = ()
    """Those open at `as_of`, the gravest first."""
    health: Health | None = None
    """None for a campaign that has ended, and in a result of Moorline 0.1.0."""
    heights: tuple[HeightResult, ...]
    ti_verdicts: tuple[TiVerdict, ...] = ()
    """Empty unless the settings give limits for TI."""
    wind: tuple[Wind, ...] = ()
    """At each of the device's gates and at the hub. Empty in a result of Moorline 0.1.0."""
    shear: Shear | None = None
    diagnostics: tuple[Finding, ...] = ()
    distance: Evidence | None = None
    conditions: Conditions | None = None
    sensitivity: Sensitivity | None = None
    chain: Chain | None = None
    units: tuple[UnitResult, ...] = ()
    """Only of a deployment that had several. Each then has its own chain of calibrations."""
    sister: Sister | None = None

    @property
    def handed_down(self) -> dict[str, HandedDown]:
        """The figures that it took from earlier trials, by link."""
        chains = {unit.link: unit.chain for unit in self.units} or {STAGE_ONE: self.chain}
        return {link: chain.upstream for link, chain in chains.items() if chain and chain.upstream}
