"""Showing how far a pass over the stored files has come."""

import sys
from collections.abc import Collection, Iterator

import click


def with_progress(files: Collection[str]) -> Iterator[str]:
    """The same files, with a progress bar if standard error is a terminal."""
    hidden = not sys.stderr.isatty()
    with click.progressbar(files, label="Files", file=sys.stderr, hidden=hidden) as bar:
        yield from bar
