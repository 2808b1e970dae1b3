"""Turbulence intensity (TI). A result holds fractions; these blocks show per cent and points."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from campaigns.analysis.motion.outcome import CAVEAT
from campaigns.analysis.result.conditions import Conditions
from campaigns.analysis.result.turbulence import TiBin, TiComparison, TiErrors, Turbulence
from campaigns.analysis.turbulence.assess import LIDAR_REFERENCE
from campaigns.presentation.blocks import Block, Cell, Column, Judged, Mark, Section, Table
from campaigns.presentation.marks import HEIGHT, PAIRS
from campaigns.presentation.plot import TIME, Axis, Panels, Plot
from campaigns.presentation.subject import Subject
from campaigns.presentation.ti_limits import METRICS, ti_checks, ti_verdicts, unit_of
from campaigns.readers.columns.signals import Column as Signal
from kpis.bins import MIN_PAIRS
from kpis.turbulence.errors import AVERAGED_MS, COLOUR_LIMITS, Grade, Metric, grade, plain_mean

TITLE = "Turbulence intensity"
_PRINTED: tuple[Metric, ...] = ("mbe", "representative_error", "rmse")
_SOURCES = {"file": "taken from the files", "std_over_mean": "standard deviation over mean"}
_MARKS: dict[Grade | None, Mark] = {"yellow": "partial", "red": "fail"}
_LOOKS = {"measured": ("device", "circle"), "compensated": ("pass", "diamond")}
_SPEED = Axis("Reference wind speed", "m/s")
_TI = Axis(TITLE, "%", zero=True)
_KEYS = [HEIGHT, Column("Device TI")]
_MEANS = [Column(f"{side} mean", "%", 2) for side in ("Reference", "Device")]
_ERRORS = [Column(title, unit_of(metric), 2) for metric, title in METRICS.items()]


def turbulence(subject: Subject, cautions: Sequence[str] = ()) -> Section:
    """The report's section. `cautions` are the warnings of the motion compensations in use."""
    found = _assessed(subject)
    if not found:
        return Section(TITLE, [ti_verdicts(subject.result)])
    main = subject.main_of(found)
    means = {height_m: _against_speed("mean", height_m, ti) for height_m, ti in found.items()}
    blocks: list[Block] = [
        f"{headline(main, found[main])} {explanation(found[main])}",
        *limitations(found.values()),
        *cautions,
        ti_verdicts(subject.result),
        overview(subject),
        *subject.main_first("Mean TI against wind speed", means),
        ti_checks(subject),
        *_by_height(subject, found),
        *error_tables(subject),
        _by_speed(found),
        _by_direction(found),
    ]
    return Section(TITLE, blocks)


def _by_height(subject: Subject, found: dict[float, Turbulence]) -> Iterator[Plot | Panels]:
    """TI by direction, and the errors of Fugro (2023), Figures 4.1 to 4.6, for the appendix."""
    groups = {
        f"{METRICS[metric]} by wind speed": {
            h: _error_plot(metric, h, ti) for h, ti in found.items()
        }
        for metric in _PRINTED
    }
    groups["Mean TI against direction"] = {
        height_m: _against_direction(height_m, ti) for height_m, ti in found.items() if ti.sectors
    }
    for title, drawn in groups.items():
        for block in subject.main_first(title, drawn):
            if isinstance(block, Plot):
                block.appendix = True
            yield block


def _assessed(subject: Subject) -> dict[float, Turbulence]:
    return {h.height_m: h.ti for h in subject.result.heights if h.ti and h.ti.bins}


def headline(height_m: float, ti: Turbulence) -> str:
    """The mean bias, and what compensation changes in the records that it covers."""
    if (bias := ti.average.mbe) is None:
        return f"At {height_m:g} m no bin from 4 to 16 m/s has three pairs with a TI yet."
    size = f"{100 * abs(bias):.1f}"
    offset = f"{size} points {'above' if bias > 0 else 'below'}"
    if size == "0.0":
        offset = "within 0.1 points of"
    text = f"At {height_m:g} m the device's TI is {offset} the reference's."
    before = ti.before_compensation.mbe if ti.before_compensation else None
    after = ti.compensated.average.mbe if ti.compensated else None
    if before is None or after is None:
        return text
    change = f"from {100 * before:+z.1f} to {100 * after:+z.1f}".replace("-", "−")
    return f"{text} Where motion is compensated, the bias goes {change} points."


