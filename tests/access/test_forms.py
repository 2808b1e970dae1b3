"""Every form, the admin's included: sent twice it acts once, and sent stale it undoes nothing.

A page's form is walked once it has a POST row in rights.txt, and an admin page once it is in
`admin_forms.py`. These tests fail until then.
"""

import re
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from urllib.parse import urljoin, urlsplit

import pytest
from django.contrib import admin
from django.contrib.sessions.models import Session
from django.core import mail

import frontend
from campaigns.accounts import passwords
from campaigns.accounts.models import AuditEntry, User
from tests.access import admin_forms
from tests.access.tabs import Tab
from tests.access.test_pages import _OWN_AFFAIRS, route_of
from tests.access.visits import ROLES, VISITS
from tests.access.world import tables_written
from tests.api.world import BINS, file, undone
from tests.cast import PASSWORD
from tests.frontend.reader import Reader
from tests.maturity.build import wind
from tests.readers.files import TEXTS

POSTS = [visit for visit in VISITS if visit.method == "POST"]
_SERIALS = "/trials/{trial}/diagnostics/serials/"
_SHOWN_AT = {
    "/trials/{trial}/alarms/{alarm}/": "/trials/{trial}/health/",
    "/trials/{trial}/report/additions/{addition}/remove/": "/trials/{trial}/report/",
    _SERIALS: "/trials/{trial}/",
    "/trials/{empty}/delete/": "/trials/{empty}/settings/",
}
"""The page of a form that is sent to another address, unless it is the one above that address."""
_GAPPED = wind("2024-03-01", "2024-03-05", gaps=[("2024-03-02", "2024-03-03")])
_LATER_BUTTONS = {
    (_SERIALS, "run"): [
        ("uploads/", {"side": "device", "files": file(TEXTS["ZX 10-minute"].encode())})
    ],
    ("/trials/{trial}/gaps/", "gap"): [
        ("../uploads/{upload}/change/", {"reason": "Wrong"}),
        ("../uploads/", {"side": "device", "files": file(_GAPPED)}),
    ],
    ("/trials/{trial}/uploads/{upload}/", "reinstate"): [("change/", {"reason": "Wrong"})],
    ("/trials/{empty}/uncertainty/table/", "remove"): [
        ("", {"text": BINS.decode(), "method": "lusr"})
    ],
    ("/trials/{classed}/conditions/sensitivity/", "restore"): [
        ("", {"variable": "wave_height", "reason": "It follows another"})
    ],
    ("/types/{type}/classification/", "stop"): [
        ("?issue={classification}", {"use": "{deployment}"})
    ],
    ("/types/{type}/classification/", "withhold"): [("", {"release": "{classed}"})],
    ("/trials/{trial}/uploads/{upload}/", "forget"): [
        ("", {"t0-signal-0": "time", "t0-signal-1": "speed@90", "t0-pattern": "*.csv"})
    ],
}
"""Buttons that a page shows only after these posts, whose addresses count from that page."""
_BUTTON = re.compile(r'chosen_row\(request, "(\w+)"|"(\w+)" (?:not )?in [\w.]*request\.POST')
_OURS = {"csrfmiddlewaretoken", "form_id", "form_shown"}


def faults_of(form, changes):
    """Make the change, send it again, and then send the form from two tabs opened before."""
    with undone():
        start = _last_entry()
        answer = form.send(changes)
        if not (entries := _entries_since(start)):
            yield f"it changed nothing, with status {answer.status_code}"
            return
        with tables_written() as written:
            again = form.send(changes)
        if written:
            yield f"sent twice, it wrote again to {written}"
        if again.get("Location") != answer.get("Location", form.action):
            yield f"sent twice, it led to {again.get('Location')}"
        for name, stale in (("untouched", {}), ("the same", changes)):
            with undone():
                start = _last_entry()
                assert form.in_another_tab().send(stale).status_code < 500
                if lost := _changed_fields(entries) & _changed_fields(_entries_since(start)):
                    yield f"sent stale and {name}, it changed {lost} again"


def _last_entry():
    return AuditEntry.objects.first().pk


def _entries_since(pk):
    return list(AuditEntry.objects.filter(pk__gt=pk).exclude(actor=None))


def _changed_fields(entries):
    """Of rows that were changed. Those made or deleted have only an `after` or a `before`."""
    return {
        (entry.subject_type, entry.subject_id, name)
        for entry in entries
        if entry.action == "changed" or (entry.before and entry.after)
        for name in entry.before | entry.after
    }


def _user_for(visit, world):
    allowed = (ROLES[actor] for actor in "OV" if visit.outcome(actor) == "+")
    return getattr(world.cast, next(allowed, "operator"))


def _page_of(visit, world):
    template = _SHOWN_AT.get(visit.template, visit.template)
    if template.endswith(("change/", "include/", ".pdf", ".zip")):
        template = template.rstrip("/").rpartition("/")[0] + "/"
    return template.format(**world.ids)


