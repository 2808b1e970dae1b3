"""A valid call of every route, from the table in rights.txt."""

import re
from pathlib import Path
from typing import NamedTuple

from tests.api import world as sample
from tests.api.world import file
from tests.cast import wind_csv
from tests.uncertainty.server import certificate

ACTORS = "OEVWBXRUTN"


class Call(NamedTuple):
    outcomes: dict
    method: str
    template: str
    body: str

    def __str__(self):
        return f"{self.method} {self.template} {self.body}"

    def path(self, world):
        return "/api/v1/" + self.template.format(**world.ids)

    def trial(self, world):
        """The id of the trial that the call is about."""
        if "{signature}" in self.template:
            return world.ids["classed"]
        named = re.match(r"(?:trials|deployments)/{(\w+)}", self.template)
        return world.ids[named[1] if named else "trial"]

    def send(self, caller, world):
        body = _body(self.body, world) if self.body else None
        has_file = any(hasattr(value, "read") for value in (body or {}).values())
        options = {"data": body, "format": "multipart" if has_file else "json"} if body else {}
        response = getattr(caller, self.method.lower())(self.path(world), **options)
        response.body = b"".join(response) if response.streaming else response.content
        return response


def _call(line):
    roles, tokens, method, template, *body = line.split()
    return Call(dict(zip(ACTORS, roles + tokens, strict=True)), method, template, "".join(body))


_LINES = (Path(__file__).parent / "rights.txt").read_text().splitlines()
CALLS = [_call(line) for line in _LINES if line and not line.startswith("#")]


def _body(name, world):
    if name in _WITH_FILES:
        return _WITH_FILES[name](world)
    ids = world.ids
    placed = {"name": "New", "unit": ids["unit"], "site": ids["site"]}
    mast, made = {"reference": ids["reference"]}, {"device_type": ids["type"]}
    records = {"records": [{"time": "2024-03-09T00:00:00Z", "speed@100": 9.5}]}
    earlier = {"start": "2020-01-01T00:00:00Z", "end": "2021-01-01T00:00:00Z"}
    return {
        **{key: {key: "New"} for key in ("name", "reason", "notes", "description", "number")},
        "label": {"label": "N"},
        "alarm_note": {"note": "Seen"},
        "trial": placed | mast,
        "deployment": placed,
        "device_records": records | {"side": "device"},
        "reference_records": records | {"side": "reference"},
        "setting": {"month": "calendar"},
        "zone": {"timezone": "+01:00"},
        "fix": {"run": ids["run"], "index": 0},
        "outage": sample.HOURS | {"kind": "outage"},
        "exclusion": sample.HOURS | {"kind": "excluded"},
        "waiver": sample.WAIVER,
        "participant": {"organisation": "Outsider Ltd", "role": "viewer"},
        "outsiders": {"organisation": "Outsider Ltd"},
        "period": {"unit": ids["unit"], "start": "2024-04-01T00:00:00Z", "constant_pct": 2},
        "stated": {"constant_pct": 3},
        "sister": {"deployment": ids["sister"], "fill": True},
        "stage_one": {"trial": ids["classed"]},
        "inclusion": {"trial": ids["includable"]},
        "report": {"kind": "report.pdf"},
        "bundle": {"kind": "bundle.zip"},
        "comment": {"action": "comment", "text": "Seen"},
        "signature": {"action": "sign", "seen": world.seen},
        "plan": {"with_mast": True},
        "incident": sample.INCIDENT,
        "acceptance": sample.ACCEPTANCE,
        "exposure": {"kind": "well_outside", "reason": "By far"},
        "issue": world.issue(),
        "classification": {"classification": ids["classification"]},
        "released": {"released": True},
        "variable": {"name": "shear", "reason": "It follows another"},
        "declared": sample.DECLARED | {"report": ids["paper"], "name": "New"},
        "concession": {"kind": "concession", "design_change": ids["change"], "reason": "Same"},
        "type": {"name": "Tern", "maker": "Oem Ltd"},
        "change": made | {"date": "2026-02-01", "kind": "other", "description": "Paint"},
        "unit": made | {"serial": "P-09"},
        "fit": earlier | {"buoy": ids["unit"], "lidar": ids["lidar"]},
        "caption": {"caption": "At anchor"},
        "end": {"end": "2026-01-01T00:00:00Z"},
        "sensor": mast | {"height_m": 80},
        "obstacle": mast | {"name": "T2", "bearing_deg": 0, "distance_m": 900, "diameter_m": 90},
    }[name]


_DAY = wind_csv("2024-03-08", days=1)
_LOG = b"kind,start,end\noutage,2024-03-03T00:00:00Z,2024-03-03T06:00:00Z\n"
_WITH_FILES = {
    "device_file": lambda _: {"side": "device", "file": file(_DAY)},
    "reference_file": lambda _: {"side": "reference", "file": file(_DAY)},
    "log": lambda _: {"file": file(_LOG)},
    "bins": lambda _: {"file": file(sample.BINS)},
    "certificate": lambda _: {"file": file(certificate()), "column": "speed@100"},
    "photograph": lambda _: {"file": sample.logo(), "caption": "The mast"},
    "logo": lambda _: {"file": sample.logo()},
    "paper": lambda _: sample.PAPER | {"file": file(b"%PDF-2")},
    "bundle_file": lambda world: {"file": file(world.bundle, "bundle.zip")},
    "compensation": lambda world: {"gps": file(b"time"), "replaces": world.ids["compensation"]},
}
