"""Background work."""

from django.db.models import CharField, Exists, OuterRef, QuerySet
from django.db.models.functions import Cast
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from campaigns.accounts.models import User
from campaigns.api.fields import ModelBody, computed_field
from campaigns.api.filtering import Id
from campaigns.api.routes.trials import HELD_BACK
from campaigns.api.views import Readable
from campaigns.jobs.models import Job
from campaigns.trials import history
from campaigns.trials.models import Campaign
from campaigns.trials.motion.services import COMPENSATE
from campaigns.trials.revisions import INGEST
from campaigns.trials.services.jobs import retry_job


def _error(user: User, job: Job) -> str:
    held_back = job.error and job.kind not in (INGEST, COMPENSATE) and vars(job)["blinded"]
    return HELD_BACK if held_back else job.error


class JobSerializer(ModelBody[Job]):
    trial = computed_field(
        {"type": ["integer", "null"]},
        lambda _, job: int(job.lane) if job.lane.isdecimal() else None,
    )
    error = computed_field(str, _error, "Empty unless an attempt has failed.")

    class Meta:
        model = Job
        fields = [
            *("id", "state", "error", "kind", "label", "trial", "progress", "note", "attempt"),
            *("created_at", "started_at", "finished_at"),
        ]


class Jobs(Readable[Job]):
    """The reading of uploads, analyses and exports, newest first."""

    serializer_class = JobSerializer
    trial_lookup = "lane"
    upload_token_actions = ("retrieve",)
    filter_fields = ("state", "kind")
    filters = {"trial": Id("lane")}

    def rows(self) -> QuerySet[Job]:
        blind = Campaign.objects.blind_for(self.user).annotate(lane=Cast("pk", CharField()))
        return history.jobs(self.user).annotate(blinded=Exists(blind.filter(lane=OuterRef("lane"))))

    @extend_schema(request=None, responses={202: JobSerializer})
    @action(detail=True, methods=["post"])
    def retry(self, request: Request, id: int) -> Response:
        """Try a failed job again.

        The answer is the job that now does the work, which for an upload is a new one.
        """
        job = retry_job(self.get_object(), by=self.user)
        return self.shown(self.rows().get(pk=job.pk), 202)
