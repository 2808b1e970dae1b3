"""What the commands and the Python interface need around the analysis of a trial file."""

from pathlib import Path

from campaigns.analysis.case import Outcome
from campaigns.presentation.blocks import moment
from campaigns.presentation.subject import Subject
from campaigns.reports.fingerprint import fingerprints
from campaigns.reports.series.records import CleanedRecords


def subject_of(outcome: Outcome) -> Subject:
    return Subject(outcome.case.settings, outcome.result, outcome.comparison)


def cleaned_records(outcome: Outcome, trial: Path, height_m: float | None = None) -> CleanedRecords:
    """With no server a run has no number, so it is named by the fingerprint in its report."""
    settings = outcome.case.settings
    assert settings.as_of, "an outcome's case is pinned"
    found = [f.sha256 for f in fingerprints(settings, outcome.result) if f.of == "device"]
    files = f", device files {found[0][:16]}" if found else ""
    run = f"{trial.name} as of {moment(settings.as_of)} UTC{files}"
    return CleanedRecords.of(subject_of(outcome), run, height_m)
