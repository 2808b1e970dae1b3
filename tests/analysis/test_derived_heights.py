"""Heights between the gates: at the hub, and at a reference's height in a trial."""

import math

import numpy as np
import pytest
from pytest import approx

from campaigns.analysis.cleaned import FLAGS, clean
from campaigns.analysis.comparison import compare
from campaigns.analysis.settings.parse import parse_settings
from campaigns.analysis.uncertainty.assess import assess_uncertainty
from campaigns.errors import InputError
from campaigns.presentation.wind_answer import answer
from tests.analysis.build import assess, at, codes, event, series, wind
from tests.analysis.real import pcwg

RECORDS = 64
AT_100 = wind(RECORDS)["speed@100"]


def power_law(height_m):
    return AT_100 * (height_m / 100) ** 0.2


def gates(*heights_m):
    return {f"speed@{height_m}": power_law(height_m) for height_m in heights_m}


def cleaned(columns, **settings):
    return clean(compare(parse_settings(settings), series(columns), None))


def test_the_hub_follows_the_power_law_and_the_short_way_round():
    columns = {"speed@100": [8, 8, 0, 8], "speed@400": [18, np.nan, 5, 18], "speed@4": [1] * 4}
    columns |= {"direction@100": [350] * 4, "direction@400": [30, 30, 30, np.nan]}
    columns |= {"ti@100": [0.1] * 4, "ti@400": [0.06] * 4}
    hub = cleaned(columns, hub_height_m=200).hub
    assert hub.between_m == (100, 400)
    assert hub.speed == approx([12, np.nan, 0, 12], nan_ok=True)
    assert hub.get("direction") == approx([10, np.nan, 10, np.nan], nan_ok=True)
    assert hub.get("ti")[0] == approx(0.08)
    assert hub.get("speed_std") is None


def test_a_removed_record_is_blank_and_names_its_rule_at_the_gate_and_at_the_hub():
    columns = gates(80, 120, 160) | {"availability@120": [100, 100, 100, 10] + [100] * 60}
    events = [
        event("maintenance", 0, 1),
        event("excluded", 1, 2, side="device", columns=["speed@80"]),
        event("excluded", 2, 3, side="reference"),
    ]
    filters = {"quality": {"min_availability_pct": 80}, "exclude_sectors_deg": [[0, 359]]}
    found = cleaned(columns, hub_height_m=100, events=events, filters=filters)
    flags = {each.height_m: [FLAGS[code] for code in each.flags[:5]] for each in found.heights}
    assert flags == {
        80: ["maintenance", "excluded", "", "", ""],
        100: ["maintenance", "excluded", "", "device_availability", ""],
        120: ["maintenance", "", "", "device_availability", ""],
        160: ["maintenance", "", "", "", ""],
    }
    for height in found.heights:
        assert (np.isnan(height.speed) == (height.flags > 0)).all()


def test_heights_are_as_built_and_a_gate_at_the_hub_is_not_derived():
    found = cleaned(gates(98, 118), hub_height_m=120, device={"height_offset_m": 2})
    assert [(each.height_m, each.derived) for each in found.heights] == [(100, False), (120, False)]


def test_the_hub_keeps_its_height_when_a_dated_offset_moves_the_gates():
    lift = np.where(np.arange(RECORDS) < 10, 25, 0)
    columns = {f"speed@{gate}": power_law(gate + lift) for gate in (60, 80, 100, 120)}
    moved = {"corrections": [{"end": at(10), "height_offset_m": 25}]}
    for hub_m in (100, 110):
        assert cleaned(columns, hub_height_m=hub_m, device=moved).hub.speed == approx(
            power_law(hub_m)
        )


@pytest.mark.parametrize("hub_m", [20, 121])
def test_a_hub_outside_the_gates_is_refused_even_above_a_deck_sensor(hub_m):
    with pytest.raises(InputError, match=f"{hub_m} m, but the device measures from 40 to 120 m"):
        assess(gates(4, 40, 120), hub_height_m=hub_m)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"rotor_diameter_m": 200}, "needs a hub height"),
        ({"hub_height_m": 100, "rotor_diameter_m": 200}, "under twice the hub height"),
    ],
)
def test_an_impossible_rotor_is_refused(settings, cause):
    with pytest.raises(InputError, match=cause):
        parse_settings(settings)


def test_the_gates_follow_the_water_level_and_nothing_is_extrapolated():
    tide = np.resize([3.0, -3.0, 0.25, 0.75], RECORDS)
    device = {f"speed@{gate}": power_law(gate + tide) for gate in (40, 60, 80)}
    device["water_level"] = np.where(tide == 0.25, np.nan, tide)
    result = assess(device, gates(42, 60), interpolate=True, hub_height_m=70)
    low, middle = result.heights
    assert (low.between_m, middle.between_m) == ((40, 60), (60, 60))
    assert (low.speed.all.slope, middle.speed.all.slope) == approx((1, 1))
    assert low.speed.all.n == 48, "at high water 42 m lies under the lowest gate"
    assert low.availability.valid == RECORDS
    assert {"outside_gates", "water_level_missing", "derived_height"} <= codes(result)
    assert result.wind[2].mean_ms == approx(power_law(70).mean())

    fixed = assess(device, gates(42, 60), interpolate=True, follow_water_level=False)
    assert [height.between_m for height in fixed.heights] == [(40, 60), None]
    assert fixed.heights[0].speed.all.n == RECORDS


