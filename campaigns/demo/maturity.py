"""A type at Stage 1, one at Stage 2 on its way to Stage 3, and one at Stage 3."""

from datetime import date, timedelta
from typing import Any

import numpy as np

from campaigns.demo.builder import DemoBuilder, day, settings_for
from campaigns.fleet import services as fleet
from campaigns.fleet.models import DesignChange, DeviceType, Unit
from campaigns.maturity.models import AcceptanceTest, DeclaredResult, Document, Share
from campaigns.maturity.reviews import Action, CampaignReview, DossierReview
from campaigns.maturity.services import deployments, evidence, rulings
from campaigns.maturity.services.review import take_step
from campaigns.maturity.services.swaps import swap_lidar
from campaigns.simulation.trial import Plan, simulate_trial
from campaigns.trials.models import Campaign, Purpose

_LIDAR = "Halo 200 (simulated)"
_ISSUED = date(2025, 2, 3)
Kind = Document.Kind


def load_maturity(demo: DemoBuilder) -> None:
    _baseline(_Dossier(demo, "Dunlin"))
    _pre_commercial(_Dossier(demo, "Gannet"))
    _commercial(_Dossier(demo, "Albatross"))


class _Dossier:
    """A type of the demo's OEM with a proven lidar, shared with the other three organisations."""

    def __init__(self, demo: DemoBuilder, name: str) -> None:
        self.demo, self.name = demo, name
        self.type = demo.device_type(f"{name} (simulated)", lidar_model=_LIDAR)
        self._random = np.random.default_rng(len(name))
        for reader in (demo.developer_org, demo.viewer_org):
            evidence.share(self.type, reader, Share.Role.VIEWER, by=demo.oem)
        evidence.share(self.type, demo.verifier_org, Share.Role.VERIFIER, by=demo.oem)
        self.document(Kind.PROVEN_LIDAR, "Onshore track record of the lidar")
        self.report = self.document(Kind.PUBLISHED, f"{name}’s earlier campaigns")

    def document(
        self,
        kind: str,
        title: str,
        *covers: DeclaredResult,
        campaign: Campaign | None = None,
        issued: date = _ISSUED,
    ) -> Document:
        row = Document(
            device_type=self.type,
            campaign=campaign,
            kind=kind,
            title=f"{title} (simulated)",
            issuer=self.demo.verifier_org.name,
            issued=issued,
            covers=[result.key for result in covers],
        )
        text = f"{title}\n\nThis file stands in for a document in Moorline's demo.\n"
        evidence.add_document(row, "simulated.txt", text.encode(), by=self.demo.oem)
        return row

    def declare(
        self, purposes: str, unit: int, site: str, start: str, end: str, **stated: float
    ) -> DeclaredResult:
        """Its figures are drawn from within the Stage 3 limits, but for those that are stated."""
        serial = f"{self.name[0]}-{unit:02}"
        figures = _USUAL | ({} if purposes == "commercial" else _OF_A_TRIAL)
        drawn: dict[str, Any] = {
            name: round(float(self._random.uniform(low, high)), digits)
            for name, (low, high, digits) in figures.items()
        }
        row = DeclaredResult(
            device_type=self.type,
            report=self.report,
            name=f"{self.name} {serial} at {site}",
            purposes=purposes.split(),
            unit=serial,
            site=f"{site} (simulated)",
            start=day(start),
            end=day(end),
            simulated=True,
            coverage_complete=True,
            top_height_m=None if purposes == "commercial" else 120,
            maintenance_visits=(day(end) - day(start)).days // 120,
            unscheduled_outages=int(self._random.integers(3)),
            **drawn | stated,
        )
        evidence.save_declared(row, by=self.demo.oem)
        return row

    def sign(self, subject: Campaign | DeviceType, statement: str) -> None:
        take_step(subject, Action.SUBMIT, by=self.demo.oem)
        review = (
            CampaignReview(subject) if isinstance(subject, Campaign) else DossierReview(subject)
        )
        seen = review.snapshot.sha256
        take_step(subject, Action.SIGN, by=self.demo.verifier, text=statement, seen=seen)


# The lowest and the highest value of each figure, and its decimals.
_USUAL = {
    "monthly_system_availability": (95.5, 98, 1),
    "overall_system_availability": (98.2, 99.7, 1),
    "monthly_data_availability": (87, 93, 1),
    "overall_data_availability": (93.5, 97.5, 1),
    "communication_uptime": (96, 99.9, 1),
    "wave_height": (3.5, 6.5, 1),
}
_OF_A_TRIAL = {
    "speed_slope": (0.987, 1.014, 3),
    "speed_r2": (0.984, 0.996, 3),
    "direction_slope": (0.985, 1.015, 3),
    "direction_offset": (-3.5, 3.5, 1),
    "direction_r2": (0.98, 0.998, 3),
}


def _baseline(dossier: _Dossier) -> None:
    """Its first type trial came back too early."""
    dossier.declare("type", 1, "Outer Ridge", "2024-04-08", "2024-08-19", speed_slope=1.026)


