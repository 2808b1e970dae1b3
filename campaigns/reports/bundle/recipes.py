"""How earlier releases computed, so that their bundles reproduce by the recipe they were made with.

A release may reword a sentence and add a key to the result: `reproduce` allows for those, and
names them. A release that changes a figure adds an entry to `CHANGES`, and one that brings a new
warning adds its code to `NEW_WARNINGS`.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from campaigns.analysis.case import Case
from campaigns.analysis.settings.sides import Side
from campaigns.analysis.settings.trial import TrialSettings
from campaigns.analysis.version import VERSION
from campaigns.errors import InputError
from campaigns.readers.delivery import read_originals
from campaigns.readers.files.originals import Original

Document = dict[str, Any]


@dataclass(frozen=True)
class Change:
    """A change to some figures, made in the release `since`. `earlier` says what was done before.

    `settings` gives the settings that select the earlier method for a case, and `result` turns a
    recomputed result into the earlier one. A change with neither corrects a fault that is not
    repeated: the bundles that it concerns differ, and `reproduce` names it as a possible cause.
    """

    since: str
    earlier: str
    settings: Callable[[Case], TrialSettings] | None = None
    result: Callable[[Document], Document] | None = None

    @property
    def repeated(self) -> bool:
        return bool(self.settings or self.result)


def _with_tno_slopes(case: Case) -> TrialSettings:
    sensitivity = case.settings.sensitivity.model_copy(update={"slope": "tno"})
    return case.settings.model_copy(update={"sensitivity": sensitivity})


def _with_campbell_stamps_at_the_start(case: Case) -> TrialSettings:
    """A side's first file stands for the rest, since a side has one setting for its stamps."""
    sides = {}
    for name, originals in (("device", case.device), ("reference", case.reference)):
        side = getattr(case.settings, name) or Side()
        if side.stamp is None and originals and _is_campbell(originals[0], side):
            sides[name] = side.model_copy(update={"stamp": "start"})
    return case.settings.model_copy(update=sides)


def _is_campbell(original: Original, side: Side) -> bool:
    try:
        return read_originals([original], side.read_options()).source.formats == ("Campbell TOA5",)
    except InputError:  # it cannot be read without the side's other files
        return False


def _with_data_never_overdue(case: Case) -> TrialSettings:
    """By the longest margin that settings allow. A campaign that has ended needs none."""
    own = case.settings
    if not (own.end and own.as_of and own.as_of < own.end):
        return own
    alarms = own.alarms.model_copy(update={"silence_margin_h": 366 * 24})
    return own.model_copy(update={"alarms": alarms})


def _with_recorded_outages_only(result: Document) -> Document:
    if not (counts := result["reliability"]):
        return result
    return result | {"reliability": counts | {"unscheduled_outages": counts["outage_events"]}}


def _with_passing_heights_first(result: Document) -> Document:
    """“Fails Stage 2 at 2 of 10 heights” was “Meets Stage 2 at 8 of 10 heights”."""
    judged = [height for height in result["heights"] if height["judged"]]
    claim = re.search(r"(?:Fails )?(Stage 2(?: availability)?)[^;]*? heights?;", result["headline"])
    if claim is None or result["period"] is None:
        return result
    if running := result["period"]["running"]:
        good = sum(height["outlook"]["stage2"] == "on_track" for height in judged)
    else:
        parts = judged if result["reference"] else [height["availability"] for height in judged]
        good = sum(part["verdict"]["stage2"] == "pass" for part in parts)
    if not 0 < good < len(judged):
        return result
    verb = "On track for" if running else "Meets"
    earlier = f"{verb} {claim[1]} at {good} of {len(judged)} heights;"
    return result | {"headline": result["headline"].replace(claim[0], earlier, 1)}


CHANGES = (
    Change(
        "0.2.0",
        "every sensitivity is TNO's slope, which noise shared with the reference may inflate",
        settings=_with_tno_slopes,
    ),
    Change(
        "0.2.0",
        "only recorded events count as unscheduled outages, and gaps in the data do not",
        result=_with_recorded_outages_only,
    ),
    Change(
        "0.2.0",
        "the headline opens with the heights that meet Stage 2, though others do not",
        result=_with_passing_heights_first,
    ),
    Change(
        "0.2.0",
        "NetCDF was read without its valid ranges, default fills, time bounds and standard names",
    ),
    Change("0.2.0", "a Task 43 file's motion-corrected speed and direction were not read"),
    Change(
        "0.2.0",
        "a Campbell logger's stamps are taken as the start of their interval",
        settings=_with_campbell_stamps_at_the_start,
    ),
    Change(
        "0.2.0",
        "rows without their empty last cells were left out, units in a logger's channel header "
        "were not applied, and some names of columns were not understood",
    ),
    Change(
        "0.2.0",
        "the outage that a running campaign can afford leaves out the last 48 hours of a silence",
        settings=_with_data_never_overdue,
    ),
)
NEW_WARNINGS = {
    "0.2.0": (
        *("unexplained_gaps", "serial_mismatch", "sides_swapped", "correction_not_entered"),
        *("sensitivity_shared_noise", "sensitivity_may_be_chance", "classification_shared_noise"),
        *("columns_not_read", "short_rows", "wind_from_components", "heights_from_names"),
        *("gaps_not_filled", "sister_disagrees", "short_sister_overlap"),
        *("derived_height", "water_level_missing", "outside_gates", "gates_off_height"),
        "sea_state_filtered",
    ),
}
"""By release, the warnings that no earlier one could give."""


@dataclass(frozen=True)
class Recipe:
    """The changes that were made after one release, and the warnings that it did not know."""

    changes: tuple[Change, ...]
    later_warnings: frozenset[str]

    def case(self, case: Case) -> Case:
        """The case with that release's methods selected, in every stage."""
        for change in reversed(self.changes):
            case = case.with_settings(change.settings) if change.settings else case
        return case

    def result(self, recomputed: Document) -> Document:
        """A result of `case`, with each figure in the meaning that it had in that release."""
        for change in reversed(self.changes):
            recomputed = change.result(recomputed) if change.result else recomputed
        if upstream := (recomputed["chain"] or {}).get("upstream"):
            doubts = [code for code in upstream["doubts"] if code not in self.later_warnings]
            chain = recomputed["chain"] | {"upstream": upstream | {"doubts": doubts}}
            recomputed = recomputed | {"chain": chain}
        return recomputed


def recipe_of(software: object) -> Recipe:
    """The recipe of the release that a result names as its `software`."""
    made_by = _numbers(str(software))
    warnings = (codes for since, codes in NEW_WARNINGS.items() if _numbers(since) > made_by)
    return Recipe(
        changes=tuple(change for change in CHANGES if _numbers(change.since) > made_by),
        later_warnings=frozenset().union(*warnings),
    )


def superseded(software: str) -> str:
    """The caution for a result of a release whose figures were corrected later; else empty."""
    if not recipe_of(software).changes:
        return ""
    return (
        f"Moorline {software} made this result. Moorline {VERSION} corrects some of its figures "
        "and gives warnings that it lacks."
    )


def _numbers(version: str) -> list[int]:
    return [int(number) for number in re.findall(r"[0-9]{1,9}", version)]
