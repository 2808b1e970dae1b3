"""The uncertainty of the calibrated instrument: a trial's reference, or a deployed buoy."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from campaigns.analysis.result.trial import HeightResult, Result
from campaigns.analysis.result.uncertainty import (
    ClassificationKind,
    HandedBin,
    HandedDown,
    ReferenceKind,
)
from campaigns.analysis.settings.sides import Sensor
from campaigns.analysis.settings.trial import TrialSettings
from campaigns.analysis.settings.uncertainty import Cup, ReferenceRow
from campaigns.analysis.uncertainty.classification import BinMeans, bin_means, classification_pct
from campaigns.analysis.uncertainty.lookup import column, nearest
from campaigns.analysis.wording import key_text
from campaigns.readers.columns.signals import parse_column
from kpis.arrays import BoolArray, FloatArray
from uncertainty.budget import Budget, of_speed
from uncertainty.cups import cup_budget
from uncertainty.methods import Method

TRACEABLE_RATIO = 1.1
"""A calibration is taken to hold up to this multiple of its highest height."""
_OF_SENSOR = {
    "cup_calibration": "calibration_ms",
    "cup_class": "class_number",
    "cup_mounting": "mounting_pct",
    "cup_finial": "finial_pct",
}
_IN_WORDS = {"calibration_ms": "calibration uncertainty", "class_number": "class number"}


class NotAssessed(Exception):
    """An input is missing. The text says which, and what to do."""


@dataclass(frozen=True, eq=False)
class Reference:
    """Per bin: the budget, and whether every earlier test was passed or remedied."""

    budget: Budget
    valid: BoolArray
    accepted: BoolArray
    calibrated_at_m: float | None = None
    traceable: bool = True
    classification: ClassificationKind | None = None
    means: BinMeans = field(default_factory=dict)
    cups: dict[str, tuple[str, ...]] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class CalibratedHeight:
    """One height of a campaign, with the centre and mean speed of each bin."""

    settings: TrialSettings
    campaign: Result
    upstream: HandedDown | None
    height: HeightResult

    @property
    def is_deployed(self) -> bool:
        return self.campaign.kind == "deployment"

    @cached_property
    def bins_ms(self) -> list[float]:
        rows = self.height.distribution if self.is_deployed else self.height.bins
        return [row.bin_ms for row in rows]

    @cached_property
    def speed_ms(self) -> FloatArray:
        if self.is_deployed:
            return np.array([share.mean_ms or share.bin_ms for share in self.height.distribution])
        return column(self.height.bins, "reference_mean_ms")

    @cached_property
    def means(self) -> BinMeans:
        """The conditions in each bin."""
        return bin_means(self.campaign.conditions, self.height.height_m)


def reference_kind(settings: TrialSettings, upstream: HandedDown | None) -> ReferenceKind | None:
    known = settings.uncertainty.reference
    given: dict[ReferenceKind, object] = {
        "trial": upstream,
        "cup": known.cup,
        "table": known.table,
        "constant": known.constant_pct,
        "printed": any(row.u_reference_ms or row.u_reference_pct for row in settings.bins),
    }
    return next((kind for kind, value in given.items() if value), None)


def reference_at(
    subject: CalibratedHeight, method: Method, *, throughout: bool = False
) -> Reference:
    """The instrument's uncertainty in use. `throughout` reads earlier stages under `method` too.

    A bin table's own reference uncertainty, where it prints one, is taken as the whole of it.
    """
    known = subject.settings.uncertainty.reference
    if known.cup:
        reference = _cups(subject, known.cup)
    else:
        reference = _in_use(subject, _calibration(subject, method, throughout))
    if not subject.settings.bins:
        return reference
    printed = _printed(subject, method)
    given = np.isfinite(printed)
    if not given.any():
        return reference
    others = {name: np.where(given, 0, u) for name, u in reference.budget.components.items()}
    return replace(
        reference,
        budget=Budget(others).plus(printed_reference=np.where(given, printed, 0)),
        # An earlier stage's remedy is not in a printed figure.
        accepted=np.where(given, reference.valid, reference.accepted),
    )


def _passed(budget: Budget) -> Reference:
    passed = np.ones(len(budget.total), dtype=bool)
    return Reference(budget, passed, passed)


def _read(u_ms: FloatArray, u_pct: FloatArray, speed_ms: FloatArray, method: Method) -> FloatArray:
    """Whichever unit is given, in m/s; the method's own unit where both are."""
    scaled = of_speed(u_pct, speed_ms)
    first, second = (u_ms, scaled) if method.carried_in == "m/s" else (scaled, u_ms)
    return np.where(np.isnan(first), second, first)


def _printed(subject: CalibratedHeight, method: Method) -> FloatArray:
    table = {r.bin_ms: r for r in subject.settings.bins if r.height_m == subject.height.device_m}
    rows = [table.get(centre) for centre in subject.bins_ms]
    u_ms, u_pct = column(rows, "u_reference_ms"), column(rows, "u_reference_pct")
    return _read(u_ms, u_pct, subject.speed_ms, method)


def _calibration(subject: CalibratedHeight, method: Method, throughout: bool) -> Reference:
    known = subject.settings.uncertainty.reference
    if subject.upstream:
        return _handed_down(subject, subject.upstream, method, throughout)
    if known.table:
        return _tabled(subject, known.table, method)
    return _passed(
        Budget({"calibration": of_speed(known.constant_pct or np.nan, subject.speed_ms)})
    )


