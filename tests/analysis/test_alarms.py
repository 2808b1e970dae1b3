"""Planted faults raise their own alarm, keep their beginning, and clear when they end."""

from datetime import datetime, timedelta
from typing import get_args

import numpy as np
import pytest

from campaigns.analysis.settings.parse import parse_settings
from campaigns.errors import InputError
from campaigns.reports.changes import compare_runs
from campaigns.simulation.buoy import MOORING, Fault, FaultKind, moored, plant
from tests.analysis.build import DAY, START, assess, at, event, series
from tests.analysis.real import between, hkz

HOUR = timedelta(hours=1)
BATTERY = {"housekeeping": [{"signal": "battery_voltage", "min": 11.8}]}
STATED = {"mooring_latitude_deg": MOORING[0], "mooring_longitude_deg": MOORING[1]}


def day(days):
    return at(round(days * DAY))


def buoy(*faults, days=30, turn_deg=3):
    """Winds of 6 to 12 m/s with no shear aloft, and a deck that reads 20 % less."""
    steps = np.arange(days * DAY)
    speed, direction = 6.0 + steps % 11 * 0.6, steps * 7.0 % 360
    columns = {"speed@4": 0.8 * speed, "direction@4": (direction - turn_deg + steps % 5 - 2) % 360}
    for height in (40, 80, 200):
        columns |= {f"speed@{height}": speed, f"direction@{height}": direction}
    return plant(moored(series(columns)), faults)


def watched(device, days, **settings):
    return assess(device, **{"start": START, "end": day(90), "as_of": day(days)} | settings)


def alarms(device, days, **settings):
    return {alarm.code: alarm.since for alarm in watched(device, days, **settings).alarms}


@pytest.mark.parametrize(
    ("kind", "words"),
    [
        ("silent", "no valid wind speed since 2025-03-08 00:00 UTC"),
        ("adrift", "30.0 km from its first week's median position"),
        ("frozen", "its speed and direction at 40, 80 and 200 m"),
        ("gain", "the speed at 40 m reads 30 % higher"),
        ("compass", "the direction at 40 m has turned 90° clockwise"),
        ("height_lost", "under 50 % at 200 m, while it is 100 % at 40 m"),
        ("housekeeping", "V, below the limit of 11.8 V"),
    ],
)
def test_a_fault_raises_its_own_alarm_for_as_long_as_it_lasts(kind, words):
    """It lasts three times as long as the good days before it, and never becomes the normal."""
    device = buoy(Fault(kind, day(7), day(28)))
    assert alarms(device, 7, alarms=BATTERY) == {}
    (raised,) = watched(device, 9, alarms=BATTERY).alarms
    assert (raised.code, raised.since) == (kind, day(7)) and words in raised.message
    outage = [event("outage", 7 * DAY, 27 * DAY)]
    assert alarms(device, 28, alarms=BATTERY, events=outage) == {kind: day(7)}
    assert alarms(device, 29, alarms=BATTERY) == {}


@pytest.mark.parametrize("month", ["2016-10", "2017-08"])
def test_each_fault_is_found_in_real_records(month):
    start = datetime.fromisoformat(f"{month}-01T00:00Z")
    onset, end, later = (start + timedelta(days=days) for days in (15, 19, 24))
    real = moored(between(hkz()[1], start, later))
    settings = {"start": start, "end": None, "heights": [{"device": 100}], "alarms": BATTERY}
    for kind in get_args(FaultKind):
        device = plant(real, [Fault(kind, onset, end)])
        found = [assess(between(device, start, at), as_of=at, **settings) for at in (end, later)]
        assert [[alarm.code for alarm in result.alarms] for result in found] == [[kind], []]
        assert onset - HOUR <= found[0].alarms[0].since <= onset + 48 * HOUR