def explanation(ti: Turbulence) -> str:
    device, reference = _SOURCES[ti.device_source], _SOURCES[ti.reference_source]
    sources = f"The device's TI is {device}, and the reference's is {reference}."
    return (
        "The Roadmap (2018) sets no limit on turbulence intensity (TI). "
        f"{f'On both sides, TI is {device}.' if device == reference else sources}"
    )


def limitations(heights: Iterable[Turbulence]) -> Iterator[str]:
    """What the comparison cannot show."""
    found = list(heights)
    if found[0].reference_kind == "lidar":
        yield LIDAR_REFERENCE
    elif found[0].reference_kind is None:
        yield (
            "The settings do not say whether the reference is a mast or a lidar. The Roadmap does "
            "not trust a lidar as a reference for TI."
        )
    if any(ti.compensated for ti in found):
        yield CAVEAT


def _series(ti: Turbulence) -> dict[str, TiComparison]:
    return {"measured": ti} | ({"compensated": ti.compensated} if ti.compensated else {})


def _percent(*fractions: float | None) -> list[float | None]:
    return [None if fraction is None else 100 * fraction for fraction in fractions]


def _column(rows: Iterable[object], field: str) -> list[float | None]:
    return _percent(*(getattr(row, field) for row in rows))


def _errors(errors: TiErrors) -> list[float | None]:
    return _percent(*(getattr(errors, metric) for metric in METRICS))


def _filled(ti: TiComparison) -> list[TiBin]:
    return [row for row in ti.bins if row.n >= MIN_PAIRS]


def overview(subject: Subject) -> Table:
    """The fit and the mean errors at each height that is shown."""
    rows: list[list[Cell]] = []
    note = (
        "Errors are device minus reference in percentage points, averaged over the bins from 4 to "
        "16 m/s. Representative TI is the mean plus 1.28 standard deviations. Relative errors are "
        "in per cent of each record's reference TI."
    )
    heights = [(height.height_m, height.ti) for height in subject.shown if height.ti]
    for height_m, ti in heights:
        for name, each in _series(ti).items():
            rows.append([height_m, name, each.n, each.slope, each.r2, *_errors(each.average)])
        if before := ti.before_compensation:
            rows.append([height_m, "measured, same records", None, None, None, *_errors(before)])
    if any(ti.before_compensation for _, ti in heights):
        note += " “Same records” are those that have a compensated TI."
    columns = [*_KEYS, PAIRS, Column("Slope", "", 3), Column("R²", "", 3), *_ERRORS]
    return Table("TI comparison", columns, rows, note, keys=2)


def error_tables(subject: Subject) -> list[Table]:
    """Each error by wind speed and height, as measured and then as compensated."""
    found = {height_m: _series(ti) for height_m, ti in _assessed(subject).items()}
    return [
        error_table(metric, name, series)
        for name in _LOOKS
        if (series := {height_m: ti[name] for height_m, ti in found.items() if name in ti})
        for metric in METRICS
        if any(_has(metric, ti) for ti in series.values())
    ]


def _has(metric: Metric, ti: TiComparison) -> bool:
    """A result of release 0.1.0 has no relative errors."""
    return any(getattr(each, metric) is not None for each in ti.bins)


