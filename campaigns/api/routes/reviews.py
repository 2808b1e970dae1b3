"""Review and signing, of a trial or of a dossier."""

from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from campaigns.api.fields import Body, ModelBody, computed_field, texts, typed_field
from campaigns.api.routes.dossiers import DossierPart
from campaigns.api.routes.withdrawable import ReviewPart
from campaigns.api.typed import OutputType
from campaigns.api.views import Route
from campaigns.maturity import visibility
from campaigns.maturity.models import ReviewStep
from campaigns.maturity.reviews import Action, CampaignReview, DossierReview, Review
from campaigns.maturity.services.review import take_step
from campaigns.maturity.snapshots import Snapshot
from campaigns.trials.models import Campaign

SNAPSHOT = OutputType(Snapshot, "Snapshot")


class ReviewStepSerializer(ModelBody[ReviewStep]):
    class Meta:
        model = ReviewStep
        fields = [
            *("id", "action", "text", "user_name", "organisation_name", "at"),
            *("run", "stage", "sha256"),
        ]


class ReviewSerializer(serializers.Serializer[Review]):
    state = serializers.ChoiceField(["open", "submitted", "returned", "signed"])
    actions = computed_field(
        {"type": "array", "items": {"enum": Action.values}},
        lambda user, review: review.actions(user),
        "The steps that you can take now.",
    )
    snapshot = typed_field(SNAPSHOT, help_text="What a signature would bind.")
    sha256 = serializers.CharField(source="snapshot.sha256", help_text="Send it as `seen` to sign.")
    signature = ReviewStepSerializer(allow_null=True)
    changed_since_signed = texts()
    changed_since_submitted = texts()
    news_since_signed = texts(
        help_text="How a deployment's checks differ today from the signed ones, which stand."
    )
    steps = computed_field(
        ReviewStepSerializer(many=True),
        lambda user, review: ReviewStepSerializer(review.steps_for(user), many=True).data,
    )


class Step(Body):
    action = serializers.ChoiceField(Action.values)
    text = serializers.CharField(
        default="", allow_blank=True, max_length=10_000, help_text="A comment, reason or statement."
    )
    seen = serializers.CharField(default="", help_text="To sign: the `sha256` of what you read.")


class _Reviews(Route[Any]):
    serializer_class = ReviewSerializer

    @action(detail=False)
    def review(self, request: Request, **_: int) -> Response:
        """Read the review: its state, its steps, and what a signature would bind."""
        [subject] = self.parent.values()
        if isinstance(subject, Campaign):
            return self.shown(CampaignReview(subject, reader=self.user))
        return self.shown(DossierReview(subject))

    @extend_schema(request=Step, responses={201: ReviewStepSerializer})
    @review.mapping.post
    def step(self, request: Request, **_: int) -> Response:
        """Submit, comment, return, sign or revoke.

        Signing is refused if anything has changed since `seen` was read.
        """
        [subject] = self.parent.values()
        step = take_step(subject, by=self.user, **self.received(Step))
        return self.shown(step, 201, ReviewStepSerializer)


class TrialReviews(ReviewPart[Any], _Reviews):
    """The review of the trial in the address."""


class DossierReviews(DossierPart[Any], _Reviews):
    """The review of the dossier in the address."""


class Signatures(Route[ReviewStep]):
    model = ReviewStep
    trial_lookup = "campaign"

    def rows(self) -> QuerySet[ReviewStep]:
        return visibility.review_steps(self.user).filter(action=Action.SIGN)

    @extend_schema(responses={200: SNAPSHOT.ref})
    def retrieve(self, request: Request, id: int) -> HttpResponse:
        """Read what was signed: the very bytes whose SHA-256 the signature shows."""
        return HttpResponse(self.get_object().snapshot, content_type="application/json")
