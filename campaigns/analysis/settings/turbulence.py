"""Limits on the errors of turbulence intensity (TI). They are never part of a stage."""

from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from campaigns.readers.schema import Strict
from kpis.criteria import Limit
from kpis.turbulence.errors import AVERAGED_MS, COLOUR_LIMITS, HIGHEST_MS, LOWEST_MS, Metric

TiSetName = Literal["fugro-2023"]
MAX_TI_LIMITS = 40


class TiLimit(Strict):
    """A limit that one TI error must meet in each 1 m/s bin of `[from_ms, to_ms)`.

    It is in percentage points of TI, and for `mrbe` and `rrmse` in per cent of the reference's TI.
    The limits of one `level` give one verdict.
    """

    level: str = Field("Own limits", min_length=1, max_length=60)
    error: Metric
    from_ms: int = Field(AVERAGED_MS[0], ge=LOWEST_MS, lt=HIGHEST_MS)
    to_ms: int = Field(AVERAGED_MS[1], gt=LOWEST_MS, le=HIGHEST_MS)
    lower_pct: float | None = Field(None, le=0, description="Minus the upper limit if unset.")
    upper_pct: float = Field(gt=0, le=1000)

    @field_validator("level")
    @classmethod
    def _is_no_award(cls, level: str) -> str:
        if "+" in level or "stage" in level.lower():
            raise ValueError("should name no stage and hold no “+”: Moorline awards neither for TI")
        return level

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.to_ms <= self.from_ms:
            raise ValueError("to_ms must lie above from_ms")
        if self.lower_pct is not None and not self._has_sign:
            raise ValueError("a root mean square is never negative: leave out lower_pct")
        return self

    @property
    def _has_sign(self) -> bool:
        return self.error not in ("rmse", "rrmse")

    @property
    def limit(self) -> Limit:
        if not self._has_sign:
            return Limit("at_most", upper=self.upper_pct)
        lower = -self.upper_pct if self.lower_pct is None else self.lower_pct
        return Limit("between", lower, self.upper_pct)


TI_SETS: dict[TiSetName, tuple[TiLimit, ...]] = {
    "fugro-2023": tuple(
        TiLimit(level=level, error=error, upper_pct=round(100 * limits[at], 6))
        for at, level in enumerate(("Fugro, strict", "Fugro, lenient"))
        for error, limits in COLOUR_LIMITS.items()
    )
}
"""Fugro (2023) marks a bin yellow beyond the strict limit, and red beyond the lenient one."""
