"""Loading a backup: its files, then its tables as they were, then the migrations since."""

from django.core.exceptions import ValidationError
from django.db import DataError, IntegrityError, connection, transaction
from django.db.migrations.executor import MigrationExecutor

from campaigns.errors import InputError
from campaigns.jobs.attempt import Attempt
from campaigns.jobs.models import Job
from campaigns.storage import blobs
from moorline import schema
from moorline.backup import rows
from moorline.backup.progress import with_progress
from moorline.backup.reading import Backup

# What a server that nobody has used holds anyway.
_BOOKKEEPING = ("auth.permission", "axes.", "contenttypes.", "jobs.pulse", "sessions.")


def restore(backup: Backup, *, replace: bool = False) -> None:
    """The database changes in one transaction, so a refusal or a crash leaves it as it was."""
    tables = _tables_of(backup)
    present = schema.tables_after(schema.applied())
    if not replace and any(map(_is_in_use, present)):
        raise InputError(
            "This server holds data already. Restore into an empty one, or add --replace to "
            "discard all that its database holds."
        )
    restore_files(backup)
    with schema.changing(), connection.constraint_checks_disabled(), transaction.atomic():
        _drop(present)
        _create(backup.manifest.migrations)
        _load(backup, tables)
    schema.upgrade()
    for job in Job.objects.running():
        Attempt(job).postpone("It was running when the backup was made.")


def restore_files(backup: Backup) -> None:
    """This mends a missing or damaged file, and leaves every other as it is."""
    for sha256 in with_progress(backup.manifest.files):
        with backup.file(sha256) as file:
            blobs.store(file)


def _tables_of(backup: Backup) -> dict[str, rows.Table]:
    tables = schema.tables_after(backup.manifest.migrations, backup.name)
    by_label = {table._meta.label_lower: table for table in tables}
    for label, saved in backup.manifest.tables.items():
        if label not in by_label or set(saved.columns) != set(rows.columns(by_label[label])):
            raise backup.fault(
                f"its table {label} is not as this release's migrations define it. "
                f"Restore it with the build of Moorline {backup.manifest.software} that made it."
            )
    return {label: by_label[label] for label in backup.manifest.tables}


def _is_in_use(table: rows.Table) -> bool:
    return not table._meta.label_lower.startswith(_BOOKKEEPING) and table._base_manager.exists()


def _drop(tables: list[rows.Table]) -> None:
    """Only Moorline's own tables: the database may hold others."""
    cascade = " CASCADE" if connection.vendor == "postgresql" else ""
    with connection.cursor() as cursor:
        for name in [*(table._meta.db_table for table in tables), "django_migrations"]:
            cursor.execute(f"DROP TABLE IF EXISTS {connection.ops.quote_name(name)}{cascade}")


def _create(migrations: list[schema.Migration]) -> None:
    executor = MigrationExecutor(connection)
    whole = executor.migration_plan(executor.loader.graph.leaf_nodes())
    executor.migrate(
        None, [step for step in whole if (step[0].app_label, step[0].name) in migrations]
    )


def _load(backup: Backup, tables: dict[str, rows.Table]) -> None:
    if connection.vendor == "postgresql":  # migrations have made some immediate
        connection.cursor().execute("SET CONSTRAINTS ALL DEFERRED")
    place = ""
    try:
        for label, table in tables.items():
            place, saved = f"its table {label}", backup.manifest.tables[label]
            rows.load(table, saved.columns, backup.lines(label))
            if saved.last_id:
                rows.set_last_id(table, saved.last_id)
        place = "it"
        connection.check_constraints()
    except InputError:
        raise
    except (DataError, IntegrityError, ValidationError, ValueError) as error:
        raise backup.fault(f"this database refuses a row of {place}: {error}") from None
