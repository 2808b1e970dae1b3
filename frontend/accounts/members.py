"""An organisation's members, and invitations to join it."""

from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import UsernameField
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.views.decorators.cache import never_cache

from campaigns.accounts import invitations, passwords, services, tokens
from campaigns.accounts.audit import require
from campaigns.accounts.models import Organisation, Token, User
from campaigns.trials.models import Campaign
from frontend.forms.errors import shown_as_message, shown_in
from frontend.pages import chosen_row, page_of, posted, redirect_saying, render_page, user_of

_NEW_PASSWORD = forms.PasswordInput({"autocomplete": "new-password"})


class InviteForm(forms.Form):
    email = forms.EmailField(label="E-mail address")
    is_manager = forms.BooleanField(
        label="As a manager",
        required=False,
        help_text="Invites and removes members, and uses the admin panel.",
    )


class JoinForm(forms.Form):
    username = UsernameField(max_length=150)
    password = forms.CharField(strip=False, widget=_NEW_PASSWORD)
    again = forms.CharField(label="Password again", strip=False, widget=_NEW_PASSWORD)

    def clean(self) -> dict[str, Any]:
        if self.cleaned_data.get("password") != self.cleaned_data.get("again"):
            self.add_error("again", "The two passwords differ.")
        return self.cleaned_data


def organisations(request: HttpRequest) -> HttpResponse:
    page = page_of(request, Organisation.objects.of(request.user))
    if page.paginator.count == 1:
        return redirect("members", page[0].pk)
    return render_page(request, "accounts/organisations.html", {"page": page})


@never_cache
def members(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    organisation = get_object_or_404(Organisation.objects.of(user), pk=pk)
    if request.POST.keys() & {"remove", "toggle", "cancel", "revoke"}:
        with shown_as_message(request):
            _change(request, organisation, user)
        user.forget_memberships()
        return redirect(request.path if user.acts_for(pk) else "home")
    memberships = organisation.memberships.select_related("user")
    has_manager = memberships.filter(is_manager=True).exists()
    form, shown = InviteForm(initial={"is_manager": not has_manager}), {}
    if member := chosen_row(request, "reset", memberships):
        link = passwords.reset_link(member.user, by=user)
        delivery = passwords.mail_link(member.user, link)
        shown = {"link": link, "delivery": delivery, "member": member}
    elif (form := InviteForm(posted(request), initial=form.initial)).is_valid():
        with shown_in(form):
            invited, link = invitations.invite(organisation, by=user, **form.cleaned_data)
            delivery = invitations.mail_link(invited, link)
            form, shown = InviteForm(), {"link": link, "delivery": delivery, "invited": invited}
    context = {
        "organisation": organisation,
        "memberships": memberships,
        "invitations": organisation.invitations.filter(
            accepted_at=None, expires_at__gt=timezone.now()
        ),
        "manages": user.manages(pk),
        "form": form,
        "tokens": _live_tokens(organisation, user) if user.manages(pk) else [],
    }
    return render_page(request, "accounts/members.html", context | shown)


def _live_tokens(organisation: Organisation, user: User) -> list[tuple[Token, str | None]]:
    """Each with the name of the one campaign that it is for, if the user sees that."""
    live = organisation.tokens.live().select_related("user")
    campaigns = Campaign.objects.visible_to(user).filter(pk__in=live.values("campaign_id"))
    names: dict[int | None, str] = dict(campaigns.values_list("pk", "name"))
    return [(token, names.get(token.campaign_id)) for token in live]


def _change(request: HttpRequest, organisation: Organisation, user: User) -> None:
    if member := chosen_row(request, "remove", organisation.memberships.all()):
        services.remove_member(member, by=user)
    elif member := chosen_row(request, "toggle", organisation.memberships.all()):
        # The page says what its button meant, since another manager may have pressed it already.
        was_manager = request.POST.get("was_manager", str(member.is_manager)) == "True"
        member.is_manager = not was_manager
        services.save_membership(member, by=user)
    elif invited := chosen_row(request, "cancel", organisation.invitations.all()):
        invitations.cancel(invited, by=user)
    elif token := chosen_row(request, "revoke", organisation.tokens.all()):
        require(user.manages(organisation.pk), services.MANAGERS_ONLY)
        tokens.revoke_for(token, organisation, by=user)
        messages.success(request, f"{token} no longer works for {organisation}.")


@login_not_required
@never_cache
def invitation(request: HttpRequest, secret: str) -> HttpResponse:
    found = invitations.find(secret)
    if found is None:
        return render_page(request, "accounts/invitation.html", {}, status=404)
    user = request.user
    form = forms.Form(posted(request)) if isinstance(user, User) else JoinForm(posted(request))
    if form.is_valid():
        with shown_in(form):
            if isinstance(user, User):
                invitations.accept(secret, user)
            else:
                name, password = form.cleaned_data["username"], form.cleaned_data["password"]
                new = invitations.accept_as_new(secret, name, password)
                login(request, new, backend=settings.AUTHENTICATION_BACKENDS[-1])
            return redirect_saying(request, f"You have joined {found.organisation}.", "home")
    return render_page(request, "accounts/invitation.html", {"invitation": found, "form": form})
