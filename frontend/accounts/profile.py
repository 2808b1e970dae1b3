"""One's own name, address and choice of e-mail."""

from django import forms
from django.http import HttpRequest, HttpResponse

from campaigns.accounts.models import User
from campaigns.accounts.services import save_profile
from frontend.forms.edit import Edit
from frontend.forms.errors import shown_in
from frontend.pages import posted, redirect_saying, render_page, user_of


class ProfileForm(forms.ModelForm[User]):
    class Meta:
        model = User
        fields = ["first_name", "last_name", "email", "email_notices", "email_digest"]
        labels = {"email": "E-mail address"}


def profile(request: HttpRequest) -> HttpResponse:
    user = User.objects.get(pk=user_of(request).pk)  # a copy, which the form may change
    form = ProfileForm(posted(request), instance=user)
    edit = Edit(request, user, form)
    if form.is_valid():
        with shown_in(form), edit.locked():
            save_profile(user, by=user)
            return redirect_saying(request, "Your account was saved.", "account")
    context = {"title": "Your account", "note": "Your name stands on what you sign or waive."}
    return render_page(request, "form_page.html", context | {"form": form})
