"""The processes of `moorline serve`: waitress, and workers that live no longer."""

import logging
import multiprocessing
import os
import signal
import socket
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import waitress
from django.conf import settings
from django.db import Error as DatabaseError
from django.db import connection

from campaigns.jobs.kinds import BACKGROUND, PLOTS, QUEUES, VERDICTS
from moorline.bootstrap import setup_django
from moorline.database import limit_database_waits
from moorline.process import freeze_loaded_code

logger = logging.getLogger(__name__)

_NICENESS = {VERDICTS: 5, PLOTS: 7, BACKGROUND: 15}
"""On busy processors pages come first, then verdicts, then plots."""


def web_server(listener: socket.socket) -> Any:
    """A server that is listening, and whose `run` returns on Ctrl+C or SIGTERM."""
    from moorline.wsgi import application

    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    return waitress.create_server(
        application,
        sockets=[listener],
        threads=8,
        ident="moorline",
        # Above Moorline's own limit, so that the refusal which explains itself comes first.
        max_request_body_size=2 * settings.MAX_REQUEST_BYTES,
        # A larger body is first kept on disk, where a full disk can only break the connection.
        inbuf_overflow=16 * 2**20,
        recv_bytes=2**18,
        clear_untrusted_proxy_headers=not settings.BEHIND_TLS_PROXY,
    )


@contextmanager
def workers_running() -> Iterator[None]:
    """Keep a worker process running for each queue, and start another whenever one ends."""
    stopping = threading.Event()
    supervisors = [threading.Thread(target=_supervise, args=(queue, stopping)) for queue in QUEUES]
    for supervisor in supervisors:
        supervisor.start()
    try:
        yield
    finally:
        stopping.set()
        for supervisor in supervisors:
            supervisor.join()


def _supervise(queue: str, stopping: threading.Event) -> None:
    if queue == PLOTS:  # a server with only short campaigns never needs this one
        _wait_for_a_job(queue, stopping)
    while not stopping.is_set():
        worker = multiprocessing.get_context("spawn").Process(target=_work, args=(queue,))
        worker.start()
        while worker.is_alive() and not stopping.wait(0.2):
            pass
        worker.kill()
        worker.join()
        if not stopping.wait(1):
            logger.warning("The worker ended with status %s; starting another", worker.exitcode)


def _wait_for_a_job(queue: str, stopping: threading.Event) -> None:
    from campaigns.jobs.models import Job

    while not stopping.wait(0.5):
        with suppress(DatabaseError):
            if Job.objects.filter(queue=queue).unfinished().exists():
                break
            continue
        connection.close()
    connection.close()


def _work(queue: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is the parent's to handle
    threading.Thread(target=_end_with_parent, daemon=True).start()
    setup_django(migrate=False)
    limit_database_waits()
    if sys.platform != "win32":
        os.nice(_NICENESS[queue])

    from campaigns.jobs import loops
    from moorline.celery import app

    if settings.REDIS_URL:
        threading.Thread(target=loops.sweep_forever, daemon=True).start()
        own = [f"--queues={queue}", f"--hostname={queue}@%h"]
        app.worker_main(["--quiet", "worker", "--pool=solo", "--without-mingle", *own])
    else:
        freeze_loaded_code()
        loops.work_forever(queue)


def _end_with_parent() -> None:
    """This also notices a parent that was killed outright, on every platform."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(0)
