"""Place campaigns so that as many requirements as possible are met.

Places come first. Among placings that fill as many, the one with the fewest places that lack
logistics evidence wins. Campaigns of one unit at one site that overlap in time are one *stay*,
and a stay counts once, so that a campaign entered twice proves no more than it did.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from operator import attrgetter

from kpis.maturity.evidence import Evidence
from kpis.maturity.places import CLASSIFICATION, COMMERCIAL, FURTHER, LONG, TYPE

Group = tuple[Evidence, ...]
_unit, _site = attrgetter("unit_key"), attrgetter("site_key")


@dataclass(frozen=True)
class Placing:
    type_trial: Evidence | None
    long: Group
    further: Group
    classification: Group
    commercial: Group

    @property
    def for_stage3(self) -> Group:
        """Each campaign that fills a Stage 3 place, once."""
        placed = (*self.long, *self.further, *self.classification, *self.commercial)
        return _by_date({campaign.key: campaign for campaign in placed}.values())


def place(campaigns: Sequence[Evidence]) -> Placing:
    """The best placing of these campaigns."""
    campaigns = _by_date(campaigns)
    classification = _classification(CLASSIFICATION.eligible(campaigns))
    long, further = _six_trials(FURTHER.eligible(campaigns), classification)
    commercial = _one_of_each_stay(COMMERCIAL.eligible(campaigns))[: COMMERCIAL.need]
    return Placing(
        type_trial=max(TYPE.eligible(campaigns), key=_papers, default=None),
        long=_by_date(long),
        further=_by_date(further),
        classification=_by_date(classification),
        commercial=_by_date(commercial),
    )


def overlapping_groups(campaigns: Iterable[Evidence]) -> list[list[Evidence]]:
    """The campaigns, with those of one unit at one site that overlap in time put together."""
    found: list[list[Evidence]] = []
    latest: dict[tuple[str, str], list[Evidence]] = {}
    for campaign in _by_date(campaigns):
        stay = latest.get(campaign.station)
        if stay is None or campaign.start >= max(earlier.end for earlier in stay):
            stay = latest[campaign.station] = []
            found.append(stay)
        stay.append(campaign)
    return found


def most_units_at_one_site(trials: Iterable[Evidence]) -> Group:
    """One trial for each unit at the site that has seen the most."""
    return max(_spread(trials, _site, _unit), key=len, default=())


def most_sites_of_one_unit(trials: Iterable[Evidence]) -> Group:
    """One trial for each site of the unit that has been to the most."""
    return max(_spread(trials, _unit, _site), key=len, default=())


def _six_trials(eligible: Sequence[Evidence], in_use: Group) -> tuple[Group, Group]:
    """Long places first; only a spare long trial goes to a further place.

    Takes the stays one by one, keeping the cheapest way to fill each number of places.
    """
    used = {campaign.key for campaign in in_use}
    best: dict[tuple[int, int], tuple[tuple[int, int], Group, Group]] = {(0, 0): ((0, 0), (), ())}
    for stay in overlapping_groups(eligible):
        earlier = list(best.values())
        for trial in stay:
            is_long = not LONG.objection(trial)
            for (lacking, new), long, further in earlier:
                cost = (lacking + (not trial.logistics), new + (trial.key not in used))
                ways = [((*long, trial), further)] if is_long else []
                for way in (*ways, (long, (*further, trial))):
                    filled = (len(way[0]), len(way[1]))
                    fits = filled[0] <= LONG.need and filled[1] <= FURTHER.need
                    if fits and (filled not in best or cost < best[filled][0]):
                        best[filled] = (cost, *way)
    return best[max(best)][1:]


def _classification(eligible: Sequence[Evidence]) -> Group:
    """Three trials with two units at one site and one unit at two sites, or four if need be."""
    trials = _one_of_each_stay(eligible)
    at_site = {row[0].site_key: row for row in _spread(trials, _site, _unit) if len(row) > 1}
    of_unit = {row[0].unit_key: row for row in _spread(trials, _unit, _site) if len(row) > 1}
    pairs = [
        min((row[:2] for row in rows.values()), key=_lacking, default=())
        for rows in (at_site, of_unit)
    ]
    ways = [tuple({trial.key: trial for pair in pairs for trial in pair}.values())]
    for trial in trials:
        if trial.site_key in at_site and trial.unit_key in of_unit:
            other_unit = next(t for t in at_site[trial.site_key] if t.unit_key != trial.unit_key)
            other_site = next(t for t in of_unit[trial.unit_key] if t.site_key != trial.site_key)
            ways.append((trial, other_unit, other_site))
    chosen = min(ways, key=lambda way: (_lacking(way), len(way)))
    spare = [trial for trial in trials if all(trial is not each for each in chosen)]
    return (*chosen, *spare[: max(0, CLASSIFICATION.need - len(chosen))])


def _spread(
    trials: Iterable[Evidence], same: Callable[[Evidence], str], other: Callable[[Evidence], str]
) -> list[Group]:
    """For each value of `same`, the first trial for each value of `other`."""
    rows: dict[str, dict[str, Evidence]] = defaultdict(dict)
    for trial in trials:
        rows[same(trial)].setdefault(other(trial), trial)
    return [tuple(row.values()) for row in rows.values()]


def _one_of_each_stay(campaigns: Iterable[Evidence]) -> list[Evidence]:
    """One campaign from each stay, preferring those with a logistics record."""
    chosen = (
        max(stay, key=lambda campaign: campaign.logistics) for stay in overlapping_groups(campaigns)
    )
    return sorted(chosen, key=lambda campaign: not campaign.logistics)


def _papers(trial: Evidence) -> int:
    return trial.onshore_verified + trial.metocean_documented + trial.signed + trial.published


def _lacking(campaigns: Group) -> int:
    return sum(not campaign.logistics for campaign in campaigns)


def _by_date(campaigns: Iterable[Evidence]) -> Group:
    return tuple(sorted(campaigns, key=lambda campaign: (campaign.start, campaign.key)))
