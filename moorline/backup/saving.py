"""Making a backup while the server runs."""

import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from django.db import connection, transaction
from django.utils import timezone

from campaigns.analysis.version import VERSION
from campaigns.storage import blobs
from campaigns.storage.errors import BlobLost
from campaigns.storage.fields import cited_files
from moorline import schema
from moorline.backup import rows
from moorline.backup.manifest import MANIFEST, Manifest, Table, file_member, table_member
from moorline.backup.progress import with_progress

# A session is as good as a password, and is of no use on another server. Drawings are a cache.
_LEFT_OUT = {"sessions.session", "trials.drawing"}


def save(target: IO[bytes]) -> Manifest:
    """A file that is missing or damaged does not stop the rest from being saved."""
    with ZipFile(target, "w") as archive:
        with _snapshot():
            created_at, migrations = timezone.now(), schema.of_existing_server()
            tables = schema.tables_after(migrations)
            saved = {
                table._meta.label_lower: _save_table(archive, table)
                for table in tables
                if table._meta.label_lower not in _LEFT_OUT
            }
            cited = cited_files(tables)
        # A file is stored before its row and never deleted, so these need no snapshot.
        lost = {sha256 for sha256 in with_progress(cited) if not _save_file(archive, sha256)}
        manifest = Manifest(
            software=VERSION,
            created_at=created_at,
            migrations=migrations,
            tables=saved,
            files=sorted(cited.keys() - lost),
            lost_files=sorted(lost),
        )
        with _new_member(archive, MANIFEST) as member:
            member.write(manifest.model_dump_json(indent=1).encode())
    return manifest


@contextmanager
def _snapshot() -> Iterator[None]:
    """Every query inside sees the database as the first one did, and no writer has to wait."""
    if connection.vendor == "postgresql":
        with transaction.atomic():
            connection.cursor().execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            yield
    else:
        connection.cursor().execute("BEGIN DEFERRED")  # `atomic` would take the write lock
        try:
            yield
        finally:
            connection.cursor().execute("ROLLBACK")


def _save_table(archive: ZipFile, table: rows.Table) -> Table:
    count = 0
    with _new_member(archive, table_member(table._meta.label_lower)) as member:
        for line in rows.dump(table):
            member.write(line)
            count += 1
    return Table(columns=list(rows.columns(table)), rows=count, last_id=rows.last_id(table))


def _save_file(archive: ZipFile, sha256: str) -> bool:
    try:
        file = blobs.open_blob(sha256)
    except BlobLost:
        return False
    with file, _new_member(archive, file_member(sha256)) as member:
        shutil.copyfileobj(file, member, 2**20)
    return True


def _new_member(archive: ZipFile, name: str) -> IO[bytes]:
    entry = ZipInfo(name, time.gmtime()[:6])
    entry.compress_type = ZIP_DEFLATED
    return archive.open(entry, "w", force_zip64=True)
