"""When a running campaign raises an alarm. None of these settings changes a KPI or a verdict."""

from datetime import timedelta
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from campaigns.analysis.settings.sides import ColumnName
from campaigns.readers.columns.signals import WIND_SIGNALS, parse_column
from campaigns.readers.schema import Strict, UtcTime
from kpis.availability import SLOTS_PER_HOUR
from kpis.faults.repeats import MIN_RECORDS


def _not_wind(name: str) -> str:
    if parse_column(name).signal in WIND_SIGNALS:
        raise ValueError("names a wind signal; write one such as battery_voltage or fuel_level")
    return name


class HousekeepingLimit(Strict):
    """The range in which a signal such as the battery's voltage should stay, ends included."""

    signal: Annotated[ColumnName, AfterValidator(_not_wind)]
    min: float | None = None
    max: float | None = None

    @model_validator(mode="after")
    def _is_a_range(self) -> Self:
        if self.min is None and self.max is None:
            raise ValueError("needs a lower limit (min), an upper limit (max) or both")
        if self.min is not None and self.max is not None and self.max <= self.min:
            raise ValueError("the upper limit (max) must lie above the lower (min)")
        return self


class AlarmSettings(Strict):
    """The thresholds of the alarms, and where the buoy is moored."""

    delivery_interval_h: float = Field(
        24, gt=0, le=8784, description="How often the device's data are meant to arrive."
    )
    silence_margin_h: float = Field(
        6, ge=0, le=8784, description="How late a delivery may be before the device is silent."
    )
    height_lost_below_pct: float = Field(
        50, ge=0, le=100, description="A height's recovery in the last 24 hours of data."
    )
    other_height_above_pct: float = Field(
        80, ge=0, le=100, description="What another height must recover meanwhile."
    )
    ignored_heights_m: tuple[float, ...] = Field(
        (), max_length=100, description="Heights, as built, that raise no alarm."
    )
    frozen_h: float = Field(
        MIN_RECORDS / SLOTS_PER_HOUR,
        ge=0.5,
        le=8784,
        description="How long a speed or direction may repeat one value.",
    )
    mooring_latitude_deg: float | None = Field(
        None, ge=-90, le=90, description="The first week's median position if unset."
    )
    mooring_longitude_deg: float | None = Field(None, ge=-180, le=180)
    watch_radius_m: float = Field(500, gt=0, le=20_000_000)
    compass_deg: float = Field(
        20, gt=0, le=180, description="How far the lidar may turn against the deck vane."
    )
    gain_pct: float = Field(
        15, gt=0, le=1000, description="How far the lidar's speed may move against the deck's."
    )
    baseline_start: UtcTime | None = Field(
        None,
        description="From when compass and gain learn anew what is normal, such as after a deck "
        "sensor was replaced.",
    )
    housekeeping: tuple[HousekeepingLimit, ...] = Field((), max_length=50)

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if (self.mooring_latitude_deg is None) != (self.mooring_longitude_deg is None):
            raise ValueError("the mooring needs both a latitude and a longitude")
        if self.other_height_above_pct < self.height_lost_below_pct:
            raise ValueError("the other height's recovery must not lie below that of a lost one")
        signals = [limit.signal for limit in self.housekeeping]
        if len(set(signals)) < len(signals):
            raise ValueError("a housekeeping signal is listed twice; give both limits in one row")
        return self

    @property
    def tolerated_silence(self) -> timedelta:
        """How long after the end of its last valid record a side is silent."""
        return timedelta(hours=self.delivery_interval_h + self.silence_margin_h)
