"""Changing a password, and setting a new one through a link."""

from datetime import timedelta
from typing import Any

from django import forms
from django.conf import settings
from django.contrib.auth import views as auth
from django.contrib.auth.decorators import login_not_required
from django.contrib.messages.views import SuccessMessageMixin
from django.http import HttpRequest, HttpResponse
from django.urls import reverse_lazy
from django.utils import timezone

from campaigns.accounts.models import AuditEntry, User
from campaigns.accounts.passwords import link_keys, mail_link, reset_link
from frontend.pages import posted, redirect_saying, render_page

_PAUSE = timedelta(minutes=5)


class Change(SuccessMessageMixin[Any], auth.PasswordChangeView):
    template_name = "form_page.html"
    title = "Change your password"
    success_url = reverse_lazy("home")
    success_message = "The new password is set."


class Reset(SuccessMessageMixin[Any], auth.PasswordResetConfirmView):
    template_name = "accounts/reset.html"
    token_generator = link_keys
    title = "Choose a new password"
    success_url = reverse_lazy("login")
    success_message = "The new password is set. Sign in with it."


class AddressForm(forms.Form):
    email = forms.EmailField(label="E-mail address")


@login_not_required
def forgotten(request: HttpRequest) -> HttpResponse:
    """The answer is the same whether or not the address is known."""
    form = AddressForm(posted(request)) if settings.MOORLINE_EMAIL else None
    if form and form.is_valid():
        for user in User.objects.filter(email__iexact=form.cleaned_data["email"], is_active=True):
            if not _just_asked(user):
                mail_link(user, reset_link(user, by=None))
        done = "If an account has that address, a link is on its way to it."
        return redirect_saying(request, done, "login")
    context = {"title": "Forgotten password", "form": form, "action": "Send a link"}
    return render_page(request, "form_page.html" if form else "accounts/no_email.html", context)


def _just_asked(user: User) -> bool:
    """Nobody's mailbox can be flooded from this page."""
    about = AuditEntry.objects.filter(subject_type=User._meta.label_lower, subject_id=str(user.pk))
    return about.filter(action__contains="password link", at__gt=timezone.now() - _PAUSE).exists()
