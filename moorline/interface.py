"""What `import moorline` offers to scripts and notebooks. None of it needs a server."""

from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any

import pandas as pd

from campaigns.analysis import assess
from campaigns.analysis.case import run_case
from campaigns.analysis.result.trial import Result
from campaigns.analysis.settings.parse import parse_settings as parse_settings
from campaigns.analysis.settings.parse import validate
from campaigns.analysis.settings.trial import TrialSettings
from campaigns.analysis.uncertainty.assess import assess_uncertainty as assess_uncertainty
from campaigns.analysis.uncertainty.chain import hand_down as hand_down
from campaigns.errors import InputError as InputError
from campaigns.readers.files.originals import find_files
from campaigns.readers.merge import read_side
from campaigns.readers.options import ReadOptions
from campaigns.readers.series import Series
from moorline.analysing import cleaned_records
from moorline.trialfile import load_case, naming_file


@dataclass(frozen=True, eq=False)
class _Read(Series):
    options: ReadOptions = field(default_factory=ReadOptions)


def read(*files: Path | str, **options: Any) -> Series:
    """One side's files, globs, folders or archives as a 10-minute series.

    The options are a side's reading keys in the trial file, such as `timezone` and `columns`.
    """
    originals = find_files([str(file) for file in files], Path.cwd())
    checked = validate(ReadOptions, options)
    return _Read(**vars(read_side(originals, checked)), options=checked)


def assess_kpis(
    settings: TrialSettings,
    device: Series | None,
    reference: Series | None = None,
    *,
    now: datetime | None = None,
) -> Result:
    """The KPIs and the verdict. A reading key in the settings must have been given to `read`."""
    for name, series in (("device", device), ("reference", reference)):
        if isinstance(series, _Read) and (side := getattr(settings, name)):
            for key in side.read_options().model_dump(exclude_defaults=True):
                if getattr(side, key) != getattr(series.options, key):
                    raise InputError(f"{name}.{key} acts while reading; give it to moorline.read")
    return assess.assess_kpis(settings, device, reference, now=now)


def verify(trial_file: Path | str) -> Result:
    """The result that `moorline verify` gives for a trial file."""
    return run_case(load_case(trial_file)).result


def cleaned_series(trial_file: Path | str, height_m: float | None = None) -> pd.DataFrame:
    """The device's cleaned series, with the columns of `moorline export --format csv`.

    It has every gate and the hub, or else only `height_m`. `attrs["notes"]` states run,
    corrections and software, and which heights are derived.
    """
    with naming_file(Path(trial_file)):
        records = cleaned_records(run_case(load_case(trial_file)), Path(trial_file), height_m)
    frame = records.frame(flags=True)
    frame.attrs["notes"] = records.notes()
    return frame
