"""The verifier's part of a report: conclusion, document control, appendices and logo."""

from django import forms
from django.http import Http404, HttpRequest, HttpResponse
from django.views.decorators.cache import never_cache

from campaigns.reports.authored import APPENDICES, USUAL_APPENDICES
from campaigns.storage import blobs
from campaigns.trials import permissions
from campaigns.trials.exports import covers
from campaigns.trials.exports.models import Cover
from campaigns.trials.services.access import require
from frontend.forms.edit import Edit
from frontend.forms.errors import shown_in
from frontend.forms.fields import OriginalField
from frontend.pages import posted, redirect_saying
from frontend.trials.frame import open_trial

_SECTIONS = {
    "Your findings": ("conclusion", "commentary"),
    "Document control": ("number", "issue", "client", "author", "checker", "approver", "changes"),
    "Equipment": ("device_firmware", "reference_firmware"),
    "Appendices and logo": ("chosen", "picture", "remove_logo"),
}


class CoverForm(forms.ModelForm[Cover]):
    picture = OriginalField(label="Logo", required=False, help_text="PNG or JPEG, up to 5 MB.")
    remove_logo = forms.BooleanField(label="Remove the present logo", required=False)
    chosen = forms.MultipleChoiceField(
        label="Appendices to print",
        choices=APPENDICES,
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text="One with nothing to show is left out. The inputs’ hashes are always printed.",
    )

    class Meta:
        model = Cover
        fields = list(covers.TEXTS)
        widgets = {"changes": forms.Textarea({"rows": 2})}

    @property
    def sections(self) -> list[tuple[str, list[forms.BoundField]]]:
        return [
            (title, [self[name] for name in names if name in self.fields])
            for title, names in _SECTIONS.items()
        ]


def edit(request: HttpRequest, pk: int) -> HttpResponse:
    trial = open_trial(request, pk)
    require(permissions.may_verify, trial.user, trial.campaign)
    cover = covers.cover_of(trial.campaign)
    proposal = covers.proposal_for(trial.run) if trial.run else ""
    initial = {
        "conclusion": cover.conclusion or proposal,
        "chosen": list(USUAL_APPENDICES) if cover.appendices is None else cover.appendices,
    }
    form = CoverForm(posted(request), request.FILES or None, instance=cover, initial=initial)
    if not cover.logo:
        del form.fields["remove_logo"]
    change = Edit(request, cover, form)
    if form.is_valid():
        data, campaign, user = form.cleaned_data, trial.campaign, trial.user
        with shown_in(form):
            logo = ""
            if picture := data["picture"]:
                with picture.open() as stream:
                    logo = covers.store_logo(campaign, picture.name, stream.read(), by=user)
            with change.locked():
                if logo or data.get("remove_logo"):
                    covers.use_logo(campaign, logo, by=user)
                texts = {name: data[name] for name in covers.TEXTS}
                if texts["conclusion"] == proposal:
                    texts["conclusion"] = ""  # so that it goes on following the result
                covers.save_texts(campaign, by=user, appendices=data["chosen"], **texts)
            return redirect_saying(request, "The report’s details were saved.", "trial-exports", pk)
    note = "They are printed in your organisation’s name, and a signature binds them."
    return trial.render("framed_form.html", form=form, title="Report details", note=note)


@never_cache
def logo(request: HttpRequest, pk: int) -> HttpResponse:
    cover = covers.cover_of(open_trial(request, pk).campaign)
    if not cover.logo:
        raise Http404("This report has no logo.")
    return HttpResponse(blobs.read_blob(cover.logo, "the logo"), content_type="image/png")
