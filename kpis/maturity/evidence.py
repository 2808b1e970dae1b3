"""What the stage rules are told about a device type."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal

from kpis.criteria import Stage

Purpose = Literal["type", "unit", "classification", "commercial"]
Meets = Literal["stage3", "stage2", "none"]

PURPOSES: dict[Purpose, str] = {
    "type": "Type validation",
    "unit": "Unit verification",
    "classification": "Classification",
    "commercial": "Commercial deployment",
}
TRIAL_PURPOSES: frozenset[Purpose] = frozenset({"type", "unit", "classification"})


@dataclass(frozen=True)
class Range:
    """The lowest and highest value that one variable took."""

    low: float
    high: float


Envelope = dict[str, Range]
"""The conditions met, by variable."""


@dataclass(frozen=True)
class Evidence:
    """One trial or deployment over `[start, end)`, judged by the Roadmap's limits.

    `meets` covers availability alone for a deployment, and `misses` says why a stage is not met.
    `barred` says why the campaign is no evidence at all. `figures` holds each KPI's worst value.
    `onshore_too_late` is set where the lidar's only onshore verification was issued after `start`.
    `report` names the document from which a declared result is copied.
    """

    key: str
    name: str
    purposes: tuple[Purpose, ...]
    unit: str
    site: str
    start: datetime
    end: datetime
    top_height_m: float | None = None
    meets: Meets = "none"
    misses: dict[Stage, str] = field(default_factory=dict)
    barred: str = ""
    onshore_verified: bool = False
    onshore_too_late: bool = False
    metocean_documented: bool = False
    signed: bool = False
    published: bool = False
    logistics: bool = False
    shorter_accepted: bool = False
    declared: bool = False
    report: str = ""
    simulated: bool = False
    figures: dict[str, float] = field(default_factory=dict)
    envelope: Envelope = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    def reaches(self, stage: Stage) -> bool:
        return self.meets in ("stage3", stage)

    @property
    def is_trial(self) -> bool:
        return not TRIAL_PURPOSES.isdisjoint(self.purposes)

    @property
    def is_passed_trial(self) -> bool:
        """Whether it is a finished trial that meets Stage 2."""
        return self.is_trial and not self.barred and self.reaches("stage2")

    @property
    def unit_key(self) -> str:
        return name_key(self.unit)

    @property
    def site_key(self) -> str:
        return name_key(self.site)

    @property
    def station(self) -> tuple[str, str]:
        """Its unit at its site."""
        return self.unit_key, self.site_key

    def overlaps(self, other: "Evidence") -> bool:
        return self.start < other.end and other.start < self.end


@dataclass(frozen=True)
class Dossier:
    """All evidence for one device type."""

    proven_lidar: bool = False
    classification_consistent: bool = False
    campaigns: tuple[Evidence, ...] = ()

    @property
    def simulated(self) -> bool:
        return any(campaign.simulated for campaign in self.campaigns)


def name_key(name: str) -> str:
    """Case and spacing do not make a second unit or site."""
    return "".join(name.casefold().split())


SEVERITIES = ("wave_height", "wave_height_max", "wave_steepness")
"""A sea that is calmer than any in the trials is no risk, so these ranges reach down to zero."""


def proved(campaigns: Iterable[Evidence]) -> Envelope:
    """The envelope that trials have proved (Roadmap 3.4.4): each variable's lowest and highest.

    Only finished trials that meet Stage 2 count. A deployment has no reference and a failed trial
    shows no accuracy, so neither widens it.
    """
    envelope: Envelope = {}
    for trial in campaigns:
        if trial.is_passed_trial:
            for name, met in trial.envelope.items():
                known = envelope.get(name, met)
                low = 0.0 if name in SEVERITIES else min(known.low, met.low)
                envelope[name] = Range(low, max(known.high, met.high))
    return envelope
