"""Planted secrets reach nobody who may not see them, by any page, route or file."""

import hashlib
import re
from collections import defaultdict
from datetime import UTC, datetime

from django.contrib import admin

from campaigns.accounts.models import AuditEntry
from campaigns.jobs.worker import run_pending
from campaigns.trials import history
from campaigns.trials.services import campaigns, chain, participants
from tests.access.visits import VISITS
from tests.admin.forms import address
from tests.api.calling import Caller
from tests.api.calls import CALLS
from tests.api.world import PAPER, file
from tests.cast import wind_csv
from tests.frontend.reader import Page, Reader
from tests.reports import reading
from tests.uncertainty.server import outsiders_trial

CUT = datetime(2024, 3, 5, tzinfo=UTC)
EXPORTS = ("report.pdf", "tables.xlsx", "bundle.zip")
DOORS = {"pages", "csv", "api", "admin", *EXPORTS}
_NUMBER = re.compile(r"(?<![\d:.])\d+\.\d+")


def text_of(content):
    if content.startswith(b"%PDF-1."):
        return reading.text(content)
    if content.startswith(b"PK"):
        return " ".join(f"{n} {text_of(c)}" for n, c in reading.members(content).items())
    return content.decode(errors="replace")


def body(response):
    return text_of(b"".join(response) if response.streaming else response.content)


def from_pages(user, paths):
    reader = Reader(user)
    for path in paths:
        response = reader.get(path)
        yield "pages", path, body(response)
        if response.status_code == 200 and response["Content-Type"].startswith("text/html"):
            tables = {link for link in Page(response).links if "csv=" in link}
            for link in tables:
                link = path.partition("?")[0] + link if link.startswith("?") else link
                yield "csv", link, body(reader.get(link))


def from_exports(user, ids):
    reader = Reader(user)
    for kind in EXPORTS:
        path = f"/trials/{ids['trial']}/report/{kind}"
        reader.post(path)
        run_pending()
        yield kind, path, body(reader.get(path))


def from_api(user, ids):
    caller = Caller(user)
    for call in (call for call in CALLS if call.method == "GET"):
        yield "api", call.template, body(caller.get(call.template.format(**ids)))


def from_admin(user):
    reader = Reader(user)
    for model, page in admin.site._registry.items():
        paths = [address(model)]
        if hasattr(page, "visible") and model is not AuditEntry:
            paths += [
                address(model, "change", r.pk) for r in page.visible(user).order_by("-pk")[:1]
            ]
        yield from (("admin", path, body(reader.get(path))) for path in paths)
    yield "admin", "the audit trail", str(list(history.audit_entries(user).values()))


def all_that_is_given(user, ids):
    """As (door, address, text). The static files and the other campaigns' pages are left out."""
    elsewhere = ("/assets/", "/examples/", "/trials/{moving}", "/trials/{classed}")
    gets = (v for v in VISITS if v.method == "GET" and not v.template.startswith(elsewhere))
    yield from from_exports(user, ids)
    yield from from_pages(user, [visit.path(ids) for visit in gets])
    yield from from_api(user, ids)
    yield from from_admin(user)
    reader = Reader(user)
    for view in ("change", "history"):
        path = f"/admin/trials/campaign/{ids['trial']}/{view}/"
        yield "admin", path, body(reader.get(path))


def sightings(given, words=(), numbers=frozenset()):
    """For each door, the secrets that came through it and where."""
    found = defaultdict(list)
    for door, where, text in given:
        squeezed = reading.squeezed(text)
        secrets = [word for word in words if reading.squeezed(word) in squeezed]
        if secrets := secrets + sorted(numbers.intersection(_NUMBER.findall(text)))[:3]:
            found[door].append((where, secrets))
    return dict(found)


def plant_stage_one(world):
    cast, hidden = world.cast, outsiders_trial(world.cast)
    words = ["Confidential calibration", "Hushlight", "HX-999", "Hidden Field", "Unseen Mast"]
    words += ["Private report 77", "Outsider Ltd", "hushed-"]
    for side, slope in (("device", 1.003), ("reference", 1)):
        content = wind_csv("2023-05-01", slope=slope)
        words.append(cast.upload(side, content, hidden, f"hushed-{side}.csv", cast.outsider).sha256)
    chain.grant(hidden, cast.owner_org, by=cast.outsider)
    chain.link_stage_one(world.campaign("trial"), hidden, by=cast.owner)
    run_pending()
    return hidden, words


