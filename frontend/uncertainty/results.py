"""The views by bin, over all heights and by method."""

from dataclasses import dataclass, replace
from functools import partial
from itertools import chain

from django.http import HttpRequest, HttpResponse

from campaigns.analysis.result.trial import HeightResult, Result
from campaigns.analysis.result.uncertainty import UncertaintyBin
from campaigns.presentation.blocks import Facts, RowLink
from campaigns.presentation.uncertainty import csv_files, plots, section, tables
from frontend.uncertainty.page import address, open_page
from kpis.bins import CENTRES_MS
from uncertainty.methods import METHODS

_SHADES = 6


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


@dataclass(frozen=True)
class _Scale:
    """Equal steps from the lowest total to the highest."""

    low: float
    high: float

    def shade(self, bin: UncertaintyBin | None) -> int | None:
        if bin is None or bin.u_pct is None:
            return None
        return min(int(_SHADES * (bin.u_pct - self.low) / self.span), _SHADES - 1)

    @property
    def span(self) -> float:
        """Wide enough that totals which print alike are not told apart."""
        return max(self.high - self.low, 0.06)

    @property
    def steps(self) -> list[float]:
        return [self.low + self.span * step / _SHADES for step in range(_SHADES)]


def all_heights(request: HttpRequest, pk: int) -> HttpResponse:
    page = open_page(request, pk)
    if not ((result := page.result) and page.assessed):
        return page.render("heights")
    assessed = tables.assessed(result.heights)
    links = [RowLink(address("uncertainty", pk, height.height_m)) for height, _ in assessed]
    overview = replace(tables.overview(result, assessed), links=links)
    return page.render(
        "heights",
        _map(result) | {"tables": [overview, tables.remedies(assessed)]},
        bins=partial(csv_files.bin_table, result),
        heights=partial(csv_files.summary_table, result),
    )


def _map(result: Result) -> dict[str, object]:
    """The heat map of each bin's total, by height and wind speed."""
    assessed = tables.assessed(result.heights)
    totals = [bin.u_pct or 0 for _, found in assessed for bin in found.calibrated]
    scale = _Scale(min(totals), max(totals))

    def cells(height: HeightResult) -> list[tuple[UncertaintyBin | None, int | None]]:
        bins = {b.bin_ms: b for b in (height.uncertainty.bins if height.uncertainty else ())}
        return [(bins.get(centre), scale.shade(bins.get(centre))) for centre in CENTRES_MS]

    rows = [(height, cells(height)) for height in reversed(result.heights)]
    return {"centres": CENTRES_MS.tolist(), "rows": rows, "scale": scale}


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
