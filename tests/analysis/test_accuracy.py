import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from campaigns.analysis.settings.profiles import PROFILES
from campaigns.errors import InputError
from campaigns.simulation.trial import Plan, simulate_trial
from tests.analysis.build import DAY, assess, codes, event, states, wind
from tests.needs import published


def speed_fit(x, y, **more):
    return assess({"speed@100": y}, {"speed@100": x}, **more).heights[0].speed


def test_r2_is_centred_and_belongs_to_the_fit_through_the_origin():
    table = pd.read_csv(published("synthetic_origin_regression.csv"))
    fit = speed_fit(table.v_ref_ms, table.v_device_ms).all
    assert fit.slope == approx(table.expected_origin_slope[0], abs=1e-9)
    assert fit.r2 == approx(table.expected_origin_r2[0], abs=1e-9)
    poor = speed_fit([9, 10, 11], [10, 9, 11]).all
    assert (poor.slope, poor.r2, poor.free_r2) == approx((0.997, 0.002, 0.25), abs=5e-4)


def test_ranges_go_by_the_reference_closed_below_and_open_above():
    fit = speed_fit([1.99, 2, 3.99, 4, 8, 15.99, 16], [5, 1, 4, 4, 8, 16, 15])
    assert (fit.all.n, fit.mid.n) == (6, 3)


def test_equal_readings_have_a_slope_but_no_r2_and_cannot_pass():
    result = assess({"speed@100": [7.3] * 50}, {"speed@100": [7.3] * 50})
    assert (result.heights[0].speed.all.slope, result.heights[0].speed.all.r2) == (1, None)
    assert result.verdict.stage2 == "incomplete"


def test_an_empty_bin_is_listed_and_nothing_moves_along():
    speeds = {"speed@100": [16.5, 20.2, 20.7, 22.4]}
    bins = assess(speeds, speeds).heights[0].coverage
    assert [(b.from_ms, b.to_ms, b.n) for b in bins[-5:]] == [
        (14, 16, 0),
        (16, 18, 1),
        (18, 20, 0),
        (20, 22, 2),
        (22, 24, 1),
    ]
    assert [b.required for b in bins] == [40] * 12 + [None] * 4


def test_neighbouring_short_bins_are_named_as_one_range():
    speeds = {"speed@100": [4.5] * 40 + [6.5] * 40}
    checks = assess(speeds, speeds).heights[0].checks
    assert {c.note for c in checks if c.kpi == "coverage"} == {"short at 2–4, 5–6, 7–16 m/s"}


@pytest.mark.parametrize("slope", [1.0, 1.2])
def test_a_short_bin_leaves_the_speed_kpis_open_met_or_missed(slope):
    def judged(records, **more):
        reference = wind(records)
        device = reference | {"speed@100": slope * reference["speed@100"]}
        return states(assess(device, reference, **more).heights[0], "speed_slope", "stage2")

    full = {"pass" if slope == 1 else "fail"}
    assert judged(39 * 16 + 9) == {"open"}
    assert judged(39 * 16 + 10) == full
    waiver = {"kind": "coverage", "bins_from_ms": [11], "reason": "Calm site", "verifier": "V"}
    assert judged(39 * 16 + 9, waivers=[waiver]) == full


def test_a_waived_height_is_shown_but_not_judged():
    reference = wind(1000) | wind(1000, 200)
    device = reference | {"speed@200": 1.1 * reference["speed@200"]}
    waiver = {"kind": "height", "height_m": 200, "reason": "Above the mast", "verifier": "V"}
    result = assess(device, reference, waivers=[waiver])
    assert [h.verdict.stage2 for h in result.heights] == ["pass", "fail"]
    assert result.verdict.stage2 == "pass"
    assert "unjudged" in result.headline
    assert any("Above the mast" in warning.message for warning in result.warnings)
    both = [waiver, waiver | {"height_m": 100}]
    assert assess(device, reference, waivers=both).verdict.stage2 == "incomplete"


