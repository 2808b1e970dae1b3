"""All settings of a trial or deployment. They hold no paths, so forms and the API share them."""

from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from campaigns.analysis.settings.alarms import AlarmSettings
from campaigns.analysis.settings.conditions import SensitivitySettings
from campaigns.analysis.settings.events import Event, Waiver
from campaigns.analysis.settings.filters import Filters, Quality
from campaigns.analysis.settings.profiles import PROFILES, MonthRule, Profile, ProfileName
from campaigns.analysis.settings.sides import Side
from campaigns.analysis.settings.turbulence import TI_SETS, TiLimit, TiSetName
from campaigns.analysis.settings.uncertainty import BinTable, UncertaintySettings
from campaigns.analysis.settings.units import UnitPeriods
from campaigns.readers.schema import Strict, UtcTime

USUAL_HUB_HEIGHT_M = 100.0


class HeightPair(Strict):
    """Two heights to compare, each with its side's offset included."""

    reference: float | None = None
    device: float


class TrialSettings(Strict):
    """Everything but the data that decides a result."""

    format: Literal[1] = 1
    name: str = ""
    simulated: bool = Field(False, description="Labels every output as simulated.")
    criteria: ProfileName | Profile = "roadmap-2018"
    start: UtcTime | None = None
    end: UtcTime | None = Field(None, description="Exclusive.")
    as_of: UtcTime | None = Field(None, description="When a running trial is judged; now if unset.")
    month: MonthRule | None = Field(None, description="The profile's rule if unset.")
    empty_rows: Literal["available", "unavailable"] | None = Field(
        None, description="Whether a row without any valid speed counts as system availability."
    )
    ti_limits: TiSetName | None = Field(None, description="Judges TI; the profile's own if unset.")
    heights: tuple[HeightPair, ...] = Field((), description="Nearest within 5 % if empty.")
    hub_height_m: float | None = Field(
        None, gt=0, le=1000, description="Derived from the two gates around it if none is there."
    )
    rotor_diameter_m: float | None = Field(
        None, gt=0, description="Shear is then taken between the heights nearest the rotor's tips."
    )
    interpolate: bool = Field(
        False, description="Compares each reference height with the device's wind derived there."
    )
    follow_water_level: bool = Field(
        True,
        description="Where a height is derived and the files give a water level, the device's "
        "gates rise and fall with it.",
    )
    device: Side = Side()
    reference: Side | None = Field(None, description="Unset for availability alone.")
    units: UnitPeriods = Field((), description="Those that stood in for a deployment's own unit.")
    fill: bool = Field(False, description="Fills a deployment's gaps from its sister buoy.")
    filters: Filters = Filters()
    events: tuple[Event, ...] = ()
    waivers: tuple[Waiver, ...] = ()
    communication_uptime_pct: float | None = Field(None, ge=0, le=100)
    bins: BinTable = Field((), description="A published table in place of both series.")
    uncertainty: UncertaintySettings = UncertaintySettings()
    sensitivity: SensitivitySettings = SensitivitySettings()
    alarms: AlarmSettings = AlarmSettings()

    @field_validator("criteria")
    @classmethod
    def _is_what_it_is_called(cls, criteria: ProfileName | Profile) -> ProfileName | Profile:
        if isinstance(criteria, str) or criteria in PROFILES.values():
            return criteria
        if (name := criteria.name.strip().lower()) in PROFILES:
            raise ValueError(f"differs from the published {name}; give it a name of its own")
        return criteria

    @model_validator(mode="after")
    def _period_is_possible(self) -> Self:
        if self.start and self.end:
            if self.end <= self.start:
                raise ValueError("end must lie after start")
            if (self.end - self.start).days > 50 * 366:
                raise ValueError("start and end lie over 50 years apart")
        return self

    @model_validator(mode="after")
    def _rotor_is_possible(self) -> Self:
        if self.rotor_diameter_m and self.hub_height_m is None:
            raise ValueError("a rotor diameter needs a hub height")
        if self.rotor_tips_m and self.rotor_tips_m[0] <= 0:
            raise ValueError("the rotor's diameter must be under twice the hub height")
        return self

    @model_validator(mode="after")
    def _is_a_deployment_if_it_must_be(self) -> Self:
        if (self.reference or self.bins) and self.units:
            raise ValueError("a trial judges one unit; only a deployment can have several units")
        if (self.reference or self.bins) and self.fill:
            raise ValueError(
                "a trial judges what was measured; only a deployment's gaps are filled"
            )
        return self

    def without_unit_serials(self) -> Self:
        """The settings that decide the figures. The units' serial numbers only raise a warning."""
        sides = {"device": self.device, "reference": self.reference}
        bare = {"unit_serials": ()}
        return self.model_copy(
            update={name: side and side.model_copy(update=bare) for name, side in sides.items()}
        )

    @property
    def main_height_m(self) -> float:
        """The height that leads wherever one stands for all."""
        return self.hub_height_m or USUAL_HUB_HEIGHT_M

    @property
    def rotor_tips_m(self) -> tuple[float, float] | None:
        """The lowest and the highest point of the rotor."""
        if self.hub_height_m is None or self.rotor_diameter_m is None:
            return None
        radius_m = self.rotor_diameter_m / 2
        return self.hub_height_m - radius_m, self.hub_height_m + radius_m

    @property
    def profile(self) -> Profile:
        return PROFILES[self.criteria] if isinstance(self.criteria, str) else self.criteria

    @property
    def quality(self) -> Quality:
        """The profile's quality filter, with each limit that the settings replace."""
        own = self.filters.quality.model_dump(exclude_none=True)
        return self.profile.quality.model_copy(update=own)

    @property
    def ti_limits_in_force(self) -> tuple[TiLimit, ...]:
        return TI_SETS[self.ti_limits] if self.ti_limits else self.profile.ti_limits

    @property
    def month_rule(self) -> MonthRule:
        return self.month or self.profile.month
