"""What only a deployment has: several units, and a sister buoy."""

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from campaigns.api.fields import Body, ModelBody, OptionalReason, computed_field
from campaigns.api.routes.chain import StageOneChoiceSerializer, chosen
from campaigns.api.views import Changeable, Creatable, Removable, TrialPart, Values, assign
from campaigns.trials import permissions
from campaigns.trials.models import Campaign, UnitPeriod
from campaigns.trials.services import chain, sisters, units
from campaigns.trials.services.access import require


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

    model = UnitPeriod
    serializer_class = UnitPeriodSerializer
    wider_actions = ("create", "partial_update")

    def rows(self) -> QuerySet[UnitPeriod]:
        return self.trial.unit_periods.select_related("unit")

    def add(self, values: Values) -> UnitPeriod:
        period = UnitPeriod(campaign=self.trial)
        self._save(period, values)
        return period

    def change(self, row: UnitPeriod, values: Values) -> None:
        self._save(row, values, self.reason)

    def remove(self, row: UnitPeriod) -> None:
        units.delete_period(row, by=self.user, reason=self.reason)

    def _save(self, row: UnitPeriod, values: Values, reason: str = "") -> None:
        require(permissions.may_edit, self.user, self.trial)
        chosen(chain.choices(self.user, self.trial), values.get("calibration_id"), "calibration")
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
            chosen(offered, values["sister_id"], "deployment", kind="deployment"),
            fill=values["fills_gaps"],
            mutual=values["mutual"],
            by=self.user,
            reason=self.reason,
        )
        return self.shown(self.trial)


class SisterChoices(mixins.ListModelMixin, TrialPart[Campaign]):
    """The deployments that you can link as the sister."""

    model = Campaign
    serializer_class = StageOneChoiceSerializer
    wider_actions = ("list",)

    def rows(self) -> QuerySet[Campaign]:
        require(permissions.may_edit, self.user, self.trial)
        return chain.sister_choices(self.user, self.trial)
