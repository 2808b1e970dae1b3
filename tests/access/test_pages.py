"""Every page and every form, for every role."""

import copy
import html
import re

import pytest
from django.urls import URLResolver, resolve

from campaigns.accounts.models import AuditEntry
from moorline import urls
from tests.access.visits import ACTORS, ROLES, VISITS
from tests.access.world import tables_written
from tests.api.calls import CALLS
from tests.frontend.reader import Reader

_WALKED_ELSEWHERE = ("admin/", "api/v1/")
_OWN_AFFAIRS = {"sign-in/", "sign-out/", "notices/"}
"""Their forms change only the visitor's session, or which of their notices are read."""
_FORM = re.compile(r'<form(?=[^>]*method="post")(?:[^>]* action="([^"]*)")?')
_OWNERS_NAMES = re.compile("Petrel|P-01|North (Platform|Mast)|Classed|Deployed")


def routes(patterns, prefix=""):
    for pattern in patterns:
        route = prefix + str(pattern.pattern)
        if not isinstance(pattern, URLResolver):
            yield route
        elif route not in _WALKED_ELSEWHERE:
            yield from routes(pattern.url_patterns, route)


def route_of(path):
    return resolve(re.split("[?#]", path)[0]).route


def test_every_route_has_a_row_in_the_table(world):
    listed = {route_of(visit.path(world.ids)) for visit in VISITS}
    assert set(routes(urls.urlpatterns)) == listed | _OWN_AFFAIRS


def sign_of(visit, response, written):
    status = response.status_code
    if status == 302 and response.url.startswith("/sign-in/?next="):
        return "L"
    if visit.template == "/readyz" and status == 503:  # no worker runs here
        return "+"
    if status not in (200, 302):
        return {403: "3", 404: "4"}.get(status, str(status))
    if visit.method == "GET":
        return "+" if status == 200 else ">"
    return "+" if written else "0"


def forms_on(response, path):
    """The routes to which a page's forms are sent."""
    is_page = response.status_code == 200 and response["Content-Type"].startswith("text/html")
    targets = _FORM.findall(response.text) if is_page else ()
    return {route_of(html.unescape(t) if t.startswith("/") else path) for t in targets}


@pytest.mark.parametrize("actor", ACTORS)
def test_each_role_may_do_what_the_table_says(world, actor):
    if actor == "B":
        world.go_blind("trial", "classed", "empty", "moving")
    user = getattr(world.cast, ROLES[actor]) if actor in ROLES else None
    client, last = Reader(user).client, AuditEntry.objects.first().pk
    session = client.session.session_key
    tabled = {route_of(v.path(world.ids)) for v in VISITS if v.method == "POST"} | _OWN_AFFAIRS
    wrong = []
    for visit in VISITS:
        path, data = visit.path(world.ids), visit.data(world, user)
        client.cookies.clear()
        client.cookies["sessionid"] = session
        with tables_written() as written:
            response = client.get(path) if visit.method == "GET" else client.post(path, data)
            trail = AuditEntry.objects.filter(pk__gt=last).exclude(actor=None)
            authors = set(trail.values_list("actor_name", "channel")) if written else set()
        sign = sign_of(visit, response, written)
        if sign != visit.outcome(actor):
            wrong.append(f"{visit}: {sign}")
        elif (visit.method, sign) == ("POST", "+"):
            if authors != {(user.username if user else "newcomer", "pages")}:
                wrong.append(f"{visit}: audited as {authors}")
        elif written:
            wrong.append(f"{visit}: wrote to {written}")
        if missing := forms_on(response, path) - tabled:
            wrong.append(f"{visit}: its form has no POST row: {missing}")
        if actor in "AX" and (name := _OWNERS_NAMES.search(str(getattr(response, "content", "")))):
            wrong.append(f"{visit}: shows {name[0]}")
    assert not wrong, "\n".join(wrong)


_CHILDREN = (
    *("upload", "reference_upload", "bad_upload", "event", "run", "waiver", "participant"),
    *("grant", "compensation", "motion_file", "declared", "change", "share", "classification"),
    *("member", "invitation", "document", "paper", "acceptance", "incident", "ruling"),
    *("concession", "addition"),
)
_ANY_RUN_WILL_DO = ("history/compare/", "diagnostics/")


def names_a_child(address):
    has_child = set(re.findall(r"{(\w+)}", address)[1:]) & set(_CHILDREN)
    return has_child and not any(part in address for part in _ANY_RUN_WILL_DO)


def test_a_row_is_not_found_under_another_parent(world):
    """Even by those with every right in both."""
    cast, moved = world.cast, world.ids | world.second_of_each()
    visits = [visit for visit in VISITS if names_a_child(visit.template + visit.payload)]
    clients = {user: Reader(user).client for user in (cast.owner, cast.verifier)}
    parents = set()
    for visit in visits:
        user = cast.owner if visit.outcome("O") == "+" else cast.verifier
        path, send = visit.path(moved), getattr(clients[user], visit.method.lower())
        with tables_written() as written:
            response = send(path, visit.data(world, user))
        assert (response.status_code, written) == (404, set()), str(visit)
        parents.add((user, "/".join(path.split("/")[:3]) + "/"))
    assert len(visits) > 30
    assert all(clients[user].get(path).status_code == 200 for user, path in parents)


def test_nor_is_it_by_the_api(world):
    elsewhere = copy.copy(world)
    elsewhere.ids = world.ids | world.second_of_each()
    calls = [call for call in CALLS if names_a_child(call.template)]
    for call in calls:
        caller = world.owner if call.outcomes["O"] == "+" else world.verifier
        with tables_written() as written:
            status = call.send(caller, elsewhere).status_code
        assert (status, written - {"accounts_token"}) == (404, set()), str(call)
    assert len(calls) > 40
