"""Who people are, whom they work for, and what they did."""

from collections.abc import Iterable
from typing import ClassVar, Self

from django.contrib.auth.models import AbstractUser, AnonymousUser
from django.core.exceptions import ValidationError
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.db.models.functions import Lower
from django.utils import timezone
from django.utils.functional import cached_property

from campaigns.accounts.append_only import AppendOnly, AppendOnlyQuerySet

_NAME_TAKEN = "A user with that name already exists. Upper and lower case count as the same."


class User(AbstractUser):
    """A person or an unattended script. A superuser is the server's operator."""

    email_notices = models.BooleanField("send notices by e-mail", default=True)
    email_digest = models.BooleanField(
        "gather them in a daily digest",
        default=False,
        help_text="One e-mail at 06:00 UTC, with the day's notices and the alarms still open.",
    )
    link_generation = models.PositiveIntegerField(
        default=0, editable=False, help_text="Raising it ends all password links made so far."
    )
    has_name_twin = models.BooleanField(
        default=False,
        editable=False,
        help_text="Release 0.1.0 allowed a name that differs from an older one by case alone.",
    )

    _token_organisations: frozenset[int] | None = None

    class Meta:
        ordering = ["username"]
        constraints = [
            models.UniqueConstraint(
                Lower("username"),
                condition=models.Q(has_name_twin=False),
                name="user_name_is_unique_in_any_case",
                violation_error_message=_NAME_TAKEN,
            )
        ]

    def clean(self) -> None:
        """The constraint is not enough, because SQLite knows the case of ASCII letters only."""
        super().clean()
        names = dict(User.objects.values_list("pk", "username"))
        if names.pop(self.pk, None) == self.username:
            return
        if self.username.casefold() in {name.casefold() for name in names.values()}:
            raise ValidationError({"username": _NAME_TAKEN})
        self.has_name_twin = False

    @property
    def display_name(self) -> str:
        return self.get_full_name() or self.username

    @cached_property
    def _memberships(self) -> dict[int, bool]:
        return dict(self.memberships.order_by().values_list("organisation_id", "is_manager"))

    @property
    def organisation_ids(self) -> frozenset[int]:
        """Those for which the user acts. They are read once for each instance, or request."""
        limit = self._token_organisations
        return self.employer_ids if limit is None else self.employer_ids & limit

    @property
    def employer_ids(self) -> frozenset[int]:
        """All that the user is a member of, whatever the token. Independence goes by these."""
        return frozenset(self._memberships)

    @property
    def managed_ids(self) -> frozenset[int]:
        return frozenset(pk for pk in self.organisation_ids if self._memberships[pk])

    @classmethod
    def any_member_of(cls, organisation_id: int) -> "User":
        """An unsaved stand-in, to ask what an organisation may see whoever works for it."""
        member = cls()
        member.__dict__["_memberships"] = {organisation_id: False}
        return member

    def act_only_for(self, organisation_ids: Iterable[int]) -> None:
        """Limit this instance to the organisations of the token with which it signed in."""
        self._token_organisations = frozenset(organisation_ids)

    def forget_memberships(self) -> None:
        self.__dict__.pop("_memberships", None)

    def acts_for(self, organisation_id: int | None) -> bool:
        return self.is_superuser or organisation_id in self.organisation_ids

    def manages(self, organisation_id: int) -> bool:
        return self.is_superuser or organisation_id in self.managed_ids


Visitor = User | AnonymousUser
"""Whoever makes a request."""


def organisation_ids(user: Visitor) -> frozenset[int]:
    return user.organisation_ids if isinstance(user, User) else frozenset()


def employer_ids(user: Visitor) -> frozenset[int]:
    return user.employer_ids if isinstance(user, User) else frozenset()


class OrganisationQuerySet(models.QuerySet["Organisation"]):
    def of(self, user: Visitor) -> Self:
        """Those in whose name the user may act. The operator's own come first."""
        own = models.Q(pk__in=organisation_ids(user))
        if not user.is_superuser:
            return self.filter(own)
        if not organisation_ids(user):
            return self.all()
        return self.order_by(models.Case(models.When(own, then=0), default=1), "name")

    def visible_to(self, user: Visitor) -> Self:
        """The user's own, and those that take part in a campaign with them.

        Any other is reached only by typing its exact name, so nobody can list a server's clients.
        """
        if user.is_superuser:
            return self.all()
        own = organisation_ids(user)
        partners = Organisation.objects.filter(
            **{"participations__campaign__participants__organisation__in": own}
        )
        return self.filter(models.Q(pk__in=own) | models.Q(pk__in=partners.values("pk")))


class Organisation(models.Model):
    """A company. Access to campaigns is given to organisations, never to single users."""

    name = models.CharField(max_length=200)

    objects = OrganisationQuerySet.as_manager()

    class Meta:
        ordering = ["name"]
        constraints = [
            models.UniqueConstraint(
                Lower("name"),
                name="organisation_name_is_unique",
                violation_error_message="That name is not available. Choose another.",
            )
        ]

    def __str__(self) -> str:
        return self.name


