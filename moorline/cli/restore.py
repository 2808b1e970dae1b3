"""`moorline restore`"""

from pathlib import Path

import click

from campaigns.analysis.wording import count_text
from moorline.bootstrap import outages_explained, setup_django
from moorline.cli.common import PATH_OR_DASH, warn


@click.command()
@click.argument("path", metavar="BACKUP", type=PATH_OR_DASH)
@click.option("--replace", is_flag=True, help="Discard all that this server's database holds.")
@click.option("--files-only", is_flag=True, help="Only mend missing or damaged stored files.")
@outages_explained()
def command(path: Path, replace: bool, files_only: bool) -> None:
    """Load a backup into an empty server, embedded or not. BACKUP may be - for standard input.

    Stop the server first, unless you only mend files.
    """
    if replace and files_only:
        raise click.UsageError("--files-only leaves the database alone, so it takes no --replace.")
    setup_django(migrate=False)
    from moorline.backup import reading, restoring

    with reading.opened(path) as backup:
        if files_only:
            restoring.restore_files(backup)
        else:
            restoring.restore(backup, replace=replace)
    manifest = backup.manifest
    rows = "" if files_only else f"{manifest.rows:,} rows and "
    click.echo(
        f"Restored {rows}{count_text(len(manifest.files), 'file')}, "
        f"as of {manifest.created_at:%Y-%m-%d %H:%M:%S} UTC."
    )
    if manifest.lost_files:
        warn(
            f"files that were already lost then: {len(manifest.lost_files):,}. "
            "Mend them from an earlier backup with --files-only."
        )
