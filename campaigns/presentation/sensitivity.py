"""How the speed error depends on the conditions: in one trial, and joined for a type."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import compress

from campaigns.analysis.conditions.classification import Joined, JoinedSlope
from campaigns.analysis.conditions.wording import classes, named, shared_noise
from campaigns.analysis.result.conditions import (
    Correlation,
    HeightSensitivity,
    Sensitivity,
    VariableSensitivity,
)
from campaigns.presentation.blocks import (
    Block,
    Cell,
    Column,
    Judged,
    Mark,
    Section,
    Table,
    figures,
    in_appendix,
)
from campaigns.presentation.marks import HEIGHT, PAIRS
from campaigns.presentation.plot import Axis, Panels, Plot
from campaigns.presentation.subject import Subject
from uncertainty.sensitivity.variables import SEA_VARIABLES, VARIABLES, VariableName

TITLE = "Sensitivity to the conditions"
METHOD = (
    "From 4 to 16 m/s, the deviation in per cent is fitted against each variable, as applied by "
    "TNO. The sensitivity is the size of that slope times the variable's standard deviation. A "
    "variable is significant if this exceeds 0.5, or 0.1 once multiplied by |r|. What is "
    "significant at one height counts at all heights. One trial gives a preliminary class only."
)
_CLASS = [Column("Class", "", 2), Column("Standard uncertainty", "%", 2)]
_SYMBOLS = ("circle", "square", "triangle-up", "cross", "x", "triangle-down")


def sensitivity(subject: Subject) -> Section:
    found = subject.result.sensitivity
    if found is None or not found.heights:
        return Section(TITLE, [])
    main = found.nearest(subject.main_m)
    fitted = [name for name, row in main.variables.items() if any(row.curve.used)]
    every = [slopes(found, height) for height in found.heights]
    rows = [
        [h.height_m, *r] for h, each in zip(found.heights, every, strict=True) for r in each.rows
    ]
    blocks: list[Block] = [
        headline(found),
        METHOD,
        *cautions(found),
        *(f"Left out of the class: {named([name])}: {why}" for name, why in found.dropped.items()),
        accuracy_classes(found, floating=subject.floating),
        *in_appendix(by_height(found), slopes(found, main)),
        Panels(
            f"Speed error against each variable at {main.height_m:g} m",
            [error_plots(main, name, thin_bins=False)[0] for name in fitted],
            appendix=True,
        ),
        Table(
            "Sensitivities at every height",
            [HEIGHT, *every[0].columns],
            rows,
            every[0].note,
            keys=2,
            printed=False,
        ),
    ]
    return Section(TITLE, blocks)


def headline(found: Sensitivity) -> str:
    if not found.significant:
        return f"The speed error depends on none of the {len(found.spans)} variables tested."
    text = f"The speed error depends on {named(found.significant)}"
    numbers = classes(height.accuracy_class for height in found.heights)
    text += f"; this trial alone gives class {numbers}." if numbers else "."
    return " ".join(filter(None, [text, _sampling(found), shared_noise(found.inflated)]))


def _sampling(found: Sensitivity) -> str:
    """How well the slope is known that weighs most in a class."""
    rows = [
        (row.influence_pct, name, row)
        for name in found.significant
        for row in found.rows(name)
        if row.influence_pct and name not in found.dropped
    ]
    if not rows:
        return ""
    _, name, row = max(rows, key=lambda each: each[0])
    if not (row.slope and row.slope_interval):
        return f"The records are too few to tell how uncertain the slope for {named([name])} is."
    share = 100 * (row.slope_interval.high - row.slope) / abs(row.slope)
    return f"Sampling alone leaves the slope for {named([name])} uncertain by ±{share:.0f} %."


def cautions(found: Sensitivity) -> Iterator[str]:
    if thin := [name for name in found.significant if name in found.not_covered]:
        yield (
            f"The trial met under a quarter of the range of {named(thin)}, so the class extends "
            "such a slope far beyond what was seen."
        )
    counted = (
        c for c in found.correlations if found.dropped.keys().isdisjoint((c.first, c.second))
    )
    yield from _counted_twice(counted)


def _counted_twice(pairs: Iterable[Correlation]) -> Iterator[str]:
    if listed := [f"{named([p.first, p.second])} move together (r = {p.r:.2f})" for p in pairs]:
        yield (
            f"The class may count one cause twice: {'; '.join(listed)}. The verifier can drop a "
            "variable that only follows another."
        )


def accuracy_classes(found: Sensitivity, *, floating: bool = True) -> Table:
    """Each height's class, and the influence of each significant variable on it."""
    labels = (
        VARIABLES[name].label + (", dropped" if name in found.dropped else "")
        for name in found.significant
    )
    columns = [HEIGHT, PAIRS, *_CLASS, *(Column(each, "%", 2) for each in labels)]
    rows: list[list[Cell]] = [
        [
            *(h.height_m, h.n, h.accuracy_class, h.uncertainty_pct),
            *(v.influence_pct if (v := h.variables.get(n)) else None for n in found.significant),
            h.class_all_variables,
        ]
        for h in found.heights
    ]
    note = "The class counts the significant variables alone. "
    if found.significant:
        note += "Each is shown with its influence: its slope times its whole range."
    else:
        note += "None was found, so it is zero; that does not show that there is none."
    relevant = (name for name in VARIABLES if floating or name not in SEA_VARIABLES)
    if untested := named(name for name in relevant if name not in found.spans):
        note += f" Not tested, for lack of data: {untested}."
    columns.append(Column("Class from all variables", "", 2))
    return Table("Preliminary accuracy class", columns, rows, note)