def error_table(metric: Metric, name: str, heights: dict[float, TiComparison]) -> Table:
    """One error, with the means of Fugro (2023), Appendix A. Heights are ascending."""
    columns = [{b.from_ms: b for b in _filled(ti)} for ti in heights.values()]
    edges = sorted({edge for bins in columns for edge in bins})
    cells = [[bins.get(edge) for bins in columns] for edge in edges]
    errors = np.array([[b and getattr(b, metric) for b in row] for row in cells], dtype=float)
    errors = errors.reshape(len(edges), len(columns))
    averaged = errors[[AVERAGED_MS[0] <= edge < AVERAGED_MS[1] for edge in edges]]
    means = np.array([plain_mean(column) for column in averaged.T])

    def row(label: str, values: Sequence[float], significant: list[bool]) -> list[Cell]:
        graded = [_graded(metric, *each) for each in zip(values, significant, strict=True)]
        mean = _graded(metric, float(plain_mean(np.array(values[1:]))), any(significant[1:]))
        return [label, *graded, mean] if values[1:] else [label, *graded]

    rows = [
        row(f"{edge:g} to {edge + 1:g}", values, [bool(b and b.significant) for b in bins])
        for edge, values, bins in zip(edges, errors.tolist(), cells, strict=True)
    ]
    rows.append(row("Mean 4–16", means.tolist(), [True] * len(columns)))
    titles = [f"{height_m:g} m" for height_m in heights]
    unit = "%" if unit_of(metric) == "%" else "pts"
    note = "○ too few pairs, or too uncertain a mean, to be graded. "
    note += "In per cent of the reference's TI." if unit == "%" else "In percentage points (pts)."
    if len(heights) > 1:
        titles.append("Mean")
        note += " The mean over heights leaves out the lowest."
    if limits := COLOUR_LIMITS.get(metric):
        note = (
            f"△ beyond {100 * limits[0]:g} and ✗ beyond {100 * limits[1]:g} points, as graded by "
            f"Fugro (2023); these are not acceptance criteria. {note}"
        )
    compensated = name == "compensated"
    return Table(
        f"{METRICS[metric]} of the {name} TI".replace("TI error", "error"),
        [Column("Speed", "m/s"), *(Column(title, unit, 2) for title in titles)],
        rows,
        note,
        printed=metric != "rmse",
        appendix=True,
        folded=metric != "mbe" or compensated,
        key=f"{metric}-compensated-table" if compensated else f"{metric}-table",
    )


def _graded(metric: Metric, error: float, significant: bool) -> Cell:
    if np.isnan(error):
        return None
    mark = _MARKS.get(grade(metric, error)) if significant else "faint"
    bounds = tuple(100 * sign * each for each in COLOUR_LIMITS.get(metric, ()) for sign in (-1, 1))
    return Judged(100 * error, mark, bounds if significant else ()) if mark else 100 * error


def _by_speed(found: dict[float, Turbulence]) -> Table:
    edges = [Column("From", "m/s"), Column("To", "m/s")]
    rows: list[list[Cell]] = [
        [
            *(height_m, name, b.from_ms, b.to_ms, b.n),
            *_percent(b.reference_mean, b.device_mean),
            *_errors(b),
            "yes" if b.significant else "no",
        ]
        for height_m, ti in found.items()
        for name, each in _series(ti).items()
        for b in each.bins
    ]
    columns = [*_KEYS, *edges, PAIRS, *_MEANS, *_ERRORS, Column("Significant")]
    note = "A bin is significant if it holds enough pairs and its mean difference is precise."
    return Table("TI by wind speed", columns, rows, note, keys=4, printed=False)


def _by_direction(found: dict[float, Turbulence]) -> Table:
    rows: list[list[Cell]] = [
        [height_m, name, s.centre_deg, s.n, *_percent(s.reference_mean, s.device_mean)]
        for height_m, ti in found.items()
        for name, each in _series(ti).items()
        for s in each.sectors
    ]
    columns = [*_KEYS, Column("Sector centre", "°"), PAIRS, *_MEANS]
    return Table("TI by direction", columns, rows, keys=3, printed=False)


def plots(height_m: float, ti: Turbulence) -> list[Plot]:
    """Every plot of one height."""
    found = [_error_plot(metric, height_m, ti) for metric in METRICS if _has(metric, ti)]
    found += [_against_speed(kind, height_m, ti) for kind in ("mean", "representative")]
    return [*found, _against_direction(height_m, ti)] if ti.sectors else found


def _centres(bins: Sequence[TiBin]) -> list[float]:
    return [(row.from_ms + row.to_ms) / 2 for row in bins]


