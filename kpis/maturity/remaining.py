"""The shortest list of work that takes a dossier to Stage 3.

One new trial can be a type, classification and long trial at once, so each is listed once.
"""

from collections.abc import Iterator

from kpis.maturity.durations import counted
from kpis.maturity.evidence import Dossier, Evidence
from kpis.maturity.places import CLASSIFICATION, COMMERCIAL, FURTHER, LONG
from kpis.maturity.placing import Group, Placing, most_sites_of_one_unit, most_units_at_one_site

_AMONG_THE_SIX = "must also meet Stage 3 up to 100 m, to count among the six trials."


def remaining(dossier: Dossier, placing: Placing) -> tuple[str, ...]:
    """What is left to do, lowest stage first; empty at Stage 3."""
    steps = [] if dossier.proven_lidar else ["Show that the lidar type is proven onshore."]
    if placing.type_trial:
        steps += _papers(placing.type_trial)
    trials = list(_trials(placing, CLASSIFICATION.eligible(dossier.campaigns)))
    steps += trials
    if not dossier.classification_consistent:
        steps.append("Show that the classification trials give consistent results.")
    if missing := COMMERCIAL.need - len(placing.commercial):
        deployments = counted(missing, "commercial deployment")
        steps.append(f"Complete {deployments} of 12 months at Stage 3 availability.")
    if lacking := [each.name for each in placing.for_stage3 if not each.logistics]:
        steps.append(f"Add logistics evidence for {'; '.join(lacking)}.")
    if trials or missing:
        steps.append("Keep logistics evidence for each new campaign.")
    return tuple(steps)


def _papers(trial: Evidence) -> Iterator[str]:
    if not trial.onshore_verified:
        yield f"Show that the lidar of {trial.name} was verified onshore first."
    if not trial.metocean_documented:
        yield f"Document the metocean conditions of {trial.name}."
    if not trial.signed and trial.declared:
        yield f"Have the dossier signed by an independent verifier, since {trial.name} is declared."
    elif not trial.signed:
        yield f"Have {trial.name} signed by an independent verifier."
    if not trial.published:
        yield f"Publish the report of {trial.name}."


def _trials(placing: Placing, classified: list[Evidence]) -> Iterator[str]:
    spread = _missing_spread(placing.classification)
    # Given two stations, one more trial can always supply both pairs.
    stations = {trial.station for trial in classified}
    for_spread = max(1, CLASSIFICATION.need - len(stations)) if spread else 0
    classification = max(CLASSIFICATION.need - len(placing.classification), for_spread)
    open_places = ["long"] * (LONG.need - len(placing.long))
    open_places += ["further"] * (FURTHER.need - len(placing.further))
    if placing.type_trial is None:
        step = (
            "Complete a type trial of 6 months that meets Stage 2 and reaches 100 m, with its "
            "lidar verified onshore first and its metocean conditions documented. Have it signed "
            "by an independent verifier, and publish its report"
        )
        wanted = f" (needed: {' and '.join(spread)})" if spread and classification == 1 else ""
        if classification:
            step += f". Make it a classification trial too{wanted}"
        yield f"{step}. It {_AMONG_THE_SIX}" if open_places else f"{step}."
        classification, open_places = max(0, classification - 1), open_places[1:]
    if classification:
        step = f"Complete {counted(classification, 'classification trial')} of 3 months"
        step += f", so as to have {' and '.join(spread)}." if spread else "."
        if shared := min(classification, len(open_places)):
            which = "It" if classification == 1 else f"{shared} of them"
            step += f" {which} {_AMONG_THE_SIX}"
        yield step
        open_places = open_places[classification:]
    for kind, length in (("long", "of 3 months"), ("further", "of any length")):
        if number := open_places.count(kind):
            yield f"Complete {counted(number, 'trial')} {length} at Stage 3, reaching 100 m."


def _missing_spread(trials: Group) -> list[str]:
    missing = []
    if len(most_units_at_one_site(trials)) < 2:
        missing.append("two units at one site")
    if len(most_sites_of_one_unit(trials)) < 2:
        missing.append("one unit at two sites")
    return missing
