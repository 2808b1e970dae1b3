"""A trial's sensitivities and accuracy class (TNO 2019, chapter 6)."""

from collections.abc import Iterator

import numpy as np

from campaigns.analysis.comparison import Comparison, Pairs
from campaigns.analysis.conditions.measured import Environment
from campaigns.analysis.conditions.wording import named, shared_noise
from campaigns.analysis.result.accuracy import Interval
from campaigns.analysis.result.conditions import (
    Correlation,
    ErrorCurve,
    HeightSensitivity,
    Sensitivity,
    VariableSensitivity,
)
from campaigns.errors import Caveat
from kpis.arrays import BoolArray, FloatArray, IntArray
from kpis.conditions import known_means
from kpis.directions import difference
from uncertainty.classification import accuracy_class, class_uncertainty_pct
from uncertainty.sensitivity.fit import COVERED_PCT, Fit, Line, bin_of, correlated, fit
from uncertainty.sensitivity.shared_noise import (
    SHARE_NOISE,
    instrumented_line,
    neighbour_means,
    symmetric_deviation,
)
from uncertainty.sensitivity.variables import VARIABLES, Variable, VariableName

SPEEDS_MS = (4, 16)
MIN_RECORDS = 432
"""Three days. With much less, chance alone often makes a variable significant."""

Fitted = dict[VariableName, VariableSensitivity]


def assess_sensitivity(
    comparison: Comparison, environment: Environment
) -> tuple[Sensitivity | None, tuple[Caveat, ...]]:
    settings = comparison.settings.sensitivity
    records = {pairs: _in_range(pairs) for pairs in comparison.heights}
    fitted = {
        pairs: _fit_height(comparison, pairs, positions, environment)
        for pairs, positions in records.items()
        if positions.size >= MIN_RECORDS
    }
    if not fitted:
        reason = f"Sensitivity is not assessed: no height has {MIN_RECORDS} pairs from 4 to 16 m/s."
        return None, (Caveat("sensitivity_not_assessed", reason),)
    rows = {name: [f[name] for f in fitted.values() if name in f] for name in VARIABLES}
    significant = tuple(name for name in rows if any(row.significant for row in rows[name]))
    counted = [name for name in significant if name not in settings.dropped]
    sensitivity = Sensitivity(
        heights=tuple(
            _classify(p.height_m, records[p].size, f, counted) for p, f in fitted.items()
        ),
        significant=significant,
        not_covered=tuple(name for name in rows if not all(row.covered for row in rows[name])),
        dropped=settings.dropped,
        correlations=tuple(_correlations(comparison, environment, significant)),
        spans={name: settings.variable(name).span for name in rows if rows[name]},
        method=settings.slope,
    )
    return sensitivity, (*_about_shared_noise(sensitivity), *_about_chance(sensitivity, counted))


def _about_shared_noise(sensitivity: Sensitivity) -> Iterator[Caveat]:
    if caution := shared_noise(sensitivity.inflated):
        cause = (
            "The settings choose that slope."
            if sensitivity.method == "tno"
            else "The noise cannot be left out, as neighbouring records hardly resemble each other."
        )
        yield Caveat("sensitivity_shared_noise", f"{caution} {cause}")


def _about_chance(sensitivity: Sensitivity, counted: list[VariableName]) -> Iterator[Caveat]:
    """TNO's limits look only at a slope's size, so scatter alone can pass them."""

    def may_be_zero(row: VariableSensitivity) -> bool:
        interval = row.slope_interval
        return interval is not None and interval.low <= 0 <= interval.high

    doubtful = [
        name
        for name in counted
        if all(may_be_zero(row) for row in sensitivity.rows(name) if row.significant)
    ]
    if doubtful:
        yield Caveat(
            "sensitivity_may_be_chance",
            f"The class counts {named(doubtful)}, but the 95 % interval of each significant slope "
            "includes zero. A longer trial may not confirm that sensitivity.",
        )


def _in_range(pairs: Pairs) -> IntArray:
    return pairs.kept[(pairs.x >= SPEEDS_MS[0]) & (pairs.x < SPEEDS_MS[1])]


