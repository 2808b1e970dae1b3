"""Settings of the uncertainty assessment. Every uncertainty is a standard one (k = 1)."""

from collections import Counter
from collections.abc import Iterable
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from campaigns.analysis.settings.conditions import TypeClassification
from campaigns.readers.schema import Strict
from kpis.bins import MIN_PAIRS
from uncertainty.calibration import Remedy
from uncertainty.methods import MethodName, Terrain
from uncertainty.sensitivity.variables import VariableName

Percent = Annotated[float, Field(ge=0, le=100)]
Spread = Annotated[float, Field(ge=0, le=50)]
WindSpeed = Annotated[float, Field(gt=0, le=100)]
Height = Annotated[float, Field(gt=0, le=2000)]
BinCentre = Annotated[float, Field(ge=0, le=100, multiple_of=0.5)]
Citation = Annotated[str, Field(max_length=500)]
Means = dict[VariableName, Annotated[float, Field(ge=-1e4, le=1e4)]]


def _at_most_one(model: Strict, *names: str) -> None:
    given = [name for name in names if getattr(model, name) not in (None, ())]
    if len(given) > 1:
        raise ValueError(f"give only one of {' and '.join(given)}")


def _no_repeats(labels: Iterable[str]) -> None:
    for label, count in Counter(labels).items():
        if count > 1:
            raise ValueError(f"{label} is given {count} times")


class BinRow(Strict):
    """One row of a published bin table. Percentages are of the mean reference speed."""

    height_m: Height
    reference_height_m: Height | None = Field(None, description="If it is not height_m.")
    bin_ms: BinCentre
    n: int = Field(ge=0, le=10**8)
    reference_mean_ms: WindSpeed | None = None
    device_mean_ms: WindSpeed | None = None
    mean_deviation_ms: float | None = Field(None, ge=-50, le=50)
    mean_deviation_pct: float | None = Field(None, ge=-100, le=100)
    abs_mean_deviation_ms: Spread | None = None
    deviation_std_ms: Spread | None = None
    device_std_ms: Spread | None = None
    device_min_ms: float | None = Field(None, ge=0, le=100)
    device_max_ms: float | None = Field(None, ge=0, le=100)
    u_reference_ms: float | None = Field(None, gt=0, le=50)
    u_reference_pct: float | None = Field(None, gt=0, le=100)
    printed_u_ms: Spread | None = Field(None, description="The total, to be checked against ours.")
    printed_u_pct: Percent | None = None

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.n >= MIN_PAIRS and None in (self.reference_mean_ms, self.device_mean_ms):
            raise ValueError("a bin of 3 pairs or more needs reference_mean_ms and device_mean_ms")
        if self.reference_mean_ms and abs(self.reference_mean_ms - self.bin_ms) > 0.5:
            raise ValueError(
                f"reference_mean_ms {self.reference_mean_ms:g} lies outside the bin at "
                f"{self.bin_ms:g} m/s; check the order of the columns"
            )
        return self

    @property
    def label(self) -> str:
        return f"the bin at {self.bin_ms:g} m/s and {self.height_m:g} m"


class ReferenceRow(Strict):
    """A stated uncertainty in one bin. Without a height it holds at every height."""

    height_m: Height | None = None
    bin_ms: BinCentre
    u_ms: float | None = Field(None, gt=0, le=50)
    u_pct: float | None = Field(None, gt=0, le=100)
    valid: bool = Field(True, description="False if the bin failed its own calibration's test.")

    @property
    def label(self) -> str:
        height = f" and {self.height_m:g} m" if self.height_m else ""
        return f"the bin at {self.bin_ms:g} m/s{height}"


def _check_bin_table(rows: tuple[BinRow, ...]) -> tuple[BinRow, ...]:
    _no_repeats(row.label for row in rows)
    pairs = {(row.height_m, row.reference_height_m) for row in rows}
    _no_repeats(f"a reference_height_m for {height:g} m" for height, _ in pairs)
    _no_repeats(f"the reference height {ref or height:g} m" for height, ref in pairs)
    return rows


def _check_reference_table(rows: tuple[ReferenceRow, ...]) -> tuple[ReferenceRow, ...]:
    _no_repeats(row.label for row in rows)
    if len({row.height_m is None for row in rows}) > 1:
        raise ValueError("give height_m in every row or in none")
    if rows and all(row.u_ms is None and row.u_pct is None for row in rows):
        raise ValueError("no row has an uncertainty: give u_ms or u_pct")
    return rows


