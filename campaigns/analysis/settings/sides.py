"""Settings for one side of a trial: the device under test, or its reference."""

from datetime import datetime
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from campaigns.readers.columns.signals import parse_column
from campaigns.readers.options import ReadOptions
from campaigns.readers.schema import Strict, UtcTime

SideName = Literal["device", "reference"]
Bearing = Annotated[float, Field(ge=0, le=360)]
ColumnName = Annotated[str, AfterValidator(lambda name: str(parse_column(name)))]


class Correction(Strict):
    """A change to the readings within `[start, end)`, on top of the side's constant offsets."""

    start: UtcTime | None = None
    end: UtcTime | None = None
    columns: tuple[ColumnName, ...] = Field(
        (), description="The sensors whose speed or direction is corrected; all if empty."
    )
    height_offset_m: float = Field(0, ge=-500, le=500)
    direction_offset_deg: float = Field(0, ge=-360, le=360)
    logger_direction_offset_deg: float = Field(
        0, ge=-360, le=360, description="The part of the offset that the logger has added already."
    )
    clock_offset_min: int = Field(
        0,
        multiple_of=10,
        ge=-527_040,
        le=527_040,
        description="Added to the stamps that lie in the period before this correction.",
    )
    speed_slope: float = Field(1, gt=0, description="The calibration that should apply.")
    speed_offset_ms: float = 0
    logger_speed_slope: float = Field(1, gt=0, description="The calibration the logger applied.")
    logger_speed_offset_ms: float = 0
    reason: str = ""

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.start and self.end and self.end <= self.start:
            raise ValueError("end must lie after start")
        if self.columns and (self.height_offset_m or self.clock_offset_min):
            raise ValueError("a height or clock offset applies to a whole side: leave out columns")
        signals = {parse_column(name).signal for name in self.columns}
        for signal, changed in (
            ("direction", self.turn_deg),
            ("speed", self.speed_change != (1, 0)),
        ):
            if changed and signals and signal not in signals:
                raise ValueError(f"columns names no {signal}, so its correction would be lost")
        return self

    def covers(self, moment: datetime) -> bool:
        return (self.start or moment) <= moment and not (self.end and self.end <= moment)

    @property
    def turn_deg(self) -> float:
        """What is still to be added to a logged direction."""
        return self.direction_offset_deg - self.logger_direction_offset_deg

    @property
    def speed_change(self) -> tuple[float, float]:
        """The factor and the offset [m/s] that turn a logged speed into a corrected one."""
        factor = self.speed_slope / self.logger_speed_slope
        return factor, self.speed_offset_ms - factor * self.logger_speed_offset_ms


class Sensor(Strict):
    """A cup anemometer on a mast."""

    column: ColumnName = Field(description="Its speed column, such as speed@80:N.")
    boom_deg: Bearing | None = Field(None, description="Where its boom points; unset on top.")
    class_number: float | None = Field(None, gt=0, description="0.9 for class 0.9A.")
    calibration_ms: float | None = Field(None, ge=0, description="Tunnel uncertainty at k = 1.")
    mounting_pct: float | None = Field(None, ge=0, le=100, description="The budget's if unset.")
    finial_pct: float | None = Field(None, ge=0, le=100, description="The budget's if unset.")
    serial: str = ""


class SensorChange(Strict):
    """A trial's own values for a cup of a server's fleet. Those left unset follow the fleet."""

    boom_deg: Bearing | None = None
    class_number: float | None = Field(None, gt=0)
    calibration_ms: float | None = Field(None, ge=0)
    mounting_pct: float | None = Field(None, ge=0, le=100)
    finial_pct: float | None = Field(None, ge=0, le=100)


class Side(ReadOptions):
    """How to read and correct one side's files."""

    kind: Literal["lidar", "mast"] | None = None
    datum: str = Field("", description="What heights are measured from, such as MSL or LAT.")
    north: Literal["true", "magnetic"] | None = None
    latitude_deg: float | None = Field(None, ge=-90, le=90, description="If the files give none.")
    longitude_deg: float | None = Field(None, ge=-180, le=180)
    height_offset_m: float = Field(0, ge=-500, le=500, description="Added to the file's heights.")
    direction_offset_deg: float = Field(0, ge=-360, le=360, description="Added to the readings.")
    corrections: tuple[Correction, ...] = ()
    sensors: tuple[Sensor, ...] = ()
    sensor_changes: dict[ColumnName, SensorChange] = Field(
        {}, description="On a server only, by a cup's column. A cup in `sensors` comes first."
    )
    serials: tuple[str, ...] = Field(
        (), description="Every serial number that the files may name, after a recorded swap."
    )
    unit_serials: tuple[str, ...] = Field(
        (),
        description="The serial numbers of the unit and of its lidar, to warn of files that name "
        "another. A server takes them from the fleet.",
    )

    def read_options(self) -> ReadOptions:
        """The part of these settings on which the parsed series depends."""
        return ReadOptions(**{name: getattr(self, name) for name in ReadOptions.model_fields})