def test_the_clock_alone_raises_silence_and_spends_the_allowance():
    device = buoy(days=10)
    health = watched(device, 10).health
    assert health.silence(day(10) + 29 * HOUR) is None
    assert health.silence(day(10) + 30 * HOUR).since == day(10)
    # Stage 3 allows 5 % of 720 h, and Stage 2 10 %.
    left = [health.allowance_h("stage3", day(10) + h * HOUR) for h in (29, 30, 35, 40)]
    assert left == [36, 6, 1, 0]
    assert health.allowance_h("stage2", day(30) + 2 * HOUR) == 70
    later = watched(device, 11.25)
    assert later.heights[0].availability.allowance["stage3"].month_h == 6
    assert later.health.recovery[0].pct == (100, 100, 100, 100, 100, 0, 0)
    assert later.health.days[-1] == day(11).date()


def test_a_weekly_delivery_is_not_silent_and_loses_nothing_in_between():
    result = watched(buoy(days=10), 16, alarms={"delivery_interval_h": 168})
    assert result.alarms == () and result.heights[0].availability.opda_pct == 100
    assert result.health.allowance_h("stage3", day(16)) == 36


def test_only_a_campaign_that_may_still_be_running_is_watched():
    device = buoy(days=10)
    assert alarms(device, 12, end=None) == alarms(device, 200, end=None) == {"silent": day(10)}
    assert watched(device, 11.25, end=None).health.allowance_h("stage3", day(11.25)) == 6
    assert alarms(device, 12, start=None, end=None) == {"silent": day(10)}
    assert watched(device, 101, start=None, end=None).health is None
    assert watched(device, 13, end=day(13)).health is None
    # With no end the figures take in every record, but the alarms only those before `as_of`.
    assert alarms(buoy(Fault("gain", day(20))), 15, end=None) == {}
    (never,) = watched(device, 22, start=day(20)).alarms
    assert "since the campaign began on 2025-03-21" in never.message


def test_planned_maintenance_raises_nothing_but_a_visit_clears_nothing():
    ashore = [Fault(kind, day(10), day(14)) for kind in ("adrift", "compass", "housekeeping")]
    planned = [event("maintenance", 10 * DAY, 14 * DAY)]
    assert alarms(buoy(*ashore), 14, events=planned, alarms=BATTERY) == {}
    assert alarms(buoy(days=10), 15, events=planned) == {}
    assert alarms(buoy(days=10), 15.25, events=planned) == {"silent": day(10)}
    visit = [event("maintenance", 13 * DAY, 14 * DAY)]
    assert alarms(buoy(days=10), 14, events=visit) == {"silent": day(10)}
    assert alarms(buoy(Fault("compass", day(14))), 16, events=visit) == {"compass": day(14)}


def test_a_buoy_on_its_way_out_is_not_adrift_and_learns_nothing_in_harbour():
    device = buoy(Fault("adrift", START, day(5)), Fault("gain", START, day(5)))
    assert alarms(device, 4, alarms=STATED) == alarms(device, 12, alarms=STATED) == {}
    mistyped = STATED | {"mooring_longitude_deg": -MOORING[1]}
    (alarm,) = watched(buoy(), 8, alarms=mistyped).alarms
    assert alarm.since == day(7) and "never been within" in alarm.message


def test_single_bad_fixes_are_no_alarm_and_a_dead_lidar_still_shows_its_drift():
    device = buoy(Fault("adrift", at(9 * DAY - 2), day(9)))
    device.frame.loc[day(8) : day(8.5), ["latitude", "longitude"]] = 0
    assert alarms(device, 8.5) == alarms(device, 9) == {}
    device = buoy(Fault("adrift", day(11)))
    device.frame.loc[day(10) :, device.frame.filter(like="@").columns] = np.nan
    device.delivered[10 * DAY :] = False
    result = watched(device, 12)
    assert [alarm.code for alarm in result.alarms] == ["silent", "adrift"]
    assert result.health.position.distance_m == pytest.approx(30_000, abs=200)


