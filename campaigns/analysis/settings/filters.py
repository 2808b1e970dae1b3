"""Settings that decide which records are compared."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, field_validator, model_validator

from campaigns.analysis.settings.sides import Bearing, ColumnName
from campaigns.readers.schema import Strict
from uncertainty.sensitivity.variables import VARIABLES


def _has_width(sector: tuple[float, float]) -> tuple[float, float]:
    if sector[0] % 360 == sector[1] % 360:
        raise ValueError("a sector's two ends must differ")
    return sector


Sector = Annotated[tuple[Bearing, Bearing], AfterValidator(_has_width)]


def not_a_fraction(percent: float) -> float:
    if 0 < percent < 1:
        raise ValueError(f"availability is in per cent: write {100 * percent:g}, not {percent:g}")
    return percent


class Quality(Strict):
    """A lidar's own quality filter. A record is valid only within every limit that is set."""

    min_availability_pct: Annotated[float, AfterValidator(not_a_fraction)] | None = Field(
        None, ge=0, le=100
    )
    min_cnr_db: float | None = None
    max_cnr_db: float | None = None
    max_speed_ms: float | None = Field(None, gt=0)


class Obstacle(Strict):
    """A turbine or structure whose wake spoils a sector, placed as seen from the reference."""

    name: str = ""
    bearing_deg: Bearing
    distance_m: float = Field(gt=0)
    diameter_m: float = Field(gt=0, description="Rotor diameter, or the equivalent diameter.")


class Layout(Strict):
    """The site's geometry, from which wake sectors are derived."""

    device_bearing_deg: Bearing | None = Field(None, description="From the reference.")
    device_distance_m: float | None = Field(None, gt=0)
    cone_half_angle_deg: float = Field(28, gt=0, lt=90)
    mast_width_m: float | None = Field(None, gt=0, description="Set it to derive the mast's wake.")
    boom_wake_width_deg: float = Field(60, gt=0, lt=180)
    obstacles: tuple[Obstacle, ...] = ()


class SeaLimit(Strict):
    """The range of one wave variable in which the device's records are kept, ends included."""

    variable: Literal[
        "wave_height", "wave_height_max", "wave_period", "wave_period_mean", "wave_steepness"
    ]
    lowest: float | None = Field(None, gt=0, le=100)
    highest: float | None = Field(None, gt=0, le=100)

    @model_validator(mode="after")
    def _is_a_range(self) -> Self:
        if self.lowest is None and self.highest is None:
            raise ValueError("give lowest, highest or both")
        if self.lowest and self.highest and self.highest <= self.lowest:
            raise ValueError("highest must lie above lowest")
        if self.variable == "wave_steepness" and max(self.lowest or 0, self.highest or 0) >= 1:
            raise ValueError("steepness is wave height over wave length, such as 0.05")
        return self

    @property
    def label(self) -> str:
        """What it removes, such as "Significant wave height over 3 m"."""
        ends = (("under", self.lowest), ("over", self.highest))
        beyond = " or ".join(f"{word} {end:g}" for word, end in ends if end)
        return f"{VARIABLES[self.variable].label} {beyond} {VARIABLES[self.variable].unit}".strip()


class Filters(Strict):
    """Filters beside those of the criteria profile."""

    exclude_sectors_deg: tuple[Sector, ...] = Field(
        (), description="By reference direction, clockwise, [from, to)."
    )
    quality: Quality = Field(Quality(), description="Each limit set here replaces the profile's.")
    max_ti: float | None = Field(None, gt=0, le=1, description="Removes more turbulent records.")
    ti_column: ColumnName | None = Field(
        None, description="The reference sensor for max_ti; each height's own if unset."
    )
    icing_without_humidity: bool = Field(
        False,
        description="Where humidity is missing, the criteria's icing filter goes by the "
        "temperature alone, and removes every record under 2 °C.",
    )
    sea_state: tuple[SeaLimit, ...] = Field(
        (), description="Removes records in seas outside these ranges, in a deployment too."
    )
    layout: Layout = Layout()

    @field_validator("sea_state")
    @classmethod
    def _names_each_once(cls, limits: tuple[SeaLimit, ...]) -> tuple[SeaLimit, ...]:
        if len({limit.variable for limit in limits}) < len(limits):
            raise ValueError("give each wave variable once, with both its ends in one row")
        return limits
