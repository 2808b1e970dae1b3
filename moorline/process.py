"""What a process does for itself as it starts, whether Django or Celery starts it."""

import gc
import os

from django.conf import settings


def choose_settings() -> None:
    """Name the settings module, whatever another Django project left in the environment."""
    if not settings.configured:
        module = os.environ.get("MOORLINE_SETTINGS", "moorline.settings")
        os.environ["DJANGO_SETTINGS_MODULE"] = module


def collect_garbage_seldom() -> None:
    """Imports, and a long run's result, are many objects and no garbage.

    By Python's default each would start hundreds of searches.
    """
    gc.set_threshold(50_000)


def freeze_loaded_code(**_: object) -> None:
    """Keep the garbage collector from walking every imported module, in mid-work and at exit."""
    gc.freeze()
