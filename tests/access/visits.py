"""A valid request to every page, from the table in rights.txt."""

from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

from tests.api import world as sample
from tests.api.world import file
from tests.cast import PASSWORD, wind_csv
from tests.frontend.reader import Reader
from tests.uncertainty.server import certificate

ACTORS = "AXWEBVO"
ROLES = {"X": "outsider", "W": "viewer", "E": "oem", "B": "oem", "V": "verifier", "O": "owner"}


class Visit(NamedTuple):
    outcomes: str
    method: str
    template: str
    payload: str

    def __str__(self):
        return f"{self.method} {self.template} {self.payload}"

    def outcome(self, actor):
        return self.outcomes[ACTORS.index(actor)]

    def path(self, ids):
        return self.template.format(**ids, plotly=version("plotly"))

    def changes(self, world, user):
        """What `user` types or presses."""
        if self.method == "GET":
            return {}
        if "=" in self.payload:
            return dict([self.payload.format(**world.ids).split("=")])
        own = min((user or world.cast.owner).organisation_ids, default=None)
        return _payload(self.payload, world, own)

    def data(self, world, user):
        """What `user` sends. A long form is sent as it is shown to the owner, but for a change."""
        data = self.changes(world, user)
        if self.payload not in _LONG_FORMS:
            return data
        if self not in world.forms:
            page = Reader(world.cast.owner).open(self.path(world.ids))
            world.forms[self] = page.form(next(iter(data)))
        return world.forms[self] | data


def _visit(line):
    outcomes, method, template, *payload = line.split()
    return Visit(outcomes, method, template, "".join(payload))


_LINES = (Path(__file__).parent / "rights.txt").read_text().splitlines()
_LONG_FORMS = (
    *("reading", "general", "analysis", "device", "reference_side", "layout", "stage_one"),
    *("bins", "motion", "plan", "acceptance", "alarms"),
)
_NEW_PASSWORD = "another long phrase"
_HOURS = {"start": "2024-03-02T09:00", "end": "2024-03-02T10:00"}


def _log(kind):
    rows = f"kind,start,end\n{kind},2024-03-03T00:00:00Z,2024-03-03T06:00:00Z\n"
    return {"log": file(rows.encode()), "side": "device"}


def _payload(name, world, own):
    ids = world.ids
    placed = {key: ids[key] for key in ("unit", "site", "reference")}
    token = {"name": "Logger", "scope": "upload", "days": 30}
    petrel = {"name": "Petrel", "kind": "fls", "maker_name": "Oem Ltd"}
    if name in _WITH_FILES:
        return _WITH_FILES[name](world, own)
    return {
        "profile": {"first_name": "Ada"},
        "password": {"old_password": PASSWORD}
        | dict.fromkeys(("new_password1", "new_password2"), _NEW_PASSWORD),
        "newcomer": {"username": "newcomer", "password": _NEW_PASSWORD, "again": _NEW_PASSWORD},
        "addition": {"place": "site", "position": 1, "text": "Seen"},
        "recaptioned": {"place": "site", "position": 1, "caption": "Moored"},
        "token": token,
        "trial_token": token | {"campaign": ids["trial"]},
        "campaign": placed | {"name": "New", "owner": own, "type_kind": "fls"},
        "outage": _HOURS | {"kind": "outage"},
        "exclusion": _HOURS | {"kind": "excluded"},
        "reading": {"timezone": "+01:00"},
        "general": {"name": "New"},
        "analysis": {"month": "calendar"},
        "alarms": {"alarms.watch_radius_m": "300"},
        "device": {"device.height_offset_m": 2},
        "reference_side": {"reference.height_offset_m": 2},
        "layout": {"filters.layout.mast_width_m": 3},
        "follow": {"follow": "Cup speed@60"},
        "waiver": sample.WAIVER,
        "outsiders": {"organisation": "Outsider Ltd", "role": "viewer"},
        "period": {"unit": ids["unit"], "start": "2024-04-01T00:00", "end": "2024-05-01T00:00"},
        "sister": {"sister": ids["sister"], "fill": "on"},
        "stage_one": {"trial": ids["classed"], "kind": "trial"},
        "bins": {"text": sample.BINS.decode()},
        "variable": {"variable": "wave_height", "reason": "It follows another"},
        "issue": world.issue() | {"issue": 1},
        "comment": {"action": "comment", "text": "Seen"},
        "signature": {"action": "sign", "seen": world.seen},
        "acceptance": sample.ACCEPTANCE,
        "plan": {"with_mast": "on"},
        "incident": sample.INCIDENT | {"at": _HOURS["start"]},
        "adjustment": _HOURS | {"reason": "No vessel"},
        "exposure": {"kind": "well_outside", "reason": "By far"},
        "type": petrel | {"name": "Tern", "owner": own},
        "described": petrel | {"description": "Yellow"},
        "declared": {k: v for k, v in sample.DECLARED.items() if v is not None}
        | {"name": "New", "report": ids["paper"], "reason": "Misprint"},
        "change": {"date": "2026-02-01", "kind": "other", "description": "Paint"},
        "shorter": {"trial": ids["brief_key"], "reason": "Storms and calms"},
        "swap": {"buoy": ids["unit"], "lidar": ids["spare_lidar"], "at": "2025-01-01T00:00"},
        "place": {"name": "New", "owner": own, "kind": "mast"},
        "unit": {"device_type": ids["type"], "serial": "P-09", "owner": own},
        "obstacle": {"name": "T2", "bearing_deg": 0, "distance_m": 900, "diameter_m": 90},
    }[name]


_DAY = wind_csv("2024-03-08", days=1)
_WITH_FILES = {
    "device_file": lambda *_: {"side": "device", "files": file(_DAY)},
    "reference_file": lambda *_: {"side": "reference", "files": file(_DAY)},
    "outage_log": lambda *_: _log("outage"),
    "exclusion_log": lambda *_: _log("excluded"),
    "paper": lambda *_: sample.PAPER | {"file": file(b"%PDF-2")},
    "motion": lambda *_: {"wind": file(b"time,a"), "motion": file(b"time,b")},
    "station": lambda world, _: {"side": "reference", "document": file(world.station)},
    "bundle": lambda world, own: {"bundle": file(world.bundle, "bundle.zip"), "owner": own},
    "certificate": lambda *_: {
        "certify": 1,
        "column": "speed@100",
        "certificate": file(certificate()),
    },
}

VISITS = [_visit(line) for line in _LINES if line and not line.startswith("#")]
