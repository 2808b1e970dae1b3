"""The chain of one height and bin: each stage, each part, and where that part came from."""

from dataclasses import dataclass
from functools import cached_property, partial

from django.http import HttpRequest, HttpResponse
from django.urls import reverse

from campaigns.analysis.result.trial import HeightResult
from campaigns.analysis.result.uncertainty import ChainStage, Part, UncertaintyBin
from campaigns.analysis.uncertainty import wording
from campaigns.analysis.uncertainty.chain import calibrated_heights
from campaigns.presentation import units
from campaigns.presentation.blocks import Cell
from campaigns.presentation.uncertainty import csv_files, plots, tables
from campaigns.trials.lineage import Lineage
from campaigns.trials.models import Run, Side
from frontend.uncertainty.page import address, open_page

_USUAL_MS = 10
_FILES_SHOWN = 3
_STARTS = {
    "cup": "Cup anemometer",
    "table": "Tabled calibration",
    "constant": "Stated calibration",
    "printed": "Reference, as printed",
    "units": "Mean of the units",
    "trial": "Earlier calibration",
}


@dataclass(frozen=True)
class _Source:
    text: str
    address: str = ""


@dataclass
class _Step:
    """One campaign of the chain, at the height and bin that the next one read from it."""

    run: Run
    stage: ChainStage
    height: HeightResult
    bin: UncertaintyBin
    number: int
    parts: list[Part]
    final: UncertaintyBin

    @property
    def role(self) -> str:
        if self.stage.kind == "deployment":
            return "Deployment"
        return self.run.campaign.unit.device_type.get_kind_display()

    @property
    def address(self) -> str:
        page = address("uncertainty", self.run.campaign_id, self.height.height_m)
        return f"{page}#bin-{self.bin.bin_ms:g}"

    @property
    def validity(self) -> Cell:
        return tables.validity(self.bin, deployed=self.stage.kind == "deployment")

    @property
    def rows(self) -> list[dict[str, object]]:
        return [
            {
                "label": wording.COMPONENT_LABELS[part.name],
                "u_ms": part.u_ms,
                "share_pct": self.final.variance_share_pct(part),
                "sources": self._sources(part.name),
            }
            for part in self.parts
        ]

    @property
    def start(self) -> dict[str, object]:
        """The instrument that this campaign's uncertainty begins with."""
        printed = "printed_reference" in self.bin.reference_components
        kind = "printed" if printed else self.stage.reference_kind or "trial"
        source = self._sources("printed_reference" if printed else "calibration")[0]
        if kind == "cup" and (mast := self.run.campaign.reference):
            source = _Source(mast.name, reverse("fleet-reference", args=[mast.pk]))
        return {
            "role": _STARTS[kind],
            "private": kind == "trial",
            "valid": self.bin.reference_valid,
            "source": source,
            "u_pct": self.bin.starting_pct,
        }

    def _sources(self, component: str) -> list[_Source]:
        if files := wording.files_behind(self.stage, component):
            found = [
                _Source(file.name, self._route("trial-upload-preview", upload))
                for file in files[:_FILES_SHOWN]
                if (upload := self._uploads.get((file.side, file.sha256)))
            ]
            if more := len(files) - len(found):
                found.append(_Source(f"{more} more", self._route("trial-upload")))
            return found
        found_at = self.height.uncertainty
        text = wording.origin(self.stage, component, found_at)[0]
        if component == "calibration" and self.stage.reference_kind == "trial":
            return [_Source(text)]
        route = "uncertainty-settings"
        if component == "calibration" and self.stage.reference_kind == "units":
            route = "trial-units"
        elif component in wording.FROM_RECORDS:
            route = "uncertainty-table"
        elif found_at and component in found_at.cups and self.stage.kind == "trial":
            route = "trial-settings-mast"
        return [_Source(text, self._route(route))]

    @cached_property
    def _uploads(self) -> dict[tuple[str, str], int]:
        inputs = self.run.inputs
        return {(side, e["sha256"]): e["upload"] for side in Side.values for e in inputs[side]}

    def _route(self, name: str, *more: int) -> str:
        return reverse(name, args=[self.run.campaign_id, *more])


def chain(request: HttpRequest, pk: int) -> HttpResponse:
    page = open_page(request, pk)
    if not (page.lineage and page.result and page.result.chain and page.height and page.found):
        return page.render("chain")
    bins = page.found.calibrated
    usual = min(bins, key=lambda bin: abs(bin.bin_ms - _USUAL_MS))
    chosen = next((bin for bin in bins if f"{bin.bin_ms:g}" == request.GET.get("bin")), usual)
    steps = _steps(page.lineage, page.height, chosen)
    roles = [str(steps[-1].start["role"]), *(step.role for step in reversed(steps))]
    context = {
        "bins": bins,
        "chosen": chosen,
        "steps": steps[::-1],
        "start": steps[-1].start,
        "upstream": page.result.chain.upstream,
        "same_in_fleet": page.trial.campaign.uses_calibrated_unit,
        "shown": [
            plots.steps(page.height.height_m, page.found, roles),
            tables.components(page.height, page.found),
            *units.units(page.subject).blocks,
            tables.chain(page.result),
            tables.cups([(page.height, page.found)]),
        ],
    }
    return page.render("chain", context, parts=partial(csv_files.parts_table, page.result))


def _steps(lineage: Lineage, height: HeightResult, final: UncertaintyBin) -> list[_Step]:
    """Nearest first, as far back as this bin's parts are known."""
    assert lineage.result.chain
    count = 1 + len(final.upstream_components)
    steps: list[_Step] = []
    for back, (run, stage) in enumerate(zip(lineage.runs[:count], lineage.result.chain.stages)):  # noqa: B905
        if back and height.uncertainty and (read_at := height.uncertainty.calibrated_at_m):
            height = calibrated_heights(run.result)[read_at]
        assert height.uncertainty, "a part is traced only to a height that has figures"
        bin = next(bin for bin in height.uncertainty.bins if bin.bin_ms == final.bin_ms)
        parts = [part for part in final.parts if part.stage == back]
        steps.append(_Step(run, stage, height, bin, count + 1 - back, parts, final))
    return steps
