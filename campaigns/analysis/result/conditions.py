"""Sea and weather during a campaign, and the error's sensitivity to them."""

from pydantic import model_validator

from campaigns.analysis.result.accuracy import Interval
from campaigns.analysis.result.base import Frozen, Number
from campaigns.analysis.settings.conditions import SlopeMethod
from campaigns.analysis.settings.sides import SideName
from uncertainty.sensitivity.shared_noise import SHARE_NOISE
from uncertainty.sensitivity.variables import VariableName


class RangeMet(Frozen):
    """What was met of one variable. `source` is the side that measured it, `how` the columns."""

    source: SideName
    how: str
    n: int
    min: float
    p01: float
    mean: Number
    p99: float
    max: float


class HeightConditions(Frozen):
    """Each measured variable's mean in the 0.5 m/s bins `bins_ms`; None in an empty bin.

    A trial uses its compared pairs, binned by reference speed. A deployment uses its valid
    records, binned by its own speed. Directions are vector means. `rose` counts those records by
    sector and then by speed class.
    """

    height_m: float
    bins_ms: tuple[float, ...]
    n: tuple[int, ...]
    means: dict[VariableName, tuple[Number, ...]]
    rose: tuple[tuple[int, ...], ...] | None = None

    def mean(self, name: VariableName, bin_ms: float) -> float | None:
        """None if the variable was not measured in that bin."""
        if name not in self.means or bin_ms not in self.bins_ms:
            return None
        return self.means[name][self.bins_ms.index(bin_ms)]

    def rose_pct(self) -> list[list[float]]:
        """The share of the records with a direction, by speed class and then by sector."""
        rose = self.rose or ()
        total = sum(map(sum, rose))
        by_speed = zip(*rose, strict=True) if total else ()
        return [[100 * n / total for n in sectors] for sectors in by_speed]


class SeaState(Frozen):
    """Records by significant wave height (rows) and wave period (columns)."""

    period: VariableName
    height_edges_m: tuple[float, ...]
    period_edges_s: tuple[float, ...]
    counts: tuple[tuple[int, ...], ...]


class Conditions(Frozen):
    """`ranges` is the campaign's envelope, over the records used at `ranges_height_m`."""

    ranges_height_m: float
    ranges: dict[VariableName, RangeMet]
    not_measured: tuple[VariableName, ...]
    heights: tuple[HeightConditions, ...]
    rose_speeds_ms: tuple[float, ...]
    sea_state: SeaState | None = None

    def nearest(self, height_m: float) -> HeightConditions:
        return min(self.heights, key=lambda row: (abs(row.height_m - height_m), row.height_m))


class ErrorCurve(Frozen):
    """The errors in each occupied bin of a variable; the fit takes the bins marked `used`.

    `direction_deg` is empty unless both sides measure direction.
    """

    mean: tuple[float, ...]
    n: tuple[int, ...]
    used: tuple[bool, ...]
    speed_pct: tuple[float, ...]
    direction_deg: tuple[Number, ...]


class VariableSensitivity(Frozen):
    """The deviation [% of reference speed] against one variable at one height.

    `tno_slope` fits the bin means, and is None where under two bins qualify. `slope` is the one
    that counts: the instrumented slope if `instrumented` is true, and else TNO's. The interval,
    `intercept`, `std` and `r` go with `slope`. `sensitivity` is |slope| × `std`, and
    `influence_pct` is |slope| × range.
    """

    n: int
    mean: Number
    std: Number
    slope: Number
    tno_slope: Number = None
    instrumented: bool = False
    slope_interval: Interval | None = None
    intercept: Number
    r: Number
    sensitivity: Number
    sensitivity_r: Number
    influence_pct: Number
    covered_pct: float
    covered: bool
    significant: bool
    curve: ErrorCurve

    @model_validator(mode="before")
    @classmethod
    def _with_tno_slope(cls, stored: object) -> object:
        """A result of Moorline 0.1.0 has one slope, which is TNO's."""
        return {"tno_slope": stored.get("slope")} | stored if isinstance(stored, dict) else stored

    def fitted(self, value: float) -> float | None:
        """The deviation [%] that the line gives."""
        if self.slope is None or self.intercept is None:
            return None
        return self.intercept + self.slope * value


class HeightSensitivity(Frozen):
    """`accuracy_class` takes the trial's significant variables that were not dropped."""

    height_m: float
    n: int
    variables: dict[VariableName, VariableSensitivity]
    accuracy_class: Number
    class_all_variables: Number
    uncertainty_pct: Number


class Correlation(Frozen):
    """Two significant variables that move together, so that the class may count a cause twice."""

    first: VariableName
    second: VariableName
    r: float


class Sensitivity(Frozen):
    """How the deviation depends on the conditions, from 4 to 16 m/s.

    A variable that is significant at one height is so at all. `not_covered` lists the measured
    variables that met under a quarter of their range at some height. `method` is the slope that
    the settings chose; Moorline 0.1.0 had only TNO's.
    """

    heights: tuple[HeightSensitivity, ...]
    significant: tuple[VariableName, ...]
    not_covered: tuple[VariableName, ...]
    dropped: dict[VariableName, str]
    correlations: tuple[Correlation, ...]
    spans: dict[VariableName, float]
    method: SlopeMethod = "tno"

    @property
    def instrumented(self) -> list[VariableName]:
        """The variables whose slopes leave out the shared noise at every height that has one."""
        return [
            name
            for name in SHARE_NOISE
            if {row.instrumented for row in self.rows(name) if row.slope is not None} == {True}
        ]

    @property
    def inflated(self) -> list[VariableName]:
        """The variables that count in the class with TNO's slope, though they share noise."""
        counted = set(self.significant) - self.dropped.keys() - set(self.instrumented)
        return [name for name in SHARE_NOISE if name in counted]

    def rows(self, name: VariableName) -> list[VariableSensitivity]:
        """One variable's figures, at each height that has them."""
        return [height.variables[name] for height in self.heights if name in height.variables]

    def nearest(self, height_m: float) -> HeightSensitivity:
        return min(self.heights, key=lambda row: (abs(row.height_m - height_m), row.height_m))
