"""The conditions that a trial or deployment met, by wind speed bin (TNO 2019, 5.4)."""

import numpy as np

from campaigns.analysis.comparison import Comparison, Pairs
from campaigns.analysis.conditions.envelope import ranges_met
from campaigns.analysis.conditions.measured import Environment, Variables
from campaigns.analysis.conditions.sensitivity import assess_sensitivity
from campaigns.analysis.result.conditions import (
    Conditions,
    HeightConditions,
    SeaState,
    Sensitivity,
)
from campaigns.analysis.result.wind import ROSE_CLASSES, ROSE_STEP_MS
from campaigns.errors import Caveat
from kpis.arrays import FloatArray, IntArray
from kpis.bins import CENTRES_MS, bin_counts, half_metre_bin
from kpis.conditions import cross_count, direction_means, known_means, sector_of
from uncertainty.sensitivity.variables import VARIABLES, VariableName

ROSE_SECTORS = 16
_SEA_HEIGHT_STEP_M, _SEA_PERIOD_STEP_S, _SEA_LIMIT = 0.5, 1.0, 40
_PERIODS: tuple[VariableName, ...] = ("wave_period", "wave_period_mean")


def assess_conditions(
    comparison: Comparison,
) -> tuple[Conditions | None, Sensitivity | None, tuple[Caveat, ...]]:
    """The conditions and, in a trial, the sensitivity to them."""
    if not any(pairs.kept.size for pairs in comparison.heights):
        reason = "Conditions and sensitivity are not assessed: no record passes the filters."
        return None, None, (Caveat("conditions_not_assessed", reason),)
    environment = Environment(comparison)
    main = comparison.main
    variables = environment.at(main)
    ranges = ranges_met(variables, main.kept)
    conditions = Conditions(
        ranges_height_m=main.height_m,
        ranges=ranges,
        not_measured=tuple(name for name in VARIABLES if name not in ranges),
        heights=tuple(_height(pairs, environment.at(pairs)) for pairs in comparison.heights),
        rose_speeds_ms=tuple(ROSE_STEP_MS * step for step in range(ROSE_CLASSES)),
        sea_state=_sea_state(variables, main.kept),
    )
    if comparison.reference is None:
        return conditions, None, ()
    return conditions, *assess_sensitivity(comparison, environment)


def _height(pairs: Pairs, variables: Variables) -> HeightConditions:
    speed = pairs.x if pairs.reference else pairs.y
    index = half_metre_bin(speed)
    binned = np.flatnonzero(index < CENTRES_MS.size)
    index, positions = index.take(binned), pairs.kept.take(binned)
    counts = bin_counts(index, CENTRES_MS.size)
    means = {}
    for name, measured in variables.items():
        mean = direction_means if VARIABLES[name].circular else known_means
        found = mean(index, measured.values.take(positions), counts)
        if np.isfinite(found).any():
            means[name] = found.round(6).tolist()
    direction = variables.get("direction")
    return HeightConditions(
        height_m=pairs.height_m,
        bins_ms=CENTRES_MS.tolist(),
        n=counts.tolist(),
        means=means,
        rose=_rose(direction.values.take(pairs.kept), speed).tolist() if direction else None,
    )


def _rose(direction: FloatArray, speed: FloatArray) -> IntArray:
    classes = np.minimum(speed / ROSE_STEP_MS, ROSE_CLASSES - 1).astype(np.int64)
    return cross_count(sector_of(direction, ROSE_SECTORS), classes, (ROSE_SECTORS, ROSE_CLASSES))


def _sea_state(variables: Variables, kept: IntArray) -> SeaState | None:
    for name in _PERIODS:
        if name not in variables or "wave_height" not in variables:
            continue
        height, period = variables["wave_height"].values[kept], variables[name].values[kept]
        known = (height >= 0) & (height < _SEA_LIMIT) & (period >= 0) & (period < _SEA_LIMIT)
        if known.any():
            rows = (height[known] / _SEA_HEIGHT_STEP_M).astype(np.int64)
            columns = (period[known] / _SEA_PERIOD_STEP_S).astype(np.int64)
            shape = (int(rows.max()) + 1, int(columns.max()) + 1)
            return SeaState(
                period=name,
                height_edges_m=(_SEA_HEIGHT_STEP_M * np.arange(shape[0] + 1)).tolist(),
                period_edges_s=(_SEA_PERIOD_STEP_S * np.arange(shape[1] + 1)).tolist(),
                counts=cross_count(rows, columns, shape).tolist(),
            )
    return None
