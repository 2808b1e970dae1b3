"""Starting Django, for every command and process that needs the database."""

import django
from django.apps import apps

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
