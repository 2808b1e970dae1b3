"""Files that name another instrument than the side's own raise a warning."""

import pytest
from django.db.models import QuerySet

from campaigns.analysis.serials import unknown_serials
from campaigns.analysis.settings.trial import TrialSettings
from campaigns.fleet import services as fleet
from campaigns.fleet.models import DeviceType, Reference, Unit
from campaigns.maturity.run_changes import input_sha256
from campaigns.trials.models import Run
from tests.cast import rewrite_run
from tests.frontend.reader import Reader
from tests.readers.files import TEXTS


def zx_file(serial):
    return TEXTS["ZX 10-minute"].replace("Unit: 12", f"Unit: {serial}").encode()


@pytest.fixture
def trial(cast):
    """The buoy is P-01, and the reference is the lidar ZX-914."""
    model = cast.keep(DeviceType, name="Land lidar", maker=cast.owner_org, kind="lidar")
    lidar = cast.keep(Unit, device_type=model, serial="ZX-914")
    return cast.new_trial(reference=cast.keep(Reference, name="Lidar", kind="lidar", unit=lidar))


def warnings(trial, run_jobs, code="serial_mismatch"):
    run_jobs()
    trial.refresh_from_db()
    return [w.message for w in trial.latest_run.result.warnings if w.code == code]


def test_files_on_the_wrong_sides_are_named(cast, trial, run_jobs):
    cast.upload("device", zx_file(914), trial)
    cast.upload("reference", zx_file(1), trial)
    device, reference = warnings(trial, run_jobs, "sides_swapped")
    assert "device.csv names serial number 914, which is the reference's" in device
    assert "reference.csv names serial number 1, which is the device's" in reference
    assert "Accept them" not in Reader(cast.owner, trial).open().text


def test_one_press_accepts_both_sides_numbers_and_a_later_swap_is_still_caught(
    cast, trial, run_jobs
):
    cast.upload("device", zx_file("HKZB"), trial)
    cast.upload("reference", zx_file("HKZA"), trial)
    (warning,) = warnings(trial, run_jobs)
    assert "HKZB, but the device is P-01" in warning and "HKZA, but the reference" in warning
    owner, answer = Reader(cast.owner, trial), {"run": trial.latest_run_id}
    assert "Accept them" in owner.open().text
    assert "has changed since" in owner.press("diagnostics/serials/", run=0).text
    owner.press("diagnostics/serials/", **answer)
    assert warnings(trial, run_jobs) == []
    cast.upload("device", zx_file("HKZA"), trial)
    run_jobs()
    assert "names serial number HKZA" in owner.open().text


@pytest.mark.parametrize(
    ("in_file", "unit", "same"),
    [
        ("HKZB", "HKZ-B", True),
        ("HKZB", "Seawatch hkzb buoy", True),
        ("WLS7101", "WLS7-101", True),
        ("ZX-0914", "914", True),
        ("HKZB", "HKZA", False),
        ("914", "ZX-1914", False),
        ("7", "WLS7-101", False),
    ],
)
def test_a_serial_number_is_known_however_it_is_written(in_file, unit, same):
    settings = TrialSettings(device={"unit_serials": [unit]})
    assert (not unknown_serials(settings, {"device": {in_file: "a.csv"}})) == same


def test_the_warning_ends_when_the_fleet_gives_the_right_number(cast, trial, run_jobs):
    cast.upload("device", zx_file(77), trial)
    cast.upload("reference", zx_file(914), trial)
    (warning,) = warnings(trial, run_jobs)
    assert "names serial number 77, but the device is P-01" in warning
    cast.unit.serial = "P-077"
    fleet.save(cast.unit, by=cast.owner)
    assert warnings(trial, run_jobs) == []


def test_a_note_does_not_outdate_a_run_made_before_serial_numbers_were_compared(
    cast, trial, run_jobs
):
    cast.upload("device", zx_file(77), trial)
    cast.upload("reference", zx_file(914), trial)
    assert warnings(trial, run_jobs)
    run = trial.latest_run
    digest, bare = input_sha256(run), run.trial_settings.without_unit_serials()
    QuerySet(Run).filter(pk=run.pk).update(software="0.1.0")
    rewrite_run(run, settings=bare.model_dump(mode="json"))
    assert input_sha256(Run.objects.get(pk=run.pk)) == digest
    cast.unit.notes = "Repainted"
    fleet.save(cast.unit, by=cast.owner)
    trial.refresh_from_db()
    assert not trial.stale
