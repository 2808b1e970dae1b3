"""The names under which one analysis rests on another, in a case, a bundle and a stored run."""

from campaigns.analysis.settings.trial import TrialSettings

STAGE_ONE = "upstream"
"""The trial that calibrated the reference, or a deployment's own unit."""
SISTER = "sister"
"""The deployment of a second buoy at the site."""


def unit_link(position: int) -> str:
    """The trial that calibrated the unit at this position, from 0, in the settings' `units`."""
    return f"unit-{position + 1}"


def unit_links(settings: TrialSettings) -> list[str]:
    return [unit_link(position) for position in range(len(settings.units))]
