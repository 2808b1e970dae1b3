"""Validated writes that leave an audit row in the same transaction.

Services raise `ValidationError` for bad input and `PermissionDenied` for what a user may not do.
"""

from collections.abc import Mapping
from typing import Any, TypedDict, TypeVar, Unpack

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import models, transaction

from campaigns.accounts.channel import channel
from campaigns.accounts.models import AuditEntry, User
from campaigns.submissions.once import record_submission

M = TypeVar("M", bound=models.Model)
Values = dict[str, Any]

_UNRECORDED = {"id", "password", "digest", "last_login"}


class Audience(TypedDict, total=False):
    """Who sees an audit row: the campaign's participants, or else the organisation's members."""

    campaign_id: int | None
    organisation_id: int | None


def require(allowed: bool, message: str) -> None:
    if not allowed:
        raise PermissionDenied(message)


@transaction.atomic(savepoint=False)
def record(
    action: str,
    subject: models.Model,
    *,
    by: User | None,
    reason: str = "",
    before: Values | None = None,
    after: Values | None = None,
    **audience: Unpack[Audience],
) -> None:
    """Write one audit row. `by` is None for the command line and for the server itself."""
    record_submission()
    AuditEntry.objects.create(
        **_who_did_what(action, subject, by),
        reason=reason,
        before=before or {},
        after=after or {},
        **audience,
    )


@transaction.atomic(savepoint=False)
def record_created(reasons: Mapping[M, str], *, by: User | None, campaign_id: int) -> None:
    """Write the audit rows of many new rows at once, each with its reason."""
    record_submission()
    AuditEntry.objects.bulk_create(
        AuditEntry(
            **_who_did_what("created", row, by),
            reason=reason,
            after=snapshot(row),
            campaign_id=campaign_id,
        )
        for row, reason in reasons.items()
    )


def _who_did_what(action: str, subject: models.Model, by: User | None) -> Values:
    return {
        "actor": by,
        "actor_name": by.username if by else "(server)",
        "channel": channel.get(),
        "action": action,
        "subject_type": subject._meta.label_lower,
        "subject_id": str(subject.pk),
        "subject": str(subject)[:300],
    }


def snapshot(instance: models.Model) -> Values:
    """What people can edit of a row, with nested JSON as dotted names and without secrets."""
    values: Values = {}
    for field in instance._meta.fields:
        if field.editable and field.name not in _UNRECORDED:
            values |= _flatten(field.name, field.value_from_object(instance))
    return values


def _flatten(name: str, value: object) -> Values:
    if isinstance(value, dict) and value:
        parts = (_flatten(f"{name}.{key}", inner) for key, inner in value.items())
        return {key: inner for part in parts for key, inner in part.items()}
    return {name: value}


def stored(instance: M) -> M | None:
    """The row as the database has it, whatever has been set on this instance since."""
    if instance._state.adding:
        return None
    return type(instance)._default_manager.filter(pk=instance.pk).first()


@transaction.atomic
def save(
    instance: models.Model,
    *,
    by: User | None,
    reason: str = "",
    action: str = "",
    **audience: Unpack[Audience],
) -> bool:
    """Validate and save a new or changed row. Says whether anything changed."""
    instance.full_clean()
    old = stored(instance)
    before, after = snapshot(old) if old else {}, snapshot(instance)
    changed = {name for name in before | after if before.get(name) != after.get(name)}
    instance.save()
    if changed or action:
        record(
            action or ("changed" if old else "created"),
            instance,
            by=by,
            reason=reason,
            before={name: value for name, value in before.items() if name in changed},
            after={name: value for name, value in after.items() if name in changed},
            **audience,
        )
    return bool(changed)


@transaction.atomic
def delete(
    instance: models.Model, *, by: User | None, reason: str = "", **audience: Unpack[Audience]
) -> None:
    """Delete a row that nothing depends on, keeping its values in the trail."""
    record("deleted", instance, by=by, reason=reason, before=snapshot(instance), **audience)
    try:
        instance.delete()
    except (models.ProtectedError, models.RestrictedError):
        raise ValidationError(f"{instance} is still in use, so it cannot be deleted.") from None