def test_gates_that_stand_off_their_heights_on_average_are_named_in_the_answer():
    columns = {f"speed@{gate}": power_law(gate + 3) for gate in (60, 80, 100)}
    columns["water_level"] = np.resize([3, np.nan], RECORDS)
    result = assess(columns, hub_height_m=70)
    assert result.wind[1].mean_ms == approx(power_law(70).mean())
    assert any("3.0 m above their stated heights" in each.message for each in result.warnings)
    assert "gates stand off their stated heights" in " ".join(answer(result))
    tide = {"water_level": np.resize([3, -3], RECORDS)}
    assert "gates_off_height" not in codes(assess(columns | tide))

    lowered = {"corrections": [{"end": at(16), "height_offset_m": -8}]}
    result = assess(gates(60, 80, 100), hub_height_m=60, device_side=lowered)
    assert any("2.0 m below their stated heights" in each.message for each in result.warnings)
    assert (result.wind[0].shear.lower_m, result.wind[0].shear.upper_m) == (60, 80)


def test_a_dead_gate_takes_neither_the_shear_nor_the_interpolation_term_away():
    columns = gates(50, 100, 200) | {"speed@80": np.full(RECORDS, np.nan)}
    columns["speed@100"] = columns["speed@100"] / 1.01
    *_, gate, hub, _ = assess(columns, hub_height_m=120).wind
    assert (hub.derivation.tested_m, hub.derivation.error_pct) == approx((100, 1))
    assert gate.shear.exponent == approx(0.2)


def test_a_deck_sensor_that_the_offset_lifts_stays_on_deck():
    found = cleaned(gates(4, 100), device={"height_offset_m": 8})
    assert [str(column) for column in found.other_columns] == ["speed@12:deck"]


def test_a_reference_above_the_gates_keeps_its_nearest_gate():
    result = assess(gates(40, 60, 100), gates(50, 103, 150), interpolate=True)
    pairs = [(h.reference_m, h.device_m, h.between_m) for h in result.heights]
    assert pairs == [(50, 50, (40, 60)), (103, 100, None)]
    assert (result.device.unpaired_m, result.reference.unpaired_m) == ((), (150,))


def test_shear_is_taken_across_the_rotor():
    heights = gates(40, 60, 100, 140, 200)
    result = assess(heights, heights, hub_height_m=105, rotor_diameter_m=80)
    hub = next(each for each in result.wind if each.hub)
    assert (result.shear.lower_m, result.shear.upper_m) == (60, 140)
    assert (hub.shear.lower_m, hub.shear.upper_m, hub.shear.exponent) == approx((60, 140, 0.2))


def test_the_hub_takes_its_gates_uncertainty_by_weight_and_adds_the_interpolation():
    columns = gates(50, 100, 200, 400)
    columns["speed@100"] = columns["speed@100"] / 1.01
    table = [
        {"height_m": height_m, "bin_ms": centre / 2, "u_pct": u_pct}
        for height_m, u_pct in ((100, 2), (200, 4))
        for centre in range(8, 33)
    ]
    stated = {"hub_height_m": 120, "uncertainty": {"reference": {"table": table}}}
    result = assess_uncertainty(parse_settings(stated), assess(columns, **stated))
    hub = result.wind[2]
    assert (hub.derivation.tested_m, hub.derivation.error_pct) == approx((100, 1))
    assert hub.u_pct == approx(math.hypot(2 + 2 * math.log(1.2) / math.log(2), 1))
    assert [result.wind[at].u_pct for at in (1, 3)] == approx([2, 4])


def test_the_extended_figure_gives_other_speeds_the_nearest_calibrated_bin():
    table = [{"bin_ms": 5, "u_pct": 4}, {"bin_ms": 10, "u_pct": 2}]
    stated = {"uncertainty": {"reference": {"table": table}}}
    kpis = assess({"speed@100": [1, 5, 6, 10, 28]}, **stated)
    figure = assess_uncertainty(parse_settings(stated), kpis).wind[0].uncertainty.yield_figure
    assert figure.u_pct == approx((5 * 4 + 10 * 2) / 15)
    assert (figure.outside_pct, figure.outside_speed_pct) == approx((60, 70))
    assert figure.extended_u_pct == approx((12 * 4 + 38 * 2) / 50)


def test_pcwg_dataset_2_is_judged_at_its_43_m_cup_when_interpolated():
    device, reference = pcwg(2)
    stated = {"interpolate": True}
    lowest = assess(device, reference, **stated).heights[0]
    weight = math.log(43 / 40) / math.log(69 / 40)
    y = device.frame["speed@40"] ** (1 - weight) * device.frame["speed@69"] ** weight
    x = reference.frame["speed@43"]
    kept = (x >= 2) & y.notna()
    assert (lowest.reference_m, lowest.between_m, lowest.judged) == (43, (40, 69), True)
    assert lowest.speed.all.slope == approx((x * y)[kept].sum() / (x * x)[kept].sum())
    assert lowest.speed.all.slope == approx(1.005, abs=5e-4)
