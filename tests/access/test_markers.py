"""A marker in every text field of one organisation shows nowhere for those outside it."""

import json
import re

import pytest
from django.apps import apps
from django.contrib import admin
from django.db import models
from django.db.models.functions import Concat, Left
from django.urls import reverse

from campaigns.accounts import services
from campaigns.accounts.models import Organisation
from campaigns.fleet.models import DeviceType
from campaigns.maturity.models import Inclusion, Share
from campaigns.maturity.services.review import take_step
from campaigns.storage.fields import BlobField
from campaigns.trials.models import Campaign, Run
from campaigns.trials.models.run_content import RunContent
from tests.access.test_admin import autocompletes
from tests.access.test_secrets import body
from tests.access.visits import VISITS
from tests.admin.forms import address
from tests.api.calling import Caller
from tests.api.calls import CALLS
from tests.cast import rewrite_run
from tests.frontend.reader import Reader

_READ_BY_MOORLINE = {
    *("password", "digest", "sha256", "software", "document", "snapshot"),
    *("content", "subject_type", "subject_id", "channel", "lane", "path", "Job.kind"),
    *("Job.subject", "Plan.source", "Ruling.trial", "Export.kind", "Export.packed"),
}
"""Keys, hashes and stored results. A text field that is not listed here gets a marker."""
_TEXT_KEYS = {
    *("name", "reason", "datum", "serial", "serials", "message", "verifier", "notes"),
    *("unit", "device_type", "maker", "reference", "site", "headline", "number", "issuer"),
}
"""In settings, results and other JSON, the keys whose texts get a marker."""
_MARKER = re.compile(r"zq(\d+)qz", re.IGNORECASE)
_NOT_WALKED = ("/invitations/", "/password-reset/{", "/assets/", "/examples/")
"""Static files, and the pages that a secret link opens."""


def text_fields():
    own = (model for model in apps.get_models() if model.__module__.startswith("campaigns."))
    return [
        field
        for model in own
        for field in model._meta.fields
        if isinstance(field, models.CharField | models.TextField)
        and not (field.choices or isinstance(field, BlobField))
        and _READ_BY_MOORLINE.isdisjoint((field.name, f"{model.__name__}.{field.name}"))
    ]


def json_fields():
    """With a run's packed content. A signature's snapshot must keep its hash, and is left out."""
    own = (model for model in apps.get_models() if model.__module__.startswith("campaigns."))
    return [
        field
        for model in own
        for field in model._meta.fields
        if isinstance(field, models.JSONField) or (model, field.name) == (RunContent, "difference")
    ]


def marked_fields():
    return text_fields() + json_fields()


def marked(value, marker, key=""):
    if isinstance(value, dict):
        return {name: marked(inner, marker, name) for name, inner in value.items()}
    if isinstance(value, list):
        return [marked(inner, marker, key) for inner in value]
    is_text = isinstance(value, str) and key.rpartition(".")[2] in _TEXT_KEYS
    return value + marker if is_text else value


def plant(*, spared=()):
    """Mark all rows that exist now, but for those that the `spared` querysets hold."""
    for campaign in Campaign.objects.all():
        typed = {"datum": "LAT", "corrections": [{"height_offset_m": 1, "reason": "Raised"}]}
        Campaign.objects.filter(pk=campaign.pk).update(
            settings=campaign.settings | {"device": typed}
        )
    for number, field in enumerate(marked_fields()):
        rows = field.model._base_manager.all()
        for own in (each for each in spared if each.model is field.model):
            rows = rows.exclude(pk__in=own.values("pk"))
        (_mark_json if field in json_fields() else _mark_text)(rows, field, f"zq{number}qz")


def _mark_text(rows, field, marker):
    kept = Left(field.name, (field.max_length or 10**6) - 8)
    rows.update(**{field.name: Concat(kept, models.Value(marker), output_field=models.TextField())})


def _mark_json(rows, field, marker):
    if field.model is RunContent:
        for run in Run.objects.filter(content__in=rows):
            parts = {"settings": run.settings, "inputs": run.inputs}
            rewrite_run(run, **marked(parts | {"document": json.loads(run.document)}, marker))
        return
    for pk, value in rows.values_list("pk", field.name):
        if (new := marked(value, marker, field.name)) != value:
            rows.filter(pk=pk).update(**{field.name: new})


def pages(user, ids):
    reader = Reader(user)
    gets = (v for v in VISITS if v.method == "GET" and not v.template.startswith(_NOT_WALKED))
    lists = ("/notices/", "/fleet/?show=units", "/fleet/?show=sites")
    for path in (*(visit.path(ids) for visit in gets), *lists):
        yield path, body(reader.get(path))


