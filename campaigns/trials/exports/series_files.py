"""Keeping the files of records, which are large and follow each new run.

They are stored compressed and only for a week, and are made again when someone asks. No backup
holds them.
"""

import gzip
import logging
import weakref
from collections.abc import Iterator
from datetime import timedelta
from typing import BinaryIO

from django.apps import apps
from django.utils import timezone

from campaigns.analysis.task43.export import Identity
from campaigns.analysis.wording import key_text
from campaigns.errors import InputError
from campaigns.fleet.models import DeviceType
from campaigns.presentation.blocks import moment
from campaigns.presentation.subject import Subject
from campaigns.reports.series.formats import WRITERS, task43_file
from campaigns.reports.series.records import CleanedRecords
from campaigns.storage import blobs
from campaigns.storage.errors import StoreUnavailable
from campaigns.storage.fields import cited_files
from campaigns.trials.exports.models import SERIES_FORMATS, Export
from campaigns.trials.models import Run
from campaigns.trials.run_names import RunNames

logger = logging.getLogger(__name__)

KEPT = timedelta(days=7)


def write_packed(export: Export, subject: Subject, target: BinaryIO) -> None:
    # With the key in its header, no other stored file has these bytes, so they can be removed.
    with gzip.GzipFile(export.key, "wb", compresslevel=1, fileobj=target) as packed:
        packed.writelines(_pieces(export, subject))


def _pieces(export: Export, subject: Subject) -> Iterator[bytes]:
    if export.kind == Export.Kind.RECORDS:
        # Every process loads this module, and few need the workbook's libraries.
        from campaigns.reports.paired_records import records_csv

        return records_csv(subject)
    run, site = export.run, export.details["site_position"]
    name = f"{run.pk}, made on {moment(run.created_at)} UTC"
    records = CleanedRecords.of(subject, name, export.height_m, site and (site[0], site[1]))
    if export.kind == Export.Kind.TASK43:
        _, pieces = task43_file(records, _identity(run, records))
    else:
        pieces = WRITERS[SERIES_FORMATS[export.kind]](records)
    return (piece.encode() for piece in pieces)


def unpacked(file: BinaryIO) -> Iterator[bytes]:
    """The text in pieces. It closes the file, also if nobody reads them."""

    def pieces() -> Iterator[bytes]:
        with gzip.open(file) as text:
            while piece := text.read(2**18):
                yield piece

    found = pieces()
    weakref.finalize(found, file.close)
    return found


def remove_expired() -> None:
    """Oldest first, which is the order in which a bucket with Object Lock lets them go."""
    expired = Export.objects.exclude(packed="").filter(made_at__lt=timezone.now() - KEPT)
    rows = list(expired.order_by("made_at").values_list("pk", "packed"))
    cited = cited_files(apps.get_models()) if rows else {}
    for pk, sha256 in rows:
        try:
            if sha256 not in cited:
                blobs.remove(sha256)
        except StoreUnavailable as error:
            logger.warning("Expired series stay for now, as they cannot be deleted: %s", error)
            return
        # Someone may have found the file gone, and ordered it again.
        Export.objects.filter(pk=pk, packed=sha256).delete()


def _identity(run: Run, records: CleanedRecords) -> Identity:
    if records.position is None:
        keys = key_text("device.latitude_deg", "device.longitude_deg")
        raise InputError(f"Task 43 needs a position; give one in the device's settings {keys}")
    names = RunNames.of(run)
    floats = run.campaign.unit.device_type.kind == DeviceType.Kind.FLS
    return Identity(
        f"{names.device_type} {names.unit}",
        names.unit,
        "floating_lidar" if floats else "lidar",
        *records.position,
        oem=names.maker,
    )