def test_directions_are_compared_across_north():
    speeds = {"speed@100": [8.0] * 4}
    device = speeds | {"direction@100": [2, 14, 184, 90]}
    direction = assess(device, speeds | {"direction@100": [358, 10, 180, 270]}).heights[0].direction
    # The differences are 4, 4, 4 and -180.
    assert (direction.offset_deg, direction.median_deg) == approx((-42, 4))
    assert (direction.beyond_90_pct, direction.r2_within_90) == approx((25, 1))
    assert direction.reference_span_deg == 190


def test_the_median_turn_is_the_middle_one_or_the_mean_of_the_middle_two():
    for turns, median in (([9, 1, 4, 30, 2], 4), ([9, 1, 30, 2], 5.5)):
        speeds = {"speed@100": [8.0] * len(turns)}
        reference = speeds | {"direction@100": [0] * len(turns)}
        result = assess(speeds | {"direction@100": turns}, reference)
        assert result.heights[0].direction.median_deg == median


def test_missing_direction_leaves_speed_assessed_and_the_verdict_incomplete():
    result = assess({"speed@100": wind(1000)["speed@100"]}, wind(1000))
    assert result.heights[0].direction is None
    assert states(result.heights[0], "speed_slope", "stage3") == {"pass"}
    assert result.verdict.stage2 == "incomplete"
    assert "direction_not_assessed" in codes(result)


def test_tno_fits_unweighted_means_of_bins_with_three_pairs():
    x = [5.0] * 30 + [8.0] * 3 + [10.0] * 3 + [12.0] * 2 + [16.1] * 5
    y = [5.0] * 30 + [8.0] * 3 + [11.0] * 3 + [20.0] * 2 + [30.0] * 5
    fit = speed_fit(x, y, criteria="tno-2019").mid
    assert (fit.fitted_on, fit.n) == ("bin_means", 36)
    assert fit.slope == approx((25 + 64 + 110) / (25 + 64 + 100))


def test_shear_uses_each_sides_own_heights_and_not_the_deck():
    base, alpha = np.linspace(5, 12, 50), np.linspace(0.05, 0.25, 50)
    reference = {f"speed@{h}": base * (h / 40) ** alpha for h in (4, 40, 80, 120)}
    device = {f"speed@{h}": base * (h / 40) ** (0.9 * alpha) for h in (4, 41, 80, 118)}
    shear = assess(device, reference).shear
    assert (shear.lower_m, shear.upper_m, shear.n) == (40, 120, 50)
    assert (shear.slope, shear.r2, shear.reference_mean) == approx((0.9, 1, 0.15))


def test_the_planted_slope_offset_and_direction_are_recovered():
    trial = simulate_trial(
        Plan(seed=3, slope=1.025, offset_ms=0.1, direction_offset_deg=-7, wander=0)
    )
    result = assess(trial.device, trial.reference)
    for height in result.heights:
        assert height.speed.all.free_slope == approx(1.025, abs=0.002)
        assert height.speed.all.free_offset_ms == approx(0.1, abs=0.02)
        assert height.direction.offset_deg == approx(-7, abs=0.1)
    assert result.verdict.stage2 == "fail"


def test_bin_statistics_match_a_plain_calculation():
    trial = simulate_trial(Plan(seed=4, days=30, heights_m=(100,)))
    pairs = pd.DataFrame(
        {"x": trial.reference.frame["speed@100"], "y": trial.device.frame["speed@100"]}
    ).dropna()
    bins = assess(trial.device, trial.reference).heights[0].bins
    assert len(bins) == 25
    for found in bins:
        rows = pairs[(pairs.x >= found.bin_ms - 0.25) & (pairs.x < found.bin_ms + 0.25)]
        deviation = rows.y - rows.x
        assert found.n == len(rows)
        assert (found.mean_deviation_ms, found.deviation_std_ms) == approx(
            (deviation.mean(), deviation.std())
        )
        assert (found.reference_mean_ms, found.device_std_ms) == approx(
            (rows.x.mean(), rows.y.std())
        )


def test_intervals_hold_the_planted_slope_when_errors_have_a_days_memory():
    held = 0
    for seed in range(100):
        trial = simulate_trial(Plan(seed=seed, heights_m=(100,), slope=1.01, wander=0.02))
        interval = assess(trial.device, trial.reference).heights[0].speed.all.slope_interval
        held += interval.low <= 1.01 <= interval.high
        assert interval.high - interval.low < 0.04
    assert held >= 90


