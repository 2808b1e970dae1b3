"""Who sees a dossier."""

from django.http import HttpRequest, HttpResponse

from campaigns.accounts.audit import require
from campaigns.accounts.models import Organisation
from campaigns.accounts.services import organisation_named
from campaigns.maturity.services import evidence
from campaigns.maturity.services.common import NOT_KEEPER
from frontend.forms.errors import shown_in
from frontend.maturity.forms import ShareForm
from frontend.maturity.frame import open_dossier
from frontend.pages import chosen_row, posted, redirect_saying, render_page


def sharing(request: HttpRequest, pk: int) -> HttpResponse:
    page = open_dossier(request, pk)
    require(page.can_keep, NOT_KEEPER)
    rows = page.device_type.shares.select_related("organisation")
    if leaving := chosen_row(request, "remove", rows):
        evidence.unshare(leaving, by=page.user)
        done = f"{leaving.organisation} no longer sees this dossier."
        return redirect_saying(request, done, request.path)
    form = ShareForm(posted(request))
    if form.is_valid():
        with shown_in(form):
            organisation = organisation_named(form.cleaned_data["organisation"])
            evidence.share(page.device_type, organisation, form.cleaned_data["role"], by=page.user)
            return redirect_saying(request, f"{organisation} sees this dossier.", request.path)
    partners = Organisation.objects.visible_to(page.user)[:200]
    context = {"page": page, "rows": rows, "form": form, "partners": partners}
    return render_page(request, "maturity/sharing.html", context)
