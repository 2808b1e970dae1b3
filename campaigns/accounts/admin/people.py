"""Organisations, members, invitations and tokens."""

from typing import Any

from django import forms
from django.contrib import admin, messages
from django.db.models import Count, Prefetch, Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.html import format_html

from campaigns.accounts import invitations, merging, passwords, services, tokens
from campaigns.accounts.admin.base import ServiceAdmin, ServiceInline, action_form, actor
from campaigns.accounts.mail import Delivery
from campaigns.accounts.models import Invitation, Membership, Organisation, Token, User


def _managed(user: User) -> QuerySet[Organisation]:
    everything = Organisation.objects.all()
    return everything if user.is_superuser else everything.filter(pk__in=user.managed_ids)


def _show_link(request: HttpRequest, person: object, link: str, delivery: Delivery) -> None:
    text = "This link is for {}, and is shown only now: <code>{}</code> {}"
    level = messages.WARNING if delivery.failed else messages.INFO
    messages.add_message(request, level, format_html(text, person, link, delivery.sentence))


class MergeForm(forms.Form):
    into = forms.ModelChoiceField(Organisation.objects.all(), label="Merge into")
    reason = forms.CharField(max_length=500, widget=forms.Textarea({"rows": 3}))


class MembershipInline(ServiceInline[Membership]):
    model = Membership
    fields = ["user", "is_manager"]
    autocomplete_fields = ["user"]
    verbose_name = "member"

    def visible(self, user: User) -> QuerySet[Membership]:
        own = Organisation.objects.of(user)
        return Membership.objects.filter(organisation__in=own).select_related()

    def may_edit(self, user: User, parent: Organisation) -> bool:
        return user.manages(parent.pk)

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return request.user.is_superuser

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return [] if request.user.is_superuser else ["user"]

    def save_row(self, row: Membership, form: Any, user: User, reason: str) -> None:
        services.save_membership(row, by=user, reason=reason)

    def delete_row(self, row: Membership, user: User, reason: str) -> None:
        services.remove_member(row, by=user, reason=reason)


@admin.register(Organisation)
class OrganisationAdmin(ServiceAdmin[Organisation]):
    fields = ["name"]
    list_display = ["name", "members"]
    search_fields = ["name"]
    inlines = [MembershipInline]
    actions = ["merge"]

    def visible(self, user: User) -> QuerySet[Organisation]:
        own = Organisation.objects.of(user)
        return own.annotate(member_count=Count("memberships")).order_by("name")

    @admin.display(ordering="member_count")
    def members(self, row: Any) -> int:
        return int(row.member_count)

    def may_add(self, user: User) -> bool:
        return user.is_superuser

    def may_change(self, user: User, row: Organisation) -> bool:
        return user.manages(row.pk)

    def save_row(self, row: Organisation, form: Any, user: User, reason: str) -> None:
        services.save_organisation(row, by=user, reason=reason)

    def has_merge_permission(self, request: HttpRequest) -> bool:
        return request.user.is_superuser

    @admin.action(description="Merge into another organisation", permissions=["merge"])
    def merge(self, request: HttpRequest, rows: QuerySet[Organisation]) -> HttpResponse | None:
        form = action_form(request, MergeForm)
        if not form.is_valid():
            warning = (
                "The organisations below are deleted. Their members, records and roles go to the "
                "one that you choose. Signatures, waivers and rulings that are then not "
                "independent are revoked. This cannot be undone."
            )
            return self.form_page(request, form, "Merge", rows=rows, help=warning)
        self.for_each(request, rows, "Merged", merging.merge, **form.cleaned_data)
        return None


