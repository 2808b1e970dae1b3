"""A constant direction offset, and 180° flips."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from campaigns.analysis.comparison import Comparison, Pairs
from campaigns.analysis.result.diagnostics import Evidence, Finding, Fix
from campaigns.analysis.result.trial import HeightResult
from campaigns.analysis.settings.sides import Correction
from campaigns.analysis.wording import heights_text
from kpis.arrays import FloatArray
from kpis.directions import circular_mean, difference
from kpis.faults.bearings import FLIP_DEG, offset_and_flips

_MIN_PAIRS = 36
_MIN_OFFSET_DEG = 5.0
_MIN_FLIPS = 0.01
_AGREE_DEG = 5.0


@dataclass(frozen=True, eq=False)
class _Vanes:
    height_m: float
    turn: FloatArray
    offset: float
    near: float
    flipped: float


def direction_faults(comparison: Comparison, heights: Sequence[HeightResult]) -> Iterator[Finding]:
    assessed = [
        (pairs, height.direction)
        for pairs, height in zip(comparison.heights, heights, strict=True)
        if height.direction and height.direction.n >= _MIN_PAIRS
    ]
    suspects = [
        _vanes(pairs)
        for pairs, direction in assessed
        if (direction.beyond_90_pct or 0) >= 100 * _MIN_FLIPS
        or abs(direction.circular_mean_deg or 0) >= _MIN_OFFSET_DEG - 1
    ]
    turned = [v for v in suspects if abs(v.offset) >= _MIN_OFFSET_DEG and v.near + v.flipped > 0.8]
    if turned:
        yield _offset(turned, everywhere=2 * len(turned) > len(assessed))
    flipping = [v for v in suspects if v.flipped >= _MIN_FLIPS and v.near + v.flipped > 0.8]
    if flipping:
        worst = max(flipping, key=lambda vanes: vanes.flipped)
        yield Finding(
            code="direction_flips",
            message=(
                f"At {heights_text(v.height_m for v in flipping)}, some directions are reversed by "
                f"about 180°: {100 * worst.flipped:.1f} % at {worst.height_m:g} m. A continuous-"
                "wave lidar needs its weather station to tell the two apart; ask its maker to "
                "reprocess the data. The direction KPIs include these records."
            ),
            evidence=_histogram(worst, flips=True),
        )


def _vanes(pairs: Pairs) -> _Vanes:
    _, x, y = pairs.both("direction")
    turn = difference(y, x)
    return _Vanes(pairs.height_m, turn, *offset_and_flips(turn))


def _offset(turned: Sequence[_Vanes], *, everywhere: bool) -> Finding:
    offsets = np.array([vanes.offset for vanes in turned])
    common = round(circular_mean(offsets), 1)
    largest = max(turned, key=lambda vanes: abs(vanes.offset))
    where = heights_text(vanes.height_m for vanes in turned)
    if not (everywhere and np.all(np.abs(difference(offsets, common)) <= _AGREE_DEG)):
        message = (
            f"At {where}, the directions differ by a steady angle, up to {largest.offset:+.1f}° at "
            f"{largest.height_m:g} m. It is not the same at all heights, so check the vanes."
        )
        return Finding(code="direction_offset", message=message, evidence=_histogram(largest))
    correction = Correction(
        direction_offset_deg=-common, reason="Direction offset against the reference"
    )
    return Finding(
        code="direction_offset",
        message=(
            f"At {where}, the device's direction is a steady {common:+.1f}° from the reference's "
            "(circular mean). Check the compass, the magnetic declination and the vanes. Correct "
            "it only for a known cause: a correction fitted to the reference hides a real error."
        ),
        evidence=_histogram(largest),
        fix=Fix(label=f"Add {-common:+.1f}° to the device's directions", corrections=(correction,)),
    )


def _histogram(vanes: _Vanes, *, flips: bool = False) -> Evidence:
    counts, edges = np.histogram(vanes.turn, bins=72, range=(-180, 180))
    centres = (edges[:-1] + edges[1:]) / 2
    away = np.abs(difference(centres, vanes.offset))
    return Evidence(
        style="bar",
        x_label=f"Device minus reference direction at {vanes.height_m:g} m (°)",
        y_label="Records (%)",
        x=centres.tolist(),
        y=(100 * counts / vanes.turn.size).tolist(),
        marked=np.flatnonzero(away > FLIP_DEG if flips else away <= 2.5).tolist(),
    )