def routes(user, ids):
    caller = Caller(user)
    for call in (call for call in CALLS if call.method == "GET"):
        yield f"API {call.template}", body(caller.get(call.template.format(**ids)))


def admin_pages(user, ids):
    """Of each model: the list, the empty form, the oldest row, and two rows that the user sees."""
    reader, paths = Reader(user), [reverse("admin:index")]
    for model, page in admin.site._registry.items():
        listed = reader.get(f"{address(model)}?_facets=1")
        yield address(model), body(listed)
        seen = page.get_queryset(listed.wsgi_request).values_list("pk", flat=True)
        some = {model._base_manager.order_by("pk").first().pk, *seen.order_by("pk")[:2]}
        paths += [address(model, view, pk) for pk in some for view in ("change", "history")]
        paths.append(address(model, "add"))
    yield from ((path, body(reader.get(path))) for path in paths)
    for field in autocompletes():
        yield str(field), reader.client.get(reverse("admin:autocomplete"), field).text


DOORS = (pages, routes, admin_pages)


def sightings(user, ids, doors=DOORS):
    """Each marker that the user is shown, as (address, field)."""
    fields = marked_fields()
    for door in doors:
        for where, text in door(user, ids):
            yield from ((where, str(fields[int(number)])) for number in _MARKER.findall(text))


def newcomer(name):
    organisation = services.ensure_organisation(f"{name} AS")
    user = services.create_user(name, password=None)
    services.add_member(organisation, user, is_manager=True)
    return user, organisation


def rival(world):
    plant()
    return newcomer("rival")[0]


def maker_of_a_type_that_the_owner_keeps(world):
    plant()
    user, organisation = newcomer("maker")
    DeviceType.objects.update(maker=organisation)
    return user


def maker_that_keeps_the_type_and_shares_it_with_the_owner(world):
    """The type and its dossier are then the maker's, and it knows with whom it shares them."""
    kind = world.cast.device_type
    of_dossier = (kind.documents, kind.rulings, kind.review_steps)
    spared = [rows.filter(campaign=None) for rows in of_dossier]
    spared += [kind.design_changes.all(), kind.declared_results.all(), Organisation.objects.all()]
    plant(spared=[DeviceType.objects.filter(pk=kind.pk), *spared])
    user, organisation = newcomer("maker")
    for rows in (rows for rows in spared if hasattr(rows.model, "added_by")):
        rows.update(added_by=user)
    Inclusion.objects.all().delete()
    DeviceType.objects.filter(pk=kind.pk).update(owner=organisation, maker=organisation)
    Share.objects.create(device_type=kind, organisation=world.cast.owner_org)
    return user


def former_member(world):
    cast = world.cast
    user = services.create_user("leaver", password=None)
    membership = services.add_member(cast.owner_org, user, is_manager=True)
    for subject in (world.campaign("trial"), cast.device_type):
        for author in (user, cast.verifier):
            take_step(subject, "comment", by=author, text="Seen")
    assert user.notices.count() == 2
    own = type(user).objects.filter(pk=user.pk)
    trail = apps.get_model("accounts.AuditEntry").objects
    plant(spared=[own, trail.filter(actor=user, campaign_id=None, organisation_id=None)])
    services.remove_member(membership, by=cast.operator)
    services.add_member(services.ensure_organisation("Rival AS"), user, is_manager=True)
    return own.get()


@pytest.mark.parametrize(
    "outsider",
    [
        rival,
        maker_of_a_type_that_the_owner_keeps,
        maker_that_keeps_the_type_and_shares_it_with_the_owner,
        former_member,
    ],
)
def test_no_marker_shows(world, outsider):
    assert sorted(set(sightings(outsider(world), world.ids))) == []


@pytest.mark.parametrize("door", DOORS)
def test_the_owner_does_see_a_marker(world, door):
    plant()
    fields = (field for _, field in sightings(world.cast.owner, world.ids, [door]))
    assert "trials.Campaign.settings" in fields


def test_a_participant_reads_design_changes_only_with_the_dossier(world):
    plant()
    change, model = world.ids["change"], apps.get_model("fleet.DesignChange")
    page = address(DeviceType, "change", world.ids["type"])
    description = model.objects.get(pk=change).description
    for user, shown in ((world.cast.oem, False), (world.cast.viewer, True)):
        texts = (Reader(user).open(page).text, Caller(user).get("design-changes/").text)
        assert [description in text for text in texts] == [shown, shown]
