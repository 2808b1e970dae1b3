"""What the routes for evidence share: it is withdrawn, never deleted."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from campaigns.accounts import audit
from campaigns.api.fields import Reason
from campaigns.api.filtering import is_set
from campaigns.api.parsing import JSONParser
from campaigns.api.views import Creatable, M, TrialPart
from campaigns.maturity import permissions
from campaigns.maturity.services import common

RECORD_FIELDS = ("added_at", "withdrawn", "withdrawn_at", "withdrawn_reason")


class ReviewPart(TrialPart[M]):
    """A trial's review and evidence may quote its whole result."""

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        refusal = "While the trial is blind, its OEM does not see its review and evidence."
        audit.require(permissions.may_follow(self.user, self.trial), refusal)


class Withdrawable(Creatable[Any]):
    filters = {"withdrawn": is_set("withdrawn_at")}

    @extend_schema(request=Reason)
    @action(detail=True, methods=["post"], parser_classes=[JSONParser])
    def withdraw(self, request: Request, **_: int) -> Response:
        """Stop counting it.

        It is kept, since a signature may cite it.
        """
        row = self.get_object()
        common.withdraw(row, by=self.user, **self.received(Reason))
        return self.shown(row)
