"""Everything that qualifies the verdict: waivers, warnings, and departures from the method."""

from collections.abc import Iterator

from campaigns.analysis.result.trial import Result
from campaigns.analysis.settings.filters import Quality
from campaigns.analysis.settings.profiles import PROFILES
from campaigns.analysis.uncertainty.wording import REMEDY_LABELS
from campaigns.analysis.wording import count_text, heights_text
from campaigns.errors import Caveat
from campaigns.presentation.blocks import Cell, Column, Section, Table
from campaigns.presentation.evidence import finding_plots
from campaigns.presentation.subject import Subject
from uncertainty.methods import METHODS
from uncertainty.sensitivity.variables import VARIABLES

TITLE = "Waivers, warnings and departures"


def tally(subject: Subject) -> str:
    """For the first page."""
    counts = {
        "waiver": len(subject.result.waivers),
        "warning": len(_warnings(subject.result)),
        "departure": len(list(_departures(subject))),
    }
    named = ", ".join(count_text(count, noun) for noun, count in counts.items() if count)
    return f"{named}; see “{TITLE}”" if named else "No waiver, warning or departure"


def _warnings(result: Result) -> list[Caveat]:
    """Waivers have a table of their own."""
    return [each for each in result.warnings if each.code != "waiver"]


def caveats(subject: Subject) -> Section:
    result = subject.result
    warnings: list[list[Cell]] = [[each.message, each.code] for each in _warnings(result)]
    departures: list[list[Cell]] = [[text] for text in _departures(subject)]
    tables = {
        "No waiver was granted.": _waivers(result),
        "The analysis gave no warning.": Table(
            "Warnings", [Column("Warning"), Column("Code", printed=False)], warnings
        ),
        "No setting departs from the method.": Table(
            "Departures and choices",
            [Column("Where the settings depart from the method or fill a gap")],
            departures,
        ),
    }
    none = " ".join(sentence for sentence, table in tables.items() if not table.rows)
    return Section(TITLE, [none, *tables.values(), *finding_plots(result)])


def _waivers(result: Result) -> Table:
    rows: list[list[Cell]] = [
        [
            "all" if waiver.height_m is None else f"{waiver.height_m:g} m",
            "The height is not judged"
            if waiver.kind == "height"
            else f"Coverage of bins from {', '.join(f'{e:g}' for e in waiver.bins_from_ms)} m/s",
            waiver.reason,
            waiver.verifier,
        ]
        for waiver in result.waivers
    ]
    return Table("Waivers", [*map(Column, ("Height", "Waived", "Reason", "Verifier"))], rows)


def _departures(subject: Subject) -> Iterator[str]:
    if subject.result.kind != "table":
        yield from _kpi_departures(subject)
    stated = subject.settings.uncertainty
    method = METHODS[stated.method]
    for name, own, usual in (
        ("mounting", stated.mounting_pct, method.mounting_pct),
        ("flow", stated.flow_pct, method.flow_pct or 0),
    ):
        if own not in (None, usual):
            yield f"The {name} uncertainty is {own:g} %, where {method.label} takes {usual:g} %."
    if stated.remedy:
        yield f"Remedy for invalid uncertainty bins: {REMEDY_LABELS[stated.remedy].lower()}."


def _kpi_departures(subject: Subject) -> Iterator[str]:
    settings, result = subject.settings, subject.result
    profile, filters = result.criteria, settings.filters
    if profile not in PROFILES.values():
        yield f"The criteria “{profile.name}” are the user's own, and not a published set."
    elif profile != PROFILES["roadmap-2018"]:
        yield f"The criteria are {profile.name}, whose filters and limits are not the Roadmap's."
    if settings.month not in (None, profile.month):
        yield f"Months follow the {settings.month} rule, not the usual {profile.month} rule."
    if settings.empty_rows not in (None, profile.empty_rows):
        yield f"A row without any valid speed counts as {settings.empty_rows}."
    if filters.quality != Quality():
        yield "The lidar quality limits were set for this campaign."
    if filters.max_ti is not None:
        yield f"Only records with a reference TI of {filters.max_ti:g} or less are compared."
    for limit in filters.sea_state:
        yield f"Records in these seas are left out: {limit.label.lower()}."
    if unjudged := [height.height_m for height in result.heights if not height.judged]:
        yield f"The verdict leaves out {heights_text(unjudged)}; the Roadmap has no such waiver."
    if settings.heights:
        yield f"Only chosen heights are used: {heights_text(h.height_m for h in result.heights)}."
    for name, own in settings.sensitivity.ranges.items():
        span = f"from {own.low:g} to {own.high:g} in bins of {own.bin_width:g}"
        yield f"{VARIABLES[name].label} is classified {span}, and not over its usual range."
    for name, reason in settings.sensitivity.dropped.items():
        yield f"{VARIABLES[name].label} is left out of the accuracy class: {reason}"
    skipped = (f for height in result.heights for f in height.filters if f.skipped)
    yield from dict.fromkeys(
        f"The filter “{f.label}” was not applied: {f.skipped}." for f in skipped
    )