def plant_unreleased(world):
    """Other winds after the cut, and what the verifier writes of them."""
    trial, verifier = world.campaign("trial"), world.verifier
    campaigns.update_campaign(trial, blind=True, release_until=CUT, by=world.cast.owner)
    content = wind_csv("2024-03-05", days=3, slope=1.1357)
    upload = world.cast.upload("reference", content, trial, "unreleased-winds.csv")
    storm = {"kind": "excluded", "start": "2024-03-06T00:00:00Z", "end": "2024-03-06T03:00:00Z"}
    for path, sent in (
        ("events/", storm | {"reason": "unreleased-storm"}),
        ("waivers/", {"kind": "coverage", "bins_from_ms": [3], "reason": "unreleased-waiver"}),
        ("review/", {"action": "comment", "text": "unreleased-comment"}),
        ("additions/", {"heading": "unreleased-heading", "text": "unreleased-text"}),
        ("documents/", PAPER | {"title": "unreleased-paper", "file": file(b"paper")}),
    ):
        world.add("_", "trials/{trial}/" + path, sent, verifier)
    later = {"start": "2024-03-06T00:00:00Z", "direction_offset_deg": 3.4567}
    explained = {
        "device": {"corrections": [{"direction_offset_deg": 1, "reason": "unreleased-turn"}]},
        "reference": {"corrections": [later]},
        "sensitivity": {"dropped": {"speed": "unreleased-drop"}},
    }
    changed = verifier.patch(f"trials/{trial.pk}/settings/?reason=unreleased-why", explained)
    assert changed.status_code == 200
    texts = {name: f"unreleased-{name}" for name in ("commentary", "conclusion", "changes")}
    cover = verifier.patch(f"trials/{trial.pk}/cover/", texts)
    assert cover.status_code == 200
    run_pending()
    trial.refresh_from_db()
    whole, cut = trial.latest_run, trial.cut_run
    slope = whole.result.heights[0].speed.all.slope
    numbers = {n for n in _NUMBER.findall(whole.document) if len(n) > 12 and not _is_round(n)}
    numbers |= {n for n in _NUMBER.findall(content.decode()) if len(n.partition(".")[2]) == 4}
    numbers -= {*_NUMBER.findall(cut.document), *_NUMBER.findall(wind_csv().decode())}
    words = ["unreleased-", "3.4567", upload.sha256, hashlib.sha256(b"paper").hexdigest()]
    return words, numbers | {f"{slope:.3f}"}, whole.pk


def _is_round(number):
    return "000000" in number or "999999" in number


def test_a_granted_stage_one_gives_its_figures_and_nothing_else(world):
    cast, (hidden, words) = world.cast, plant_stage_one(world)
    run = world.campaign("trial").latest_run
    assert run.upstream.campaign == hidden
    ids = world.ids | {"run": run.pk}
    assert sightings(all_that_is_given(cast.owner, ids), words) == {}

    participants.add_participant(hidden, cast.owner_org, "viewer", by=cast.outsider)
    pages = from_pages(cast.owner, [f"/trials/{ids['trial']}/uncertainty/chain/"])
    given = [*from_exports(cast.owner, ids), *pages, *from_api(cast.owner, ids)]
    assert sightings(given, words).keys() == DOORS - {"admin"}


def test_a_blind_oem_gets_nothing_of_the_unreleased_reference_whatever_else_it_is(world):
    cast, (words, numbers, whole) = world.cast, plant_unreleased(world)
    ids = world.ids | {"run": whole}
    everywhere = world.member_of("oem", "owner", "verifier")
    given = list(all_that_is_given(everywhere, ids))
    assert sightings(given, words, numbers) == {}
    assert all("held back" in text for door, _, text in given if door == "report.pdf")

    pages = from_pages(cast.owner, [f"/trials/{ids['trial']}/speed/"])
    result = ("api", "", body(world.owner.get(f"trials/{ids['trial']}/result/")))
    given = [*from_exports(cast.owner, ids), *pages, result]
    assert sightings(given, numbers=numbers).keys() == DOORS - {"admin"}
    trail = Reader(cast.owner).get(f"/admin/trials/campaign/{ids['trial']}/history/").text
    assert all(
        f"unreleased-{what}" in trail for what in ("winds", "storm", "paper", "commentary", "why")
    )
