"""What the commands that add to a trial file, or export one of its sides, have in common."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import click
import tomli_w

from campaigns.analysis.case import Case
from campaigns.analysis.settings.sides import Side, SideName
from campaigns.errors import InputError
from campaigns.readers.files.originals import Original

side_option = click.option(
    "--side", type=click.Choice(["device", "reference"]), required=True, help="Whose it is."
)


def side_of(case: Case, name: SideName, trial: Path) -> tuple[Side, tuple[Original, ...]]:
    side, files = getattr(case.settings, name), getattr(case, name)
    if not files:
        raise InputError(f"it lists no files for the {name}", file=str(trial))
    return side, files


def print_toml(data: dict[str, Any], notes: Iterable[str] = ()) -> None:
    """Text that can be appended to a trial file, and its notes on standard error."""
    for note in notes:
        click.echo(f"Note: {note}", err=True)
    # TOML is UTF-8, whatever the console's encoding.
    click.echo("".join(_tables(data, ())).encode(), nl=False)


def _tables(data: dict[str, Any], path: tuple[str, ...], *, listed: bool = False) -> Iterator[str]:
    """Every table under its own heading: an inline list could not be added to later."""
    values = {key: item for key, item in data.items() if item is not None and not _nests(item)}
    if values:
        heading = f"[{'.'.join(path)}]"
        yield f"\n{f'[{heading}]' if listed else heading}\n{tomli_w.dumps(values)}"
    for key, item in data.items():
        if isinstance(item, dict):
            yield from _tables(item, (*path, key))
        elif _nests(item):
            for entry in item:
                yield from _tables(entry, (*path, key), listed=True)


def _nests(item: object) -> bool:
    is_list = isinstance(item, list | tuple) and all(isinstance(entry, dict) for entry in item)
    return is_list or isinstance(item, dict)
