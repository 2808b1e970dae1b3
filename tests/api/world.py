"""One of everything that the API serves, made through the API wherever it can be."""

import io
from contextlib import contextmanager
from datetime import UTC, datetime

from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction
from PIL import Image

from campaigns.jobs.worker import run_pending
from campaigns.readers.own_csv import to_csv
from campaigns.simulation.motion.buoy import Sea
from campaigns.simulation.motion.lidar import Scanner
from campaigns.simulation.motion.scenario import Scenario, as_csv
from campaigns.simulation.motion.wind import Wind
from campaigns.storage import blobs
from campaigns.trials.exports.models import MonthlyReport
from campaigns.trials.models import Alarm, Run
from campaigns.trials.services.campaigns import create_campaign
from campaigns.trials.services.participants import add_participant
from tests.api.calling import Caller
from tests.cast import Cast, wind_csv
from tests.maturity.build import GOOD, wind
from tests.turbulence import planted
from tests.uncertainty.server import certificate

WEEK = ("2024-03-01", "2024-03-08")
RUNNING_TO = datetime(2100, 1, 1, tzinfo=UTC)
HOURS = {"start": "2024-03-02T08:00:00Z", "end": "2024-03-02T14:00:00Z"}
BUDGET = {"uncertainty": {"separation_m": 0, "reference": {"constant_pct": 2.0}}}
PAPER = {"kind": "published_report", "title": "Paper", "issuer": "Lab", "issued": "2024-12-01"}
DECLARED = GOOD | {
    "name": "Old trial",
    "purposes": ["type"],
    "unit": "P-00",
    "site": "Old site",
    "start": "2020-01-01T00:00:00Z",
    "end": "2020-08-01T00:00:00Z",
}
INCIDENT = {"at": HOURS["start"], "kind": "impact", "description": "A trawler"}
ACCEPTANCE = {
    "kind": "factory",
    "date": "2024-02-01",
    "witness": "Lab",
    "buoy_serial": "P-01",
    "lidar_serial": "L-1",
}
WAIVER = {"kind": "coverage", "bins_from_ms": [14], "reason": "A calm season"}
BINS = (
    b"height_m,bin_ms,n,reference_mean_ms,device_mean_ms,deviation_std_ms,device_std_ms,"
    b"u_reference_ms\n100,10,100,10.0,10.0,0.5,0.5,0.12\n"
)
SCENARIO = Scenario(Sea(3, 7), Wind(14), duration_s=600, lag_s=4.2, scanner=Scanner((100,)))


def file(content, name="data.csv"):
    return SimpleUploadedFile(name, content)


def logo():
    image = io.BytesIO()
    Image.new("RGB", (30, 10)).save(image, "PNG")
    return file(image.getvalue(), "logo.png")


def content_of(response):
    assert response.status_code == 200, response.content
    return b"".join(response.streaming_content)


@contextmanager
def undone():
    """All that is written inside is rolled back."""
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


