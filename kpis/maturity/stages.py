"""A dossier's stage, with the reason for each requirement (Roadmap 3.3 to 3.5)."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations, permutations

from kpis.criteria import STAGES
from kpis.maturity import places
from kpis.maturity.durations import DAY
from kpis.maturity.evidence import Dossier, Evidence
from kpis.maturity.placing import (
    Group,
    Placing,
    most_sites_of_one_unit,
    most_units_at_one_site,
    overlapping_groups,
    place,
)
from kpis.maturity.remaining import remaining

STAGE_TITLES = {0: "No stage", 1: "Baseline", 2: "Pre-commercial", 3: "Commercial"}

_TITLES = {
    "proven_lidar": (1, "The lidar type is proven onshore"),
    "type_trial": (2, "Type trial of 6 months that meets Stage 2 and reaches 100 m"),
    "onshore_verified": (2, "Its lidar was verified onshore first"),
    "metocean_documented": (2, "Its metocean conditions are documented"),
    "signed": (2, "It is signed by an independent verifier"),
    "published": (2, "Its report is published"),
    "long_trials": (3, "Trials of 3 months that meet Stage 3 and reach 100 m"),
    "further_trials": (3, "Further trials of any length that meet Stage 3 and reach 100 m"),
    "classification_trials": (3, "Classification trials of 3 months"),
    "classification_units": (3, "Units classified at one site"),
    "classification_sites": (3, "Sites at which one unit is classified"),
    "classification_consistent": (3, "The classification results are consistent"),
    "commercial_deployments": (3, "Commercial deployments of 12 months at Stage 3 availability"),
    "logistics": (3, "Logistics evidence for each Stage 3 campaign"),
}
_TYPE_TRIAL_NEEDS = {
    "onshore_verified": "has no onshore verification of its lidar before it began",
    "metocean_documented": "has no record of its metocean conditions",
    "signed": "is not signed by an independent verifier",
    "published": "has no published report",
}
_NAMED_MISSES = 3


@dataclass(frozen=True)
class NearMiss:
    """A campaign of the right purpose that does not count, and why."""

    key: str
    name: str
    why: str


@dataclass(frozen=True)
class Requirement:
    """One requirement of the Roadmap, and how far a dossier meets it.

    `filled_by` holds keys of campaigns. `summary` is `reason` without the near misses.
    """

    name: str
    title: str
    stage: int
    met: bool
    have: int
    need: int
    reason: str
    summary: str
    filled_by: tuple[str, ...]
    near_misses: tuple[NearMiss, ...]


@dataclass(frozen=True)
class Judgement:
    """The stage that a dossier reaches, with every requirement.

    `remaining` is the shortest list of work left for Stage 3, lowest stage first.
    """

    stage: int
    requirements: tuple[Requirement, ...]
    remaining: tuple[str, ...]
    warnings: tuple[str, ...]

    def requirement(self, name: str) -> Requirement:
        return next(each for each in self.requirements if each.name == name)


def stage_name(stage: int) -> str:
    """A stage's number and title, such as `Stage 2 (Pre-commercial)`."""
    return f"Stage {stage} ({STAGE_TITLES[stage]})" if stage else STAGE_TITLES[0]


def judge(dossier: Dossier) -> Judgement:
    """The highest stage whose requirements, and those of all stages below, are met."""
    campaigns = dossier.campaigns
    placing = place(campaigns)
    requirements = (
        _statement("proven_lidar", dossier.proven_lidar, "the lidar type is proven onshore"),
        *_type_validation(placing.type_trial, campaigns),
        _places("long_trials", places.LONG, placing.long, campaigns),
        _places("further_trials", places.FURTHER, placing.further, campaigns, placing.long),
        *_classification(placing.classification, dossier),
        _places("commercial_deployments", places.COMMERCIAL, placing.commercial, campaigns),
        _logistics(placing),
    )
    stage = min((each.stage - 1 for each in requirements if not each.met), default=3)
    warnings = (
        *_two_sites_warnings(campaigns),
        *_worse_result_warnings(placing, campaigns),
        *_split_campaign_warnings(placing),
    )
    return Judgement(
        stage, requirements, remaining(dossier, placing), tuple(dict.fromkeys(warnings))
    )


def _requirement(
    name: str,
    have: int,
    need: int,
    summary: str,
    filled: Group = (),
    misses: Sequence[NearMiss] = (),
) -> Requirement:
    stage, title = _TITLES[name]
    met = have >= need
    told = [] if met else [f"{miss.name}: {miss.why}." for miss in misses[:_NAMED_MISSES]]
    if told and len(misses) > _NAMED_MISSES:
        told.append(f"And {len(misses) - _NAMED_MISSES} more.")
    keys = tuple(campaign.key for campaign in filled)
    reason = " ".join([summary, *told])
    return Requirement(name, title, stage, met, have, need, reason, summary, keys, tuple(misses))


def _statement(name: str, given: bool, claim: str) -> Requirement:
    return _requirement(
        name, int(given), 1, f"There is {'' if given else 'no '}evidence that {claim}."
    )


