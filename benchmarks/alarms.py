"""The alarms on two real buoys: replayed day by day as they are, and with faults planted."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from typing import NamedTuple, get_args

import numpy as np

import moorline
from benchmarks.inputs import real_buoys
from benchmarks.timing import Row
from campaigns.analysis.alarms.deck import DeckCheck
from campaigns.analysis.alarms.faults import check
from campaigns.analysis.alarms.watch import Watch
from campaigns.analysis.comparison import compare
from campaigns.analysis.result.trial import Result
from campaigns.analysis.settings.trial import TrialSettings
from campaigns.readers.series import Series
from campaigns.simulation.buoy import Fault, FaultKind, moored, plant

DAY = timedelta(days=1)
_BEFORE, _LASTS, _AFTER = 30 * DAY, 14 * DAY, 14 * DAY
_STRETCH_EVERY = 60 * DAY
_SILENCE = timedelta(hours=30)
_LIMITS = {"housekeeping": [{"signal": "battery_voltage", "min": 11.8}]}


def run() -> list[Row]:
    if not (archives := real_buoys()):
        return [Row("Alarms on real data", "not run: no samples", "", "", None)]
    buoys = {path.name[:4]: moorline.read(path) for path in sorted(archives)}
    untouched = [row for name, buoy in buoys.items() for row in replay(name, buoy)]
    return [*untouched, *planted([moored(buoy) for buoy in buoys.values()])]


def replay(name: str, buoy: Series) -> Iterator[Row]:
    """Each midnight brings the day's records."""
    first, last = (buoy.frame.index[at].to_pydatetime() for at in (0, -1))
    whole = compare(moorline.parse_settings({"start": first}), buoy, None)
    found: dict[str, set[datetime]] = defaultdict(set)
    for as_of in _midnights(first, last + DAY):
        watch = Watch(whole.settings, whole.device, as_of)
        for alarm in check(watch)[0]:
            found[alarm.code].add(alarm.since)
        if (since := watch.grid.time(watch.valid_stop)) + _SILENCE <= as_of + DAY:
            found["silent"].add(since)
    false = sum(len(found[code]) for code in ("gain", "compass", "frozen"))
    years = (last - first) / DAY / 365.25
    codes = ("gain", "compass", "frozen", "height_lost")
    listing = "; ".join(
        " ".join(
            [f"`{code}` {len(found[code])}", *(f"({at:%Y-%m-%d})" for at in sorted(found[code]))]
        )
        for code in codes
    )
    work = f"Alarms of {name} as it is, in {years:.1f} years"
    yield Row(work, listing, "", "one false alarm a year", false <= round(years))
    gaps = moorline.assess_kpis(whole.settings, buoy, None).gaps or ()
    silences = [
        f"{g.start:%Y-%m-%d %H:%M} ({g.hours:.0f} h)" for g in gaps if g.start in found["silent"]
    ]
    missed = [g for g in gaps if g.end - g.start >= _SILENCE and g.start not in found["silent"]]
    yield Row(f"Silences of {name}", ", ".join(silences), "", "all of 30 h or more", not missed)


def planted(buoys: list[Series]) -> Iterator[Row]:
    """A stretch is blind if the fault is missed while the result says that it cannot be seen."""
    stretches = [stretch for buoy in buoys for stretch in _stretches(buoy)]
    for kind in get_args(FaultKind):
        outcomes = [each for stretch in stretches if (each := _follow(kind, *stretch))]
        raised, usable, cleared, others = np.array(outcomes).T
        good = (usable <= 2) & np.isfinite(cleared)
        measured = (
            f"{good.sum()} of {len(stretches)}, and {len(stretches) - len(good)} blind; raised "
            f"after {np.median(raised):.1f} days (median; at most {raised.max():.1f}), cleared "
            f"after {np.median(cleared):.1f} (at most {cleared.max():.1f}); other alarms in "
            f"{others.sum():.0f}"
        )
        target = "raised within two usable days, and cleared"
        yield Row(f"Planted `{kind}`", measured, "", target, bool(good.all()))


def _stretches(buoy: Series) -> Iterator[tuple[Series, datetime]]:
    """Each with the time of its fault, at varying hours. None has a real silence from then on."""
    times = buoy.frame.index
    for number in range((times[-1] - times[0] - _BEFORE - _LASTS - _AFTER) // _STRETCH_EVERY + 1):
        start = times[0].to_pydatetime() + number * _STRETCH_EVERY
        onset, end = start + _BEFORE + timedelta(hours=7 * number % 24), start + _STRETCH_EVERY
        inside = np.asarray((times >= start) & (times < end))
        stretch = replace(buoy, frame=buoy.frame[inside], delivered=buoy.delivered[inside])
        gaps = _assess(stretch, start, end).gaps or ()
        if all(gap.end < onset - DAY or gap.hours < 6 for gap in gaps):
            yield stretch, onset


class Followed(NamedTuple):
    days_to_raise: float
    whole_usable_days: float
    days_to_clear: float
    other_alarms: bool


def _follow(kind: FaultKind, stretch: Series, onset: datetime) -> Followed | None:
    """None where the stretch is blind to this fault."""
    start, end = onset - _BEFORE, onset + (_SILENCE if kind == "silent" else _LASTS)
    faulty = plant(stretch, [Fault(kind, onset, end)])
    others: set[str] = set()

    def is_open(as_of: datetime) -> bool:
        codes = {alarm.code for alarm in _assess(faulty, start, as_of).alarms}
        others.update(codes - {kind})
        return kind in codes

    raised = next(filter(is_open, [*_midnights(onset, end), end]), None)
    if raised is None:
        states = (_assess(faulty, start, at).health for at in (onset, end))
        blind = any(health and kind in health.not_watched for health in states)
        return None if blind else Followed(np.inf, np.inf, np.inf, bool(others))
    cleared = next((at for at in _midnights(end, end + _AFTER) if not is_open(at)), None)
    usable = (raised - onset) // DAY
    medians = DeckCheck(Watch.of(compare(_settings(start, raised), faulty, None))).medians
    if usable and kind in medians:
        usable = int(np.isfinite(medians[kind].daily[-usable:]).sum())
    to_clear = (cleared - end) / DAY if cleared else np.inf
    return Followed((raised - onset) / DAY, usable, to_clear, bool(others))


def _midnights(after: datetime, before: datetime) -> Iterator[datetime]:
    at = after.replace(hour=0, minute=0)
    while (at := at + DAY) < before:
        yield at


def _settings(start: datetime, as_of: datetime) -> TrialSettings:
    period = {"start": start, "end": start + 365 * DAY, "as_of": as_of}
    return moorline.parse_settings(period | {"heights": [{"device": 100}], "alarms": _LIMITS})


def _assess(buoy: Series, start: datetime, as_of: datetime) -> Result:
    return moorline.assess_kpis(_settings(start, as_of), buoy, None)
