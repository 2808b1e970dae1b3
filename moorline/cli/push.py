"""`moorline push`: upload files to a server."""

import os
import sys
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import closing
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import TypeVar
from urllib.parse import urlsplit

import click

from campaigns.errors import InputError
from campaigns.readers.files.originals import Original, find_files
from moorline.cli.common import warn
from moorline.push.connection import Connection, Json, Unreachable
from moorline.push.delivery import Delivery, FileOutcome

T = TypeVar("T")

BAD_FILE, TRY_LATER = 2, 3
_EXPIRY_NOTICE = timedelta(days=21)


@click.command()
@click.argument("paths", metavar="FILE...", nargs=-1, required=True)
@click.option("--url", required=True, help="The server's address.")
@click.option("--trial", required=True, type=click.IntRange(0), help="The trial's id.")
@click.option("--side", required=True, type=click.Choice(["device", "reference"]))
@click.option("--wait", is_flag=True, help="Wait until the server has read each file.")
@click.option(
    "--timeout", default=3600.0, show_default=True, help="Seconds after which --wait gives up."
)
@click.option(
    "--retries",
    default=6,
    show_default=True,
    type=click.IntRange(0),
    help="How often to repeat each request that fails.",
)
@click.option("--quiet", is_flag=True, help="Print only what needs attention, as suits cron.")
def command(
    paths: tuple[str, ...],
    url: str,
    trial: int,
    side: str,
    wait: bool,
    timeout: float,
    retries: int,
    quiet: bool,
) -> None:
    """Upload files and folders, in name order, skipping what the server has.

    The token is taken from MOORLINE_TOKEN. The exit status is 0 if the server has every file,
    2 if one was refused or, with --wait, could not be read, and 3 if it is worth trying later.
    """
    files, console = _find(paths), _Console(quiet)
    token = os.environ.get("MOORLINE_TOKEN", "").strip()
    with closing(Connection(url, token, retries=retries, say=console.say)) as link:
        try:
            caller = link.call("GET", "me/", expect="token")
            _warn_about_token(url, caller)
            delivery = Delivery(link, trial, side, caller["max_upload_bytes"])
            # One at a time, and none past a failed link: on the server, the later file wins.
            fates = [console.tell(delivery.offer(f, console.sent)) for f in console.each(files)]
            if wait:
                deadline = time.monotonic() + timeout
                fates = [
                    console.tell(delivery.follow(fate, deadline)) if fate.pending else fate
                    for fate in console.each(fates)
                ]
        except Unreachable as error:
            console.warn(f"Error: {error} Run the same command again later; nothing is sent twice.")
            raise SystemExit(TRY_LATER) from None
    counts = Counter(fate.state for fate in fates)
    if not quiet:
        click.echo(", ".join(f"{n:,} {state}" for state, n in counts.items()) or "No files.")
    if any(fate.is_bad for fate in fates):
        raise SystemExit(BAD_FILE)


def _find(paths: tuple[str, ...]) -> list[Original]:
    """An empty folder is no error: a logger's outbox often is."""
    found: dict[str, Original] = {}
    for path in paths:
        try:
            found |= {file.name: file for file in find_files([path], Path())}
        except InputError:
            if not (os.path.isdir(path) and os.access(path, os.R_OK | os.X_OK)):  # noqa: PTH112
                raise
    return list(found.values())


def _warn_about_token(url: str, caller: Json) -> None:
    address = urlsplit(url)
    if address.scheme == "http" and address.hostname not in ("localhost", "127.0.0.1", "::1"):
        warn("over http the token travels unencrypted. Use https.")
    expiry = datetime.fromisoformat(caller["token"]["expires_at"])
    if expiry - datetime.now(UTC) < _EXPIRY_NOTICE:
        warn(f"the token expires on {expiry:%Y-%m-%d}. Make a new one.")


class _Console:
    """Progress goes to standard error. Only a terminal gets the line that is redrawn."""

    def __init__(self, quiet: bool) -> None:
        self._quiet, self._drawn = quiet, ""
        self._live = not quiet and sys.stderr.isatty()
        self._place = ""

    def each(self, items: list[T]) -> Iterator[T]:
        for number, item in enumerate(items, 1):
            self._place = f"[{number}/{len(items)}] "
            yield item

    def sent(self, done: int, size: int) -> None:
        if self._live:
            self._draw(f"{self._place}{100 * done // size} % of {size / 2**20:,.1f} MB")

    def tell(self, fate: FileOutcome) -> FileOutcome:
        if fate.is_bad or fate.state == "retried":
            self.warn(f"{self._place}{fate}")
        elif fate.state != "skipped":
            self.say(f"{self._place}{fate}")
        return fate

    def say(self, text: str) -> None:
        if not self._quiet:
            self.warn(text)

    def warn(self, text: str) -> None:
        self._draw("")
        click.echo(text, err=True)

    def _draw(self, line: str) -> None:
        if line != self._drawn:
            click.echo(f"\r{line:<{len(self._drawn)}}\r", err=True, nl=False)
            self._drawn = line
