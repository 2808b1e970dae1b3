"""What people record about a trial: events, and a verifier's waivers."""

from typing import Literal, Self

from pydantic import Field, model_validator

from campaigns.analysis.settings.sides import ColumnName, SideName
from campaigns.readers.schema import Strict, UtcTime
from kpis.coverage import REQUIRED_EDGES_MS

EventKind = Literal["maintenance", "outage", "reference_outage", "excluded"]


class Event(Strict):
    """A period `[start, end)` whose records are not compared."""

    kind: EventKind
    start: UtcTime
    end: UtcTime
    reason: str = ""
    side: SideName | None = Field(None, description="Whose columns are meant.")
    columns: tuple[ColumnName, ...] = Field(
        (), description="Limits an exclusion to these sensors; a bare signal means all its heights."
    )

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.end <= self.start:
            raise ValueError("end must lie after start")
        if self.columns and (self.kind != "excluded" or self.side is None):
            raise ValueError("only an excluded period of one side can be limited to some columns")
        if self.side == "reference" and self.kind in ("maintenance", "outage"):
            raise ValueError(
                f"{self.kind} counts against the device; for the reference, the kind is "
                "a reference outage (reference_outage in a file)"
            )
        if self.side == "device" and self.kind == "reference_outage":
            raise ValueError("for the device, the kind is outage or maintenance")
        return self


class Waiver(Strict):
    """An independent verifier accepts short coverage bins, or leaves a height unjudged."""

    kind: Literal["coverage", "height"]
    height_m: float | None = Field(None, description="The reference height; all if unset.")
    bins_from_ms: tuple[float, ...] = Field((), description="Lower edges of the waived bins.")
    reason: str = Field(min_length=1)
    verifier: str = Field(min_length=1)

    @model_validator(mode="after")
    def _names_its_subject(self) -> Self:
        if self.kind == "height" and (self.height_m is None or self.bins_from_ms):
            raise ValueError("a height waiver needs height_m, and takes no bins")
        edges = set(REQUIRED_EDGES_MS[:-1].tolist())
        if self.kind == "coverage" and not (self.bins_from_ms and set(self.bins_from_ms) <= edges):
            raise ValueError("a coverage waiver takes bins_from_ms, out of 2, 3, ... 12 and 14")
        return self

    def covers(self, height_m: float) -> bool:
        return self.height_m is None or abs(self.height_m - height_m) < 0.005
