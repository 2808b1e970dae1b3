"""Device types side by side."""

from collections import defaultdict
from typing import NamedTuple

from django.http import HttpRequest, HttpResponse

from campaigns.maturity import limits, permissions
from campaigns.maturity.stage_status import StageStatus, stage_statuses
from campaigns.presentation.blocks import NO_FIGURE, Judged, capital, number, text_of
from campaigns.presentation.dossier import count_and_state, worst_figure
from frontend.pages import render_page, user_of
from kpis.catalogue import KPIS
from kpis.maturity.evidence import Evidence, Range, proved
from uncertainty.sensitivity.variables import SEA_VARIABLES, VARIABLES

MOST_COMPARED = 6
_KPI_MARKS = {
    "pass": ("pass", "Limit met: Stage 3"),
    "partial": ("warn", "Limit met: Stage 2"),
    "fail": ("fail", "Limit met: Neither"),
}


class _Cell(NamedTuple):
    """`look` is the stylesheet's class for its mark, and `label` what a screen reader says."""

    text: str = NO_FIGURE
    look: str = ""
    label: str = ""


def compare(request: HttpRequest) -> HttpResponse:
    readable = list(permissions.dossiers(user_of(request)))
    asked = request.GET.getlist("type")
    chosen = [each for each in readable if not asked or str(each.pk) in asked]
    statuses = stage_statuses(chosen[:MOST_COMPARED])
    context = {
        "readable": readable,
        "chosen": chosen[:MOST_COMPARED],
        "left_out": len(chosen) - len(statuses),
        "statuses": statuses,
        "groups": _groups(statuses),
        "has_kpis": any(status.type_trial for status in statuses),
    }
    return render_page(request, "maturity/compare.html", context)


def _groups(statuses: list[StageStatus]) -> dict[str, dict[str, list[_Cell]]]:
    """By the heading of a group and then of a row, a cell for each type."""
    groups: dict[str, dict[str, list[_Cell]]] = defaultdict(dict)
    for same in zip(*(status.progress.requirements for status in statuses), strict=True):
        cells = [_Cell(n, met.state, text_of(met)) for n, met in map(count_and_state, same)]
        groups[f"Stage {same[0].stage}"][same[0].title] = cells
    trials = [status.type_trial for status in statuses]
    for kpi in limits.KPI_NAMES if any(trials) else ():
        cells = [_kpi_cell(trial, kpi) for trial in trials]
        groups["Worst KPIs of the type trial"][capital(KPIS[kpi].label)] = cells
    envelopes = [proved(status.dossier.campaigns) for status in statuses]
    for name in SEA_VARIABLES:
        if any(name in envelope for envelope in envelopes):
            cells = [_range_cell(each.get(name), VARIABLES[name].unit) for each in envelopes]
            groups["Metocean envelope proved so far"][VARIABLES[name].label] = cells
    return dict(groups)


def _kpi_cell(trial: Evidence | None, kpi: str) -> _Cell:
    figure = worst_figure(trial, kpi) if trial else None
    if not isinstance(figure, Judged):
        return _Cell()
    return _Cell(text_of(figure, KPIS[kpi].digits) + KPIS[kpi].suffix, *_KPI_MARKS[figure.state])


def _range_cell(met: Range | None, unit: str) -> _Cell:
    if met is None:
        return _Cell()
    low, high = (number(end, 2 if unit else 3) for end in (met.low, met.high))
    return _Cell(f"{low if met.low else 'up'} to {high} {unit}")
