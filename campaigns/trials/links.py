"""The other campaigns that a campaign rests on now: its calibrations and its sister."""

import hashlib
import json
from typing import Any, NamedTuple

from campaigns.analysis.links import SISTER, STAGE_ONE, unit_link
from campaigns.trials.models import Campaign, Run


class Link(NamedTuple):
    """`imported` holds the figures that a bundle brought in place of a campaign.

    `other_unit` says that, by the fleet's records, it calibrated another unit than the one in use.
    """

    campaign: Campaign | None
    imported: dict[str, Any]
    other_unit: bool = False

    @property
    def run_id(self) -> int | None:
        """A blind trial hands down its cut run, or its OEM could read the rest downstream."""
        if self.campaign is None or self.campaign.analysis_error:
            return None
        return self.campaign.cut_run_id if self.campaign.blind else self.campaign.latest_run_id


def links_of(campaign: Campaign) -> dict[str, Link]:
    """By the names of `campaigns.analysis.links`."""
    other_unit = campaign.uses_calibrated_unit is False
    links = {STAGE_ONE: Link(campaign.stage_one, campaign.imported_stage_one, other_unit)}
    if not campaign.is_deployment:
        return links
    for position, period in enumerate(campaign.unit_periods.select_related("calibration", "unit")):
        trial = period.calibration
        other_unit = trial is not None and not period.unit.is_same_as(trial.unit)
        links[unit_link(position)] = Link(trial, period.imported_calibration, other_unit)
    return links | {SISTER: Link(campaign.sister, {})}


def must_wait(campaign: Campaign, links: dict[str, Link]) -> bool:
    """Whether one of these is still to be analysed. Two sisters never wait for each other."""
    earlier = (link.campaign for link in links.values() if link.campaign)
    return any(each.awaits_analysis and each.sister_id != campaign.pk for each in earlier)


def lent_sha256(run: Run) -> str:
    """A digest of all in a run that bears on its sister, and of nothing that it borrowed itself."""
    result = run.result
    figures = (height.uncertainty and height.uncertainty.yield_figure for height in result.heights)
    parts = [
        run.trial_settings.model_dump(mode="json", exclude={"as_of", "fill"}),
        run.inputs,
        result.device and result.device.records,
        [figure and figure.u_pct for figure in figures],
    ]
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()
