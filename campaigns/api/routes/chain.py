"""What a campaign builds on: its stage one, its other units' calibrations, and its sister."""

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from campaigns.accounts.services import organisation_named
from campaigns.api.fields import Body, ModelBody, OptionalReason, computed_field, serializer_of
from campaigns.api.views import Changeable, Creatable, Removable, TrialPart, Values, assign
from campaigns.trials import permissions
from campaigns.trials.models import Campaign, Grant, UnitPeriod
from campaigns.trials.services import chain, sisters, units
from campaigns.trials.services.access import require


def _chosen(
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
        earlier = _chosen(offered, self.received()["stage_one_id"], "trial")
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
    offered = staticmethod(chain.choices)

    def rows(self) -> QuerySet[Campaign]:
        require(permissions.may_edit, self.user, self.trial)
        return self.offered(self.user, self.trial)


class Grants(TrialPart[Grant], Creatable[Grant], Removable[Grant]):
    """Leave for another organisation to use a trial as stage one, or a deployment as a sister."""

    serializer_class = serializer_of(Grant, "id", "organisation")
    remove = staticmethod(chain.revoke)

    def rows(self) -> QuerySet[Grant]:
        return self.trial.grants.select_related("organisation")

    def add(self, values: Values) -> Grant:
        require(permissions.may_manage, self.user, self.trial)
        return chain.grant(self.trial, organisation_named(values["organisation"]), by=self.user)


class UnitPeriodSerializer(ModelBody[UnitPeriod]):
    serial = serializers.CharField(source="unit.serial", read_only=True)
    calibration = serializers.IntegerField(
        source="calibration_id",
        required=False,
        allow_null=True,
        help_text="One of the choices for stage one, or null for none.",
    )

    class Meta:
        model = UnitPeriod
        fields = ["id", "unit", "serial", "start", "end", "calibration", "constant_pct", "source"]


class UnitPeriods(
    TrialPart[UnitPeriod], Creatable[UnitPeriod], Changeable[UnitPeriod], Removable[UnitPeriod]
):
    """The units that stood in for a deployment's own, each with its dates and calibration."""

    serializer_class = UnitPeriodSerializer
    remove = staticmethod(units.delete_period)
    wider_actions = ("create", "partial_update")

    def rows(self) -> QuerySet[UnitPeriod]:
        return self.trial.unit_periods.select_related("unit")

    def add(self, values: Values) -> UnitPeriod:
        period = UnitPeriod(campaign=self.trial)
        self._save(period, values)
        return period

    def change(self, row: UnitPeriod, values: Values) -> None:
        self._save(row, values, self.reason)

    def _save(self, row: UnitPeriod, values: Values, reason: str = "") -> None:
        require(permissions.may_edit, self.user, self.trial)
        _chosen(chain.choices(self.user, self.trial), values.get("calibration_id"), "calibration")
        units.save_period(assign(row, values), by=self.user, reason=reason)


class SisterSerializer(Body):
    deployment = serializers.IntegerField(
        source="sister_id", allow_null=True, help_text="One of the choices, or null for none."
    )
    name = computed_field(
        {"type": ["string", "null"]},
        lambda user, own: own.sister and chain.label(user, own.sister),
    )
    fill = serializers.BooleanField(
        source="fills_gaps", default=False, help_text="Without it the two are only compared."
    )
    mutual = serializers.BooleanField(
        default=False, write_only=True, help_text="Confirms that each is to fill the other's gaps."
    )


class Sister(TrialPart[Campaign]):
    serializer_class = SisterSerializer
    wider_actions = ("link", "relink")

    @action(detail=False, url_path="sister")
    def link(self, request: Request, trial_id: int) -> Response:
        """Read which deployment is the sister, and whether it fills the gaps."""
        return self.shown(self.trial)

    @extend_schema(parameters=[OptionalReason])
    @link.mapping.put
    def relink(self, request: Request, trial_id: int) -> Response:
        """Link a second buoy's deployment, to compare with and perhaps to fill gaps from."""
        require(permissions.may_edit, self.user, self.trial)
        values = self.received()
        offered = chain.sister_choices(self.user, self.trial)
        sisters.link_sister(
            self.trial,
            _chosen(offered, values["sister_id"], "deployment", kind="deployment"),
            fill=values["fills_gaps"],
            mutual=values["mutual"],
            by=self.user,
            reason=self.reason,
        )
        return self.shown(self.trial)


class SisterChoices(StageOneChoices):
    """The deployments that you can link as the sister."""

    offered = staticmethod(chain.sister_choices)
