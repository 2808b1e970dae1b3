"""Filters on lists. An id that the caller may not see matches nothing, as an unused one does."""

from functools import cache
from typing import Any

import django_filters
from django import forms
from django.db import models
from django_filters.rest_framework import DjangoFilterBackend, FilterSet
from drf_spectacular.utils import extend_schema_field
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request

from campaigns.api.fields import LARGEST_ID, Moment, unknown_key


@extend_schema_field({"type": "integer", "minimum": 0})
class Id(django_filters.Filter):  # type: ignore[misc]
    field_class = forms.IntegerField

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, min_value=0, max_value=LARGEST_ID, **options)


class _Flag(forms.TypedChoiceField):
    def __init__(self, **options: Any) -> None:
        choices = [("true", "true"), ("false", "false")]
        super().__init__(choices=choices, coerce="true".__eq__, **options)


@extend_schema_field(bool)
class Flag(django_filters.Filter):  # type: ignore[misc]
    """A filter on true or false. Django's own takes a mistyped value as none at all."""

    field_class = _Flag


class _Time(forms.Field):
    def to_python(self, value: Any) -> Any:
        return Moment().run_validation(value) if value else None


@extend_schema_field({"type": "string", "format": "date-time"})
class Time(django_filters.Filter):  # type: ignore[misc]
    field_class = _Time


def is_set(field: str) -> Flag:
    return Flag(field, "isnull", exclude=True)


def containing(field: str) -> Any:
    return django_filters.CharFilter(field, "icontains", help_text="Any part of it, in any case.")


class Filters(FilterSet):  # type: ignore[misc]
    FILTER_DEFAULTS = FilterSet.FILTER_DEFAULTS | {
        models.ForeignKey: {"filter_class": Id},
        models.BooleanField: {"filter_class": Flag},
    }


@cache
def _filters_of(route: Any, model: type[models.Model]) -> Any:
    meta = type("Meta", (), {"model": model, "fields": route.filter_fields})
    return type("RouteFilters", (Filters,), {"Meta": meta, **route.filters})


class Backend(DjangoFilterBackend):  # type: ignore[misc]
    def get_filterset_class(self, view: Any, queryset: Any) -> Any:
        return _filters_of(view.__class__, queryset.model)

    def filter_queryset(self, request: Request, queryset: Any, view: Any) -> Any:
        """A mistyped or empty filter must not pass for one that every row meets."""
        known = ["page", "page_size", *view.filter_fields, *view.filters]
        if unknown := [key for key in request.query_params if key not in known]:
            raise ValidationError({key: [unknown_key(key, known)] for key in unknown})
        if empty := [key for key, value in request.query_params.items() if not value]:
            raise ValidationError({key: ["Give it a value, or leave it out."] for key in empty})
        return super().filter_queryset(request, queryset, view)
