"""`moorline manage`: what manage.py does, for an installed Moorline."""

import click
from django.core.management import execute_from_command_line

from moorline.bootstrap import outages_explained, setup_django


@click.command("manage", context_settings={"ignore_unknown_options": True}, add_help_option=False)
@click.argument("arguments", nargs=-1, type=click.UNPROCESSED)
@outages_explained()
def command(arguments: tuple[str, ...]) -> None:
    """Run one of Django's administrative commands, such as changepassword."""
    setup_django(migrate=False)
    execute_from_command_line(["moorline manage", *arguments])
