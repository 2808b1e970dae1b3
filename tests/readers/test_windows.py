"""Merging window by window gives the very text that merging all at once does."""

import io

import numpy as np
import pandas as pd

from campaigns.readers import parquet, windows
from campaigns.readers.delivery import read_delivery
from campaigns.readers.merge import merge
from campaigns.readers.options import ReadOptions
from campaigns.readers.own_csv import csv_names, csv_rows, to_csv
from tests.readers.files import original


def delivery(start, rows, *columns, step="10min", blank=False):
    times = pd.date_range(start, periods=rows, freq=step, tz="UTC", name="time")
    values = np.random.default_rng(rows).uniform(1, 9, (rows, len(columns))).round(2)
    frame = pd.DataFrame(values, times, list(columns))
    if blank:
        frame.iloc[:, -1] = np.nan
    return read_delivery(original(f"{start}.csv", to_csv(frame)), ReadOptions())


def stored(found):
    parquet.write_delivery(found, file := io.BytesIO())
    return file


def test_awkward_deliveries_give_the_same_text(tmp_path, monkeypatch):
    monkeypatch.setattr(windows, "WINDOW_VALUES", 200)
    deliveries = [
        delivery("2021-03-01", 700, "speed@90", "direction@90", "tilt", blank=True),
        delivery("2021-03-02 12:00", 200, "speed@90", "direction@90", blank=True),  # replaces some
        delivery("2021-03-04", 20, "wave_height"),
        delivery("2012-01-01", 3, "speed@90", "speed@70"),  # a clock that was not set
        delivery("2021-03-08", 25, "speed@90", "speed@120", step="1min"),
        delivery("2021-03-08 00:25", 26, "speed@90", "speed@120", step="1min"),  # shares a record
        delivery("2022-02-01", 150, "speed@90"),
    ]
    whole = merge(deliveries).frame
    assert {"speed@70", "tilt"}.isdisjoint(whole) and "2021-03-08 00:20" in whole.index
    found = windows.merge_in_windows(map(stored, deliveries), (), tmp_path)
    frames = list(found.frames)
    assert len(frames) > 5 and (found.first, found.last) == (whole.index[0], whole.index[-1])
    rows = (piece for frame in frames for piece in csv_rows(frame))
    assert "".join([csv_names(found.columns), *rows]) == to_csv(whole)
    assert windows.merge_in_windows([], (), tmp_path) is None
