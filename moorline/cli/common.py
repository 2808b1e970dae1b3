"""The kinds of path that commands take, and how they warn and write files."""

from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory

import click

from campaigns.errors import InputError

FILE = click.Path(dir_okay=False, path_type=Path)
FOLDER = click.Path(file_okay=False, path_type=Path)
PATH_OR_DASH = click.Path(path_type=Path, allow_dash=True)


def warn(*warnings: str) -> None:
    for warning in warnings:
        click.echo(f"Warning: {warning}", err=True)


def write_file(path: Path, pieces: Iterable[bytes]) -> None:
    """An earlier file of that name is replaced only once the new one is whole."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.is_symlink() or (path.exists() and not path.is_file()):  # such as /dev/stdout
            with path.open("wb") as file:
                file.writelines(pieces)
            return
        with TemporaryDirectory(prefix=".moorline-", dir=path.parent) as unfinished:
            with (draft := Path(unfinished, path.name)).open("wb") as file:
                file.writelines(pieces)
            draft.replace(path)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", file=str(path)) from None
