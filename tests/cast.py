"""The fixed cast of the tests."""

import json
import pickle

import numpy as np
import pandas as pd
from django.apps import apps
from django.core.management.color import no_style
from django.db import connection, transaction

from campaigns.accounts import services as accounts
from campaigns.accounts.models import User
from campaigns.fleet import services as fleet
from campaigns.fleet.models import DeviceType, Reference, Site, Unit
from campaigns.jobs.worker import run_pending
from campaigns.trials import packing
from campaigns.trials.models.run_content import RunContent
from campaigns.trials.services import campaigns, participants, uploads

PASSWORD = "a password for tests"
ROLES = ("owner", "oem", "verifier", "viewer", "outsider")


class Cast:
    """Users `owner`, `oem`, `verifier`, `viewer`, `outsider` and `operator`.

    All but the operator manage an organisation of their own, such as `cast.oem_org`. The OEM
    makes `device_type`; the owner keeps it, with `unit`, `site`, `reference` and `trial`.
    """

    def __init__(self):
        for role in ROLES:
            organisation = accounts.ensure_organisation(f"{role.title()} Ltd")
            user = accounts.create_user(role, password=PASSWORD, email=f"{role}@example.org")
            accounts.add_member(organisation, user, is_manager=True)
            setattr(self, role, user)
            setattr(self, f"{role}_org", organisation)
        self.operator = User.objects.create_superuser("operator", password=PASSWORD)
        self.device_type = self.keep(DeviceType, name="Petrel", maker=self.oem_org)
        self.unit = self.keep(Unit, device_type=self.device_type, serial="P-01")
        self.site = self.keep(Site, name="North Platform")
        self.reference = self.keep(Reference, name="North Mast", kind="mast", site=self.site)
        self.trial = self.new_trial("Petrel P-01 at North Platform")

    def keep(self, model, **fields):
        """A new fleet record of the owner's."""
        row = model(**{"owner": self.owner_org} | fields)
        fleet.save(row, by=None)
        return row

    def new_trial(self, name="Another trial", **fields):
        """With OEM, verifier and viewer taking part. `reference=None` makes it a deployment."""
        usual = {"unit": self.unit, "site": self.site, "reference": self.reference}
        trial = campaigns.create_campaign(
            owner=self.owner_org, by=self.owner, name=name, **usual | fields
        )
        for role in ("oem", "verifier", "viewer"):
            participants.add_participant(trial, getattr(self, f"{role}_org"), role, by=self.owner)
        trial.notices.all().delete()  # tests begin with no news
        return trial

    def upload(self, side, content, trial=None, name=None, by=None):
        trial = trial or self.trial
        name = name or f"{side}.csv"
        return uploads.accept_upload(trial, side, name, content, by=by or self.owner)[0]

    def analyse(self, trial=None, slope=1.0, **series):
        """Upload `wind_csv` to each side and run the jobs. By default the trial passes."""
        trial = trial or self.trial
        self.upload("device", wind_csv(slope=slope, **series), trial)
        if not trial.is_deployment:
            self.upload("reference", wind_csv(**series), trial)
        run_pending()
        trial.refresh_from_db()
        return trial


_built = {}


def copy_of_cast():
    """A `Cast`. It is built through the services once, and later tests get its rows inserted."""
    models = apps.get_models(include_auto_created=True)
    tables = [m._meta.db_table for m in models if m.__module__.startswith("campaigns.")]
    with transaction.atomic(), connection.cursor() as cursor:
        if User.objects.exists():
            return Cast()
        if not _built:
            cast, rows = Cast(), {}
            for table in dict.fromkeys(tables):
                cursor.execute(f"SELECT * FROM {table}")
                rows[table] = cursor.fetchall()
            _built.update(cast=pickle.dumps(cast), rows=rows)
            return cast
        for table, rows in _built["rows"].items():
            for row in rows:
                cursor.execute(f"INSERT INTO {table} VALUES ({', '.join(['%s'] * len(row))})", row)
        # PostgreSQL's counters ignore these rows, and a restored backup may have turned them back.
        if resets := connection.ops.sequence_reset_sql(no_style(), models):
            cursor.execute("".join(resets))
    return pickle.loads(_built["cast"])


def rewrite_run(run, **parts):
    """Replace a stored run's `settings`, `inputs` or `document` behind Moorline's back."""
    contents = RunContent._base_manager.all()
    old = contents.get(run=run)
    texts = packing.texts_of(old)
    texts = texts._replace(**{name: json.dumps(part).encode() for name, part in parts.items()})
    new = packing.pack(texts, contents.none(), run.campaign_id, cut=False)
    new.base.save()
    contents.filter(run=run).update(base=new.base, difference=new.difference)


def wind_csv(start="2024-03-01", days=7, slope=1.0, heights=(100,)):
    """Moorline's own CSV. Each day sweeps 2 to 17 m/s evenly, so five days fill every bin."""
    time = pd.date_range(start, periods=round(days * 144), freq="10min")
    step = time.hour * 6 + time.minute // 10
    speed = 2 + 15 * (step + 0.5) / 144
    columns = {"time": time.strftime("%Y-%m-%dT%H:%M:%SZ")}
    for height in heights:
        columns[f"speed@{height}"] = np.round(slope * speed, 4)
        columns[f"direction@{height}"] = (step * 37 + time.day_of_year * 11) % 360
    return pd.DataFrame(columns).to_csv(index=False).encode()