class Membership(models.Model):
    user = models.ForeignKey(User, models.CASCADE, related_name="memberships")
    organisation = models.ForeignKey(Organisation, models.CASCADE, related_name="memberships")
    is_manager = models.BooleanField(
        "manager", default=False, help_text="Invites and removes members, and uses the admin panel."
    )

    class Meta:
        ordering = ["organisation__name", "user__username"]
        constraints = [
            models.UniqueConstraint(fields=["user", "organisation"], name="member_only_once")
        ]

    def __str__(self) -> str:
        return f"{self.user} in {self.organisation}"


class Invitation(models.Model):
    """A link that lets one person join an organisation. Only its digest is stored."""

    organisation = models.ForeignKey(Organisation, models.CASCADE, related_name="invitations")
    email = models.EmailField("e-mail address")
    is_manager = models.BooleanField("manager", default=False)
    digest = models.CharField(max_length=64, unique=True, editable=False)
    invited_by = models.ForeignKey(User, models.PROTECT, related_name="+", editable=False)
    expires_at = models.DateTimeField(editable=False)
    accepted_at = models.DateTimeField(null=True, blank=True, editable=False)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"{self.email} to {self.organisation}"


class TokenQuerySet(models.QuerySet["Token"]):
    def visible_to(self, user: Visitor) -> Self:
        """The user's own, and those that act for an organisation which the user manages."""
        if user.is_superuser:
            return self.all()
        managed = user.managed_ids if isinstance(user, User) else ()
        of_members = Token.objects.filter(organisations__in=managed).values("pk")
        return self.filter(models.Q(user__pk=user.pk or 0) | models.Q(pk__in=of_members))

    def live(self) -> Self:
        return self.filter(revoked_at=None, expires_at__gt=timezone.now())


class Token(models.Model):
    """An API credential. It never allows more than its user may do. Only its digest is stored.

    It acts for the organisations that its user worked for when it was made, until the user leaves
    them. The operator's tokens have none, and reach everything.
    """

    class Scope(models.TextChoices):
        FULL = "full", "Read and write"
        READ = "read", "Read only"
        UPLOAD = "upload", "Upload only"

    user = models.ForeignKey(User, models.CASCADE, related_name="tokens")
    organisations = models.ManyToManyField(Organisation, related_name="tokens", editable=False)
    name = models.CharField(max_length=100)
    prefix = models.CharField(max_length=12, editable=False)
    digest = models.CharField(max_length=64, unique=True, editable=False)
    scope = models.CharField(max_length=10, choices=Scope, default=Scope.FULL)
    campaign_id = models.PositiveBigIntegerField(
        "trial", null=True, blank=True, help_text="If set, the token works for this trial alone."
    )
    created_at = models.DateTimeField(default=timezone.now, editable=False)
    expires_at = models.DateTimeField()
    last_used_at = models.DateTimeField(null=True, blank=True, editable=False)
    revoked_at = models.DateTimeField(null=True, blank=True, editable=False)

    objects = TokenQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]
        verbose_name = "API token"

    def __str__(self) -> str:
        return f"{self.name} ({self.prefix}…)"

    @property
    def is_live(self) -> bool:
        return self.revoked_at is None and self.expires_at > timezone.now()


class AuditEntry(AppendOnly):
    """One change. It is shown to its campaign's participants, or else to its organisation."""

    REFUSAL = "The audit trail cannot be changed."

    at = models.DateTimeField("when", default=timezone.now)
    actor = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    actor_name = models.CharField("who", max_length=150)
    channel = models.CharField("through", max_length=20)
    action = models.CharField(max_length=40)
    subject_type = models.CharField("kind", max_length=100)
    subject_id = models.CharField(max_length=40)
    subject = models.CharField("what", max_length=300)
    reason = models.TextField("why", blank=True)
    before = models.JSONField(default=dict, blank=True, encoder=DjangoJSONEncoder)
    after = models.JSONField(default=dict, blank=True, encoder=DjangoJSONEncoder)
    organisation_id = models.PositiveBigIntegerField(null=True, blank=True, db_index=True)
    campaign_id = models.PositiveBigIntegerField(null=True, blank=True, db_index=True)

    objects: ClassVar[models.Manager["AuditEntry"]] = AppendOnlyQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]
        verbose_name_plural = "audit trail"
        indexes = [models.Index(fields=["subject_type", "subject_id"])]

    def __str__(self) -> str:
        return f"{self.actor_name} {self.action} {self.subject}"

    @property
    def changes(self) -> list[tuple[str, object, object]]:
        """Each changed field with its old and new value."""
        names = dict.fromkeys([*self.before, *self.after])
        return [(name, self.before.get(name), self.after.get(name)) for name in names]
