"""What a process does for itself as it starts, whether Django or Celery starts it."""

import gc
import os
from collections.abc import Callable
from typing import ParamSpec, TypeVar

from django.conf import settings

P = ParamSpec("P")
T = TypeVar("T")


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


def with_room_for_calls(function: Callable[P, T]) -> Callable[P, T]:
    """The same function, quicker if its calls nest deeply, as templates and queries do.

    CPython keeps frames in blocks of 16 kB, and maps and unmaps a block whenever calls cross its
    edge: hundreds of times for one page. A very large frame gets a block with room for all.
    """

    def call(*arguments: P.args, **options: P.kwargs) -> T:
        return function(*arguments, **options)

    call.__code__ = call.__code__.replace(co_stacksize=2**15)
    return call
