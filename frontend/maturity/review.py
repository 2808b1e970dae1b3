"""The review of a campaign, and of a dossier."""

from typing import Any

from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from campaigns.accounts.audit import require
from campaigns.fleet.services import INDEPENDENCE_UNKNOWN, is_unnamed
from campaigns.maturity import permissions, visibility
from campaigns.maturity.models import Document, campaign_key
from campaigns.maturity.reviews import Action, CampaignReview, DossierReview, Review
from campaigns.maturity.services.common import NOT_RECORDER, withdrawable
from campaigns.maturity.services.review import take_step
from campaigns.presentation.dossier import stage_met
from campaigns.submissions.merging import CHANGED_MEANWHILE, Merge
from campaigns.trials.exports.covers import conclusion_caution, cover_of
from frontend.forms.errors import shown_in
from frontend.maturity.evidence import document_view
from frontend.maturity.forms import StepForm
from frontend.maturity.frame import open_dossier
from frontend.pages import download, posted, redirect_saying, render_page, user_of
from frontend.trials.frame import TrialPage, open_trial
from frontend.trials.remedies import cautions

_BUTTONS: dict[str, tuple[str, str, str]] = {
    Action.SIGN: ("Sign in my name", "primary", "It is signed in your name."),
    Action.SUBMIT: ("Submit for review", "primary", "It is submitted for review."),
    Action.COMMENT: ("Comment", "", "Your comment was added."),
    Action.RETURN: ("Return unsigned", "", "It was returned unsigned."),
    Action.REVOKE: ("Revoke the signature", "danger", "The signature was revoked."),
}
"""Each step's label, its look, and the message once it is taken."""


def held_back(trial: TrialPage) -> HttpResponse:
    """What the OEM of a blind trial gets in place of a page that quotes the whole result."""
    require(trial.request.method != "POST", NOT_RECORDER)
    return render_page(trial.request, "maturity/held_back.html", {"trial": trial})


def of_dossier(request: HttpRequest, pk: int) -> HttpResponse:
    page = open_dossier(request, pk)
    context = {
        "page": page,
        "status": page.status,
        "no_verifier": page.can_keep and not page.device_type.shares.filter(role="verifier"),
    }
    review = DossierReview(page.device_type, page.status)
    return _review_page(request, review, "maturity/dossier_review.html", context)


def of_campaign(request: HttpRequest, pk: int) -> HttpResponse:
    trial = open_trial(request, pk)
    user, campaign = trial.user, trial.campaign
    if not permissions.may_follow(user, campaign):
        return held_back(trial)
    review = CampaignReview(campaign, reader=user)
    of_type = visibility.documents(user).filter(device_type=review.device_type)
    documents = [row for row in of_type if campaign_key(pk) in row.covers]
    sees_dossier = permissions.may_read(user, review.device_type)
    context = {
        "trial": trial,
        "warnings": trial.result and cautions(trial.result),
        "evidence": review.evidence,
        "conclusion_caution": review.run and conclusion_caution(cover_of(campaign), review.run),
        "meets": stage_met(review.evidence),
        "documents": [(row, None, review.status.assembly.why_unused(row)) for row in documents],
        "withdrawable": withdrawable(user, documents),
        "may_record": permissions.may_record(user, campaign),
        "no_verifier": all(part.role != "verifier" for part in campaign.participants.all()),
        "maker_unnamed": is_unnamed(review.device_type.maker.name) and INDEPENDENCE_UNKNOWN,
        "status": review.status if sees_dossier else None,
        "in_dossier": review.status.stored.row(pk).in_dossier,
    }
    return _review_page(request, review, "maturity/campaign_review.html", context)


def _review_page(
    request: HttpRequest, review: Review, template: str, context: dict[str, Any]
) -> HttpResponse:
    user, form = user_of(request), StepForm(posted(request))
    require(request.method != "POST" or review.may_take_part(user), NOT_RECORDER)
    moves = [step.pk for step in review.steps if step.action != Action.COMMENT]
    has_moved_on = Merge(request, posted(request)).has_changed("review", str(moves))
    if form.is_valid():
        action, seen = request.POST.get("action", ""), request.POST.get("seen", "")
        with shown_in(form):
            # Either would hit another submission or signature than the page showed.
            if has_moved_on and action in (Action.RETURN, Action.REVOKE):
                raise ValidationError(CHANGED_MEANWHILE)
            subject = review.campaign or review.device_type
            take_step(subject, action, by=user, text=form.cleaned_data["text"], seen=seen)
            return redirect_saying(request, _BUTTONS[action][-1], request.path)
    actions = review.actions(user)
    context |= {
        "review": review,
        "steps": review.steps_for(user),
        "form": form,
        "buttons": [(action, *each[:2]) for action, each in _BUTTONS.items() if action in actions],
        "follows_discussion": review.campaign or review.may_take_part(user),
    }
    return render_page(request, template, context)


def snapshot(request: HttpRequest, pk: int) -> HttpResponse:
    """The very bytes whose SHA-256 the signature shows."""
    signatures = visibility.review_steps(user_of(request)).filter(action=Action.SIGN)
    step = get_object_or_404(signatures, pk=pk)
    return download(f"signed-{step.sha256[:12]}.json", step.snapshot, "application/json")


def add_document(request: HttpRequest, pk: int) -> HttpResponse:
    trial = open_trial(request, pk)
    require(permissions.may_record(trial.user, trial.campaign), NOT_RECORDER)
    return document_view(trial, Document(campaign=trial.campaign))