def _from_rows(
    subject: CalibratedHeight, given: Sequence[HandedBin | ReferenceRow], method: Method
) -> Reference:
    by_centre = {row.bin_ms: row for row in given}
    rows = [by_centre.get(centre) for centre in subject.bins_ms]
    u_ms = _read(column(rows, "u_ms"), column(rows, "u_pct"), subject.speed_ms, method)
    valid = [row is None or row.valid for row in rows]
    accepted = [
        row.accepted if isinstance(row, HandedBin) else passed
        for row, passed in zip(rows, valid, strict=True)
    ]
    return Reference(Budget({"calibration": u_ms}), np.array(valid), np.array(accepted))


def _handed_down(
    subject: CalibratedHeight, upstream: HandedDown, method: Method, throughout: bool
) -> Reference:
    if not upstream.heights:
        raise NotAssessed("the earlier trial has no uncertainty at any height; see to it first")
    calibrated = {height.height_m: height for height in upstream.heights}
    height_m = subject.height.height_m
    source = calibrated[nearest(calibrated, height_m)]
    if source.correction and not subject.settings.uncertainty.reference.correction_applied:
        side = "device" if subject.is_deployed else "reference"
        raise NotAssessed(
            f"the calibration at {source.height_m:g} m holds only for speeds corrected with the "
            f"slope {source.correction.slope:.5f} and the offset {source.correction.offset_ms:.4f} "
            f"m/s. Add that to the {side}'s corrections, for this height's sensor alone. Then "
            f"state that the fitted correction is applied {key_text('correction_applied')}"
        )
    rows = source.alternatives.get(method.name, ()) if throughout else source.bins
    return replace(
        _from_rows(subject, rows, method),
        calibrated_at_m=source.height_m,
        traceable=source.traceable and _is_within(height_m, max(calibrated)),
        means=source.means,
    )


def _tabled(subject: CalibratedHeight, table: Sequence[ReferenceRow], method: Method) -> Reference:
    heights = {row.height_m for row in table if row.height_m and (row.u_ms or row.u_pct)}
    if not heights:
        return _from_rows(subject, table, method)
    at_m = nearest(heights, subject.height.height_m)
    return replace(
        _from_rows(subject, [row for row in table if row.height_m == at_m], method),
        calibrated_at_m=at_m,
        traceable=_is_within(subject.height.height_m, max(heights)),
    )


def _is_within(height_m: float, top_m: float) -> bool:
    return height_m <= round(TRACEABLE_RATIO * top_m, 6)


def _in_use(subject: CalibratedHeight, calibrated: Reference) -> Reference:
    """Calibration, classification and mounting. Source: OWA (2024), 2.3 and equation E4."""
    settings = subject.settings.uncertainty
    height_m = subject.height.height_m
    kind, percent = classification_pct(
        settings.reference,
        height_m,
        subject.bins_ms,
        subject.means,
        calibrated.means,
    )
    name, mounting_pct = "reference_mounting", settings.reference.mounting_pct
    if subject.is_deployed:
        # Both settings then describe the buoy's own mounting.
        name, mounting_pct = "mounting", max(mounting_pct, settings.mounting_pct or 0)
    budget = calibrated.budget.plus(
        classification=of_speed(percent, subject.speed_ms),
        **{name: of_speed(mounting_pct, subject.speed_ms)},
    )
    return replace(calibrated, budget=budget, classification=kind)


def _cups(subject: CalibratedHeight, cup: Cup) -> Reference:
    """Of two cups at a height, the larger of each figure counts (after TNO 2019, 7.1)."""
    if subject.is_deployed:
        raise NotAssessed("a deployment takes its buoy's calibration, not a cup budget")
    sensors = _sensors(subject)

    def largest(name: str) -> float:
        own = [getattr(sensor, name) for sensor in sensors] or [None]
        values = [getattr(cup, name) if value is None else value for value in own]
        if None in values:
            raise NotAssessed(
                f"a cup's {_IN_WORDS[name]} is given neither in the cup budget nor for its sensor "
                + key_text(name)
            )
        return float(max(values))

    worst = {name: largest(name) for name in _OF_SENSOR.values()}
    counted = {
        component: tuple(_named(s) for s in sensors if getattr(s, name) == worst[name])
        for component, name in _OF_SENSOR.items()
    }
    budget = cup_budget(subject.speed_ms, **(cup.model_dump() | worst))
    named = {name: cups for name, cups in counted.items() if cups and name in budget.components}
    return replace(_passed(budget), cups=named)


def _named(cup: Sensor) -> str:
    return f"{cup.column} ({cup.serial})" if cup.serial else cup.column


def _sensors(subject: CalibratedHeight) -> list[Sensor]:
    """Those described at this height, and a blank one for each cup in use that is not."""
    side, height = subject.settings.reference, subject.height
    if side is None:
        return []
    in_files = {setup.reference_file_m for setup in height.setups} or {
        round(height.height_m - side.height_offset_m, 6)
    }
    stated = {parse_column(sensor.column): sensor for sensor in side.sensors}
    bare = [
        Sensor(column=str(cup))
        for cup in map(parse_column, height.reference_columns)
        if cup.label and not stated.keys() & {cup, replace(cup, label=None)}
    ]
    return [sensor for cup, sensor in stated.items() if cup.height_m in in_files] + bare