BinTable = Annotated[tuple[BinRow, ...], AfterValidator(_check_bin_table)]
ReferenceTable = Annotated[tuple[ReferenceRow, ...], AfterValidator(_check_reference_table)]


class Cup(Strict):
    """A cup anemometer's budget. A mast's sensors may replace its figures, cup by cup."""

    calibration_ms: Spread | None = Field(None, description="From the wind tunnel certificate.")
    class_number: float | None = Field(None, gt=0, le=100, description="0.9 for class 0.9A.")
    mounting_pct: Percent = Field(0.5, description="The default is that of a single top cup.")
    mast_correction_pct: Percent = 0
    finial_pct: Percent = Field(0, description="From a lightning finial beside the cups.")
    acquisition_pct: Percent = 0.1
    acquisition_ms: Spread = 0.023


class StatedClass(Strict):
    """A report's class number, or its uncertainty, at one height; the nearest height is used."""

    height_m: Height | None = Field(None, description="Unset if it holds at every height.")
    class_number: Percent | None = None
    u_pct: Percent | None = None

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        if (self.class_number is None) == (self.u_pct is None):
            raise ValueError("give either class_number or u_pct")
        return self


class ReferenceUncertainty(Strict):
    """What is known of the calibrated instrument: a trial's reference, or a deployed buoy.

    An earlier trial is the fourth source. It is no setting: its figures are handed down.
    """

    constant_pct: float | None = Field(None, gt=0, le=100)
    table: ReferenceTable = ()
    cup: Cup | None = None
    source: Citation = Field("", description="The document or file behind these figures.")
    classification_pct: Percent | None = Field(None, description="The same in every bin.")
    classes: tuple[StatedClass, ...] = ()
    classification: TypeClassification | None = Field(None, description="Its type's slopes.")
    classification_source: Citation = ""
    calibration_means: Means = Field(
        default_factory=dict, description="Mean conditions in its calibration, where not measured."
    )
    site_means: Means = Field(
        default_factory=dict, description="Mean conditions in this campaign, where not measured."
    )
    same_time_and_place: bool = Field(
        False, description="It was calibrated during this campaign, here: classification is zero."
    )
    mounting_pct: Percent = Field(0, description="Its mounting in this campaign.")
    correction_applied: bool = Field(
        False, description="Its speeds here include the correction that its calibration fitted."
    )

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        _at_most_one(self, "constant_pct", "table", "cup")
        _at_most_one(self, "classification_pct", "classes", "classification")
        heights = [entry.height_m for entry in self.classes]
        if None in heights and len(heights) > 1:
            raise ValueError("each of several classes needs its height_m")
        _no_repeats(f"the class at {height:g} m" for height in heights if height)
        classified = self.classification_pct or self.classes or self.classification
        if classified and self.same_time_and_place:
            raise ValueError("same_time_and_place means no classification: leave one of them out")
        if self.cup and (classified or self.mounting_pct):
            raise ValueError("a cup budget has its own class_number and mounting_pct: set those")
        return self

    @property
    def is_stated(self) -> bool:
        """Whether the settings themselves give the uncertainty."""
        return bool(self.constant_pct or self.table or self.cup)


class UncertaintySettings(Strict):
    """The method and its inputs."""

    method: MethodName = "lusr"
    separation_m: float | None = Field(
        None, ge=0, le=100_000, description="From device to reference; the layout's if unset."
    )
    gradient_pct_per_km: Percent | None = Field(None, description="The terrain's if unset.")
    terrain: Terrain | None = None
    mounting_pct: Percent | None = Field(None, description="The method's default if unset.")
    flow_pct: Percent | None = Field(None, description="The method's default if unset.")
    remedy: Remedy | None = Field(None, description="For bins that fail the validity test.")
    source: Citation = Field("", description="The document or file that a bin table comes from.")
    reference: ReferenceUncertainty = ReferenceUncertainty()

    @property
    def trimmed_bins(self) -> bool:
        """Whether the end bins are cut at 4 and 16 m/s, as TNO does."""
        return self.method == "annex-l-tno"
