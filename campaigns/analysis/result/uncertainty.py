"""Bin-wise uncertainty (k = 1), and the chain of calibrations behind it."""

import math
from datetime import datetime
from typing import Literal, NamedTuple

from campaigns.analysis.result.base import Frozen, Number
from uncertainty.calibration import Remedy
from uncertainty.methods import MethodName
from uncertainty.sensitivity.variables import VariableName

ReferenceKind = Literal["cup", "table", "constant", "trial", "printed", "units"]
ClassificationKind = Literal["zero", "stated", "class_number", "slopes", "preliminary"]
Doubt = Literal[
    "calibration_other_unit",
    "calibration_expired",
    "calibration_not_concurrent",
    "short_calibration",
    "classification_not_given",
    "classification_preliminary",
    "separation_not_given",
    "speeds_corrected",
    "correction_not_entered",
    "reference_uncertainty_implausible",
]
"""The warnings that stay true of a figure in every later stage."""


class Part(NamedTuple):
    """A component, and the index in `Chain.stages` of the campaign that it arose in."""

    stage: int
    name: str
    u_ms: float


class BinFigure(Frozen):
    """A bin's total and its flags. Without a total, the flags are None.

    `valid` is this trial's own test at k = 1, whatever the remedy; a deployment has none.
    `reference_valid` is False if the bin failed at any earlier stage. `accepted` is True once
    every such failure, here and earlier, has a remedy.
    """

    bin_ms: float
    u_ms: Number = None
    u_pct: Number = None
    valid: bool | None = None
    reference_valid: bool | None = None
    accepted: bool | None = None


class UncertaintyBin(BinFigure):
    """`components` add in quadrature to `u_ms`; percentages are of `speed_ms`.

    `reference_components` split the component `reference`. `upstream_components` split the
    component `calibration` by earlier stage, nearest first, where those stages are disclosed.
    `recomputed_u_ms` is the total before any remedy, which is what a printed one is held against.
    """

    n: int
    speed_ms: Number = None
    mean_deviation_ms: Number = None
    limit_ms: Number = None
    remedied: bool = False
    u_reference_ms: Number = None
    components: dict[str, float] = {}
    reference_components: dict[str, float] = {}
    upstream_components: tuple[dict[str, float], ...] = ()
    printed_u_ms: Number = None
    printed_u_pct: Number = None
    recomputed_u_ms: Number = None
    recomputed_u_pct: Number = None
    printed_differs: bool | None = None

    @property
    def parts(self) -> list[Part]:
        """The finest known split, from the start of the chain. It adds up to `u_ms` too."""
        own = self.reference_components | {
            name: u
            for name, u in self.components.items()
            if name != "reference" or not self.reference_components
        }
        stages = (own, *self.upstream_components)
        return [
            Part(stage, name, u)
            for stage, components in reversed(list(enumerate(stages)))
            for name, u in components.items()
            if name != "calibration" or stage == len(stages) - 1
        ]

    @property
    def reduced_ms(self) -> float | None:
        """The total without the mean deviation. Source: DNV GL 10161669-R-02, Table 6-2."""
        others = (u for name, u in self.components.items() if name != "mean_deviation")
        return None if self.u_ms is None else math.hypot(*others)

    def per_cent(self, value_ms: float | None) -> float | None:
        return None if value_ms is None or not self.speed_ms else 100 * value_ms / self.speed_ms

    def variance_share_pct(self, part: Part) -> float:
        return 100 * (part.u_ms / self.u_ms) ** 2 if self.u_ms else 0

    @property
    def starting_pct(self) -> float | None:
        """What the calibrated instrument brought, before its use in this campaign added to it."""
        return self.per_cent(self.reference_components.get("calibration", self.u_reference_ms))


class YieldFigure(Frozen):
    """The uncertainty of the mean wind speed over the bins that have a figure."""

    u_ms: float
    u_pct: float
    outside_pct: Number
    """The share of the device's valid records in no such bin; a bin table does not tell."""
    outside_speed_pct: Number = None
    """The share of the mean speed that comes from those records."""
    extended_u_pct: Number = None
    """Over all records, with those taking the per cent of the nearest bin that has a figure."""


class Alternative(Frozen):
    """The same data with every stage of the chain under one method."""

    method: MethodName
    bins: tuple[BinFigure, ...]
    yield_figure: YieldFigure | None