def test_every_form_of_the_pages(world):
    @cache
    def forms_on(page, user):
        return Tab(Reader(user).client, page).posts

    faults, seen, walked = [], set(), set()
    for visit in POSTS:
        user = None if visit.payload == "newcomer" else _user_for(visit, world)
        path, changes = visit.path(world.ids), visit.changes(world, user)
        forms = forms_on(_page_of(visit, world), user)
        seen |= {(route_of(form.action), name) for form in forms for name in _purposes(form)}
        here = [form for form in forms if urlsplit(form.action).path == urlsplit(path).path]
        if not here:
            if visit.template not in {page for page, _ in _LATER_BUTTONS}:
                faults.append(f"{visit}: no page shows it. See _SHOWN_AT and _LATER_BUTTONS.")
            continue
        form = max(here, key=partial(_fit, changes=changes))
        walked |= {(route_of(path), name) for name in _purposes(form, changes)}
        form = replace(form, client=Reader(user).client, action=path)
        faults += [f"{visit}: {fault}" for fault in faults_of(form, changes)]
    faults += [f"No POST row in rights.txt sends {form}" for form in seen - walked]
    assert not faults, "\n".join(faults)


@pytest.mark.parametrize(("page", "button"), _LATER_BUTTONS)
def test_every_button_that_is_shown_only_later(world, run_jobs, page, button):
    user = world.cast.owner if button == "withhold" else world.cast.verifier
    client, path = Reader(user).client, _SHOWN_AT.get(page, page).format(**world.ids)
    for address, data in _LATER_BUTTONS[page, button]:
        data = {k: v.format(**world.ids) if isinstance(v, str) else v for k, v in data.items()}
        assert client.post(urljoin(path, address.format(**world.ids)), data).status_code == 302
    if button in ("gap", "run"):
        run_jobs()
    form = Tab(client, path).having(button)
    assert list(faults_of(form, {button: form.buttons[button]})) == []


def test_every_button_that_a_view_looks_for_is_walked(world):
    """Also one that no page of this world shows."""
    views = "".join(path.read_text() for path in Path(frontend.__file__).parent.rglob("*.py"))
    looked_for = {"".join(found) for found in _BUTTON.findall(views)}
    walked = {name for visit in POSTS for name in visit.changes(world, None)}
    assert len(looked_for) > 15
    assert looked_for - walked - {button for _, button in _LATER_BUTTONS} == set()


def _state_of(user):
    fresh = User.objects.get(pk=user.pk)
    return fresh.password, fresh.notices.unread().count(), Session.objects.count(), len(mail.outbox)


_NEW_PASSWORD = dict.fromkeys(("new_password1", "new_password2"), "another long phrase")
_ACCOUNT_FORMS = {
    "sign-in/": {"username": "viewer", "password": PASSWORD},
    "sign-out/": {},
    "notices/": {},
    "password-reset/": {"email": "viewer@example.org"},
    "password-reset/<uidb64>/<token>/": _NEW_PASSWORD,
}
"""What to type into the forms that change no organisation's records, and so have no POST row."""


@pytest.mark.parametrize("route", sorted({*_OWN_AFFAIRS, *_ACCOUNT_FORMS}))
def test_every_form_of_a_users_own_account(world, settings, route):
    settings.MOORLINE_EMAIL = True
    user = User.objects.get(username="viewer")
    client = Reader(user if route in ("sign-out/", "notices/") else None).client
    page = {"sign-out/": "/"}.get(route, f"/{route}")
    if "<token>" in route:
        page = urlsplit(passwords.reset_link(user, by=None)).path
    opened = Tab(client, page).opened
    form = next(each for each in opened if each.is_post and route_of(each.action) == route)
    before, changes = _state_of(user), _ACCOUNT_FORMS[route]
    answer = form.send(changes)
    assert (done := _state_of(user)) != before
    assert form.send(changes)["Location"] == answer["Location"]
    assert form.in_another_tab().send(changes).status_code < 400
    assert _state_of(user) == done


def test_the_walk_finds_a_form_that_is_not_guarded(world):
    client, trial = Reader(world.cast.owner).client, f"/trials/{world.ids['trial']}/"
    general = Tab(client, f"{trial}settings/").having("name")
    del general.values["form_shown"]
    assert "sent stale and untouched" in next(faults_of(general, {"blind": "on"}))
    again = Tab(client, f"{trial}history/").posts[0]
    del again.values["form_id"]
    assert "sent twice, it wrote again" in next(faults_of(again, {}))


def _fit(form, changes):
    return len(form.names & changes.keys()), -len(form.buttons.keys() - changes.keys())


def _purposes(form, pressed=None):
    """What tells apart the things that one address does: a form's first field, and each button."""
    buttons = {name for name in form.buttons if pressed is None or name in pressed}
    return buttons | set([name for name in form.values if name not in _OURS][:1])


@pytest.mark.parametrize("model", admin.site._registry, ids=lambda model: model._meta.model_name)
def test_every_form_of_the_admin(world, model):
    faults = [
        f"{name}: {fault}"
        for name, form, changes in admin_forms.forms_of(world, model)
        for fault in faults_of(form, changes)
    ]
    assert not faults, "\n".join(faults)