def _pre_commercial(dossier: _Dossier) -> None:
    """A signed type trial, some near misses, and a deployment in which the lidar was replaced."""
    demo = dossier.demo
    lidar = demo.device_type(_LIDAR, DeviceType.Kind.LIDAR)
    first, second, third = (demo.unit(lidar, f"H-{number}") for number in (101, 102, 103))
    tried, deployed = (demo.unit(dossier.type, serial) for serial in ("G-01", "G-02"))
    swap_lidar(tried, first, day("2022-08-15"), by=demo.oem)
    swap_lidar(deployed, second, day("2023-03-01"), by=demo.oem)
    swap_lidar(deployed, third, day("2024-06-03"), by=demo.oem, reason="The laser failed")

    purposes = [Purpose.TYPE, Purpose.CLASSIFICATION]
    plan = Plan(11, day("2022-09-01"), 181, (100,), 1.006)
    trial = _analysed(demo, tried, "Outer Ridge", plan, purposes)
    deployment = _analysed(
        demo, deployed, "Long Forties", Plan(12, day("2024-03-01"), 122, (40, 100))
    )
    onshore = (Kind.ONSHORE, "Onshore verification of H-101")
    dossier.document(*onshore, campaign=trial, issued=date(2022, 8, 1))
    for kind, title in (
        (Kind.PUBLISHED, "Type validation of Gannet"),
        (Kind.LOGISTICS, "Service log of the type trial"),
    ):
        dossier.document(kind, title, campaign=trial)
    _accept_on_site(demo, deployment, second)

    declare = dossier.declare
    verification = declare("unit", 2, "Harbour Mast", "2024-01-04", "2024-01-30", speed_r2=0.994)
    counted = [
        verification,
        declare("unit classification", 2, "Outer Ridge", "2023-04-03", "2023-07-10"),
        declare("commercial", 1, "Silver Pit", "2023-05-01", "2024-05-15"),
    ]
    declare("unit", 3, "Outer Ridge", "2023-08-01", "2023-11-02", **_ONE_BAD_MONTH)
    declare("commercial", 4, "Sole Bank", "2023-09-01", "2024-08-12")
    declare("unit", 5, "Harbour Mast", "2024-09-02", "2024-09-27")
    dossier.document(Kind.LOGISTICS, "Service logs", *counted)
    dossier.document(
        Kind.ONSHORE, "Onshore verification of H-102", verification, issued=date(2023, 2, 15)
    )
    dossier.document(Kind.HSE, "Mooring design and marine operations")
    demo.run_jobs()
    trial.refresh_from_db()
    dossier.sign(trial, "A simulated signature on simulated data.")


_ONE_BAD_MONTH = {"monthly_system_availability": 93.1, "overall_system_availability": 97.4}


def _analysed(
    demo: DemoBuilder, unit: Unit, place: str, plan: Plan, purposes: list[Purpose] | None = None
) -> Campaign:
    """A trial if it has purposes, and otherwise a deployment."""
    site, records = demo.site(f"{place} (simulated)"), simulate_trial(plan)
    sides = {"datum": "MSL", "north": "true"}
    name = f"Gannet {unit.serial} at {place}"
    stated = {"communication_uptime_pct": 99.2, "device": {"kind": "lidar"} | sides}
    if purposes is None:
        settings = settings_for(name, plan, **stated)
        return demo.campaign(settings, unit, site, device=records.device.frame)
    mast = demo.reference(f"{place} mast (simulated)", site)
    frames = records.device.frame, records.reference.frame
    uncertainty = {"separation_m": 300, "terrain": "offshore", "reference": {"constant_pct": 1.5}}
    settings = settings_for(name, plan, **stated, reference=sides, uncertainty=uncertainty)
    return demo.campaign(settings, unit, site, mast, purposes, *frames)


def _accept_on_site(demo: DemoBuilder, deployment: Campaign, lidar: Unit) -> None:
    assert deployment.start
    test = AcceptanceTest(
        campaign=deployment,
        kind=AcceptanceTest.Kind.SITE,
        date=(deployment.start - timedelta(days=3)).date(),
        witness=demo.verifier_org.name,
        witness_independent=True,
        oem_attended=True,
        developer_attended=True,
        buoy_serial=deployment.unit.serial,
        lidar_serial=lidar.serial,
        **dict.fromkeys(AcceptanceTest.ITEMS, "pass"),
    )
    deployments.record(test, by=demo.oem)


def _commercial(dossier: _Dossier) -> None:
    """Declared from its reports, with a conceded design change, and signed as a whole."""
    demo, declare = dossier.demo, dossier.declare
    type_trial = declare("type classification", 1, "Outer Ridge", "2019-09-02", "2020-03-16")
    others = [
        declare("unit classification", 2, "Outer Ridge", "2020-09-14", "2021-01-11"),
        declare("classification", 1, "Cape Platform", "2020-11-02", "2021-02-22"),
        declare("unit", 3, "Harbour Mast", "2021-03-01", "2021-03-29"),
        declare("unit", 4, "Harbour Mast", "2022-01-10", "2022-02-07"),
        declare("unit", 5, "Harbour Mast", "2023-02-06", "2023-03-02"),
        declare("commercial", 2, "Silver Pit", "2021-02-15", "2022-03-07"),
        declare("commercial", 3, "Sole Bank", "2021-04-19", "2022-10-24"),
        declare("commercial", 4, "Long Forties", "2022-03-14", "2023-04-03"),
        declare("commercial", 1, "Viking Bank", "2022-06-06", "2024-06-17", wave_height=8.4),
        declare("commercial", 5, "Fisher Bank", "2023-04-17", "2024-05-06"),
    ]
    dossier.document(
        Kind.ONSHORE,
        "Onshore verification before the type trial",
        type_trial,
        issued=date(2019, 8, 5),
    )
    dossier.document(Kind.LOGISTICS, "Service logs", type_trial, *others)
    dossier.document(Kind.CLASSIFICATION, "Classification of Albatross")
    dossier.document(Kind.HSE, "Mooring design and marine operations")
    change = DesignChange(
        device_type=dossier.type,
        date=date(2021, 11, 1),
        kind=DesignChange.Kind.POWER,
        description="A fuel cell of the same mass replaces the diesel generator.",
    )
    fleet.save(change, by=demo.oem)
    rulings.concede(change, by=demo.verifier, reason="Mass and centre of gravity are unchanged.")
    dossier.sign(dossier.type, "A simulated signature on simulated evidence.")