class RemedyOption(Frozen):
    """What a remedy would give, if every stage that has an invalid bin without one chose it.

    `yield_figure` is None if bins would still be invalid. `bins` is empty if the outcome cannot be
    known ahead, as when an earlier stage's fitted correction must first be applied to the speeds.
    """

    remedy: Remedy
    bins: tuple[BinFigure, ...] = ()
    yield_figure: YieldFigure | None = None


class EarlierFailure(Frozen):
    """Bins that are invalid, with no remedy, in the campaign at index `stage` of `Chain.stages`."""

    stage: int
    height_m: float
    bins_ms: tuple[float, ...]


class SpeedCorrection(Frozen):
    """corrected = slope · reading + offset_ms. The figures hold for corrected speeds only."""

    slope: float
    offset_ms: float


class HeightUncertainty(Frozen):
    """The uncertainty at one height. `withheld` says why there is no `yield_figure`.

    `remedy_options` is filled while a bin is invalid without a remedy, here or earlier.
    `earlier_failures` says where that is, as far back as the chain is disclosed.
    `cups` names, by component, the mast's cups whose own figure counted at the start of the chain.
    """

    method: MethodName
    remedy: Remedy | None = None
    correction: SpeedCorrection | None = None
    hours: float
    enough_hours: bool
    calibrated_at_m: Number = None
    traceable: bool = True
    classification: ClassificationKind | None = None
    cups: dict[str, tuple[str, ...]] = {}
    invalid_bins: int
    reference_invalid_bins: int
    yield_figure: YieldFigure | None
    withheld: str | None = None
    bins: tuple[UncertaintyBin, ...]
    alternatives: tuple[Alternative, ...] = ()
    remedy_options: tuple[RemedyOption, ...] = ()
    earlier_failures: tuple[EarlierFailure, ...] = ()

    @property
    def calibrated(self) -> list[UncertaintyBin]:
        """The bins that have a figure."""
        return [bin for bin in self.bins if bin.u_ms is not None]

    @property
    def unremedied_ms(self) -> list[float]:
        """The centres of the bins that fail this campaign's own test and have no remedy."""
        return [bin.bin_ms for bin in self.bins if bin.valid is False and not bin.remedied]


class HandedBin(Frozen):
    """`valid` covers every stage so far, and `accepted` their remedies too."""

    bin_ms: float
    u_ms: Number
    u_pct: Number
    valid: bool
    accepted: bool


class HandedHeight(Frozen):
    """The calibration of one height.

    `means` holds each environmental variable's mean by bin centre, for classification.
    `remedied` holds the bins as each remedy would make them, while one is still needed.
    """

    height_m: float
    traceable: bool
    correction: SpeedCorrection | None
    bins: tuple[HandedBin, ...]
    alternatives: dict[MethodName, tuple[HandedBin, ...]]
    means: dict[VariableName, dict[float, float]] = {}
    remedied: dict[Remedy, tuple[HandedBin, ...]] = {}


class HandedDown(Frozen):
    """All that a later campaign learns of a calibration. It names no trial and no file.

    `serials` and `ended` serve only to settle `same_unit` and `over_a_year_old`, which a caller
    who knows better may set instead. The copy that a result keeps has the answers alone.
    """

    format: Literal[1] = 1
    method: MethodName
    simulated: bool
    heights: tuple[HandedHeight, ...]
    doubts: tuple[Doubt, ...] = ()
    serials: tuple[str, ...] = ()
    ended: datetime | None = None
    same_unit: bool | None = None
    over_a_year_old: bool | None = None
    ended_before: bool = False
    """Set only where the settings claim the same time and place, and the dates deny it."""


class StageFile(Frozen):
    side: Literal["device", "reference"]
    name: str
    sha256: str


class ChainStage(Frozen):
    """One campaign in the chain, with the files and documents that its parts came from."""

    name: str
    kind: Literal["trial", "deployment", "table"]
    method: MethodName
    simulated: bool
    serials: tuple[str, ...]
    ended: datetime | None
    files: tuple[StageFile, ...]
    source: str
    reference_kind: ReferenceKind | None
    reference_source: str
    classification_source: str


class Chain(Frozen):
    """`stages` starts with this campaign and goes back as far as earlier ones are disclosed.

    Assessing again with `upstream` gives the same figures, with no access to the earlier trial.
    """

    stages: tuple[ChainStage, ...]
    upstream: HandedDown | None = None
