"""A unit's verification against its type trial (Roadmap 3.4.4).

The Roadmap asks for consistency and gives no figure. The tolerances are Moorline's own: half the
width of the best-practice bands, and for R² the step from best practice to the minimum.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from kpis.maturity.durations import counted
from kpis.maturity.verification import Finding

SLOPE_TOLERANCE = 0.02
R2_TOLERANCE = 0.01
OFFSET_TOLERANCE_DEG = 5.0
HEIGHT_TOLERANCE = 0.25


@dataclass(frozen=True)
class Accuracy:
    """The speed fit from 2 m/s, and the mean direction offset, at one height."""

    height_m: float
    slope: float
    r2: float | None = None
    offset_deg: float | None = None


@dataclass(frozen=True)
class Agreement:
    """A unit's accuracy at one height, beside that of the type trial.

    `departures` is empty where the unit is consistent with its type.
    """

    unit: Accuracy
    type: Accuracy
    departures: tuple[str, ...]


@dataclass(frozen=True)
class TypeComparison:
    finding: Finding
    rows: Sequence[Agreement] = ()


def compare_with_type(
    unit: Sequence[Accuracy], type_trial: Sequence[Accuracy], both: str
) -> TypeComparison:
    """Whether a unit agrees with its type at every common height. `both` names the two trials."""
    rows = against_type(unit, type_trial)
    if not rows:
        return TypeComparison(Finding("open", f"{both} have no figures at a common height."))
    if departing := [row for row in rows if row.departures]:
        first = f"at {departing[0].unit.height_m:g} m {departing[0].departures[0]}"
        told = f"{both} differ at {counted(len(departing), 'height')}: {first}."
        return TypeComparison(Finding("fail", f"{told} Find and explain the cause."), rows)
    return TypeComparison(Finding("pass", f"{both} agree at {counted(len(rows), 'height')}."), rows)


def against_type(unit: Sequence[Accuracy], type_trial: Sequence[Accuracy]) -> list[Agreement]:
    """Compare each of a unit's heights with the type trial's nearest, if that is within 25 %."""
    found = []
    for own in unit if type_trial else ():
        other = min(type_trial, key=lambda row: (abs(row.height_m - own.height_m), row.height_m))
        if abs(other.height_m - own.height_m) <= HEIGHT_TOLERANCE * own.height_m:
            found.append(Agreement(own, other, _departures(own, other)))
    return found


def _departures(own: Accuracy, other: Accuracy) -> tuple[str, ...]:
    found = []
    if _beyond(abs(own.slope - other.slope), SLOPE_TOLERANCE):
        found.append(f"the speed slope differs by {own.slope - other.slope:+.3f}")
    if own.r2 is not None and other.r2 is not None and _beyond(other.r2 - own.r2, R2_TOLERANCE):
        found.append(f"R² is lower by {other.r2 - own.r2:.3f}")
    if own.offset_deg is not None and other.offset_deg is not None:
        turn = own.offset_deg - other.offset_deg
        if _beyond(abs(turn), OFFSET_TOLERANCE_DEG):
            found.append(f"the direction offset differs by {turn:+.1f}°")
    return tuple(found)


def _beyond(difference: float, tolerance: float) -> bool:
    """1.01 − 0.99 is on a tolerance of 0.02, although its binary value lies above."""
    return round(difference, 12) > tolerance
