"""The demo's organisations and users, and the means to give them campaigns."""

from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

import pandas as pd

from campaigns.accounts import services as accounts
from campaigns.accounts.models import Organisation, User
from campaigns.analysis.settings.parse import parse_settings
from campaigns.analysis.settings.trial import TrialSettings
from campaigns.fleet import services as fleet
from campaigns.fleet.models import DeviceType, Reference, Site, Unit
from campaigns.jobs.worker import run_pending
from campaigns.maturity.services.evidence import include
from campaigns.readers.own_csv import to_csv
from campaigns.simulation.trial import Outage, Plan
from campaigns.trials.models import Campaign, Role, Side
from campaigns.trials.services import importing, participants, uploads


def day(text: str) -> datetime:
    """The start of a day such as `2025-03-01`, in UTC."""
    return datetime.fromisoformat(text).replace(tzinfo=UTC)


def settings_for(name: str, plan: Plan, **more: Any) -> TrialSettings:
    """The settings of a campaign that lasts as long as its simulation."""
    period = {"start": plan.start, "end": plan.end, "empty_rows": "unavailable"}
    return parse_settings({"name": name, "simulated": True} | period | more)


def event_for(plan: Plan, outage: Outage, kind: str, reason: str) -> dict[str, Any]:
    """The entry in a campaign's log that explains a simulated outage."""
    start, end = plan.period_of(outage)
    return {"kind": kind, "start": start, "end": end, "reason": reason}


class DemoBuilder:
    """The OEM keeps the types and units. The developer keeps the sites and owns the campaigns."""

    def __init__(self, password: str) -> None:
        self.users: list[User] = []
        self.developer, self.developer_org = self._member("developer", "Demo Developer", password)
        self.verifier, self.verifier_org = self._member("verifier", "Demo Verifier", password)
        self.oem, self.oem_org = self._member("oem", "Demo Buoy Maker", password)
        self.viewer, self.viewer_org = self._member("viewer", "Demo Lender", password)

    def _member(self, role: str, name: str, password: str) -> tuple[User, Organisation]:
        organisation = accounts.ensure_organisation(name)
        user = accounts.create_user(f"demo-{role}", password=password)
        accounts.add_member(organisation, user, is_manager=True)
        self.users.append(user)
        return user, organisation

    def device_type(self, name: str, kind: str = DeviceType.Kind.FLS, **fields: Any) -> DeviceType:
        row = DeviceType(owner=self.oem_org, maker=self.oem_org, name=name, kind=kind, **fields)
        fleet.save(row, by=self.oem)
        return row

    def unit(self, device_type: DeviceType, serial: str) -> Unit:
        row = Unit(owner=self.oem_org, device_type=device_type, serial=serial)
        fleet.save(row, by=self.oem)
        return row

    def site(self, name: str) -> Site:
        if known := self.developer_org.sites.filter(name=name).first():
            return known
        row = Site(owner=self.developer_org, name=name)
        fleet.save(row, by=self.developer)
        return row

    def reference(self, name: str, site: Site, unit: Unit | None = None) -> Reference:
        """A mast, or with `unit` a fixed lidar."""
        if known := self.developer_org.references.filter(name=name).first():
            return known
        kind = Reference.Kind.LIDAR if unit else Reference.Kind.MAST
        row = Reference(owner=self.developer_org, name=name, site=site, kind=kind, unit=unit)
        fleet.save(row, by=None)
        return row

    def campaign(
        self,
        settings: TrialSettings,
        unit: Unit,
        site: Site,
        reference: Reference | None = None,
        purposes: Sequence[str] = (),
        device: pd.DataFrame | None = None,
        reference_data: pd.DataFrame | None = None,
    ) -> Campaign:
        """With every role taken and its files queued."""
        campaign = importing.create_with_settings(
            settings,
            owner=self.developer_org,
            by=None,
            unit=unit,
            site=site,
            reference=reference,
            purposes=list(purposes),
        )
        guests = {Role.OEM: self.oem_org, Role.VERIFIER: self.verifier_org}
        for role, organisation in (guests | {Role.VIEWER: self.viewer_org}).items():
            participants.add_participant(campaign, organisation, role, by=self.developer)
        if unit.device_type.kind == DeviceType.Kind.FLS:
            include(unit.device_type, campaign, by=self.oem)
        deliveries = ((Side.DEVICE, device, self.oem), (Side.REFERENCE, reference_data, None))
        for side, frame, by in deliveries:
            if frame is not None:
                content = to_csv(frame).encode()
                name = f"simulated-{side}.csv"
                uploads.accept_upload(campaign, side, name, content, by=by or self.developer)
        return campaign

    def run_jobs(self) -> None:
        """Afterwards, `refresh_from_db()` shows a campaign's new state."""
        run_pending()
