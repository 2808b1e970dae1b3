"""API tokens: shown once, stored as a digest, scoped, expiring and revocable."""

import hashlib
import secrets
from contextlib import suppress
from datetime import datetime, timedelta

from django.core.exceptions import ValidationError
from django.db import OperationalError, transaction
from django.utils import timezone

from campaigns.accounts import audit
from campaigns.accounts.models import Organisation, Token, User

DEFAULT_LIFE = timedelta(days=365)
LONGEST_LIFE = timedelta(days=5 * 366)


def digest_of(secret: str) -> str:
    """A plain hash is enough for 256 random bits, and it outlives a change of the secret key."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


@transaction.atomic
def issue_token(
    user: User,
    name: str,
    *,
    scope: str = Token.Scope.FULL,
    campaign_id: int | None = None,
    expires_at: datetime | None = None,
) -> tuple[Token, str]:
    """A new token and its secret, which is kept nowhere."""
    now = timezone.now()
    expires_at = expires_at or now + DEFAULT_LIFE
    if not now < expires_at <= now + LONGEST_LIFE:
        raise ValidationError({"expires_at": "Choose a date within the next five years."})
    secret = f"ml_{secrets.token_urlsafe(32)}"
    token = Token(
        user=user,
        name=name,
        prefix=secret[:9],
        digest=digest_of(secret),
        scope=scope,
        campaign_id=campaign_id,
        expires_at=expires_at,
    )
    audit.save(token, by=user)
    if not user.is_superuser:
        own = Organisation.objects.filter(memberships__user=user)
        taking_part = own.filter(participations__campaign=campaign_id) if campaign_id else None
        token.organisations.set(taking_part or own)
    return token, secret


def authenticate(secret: str) -> Token | None:
    """The live token of an active user that has this secret. Its `user` is limited to it."""
    token = Token.objects.select_related("user").filter(digest=digest_of(secret)).first()
    if token is None or not token.is_live or not token.user.is_active:
        return None
    if not token.user.is_superuser:
        token.user.act_only_for(token.organisations.order_by().values_list("pk", flat=True))
    now = timezone.now()
    # A script's burst of requests should not become a burst of writes.
    if token.last_used_at is None or now - token.last_used_at > timedelta(minutes=10):
        with suppress(OperationalError):  # reading goes on while the database is busy or full
            Token.objects.filter(pk=token.pk).update(last_used_at=now)
    return token


@transaction.atomic
def revoke_token(token: Token, *, by: User) -> None:
    """Its user or the operator ends it wholly, and a manager for the manager's organisations."""
    if by.is_superuser or token.user_id == by.pk:
        if token.revoked_at is None:
            token.revoked_at = timezone.now()
            audit.save(token, by=by, action="revoked")
        return
    managed = list(token.organisations.filter(pk__in=by.managed_ids))
    audit.require(bool(managed), "This token is not yours, nor of a member whom you manage.")
    for organisation in managed:
        revoke_for(token, organisation, by=by)


def revoke_for(token: Token, organisation: Organisation, *, by: User, reason: str = "") -> None:
    """Stop a token from acting for one organisation. If it has no other, it stops working."""
    if token.revoked_at is not None:
        return
    if token.organisations.exclude(pk=organisation.pk).exists():
        token.organisations.remove(organisation)
    else:
        token.revoked_at = timezone.now()
    audit.save(token, by=by, action="revoked", reason=reason, organisation_id=organisation.pk)
