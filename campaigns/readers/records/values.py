"""Missing-value codes, unit conversion and the range that each signal can have."""

import re
from functools import lru_cache

import numpy as np

from campaigns.readers.columns.signals import CATALOGUE, SAME
from campaigns.readers.mapping.plan import Channel, Plan
from campaigns.readers.parsed import Remark
from kpis.arrays import FloatArray

_CODE = re.compile(r"-?(99+[89]?(\.9+)?|[678]999|1000+|3276[78]|6553[56])|-1|-9(\.9+)?|0")
_CODES_IN_ANY_UNIT = (99.9, 99.99, 999, 999.9, 9998, 9999, 9999.9, -99, -99.9, -99.99, -999, -9999)
_IN_PERCENT_ABOVE = 1.5


def clean(values: FloatArray, plan: Plan, file: str) -> list[Remark]:
    """Bring one file's values into the units of a series, in place; what is missing is NaN."""
    remarks: list[Remark] = []
    for code in plan.options.missing:
        values[values == code] = np.nan
    values = values[: len(plan.channels)]
    if not values.size:
        return remarks
    _blank_absent_sensor(values, plan)
    low, high, special = _bounds(plan)
    highest = np.fmax.reduce(values, axis=1)
    outside = (np.fmin.reduce(values, axis=1) < low) | (highest >= high)
    if plan.layout.guessed:
        remarks += _fractions_for_per_cent(highest, plan, file)
    for place in np.flatnonzero(outside | special):
        remarks += _clean_column(values[place], plan.channels[place], plan, file)
    for east, north in plan.vectors:
        values[east], values[north] = _speed_and_direction(values[east], values[north])
    return remarks


def _speed_and_direction(east: FloatArray, north: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Components point to where the wind goes, and a direction to where it comes from."""
    speed = np.hypot(east, north)
    speed[speed > CATALOGUE["speed"].possible[1]] = np.nan
    direction = np.degrees(np.arctan2(-east, -north)).round(9) % 360
    return speed, np.where(speed > 0, direction, np.nan)


@lru_cache(maxsize=64)
def _bounds(plan: Plan) -> tuple[FloatArray, FloatArray, np.ndarray]:
    """Within these a column needs no closer look, unless it is marked as special."""
    low, high = np.array([channel.signal.possible for channel in plan.channels], float).T
    for place, channel in enumerate(plan.channels):
        if channel.signal.averaging == "intensity":
            high[place] = _IN_PERCENT_ABOVE
        elif channel.column.signal != "direction":
            high[place] = np.nextafter(high[place], np.inf)
    return low, high, np.array([channel.conversion != SAME for channel in plan.channels])


def _fractions_for_per_cent(highest: FloatArray, plan: Plan, file: str) -> list[Remark]:
    """A spreadsheet shows 8 % and stores 0.08, also under a heading that says per cent."""
    peaks: dict[str, float] = {}
    for channel, peak in zip(plan.channels, highest, strict=True):
        signal = channel.column.signal
        if (channel.unit or channel.signal.unit) == "%" and signal != "precipitation":
            peaks[signal] = np.fmax(peaks.get(signal, 0), peak)
    text = "is read as per cent, but never exceeds 1\nIf it is a fraction, say so (units)."
    return [
        Remark("unit_mismatch", f"{signal} {text}", file)
        for signal, peak in peaks.items()
        if 0 < peak <= 1
    ]


def _blank_absent_sensor(values: FloatArray, plan: Plan) -> None:
    for places in _zero_when_absent(plan):
        readings = values[places]
        values[places] = np.where(np.nan_to_num(readings).any(axis=0), readings, np.nan)


@lru_cache(maxsize=64)
def _zero_when_absent(plan: Plan) -> list[list[int]]:
    """The format's unconnected sensor, and a GPS receiver with no fix."""
    sensor = [p for p, c in enumerate(plan.channels) if c.index in plan.layout.absent_at_zero]
    gps = [p for p, name in enumerate(plan.columns) if name in {"latitude", "longitude"}]
    return [places for places in (sensor, gps) if places]


def _clean_column(row: FloatArray, channel: Channel, plan: Plan, file: str) -> list[Remark]:
    signal, remarks = channel.column.signal, []
    is_intensity = channel.signal.averaging == "intensity"
    if channel.conversion != SAME:
        # Once converted, a code could pass for a reading; 99.9 kPa and 99.9 % are readings.
        if signal != "pressure" and channel.signal.unit != "%":
            row[np.isin(row, _CODES_IN_ANY_UNIT)] = np.nan
        if channel.unit in {"kn", "mph", "ft"}:
            row[row == 99] = np.nan
        if not np.isnan(row).all():
            target = channel.signal.unit or "a fraction"
            text = f"{signal} was converted from {channel.unit} to {target}"
            remarks.append(Remark("unit_converted", text, file))
        written = row.copy()
        with np.errstate(over="ignore"):
            row[:] = row * channel.conversion.factor + channel.conversion.offset
    else:
        written = row
    if is_intensity and not channel.unit and not plan.layout.exact and _in_percent(row):
        row[row >= 99] = np.nan
        row /= 100
        text = (
            f"{signal} is too large for a fraction and was read as per cent\n"
            "State the unit (units) to be sure."
        )
        remarks.append(Remark("unit_mismatch", text, file))
    if signal == "direction" and _is_signed(row):
        row[(row < 0) & (row >= -180) & ~np.isin(row, _CODES_IN_ANY_UNIT[-4:])] += 360
        remarks.append(Remark("unit_converted", "directions run from -180° to 180°", file))
    low, high = channel.signal.possible
    outside = (row < low) | (row > high)
    if outside.any():
        remarks += _impossible(written[outside], int(np.count_nonzero(row == row)), channel, file)
        row[outside] = np.nan
    if signal == "direction":
        row[row == 360] = 0
    return remarks


def _in_percent(row: FloatArray) -> bool:
    readings = row[(row >= 0) & (row < 99)]
    return bool(len(readings) and np.median(readings) > _IN_PERCENT_ABOVE)


def _is_signed(row: FloatArray) -> bool:
    negative = row[(row < 0) & (row >= -180)]
    return (
        len(negative) > 2
        and len(np.unique(negative)) > 2
        and not ((row > 180) & (row <= 360)).any()
    )


def _impossible(written: FloatArray, readings: int, channel: Channel, file: str) -> list[Remark]:
    """Report values outside the range, unless they are the usual ways of writing 'none'."""
    distinct, counts = np.unique(written, return_counts=True)
    odd = np.ones(len(distinct), bool)
    for place in np.argsort(-counts)[:20]:
        odd[place] = not _CODE.fullmatch(f"{distinct[place]:g}")
    cases = int(counts[odd].sum())
    if not cases:
        return []
    signal = channel.column.signal
    example = f"{distinct[odd][0]:g} in {channel.column}"
    if 2 * cases > readings and odd.sum() > 2:
        unit = channel.unit or channel.signal.unit or "a fraction"
        text = (
            f"most {signal} values are impossible in {unit} and were read as missing\n"
            "State the unit (units)."
        )
        return [Remark("unit_mismatch", text, file, cases, example)]
    return [
        Remark("impossible_values", "impossible values were read as missing", file, cases, example)
    ]
