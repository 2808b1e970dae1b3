"""Writing Moorline's own CSV, which is itself valid input."""

import io
from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv as arrow_csv

EXACT_TIME = "start_utc"
"""Heads the time of records to which a side's mapping, units, zone and stamp must not apply."""

FLAG = "flag"
"""`flag@100` says why a cleaned record is blank, or that it was filled. It is not read back."""

_ROWS_IN_A_PIECE = 5_000


def to_csv(frame: pd.DataFrame, *, exact: bool = False) -> str:
    """`time` as the UTC start of each interval, then every column, unrounded; missing is empty."""
    return "".join(csv_pieces(frame, exact=exact))


def csv_pieces(frame: pd.DataFrame, *, exact: bool = False) -> Iterator[str]:
    """The same text in pieces, of which the first is the line of names."""
    yield csv_names(frame.columns, exact=exact)
    yield from csv_rows(frame)


def csv_names(columns: Iterable[str], *, exact: bool = False) -> str:
    return ",".join([EXACT_TIME if exact else "time", *columns]) + "\n"


def csv_rows(frame: pd.DataFrame) -> Iterator[str]:
    """The lines below the names, some thousands at a time."""
    times = pd.DatetimeIndex(frame.index).tz_convert(None).to_numpy()
    columns = [frame[name].to_numpy() for name in frame.columns]
    options = arrow_csv.WriteOptions(include_header=False, quoting_style="none")
    for start in range(0, len(frame), _ROWS_IN_A_PIECE):
        part = slice(start, start + _ROWS_IN_A_PIECE)
        stamps = np.datetime_as_string(times[part], unit="s", timezone="UTC")
        cells = [pa.array(stamps), *(pa.array(c[part], from_pandas=True) for c in columns)]
        buffer = io.BytesIO()
        arrow_csv.write_csv(pa.table(cells, names=[""] * len(cells)), buffer, options)
        yield buffer.getvalue().decode()