class World:
    """`ids` names each row. All of it is the cast's owner's, and none of it the outsider's."""

    def __init__(self):
        self.cast = cast = Cast()
        self.owner, self.verifier = Caller(cast.owner), Caller(cast.verifier)
        self.ids = {
            "trial": cast.trial.pk,
            "type": cast.device_type.pk,
            "unit": cast.unit.pk,
            "site": cast.site.pk,
            "reference": cast.reference.pk,
        }
        for part in (self._fleet, self._trials, self._dossier, self._deployment, self._outputs):
            part()

    def add(self, name, path, body, by=None):
        """The body goes as multipart if it holds a file."""
        has_file = any(hasattr(value, "read") for value in body.values())
        response = (by or self.owner).post(
            path.format(**self.ids), body, format="multipart" if has_file else "json"
        )
        assert response.status_code < 300, (path, response.content)
        self.ids[name] = response.json().get("id")
        return response.json()

    def _fleet(self):
        ids, made = self.ids, {"maker": "Oem Ltd"}
        self.add("lidar_type", "types/", made | {"name": "Beam", "kind": "lidar"})
        self.add("spare_type", "types/", made | {"name": "Spare"})
        self.add("lidar", "units/", {"device_type": ids["lidar_type"], "serial": "L-1"})
        self.add("spare_unit", "units/", {"device_type": ids["type"], "serial": "P-02"})
        self.add("spare_site", "sites/", {"name": "Spare"})
        self.add("spare_reference", "references/", {"name": "Spare"})
        aboard = {"buoy": ids["unit"], "lidar": ids["lidar"], "start": "2024-01-01T00:00:00Z"}
        self.add("fit", "lidar-fits/", aboard)
        mast = {"reference": ids["reference"]}
        self.add("sensor", "sensors/", mast | {"height_m": 60})
        turbine = {"name": "T1", "bearing_deg": 90, "distance_m": 9000, "diameter_m": 100}
        self.add("obstacle", "obstacles/", mast | turbine)
        for name in ("change", "conceded"):
            change = {"date": "2026-01-01", "kind": "power", "description": name}
            self.add(name, "design-changes/", change | {"device_type": ids["type"]})
        self.add("spare_change", "design-changes/", change | {"device_type": ids["spare_type"]})

    def _trials(self):
        cast, ids = self.cast, self.ids
        self.owner.patch(f"trials/{cast.trial.pk}/settings/", BUDGET)
        self.add(
            "_", "trials/{trial}/settings/cup/", {"file": file(certificate()), "column": "speed@60"}
        )
        self.add(
            "_",
            "trials/{trial}/settings/cup/",
            {"file": file(certificate("7")), "column": "speed@40"},
        )
        ids["source"] = self.owner.listed(f"trials/{cast.trial.pk}/sources/")[0]
        ids["empty"] = cast.new_trial("Empty").pk
        classed = cast.new_trial("Classed", purposes=["classification"], settings=BUDGET)
        ids["classed"] = classed.pk
        frames = planted.trial(n=1500, heights=(100,), wave_height=1.0)
        for side, frame in zip(("device", "reference"), frames, strict=True):
            cast.upload(side, to_csv(frame.round(3)).encode(), classed)
        for name, side, content in (
            ("upload", "device", wind(*WEEK, turn=12)),
            ("reference_upload", "reference", wind_csv()),
            ("bad_upload", "device", b"\x00\x01"),
        ):
            sent = self.add(name, "trials/{trial}/uploads/", {"file": file(content), "side": side})
        ids["job"] = sent["job"]
        run_pending()
        self.add("event", "trials/{trial}/events/", HOURS | {"kind": "maintenance"})
        self.add("waiver", "trials/{trial}/waivers/", WAIVER, self.verifier)
        self.add("grant", "trials/{trial}/grants/", {"organisation": "Viewer Ltd"})
        extra = {"organisation": "Verifier Ltd", "role": "viewer"}
        self.add("participant", "trials/{trial}/participants/", extra)
        self.add("document", "trials/{trial}/documents/", PAPER | {"file": file(b"%PDF")})
        ids["classed_run"] = self.owner.listed(f"trials/{classed.pk}/runs/")[0]
        self.add("classification", "classifications/", self.issue(), self.verifier)

    def issue(self):
        chosen = {"device_type": self.ids["type"], "trials": [self.ids["classed"]]}
        return chosen | {"added_pct": 1.0, "reason": "One trial only"}

    def _dossier(self):
        dossier = "dossiers/{type}/"
        self.add("_", dossier + "shares/", {"organisation": "Verifier Ltd", "role": "verifier"})
        self.add("share", dossier + "shares/", {"organisation": "Viewer Ltd"})
        places = {"unit": self.cast.unit, "site": self.cast.site, "end": RUNNING_TO}
        for name in ("included", "includable"):
            guest = create_campaign(owner=self.cast.verifier_org, by=None, name=name, **places)
            add_participant(guest, self.cast.owner_org, "verifier", by=None)
            self.ids[name] = guest.pk
        self.add("inclusion", dossier + "inclusions/", {"trial": self.ids["included"]})
        self.add("paper", dossier + "documents/", PAPER | {"file": file(b"%PDF-1")})
        self.add(
            "declared", dossier + "declared-results/", DECLARED | {"report": self.ids["paper"]}
        )
        concession = {"kind": "concession", "design_change": self.ids["conceded"], "reason": "Same"}
        self.add("concession", dossier + "rulings/", concession, self.verifier)

    def _deployment(self):
        deployment = self.cast.new_trial("Deployed", reference=None)
        self.ids["deployment"] = deployment.pk
        self.cast.upload("device", wind(*WEEK, sea_m=3, deck=lambda _: 0.8), deployment)
        self.add("incident", "trials/{deployment}/incidents/", INCIDENT)
        sister = self.cast.new_trial("Sister", reference=None)
        self.ids["sister"] = sister.pk
        self.cast.upload("device", wind_csv(days=2), sister)
        self.owner.put(f"trials/{sister.pk}/sister/", {"deployment": deployment.pk}, format="json")
        self.add("period", "trials/{sister}/units/", HOURS | {"unit": self.ids["unit"]})
        self.add("acceptance", "trials/{trial}/acceptance-tests/", ACCEPTANCE)
        ruling = {"kind": "just_outside", "reason": "By a little"}
        self.add("ruling", "trials/{deployment}/rulings/", ruling, self.verifier)
        records = {"wind": SCENARIO.vectors(), "motion": SCENARIO.motion()}
        files = {role: file(as_csv(frame).encode()) for role, frame in records.items()}
        self.ids["moving"] = self.cast.new_trial("Moving", end=RUNNING_TO).pk
        sent = self.add("compensation", "trials/{moving}/compensations/", files)
        self.ids["motion_file"] = sent["files"][0]["id"]

    def _monthly_reports(self):
        """As rows, since the deployment's months are long past."""
        run = Run.objects.filter(campaign=self.ids["deployment"]).first()
        pdf = blobs.store(b"%PDF monthly").sha256
        for number in (2, 3):
            start, end = (datetime(2024, month, 1, tzinfo=UTC) for month in (number, number + 1))
            issued = {"run": run, "file": pdf, "start": start, "end": end}
            report = MonthlyReport.objects.create(campaign=run.campaign, **issued)
        self.ids["monthly"] = report.pk

    def _outputs(self):
        run_pending()
        classed = f"trials/{self.ids['classed']}/"
        self.verifier.put(f"{classed}cover/logo/", {"file": logo()}, format="multipart")
        photograph = {"file": logo(), "caption": "The buoy"}
        self.add("addition", "trials/{trial}/additions/", photograph, self.verifier)
        seen = self.add("_", f"{classed}review/", {"action": "submit"})["sha256"]
        self.add("signature", f"{classed}review/", {"action": "sign", "seen": seen}, self.verifier)
        self.add("_", "trials/{trial}/review/", {"action": "submit"})
        bundle = self.add("_", "trials/{trial}/exports/", {"kind": "bundle.zip"})
        self.ids["run"] = bundle["run"]
        self._monthly_reports()
        run_pending()
        self.bundle = content_of(self.owner.get(bundle["url"]))
        self.add("imported", "imports/", {"file": file(self.bundle, "bundle.zip")})
        self.ids["notice"] = self.verifier.listed("notices/")[0]
        run_pending()
        self._alarm()
        self.seen = self.owner.read(f"trials/{self.ids['trial']}/review/")["sha256"]

    def _alarm(self):
        """Planted, since no campaign here has recent data. The next analysis clears it."""
        since, until = "2024-03-05T08:00:00Z", "2024-03-05T14:00:00Z"
        times = {"since": since, "until": until, "raised_at": until}
        trial, cleared = self.cast.trial, times | {"cleared_at": until}
        Alarm.objects.create(campaign=trial, code="frozen", message="Stuck", **cleared)
        adrift = Alarm.objects.create(campaign=trial, code="adrift", message="Far", **times)
        self.ids["alarm"] = adrift.pk