def _error_plot(metric: Metric, height_m: float, ti: Turbulence) -> Plot:
    note = "An open marker is a bin with too few pairs, or too uncertain a mean, to be graded."
    axis = Axis("Device minus reference", unit_of(metric), zero=True)
    plot = Plot.at(height_m, metric.replace("_", "-"), METRICS[metric], _SPEED, axis, note)
    for name, found in _series(ti).items():
        colour, symbol = _LOOKS[name]
        for significant in (True, False):
            bins = [row for row in _filled(found) if row.significant == significant]
            plot.points(
                name.capitalize() + ("" if significant else ", not significant"),
                _centres(bins),
                _column(bins, metric),
                colour=colour,
                symbol=symbol if significant else f"{symbol}-open",
                legend=significant or bins == _filled(found),
            )
    if limits := COLOUR_LIMITS.get(metric):
        yellow, red = (100 * limit for limit in limits)
        plot.limit(f"±{yellow:g}", -yellow, yellow, dash="dot").limit(f"±{red:g}", -red, red)
    return plot


def _against_speed(kind: str, height_m: float, ti: Turbulence) -> Plot:
    title = f"{kind.capitalize()} TI against wind speed"
    plot = Plot.at(height_m, f"{kind}-ti", title, _SPEED, _TI)
    _add_reference(plot, _centres(_filled(ti)), _column(_filled(ti), f"reference_{kind}"))
    for name, found in _series(ti).items():
        _add_device(plot, name, _centres(_filled(found)), _column(_filled(found), f"device_{kind}"))
    return plot


def _against_direction(height_m: float, ti: Turbulence) -> Plot:
    axis = Axis("Reference direction", "°", (-15, 345), 60)
    note = "Sectors of 30°, from 4 m/s."
    plot = Plot.at(height_m, "direction-ti", "Mean TI against direction", axis, _TI, note)
    centres = [sector.centre_deg for sector in ti.sectors]
    _add_reference(plot, centres, _column(ti.sectors, "reference_mean"))
    for name, found in _series(ti).items():
        _add_device(plot, name, centres, _column(found.sectors, "device_mean"))
    return plot


def _add_reference(plot: Plot, x: object, y: object) -> None:
    plot.line("Reference", x, y, colour="reference", markers=True, dash="dot")


def _add_device(plot: Plot, name: str, x: object, y: object) -> None:
    colour, symbol = _LOOKS[name]
    plot.line(f"Device, {name}", x, y, colour=colour, markers=True, symbol=symbol)


def deployment_plot(conditions: Conditions, height_m: float) -> Plot | None:
    """A deployment's own TI, as it has no reference. None if it measured none."""
    met = conditions.nearest(height_m)
    if "ti" not in met.means:
        return None
    note = "It is the compensated TI in the records that have one, and else the measured."
    title = f"Mean TI against wind speed at {met.height_m:g} m"
    plot = Plot("mean-ti", title, Axis("Wind speed", "m/s"), _TI, note)
    means = _percent(*met.means["ti"])
    return plot.line("Device", met.bins_ms, means, colour="device", markers=True)


def compensation_plots(report: pd.DataFrame, height_m: float) -> list[Plot]:
    """One motion compensation's TI and clock lag, from its report of every interval."""
    unbroken = report.asfreq("10min")
    title = f"TI before and after at {height_m:g} m"
    change = Plot("ti", title, TIME, replace(_TI, zero=False))
    for name, signal in (("measured", "ti"), ("compensated", "ti_compensated")):
        percent = 100 * unbroken[str(Signal(signal, height_m))]
        if len(percent) > 500:
            change.line(name.capitalize(), unbroken.index, percent, colour=_LOOKS[name][0])
        else:
            _add_device(change, name, unbroken.index, percent)
    if (found := report["lag_s"].dropna()).empty:
        return [change]
    note = "The lidar's time plus the lag is the motion's time. A steady lag suggests a true fit."
    # Without the room, a thousandth of a second would look like a drift.
    axis = Axis("Lag", "s", (found.min() - 0.5, found.max() + 0.5))
    lags = Plot("lag", "Lag found in each interval", TIME, axis, note)
    return [change, lags.points("Lag", found.index, found)]
