"""The units that took turns in one deployment."""

from collections.abc import Iterable
from datetime import UTC, datetime
from itertools import pairwise
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from campaigns.analysis.settings.uncertainty import Citation
from campaigns.readers.schema import Strict, UtcTime

MOST_UNITS = 20
Span = tuple[datetime, datetime]
_LONG_AGO = datetime.min.replace(tzinfo=UTC)


class UnitPeriod(Strict):
    """A unit that was on station during `[start, end)`.

    Its calibration is a stated figure or an earlier trial. A trial is no setting: its figures are
    handed down. Classification and mounting are those of the deployment.
    """

    serial: str = Field(min_length=1, max_length=100)
    start: UtcTime | None = Field(None, description="The deployment's start if unset.")
    end: UtcTime | None = Field(None, description="Exclusive. The deployment's end if unset.")
    constant_pct: float | None = Field(None, gt=0, le=100, description="In place of a trial.")
    source: Citation = Field("", description="The document behind that figure.")

    @model_validator(mode="after")
    def _ends_after_start(self) -> Self:
        if self.start and self.end and self.end <= self.start:
            raise ValueError("end must lie after start")
        return self

    def within(self, start: datetime, end: datetime) -> tuple[Span, ...]:
        """Its part of a deployment's period: one span, or none."""
        since, until = max(self.start or start, start), min(self.end or end, end)
        return ((since, until),) if since < until else ()

    def __str__(self) -> str:
        since = f"{self.start:%Y-%m-%d %H:%M}" if self.start else "the start"
        until = f"{self.end:%Y-%m-%d %H:%M}" if self.end else "the end"
        return f"{self.serial} from {since} to {until}"


def remaining_spans(
    units: Iterable[UnitPeriod], start: datetime, end: datetime
) -> tuple[Span, ...]:
    """The parts of a deployment's period that no listed unit has, and that are its own unit's."""
    taken = sorted(span for unit in units for span in unit.within(start, end))
    edges = [start, *(edge for span in taken for edge in span), end]
    return tuple((a, b) for a, b in zip(edges[::2], edges[1::2], strict=True) if a < b)


def _without_overlap(units: tuple[UnitPeriod, ...]) -> tuple[UnitPeriod, ...]:
    for first, second in pairwise(sorted(units, key=lambda unit: unit.start or _LONG_AGO)):
        if first.end is None or (second.start or _LONG_AGO) < first.end:
            raise ValueError(
                f"two units overlap in time: {first}, and {second}. Each record comes from one "
                "unit, so end one where the other starts. A second buoy that measures at the same "
                "time is a deployment of its own, and this one's sister"
            )
    return units


UnitPeriods = Annotated[
    tuple[UnitPeriod, ...], Field(max_length=MOST_UNITS), AfterValidator(_without_overlap)
]
