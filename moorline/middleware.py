"""What is done for every request."""

import logging
import secrets
import time
from collections.abc import Callable
from contextlib import suppress
from ipaddress import IPv6Address, ip_address

from django.conf import settings
from django.db.models import Model
from django.http import HttpRequest, HttpResponse
from django.urls import resolve
from django.utils.deprecation import MiddlewareMixin

from campaigns.api.problems import Problem
from moorline.logs import request_id

logger = logging.getLogger("moorline.requests")

Handler = Callable[[HttpRequest], HttpResponse]


class ContentPolicyMiddleware(MiddlewareMixin):
    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        response.headers.setdefault("Content-Security-Policy", settings.CONTENT_SECURITY_POLICY)
        return response


class ClientAddressMiddleware(MiddlewareMixin):
    """Behind the proxy, limits must count the client that the proxy saw and not the proxy."""

    def process_request(self, request: HttpRequest) -> None:
        last = request.headers.get("X-Forwarded-For", "").rpartition(",")[2].strip()
        if settings.BEHIND_TLS_PROXY and (address := _bare_address(last)):
            request.META["REMOTE_ADDR"] = address


def _bare_address(forwarded: str) -> str | None:
    """The IP address without the port, brackets or zone that some proxies add, if there is one."""
    for candidate in (forwarded, forwarded.rpartition(":")[0]):
        with suppress(ValueError):
            address = ip_address(candidate.removeprefix("[").removesuffix("]").partition("%")[0])
            as_ipv4 = address.ipv4_mapped if isinstance(address, IPv6Address) else None
            return str(as_ipv4 or address)
    return None


class HealthCheckMiddleware(MiddlewareMixin):
    """Answer these two under any host name, since a load balancer asks by IP address."""

    def process_request(self, request: HttpRequest) -> HttpResponse | None:
        if request.path_info not in ("/healthz", "/readyz"):
            return None
        request.resolver_match = resolve(request.path_info)
        response: HttpResponse = request.resolver_match.func(request)
        return response


class LengthRequiredMiddleware(MiddlewareMixin):
    """Refuse a chunked body under gunicorn, because Django would read it as empty.

    Waitress joins the chunks and sets the length itself, so its requests pass.
    """

    def process_request(self, request: HttpRequest) -> HttpResponse | None:
        if "HTTP_TRANSFER_ENCODING" not in request.META or request.META.get("CONTENT_LENGTH"):
            return None
        # Some proxies mark even a request without a body as chunked.
        with suppress(OSError):
            if not request.META["wsgi.input"].read(1):
                return None
        detail = "Send the body with a Content-Length, not in chunks. Nothing was changed."
        return Problem(411, detail).response()


def request_log(get_response: Handler) -> Handler:
    """Log the route and not the path, which in an invitation or a password reset is a secret."""

    def log(request: HttpRequest) -> HttpResponse:
        started = time.monotonic()
        previous = request_id.set(secrets.token_hex(8))
        try:
            response = get_response(request)
            response["X-Request-ID"] = request_id.get()
            fields = {
                "method": request.method,
                "route": f"/{request.resolver_match.route}" if request.resolver_match else None,
                "status": response.status_code,
                "seconds": round(time.monotonic() - started, 3),
                "user": _user_id(request),
            }
            logger.info("%(method)s %(route)s %(status)s", fields, extra=fields)
            return response
        finally:
            request_id.reset(previous)

    return log


def _user_id(request: HttpRequest) -> int | None:
    """Of a user who has been looked up already: logging must not need the database."""
    found = (vars(request)[name] for name in ("user", "_cached_user") if name in vars(request))
    return next((user.pk for user in found if issubclass(type(user), Model)), None)
