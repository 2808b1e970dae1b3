"""The files that the benchmarks read: simulated ones, and the real sample collection."""

import os
from datetime import UTC, datetime
from pathlib import Path

import pyarrow as pa
import pyarrow.csv
import tomli_w

from campaigns.simulation.trial import Plan, simulate_trial

HEIGHTS_M = (30, 40, 60, 80, 100, 120, 140, 160, 180, 200, 220, 250)
START = datetime(2004, 1, 1, tzinfo=UTC)
"""Early enough for 20 years to lie in the past: the readers set future records aside."""
UNCERTAINTY = {"separation_m": 400, "terrain": "offshore", "reference": {"constant_pct": 2}}
"""All that a budget needs. With less, an analysis would skip it and seem faster than it is."""


def real_buoys() -> tuple[Path, Path] | None:
    """The archives of the two Hollandse Kust Zuid buoys, device first, if they are present."""
    default = Path(__file__).resolve().parents[2] / "shared"
    folder = Path(os.environ.get("MOORLINE_SAMPLES", default)) / "data" / "rvo-hkz"
    paths = folder / "HKZB_daily.tar.gz", folder / "HKZA_daily.tar.gz"
    return paths if all(path.exists() for path in paths) else None


def write_trial_file(path: Path, device: str, reference: str) -> Path:
    sides = {"device": {"files": [device]}, "reference": {"files": [reference]}}
    path.write_text(
        tomli_w.dumps(sides | {"hub_height_m": 150, "uncertainty": UNCERTAINTY}), "utf-8"
    )
    return path


def write_simulated(folder: Path, days: int) -> Path:
    """device.csv and reference.csv, 12 heights × 4 signals each. Returns their trial file."""
    trial = simulate_trial(Plan(seed=1, start=START, days=days, heights_m=HEIGHTS_M))
    for name, series in (("device", trial.device), ("reference", trial.reference)):
        frame = series.frame
        stamps = [f"{moment:%Y-%m-%dT%H:%M:%SZ}" for moment in frame.index]
        columns: dict[str, object] = {"time": stamps}
        for height in HEIGHTS_M:
            signals = (f"{signal}@{height}" for signal in ("speed", "speed_std", "direction"))
            columns |= {signal: frame[signal] for signal in signals}
            ti = frame[f"speed_std@{height}"] / frame[f"speed@{height}"].clip(lower=0.1)
            columns[f"ti@{height}"] = ti.round(4)
        options = pyarrow.csv.WriteOptions(quoting_style="none", quoting_header="none")
        pyarrow.csv.write_csv(pa.table(columns), folder / f"{name}.csv", options)
    return write_trial_file(folder / "trial.toml", "device.csv", "reference.csv")
