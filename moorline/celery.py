"""The Celery app: `celery --app moorline.celery worker`."""

import os

from celery import Celery, signals

from moorline.database import limit_database_waits
from moorline.process import choose_settings, collect_garbage_seldom, freeze_loaded_code

choose_settings()
collect_garbage_seldom()
# Django's checks would load every page into each worker.
os.environ.setdefault("CELERY_SKIP_CHECKS", "1")
app = Celery("moorline")
app.config_from_object("django.conf:settings", namespace="CELERY")
# Web servers announce jobs from many threads, and Celery's current app is per thread.
app.set_default()
# With any receiver here, Celery leaves logging as Django's settings have it.
signals.setup_logging.connect(lambda **_: None, weak=False)
signals.worker_init.connect(freeze_loaded_code)
signals.worker_init.connect(limit_database_waits)
