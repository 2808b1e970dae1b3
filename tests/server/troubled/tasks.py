"""Trouble inside the transaction that records an upload as read, and a job that lasts at will."""

import os
import signal
import time
from pathlib import Path

from django.db.models.signals import post_save
from django.dispatch import receiver

from campaigns.jobs.kinds import BACKGROUND
from campaigns.jobs.registry import job_kind
from campaigns.trials.models import Upload


@job_kind("long", label="Take long", queue=BACKGROUND)
def take_long(attempt):
    while Path("hold").exists():
        time.sleep(0.05)


@receiver(post_save, sender=Upload)
def make_trouble(instance, **_):
    if instance.state != Upload.State.READ:
        return
    if instance.name == "fatal.csv":
        os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
    # One worker takes the trap that a test has set, and stands still until the test lets it go.
    trap, caught = Path("trap"), Path(f"caught-{os.getpid()}")
    try:
        trap.rename(caught)
    except FileNotFoundError:
        return
    while caught.exists():
        time.sleep(0.05)
