"""Each method on a bin in which every component matters, calculated by hand."""

import math

import numpy as np
import pytest
from pytest import approx

from campaigns.errors import InputError
from tests.uncertainty.trials import assess, bins_of, row, warned
from uncertainty.budget import Budget

# At 10 m/s and 100 m: 100 pairs, deviation −0.09, its std 0.5, the device's std 0.6.
SITE = {"separation_m": 200, "gradient_pct_per_km": 4}
CUP = {"calibration_ms": 0.03, "class_number": 1.2, "mast_correction_pct": 0.4}
OF_CUP = {
    "cup_calibration": 0.03,
    "cup_class": 0.12 / math.sqrt(3),
    "cup_mounting": 0.05,
    "mast_correction": 0.04,
    "acquisition": 0.033,
}
OF_LIDAR = {"calibration": 0.12, "classification": 0.07, "reference_mounting": 0.02}
LIDAR = {"constant_pct": 1.2, "classification_pct": 0.7, "mounting_pct": 0.2}
OWN = {"mounting_pct": 0.3, "flow_pct": 0.4}
BY_HAND = {
    "lusr": (
        OWN,
        {"deviation_std_error": 0.05, "mounting": 0.03, "flow": 0.04, "separation": 0.08},
    ),
    "annex-l-owa": (
        OWN,
        {"mean_deviation": 0.09, "deviation_std": 0.5, "device_std_error": 0.06}
        | {"mounting": 0.03, "flow": 0.04, "separation": 0.08},
    ),
    "annex-l-dnv": (
        {},
        {"mean_deviation": 0.09, "device_std_error": 0.06, "mounting": 0.05, "separation": 0.08},
    ),
    "annex-l-tno": (
        {},
        {"mean_deviation": 0.09, "device_std_error": 0.06}
        | {"mounting": 0.01, "flow": 0.02, "separation": 0.2},
    ),
}
REFERENCES = {"cup": ({"cup": CUP}, OF_CUP), "lidar": (LIDAR, OF_LIDAR)}


def ours_and_by_hand(method, reference):
    settings, own = BY_HAND[method]
    known, of_reference = REFERENCES[reference]
    result = assess([row(deviation=-0.09)], method=method, reference=known, **SITE, **settings)
    return bins_of(result)[10], of_reference | own


def check_total(method, reference):
    bin, parts = ours_and_by_hand(method, reference)
    assert bin.u_ms == approx(math.hypot(*parts.values()), abs=1e-12)


@pytest.mark.parametrize("reference", REFERENCES)
@pytest.mark.parametrize("method", BY_HAND)
def test_every_component_and_the_total_match_a_hand_calculation(method, reference):
    check_total(method, reference)
    bin, parts = ours_and_by_hand(method, reference)
    assert {part.name: part.u_ms for part in bin.parts} == approx(parts, abs=1e-12)
    assert math.hypot(*bin.components.values()) == approx(bin.u_ms)
    assert bin.u_pct == approx(10 * bin.u_ms)


@pytest.mark.parametrize(
    ("method", "reference", "dropped"),
    [(method, "cup", name) for method, (_, own) in BY_HAND.items() for name in ["reference", *own]]
    + [("lusr", kind, name) for kind, (_, parts) in REFERENCES.items() for name in parts],
)
def test_dropping_any_one_component_fails_that_check(monkeypatch, method, reference, dropped):
    total = Budget.total.func
    less = property(lambda budget: total(budget.plus(**{dropped: np.zeros(1)})))
    monkeypatch.setattr(Budget, "total", less)
    with pytest.raises(AssertionError):
        check_total(method, reference)


@pytest.mark.parametrize(
    ("terrain", "u_ms"), [("flat-land", 0.4), ("coastal", 0.05), ("offshore", 0.005)]
)
def test_the_terrain_gives_the_gradient(terrain, u_ms):
    bin = bins_of(assess([row()], separation_m=1000, terrain=terrain))[10]
    assert bin.components["separation"] == approx(u_ms)


def test_the_layout_gives_the_separation():
    layout = {"filters": {"layout": {"device_distance_m": 100, "device_bearing_deg": 0}}}
    result = assess([row()], top=layout, separation_m=None, terrain="flat-land")
    assert bins_of(result)[10].components["separation"] == approx(0.04)
    assert "separation_not_given" in warned(assess([row()], separation_m=None))


