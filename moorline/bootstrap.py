"""Starting Django, for every command and process that needs the database."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager

import django
from django.apps import apps
from django.db import InterfaceError, OperationalError

from campaigns.errors import InputError
from campaigns.storage.errors import StoreUnavailable
from moorline import schema
from moorline.process import choose_settings, collect_garbage_seldom, freeze_loaded_code


def setup_django(*, migrate: bool = True) -> None:
    """Load the apps and bring the database up to date. Does nothing if Django is running."""
    if apps.ready:
        return
    choose_settings()
    collect_garbage_seldom()
    django.setup()
    import moorline.celery  # noqa: F401  (jobs are announced through this app)

    freeze_loaded_code()
    if migrate:
        schema.upgrade()


@contextmanager
def outages_explained() -> Iterator[None]:
    """A message, and no traceback, when a command's disk, file store or database fails it."""
    try:
        yield
    except StoreUnavailable as error:
        raise InputError(str(error)) from None
    except (OperationalError, InterfaceError, sqlite3.OperationalError) as error:
        raise InputError(f"Cannot use the database: {error}") from None
    except OSError as error:
        raise InputError(f"{error.strerror or error}.", file=error.filename) from None