def by_height(found: Sensitivity) -> Table:
    def cell(each: VariableSensitivity | None) -> Cell:
        if each and each.significant:
            return Judged(each.sensitivity, "partial")
        return each.sensitivity if each else None

    names = dict.fromkeys(name for height in found.heights for name in height.variables)
    rows = [
        [VARIABLES[name].label, *(cell(height.variables.get(name)) for height in found.heights)]
        for name in names
    ]
    columns = [Column("Variable"), *(Column(f"{h.height_m:g} m", "%", 2) for h in found.heights)]
    note = "△ significant." if found.significant else ""
    return Table("Sensitivity by height", columns, rows, note, folded=True)


def slopes(found: Sensitivity, height: HeightSensitivity) -> Table:
    """Every variable's fit at one height, with TNO's slope beside the one that counts."""

    def significant(name: VariableName, row: VariableSensitivity) -> Cell:
        if name in found.significant:
            return Judged("yes" if row.significant else "elsewhere", "partial")
        return "no slope" if row.slope is None else "no"

    columns = [
        Column("Variable"),
        Column("Mean", printed=False),
        Column("Std"),
        *(Column(title, "% / unit", 4) for title in ("Slope", "Slope ±", "TNO’s slope")),
        Column("r", "", 2),
        Column("Sensitivity", "%", 2),
        Column("Times |r|", "%", 3),
        Column("Range", printed=False),
        Column("Range met", "%", 0),
        Column("Influence", "%", 2),
        Column("Significant"),
    ]
    rows: list[list[Cell]] = [
        [
            VARIABLES[name].title + (" *" if v.instrumented else ""),
            *figures(VARIABLES[name].digits, v.mean, v.std),
            *(v.slope, (span.high - span.low) / 2 if (span := v.slope_interval) else None),
            *(v.tno_slope, v.r, v.sensitivity, v.sensitivity_r, found.spans[name]),
            v.covered_pct if v.covered else Judged(v.covered_pct, "partial"),
            *(v.influence_pct, significant(name, v)),
        ]
        for name, v in height.variables.items()
    ]
    note = (
        "“Slope” is the one that counts, and “Slope ±” half of its nominal 95 % sampling interval. "
        "TNO’s slope is the line through the bin means. Std is the variable's standard deviation. "
        "“Influence” is the slope times the range. △ marks a range of which under 25 % was met, "
        "and a variable that is significant here or at another height."
    )
    if any(row.instrumented for h in found.heights for row in h.variables.values()):
        note += (
            " * The slope is instrumented: it leaves out the noise that this variable shares with "
            "the reference’s speed, which TNO’s slope includes."
        )
    return Table(f"Sensitivities at {height.height_m:g} m", columns, rows, note, key="variables")


