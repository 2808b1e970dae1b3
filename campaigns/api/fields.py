"""Serializers that guess nothing: an unknown key, a wrong type or a hidden id is an error."""

from collections.abc import Callable, Iterator, Mapping
from datetime import datetime
from difflib import get_close_matches
from typing import Any, TypeVar

from django.db import models
from django.http import QueryDict
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.exceptions import ValidationError

from campaigns.accounts.models import Organisation, User
from campaigns.api.typed import OutputType

M = TypeVar("M", bound=models.Model)
AnyField = serializers.Field[Any, Any, Any, Any]

LARGEST_ID = 2**63 - 1
_JSON_TYPES: dict[Any, tuple[str, tuple[type, ...]]] = {
    serializers.BooleanField: ("true or false", (bool,)),
    serializers.IntegerField | serializers.PrimaryKeyRelatedField: ("a whole number", (int,)),
    serializers.FloatField: ("a number", (int, float)),
    serializers.CharField | serializers.ChoiceField: ("text in quotes", (str,)),
    serializers.ListField: ("a list", (list,)),
}


class Moment(serializers.DateTimeField):
    """A time without a zone is UTC."""

    def to_internal_value(self, value: Any) -> datetime:
        moment = super().to_internal_value(value)
        if not 1980 <= moment.year <= 2200:
            raise ValidationError("The year must lie between 1980 and 2200.")
        return moment


class VisibleId(serializers.PrimaryKeyRelatedField[Any]):
    """The id of a row that the caller may see, or the one that the field has already."""

    default_error_messages = {"does_not_exist": "There is none with the id {pk_value}."}

    def get_queryset(self) -> models.QuerySet[Any]:
        rows: Any = super().get_queryset()
        present = getattr(self.root.instance, f"{self.source}_id", None)
        seen = rows.visible_to(self.context["request"].user).values("pk")
        return rows.filter(models.Q(pk__in=seen) | models.Q(pk=present))  # type: ignore[no-any-return]


class OrganisationName(serializers.CharField):
    """Organisations go by their names, which are unique. Their ids would let anyone list them."""

    def __init__(self, **options: Any) -> None:
        super().__init__(max_length=200, **options)


def owner_field() -> OrganisationName:
    hint = "One of your organisations, by name. Leave it out if you have only one."
    return OrganisationName(required=False, help_text=hint)


def own_organisation(user: User, name: str | None) -> Organisation:
    own = Organisation.objects.of(user)
    found = own.filter(name__iexact=name) if name else own.filter(pk__in=user.organisation_ids)
    if len(found) != 1:
        raise ValidationError({"owner": ["Name one of your own organisations."]})
    return found[0]


def typed_field(shown: OutputType[Any], *, null: bool = False, **options: Any) -> AnyField:
    """A read-only field that holds a pydantic model or a dataclass."""

    @extend_schema_field({"anyOf": [shown.ref, {"type": "null"}]} if null else shown.ref)
    class Typed(serializers.ReadOnlyField):
        def to_representation(self, value: Any) -> Any:
            return shown.dump(value)

    return Typed(**options)


def computed_field(schema: Any, find: Callable[[User, Any], Any], hint: str = "") -> AnyField:
    """A read-only field whose value depends on who is asking."""

    @extend_schema_field(schema)
    class WorkedOut(serializers.ReadOnlyField):
        def to_representation(self, value: Any) -> Any:
            return find(self.context["request"].user, value)

    return WorkedOut(source="*", help_text=hint or None)


def texts(**options: Any) -> serializers.ListField:
    return serializers.ListField(child=serializers.CharField(), **options)


class WarningSerializer(serializers.Serializer[Any]):
    code = serializers.CharField()
    message = serializers.CharField()

    class Meta:
        ref_name = "Warning"


def unknown_key(key: str, known: list[str]) -> str:
    close = get_close_matches(key, known, n=1)
    return "Unknown key." + (f" Did you mean {close[0]}?" if close else "")


def _fault(field: AnyField, value: object) -> str:
    for kind, (wanted, types) in _JSON_TYPES.items():
        if isinstance(field, kind) and value is not None and type(value) not in types:
            return f"Send {wanted}."
    if isinstance(field, serializers.ListField) and isinstance(value, list):
        return next(filter(None, (_fault(field.child, item) for item in value)), "")
    return ""


class Body(serializers.Serializer[Any]):
    """Read-only keys are ignored, so that what was read can be changed and sent back."""

    def to_internal_value(self, data: Any) -> Any:
        faults = {}
        for key in data if isinstance(data, Mapping) else ():
            if key not in self.fields:
                faults[key] = unknown_key(key, list(self.fields))
            elif isinstance(data, QueryDict):
                if data.getlist(key)[1:] and not isinstance(
                    self.fields[key], serializers.ListField
                ):
                    faults[key] = "Send only one in each request."
            elif not self.fields[key].read_only:
                faults[key] = _fault(self.fields[key], data[key])
        if found := {key: [fault] for key, fault in faults.items() if fault}:
            raise ValidationError(found)
        return super().to_internal_value(data)


class ModelBody(Body, serializers.ModelSerializer[M]):
    """It never saves. Uniqueness is left to the services, which check rights first."""

    serializer_related_field = VisibleId
    serializer_field_mapping = serializers.ModelSerializer.serializer_field_mapping | {
        models.DateTimeField: Moment
    }

    def get_unique_together_constraints(self, model: Any) -> Iterator[Any]:
        return iter(())

    def build_relational_field(self, field_name: str, relation_info: Any) -> Any:
        if relation_info.related_model is Organisation:
            return OrganisationName, {"help_text": "Its exact name on this server."}
        return super().build_relational_field(field_name, relation_info)


def serializer_of(kind: type[M], *names: str) -> type[ModelBody[M]]:
    """For a model whose fields need no change: those that are named, or else all."""

    class Plain(ModelBody[M]):
        class Meta:
            model, ref_name = kind, kind.__name__
            fields = names or "__all__"

    return Plain


class Reason(Body):
    reason = serializers.CharField(help_text="For the audit trail.")


class OptionalReason(Body):
    reason = serializers.CharField(default="", allow_blank=True, help_text="For the audit trail.")


class OneFile(Body):
    file = serializers.FileField(allow_empty_file=True)
