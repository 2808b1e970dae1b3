"""The `moorline` command. Each subcommand is a module, imported only when it runs."""

import sys
from importlib import import_module
from typing import Any

import click

COMMANDS = {
    "serve": ("serve", "Run the web application and its jobs."),
    "read": ("read", "Say what instrument files hold, or print their raw records as CSV."),
    "exclusions": ("exclusions", "Turn a Windographer or brightwind log into events."),
    "task43": ("task43", "Import and export IEA Wind Task 43 documents."),
    "verify": ("verify", "Analyse a trial file, with no database or server."),
    "export": ("export", "Write the cleaned series for other wind software."),
    "monthly": ("monthly", "Write a deployment's monthly report."),
    "simulate": ("simulate", "Write a simulated trial to try things on."),
    "reproduce": ("reproduce", "Recompute an evidence bundle."),
    "drift": ("drift", "Compare a unit's verifications before and after a deployment."),
    "stage": ("stage", "Judge a maturity dossier."),
    "compensate": ("compensate", "Remove buoy motion from turbulence intensity."),
    "import": ("import_trial", "Create a trial on this server from a trial file or bundle."),
    "adduser": ("adduser", "Add a user to an organisation."),
    "push": ("push", "Upload files to a server."),
    "backup": ("backup", "Save the database and its files."),
    "restore": ("restore", "Load a backup into an empty server."),
    "check": ("check", "Verify every stored file against its hash."),
    "manage": ("manage", "Run one of Django's administrative commands."),
}
"""Each command's module, which defines `command`, and its line in the help."""


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = import_module(f"{__name__}.{COMMANDS[cmd_name][0]}").command
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl([(name, summary) for name, (_, summary) in COMMANDS.items()])

    def invoke(self, ctx: click.Context) -> Any:
        from campaigns.errors import InputError

        for stream in (sys.stdout, sys.stderr):
            # A console that cannot show "²" or "≥" must not end the command.
            if hasattr(stream, "reconfigure"):
                stream.reconfigure(errors="backslashreplace")
        # What goes to a file or a program is UTF-8, whatever the console's code page.
        if hasattr(sys.stdout, "reconfigure") and not sys.stdout.isatty():
            sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
        try:
            return super().invoke(ctx)
        except InputError as error:
            click.echo(f"Error: {error}", err=True)
            ctx.exit(2)


@click.group(cls=_Commands)
@click.version_option(package_name="moorline")
def main() -> None:
    """Verify floating lidars by the Carbon Trust OWA Roadmap."""
