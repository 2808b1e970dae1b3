"""`moorline adduser`"""

import secrets

import click

from moorline.bootstrap import outages_explained, setup_django


@click.command()
@click.argument("name")
@click.option("--org", required=True, help="The organisation; created if it is new.")
@click.option("--email", default="", help="Where notices and password links go.")
@click.option("--manager", is_flag=True, help="May invite members and use the admin panel.")
@click.option("--new-password", is_flag=True, help="Give an existing user a new password.")
@click.option("--token", is_flag=True, help="Print a new API token last.")
@outages_explained()
def command(
    name: str, org: str, email: str, manager: bool, new_password: bool, token: bool
) -> None:
    """Add the user NAME to an organisation, creating both if they are new.

    A new user gets a random password, shown once. An organisation's first member manages it.
    """
    setup_django()
    from django.db import transaction

    from campaigns.accounts import audit, services, tokens
    from campaigns.accounts.models import User
    from campaigns.trials.validation import as_input_error

    with as_input_error(), transaction.atomic():
        organisation = services.ensure_organisation(org)
        user = User.objects.filter(username=name).first() or User(username=name)
        password = secrets.token_urlsafe(12) if new_password or user.pk is None else None
        if password:
            user.set_password(password)
        user.email = email or user.email
        audit.save(user, by=None)
        first = not organisation.memberships.exists()
        member = services.add_member(organisation, user, is_manager=manager or first)
        secret = tokens.issue_token(user, "Command line")[1] if token else None
    click.echo(f"{user} is a {'manager' if member.is_manager else 'member'} of {organisation}.")
    if password:
        click.echo(f"Password: {password}")
    if secret:
        click.echo(f"API token, valid for {tokens.DEFAULT_LIFE.days} days:\n{secret}")
