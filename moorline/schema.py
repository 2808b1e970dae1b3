"""Which migrations the database has had, and bringing it up to date."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager

from django.conf import settings
from django.core.management import call_command
from django.db import Error as DatabaseError
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import Model

from campaigns.errors import InputError

Migration = tuple[str, str]
"""An app's label and a migration's name."""

_ADVISORY_LOCK = int.from_bytes(b"moorline")
_LOCK_WAIT_S = 3600
_DATABASE = "The database"


def applied() -> list[Migration]:
    try:
        return sorted(MigrationRecorder(connection).applied_migrations())
    except DatabaseError as error:
        where = "DATABASE_URL" if connection.vendor == "postgresql" else "MOORLINE_DATA_DIR"
        raise InputError(f"Cannot use the database that {where} names: {error}") from None


def of_existing_server() -> list[Migration]:
    """A mistyped variable must not pass for a server with nothing wrong and nothing to save."""
    if migrations := applied():
        return migrations
    raise InputError(
        f"No server has used the database {connection.settings_dict['NAME']}. "
        "Set MOORLINE_DATA_DIR, and DATABASE_URL if it has one, as they are for the server."
    )


def require_current() -> None:
    """For a command that must know every table, and must not change any."""
    migrations, loader = of_existing_server(), MigrationLoader(None)
    _refuse_newer(migrations, loader)
    if set(migrations) != set(loader.graph.nodes):
        raise InputError("The database is of an earlier release. Run `moorline manage upgrade`.")


def tables_after(migrations: list[Migration], holder: str = _DATABASE) -> list[type[Model]]:
    """Every table as these migrations leave it, whatever today's models look like."""
    loader = MigrationLoader(None)
    _refuse_newer(migrations, loader, holder)
    return list(loader.project_state(migrations).apps.get_models(include_auto_created=True))


def _refuse_newer(
    migrations: list[Migration], loader: MigrationLoader, holder: str = _DATABASE
) -> None:
    """This release would misread the tables that a later one has migrated."""
    if unknown := [key for key in migrations if key not in loader.graph.nodes]:
        raise InputError(
            f"{holder} comes from a newer Moorline: it has had the migration "
            f"{'.'.join(unknown[0])}. Upgrade Moorline first."
        )


def upgrade() -> None:
    with changing():
        migrations = applied()
        executor = MigrationExecutor(connection)
        _refuse_newer(migrations, executor.loader)
        if executor.migration_plan(executor.loader.graph.leaf_nodes()):
            call_command("migrate", interactive=False, verbosity=0, skip_checks=True)


@contextmanager
def changing() -> Iterator[None]:
    """Of commands that start together, one changes the tables while the others wait."""
    if connection.vendor == "postgresql":
        with closing(connection.copy()) as holder, holder.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_lock(%s)", [_ADVISORY_LOCK])
            yield
    else:
        # SQLite's own lock works on every platform, and ends with a process that is killed.
        path = settings.DATA_DIR / "schema.lock"
        with closing(sqlite3.connect(path, timeout=_LOCK_WAIT_S)) as lock:
            lock.execute("BEGIN EXCLUSIVE")
            yield