def error_plots(
    height: HeightSensitivity, name: VariableName, *, thin_bins: bool = True
) -> list[Plot]:
    """The speed error, the direction error and the records against one variable.

    A small panel leaves out the `thin_bins`, whose scatter would dwarf the bins that are fitted.
    """
    variable, row = VARIABLES[name], height.variables[name]
    axis, curve = Axis(variable.label, variable.unit), row.curve
    against = f"{variable.label.lower()} at {height.height_m:g}\u00a0m"
    thin = "is an open marker" if thin_bins else "is left out"
    note = f"Bin means from 4 to 16 m/s. A bin with too few records for the fit {thin}."
    plots = []
    for kind, unit, values in (
        ("speed", "%", curve.speed_pct),
        ("direction", "°", curve.direction_deg),
    ):
        if not values:
            continue
        error = Axis("Device minus reference", unit, zero=True)
        title = f"{kind.title()} error against {against}"
        plot = Plot(f"{kind}-error", title, axis, error, note, panel=variable.label)
        for label, symbol, used in (("Bins", "circle", True), ("Thin bins", "circle-open", False)):
            chosen = [flag == used and (used or thin_bins) for flag in curve.used]
            x, y = (list(compress(column, chosen)) for column in (curve.mean, values))
            plot.points(label, x, y, colour="device", symbol=symbol)
        plots.append(plot)
    if row.slope is not None and (fitted := list(compress(curve.mean, curve.used))):
        ends = [fitted[0], fitted[-1]]
        label, colour = ("Instrumented slope", "pass") if row.instrumented else ("Fit", "reference")
        plots[0].line(label, ends, [row.fitted(end) for end in ends], colour=colour)
    if any(each.instrumented for each in height.variables.values()):
        plots[0].note += " An instrumented slope leaves out noise that the bin means include."
    counts = Plot("records", f"Records in each bin of {against}", axis, Axis("Records", zero=True))
    return [*plots, counts.line("Records", curve.mean, curve.n, colour="limit", markers=True)]


def classification_cautions(joined: Joined) -> Iterator[str]:
    yield from _counted_twice(joined.counted_twice)
    if joined.narrowed:
        yield (
            f"The trials use a narrower range than the default for {named(joined.narrowed)}. That "
            "lowers the class, which holds only within that range."
        )


def classification(joined: Joined, trials: Sequence[str]) -> list[Block]:
    """A type's class and slopes. `trials` names those whose own slopes `joined` holds."""

    def cell(row: JoinedSlope | None) -> Cell:
        marks: dict[bool | None, Mark] = {True: "pass", False: "fail", None: "open"}
        return Judged(row.slope, marks[row.agree]) if row else None

    columns = [
        Column(variable.label, f"% per {variable.unit or 'unit'}, range {joined.spans[name]:g}", 4)
        for name in joined.counted
        for variable in [VARIABLES[name]]
    ]
    rows: list[list[Cell]] = [
        [
            *(h.height_m, h.accuracy_class, h.uncertainty_pct),
            *(cell(h.slopes.get(name)) for name in joined.counted),
            named(n for n in joined.counted if n in h.slopes and not h.slopes[n].covered) or None,
        ]
        for h in joined.heights
    ]
    notes = [
        "✓ the trials agree; ✗ they disagree; ○ only one trial counts here." if columns else "",
        f"The slopes for {named(joined.instrumented)} are instrumented, and any others are TNO’s."
        if joined.instrumented
        else "All slopes are TNO’s: the lines through the bin means.",
        "A campaign that uses this classification takes the slopes and its own conditions, which "
        "usually gives less than the class’s uncertainty.",
        f"No trial tested {named(joined.untested)}." if joined.untested else "",
        *(
            f"Dropped: {named([name])}. {reason or 'The reason is with the trials’ participants.'}"
            for name, reason in joined.dropped.items()
        ),
    ]
    table = Table(
        "Class and joined slopes at each height",
        [HEIGHT, *_CLASS, *columns, Column("Little of its range met")],
        rows,
        " ".join(filter(None, notes)),
        key="slopes",
    )
    return [table, *(_slope_plot(joined, name, trials) for name in joined.counted)]


def _slope_plot(joined: Joined, name: VariableName, trials: Sequence[str]) -> Plot:
    """Each trial's slope, and the joined one, by height."""
    variable = VARIABLES[name]
    slope = Axis("Slope", f"% per {variable.unit or 'unit'}", zero=True)
    title = f"Sensitivity to {variable.label.lower()}"
    plot = Plot(f"slope-{name}", title, Axis("Height", "m"), slope, layout={"showlegend": True})
    rows = {h.height_m: h.slopes[name] for h in joined.heights if name in h.slopes}
    for at, trial in enumerate(trials):
        own = [row.by_trial[at] for row in rows.values()]
        plot.points(trial, list(rows), own, symbol=_SYMBOLS[at % len(_SYMBOLS)])
    joint = [row.slope for row in rows.values()]
    return plot.line("Joined", list(rows), joint, colour="limit", markers=True)