def test_a_trial_under_twelve_days_has_no_interval():
    for records, expected in ((12 * DAY - 1, False), (12 * DAY, True)):
        fit = assess(wind(records), wind(records)).heights[0].speed.all
        assert (fit.slope_interval is not None) == expected


READING = st.one_of(st.just(np.nan), st.floats(0, 40))


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.lists(st.tuples(READING, READING), min_size=1, max_size=30))
def test_kept_and_removed_records_add_up_to_the_period(rows):
    x, y = np.array(rows).T
    height = assess({"speed@100": y}, {"speed@100": x}).heights[0]
    kept = int(np.count_nonzero((x >= 2) & np.isfinite(y)))
    assert sum(b.n for b in height.coverage) == kept
    assert sum(count.removed for count in height.filters) == len(rows) - kept
    assert height.verdict.stage2 != "pass"


@pytest.mark.parametrize("criteria", ["roadmap-2018", "dnv-2020", "tno-2019"])
def test_a_vane_that_swings_in_a_calm_counts_against_no_profile(criteria):
    reference = wind(1000)
    reference["speed@100"][:100] = 1.9
    device = {name: values.copy() for name, values in reference.items()}
    device["direction@100"][:100] = (device["direction@100"][:100] + 120) % 360
    result = assess(device, reference, criteria=criteria)
    direction = result.heights[0].direction
    assert (direction.n, direction.beyond_90_pct, result.verdict.stage3) == (900, 0, "pass")


def own_profile(**changes):
    return PROFILES["roadmap-2018"].model_dump() | {"name": "Tender"} | changes


@pytest.mark.parametrize(("cut", "first_required"), [(2.4, 2), (3, 3), (4, 4)])
def test_a_bin_under_a_profiles_own_speed_cut_is_not_required(cut, first_required):
    result = assess(wind(1000), wind(1000), criteria=own_profile(min_speed_ms=cut))
    assert next(b.from_ms for b in result.heights[0].coverage if b.required) == first_required
    assert result.verdict.stage3 == "pass"


def test_changed_limits_cannot_keep_a_published_name():
    copied = own_profile(name="roadmap-2018")
    assert assess(wind(1000), wind(1000), criteria=copied).verdict.stage3 == "pass"
    with pytest.raises(InputError, match="criteria: differs from the published roadmap-2018"):
        assess(wind(10), wind(10), criteria=copied | {"coverage_records": 3})


def test_settings_that_overrule_a_profile_are_pointed_out():
    def told(criteria, **more):
        result = assess(wind(10), wind(10), criteria=criteria, **more)
        return "".join(w.message for w in result.warnings if w.code == "profile_overruled")

    softer = {"filters": {"quality": {"min_availability_pct": 10}}, "empty_rows": "available"}
    assert "is 10 in place of 80; empty rows count as available" in told("dnv-2020", **softer)
    assert not told("roadmap-2018", **softer) and not told("dnv-2020")


def test_a_pass_that_rests_on_a_small_part_of_the_records_says_so():
    assert not {"reference_gaps", "few_directions"} & codes(assess(wind(2000), wind(2000)))
    assert "reference_gaps" in codes(assess(wind(2000), wind(700)))
    explained = [event("reference_outage", 700, 2000)]
    assert "reference_gaps" not in codes(assess(wind(2000), wind(700), events=explained))
    device = wind(2000)
    device["direction@100"][60:] = np.nan
    assert "few_directions" in codes(assess(device, wind(2000)))


def test_shear_passes_over_a_listed_deck_sensor_and_a_dead_top_cup():
    base, alpha = np.linspace(5, 12, 50), np.linspace(0.05, 0.25, 50)
    device = {f"speed@{h}": base * (h / 40) ** alpha for h in (4, 40, 80, 120)}
    reference = device | {"speed@120": np.full(50, np.nan)}
    listed = [{"reference": h, "device": h} for h in (4, 40, 80, 120)]
    shear = assess(device, reference, heights=listed).shear
    assert (shear.lower_m, shear.upper_m, shear.n) == (40, 80, 50)


def test_one_device_height_beside_two_cups_has_no_shear_and_says_so():
    result = assess(wind(50, 70), wind(50, 70) | wind(50, 71))
    assert result.shear is None and "shear_not_assessed" in codes(result)


