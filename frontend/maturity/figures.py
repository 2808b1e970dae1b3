"""Plots of a dossier and of a deployment's checks."""

from typing import Any

from campaigns.analysis import wording
from campaigns.maturity import limits
from campaigns.maturity.independent_source import MonthlyCheck
from campaigns.presentation.blocks import Judged, capital
from campaigns.presentation.dossier import numbered_name, worst_figure
from campaigns.presentation.limits import STAGE_DASHES
from campaigns.presentation.plot import Axis, Plot
from campaigns.presentation.render.to_plotly import escaped
from frontend.maturity.entries import DossierEntry
from kpis.catalogue import KPIS
from kpis.maturity.independent import RATIO_TOLERANCE_PCT

_SERIES = {
    "pass": ("Within Stage 3", "pass", "circle"),
    "partial": ("Within Stage 2 only", "open", "diamond"),
    "fail": ("Outside both", "fail", "x"),
}
_MONTHS = {"pass": ("Agrees", "circle"), "open": ("In doubt", "diamond"), "fail": ("Departs", "x")}


def kpi_plots(entries: list[DossierEntry]) -> list[Plot]:
    """Each KPI of the campaigns that count, against the Roadmap's limits."""
    plots = []
    for kpi in limits.KPI_NAMES:
        if shown := [e for e in entries if kpi in e.evidence.figures and not e.evidence.barred]:
            plots.append(_kpi_plot(kpi, shown))
    return plots


def _kpi_plot(kpi: str, entries: list[DossierEntry]) -> Plot:
    about = KPIS[kpi]
    plot = _by_campaign(kpi, capital(about.label), Axis(about.short, about.unit), entries)
    judged = [(entry, worst_figure(entry.evidence, kpi)) for entry in entries]
    for state, (name, colour, symbol) in _SERIES.items():
        own = [entry for entry, cell in judged if isinstance(cell, Judged) and cell.state == state]
        values = [entry.evidence.figures[kpi] for entry in own]
        plot.points(name, _labels(own), values, colour=colour, symbol=symbol, **_hover(own))
    seen = [entry.evidence.figures[kpi] for entry in entries]
    for stage, dash in STAGE_DASHES.items():
        bounds = about.bounds(limits.limit_of(kpi, stage))
        plot.limit(f"{wording.STAGE_LABELS[stage]} limit", *bounds, dash=dash)
        seen += bounds
    margin = (max(seen) - min(seen)) / 10
    plot.layout["yaxis"] = {"range": [min(seen) - margin, max(seen) + margin]}
    return plot


def waves_plot(entries: list[DossierEntry], proved_m: float | None) -> Plot | None:
    shown = [e for e in entries if "wave_height" in e.evidence.envelope and not e.evidence.barred]
    if not shown:
        return None
    axis = Axis("Highest significant wave height", "m")
    plot = _by_campaign("waves", "Seas met", axis, shown)
    for name, colour, is_trial in (("Trials", "device", True), ("Deployments", "muted", False)):
        own = [entry for entry in shown if entry.evidence.is_trial == is_trial]
        highs = [entry.evidence.envelope["wave_height"].high for entry in own]
        plot.bars(name, _labels(own), highs, colour=colour, hatched=not is_trial, **_hover(own))
    plot.note = "Only a finished trial that meets Stage 2 widens the envelope."
    return plot if proved_m is None else plot.limit("Proved so far", proved_m)


def _by_campaign(key: str, title: str, y: Axis, entries: list[DossierEntry]) -> Plot:
    """The axis has the numbers of the page's table; the CSV and the hover text have the names."""
    labels = [escaped(label) for label in _labels(entries)]
    axis = {
        "type": "category",
        "categoryorder": "array",
        "categoryarray": labels,
        "tickvals": labels,
        "ticktext": [str(entry.number) for entry in entries],
        "tickangle": 0,
    }
    return Plot(key, title, Axis("Campaign"), y, layout={"xaxis": axis})


def _labels(entries: list[DossierEntry]) -> list[str]:
    return [numbered_name(entry.number, entry.evidence) for entry in entries]


def _hover(entries: list[DossierEntry]) -> dict[str, Any]:
    names = [escaped(label) for label in _labels(entries)]
    return {"hovertext": names, "hovertemplate": "%{hovertext}<br>%{y}<extra></extra>"}


def months_plot(check: MonthlyCheck) -> Plot | None:
    if check.usual_ratio is None:
        return None
    title = f"Lidar at {check.height_m:g} m against {check.source}"
    months = {"xaxis": {"tickformat": "%Y-%m", "dtick": f"M{1 + len(check.months) // 6}"}}
    plot = Plot("months", title, Axis("Month"), Axis("Speed ratio"), layout=months)
    for state, (name, symbol) in _MONTHS.items():
        own = [(start, month.ratio) for start, month in check.months if month.state == state]
        x, y = [start for start, _ in own], [ratio for _, ratio in own]
        plot.points(name, x, y, colour=state, symbol=symbol)
    low, high, stable = check.ratio_bounds
    plot.limit(f"Median month ±{RATIO_TOLERANCE_PCT:g} %", low, high)
    plot.limit("Most that stable air explains", stable, dash="dot")
    plot.note = "It finds gross faults only, and cannot tell which instrument changed."
    return plot
