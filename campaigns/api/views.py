"""What every route shares: the caller, and the rows that they and their token may reach."""

import hashlib
import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import IO, Any, ClassVar, Protocol, TypeVar

from django.conf import settings
from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.db.models import Model, QuerySet
from django.http import FileResponse, Http404, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils.http import parse_etags
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import mixins
from rest_framework.exceptions import APIException, ParseError
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import BaseSerializer
from rest_framework.viewsets import GenericViewSet

from campaigns.accounts.models import Token, User
from campaigns.api.fields import OptionalReason
from campaigns.readers.files.originals import Original, from_bytes
from campaigns.storage.receiving import UploadTooLarge
from campaigns.submissions.locking import lock
from campaigns.trials import revisions
from campaigns.trials.models import Campaign

M = TypeVar("M", bound=Model)
Values = dict[str, Any]
Shape = type[BaseSerializer[Any]]

BYTES = "application/octet-stream"


class _Service(Protocol):
    """What writes a row in a user's name."""

    def __call__(self, row: Any, /, *, by: User, reason: str = "") -> object: ...


class Route(GenericViewSet[M]):
    """Subclasses give a serializer, and say which narrowed tokens they admit."""

    lookup_value_converter = "int"
    lookup_url_kwarg = "id"

    save: ClassVar[_Service]
    remove: ClassVar[_Service]
    filter_fields: ClassVar[tuple[str, ...]] = ()
    filters: ClassVar[dict[str, Any]] = {}
    """A list is filtered by the value of any of `filter_fields`, and by these named filters."""
    listing_actions: ClassVar[tuple[str, ...]] = ("list",)
    upload_token_actions: ClassVar[tuple[str, ...]] = ()
    read_token_actions: ClassVar[tuple[str, ...]] = ()
    """Those beside GET, which change no data."""
    trial_lookup: ClassVar[str | None] = None
    """The path from a row to its trial's id. Without one, a token for one trial is refused."""
    file_actions: ClassVar[tuple[str, ...]] = ()
    """Changes that first store a file, outside any transaction, and then enter `locked()`."""

    @property
    def model(self) -> type[M]:
        """That of the route's serializer, unless a subclass names one."""
        return type(self).serializer_class.Meta.model  # type: ignore[union-attr, no-any-return]

    @property
    def parent(self) -> Values:
        """The field that ties a row to the trial or dossier in the address, with its value."""
        return {}

    def rows(self) -> QuerySet[M]:
        """All that the caller may see."""
        return self.model.objects.visible_to(self.user).filter(**self.parent)  # type: ignore[attr-defined, no-any-return]

    def admits_trial_token(self) -> bool:
        return self.trial_lookup is not None and self.action != "create"

    @property
    def has_etag(self) -> bool:
        """True where the same address is both read and changed."""
        methods = self.action_map.keys()
        changeable = "get" in methods and bool(methods & {"put", "patch", "delete"})
        return changeable or self.action in self.file_actions

    def state(self) -> object:
        """What the ETag stands for: by default, what GET answers at this address."""
        return getattr(self, self.action_map["get"])(self.request, **self.kwargs).data

    def lock_rows(self) -> None:
        if self.detail:
            lock(self.get_object())

    @contextmanager
    def locked(self) -> Iterator[None]:
        """A transaction in which this resource cannot change, and is as If-Match says."""
        with transaction.atomic():
            self.lock_rows()
            if (if_match := self.request.headers.get("If-Match")) is not None:
                # A proxy that compresses an answer marks its ETag as weak.
                accepted = {each.removeprefix("W/") for each in parse_etags(if_match)}
                if not accepted & {"*", etag_of(self.state())}:
                    raise PreconditionFailed
            yield
            self._changed_etag = None if self.request.method == "DELETE" else self._etag_now()

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        method = str(request.method).lower()
        if self.has_etag and method in self.action_map:
            setattr(self, method, partial(self._with_etag, getattr(self, method)))
        elif "If-Match" in request.headers and request.method not in SAFE_METHODS:
            raise ParseError("This route has no ETag, so it takes no If-Match.")

    def _with_etag(
        self, handler: Callable[..., HttpResponseBase], request: Request, **kwargs: Any
    ) -> HttpResponseBase:
        if request.method in SAFE_METHODS:
            response = handler(request, **kwargs)
            response["ETag"] = etag_of(getattr(response, "data", None) or self.state())
            return response
        if self.action in self.file_actions:
            response = handler(request, **kwargs)
        else:
            if self.detail:
                self.get_object()  # an outsider gets 404 before the body is read
            if request.method != "DELETE":
                _ = request.data  # a slow sender must not hold the lock
            with self.locked():
                response = handler(request, **kwargs)
        if self._changed_etag:
            response["ETag"] = self._changed_etag
        return response

    def _etag_now(self) -> str | None:
        try:
            return etag_of(self.state())
        except Http404:  # the change has taken it out of the caller's sight
            return None

    @property
    def user(self) -> User:
        assert isinstance(self.request.user, User)
        return self.request.user

    @property
    def token_trial_id(self) -> int | None:
        token = self.request.auth
        return token.campaign_id if isinstance(token, Token) else None

    def get_queryset(self) -> QuerySet[M]:
        if getattr(self, "swagger_fake_view", False):
            return self.model._default_manager.none()
        if self.trial_lookup and self.token_trial_id is not None:
            return self.rows().filter(**{self.trial_lookup: self.token_trial_id})
        return self.rows()

    def filter_queryset(self, queryset: QuerySet[M, Any]) -> QuerySet[M, Any]:
        return (
            super().filter_queryset(queryset) if self.action in self.listing_actions else queryset
        )

    def received(self, shape: Shape | None = None, row: Model | None = None) -> Values:
        """The request's body. With `row`, it holds only what is to change there."""
        return self._valid(shape or self.get_serializer_class(), self.request.data, row)

    def asked(self, shape: Shape) -> Values:
        """The request's query."""
        return self._valid(shape, self.request.query_params, None)

    @property
    def reason(self) -> str:
        return str(self.asked(OptionalReason)["reason"])

    def _valid(self, shape: Shape, data: Any, row: Model | None) -> Values:
        context = self.get_serializer_context()
        body = shape(row, data=data, partial=row is not None, context=context)
        body.is_valid(raise_exception=True)
        return dict(body.validated_data)

    def shown(self, row: Any, status: int = 200, shape: Shape | None = None) -> Response:
        shape = shape or self.get_serializer_class()
        return Response(shape(row, context=self.get_serializer_context()).data, status=status)