@pytest.mark.parametrize(
    ("method", "limit"), [("lusr", 0.12), ("annex-l-dnv", math.hypot(0.12, 0.06, 0.05))]
)
@pytest.mark.parametrize("sign", [1, -1])
def test_a_bin_is_valid_just_inside_its_limit_and_not_at_it(method, limit, sign):
    for deviation, valid in ((limit - 1e-6, True), (limit, False)):
        bin = bins_of(assess([row(deviation=sign * deviation)], method=method))[10]
        assert (bin.valid, bin.limit_ms) == (valid, approx(limit))


@pytest.mark.parametrize(
    ("uncertainty", "cause"),
    [
        ({"reference": {}}, "has no default"),
        ({"reference": {"classification_pct": 1}}, "has no default"),
        ({"reference": {"cup": {"class_number": 0.9}}}, "a cup's calibration uncertainty is"),
        ({"reference": {"table": [{"bin_ms": 5, "u_pct": 1}]}}, "covers none of the bins"),
        ({"separation_m": 400}, "needs a wind speed gradient"),
    ],
)
def test_a_missing_input_leaves_it_not_assessed_and_says_why(uncertainty, cause):
    result = assess([row()], **uncertainty)
    assert result.heights[0].uncertainty is None
    assert cause in warned(result)["uncertainty_not_assessed"]


def test_a_table_without_the_column_that_the_method_needs_is_refused():
    with pytest.raises(InputError, match="lusr needs the column deviation_std_ms"):
        assess([row(deviation_std_ms=None)])


def test_a_bin_under_three_pairs_is_listed_without_figures():
    bins = bins_of(assess([row(9, n=2), row(10, n=3)]))
    assert (bins[9].n, bins[9].u_ms, bins[9].valid, bins[9].components) == (2, None, None, {})
    assert bins[10].u_ms == approx(math.hypot(0.12, 0.5 / math.sqrt(3)))


@pytest.mark.parametrize(("pairs", "flagged"), [(1079, True), (1080, False)])
def test_under_180_hours_is_computed_and_flagged(pairs, flagged):
    result = assess([row(n=pairs)])
    assert ("short_calibration" in warned(result)) is flagged
    assert result.heights[0].uncertainty.yield_figure


def test_a_masts_sensors_give_class_and_calibration_and_the_worse_cup_counts():
    sensors = [
        {"column": "speed@98:N", "boom_deg": 0, "calibration_ms": 0.05},
        {"column": "speed@98:S", "boom_deg": 180, "calibration_ms": 0.04, "class_number": 1.7},
        {"column": "speed@100", "calibration_ms": 0.2, "class_number": 9},
    ]
    mast = {"reference": {"sensors": sensors, "height_offset_m": 2}}
    result = assess([row()], top=mast, reference={"cup": {"class_number": 0.9}})
    parts = bins_of(result)[10].reference_components
    assert (parts["cup_calibration"], parts["cup_class"]) == approx((0.05, 0.17 / np.sqrt(3)))


def test_each_cup_has_its_own_mounting_and_only_one_beside_a_finial_has_that_term():
    sensors = [
        {"column": "speed@80:N", "boom_deg": 0, "mounting_pct": 1.0},
        {"column": "speed@80:S", "boom_deg": 180, "mounting_pct": 1.5},
        {"column": "speed@100", "finial_pct": 0.2},
    ]
    cup = {"calibration_ms": 0.03, "class_number": 0.9}
    rows = [row(height_m=80), row(height_m=100)]
    result = assess(rows, top={"reference": {"sensors": sensors}}, reference={"cup": cup})
    low, top = (bins_of(result, height_m)[10] for height_m in (80, 100))
    assert low.reference_components["cup_mounting"] == approx(0.15)
    assert "cup_finial" not in low.reference_components
    assert result.heights[0].uncertainty.cups == {"cup_mounting": ("speed@80:S",)}
    terms = [0.03, 0.1 * 0.9 / np.sqrt(3), 0.05, 0.02, 0.01 + 0.023]
    assert top.u_reference_ms == approx(np.sqrt(np.square(terms).sum()))


def test_a_printed_reference_uncertainty_is_the_whole_of_it_and_other_bins_fall_back():
    bins = bins_of(assess([row(5, u_reference_pct=2), row(10)], reference=LIDAR))
    assert bins[5].reference_components == approx({"printed_reference": 0.1})
    assert bins[10].reference_components == approx(OF_LIDAR)