class _InstrumentedSlopes:
    """Fits the instrumented slopes of one height.

    Its pairs are chosen by their neighbours' reference speed. Chosen by its own, a pair near
    4 m/s would be taken only if its noise is positive, which would bring the shared noise back.
    """

    def __init__(self, pairs: Pairs, in_events: BoolArray) -> None:
        assert pairs.reference is not None
        self._cache, self._in_events = pairs.cache, in_events
        reference, device = pairs.reference.speed, pairs.device.speed
        self._speed_nearby = neighbour_means(np.where(in_events, np.nan, reference))
        windy = (self._speed_nearby >= SPEEDS_MS[0]) & (self._speed_nearby < SPEEDS_MS[1])
        self._chosen = windy & (pairs.removed_by == 0)
        self._deviation = symmetric_deviation(reference, device)

    def line(self, name: VariableName, variable: Variable, values: FloatArray) -> Line | None:
        def nearby() -> FloatArray:
            inside = variable.holds(values)
            means = neighbour_means(np.where(inside & ~self._in_events, values, np.nan))
            means[~inside] = np.nan
            return means

        if name == "speed":
            instrument = self._speed_nearby
            usable = variable.holds(instrument)
        else:
            # Every height has its own TI, and all share the other variables.
            instrument = nearby() if name == "ti" else self._cache.get(("nearby", name), nearby)
            usable = np.isfinite(instrument)
        positions = np.flatnonzero(self._chosen & usable)
        return instrumented_line(
            *(a.take(positions) for a in (values, instrument, self._deviation))
        )


def _fit_height(
    comparison: Comparison, pairs: Pairs, positions: IntArray, environment: Environment
) -> Fitted:
    assert pairs.reference is not None
    settings = comparison.settings.sensitivity
    slopes = _InstrumentedSlopes(pairs, comparison.in_events) if settings.slope != "tno" else None
    deviation = 100 * (
        pairs.device.speed.take(positions) / pairs.reference.speed.take(positions) - 1
    )
    own, other = pairs.device.get("direction"), pairs.reference.get("direction")
    turn = None if own is None or other is None else difference(own, other).take(positions)
    fitted = {}
    for name, measured in environment.at(pairs).items():
        variable, values = settings.variable(name), measured.values.take(positions)
        index = bin_of(variable, values)
        tno = fit(name, variable.bins, index, values, deviation)
        if tno.counts.sum() < MIN_RECORDS:
            continue
        line = None
        if slopes and name in SHARE_NOISE and np.isfinite(tno.slope):
            line = slopes.line(name, variable, measured.values)
        turns = None if turn is None else known_means(index, turn, tno.counts)
        fitted[name] = _row(line, tno, variable.span, turns)
    return fitted


def _row(
    instrumented: Line | None, tno: Fit, span: float, turns: FloatArray | None
) -> VariableSensitivity:
    """The instrumented line counts where there is one, and else TNO's."""
    line = instrumented or tno.line()
    held = np.flatnonzero(tno.counts)
    curve = ErrorCurve(
        mean=tno.means[held].round(6).tolist(),
        n=tno.counts[held].tolist(),
        used=tno.used[held].tolist(),
        speed_pct=tno.deviations[held].round(4).tolist(),
        direction_deg=() if turns is None else turns[held].round(3).tolist(),
    )
    low, high = line.slope_interval
    return VariableSensitivity(
        n=int(tno.counts.sum()),
        mean=tno.mean,
        std=line.std,
        slope=line.slope,
        tno_slope=tno.slope,
        instrumented=instrumented is not None,
        slope_interval=Interval(low=low, high=high) if np.isfinite(low) else None,
        intercept=line.intercept,
        r=line.r,
        sensitivity=line.sensitivity,
        sensitivity_r=line.sensitivity_r,
        influence_pct=abs(line.slope) * span,
        covered_pct=tno.covered_pct,
        covered=tno.covered_pct >= COVERED_PCT,
        significant=line.significant,
        curve=curve,
    )


def _classify(
    height_m: float, n: int, fitted: Fitted, counted: list[VariableName]
) -> HeightSensitivity:
    """A height has no class if a variable that counts has no slope there, or none has one."""
    known = {
        name: row.influence_pct for name, row in fitted.items() if row.influence_pct is not None
    }
    complete = known and all(name in known for name in counted)
    number = accuracy_class(known[name] for name in counted) if complete else None
    return HeightSensitivity(
        height_m=height_m,
        n=n,
        variables=fitted,
        accuracy_class=number,
        class_all_variables=accuracy_class(known.values()) if known else None,
        uncertainty_pct=None if number is None else class_uncertainty_pct(number),
    )


def _correlations(
    comparison: Comparison, environment: Environment, names: tuple[VariableName, ...]
) -> Iterator[Correlation]:
    settings, positions = comparison.settings.sensitivity, _in_range(comparison.main)
    values = {}
    for name, measured in environment.at(comparison.main).items():
        if name in names:
            variable, met = settings.variable(name), measured.values[positions]
            values[name] = np.where(bin_of(variable, met) < variable.bins, met, np.nan)
    for first, second, r in correlated(values):
        yield Correlation(first=first, second=second, r=r)
