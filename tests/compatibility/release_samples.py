"""A data folder, a backup and a bundle of each release, which every later release must open.

`python -m tests.compatibility.release_samples` makes this release's. Never remake a released one.
All data are simulated. No user has a usable password, and the folder has no secret key.
"""

import os
import sqlite3
import tempfile
from contextlib import closing
from datetime import UTC, date, datetime
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from campaigns.analysis.version import VERSION

FOLDER = Path(__file__).parent / "releases"
RELEASES = sorted(FOLDER.glob("*/"))
TYPE, TRIAL, DEPLOYMENT = "Tern (simulated)", "Tern T-02 at Low Bank", "Tern T-02 at Far Bank"
SLOPE = 1.004
"""Planted in the trial."""
_ONSHORE = ("onshore_verification", "Onshore verification of the lidar")


def _campaigns(demo, buoy):
    """A trial, and a deployment of the same unit with eight days missing and no outage recorded."""
    from campaigns.analysis.settings.parse import parse_settings
    from campaigns.maturity.services.swaps import swap_lidar
    from campaigns.simulation.trial import Outage, Plan, simulate_trial
    from campaigns.trials.services import chain

    def settings(name, plan, **more):
        period = {"start": plan.start, "end": plan.end, "empty_rows": "unavailable"}
        return parse_settings({"name": name, "simulated": True} | period | more)

    unit = demo.unit(buoy, "T-02")
    lidar = demo.unit(demo.device_type(buoy.lidar_model, "lidar"), "H-7")
    swap_lidar(unit, lidar, datetime(2024, 1, 2, tzinfo=UTC), by=demo.oem)
    site = demo.site("Low Bank (simulated)")
    plan = Plan(3, datetime(2024, 2, 1, tzinfo=UTC), 12, (60, 100), SLOPE)
    records = simulate_trial(plan)
    budget = {"separation_m": 300, "terrain": "offshore", "reference": {"constant_pct": 1.5}}
    trial = demo.campaign(
        settings(TRIAL, plan, reference={}, uncertainty=budget),
        *(unit, site, demo.reference("Low Bank mast (simulated)", site), ["unit"]),
        *(side.frame.round(2) for side in (records.device, records.reference)),
    )
    plan = Plan(4, datetime(2024, 4, 1, tzinfo=UTC), 14, (100,), outages=(Outage(3, 8 * 24),))
    deployment = demo.campaign(
        settings(DEPLOYMENT, plan),
        *(unit, demo.site("Far Bank (simulated)")),
        device=simulate_trial(plan).device.frame.round(2),
    )
    chain.link_stage_one(deployment, trial, by=demo.developer)
    return trial, deployment


def _fill():
    """A Stage 2 type whose dossier, trial and deployment are signed. Returns the trial's bundle."""
    from campaigns.accounts.models import User
    from campaigns.demo.builder import DemoBuilder
    from campaigns.demo.maturity import _Dossier
    from campaigns.fleet import services as fleet
    from campaigns.fleet.models import DesignChange
    from campaigns.maturity.plain_data import run_signature
    from campaigns.maturity.services import rulings
    from campaigns.storage import blobs
    from campaigns.trials.exports import orders
    from campaigns.trials.services.waivers import grant_waiver

    demo = DemoBuilder("replaced below")
    dossier = _Dossier(demo, "Tern")
    type_trial = dossier.declare("type", 1, "Outer Ridge", "2022-09-01", "2023-03-15")
    dossier.document(*_ONSHORE, type_trial, issued=date(2022, 8, 1))
    trial, deployment = _campaigns(demo, dossier.type)
    dossier.document(*_ONSHORE, campaign=trial, issued=date(2024, 1, 1))
    short = {"kind": "coverage", "bins_from_ms": [*range(2, 13), 14]}
    grant_waiver(trial, by=demo.verifier, reason="A short, simulated trial.", **short)
    change = DesignChange(
        device_type=dossier.type, date=date(2023, 6, 1), kind="power", description="A fuel cell."
    )
    fleet.save(change, by=demo.oem)
    rulings.concede(change, by=demo.verifier, reason="The mass is unchanged.")
    demo.run_jobs()
    for subject in (trial, deployment, dossier.type):
        subject.refresh_from_db()
        dossier.sign(subject, "A simulated signature on simulated data.")
    order = {"by": demo.verifier, "signature_of": run_signature}
    bundle = orders.Order(trial.latest_run, "bundle.zip", **order).place()
    demo.run_jobs()
    User.objects.update(password="!")
    bundle.refresh_from_db()
    return blobs.read_blob(bundle.file)


def _pack(data, target):
    """The database and the stored files, without the secret key and the cache."""
    with closing(sqlite3.connect(data / "moorline.sqlite3")) as database:
        database.execute("VACUUM INTO ?", [str(data / "copy")])
    with ZipFile(target, "w", ZIP_DEFLATED) as archive:
        archive.write(data / "copy", "moorline.sqlite3")
        for path in sorted(data.glob("files/*/*")):
            archive.write(path, path.relative_to(data))


if __name__ == "__main__":
    from moorline.bootstrap import setup_django

    (target := FOLDER / VERSION).mkdir()
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(MOORLINE_DATA_DIR=folder, DATABASE_URL="", REDIS_URL="")
        os.environ.update(MOORLINE_S3_BUCKET="", MOORLINE_SETTINGS="moorline.settings")
        setup_django()
        from moorline.backup.saving import save

        (target / "bundle.zip").write_bytes(_fill())
        _pack(Path(folder), target / "data-folder.zip")
        with (target / "backup.zip").open("wb") as file:
            save(file)
    print(target)
