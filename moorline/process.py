"""What a process does for itself as it starts, whether Django or Celery starts it."""

import gc
import os

from django.conf import settings


def choose_settings() -> None:
    """Name the settings module, whatever another Django project left in the environment."""
    if not settings.configured:
        module = os.environ.get("MOORLINE_SETTINGS", "moorline.settings")
        os.environ["DJANGO_SETTINGS_MODULE"] = module


def freeze_loaded_code(**_: object) -> None:
    """Keep the garbage collector from walking every imported module in the middle of work."""
    gc.collect()
    gc.freeze()
    # A long run's result is many objects and no garbage, which would start hundreds of searches.
    gc.set_threshold(50_000)
