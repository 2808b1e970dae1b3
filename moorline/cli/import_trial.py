"""`moorline import`"""

import zipfile
from pathlib import Path

import click

from campaigns.analysis.wording import count_text
from campaigns.reports.report_table import read_details
from moorline.bootstrap import outages_explained, setup_django
from moorline.cli.common import warn
from moorline.tomlfile import TomlFile
from moorline.trialfile import load_case


@click.command()
@click.argument("path", metavar="TRIAL.toml|BUNDLE.zip", type=click.Path(path_type=Path))
@click.option("--org", required=True, help="The owner; created if it is new.")
@click.option("--type", "device_type", default="", help="The device type's name.")
@click.option("--maker", default="", help="Who makes that type. Its members cannot verify it.")
@click.option("--unit", default="", help="The unit's serial number; that in the files if unset.")
@click.option("--site", default="", help="The site's name.")
@click.option("--reference", default="", help="The name of the mast or fixed lidar.")
@click.option(
    "--purpose",
    "purposes",
    multiple=True,
    type=click.Choice(["onshore", "type", "unit", "classification"]),
    help="What the trial is evidence for. Give it once for each purpose.",
)
@outages_explained()
def command(path: Path, org: str, purposes: tuple[str, ...], **names: str) -> None:
    """Create a trial on this server, with its files and earlier stages, and print its id last.

    The server analyses it as soon as it runs. A bundle, or a trial file's [report] table, may name
    the type, maker, unit, site and reference; the options replace those names.
    """
    setup_django()
    from django.db import transaction

    from campaigns.accounts.services import ensure_organisation
    from campaigns.fleet.services import has_unnamed_maker
    from campaigns.trials.exports.imports import import_bundle
    from campaigns.trials.exports.models import Origin
    from campaigns.trials.exports.report_details import keep_cover, names_for
    from campaigns.trials.services.importing import (
        MAKER_UNNAMED,
        WAIVERS_LEFT_OUT,
        Names,
        import_case,
    )
    from campaigns.trials.validation import as_input_error

    ensure_owner = transaction.atomic(ensure_organisation)
    given = Names(**names, purposes=purposes, on_land=False)
    with as_input_error(str(path)):
        if zipfile.is_zipfile(path):
            with path.open("rb") as bundle:
                owner = ensure_owner(org)
                campaign = import_bundle(bundle, str(path), owner=owner, by=None, names=given)
            had_waivers = bool(Origin.objects.get(campaign=campaign).waivers)
        else:
            case, details = load_case(path), read_details(TomlFile(path).table("report"), path)
            owner = ensure_owner(org)
            campaign = import_case(
                case, owner=owner, by=None, names=names_for(details, given, owner)
            )
            keep_cover(campaign, details)
            had_waivers = any(stage.settings.waivers for stage in case.stages())
    files = count_text(campaign.uploads.count(), "file")
    earlier = f", on top of “{campaign.stage_one.name}”" if campaign.stage_one else ""
    click.echo(f"Imported “{campaign.name}”, {files}{earlier}.", err=True)
    if has_unnamed_maker(campaign.unit.device_type):
        warn(MAKER_UNNAMED)
    if had_waivers:
        warn(WAIVERS_LEFT_OUT)
    if campaign.fills_gaps and not campaign.sister:
        warn("no sister buoy came with it, so no gap is filled.")
    if not owner.memberships.exists():
        warn(f"{owner} has no members yet. Add one with moorline adduser.")
    click.echo(campaign.pk)
