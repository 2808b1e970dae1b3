"""Lists of choices that depend on the request."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django import forms
from django.db.models import QuerySet

from campaigns.accounts.models import Organisation, User
from campaigns.fleet.forms import label_with_keeper
from campaigns.fleet.models import DeviceType, Reference, Site, Unit


def offer(field: Any, choices: Any, label: Callable[[Any], str] | None = None) -> None:
    """Give a field the choices of this request: pairs of value and text, or else rows.

    `label` makes the text of a row.
    """
    if isinstance(choices, QuerySet):
        field.queryset = choices
    else:
        field.choices = choices
    if label:
        field.label_from_instance = label


def offer_records(form: forms.BaseForm, user: User, stored: Any = None) -> None:
    """Fill each field that chooses an owner or a record of the fleet with what the user may see.

    Equipment and places that the `stored` row points to stay on offer.
    """
    visible: dict[str, Any] = {
        "owner": Organisation.objects.of(user),
        "device_type": DeviceType.objects.visible_to(user).select_related("owner"),
        "unit": Unit.objects.visible_to(user).select_related("device_type", "owner"),
        "site": Site.objects.visible_to(user),
        "reference": Reference.objects.visible_to(user),
    }
    for name in visible.keys() & form.fields.keys():
        rows = visible[name]
        if stored and name != "owner":
            rows |= rows.model.objects.filter(pk=getattr(stored, f"{name}_id") or 0)
        label = partial(label_with_keeper, user=user) if name in ("device_type", "unit") else None
        offer(form.fields[name], rows, label)
