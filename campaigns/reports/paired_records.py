"""The paired 10-minute records of each height, with the reason for each removal."""

from collections.abc import Iterator
from typing import BinaryIO

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv

from campaigns.analysis.comparison import Comparison, Pairs
from campaigns.presentation.blocks import plain
from campaigns.presentation.render.to_csv import inert
from campaigns.presentation.subject import Subject
from campaigns.reports.document import Document
from campaigns.reports.workbook import Records, write_workbook
from campaigns.reports.workbook_size import MOST_RECORDS, has_records_apart
from kpis.arrays import FloatArray

SIGNALS = {
    "speed": "speed [m/s]",
    "direction": "direction [°]",
    "speed_std": "speed std [m/s]",
    "ti": "TI [fraction]",
}
NOTE = "Readings are as corrected. A removed record shows the first rule that removed it."
APART = (
    f"There are more than {MOST_RECORDS:,} over all heights, so they are in a file of their own, "
    "records.csv."
)
_SIDES = ("Reference", "Device")
_REASON = "Kept, or removed by"


def write_tables(document: Document, subject: Subject, target: BinaryIO) -> None:
    """The workbook, with the records unless they are too many."""
    if has_records_apart(subject.result):
        write_workbook(document, [], target, records_note=APART)
    else:
        write_workbook(document, paired_records(subject.comparison), target)


def records_csv(subject: Subject) -> Iterator[bytes]:
    """The rows of the workbook's record sheets as one table, a height at a time."""
    comparison = subject.comparison
    assert comparison is not None
    times = comparison.grid.times
    stamps = np.datetime_as_string(times.tz_localize(None).to_numpy(), unit="s", timezone="UTC")
    starts = pa.array(stamps)
    held = {name for pairs in comparison.heights for name in _signals(pairs)}
    names = (f"{side} {heading}" for heading in SIGNALS.values() for side in _SIDES)
    headings = [name for name in names if name in held]
    for at, pairs in enumerate(comparison.heights):
        signals, blank = _signals(pairs), np.full(len(times), np.nan)
        reasons = pa.array([inert(plain(reason)) for reason in _reasons(pairs)])
        columns = {
            "Start of interval [UTC]": starts,
            "Height [m]": pa.repeat(pairs.height_m, len(times)),
            **{name: pa.array(signals.get(name, blank), from_pandas=True) for name in headings},
            _REASON: reasons.take(pairs.removed_by),
        }
        if subject.simulated:
            columns["Label"] = pa.repeat("SIMULATED DATA", len(times))
        text = pa.BufferOutputStream()
        csv.write_csv(pa.table(columns), text, csv.WriteOptions(include_header=at == 0))
        yield text.getvalue().to_pybytes()


def paired_records(comparison: Comparison | None) -> list[Records]:
    if comparison is None:
        return []
    times = comparison.grid.times
    return [
        Records(f"Records {p.height_m:g} m", _frame(p, times), NOTE) for p in comparison.heights
    ]


def _signals(pairs: Pairs) -> dict[str, FloatArray]:
    columns = {}
    for signal, heading in SIGNALS.items():
        for side, level in zip(_SIDES, (pairs.reference, pairs.device), strict=True):
            if level is None or (values := level.get(signal)) is None:
                continue
            # A kept record shows what was compared, and a removed one what was read.
            read = level.unexcluded(signal)
            columns[f"{side} {heading}"] = (
                values if read is None else np.where(pairs.removed_by == 0, values, read)
            )
    return columns


def _reasons(pairs: Pairs) -> list[str]:
    return ["Kept", *(count.label for count in pairs.filters)]


def _frame(pairs: Pairs, times: pd.DatetimeIndex) -> pd.DataFrame:
    frame = pd.DataFrame(_signals(pairs), times)
    frame[_REASON] = pd.Categorical(_reasons(pairs)).take(pairs.removed_by.astype(int))
    return frame
