import sqlite3

from django.apps import AppConfig
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.backends.signals import connection_created


class MoorlineConfig(AppConfig):
    name = "moorline"

    def ready(self) -> None:
        connection_created.connect(_use_sqlites_own_limit)


def _use_sqlites_own_limit(connection: BaseDatabaseWrapper, **_: object) -> None:
    """Django 5.2 assumes 999 values to a statement, and so inserts only some 70 rows at a time."""
    if connection.vendor == "sqlite":
        limit = connection.connection.getlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER)
        connection.features.max_query_params = limit
