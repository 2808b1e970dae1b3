"""How a campaign's newest run differs from the signed one, by new input or by new software."""

import hashlib
import json
import re
from collections.abc import Iterator
from dataclasses import replace

from campaigns.analysis.links import SISTER, STAGE_ONE
from campaigns.analysis.result.trial import Result
from campaigns.reports.changes import compare_runs
from campaigns.reports.differences import differences
from campaigns.trials.links import lent_sha256
from campaigns.trials.models import Run

_TOPICS = {
    "verdict": "the verdict",
    "checks": "the KPIs",
    "availability": "availability",
    "reliability": "outages",
    "coverage": "coverage",
    "speed": "speed",
    "direction": "direction",
    "shear": "shear",
    "ti": "turbulence",
    "conditions": "the conditions",
    "sensitivity": "sensitivity",
    "uncertainty": "uncertainty",
}
"""The parts of a result, or of one of its heights, whose figures two releases must agree on."""


def run_changes(signed: Run, newest: Run) -> list[str]:
    """The differences as sentences. A later release's new keys, warnings and wording are none."""
    if signed.pk == newest.pk:
        return []
    found = compare_runs(
        (signed.trial_settings, signed.result), (newest.trial_settings, newest.result)
    )
    if signed.software == newest.software:
        return found.lines()
    topics = ", ".join(_topics_that_differ(signed.result, newest.result))
    now, then = f"Moorline {newest.software}", f"Moorline {signed.software}"
    if input_sha256(signed) == input_sha256(newest):
        told = f"From the same files and settings, {now} gives other figures than {then} did"
        return [f"{told}, for: {topics}."] if topics else []
    lines = replace(found, results_differ=bool(topics)).lines()
    both = f"{now} made the newer run and {then} the earlier, which may also have moved figures."
    return [*lines, both] if topics else lines


def repeated_runs(run: Run) -> Iterator[Run]:
    """The runs just before this one that had the same input, newest first."""
    own = input_sha256(run)
    earlier = Run.objects.filter(campaign=run.campaign_id, cut_at=None, revision__lt=run.revision)
    for each in earlier.iterator(chunk_size=2):
        if input_sha256(each) != own:
            return
        yield each


def input_sha256(run: Run) -> str:
    """A digest of a run's files, settings and links, which is the same in every release.

    The as-of time is an input only while the campaign is running. Alarms' thresholds are none.
    """
    left_out = {"alarms"} if run.summary["running"] else {"alarms", "as_of"}
    parts = [
        run.trial_settings.without_unit_serials().model_dump(
            mode="json", exclude=left_out, exclude_defaults=True
        ),
        [[entry["sha256"] for entry in run.inputs[side]] for side in ("device", "reference")],
        input_sha256(run.upstream) if run.upstream else None,
        *(
            lent_sha256(cited) if link == SISTER else input_sha256(cited)
            for link, cited in run.cited.items()
            if link != STAGE_ONE
        ),
    ]
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


def _topics_that_differ(old: Result, new: Result) -> list[str]:
    """The topics in which a verdict, or a number of the older result, is different."""
    before = old.model_dump(mode="json", exclude_unset=True)
    found = set()
    for each in differences(before, new.model_dump(mode="json")):
        part = re.split(r"\W", re.sub(r"^heights\[\d+]\.", "", each.path))[0]
        is_figure = each.before is not None and not isinstance(each.before, str)
        if part == "verdict" or (is_figure and not each.is_noise):
            found.add(part)
    return [label for part, label in _TOPICS.items() if part in found]
