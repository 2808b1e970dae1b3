"""Making and revoking API tokens."""

from datetime import timedelta
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.views.decorators.cache import never_cache

from campaigns.accounts.models import Token, User
from campaigns.accounts.tokens import issue_token, revoke_token
from campaigns.trials.models import Campaign
from frontend.forms.choices import offer
from frontend.forms.errors import shown_in
from frontend.pages import chosen_row, page_of, posted, redirect_saying, render_page, user_of


class TokenForm(forms.Form):
    name = forms.CharField(max_length=100, help_text="What will use it, such as “Buoy 7 logger”.")
    scope = forms.ChoiceField(label="Rights", choices=Token.Scope.choices, initial="upload")
    campaign = forms.TypedChoiceField(
        label="Works for", coerce=int, empty_value=None, required=False
    )
    days = forms.IntegerField(
        label="Expires after (days)", min_value=1, max_value=1826, initial=365
    )

    def __init__(self, data: Any, user: User) -> None:
        super().__init__(data)
        self.campaigns = dict(Campaign.objects.visible_to(user).values_list("pk", "name"))
        offer(self.fields["campaign"], [("", "All my campaigns"), *self.campaigns.items()])


@never_cache
def tokens(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    if token := chosen_row(request, "revoke", user.tokens.all()):
        revoke_token(token, by=user)
        return redirect_saying(request, f"{token} no longer works.", "tokens")
    form, made = TokenForm(posted(request), user), {}
    if form.is_valid():
        data = form.cleaned_data
        with shown_in(form):
            token, secret = issue_token(
                user,
                data["name"],
                scope=data["scope"],
                campaign_id=data["campaign"],
                expires_at=timezone.now() + timedelta(days=data["days"]),
            )
            # Not a redirect: the secret would have to wait in the session.
            form, made = TokenForm(None, user), {"made": token, "secret": secret}
    page = page_of(request, user.tokens.all())
    context = {
        "form": form,
        "page": page,
        "rows": [(token, form.campaigns.get(token.campaign_id)) for token in page],
        "address": request.build_absolute_uri("/").rstrip("/"),
    }
    return render_page(request, "accounts/tokens.html", context | made)