@admin.register(User)
class UserAdmin(ServiceAdmin[User]):
    """People arrive by invitation or `moorline adduser`, so nobody types another's password."""

    list_display = ["username", "display_name", "email", "member_of", "is_active", "last_login"]
    list_filter = ["is_active"]
    search_fields = ["username", "first_name", "last_name", "email"]
    actions = ["make_password_links"]

    def visible(self, user: User) -> QuerySet[User]:
        shared = Membership.objects.filter(organisation__in=Organisation.objects.of(user))
        known = Q(pk__in=shared.values("user")) | Q(pk=user.pk)
        users = User.objects.all() if user.is_superuser else User.objects.filter(known)
        return users.prefetch_related(Prefetch("memberships", shared.select_related(), "shared"))

    def get_fields(self, request: HttpRequest, obj: User | None = None) -> list[Any]:
        rights = ["is_active", "is_superuser"] if request.user.is_superuser else []
        mail = ["email", "email_notices", "email_digest"]
        return ["username", "first_name", "last_name", *mail, *rights]

    def get_readonly_fields(self, request: HttpRequest, obj: User | None = None) -> list[str]:
        return [] if request.user.is_superuser else ["username"]

    @admin.display(description="name")
    def display_name(self, row: User) -> str:
        return row.get_full_name()

    def member_of(self, row: Any) -> str:
        return ", ".join(membership.organisation.name for membership in row.shared)

    def may_change(self, user: User, row: User) -> bool:
        return user.is_superuser or user == row

    def save_row(self, row: User, form: Any, user: User, reason: str) -> None:
        services.save_profile(row, by=user)

    @admin.action(description="Make a link to reset the password")
    def make_password_links(self, request: HttpRequest, users: QuerySet[User]) -> None:
        def show(user: User, by: User) -> None:
            link = passwords.reset_link(user, by=by)
            _show_link(request, user, link, passwords.mail_link(user, link))

        self.for_each(request, users, "Made a link for", show)


@admin.register(Invitation)
class InvitationAdmin(ServiceAdmin[Invitation]):
    fields = ["organisation", "email", "is_manager"]
    list_display = ["email", "organisation", "is_manager", "invited_by", "state"]
    list_select_related = ["organisation", "invited_by"]
    search_fields = ["email"]

    def visible(self, user: User) -> QuerySet[Invitation]:
        return Invitation.objects.filter(organisation__in=_managed(user))

    def formfield_for_foreignkey(
        self, db_field: Any, request: HttpRequest, **kwargs: Any
    ) -> "forms.ModelChoiceField[Any] | None":
        managed = _managed(actor(request))
        initial = managed[0] if managed.count() == 1 else None
        return super().formfield_for_foreignkey(
            db_field, request, queryset=managed, initial=initial
        )

    def state(self, row: Invitation) -> str:
        if row.accepted_at:
            return "Accepted"
        return "Open" if row.expires_at > timezone.now() else "Run out"

    def may_add(self, user: User) -> bool:
        return True

    def may_delete(self, user: User, row: Invitation) -> bool:
        return row.accepted_at is None

    def save_model(self, request: HttpRequest, obj: Invitation, form: Any, change: bool) -> None:
        made, link = invitations.invite(
            obj.organisation, obj.email, by=actor(request), is_manager=obj.is_manager
        )
        obj.pk = made.pk
        _show_link(request, obj.email, link, invitations.mail_link(made, link))

    def delete_row(self, row: Invitation, user: User, reason: str) -> None:
        invitations.cancel(row, by=user)


@admin.register(Token)
class TokenAdmin(ServiceAdmin[Token]):
    fields = ["name", "user", "prefix", "scope", "campaign_id", "expires_at", "revoked_at"]
    list_display = ["name", "user", "prefix", "scope", "expires_at", "last_used_at", "live"]
    list_filter = ["scope"]
    list_select_related = ["user"]
    search_fields = ["name", "prefix", "user__username"]
    actions = ["revoke"]

    @admin.display(boolean=True)
    def live(self, row: Token) -> bool:
        return row.is_live

    @admin.action(description="Revoke")
    def revoke(self, request: HttpRequest, rows: QuerySet[Token]) -> None:
        self.for_each(request, rows, "Revoked", tokens.revoke_token)
