"""A mast's cups and layout, from the forms to the analysis. The wakes are planted."""

import io
from math import sqrt

import pandas as pd
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from pytest import approx

from campaigns.fleet.models import Sensor
from campaigns.simulation.mast import behind_obstacle, on_booms
from tests.cast import wind_csv
from tests.frontend.reader import Reader
from tests.uncertainty.server import certificate, result_of, stored
from tests.uncertainty.trials import bins_of, warned

MAST = "settings/mast/"
TURBINE = {"name": "T1", "bearing_deg": 90, "distance_m": 500, "diameter_m": 100}
# 1.3 · atan(2.5 · 100/500 + 0.15) + 10° = 52.9° wide
TURBINE_SECTOR = (63.5, 116.5)


@pytest.fixture
def trial(cast):
    """A perfect lidar beside cups A and B, on booms at 0° and 180°, with a turbine to the east."""
    trial = cast.new_trial(settings=stored(reference={"cup": {}}))
    truth = pd.read_csv(io.BytesIO(wind_csv(days=3)))
    truth["speed_std@100"] = 0.5
    cups = on_booms(behind_obstacle(truth, 90), 100, {"A": 0, "B": 180})
    cast.upload("device", wind_csv(days=3), trial)
    cast.upload("reference", cups.to_csv(index=False).encode(), trial)
    return trial


def slope(trial):
    return result_of(trial).heights[0].speed.all.slope


def check_the_mast_is_understood(trial, reader):
    result = result_of(trial)
    assert slope(trial) == approx(1, abs=1e-5)
    assert TURBINE_SECTOR in result.heights[0].excluded_sectors_deg
    parts = bins_of(result)[10].reference_components
    assert parts["cup_calibration"] == approx(0.030, abs=0.0005)
    assert parts["cup_class"] == approx(0.1 * 1.3 / sqrt(3), abs=0.0005)
    _, cups, sectors, _, budget = reader.open(MAST).row("100")
    assert cups.startswith("speed@100:A at 0° and speed@100:B at 180° Combined")
    assert "63.5° to 116.5°" in sectors and "calibration 0.030, class 0.075" in budget


def test_the_keepers_cups_and_obstacles_reach_a_trial(cast, trial):
    assert slope(trial) > 1.01
    reader, mast = Reader(cast.owner, trial), f"/fleet/references/{cast.reference.pk}/"
    assert "Not used: speed@100:B" in reader.open(MAST).text
    file = SimpleUploadedFile("a.json", certificate())
    for cup in (
        {"label": "A", "boom_deg": 0, "class_number": 0.9, "file": file},
        {"label": "B", "boom_deg": 180, "class_number": 1.3, "calibration_ms": 0.02},
    ):
        page = reader.submit(f"{mast}sensors/new/", {"height_m": 100} | cup)
    assert "a.json" in reader.open("uncertainty/settings/").text
    assert page.row("speed@100:A")[4:] == [
        *("0.030", "–", "–"),
        "6109 Certificate T-42 of Tunnel Ltd, 2024-01-15, for cup 6109",
    ]
    assert 1.001 < slope(trial) < 1.03
    reader.submit(f"{mast}obstacles/new/", TURBINE)
    check_the_mast_is_understood(trial, reader)
    assert "device_not_placed" in warned(result_of(trial))
    page = reader.open("uncertainty/chain/")
    assert page.row("Cup calibration")[3] == "Cup speed@100:A (6109)"
    assert page.row("Cup class")[3] == "Cup speed@100:B" and mast in page.links

    # The lidar stands 100 m north. Its cone reaches 100 · tan 28° + 1 = 54.2 m: 32.8° + 5°.
    reader.submit(f"{mast}edit/", {"mast_width_m": 2})
    place = {"filters.layout.device_bearing_deg": 0, "filters.layout.device_distance_m": 100}
    reader.submit(MAST, place)
    result = result_of(trial)
    assert (142.2, 217.8) in result.heights[0].excluded_sectors_deg
    assert "device_not_placed" not in warned(result)
    assert "sensors" not in trial.settings.get("reference", {})
    assert "Plan of the site, with the sectors excluded at 100 m" in reader.open("conditions/").text

    reader.press(f"/fleet/obstacles/{cast.reference.obstacles.get().pk}/edit/", delete="")
    assert TURBINE_SECTOR not in result_of(trial).heights[0].excluded_sectors_deg


def test_a_verifier_describes_the_mast_for_one_trial_without_the_fleet(cast, trial):
    reader = Reader(cast.verifier, trial)
    cups = [("speed@100:A", 0, 0.9), ("speed@100:B", 180, 1.3), ("speed@90", "", 0.9)]
    changes = {"reference.sensors-TOTAL_FORMS": 3, "filters.layout.obstacles-TOTAL_FORMS": 1}
    for place, cup in enumerate(cups):
        named = zip(
            ("column", "boom_deg", "class_number", "calibration_ms"), (*cup, 0.02), strict=True
        )
        changes |= {f"reference.sensors-{place}-{name}": value for name, value in named}
    changes |= {f"filters.layout.obstacles-0-{name}": value for name, value in TURBINE.items()}
    reader.submit(MAST, changes)
    file = SimpleUploadedFile("a.json", certificate())
    reader.submit(MAST, {"column": "speed@100:A", "certificate": file, "certify": ""})
    check_the_mast_is_understood(trial, reader)
    page = reader.open(MAST)
    assert "have no column speed@90" in page.text and not Sensor.objects.exists()
    kept, removed, _ = page.plots["ratio"]["data"]
    assert kept["y"] == approx([1] * len(kept["y"]), abs=0.001) and max(removed["y"]) > 1.3
    file = SimpleUploadedFile("b.json", certificate("7000"))
    page = reader.submit(MAST, {"column": "speed@100:A", "certificate": file, "certify": ""})
    assert "is for serial number 7000" in page.text
