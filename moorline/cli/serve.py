"""`moorline serve`: the whole application in one command."""

import os
import socket
from pathlib import Path

import click

from campaigns.errors import InputError
from moorline.bootstrap import outages_explained, setup_django


@click.command("serve")
@click.option("--port", default=8000, show_default=True, type=click.IntRange(0, 65535))
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on.")
@click.option("--demo", is_flag=True, help="Load simulated trials to look around in, once.")
@click.option("--reset-password", is_flag=True, help="Give the operator a new password.")
@outages_explained()
def command(port: int, host: str, demo: bool, reset_password: bool) -> None:
    """Migrate the database, then run the web application and its jobs.

    State lives in MOORLINE_DATA_DIR, which is ./moorline-data by default.
    """
    listener = _bind(host, port)
    os.environ["MOORLINE_URL"] = os.environ.get("MOORLINE_URL") or _address(listener)
    setup_django()

    from django.conf import settings

    from moorline import embedded, operator

    accounts = _load_demo() if demo else {}
    accounts = operator.reset() | accounts if reset_password else operator.ensure() | accounts
    with embedded.workers_running():
        server = embedded.web_server(listener)
        click.echo(_welcome(settings.MOORLINE_SITE_URL, settings.DATA_DIR, accounts))
        server.run()


def _bind(host: str, port: int) -> socket.socket:
    """Claim the port before the slow steps, so that a busy one is reported at once."""
    listener = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET)
    if os.name != "nt":  # on Windows this option would let two servers share the port
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        listener.bind((host, port))
        listener.listen()
    except OSError as error:
        listener.close()
        raise InputError(
            f"Cannot listen on {host}, port {port}: {error.strerror}. "
            "Stop what uses that port, or choose another with --port."
        ) from None
    return listener


def _address(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    if host in ("0.0.0.0", "::"):
        host = socket.gethostname().lower()
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def _load_demo() -> dict[str, str]:
    from campaigns.demo.load import load_demo

    click.echo("Preparing the demo…", err=True)
    return load_demo()


def _welcome(address: str, folder: Path, accounts: dict[str, str]) -> str:
    from moorline.operator import sign_in_details

    return (
        f"\nMoorline is running at {address}/\nIts data are in {folder}\n\n"
        f"{sign_in_details(accounts)}"
        "Lost the operator's password? Start again with: moorline serve --reset-password\n"
        "Press Ctrl+C to stop."
    )
