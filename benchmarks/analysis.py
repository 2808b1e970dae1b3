"""Reading and analysing, against the time that pyarrow needs only to parse the same files."""

import subprocess
import sys
import tarfile
import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import pyarrow as pa
import pyarrow.csv

import moorline
from benchmarks.inputs import real_buoys, write_simulated, write_trial_file
from benchmarks.timing import Row, best_of

_PEAK = """
import sys, moorline
from pathlib import Path
def kib(field):
    return int(Path("/proc/self/status").read_text().split(field + ":")[1].split()[0])
verify = moorline.verify
before = kib("VmRSS")
verify(sys.argv[1])
print(1024 * (kib("VmHWM") - before))
"""


def run() -> list[Row]:
    pa.set_cpu_count(1)
    pa.set_io_thread_count(1)
    return [_start_up(), *_simulated(2), *_simulated(20), *_daily_files()]


def _start_up() -> Row:
    def launch(*arguments: str) -> None:
        subprocess.run([sys.executable, *arguments], check=True, capture_output=True)

    own, bare = best_of(
        lambda: launch("-m", "moorline", "--help"),
        lambda: launch("-c", ""),
        clock=time.perf_counter,
    )
    return Row(
        "`moorline --help`", f"{own:.2f} s", f"bare Python {bare:.2f} s", "under 0.3 s", own < 0.3
    )


def _simulated(years: int) -> Iterator[Row]:
    with TemporaryDirectory() as folder:
        trial = write_simulated(Path(folder), 365 * years)
        files = sorted(Path(folder).glob("*.csv"))
        result = moorline.verify(trial)
        assert result.device and result.device.records == 365 * years * 144, "records were left out"
        assert all(height.uncertainty and height.ti for height in result.heights), (
            "work was skipped"
        )
        assert any(wind.derived and wind.u_pct for wind in result.wind), "the hub was skipped"
        options = pyarrow.csv.ReadOptions(use_threads=False)
        own, floor = best_of(
            lambda: moorline.verify(trial),
            lambda: [pyarrow.csv.read_csv(file, options) for file in files],
        )
        work = f"Read and analyse {years} simulated years × 12 heights × 4 signals, with a hub"
        measured = f"{own:.2f} s, {own / floor:.1f} ×"
        yield Row(work, measured, f"pyarrow parses in {floor:.2f} s", "3 ×", own <= 3 * floor)
        if years > 2 and sys.platform == "linux":
            size = sum(file.stat().st_size for file in files)
            peak = int(subprocess.check_output([sys.executable, "-c", _PEAK, str(trial)]))
            measured = f"{peak / 1e6:.0f} MB, {peak / size:.1f} ×"
            work = "Its peak memory, after imports"
            yield Row(work, measured, f"input {size / 1e6:.0f} MB", "under 3 ×", peak < 3 * size)


def _daily_files() -> Iterator[Row]:
    work = "1,462 real daily files through `verify`"
    if not (archives := real_buoys()):
        yield Row(work, "not run: the samples are absent", "", "3 ×", None)
        return
    with TemporaryDirectory() as name:
        folder = Path(name)
        for side, path in zip(("device", "reference"), archives, strict=True):
            _unpack(path, folder / side)
            days = [day.read_bytes() for day in sorted((folder / side).iterdir())]
            rows = (day.split(b"\n", 3)[3] for day in days[1:])
            (folder / f"{side}.csv").write_bytes(b"".join([days[0], *rows]))
        daily = write_trial_file(folder / "daily.toml", "device", "reference")
        whole = write_trial_file(folder / "whole.toml", "device.csv", "reference.csv")
        own, floor = best_of(lambda: moorline.verify(daily), lambda: moorline.verify(whole))
    measured = f"{own:.2f} s, {own / floor:.1f} ×"
    yield Row(work, measured, f"the same rows in two files {floor:.2f} s", "3 ×", own <= 3 * floor)


def _unpack(path: Path, folder: Path) -> None:
    """Only contents, and only into the folder. Debian 12's Python has no extraction filter."""
    folder.mkdir()
    with tarfile.open(path) as archive:
        for member in archive:
            if content := archive.extractfile(member):
                (folder / Path(member.name).name).write_bytes(content.read())
