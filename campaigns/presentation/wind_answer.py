"""A deployment's answer in words: its mean wind speed, and what must be known beside it."""

import math
from collections.abc import Iterator, Sequence
from datetime import timedelta

from campaigns.analysis.result.trial import Result
from campaigns.analysis.result.wind import Wind
from campaigns.analysis.settings.trial import USUAL_HUB_HEIGHT_M
from campaigns.analysis.uncertainty.chain import calibrated_heights
from campaigns.analysis.uncertainty.wind import gates_behind
from campaigns.analysis.wording import count_text, derived_text
from campaigns.presentation.uncertainty import statement

_NUMBERS = "one two three four five six seven eight nine ten eleven".split()  # noqa: SIM905
_MONTH = timedelta(days=365.25 / 12)
_DOUBTS = {
    "sea_state_filtered": "Records in some sea states are left out, which can bias the mean.",
    "stuck_values": "Some readings repeat one value for hours, and nothing removes them.",
    "zero_speeds": "Many speeds of exactly zero are counted as wind.",
    "sister_disagrees": "The sister buoy disagrees with this one.",
    "outside_gates": "A derived height is at times outside the gates, and has no record then.",
    "gates_off_height": "The gates stand off their stated heights; a derived height does not.",
}
"""By code, the warnings that a reader of the mean wind speed must not miss."""


def main_wind(winds: Sequence[Wind]) -> Wind | None:
    """The hub's climate, or else that of the height nearest 100 m that has records."""
    return min(
        winds,
        key=lambda wind: (not wind.hub, not wind.n, abs(wind.height_m - USUAL_HUB_HEIGHT_M)),
        default=None,
    )


def answer(result: Result, wind: Wind | None = None) -> list[str]:
    """The mean speed at one height, the main one by default, and then each qualification.

    Empty for a result without a wind climate.
    """
    wind = wind or main_wind(result.wind)
    if wind is None or result.period is None:
        return []
    if wind.mean_ms is None:
        return [f"No wind speed is left at {wind.height_m:g} m."]
    spread = "" if wind.u_pct is None else f" ± {wind.u_pct:.1f} %"
    length = length_text(result.period.assessed_to - result.period.start)
    opening = (
        f"{wind.mean_ms:.2f} m/s{spread} at {wind.height_m:g} m, "
        f"from {_share(wind.recovery_pct or 0)} % of {length}."
    )
    return [opening, *_about_mean(result, wind), *doubts(result), *_about_uncertainty(result, wind)]


def doubts(result: Result) -> list[str]:
    """A short sentence for each warning that puts the cleaned series in doubt."""
    raised = {warning.code for warning in result.warnings}
    return [sentence for code, sentence in _DOUBTS.items() if code in raised]


def _share(percent: float) -> str:
    """Never rounded to all or to nothing."""
    if 99 < percent < 100:
        return f"{math.floor(10 * percent) / 10:g}"
    return f"{percent:.1g}" if percent < 1 else f"{percent:.0f}"


def length_text(span: timedelta) -> str:
    """Such as "45 days", "six months" or "two years"."""
    months, days = round(span / _MONTH), round(span / timedelta(days=1))
    if months < 3 or (months < 12 and abs(span - months * _MONTH) > timedelta(days=4)):
        count, unit = (days, "day") if days else (math.ceil(span / timedelta(hours=1)), "hour")
    elif months % 12:
        count, unit = months, "month"
    else:
        # A year that lacks a week is no whole year to a bank.
        whole = span > months * _MONTH - timedelta(days=2)
        count, unit = (months // 12, "year") if whole else (days, "day")
    text = count_text(count, unit)
    return text.replace(str(count), _NUMBERS[count - 1]) if 0 < count <= len(_NUMBERS) else text


def _about_mean(result: Result, wind: Wind) -> Iterator[str]:
    height = "the hub height" if wind.hub else "this height"
    if made := wind.derivation:
        tide = ", which follow the water level" if made.follows_water_level else ""
        yield f"The wind at {height} is {derived_text(made.lower_m, made.upper_m)}{tide}."
    if wind.filled_pct:
        yield f"Records filled from a sister buoy make up {wind.filled_pct:.1f} % of the period."
    seasons = "" if wind.mean_of_monthly_means_ms else "The records do not cover every season. "
    measured = "has" if wind.filled_pct else "is as measured, with"
    yield f"{seasons}The mean {measured} no long-term correction."


def _about_uncertainty(result: Result, wind: Wind) -> Iterator[str]:
    if wind.uncertainty is None:
        yield "Its uncertainty is not assessed."
        return
    if (figure := wind.uncertainty.yield_figure) is None:
        yield f"Its uncertainty is withheld. {wind.uncertainty.withheld}"
        return
    calibrated = calibrated_heights(result)
    gates = {
        m: found for m in gates_behind(wind, calibrated) if (found := calibrated[m].uncertainty)
    }
    yield "The uncertainty is that of the measurement alone (k = 1)."
    if wind.filled_pct:
        yield "It includes the added uncertainty of the filled records."
    yield from statement.qualifications(result, gates, {wind.height_m: figure})
    if wind.uncertainty.bins and wind.derivation and wind.derivation.error_pct is None:
        yield "It lacks the term for interpolation, which takes three working gates to estimate."
