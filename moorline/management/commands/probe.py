import socket
from collections.abc import Callable
from contextlib import closing
from functools import partial
from http.client import HTTPConnection, HTTPException
from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandError, CommandParser

from moorline import health


def _web_answers() -> bool:
    port = int(settings.WEB_BIND.rpartition(":")[2])
    try:
        with closing(HTTPConnection("127.0.0.1", port, timeout=20)) as web:
            web.request("GET", "/healthz")
            return web.getresponse().status == 200
    except (OSError, HTTPException):
        return False


def _worker_answers(name: str) -> bool:
    return health.worker_answers(f"{name}@{socket.gethostname()}", timeout_s=10)


PARTS: dict[str, Callable[[], bool]] = {
    "web": _web_answers,
    "worker": partial(_worker_answers, "celery"),
    "plots": partial(_worker_answers, "plots"),
    "background": partial(_worker_answers, "background"),
    "sweeper": health.sweeper_beats,
}


class Command(BaseCommand):
    help = "Exit with 0 if this machine's part of the team server works. For health checks."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("part", choices=PARTS)

    def handle(self, *args: Any, part: str, **options: Any) -> None:
        if not health.passes(PARTS[part]):
            raise CommandError(f"The {part} does not answer.")
