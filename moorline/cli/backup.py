"""`moorline backup`"""

import sys
from datetime import UTC, datetime
from pathlib import Path

import click

from campaigns.analysis.wording import count_text
from campaigns.errors import InputError
from campaigns.storage.disk import replacing
from moorline.bootstrap import outages_explained, setup_django
from moorline.cli.common import PATH_OR_DASH, warn


@click.command()
@click.argument("path", default=".", type=PATH_OR_DASH)
@outages_explained()
def command(path: Path) -> None:
    """Save one snapshot of the database, and the files that it cites, while the server runs.

    PATH is a new file, a folder to make a dated one in, or - for standard output. The exit status
    is 1 if a stored file was missing or damaged; all else is then saved.
    """
    setup_django(migrate=False)
    from moorline.backup.saving import save

    if str(path) == "-":
        manifest = save(sys.stdout.buffer)
    else:
        if path.is_dir():
            path /= f"moorline-{datetime.now(UTC):%Y%m%dT%H%M%SZ}.zip"
        if path.exists():
            raise InputError("it exists, and a backup never replaces a file.", file=str(path))
        with replacing(path) as file:
            manifest = save(file)
        click.echo(path)
    files = count_text(len(manifest.files), "file")
    click.echo(f"Saved {manifest.rows:,} rows and {files}.", err=True)
    if manifest.lost_files:
        warn(
            f"missing or damaged files were left out: {len(manifest.lost_files):,}. "
            "moorline check lists them. Keep your earlier backups, which may hold them."
        )
        sys.exit(1)