def _places(
    name: str, kind: places.Place, filled: Group, campaigns: Group, elsewhere: Group = ()
) -> Requirement:
    missing = kind.need - len(filled)
    if not filled:
        summary = "No campaign counts yet."
    else:
        summary = f"Filled by {_names(filled)}" + (
            f"; {missing} more needed." if missing > 0 else "."
        )
    misses = _near_misses(kind, (*filled, *elsewhere), campaigns)
    return _requirement(name, len(filled), kind.need, summary, filled, misses)


def _near_misses(kind: places.Place, placed: Group, campaigns: Group) -> list[NearMiss]:
    keys = {campaign.key for campaign in placed}
    why = {each.key: kind.objection(each) for each in campaigns if kind.concerns(each)}
    # Long and further places draw on the same stays.
    pool = places.FURTHER if kind is places.LONG else kind
    for stay in overlapping_groups(pool.eligible(campaigns)):
        if counts := next((each for each in stay if each.key in keys), None):
            twice = f"the same unit at the same site and time already counts as {counts.name}"
            why |= {each.key: why[each.key] or twice for each in stay if each.key not in keys}
    missed = [each for each in campaigns if why.get(each.key)]
    missed.sort(key=lambda campaign: campaign.start - campaign.end)
    return [NearMiss(each.key, each.name, why[each.key]) for each in missed]


def _type_validation(trial: Evidence | None, campaigns: Group) -> Iterable[Requirement]:
    filled = (trial,) if trial else ()
    yield _places("type_trial", places.TYPE, filled, campaigns)
    for need, lack in _TYPE_TRIAL_NEEDS.items():
        if trial is None:
            yield _requirement(need, 0, 1, "This needs a type trial that counts.")
        elif getattr(trial, need):
            yield _requirement(need, 1, 1, f"Shown for {trial.name}.", filled)
        elif need == "onshore_verified" and trial.onshore_too_late:
            late = f"The onshore verification for {trial.name} was issued after that trial began."
            yield _requirement(need, 0, 1, late)
        else:
            yield _requirement(need, 0, 1, f"{trial.name} {lack}.")


def _classification(filled: Group, dossier: Dossier) -> Iterable[Requirement]:
    yield _places("classification_trials", places.CLASSIFICATION, filled, dossier.campaigns)
    units, sites = most_units_at_one_site(filled)[:2], most_sites_of_one_unit(filled)[:2]
    summary = "No site has seen classification trials of two units."
    if len(units) == 2:
        summary = f"{units[0].unit} and {units[1].unit} at {units[0].site}."
    yield _requirement("classification_units", len(units), 2, summary, units)
    summary = "No unit has had classification trials at two sites."
    if len(sites) == 2:
        summary = f"{sites[0].unit} at {sites[0].site} and {sites[1].site}."
    yield _requirement("classification_sites", len(sites), 2, summary, sites)
    claim = "the classification trials give consistent sensitivities"
    yield _statement("classification_consistent", dossier.classification_consistent, claim)


def _logistics(placing: Placing) -> Requirement:
    placed = placing.for_stage3
    shown = tuple(campaign for campaign in placed if campaign.logistics)
    lacking = [campaign for campaign in placed if not campaign.logistics]
    summary = "Shown for every campaign that counts so far."
    if lacking:
        summary = f"Logistics evidence is missing for {_names(lacking)}."
    elif not placed:
        summary = "No campaign counts for Stage 3 yet."
    return _requirement("logistics", len(shown), max(1, len(placed)), summary, shown)


def _two_sites_warnings(campaigns: Group) -> tuple[str, ...]:
    by_unit: dict[str, list[Evidence]] = {}
    for campaign in campaigns:
        if not campaign.barred:
            by_unit.setdefault(campaign.unit_key, []).append(campaign)
    return tuple(
        f"{a.unit} is at two sites at once, in {a.name} and {b.name}: check their dates and sites."
        for same_unit in by_unit.values()
        for a, b in combinations(same_unit, 2)
        if a.overlaps(b) and a.site_key != b.site_key
    )


def _worse_result_warnings(placing: Placing, campaigns: Group) -> Iterable[str]:
    """Warn where a campaign counts although another of the same stay has a worse result."""
    placed = {each.key for each in (placing.type_trial, *placing.for_stage3) if each}
    for stay in overlapping_groups(each for each in campaigns if not each.barred):
        for good, other in permutations(stay, 2):
            worse = any(good.reaches(stage) and not other.reaches(stage) for stage in STAGES)
            if good.key in placed and good.is_trial == other.is_trial and worse:
                yield (
                    f"{good.name} counts, but {other.name} covers the same unit, site and time "
                    "with a worse result. The Roadmap judges all of a campaign's data."
                )


def _split_campaign_warnings(placing: Placing) -> Iterable[str]:
    """Warn of campaigns that may be one campaign, entered in pieces to fill several places."""
    for group in ((*placing.long, *placing.further), placing.classification, placing.commercial):
        for a, b in permutations(group, 2):
            if a.station == b.station and a.end <= b.start <= a.end + DAY:
                yield (
                    f"{b.name} begins as {a.name} ends, with the same unit at the same site. Both "
                    "count; if they are one campaign, enter it once."
                )


def _names(campaigns: Iterable[Evidence]) -> str:
    return "; ".join(campaign.name for campaign in campaigns)
