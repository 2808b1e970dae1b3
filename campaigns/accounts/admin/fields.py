"""Form fields of the admin panel."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from campaigns.accounts.models import Organisation, User
from campaigns.accounts.services import organisation_named


class SuggestingInput(forms.TextInput):
    """Free text, with suggestions."""

    def __init__(self, suggestions: Iterable[str]) -> None:
        super().__init__({"class": "vTextField", "autocomplete": "off"})
        self.suggestions = list(suggestions)

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        list_id = f"{name}-suggestions"
        field = super().render(name, value, (attrs or {}) | {"list": list_id}, renderer)
        options = format_html_join("", '<option value="{}">', ((s,) for s in self.suggestions))
        return format_html('{}<datalist id="{}">{}</datalist>', field, list_id, options)


class OrganisationField(forms.CharField):
    """Suggests the organisations that a user knows. Any other takes its exact name."""

    def __init__(self, user: User, **kwargs: Any) -> None:
        known = Organisation.objects.visible_to(user).values_list("name", flat=True)
        super().__init__(widget=SuggestingInput(known), max_length=200, **kwargs)
        self.user = user

    def prepare_value(self, value: Any) -> Any:
        return Organisation.objects.get(pk=value).name if isinstance(value, int) else value

    def has_changed(self, initial: Any, data: Any) -> bool:
        return super().has_changed(self.prepare_value(initial), data)

    def clean(self, value: Any) -> Organisation:
        return self.find(super().clean(value))

    def find(self, name: str) -> Organisation:
        return organisation_named(name)
