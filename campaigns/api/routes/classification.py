"""A type's classification, and a trial's part in one."""

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from campaigns.analysis.conditions.classification import Joined
from campaigns.api.fields import Body, ModelBody, OrganisationName, VisibleId, typed_field
from campaigns.api.typed import OutputType
from campaigns.api.views import Readable, TrialPart
from campaigns.fleet.models import DeviceType
from campaigns.trials.classification import queries, services
from campaigns.trials.classification.models import Classification, Release
from campaigns.trials.models import Campaign
from uncertainty.sensitivity.variables import VARIABLES


class ClassificationSerializer(ModelBody[Classification]):
    organisation = OrganisationName()
    preliminary = serializers.BooleanField()
    consistent = serializers.BooleanField(allow_null=True)

    class Meta:
        model = Classification
        fields = [
            *("id", "name", "device_type", "organisation", "issued_at"),
            *("preliminary", "consistent", "added_pct", "simulated"),
        ]


class FiguresSerializer(serializers.Serializer[queries.VisibleClassification]):
    joined = typed_field(OutputType(Joined, "Joined"))
    trials = serializers.ListField(
        child=serializers.IntegerField(), help_text="Those of its trials that you can see."
    )
    hidden = serializers.IntegerField(help_text="How many others it rests on.")
    reason = serializers.CharField()
    out_of_date = serializers.BooleanField(help_text="A trial's sensitivities have changed since.")


class Issue(Body):
    device_type = VisibleId(queryset=DeviceType.objects.all())
    trials = serializers.ListField(child=serializers.IntegerField(), source="trial_ids")
    dropped = serializers.DictField(
        child=serializers.CharField(), required=False, help_text="Variables, each with its reason."
    )
    added_pct = serializers.FloatField(required=False, help_text="For a preliminary outcome.")
    reason = serializers.CharField(required=False, help_text="What `added_pct` rests on.")


class Classifications(Readable[Classification]):
    """The trials of one type, joined by a verifier. The newest comes first."""

    serializer_class = ClassificationSerializer
    filter_fields = ("device_type",)

    def rows(self) -> QuerySet[Classification]:
        return Classification.objects.visible_to(self.user).select_related("organisation")

    @extend_schema(request=Issue, responses={201: ClassificationSerializer})
    def create(self, request: Request) -> Response:
        """Issue a classification from trials that you verify."""
        return self.shown(services.issue(by=self.user, **self.received(Issue)), 201)

    @action(detail=True, serializer_class=FiguresSerializer)
    def figures(self, request: Request, id: int) -> Response:
        """Read its classes and sensitivities."""
        row = self.get_object()
        known = queries.shown(self.user, row)
        trials = [trial.pk for trial in known.trials]
        return self.shown(vars(known) | {"trials": trials, "out_of_date": row.out_of_date})


class ClassificationInUse(Body):
    classification = VisibleId(queryset=Classification.objects.all(), allow_null=True)


class Released(Body):
    released = serializers.BooleanField()


class Variable(Body):
    name = serializers.ChoiceField(list(VARIABLES))


class DroppedVariable(Variable):
    reason = serializers.CharField()


class TrialClassification(TrialPart[Campaign]):
    serializer_class = ClassificationInUse
    wider_actions = ("classification", "use")

    @action(detail=False)
    def classification(self, request: Request, trial_id: int) -> Response:
        """See which classification enters this trial's uncertainty."""
        of_type = Classification.objects.filter(device_type=queries.calibrated_type(self.trial))
        used = queries.in_use(self.trial, of_type.visible_to(self.user))
        return self.shown({"classification": used})

    @classification.mapping.put
    def use(self, request: Request, trial_id: int) -> Response:
        """Use a classification in this trial's uncertainty, or with null take it out."""
        chosen = self.received()
        services.use(self.trial, by=self.user, **chosen)
        return self.shown(chosen)

    @action(detail=False, serializer_class=Released)
    def release(self, request: Request, trial_id: int) -> Response:
        """See whether all who see the type may use classifications made from this trial."""
        return self.shown({"released": Release.objects.filter(campaign=self.trial).exists()})

    @release.mapping.put
    def set_release(self, request: Request, trial_id: int) -> Response:
        """Let all who see the type use classifications made from this trial, or stop that."""
        chosen = self.received()
        services.release(self.trial, by=self.user, **chosen)
        return self.shown(chosen)

    @extend_schema(request=DroppedVariable, responses={204: None})
    @action(detail=False, methods=["post"], url_path="dropped-variables")
    def drop(self, request: Request, trial_id: int) -> Response:
        """Leave a variable out of the trial's class, as its verifier."""
        services.drop_variable(self.trial, by=self.user, **self.received(DroppedVariable))
        return Response(status=204)

    @extend_schema(parameters=[Variable])
    @drop.mapping.delete
    def restore(self, request: Request, trial_id: int) -> Response:
        """Take a dropped variable into the class again."""
        services.restore_variable(self.trial, by=self.user, **self.asked(Variable))
        return Response(status=204)
