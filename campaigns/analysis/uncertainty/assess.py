"""The second step of an analysis: from the KPI result's bin statistics to uncertainty."""

from collections import defaultdict
from collections.abc import Mapping

from campaigns.analysis.links import STAGE_ONE
from campaigns.analysis.result.trial import Result
from campaigns.analysis.result.uncertainty import Chain, HandedDown
from campaigns.analysis.settings.trial import TrialSettings
from campaigns.analysis.uncertainty.caveats import (
    NOT_ASSESSED,
    is_about_uncertainty,
    uncertainty_warnings,
)
from campaigns.analysis.uncertainty.chain import own_link, received
from campaigns.analysis.uncertainty.heights import assess_height
from campaigns.analysis.uncertainty.reference import CalibratedHeight, NotAssessed, reference_kind
from campaigns.analysis.uncertainty.units import join_units, part_of, settings_of
from campaigns.analysis.uncertainty.wind import with_wind_uncertainty
from campaigns.analysis.wording import heights_text
from campaigns.errors import Caveat, InputError
from uncertainty.methods import METHODS


def assess_uncertainty(
    settings: TrialSettings, result: Result, upstream: HandedDown | None = None
) -> Result:
    """`result` with the uncertainty at each height, its chain and its warnings.

    `upstream` is the calibration of the reference lidar or, in a deployment, of the buoy. A
    deployment has no method of its own and follows that of its calibration.
    """
    return assess_with_calibrations(settings, result, {STAGE_ONE: upstream} if upstream else {})


def assess_with_calibrations(
    settings: TrialSettings, result: Result, handed: Mapping[str, HandedDown]
) -> Result:
    """`assess_uncertainty` with a calibration for each link, as several units need."""
    if not result.units:
        return with_wind_uncertainty(_assess_heights(settings, result, handed.get(STAGE_ONE)))
    alone = []
    for unit in result.units:
        own_settings, part = settings_of(unit, settings), part_of(unit, result)
        alone.append((unit, _assess_heights(own_settings, part, handed.get(unit.link))))
    return with_wind_uncertainty(join_units(settings, result, alone))


def _assess_heights(settings: TrialSettings, result: Result, upstream: HandedDown | None) -> Result:
    if upstream and settings.uncertainty.reference.is_stated:
        raise InputError(
            "the reference's uncertainty is given twice: by an earlier trial and by a constant, a "
            "table or a cup budget. Keep one of them"
        )
    upstream = received(upstream, settings, result) if upstream else None
    deployed = result.kind == "deployment"
    method = METHODS[upstream.method if upstream and deployed else settings.uncertainty.method]
    kind = reference_kind(settings, upstream)
    heights = []
    lacking = defaultdict(list)
    for height in result.heights:
        try:
            if kind is None:
                raise NotAssessed(_no_source(deployed))
            found = assess_height(CalibratedHeight(settings, result, upstream, height), method)
        except NotAssessed as reason:
            found = None
            lacking[str(reason)].append(height.height_m)
        heights.append(height.model_copy(update={"uncertainty": found}))
    chain = Chain(stages=(own_link(settings, result, method.name, kind),), upstream=upstream)
    result = result.model_copy(update={"heights": tuple(heights), "chain": chain})
    warnings = [notice for notice in result.warnings if not is_about_uncertainty(notice)]
    for cause, where in lacking.items():
        place = "" if len(where) == len(heights) else f" at {heights_text(where)}"
        warnings.append(Caveat(NOT_ASSESSED, f"Uncertainty is not assessed{place}: {cause}."))
    warnings.extend(uncertainty_warnings(settings, result, upstream))
    return result.model_copy(update={"warnings": tuple(warnings)})


def _no_source(deployed: bool) -> str:
    if deployed:
        return "the buoy's calibration is not given. Name its trial, or give a table or a constant"
    return (
        "the reference's uncertainty is not given, and it has no default. Give a cup budget, a "
        "table, a constant or an earlier trial"
    )