@pytest.mark.parametrize("height_m", pd.read_csv(published("dnv2020_heights.csv")).height_m)
def test_dnvs_coverage_gives_its_counts_of_pairs_and_its_mean_differences(height_m):
    def rows(name):
        return pd.read_csv(published(f"dnv2020_{name}.csv")).query(f"height_m == {height_m}")

    bins, fits = rows("coverage").fillna(0), rows("speed_regression").set_index("speed_range")
    mid = fits.loc["4_to_16"]
    # Every speed is put on its bin's lower edge, but for the 2 m/s that DNV leaves out.
    x = np.repeat(np.maximum(bins.bin_lower_ms, 2.01), bins.n.astype(int)).to_numpy()
    inside = (x >= 4) & (x < 16)
    y = np.where(inside, x * (1 + mid.mean_diff_ms / mid.v_ref_ms), x)
    height = assess({"speed@100": y}, {"speed@100": x}, criteria="dnv-2020").heights[0]
    filled = bins[bins.n > 0]
    assert [(b.from_ms, b.to_ms, b.n) for b in height.coverage if b.n] == list(
        zip(filled.bin_lower_ms, filled.bin_upper_ms, filled.n, strict=True)
    )
    assert states(height, "coverage", "stage3") == {"pass"}
    assert height.speed.mid.n == mid.n
    assert height.speed.mid.mean_difference_pct == approx(mid.mean_diff_pct, abs=0.011)
    if height_m <= 102:  # higher up, the table stops short of the fastest winds
        assert height.speed.all.n == fits.n["above_2"]


@pytest.mark.parametrize(
    ("limit", "cause"),
    [({"rule": "at_least", "lower": 0.9}, "write 90"), ({"rule": "below", "upper": 90}, "above")],
)
def test_an_availability_limit_that_anything_would_meet_is_refused(limit, cause):
    limits = {stage: {"overall_data_availability": limit} for stage in ("stage2", "stage3")}
    with pytest.raises(InputError, match=cause):
        assess(wind(10), wind(10), criteria=own_profile(limits=limits))


def test_a_stage_met_under_another_profile_is_not_given_as_the_roadmaps():
    assert assess(wind(1000), wind(1000), criteria="tno-2019").headline == (
        "Meets Stage 3 at 100 m. These are not the Roadmap's own criteria."
    )


def test_with_six_like_blocks_the_interval_is_students_for_their_mean():
    slopes = [0.98, 1.0, 1.01, 0.99, 1.02, 1.0]
    x = wind(12 * DAY)["speed@100"]
    interval = speed_fit(x, x * np.repeat(slopes, 2 * DAY)).all.slope_interval
    half = 2.571 * np.std(slopes, ddof=1) / np.sqrt(6)
    assert (interval.low, interval.high) == approx((1 - half, 1 + half), abs=1e-5)


@pytest.mark.parametrize(
    ("fast", "middle"),
    [
        ([100], "; for Stage 3, "),
        ([80, 100], " and Stage 3 at 1; "),
        ([60, 80, 100], " and Stage 3 at none; "),
    ],
)
def test_the_headline_counts_the_heights_that_miss_stage_3(fast, middle):
    reference = wind(1000, 60) | wind(1000, 80) | wind(1000, 100)
    device = reference | {f"speed@{h}": 1.025 * reference[f"speed@{h}"] for h in fast}
    assert assess(device, reference).headline.startswith(f"Meets Stage 2 at all 3 heights{middle}")


def test_the_headline_opens_with_the_verdict_though_most_heights_pass():
    reference = wind(1000, 60) | wind(1000, 80) | wind(1000, 100)
    failing = assess(reference | {"speed@80": 1.05 * reference["speed@80"]}, reference)
    assert failing.headline.startswith("Fails Stage 2 at 1 of 3 heights; 80 m fails speed slope")
    sparse = reference | {
        "speed@80": np.where(np.arange(1000) < 100, reference["speed@80"], np.nan)
    }
    assert assess(reference, sparse).headline.startswith("Stage 2 is incomplete at 1 of 3 heights")
    assert assess(reference, reference_side={}).headline.startswith("Incomplete, as the reference")
