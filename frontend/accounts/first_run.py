"""Making an organisation, which on an empty server is the operator's first step."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django import forms
from django.contrib.auth.views import redirect_to_login
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from campaigns.accounts import services
from campaigns.accounts.audit import require
from campaigns.accounts.models import Organisation
from frontend.forms.errors import shown_in
from frontend.pages import posted, redirect_saying, render_page, user_of
from frontend.prerequisites import return_address

View = Callable[..., HttpResponse]


class OrganisationForm(forms.ModelForm[Organisation]):
    joins = forms.BooleanField(
        label="I work for it",
        required=False,
        help_text="You become its manager, and can submit and sign in its name.",
    )

    class Meta:
        model = Organisation
        fields = ["name"]
        labels = {"name": "Name of the organisation"}
        help_texts = {"name": "As reports will print it. Partners type it to give you access."}


def needs_organisation(view: View) -> View:
    """For a page that makes a record in an organisation's name."""

    @wraps(view)
    def checked(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if Organisation.objects.of(request.user).exists():
            return view(request, *args, **kwargs)
        if request.user.is_superuser:
            return redirect_to_login(request.get_full_path(), reverse("organisations-new"))
        return redirect("organisations")

    return checked


def new_organisation(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    require(user.is_superuser, "Only the server’s operator adds an organisation.")
    first = not Organisation.objects.exists()
    form = OrganisationForm(posted(request), initial={"joins": not user.organisation_ids})
    if form.is_valid():
        with shown_in(form), transaction.atomic():
            organisation = form.instance
            services.save_organisation(organisation, by=user)
            if not form.cleaned_data["joins"]:
                done = f"{organisation} was added. Now invite its manager."
                return redirect_saying(request, done, "members", organisation.pk)
            services.add_member(organisation, user, is_manager=True)
            done = f"{organisation} was added, and you are its manager."
            return redirect_saying(request, done, return_address(request) or "home")
    context = {
        "form": form,
        "title": "Welcome to Moorline" if first else "New organisation",
        "note": (
            "Every trial belongs to an organisation, so begin by naming your company. Later you "
            "can invite colleagues, and add other companies, from the menu under your name."
            if first
            else "Add each company whose people will sign in here, then invite its first manager."
        ),
        "action": "Continue" if first else "Add the organisation",
        "cancel": None if first else reverse("organisations"),
    }
    return render_page(request, "form_page.html", context)
