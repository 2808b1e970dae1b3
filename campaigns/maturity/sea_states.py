"""A deployment's sea states against the envelope that trials have proved (Roadmap 3.4.4)."""

from collections.abc import Callable
from dataclasses import dataclass, field

from campaigns.analysis.conditions.envelope import Outside
from kpis.availability import SLOTS_PER_HOUR
from kpis.maturity.evidence import Envelope, Evidence, Range
from kpis.maturity.verification import Finding
from uncertainty.sensitivity.variables import SEA_VARIABLES, VariableName

Bounds = dict[VariableName, tuple[float, float]]


@dataclass(frozen=True)
class SeaCheck:
    """`outside` has the number of records beyond the envelope, for each variable compared."""

    finding: Finding
    envelope: Envelope = field(default_factory=dict)
    outside: dict[VariableName, int] = field(default_factory=dict)


def check_seas(
    deployment: Evidence, envelope: Envelope, trials: str, count: Callable[[Bounds], Outside | None]
) -> SeaCheck:
    """`trials` names those that proved the envelope. `count` reads the deployment's records."""
    if not envelope:
        return SeaCheck(Finding("open", f"No record of the sea states met in {trials} is at hand."))
    found = count({n: (envelope[n].low, envelope[n].high) for n in SEA_VARIABLES if n in envelope})
    if found is None or not found.assessed:
        lacking = f"The deployment has none of the sea variables of {trials}."
        return SeaCheck(Finding("open", lacking), envelope)
    return SeaCheck(_finding(deployment, found, trials), envelope, found.by_variable)


def _finding(deployment: Evidence, found: Outside, trials: str) -> Finding:
    assessed, outside, by_variable = found
    if outside:
        share = f"{outside / SLOTS_PER_HOUR:,.1f} h, {100 * outside / assessed:.3g} %"
        counts = f"{outside:,} of {assessed:,} records ({share})"
        return Finding("fail", f"{counts} lie outside the sea states of {trials}.")
    told = f"All {assessed:,} records with sea data lie within those of {trials}."
    if "wave_height" not in by_variable:
        return Finding("open", f"{told} But the significant wave height cannot be compared.")
    if not deployment.metocean_documented:
        return Finding("open", f"{told} But under half of the records have a wave height.")
    return Finding("pass", told)


def sea_variables(
    met: Envelope, of_type: SeaCheck, of_unit: SeaCheck
) -> dict[VariableName, tuple[Range | int | None, ...]]:
    """The range met, then the type's and the unit's range, each with the records outside it."""
    columns = (met, of_type.envelope, of_type.outside, of_unit.envelope, of_unit.outside)
    return {
        name: tuple(column.get(name) for column in columns)
        for name in SEA_VARIABLES
        if name in of_type.envelope or name in met
    }
