"""Stage one: the earlier trial whose uncertainty a trial inherits, and leave to use one."""

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from campaigns.accounts.services import organisation_named
from campaigns.api.fields import Body, ModelBody, OptionalReason, OrganisationName, computed_field
from campaigns.api.views import Creatable, Removable, TrialPart, Values
from campaigns.trials import permissions
from campaigns.trials.models import Campaign, Grant
from campaigns.trials.services import chain
from campaigns.trials.services.access import require


def chosen(
    offered: QuerySet[Campaign], pk: int | None, key: str, kind: str = "trial"
) -> Campaign | None:
    """The campaign whose id was sent under `key`. One that is not offered may as well not exist."""
    found = offered.filter(pk=pk or 0).first()
    if pk is not None and found is None:
        refusal = f"Choose a {kind} of this owner, or ask the other owner for a grant."
        raise serializers.ValidationError({key: [refusal]})
    return found


class StageOneSerializer(Body):
    trial = serializers.IntegerField(
        source="stage_one_id", allow_null=True, help_text="One of the choices, or null for none."
    )
    name = computed_field(
        {"type": ["string", "null"]},
        lambda user, trial: trial.stage_one and chain.label(user, trial.stage_one),
    )


class StageOne(TrialPart[Campaign]):
    serializer_class = StageOneSerializer
    wider_actions = ("link", "relink")

    @action(detail=False, url_path="stage-one")
    def link(self, request: Request, trial_id: int) -> Response:
        """Read which trial is stage one."""
        return self.shown(self.trial)

    @extend_schema(parameters=[OptionalReason])
    @link.mapping.put
    def relink(self, request: Request, trial_id: int) -> Response:
        """Link a trial as stage one, in place of any stated reference uncertainty."""
        require(permissions.may_edit, self.user, self.trial)
        offered = chain.choices(self.user, self.trial)
        earlier = chosen(offered, self.received()["stage_one_id"], "trial")
        chain.link_stage_one(self.trial, earlier, by=self.user, reason=self.reason)
        return self.shown(self.trial)


class StageOneChoiceSerializer(Body):
    id = serializers.IntegerField()
    name = computed_field(str, chain.label)


class StageOneChoices(mixins.ListModelMixin, TrialPart[Campaign]):
    """The trials that you can link as stage one."""

    model = Campaign
    serializer_class = StageOneChoiceSerializer
    wider_actions = ("list",)

    def rows(self) -> QuerySet[Campaign]:
        require(permissions.may_edit, self.user, self.trial)
        return chain.choices(self.user, self.trial)


class GrantSerializer(ModelBody[Grant]):
    organisation = OrganisationName(help_text="Its exact name on this server.")

    class Meta:
        model = Grant
        fields = ["id", "organisation"]


class Grants(TrialPart[Grant], Creatable[Grant], Removable[Grant]):
    """Leave for another organisation to use a trial as stage one, or a deployment as a sister."""

    model = Grant
    serializer_class = GrantSerializer

    def rows(self) -> QuerySet[Grant]:
        return self.trial.grants.select_related("organisation")

    def add(self, values: Values) -> Grant:
        require(permissions.may_manage, self.user, self.trial)
        return chain.grant(self.trial, organisation_named(values["organisation"]), by=self.user)

    def remove(self, row: Grant) -> None:
        chain.revoke(row, by=self.user, reason=self.reason)
