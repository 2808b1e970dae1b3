"""What a monitor asks: is the server alive, and is it ready for work?"""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait

from celery import current_app
from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.core.cache import cache
from django.db import Error as DatabaseError
from django.db import connection
from django.db.models.functions import Now
from django.http import HttpRequest, JsonResponse
from django.views.decorators.http import require_safe
from kombu.exceptions import OperationalError as BrokerError
from redis import RedisError

from campaigns.jobs.models import Job, Pulse
from campaigns.jobs.queue import broker_connection
from campaigns.jobs.sweeper import PULSE
from campaigns.storage.blobs import store
from campaigns.storage.errors import StoreUnavailable

# Below the 5 s after which many load balancers give up.
ANSWER_WITHIN_S = 4


class _Check:
    """The check of one part. It runs in a thread of its own, once at a time in each process.

    So however many polls arrive, a silent part holds that thread and not those of the web server.
    """

    def __init__(self, is_working: Callable[[], bool]) -> None:
        self._is_working = is_working
        self._thread = ThreadPoolExecutor(1, "health")
        self._lock = threading.Lock()
        self._running: Future[bool] | None = None
        self._deadline = 0.0
        self._was_down = False

    def start(self) -> Callable[[], bool]:
        """Start the check or join the running one, and return a function that waits for it."""
        with self._lock:
            if self._running is None or self._running.done():
                self._running = self._thread.submit(self._run)
                self._deadline = time.monotonic() + ANSWER_WITHIN_S
            elif self._was_down:
                return lambda: False  # only one poll waits to see whether the part is back
            running, deadline = self._running, self._deadline

        def result() -> bool:
            wait([running], max(deadline - time.monotonic(), 0))
            is_working = running.done() and running.result()
            self._was_down = not is_working
            return is_working

        return result

    def _run(self) -> bool:
        try:
            return passes(self._is_working)
        finally:
            connection.close()


@login_not_required
@require_safe
def alive(request: HttpRequest) -> JsonResponse:
    return _response(_states(["database"]))


@login_not_required
@require_safe
def ready(request: HttpRequest) -> JsonResponse:
    parts = ["database", "files", *(["broker", "sweeper"] if settings.REDIS_URL else []), "workers"]
    # Anyone may ask, so the asking must stay cheap.
    return _response(cache.get_or_set("readiness", lambda: _states(parts), timeout=1) or {})


def sweeper_beats() -> bool:
    return Pulse.objects.filter(name=PULSE, at__gt=Now() - settings.JOB_LEASE).exists()


def worker_answers(name: str | None = None, *, timeout_s: float = 2) -> bool:
    """The Celery worker of this name, or any."""
    names = [name] if name else None
    with broker_connection() as broker:
        return bool(current_app.control.ping(names, timeout_s, connection=broker, limit=1))


def passes(check: Callable[[], bool]) -> bool:
    try:
        return check()
    except (DatabaseError, BrokerError, RedisError, StoreUnavailable):
        return False


def _states(parts: list[str]) -> dict[str, bool]:
    started = {part: _CHECKS[part].start() for part in parts}
    return {part: result() for part, result in started.items()}


def _response(states: dict[str, bool]) -> JsonResponse:
    is_well = all(states.values())
    words = {True: "ok", False: "down"}
    document = {"status": words[is_well], "parts": {name: words[ok] for name, ok in states.items()}}
    return JsonResponse(document, status=200 if is_well else 503)


def _database_answers() -> bool:
    with connection.cursor() as cursor:
        cursor.execute("SELECT 1")
        return cursor.fetchone() is not None


def _store_answers() -> bool:
    return store(b"moorline").size > 0


def _broker_answers() -> bool:
    with broker_connection() as broker:
        return bool(broker.default_channel.client.ping())


def _a_queue_stands_still() -> bool:
    """A job has been due for two leases, and no worker of its queue has been at work meanwhile."""
    since = Now() - 2 * settings.JOB_LEASE
    waiting = Job.objects.due().filter(ready_at__lt=since).values_list("queue", flat=True)
    # A finished job keeps the lease that it last had.
    at_work = Job.objects.filter(lease_until__gt=since)
    return any(not at_work.filter(queue=queue).exists() for queue in set(waiting))


def _workers_answer() -> bool:
    if _a_queue_stands_still():
        return False
    if Job.objects.running().filter(lease_until__gt=Now()).exists():
        return True
    # Without a broker, the worker of verdicts is also the sweeper.
    return worker_answers() if settings.REDIS_URL else sweeper_beats()


_CHECKS = {
    "database": _Check(_database_answers),
    "files": _Check(_store_answers),
    "broker": _Check(_broker_answers),
    "sweeper": _Check(sweeper_beats),
    "workers": _Check(_workers_answer),
}