class TrialPart(Route[M]):
    """A route under `/trials/{trial_id}/`. An outsider gets 404 before the body is read."""

    trial: Campaign
    wider_actions: ClassVar[tuple[str, ...]] = ()
    """Those that draw on other trials too, and so refuse a token for one trial."""

    def admits_trial_token(self) -> bool:
        return self.action not in self.wider_actions

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        if self.token_trial_id not in (None, kwargs["trial_id"]):
            raise Http404
        visible = Campaign.objects.visible_to(self.user).with_related()
        self.trial = get_object_or_404(visible, pk=kwargs["trial_id"])

    @property
    def parent(self) -> Values:
        return {"campaign": self.trial}

    def lock_rows(self) -> None:
        self.trial = revisions.lock(self.trial.pk)


class Readable(mixins.ListModelMixin, mixins.RetrieveModelMixin, Route[M]):
    pass


class Creatable(Readable[M]):
    def add(self, values: Values) -> M:
        row = self.model(**self.parent, **values)
        self.save(row, by=self.user)
        return row

    def create(self, request: Request, **_: int) -> Response:
        return self.shown(self.add(self.received()), 201)


class Changeable(Route[M]):
    def change(self, row: M, values: Values) -> None:
        self.save(assign(row, values), by=self.user, reason=self.reason)

    @extend_schema(parameters=[OptionalReason])
    def partial_update(self, request: Request, **_: int) -> Response:
        row = self.get_object()
        self.change(row, self.received(row=row))
        return self.shown(row)


class Removable(Route[M]):
    @extend_schema(parameters=[OptionalReason])
    def destroy(self, request: Request, **_: int) -> Response:
        self.remove(self.get_object(), by=self.user, reason=self.reason)
        return Response(status=204)


def assign(row: M, values: Values) -> M:
    for name, value in values.items():
        setattr(row, name, value)
    return row


def file_of(*media_types: str) -> dict[tuple[int, str], Any]:
    """For `extend_schema(responses=...)`."""
    return {(200, each): OpenApiTypes.BINARY for each in media_types}


def download(content: IO[bytes], name: str, media_type: str = BYTES) -> FileResponse:
    name = name.rpartition("/")[2]
    return FileResponse(content, as_attachment=True, filename=name, content_type=media_type)


def as_original(file: "UploadedFile[bytes]") -> Original:
    """For a small file that is read at once and not kept."""
    if (file.size or 0) > (limit := settings.DATA_UPLOAD_MAX_MEMORY_SIZE):
        raise UploadTooLarge(str(file.name), limit)
    return from_bytes(str(file.name), file.read())


class PreconditionFailed(APIException):
    """The caller asked with If-Match for a change only to what it had read."""

    status_code = 412
    default_detail = "This has changed since you read it. Read it again, then retry."


def etag_of(state: Any) -> str:
    """A hash of what a caller can change. An analysis that ends meanwhile leaves it as it is."""
    if serializer := getattr(state, "serializer", None):
        state = {name: state[name] for name in state if not serializer.fields[name].read_only}
    text = json.dumps(state, sort_keys=True, default=str)
    return f'"{hashlib.sha256(text.encode()).hexdigest()[:32]}"'