def test_a_correction_clears_the_alarm_only_if_it_is_right():
    def corrected(device, offset, **more):
        correction = {"start": day(10), "direction_offset_deg": offset, **more}
        return alarms(device, 15, device_side={"corrections": [correction]})

    turned = buoy(Fault("compass", day(10)))
    assert corrected(turned, -90) == corrected(turned, -90, columns=["direction@40"]) == {}
    assert corrected(turned, 90) == corrected(turned, 2) == {"compass": day(10)}
    assert corrected(buoy(), 40) == {}
    assert alarms(turned, 20, alarms={"baseline_start": day(10)}) == {}
    vane = event("excluded", 10 * DAY, 90 * DAY, side="device", columns=["direction@4"])
    assert alarms(turned, 15, events=[vane]) == {}
    assert "last 7 days" in watched(turned, 17, events=[vane]).health.not_watched["compass"]
    every = vane | {"columns": ["direction"]}
    assert alarms(turned, 15, events=[every]) == {"compass": day(10)}


def test_another_unit_has_its_own_normal_its_own_gates_and_its_own_way_out():
    other = [Fault(kind, day(10)) for kind in ("gain", "compass", "height_lost")]
    device = buoy(*other, Fault("adrift", day(10), day(11)))
    swap = [{"serial": "B-2", "start": day(10)}]
    assert set(alarms(device, 20)) == {"gain", "compass", "height_lost"}
    assert alarms(device, 11, units=swap) == alarms(device, 20, units=swap) == {}
    turned = plant(device, [Fault("compass", day(16))])
    assert alarms(turned, 20, units=swap) == {"compass": day(16)}


def test_a_vane_that_is_mounted_backwards_is_normal():
    assert alarms(buoy(turn_deg=180), 20) == {}
    assert alarms(buoy(Fault("compass", day(10)), turn_deg=180), 20) == {"compass": day(10)}


def test_a_fault_that_comes_back_each_night_or_spans_a_silence_is_one_alarm():
    nights = [Fault("housekeeping", day(d), day(d + 0.1)) for d in (8, 9, 10)]
    assert alarms(buoy(*nights), 11, alarms=BATTERY) == {"housekeeping": day(8)}
    again = Fault("housekeeping", day(12))
    assert alarms(buoy(*nights, again), 13, alarms=BATTERY) == {"housekeeping": day(12)}
    for kind in ("frozen", "housekeeping", "adrift", "gain", "height_lost"):
        device = buoy(Fault(kind, day(8)), Fault("silent", day(10), day(12)))
        assert alarms(device, 12.1, alarms=BATTERY) == {kind: day(8)}
    assert alarms(device, 12.1, alarms={"ignored_heights_m": [200]}) == {}


def test_alarms_ignore_the_reference_and_say_what_they_cannot_watch():
    device = buoy(Fault("height_lost", day(8)))
    mast = series({"speed@40": np.full(12 * DAY, 9.0)})
    alone, paired = watched(device, 12), watched(device, 12, reference=mast)
    assert alone.alarms == paired.alarms and alone.health.recovery == paired.health.recovery
    assert set(alone.health.not_watched) == {"housekeeping"}
    bare = watched(series({"speed@40": 5.0 + np.arange(DAY) % 3}), 1).health.not_watched
    assert set(bare) == {"adrift", "gain", "compass", "height_lost", "housekeeping"}


def test_neither_a_threshold_nor_the_clock_changes_an_open_ended_result():
    def run(days, **limits):
        settings = {"start": START, "as_of": day(days), "alarms": limits}
        return parse_settings(settings), assess(buoy(days=10), **settings)

    before, after = run(10), run(20, watch_radius_m=5)
    assert [alarm.code for alarm in after[1].alarms][:1] == ["silent"]
    assert not compare_runs(before, after).changed


@pytest.mark.parametrize(
    ("limits", "cause"),
    [
        ({"mooring_latitude_deg": 54}, "both a latitude and a longitude"),
        ({"housekeeping": [{"signal": "fuel_level"}]}, "needs a lower limit"),
        ({"housekeeping": [{"signal": "speed@40", "min": 1}]}, "names a wind signal"),
    ],
)
def test_limits_that_could_never_act_are_refused(limits, cause):
    with pytest.raises(InputError, match=cause):
        parse_settings({"alarms": limits})
