"""The wind climate, against plain calculations."""

import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from campaigns.analysis.cleaned import clean
from campaigns.analysis.comparison import compare
from campaigns.analysis.settings.parse import parse_settings
from campaigns.analysis.wind import assess_wind
from kpis.climate import weibull_fit
from tests.analysis.build import DAY, assess, series
from tests.analysis.real import hkz


def test_two_real_years_at_the_hub_match_plain_pandas():
    buoy = hkz()[1]
    found = clean(compare(parse_settings({"hub_height_m": 150}), buoy, None))
    hub = next(each for each in assess_wind(found) if each.hub)
    assert (hub.n, round(hub.mean_ms, 4), hub.derived) == (98_225, 9.4256, True)
    assert (hub.derivation.tested_m, round(hub.derivation.error_pct, 2)) == (140, 0.08)

    frame, w = buoy.frame, math.log(150 / 140) / math.log(160 / 140)
    speed = (frame["speed@140"] ** (1 - w) * frame["speed@160"] ** w).dropna()
    turn = (frame["direction@160"] - frame["direction@140"] + 180) % 360 - 180
    sector = ((frame["direction@140"] + w * turn + 15) % 360 // 30)[speed.index]
    ti = ((1 - w) * frame["ti@140"] + w * frame["ti@160"])[speed.index]
    assert hub.recovery_pct == approx(100 * len(speed) / (731 * DAY))
    by_sector = speed.groupby(sector)
    assert [s.share_pct for s in hub.sectors] == approx(
        list(100 * by_sector.size() / sector.count())
    )
    assert [s.mean_ms for s in hub.sectors] == approx(list(by_sector.mean()))
    assert [s.ti for s in hub.sectors] == approx(
        list(ti[speed >= 4].groupby(sector).mean()), abs=1e-4
    )
    days = [31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]
    pooled = speed.groupby(speed.index.month).mean()
    assert hub.mean_of_monthly_means_ms == approx(np.average(pooled, weights=days))
    assert hub.months.mean_ms == approx(list(speed.resample("MS").mean()), abs=1e-4)
    assert hub.hourly_mean_ms == approx(list(speed.groupby(speed.index.hour).mean()), abs=1e-4)
    assert hub.speed_counts == tuple(speed.groupby(speed // 1).size())
    at_15 = ti[speed // 1 == 15]
    assert hub.ti.representative[15] == approx(at_15.mean() + 1.28 * at_15.std(), abs=1e-4)
    a, k = hub.weibull_a_ms, hub.weibull_k
    assert a**3 * math.gamma(1 + 3 / k) == approx((speed**3).mean())
    assert math.exp(-((speed.mean() / a) ** k)) == approx((speed > speed.mean()).mean())


def test_a_part_that_starts_within_an_hour_keeps_its_hours_and_months():
    speeds = np.random.default_rng(1).weibull(2, 40 * DAY) * 10
    found = clean(compare(parse_settings({}), series({"speed@100": speeds}), None))
    part = slice(30 * DAY + 7, 33 * DAY + 2)
    (wind,) = assess_wind(found, part)
    plain = pd.Series(speeds, found.grid.times).iloc[part]
    assert wind.months.n == (DAY - 7, 2 * DAY + 2)
    assert wind.hourly_mean_ms == approx(list(plain.groupby(plain.index.hour).mean()), abs=1e-4)
    assert (wind.mean_of_monthly_means_ms, wind.sectors, wind.ti) == (None, (), None)


@pytest.mark.parametrize(("scale", "shape"), [(10, 2), (6, 1.3), (12, 3.5)])
def test_the_weibull_fit_finds_a_planted_distribution(scale, shape):
    quantiles = scale * (-np.log((np.arange(20_000) + 0.5) / 20_000)) ** (1 / shape)
    assert weibull_fit(quantiles) == approx((scale, shape), rel=0.003)


def test_a_dead_gate_and_a_stuck_one_have_no_fit():
    dead, stuck = assess({"speed@60": [np.nan] * 3, "speed@100": [7] * 3}).wind
    assert (dead.n, dead.recovery_pct, dead.mean_ms, dead.weibull_k) == (0, 0, None, None)
    assert (stuck.mean_ms, stuck.weibull_k, stuck.shear) == (7, None, None)


def test_air_density_is_carried_from_the_deck_to_each_height():
    deck = {"temperature": [15], "pressure": [1013.25], "humidity": [0]}
    (wind,) = assess({"speed@500": [8]} | deck).wind
    # The standard atmosphere has 1.225 kg/m³ at sea level, and 1.1673 at 500 m.
    assert wind.air_density_kg_m3 == approx(1.1673, abs=2e-4)
