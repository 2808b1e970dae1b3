"""`moorline check`"""

import sys
from pathlib import Path

import click
from django.db import connection

from campaigns.analysis.wording import count_text
from campaigns.errors import InputError
from campaigns.storage import blobs
from campaigns.storage.fields import cited_files
from moorline import schema
from moorline.backup import reading
from moorline.backup.progress import with_progress
from moorline.bootstrap import outages_explained, setup_django
from moorline.cli.common import PATH_OR_DASH


@click.command()
@click.argument("path", metavar="[BACKUP]", required=False, type=PATH_OR_DASH)
@outages_explained()
def command(path: Path | None) -> None:
    """Verify every run, and every file that the database cites, or verify a backup.

    The exit status is 1 if a run or a file is missing or damaged.
    """
    setup_django(migrate=False)
    if not (_check_backup(path) if path else _check_store() & _check_runs()):
        sys.exit(1)


def _check_store() -> bool:
    cited = cited_files(schema.tables_after(schema.of_existing_server()))
    faults = {each: fault for each in with_progress(cited) if (fault := blobs.fault_of(each))}
    for sha256, fault in faults.items():
        click.echo(f"{fault}: {sha256} ({cited[sha256]})")
    if faults:
        click.echo(
            f"Missing or damaged: {len(faults):,} of {count_text(len(cited), 'file')}. "
            "Mend them with: moorline restore --files-only BACKUP"
        )
    elif len(cited) == 1:
        click.echo("The one file matches its hash.")
    else:
        click.echo(f"All {len(cited):,} files match their hashes.")
    return not faults


def _check_runs() -> bool:
    """Many runs share a base, so damage to one must be found before the backups hold it too."""
    from campaigns.trials.models.run_content import RunContent
    from campaigns.trials.packing import texts_of

    if RunContent._meta.db_table not in connection.introspection.table_names():
        return True  # a database of 0.1.0, before its upgrade
    whole = True
    for content in RunContent.objects.select_related("base").order_by("pk").iterator(50):
        try:
            texts_of(content)
        except InputError as error:
            click.echo(f"run {content.run_id}: {error}")
            whole = False
    return whole


def _check_backup(path: Path) -> bool:
    with reading.opened(path) as backup:
        backup.verify()
    manifest = backup.manifest
    for sha256 in manifest.lost_files:
        click.echo(f"lost before the backup: {sha256}")
    click.echo(
        f"The backup of {manifest.created_at:%Y-%m-%d %H:%M:%S} UTC is undamaged: "
        f"{manifest.rows:,} rows and {count_text(len(manifest.files), 'file')}."
    )
    return not manifest.lost_files
