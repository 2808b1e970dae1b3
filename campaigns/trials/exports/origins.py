"""How an imported campaign's result compares with the one that its bundle declared."""

import json

from pydantic import ValidationError

from campaigns.analysis.result.trial import Result
from campaigns.reports.bundle.reproduce import describe, result_differences
from campaigns.reports.changes import result_moves
from campaigns.reports.details import ReportDetails, Signature
from campaigns.storage import blobs
from campaigns.trials.exports.models import Origin
from campaigns.trials.models import Campaign, Run

# Here a waiver needs a verifier of this server, and earlier stages are campaigns of their own. So
# the wording of a result may differ where its figures do not.
_FIGURES = (
    *("simulated", "kind", "verdict", "criteria", "period"),
    *("heights", "wind", "shear", "conditions", "sensitivity"),
)


def origin_of(campaign: Campaign) -> Origin | None:
    return Origin.objects.filter(campaign=campaign).first()


def departures(origin: Origin, run: Run) -> list[str]:
    """Each figure of the run that is not the bundle's."""
    declared = json.loads(blobs.read_blob(origin.result, f"the imported bundle {origin.name}"))
    return [
        describe(each)
        for each in result_differences(declared, run.result)
        if each.path.startswith(_FIGURES)
        and "upstream_components" not in each.path
        and not each.is_noise
    ]


def departure_sentences(origin: Origin, run: Run) -> list[str]:
    """The verdicts and KPIs among those departures, rounded. Empty if the result is malformed."""
    text = blobs.read_blob(origin.result, f"the imported bundle {origin.name}")
    try:
        declared = Result.model_validate_json(text)
    except ValidationError:
        return []
    moves = result_moves(declared, run.result)
    return [move.sentence("is {old} in the bundle and {new} here") for move in moves]


def declared_signatures(run: Run) -> tuple[Signature, ...]:
    """They go with a run only while it gives the figures that were signed."""
    origin = origin_of(run.campaign)
    signatures = ReportDetails.model_validate(origin.details).signatures if origin else ()
    if origin is None or not signatures or departures(origin, run):
        return ()
    return tuple(each.model_copy(update={"declared": True}) for each in signatures)
