"""Criteria profiles: limits and filters as named, versioned data."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field, WithJsonSchema, field_validator

from campaigns.analysis.settings.filters import Quality, not_a_fraction
from campaigns.analysis.settings.turbulence import MAX_TI_LIMITS, TiLimit
from campaigns.readers.schema import Strict
from kpis.catalogue import KPIS, limited_kpis
from kpis.criteria import STAGES, Limit, Stage


def _takes_a_limit(name: str) -> str:
    names = [kpi.name for kpi in limited_kpis()]
    if name not in names:
        raise ValueError(f"should be one of {', '.join(names)}, not {name!r}")
    return name


LimitName = Annotated[
    str,
    AfterValidator(_takes_a_limit),
    WithJsonSchema({"type": "string", "enum": [kpi.name for kpi in limited_kpis()]}),
]
ProfileName = Literal["roadmap-2018", "dnv-2020", "tno-2019"]
MonthRule = Literal["30-day", "calendar"]


class Profile(Strict):
    """What is filtered, how speed is fitted, and the limits of each stage."""

    name: str = Field(min_length=1)
    version: int = Field(1, ge=1)
    source: str = ""
    quality: Quality = Quality()
    min_speed_ms: float = Field(2, ge=2, le=4, description="Slower winds are not compared.")
    speed_cut: Literal["reference_from", "both_above"] = "reference_from"
    min_temperature_c: float | None = None
    icing: bool = Field(False, description="Removes records under 2 °C and over 80 % humidity.")
    speed_fit: Literal["records", "bin_means"] = "records"
    coverage_records: int = Field(40, ge=1, description="Pairs needed in each bin.")
    month: MonthRule = "30-day"
    empty_rows: Literal["available", "unavailable"] | None = None
    reference_outages_count: bool = Field(
        True, description="Whether reference outages stay in availability's denominator."
    )
    limits: dict[Stage, dict[LimitName, Limit]]
    ti_limits: tuple[TiLimit, ...] = Field(
        (), max_length=MAX_TI_LIMITS, description="They give a verdict of their own."
    )

    @field_validator("limits")
    @classmethod
    def _has_both_stages_and_floors(cls, limits: dict[Stage, dict[LimitName, Limit]]) -> object:
        if not all(limits.get(stage) for stage in STAGES):
            raise ValueError("give at least one limit under both stage2 and stage3")
        for name, limit in (item for own in limits.values() for item in own.items()):
            if KPIS[name].topic == "availability":
                if limit.lower is None or limit.upper is not None:
                    raise ValueError(
                        f"{name.replace('_', ' ')} takes the rule “at least” or “above”"
                    )
                not_a_fraction(limit.lower)
        return limits


_MONTHLY: dict[Stage, dict[LimitName, Limit]] = {
    "stage2": {
        "monthly_system_availability": Limit("at_least", lower=90),
        "monthly_data_availability": Limit("at_least", lower=80),
    },
    "stage3": {
        "monthly_system_availability": Limit("at_least", lower=95),
        "monthly_data_availability": Limit("at_least", lower=85),
    },
}
_STAGE2: dict[LimitName, Limit] = {
    "overall_system_availability": Limit("at_least", lower=95),
    "overall_data_availability": Limit("at_least", lower=85),
    "speed_slope": Limit("between", 0.97, 1.03),
    "speed_r2": Limit("above", lower=0.97),
    "direction_slope": Limit("between", 0.95, 1.05),
    "direction_offset": Limit("below", upper=10),
    "direction_r2": Limit("above", lower=0.95),
}
_STAGE3: dict[LimitName, Limit] = {
    "overall_system_availability": Limit("at_least", lower=97),
    "overall_data_availability": Limit("at_least", lower=90),
    "speed_slope": Limit("between", 0.98, 1.02),
    "speed_r2": Limit("above", lower=0.98),
    "direction_slope": Limit("between", 0.97, 1.03),
    "direction_offset": Limit("below", upper=5),
    "direction_r2": Limit("above", lower=0.97),
}
_TNO: dict[LimitName, Limit] = {
    "overall_system_availability": Limit("above", lower=90),
    "overall_data_availability": Limit("above", lower=85),
    "speed_slope": Limit("between", 0.98, 1.02),
    "speed_r2": Limit("above", lower=0.98),
    "direction_median_offset": Limit("at_most", upper=5),
    "direction_outliers": Limit("at_most", upper=3),
}

PROFILES: dict[ProfileName, Profile] = {
    "roadmap-2018": Profile(
        name="roadmap-2018",
        source="Carbon Trust OWA Roadmap, version 2.0 (2018), Appendix 1",
        min_temperature_c=0.5,
        limits={"stage2": _MONTHLY["stage2"] | _STAGE2, "stage3": _MONTHLY["stage3"] | _STAGE3},
    ),
    "dnv-2020": Profile(
        name="dnv-2020",
        source="DNV GL report 10161669-R-02 (2020), section 3 and Appendix A",
        quality=Quality(min_availability_pct=80, min_cnr_db=-23, max_cnr_db=18, max_speed_ms=50),
        speed_cut="both_above",
        empty_rows="unavailable",
        reference_outages_count=False,
        limits={
            "stage2": _STAGE2 | {"direction_offset": Limit("below", upper=7.5)},
            "stage3": _STAGE3,
        },
    ),
    "tno-2019": Profile(
        name="tno-2019",
        source="TNO report 2019 R11666, chapters 3 and 4",
        quality=Quality(min_availability_pct=100, min_cnr_db=-22),
        icing=True,
        speed_fit="bin_means",
        month="calendar",
        limits={"stage2": _TNO, "stage3": _TNO},
    ),
}
