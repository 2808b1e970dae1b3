"""The views by bin, over all heights and by method."""

from dataclasses import replace
from functools import partial
from itertools import chain

from django.http import HttpRequest, HttpResponse

from campaigns.analysis.result.trial import HeightResult, Result
from campaigns.analysis.result.uncertainty import UncertaintyBin
from campaigns.presentation.blocks import Facts, RowLink
from campaigns.presentation.uncertainty import csv_files, plots, section, statement, tables
from frontend.uncertainty.page import address, open_page
from kpis.bins import CENTRES_MS
from uncertainty.methods import METHODS

_SHADES = 6
_LEAST_SPAN_PCT = 0.06
"""Wide enough that totals which print alike are not told apart."""


def by_bin(request: HttpRequest, pk: int) -> HttpResponse:
    page = open_page(request, pk)
    if not (page.result and (height := page.height) and (found := page.found)):
        return page.render("by_bin")
    here = [(height, found)]
    links = [
        RowLink(
            address("uncertainty-chain", pk, height.height_m, bin.bin_ms) if bin.u_ms else "",
            f"bin-{bin.bin_ms:g}",
        )
        for bin in found.bins
    ]
    budget = tables.budget(height, found, deployed=page.result.kind == "deployment")
    printed = tables.printed_totals(height, found)
    context = {
        "sentences": statement.sentences(page.result, height),
        "above": [
            tables.remedies(here),
            tables.overview(page.result, here),
            *chain(*section.panels(page.subject)),
        ],
        "below": [
            replace(printed, folded=not any(bin.printed_differs for bin in found.bins)),
            replace(tables.budget_in_per_cent(height, found), folded=True),
            replace(budget, links=links),
            section.inputs(page.subject),
        ],
    }
    return page.render("by_bin", context, bins=partial(csv_files.bin_table, page.result))


def all_heights(request: HttpRequest, pk: int) -> HttpResponse:
    page = open_page(request, pk)
    if not ((result := page.result) and page.assessed):
        return page.render("heights")
    assessed = tables.assessed(result.heights)
    links = [RowLink(address("uncertainty", pk, height.height_m)) for height, _ in assessed]
    overview = replace(tables.overview(result, assessed), links=links)
    shown = [overview, tables.remedies(assessed)]
    return page.render(
        "heights",
        _map(result) | {"sentences": statement.sentences(result), "tables": shown},
        bins=partial(csv_files.bin_table, result),
        heights=partial(csv_files.summary_table, result),
    )


def _map(result: Result) -> dict[str, object]:
    """The heat map of each bin's total, shaded in equal steps from the lowest to the highest."""
    assessed = tables.assessed(result.heights)
    totals = [bin.u_pct or 0 for _, found in assessed for bin in found.calibrated]
    low, span = min(totals), max(max(totals) - min(totals), _LEAST_SPAN_PCT)

    def shade(bin: UncertaintyBin | None) -> int | None:
        if bin is None or bin.u_pct is None:
            return None
        return min(int(_SHADES * (bin.u_pct - low) / span), _SHADES - 1)

    def cells(height: HeightResult) -> list[tuple[UncertaintyBin | None, int | None]]:
        bins = {b.bin_ms: b for b in (height.uncertainty.bins if height.uncertainty else ())}
        return [(bins.get(centre), shade(bins.get(centre))) for centre in CENTRES_MS]

    rows = [(height, cells(height)) for height in reversed(result.heights)]
    steps = [low + span * step / _SHADES for step in range(_SHADES)]
    return {"centres": CENTRES_MS.tolist(), "rows": rows, "steps": steps}


def methods(request: HttpRequest, pk: int) -> HttpResponse:
    page = open_page(request, pk)
    if not (page.result and page.height and (found := page.found)):
        return page.render("methods")
    shown = [
        tables.yield_by_method(tables.assessed(page.result.heights)),
        plots.methods(page.height.height_m, found),
        tables.totals_by_method(page.height, found),
        Facts([(method.label, method.source) for method in METHODS.values()]),
    ]
    by_method = partial(csv_files.methods_table, page.result)
    return page.render("methods", {"shown": shown}, by_method=by_method)
