"""A side's uploads as one series.

Each upload is parsed once and kept as Parquet. The join of a side's uploads is a cache, keyed by
the uploads in their order, the read options and the readers' version. A new upload is added to
the longest join that the cache has, so a daily delivery never reopens the years before it.
"""

import hashlib
import io
import logging
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import accumulate
from tempfile import TemporaryFile
from typing import IO, BinaryIO

from django.conf import settings
from django.db.models import Max

from campaigns.analysis.settings.sides import Side
from campaigns.errors import Caveat
from campaigns.readers import parquet
from campaigns.readers.delivery import read_delivery
from campaigns.readers.files.originals import Original
from campaigns.readers.merge import merge
from campaigns.readers.parsed import Delivery, combine
from campaigns.readers.preview import Preview, preview, preview_read
from campaigns.readers.series import Series, Source
from campaigns.storage import blobs, cache
from campaigns.storage.errors import BlobLost
from campaigns.trials import first_release
from campaigns.trials.models import Campaign, Upload

logger = logging.getLogger(__name__)

_PARSED_IN_A_REQUEST_BYTES = 2 * 2**20
_LOOSE_UPLOADS = 10
"""Reading up to this many small files is quicker than writing a new join."""


def original(upload: Upload) -> Original:
    return Original(upload.name, partial(_open_original, upload), upload.accepted_at)


def _open_original(upload: Upload) -> BinaryIO:
    """A missing or damaged file is noted on its upload, so that the campaign's pages name it."""
    try:
        return blobs.open_blob(upload.sha256)
    except BlobLost as error:
        upload.fault = error.fault
        upload.save(update_fields=["fault"])
        raise type(error)(upload.sha256, upload.name_for_all) from None


def samples(campaign: Campaign, side: str) -> list[Original]:
    """A few of a side's files, among which each of its formats occurs, for their headers."""
    read = campaign.uploads.standing().filter(side=side, state=Upload.State.READ)
    ids = read.values_list("pk", flat=True)
    of_each_format = read.values("formats").annotate(newest=Max("pk")).values_list("newest")
    chosen = {*ids[:3], *ids.reverse()[:3], *(pk for (pk,) in of_each_format)}
    return [original(upload) for upload in read.filter(pk__in=chosen)]


def reading_key(side: Side) -> str:
    """All that a parsed file depends on beside its bytes."""
    return _digest(str(parquet.READER_VERSION), side.read_options().model_dump_json())


def parse(upload: Upload, side: Side) -> Delivery:
    return read_delivery(original(upload), side.read_options())


def preview_of(upload: Upload, side: Side) -> Preview:
    """Parsing is left to the worker, unless the file is small."""
    file, options = original(upload), side.read_options()
    if upload.state == Upload.State.READ and upload.parsed_with == reading_key(side):
        found = tuple(upload.formats), tuple(upload.serials), upload.records
        source = Source(upload.name, upload.sha256, *found, upload.first, upload.last)
        warnings = tuple(Caveat(**warning) for warning in upload.warnings)
        return preview_read(file, options, source, warnings)
    if upload.size > _PARSED_IN_A_REQUEST_BYTES:
        error = upload.error if upload.state == Upload.State.FAILED else None
        return preview_read(file, options, None, (), error)
    return preview(file, options)


def to_parquet(delivery: Delivery, *, quick: bool = False) -> bytes:
    buffer = io.BytesIO()
    parquet.write_delivery(delivery, buffer, quick=quick)
    return buffer.getvalue()


def merged(uploads: Sequence[Upload], side: Side) -> Series | None:
    """The series of these uploads, given in the order of acceptance."""
    if not uploads:
        return None
    key = reading_key(side)
    keys = _join_keys(uploads, key)
    covered, known = _longest_join(keys)
    joined = combine([*known, *(_parsed(upload, side, key) for upload in uploads[covered:])])
    if len(uploads) - covered > _LOOSE_UPLOADS:
        cache.remember(keys[-1], to_parquet(joined, quick=True))
    return merge([joined], side.serials)


def merged_as_read(uploads: Sequence[Upload], side: Side, key: str) -> Series | None:
    """The series of a run with this reading key, as far as what its readers parsed is kept."""
    if key == reading_key(side):
        return merged(uploads, side)

    def delivery(upload: Upload) -> Delivery:
        options = first_release.options_for(upload, side, key)
        return _kept(upload, key) or _parsed(upload, options, reading_key(options))

    return merge(map(delivery, uploads), side.serials) if uploads else None


def _kept(upload: Upload, key: str) -> Delivery | None:
    """What earlier readers parsed. None if the upload has been parsed since, or if that is lost."""
    if upload.parsed_with != key:
        return None
    try:
        return _from_parquet(blobs.read_blob(upload.parsed))
    except BlobLost:  # Noted, so that the run's pages say that they show other records.
        Upload.objects.filter(pk=upload.pk, parsed=upload.parsed).update(parsed_with="")
        return None


def stored_deliveries(uploads: Sequence[Upload], side: Side) -> Iterator[IO[bytes]]:
    """The Parquet files that `merged` would join, each open until the next is asked for."""
    key, covered = reading_key(side), 0
    keys = _join_keys(uploads, key)
    with TemporaryFile(dir=settings.DATA_DIR) as join:
        for count in range(len(uploads), _LOOSE_UPLOADS, -1):
            if cache.copy(keys[count], join):
                covered = count
                yield join
                break
            if join.tell():  # the entry is damaged
                join.truncate(join.seek(0))
    for upload in uploads[covered:]:
        with _open_parsed(upload, side, key) as file:
            yield file


def _join_keys(uploads: Sequence[Upload], key: str) -> list[str]:
    """The cache's key for the join of the first n uploads, for each n from 0."""
    names = (f"{upload.sha256} {upload.accepted_at} {upload.name}" for upload in uploads)
    return list(accumulate(names, _digest, initial=key))


def _longest_join(keys: list[str]) -> tuple[int, list[Delivery]]:
    for count in range(len(keys) - 1, _LOOSE_UPLOADS, -1):
        if content := cache.lookup(keys[count]):
            return count, [_from_parquet(content)]
    return 0, []


def _parsed(upload: Upload, side: Side, key: str) -> Delivery:
    with _open_parsed(upload, side, key) as file:
        return parquet.read_delivery(file)


def _open_parsed(upload: Upload, side: Side, key: str) -> BinaryIO:
    """From the original if an older run's options, or a newer reader, call for that."""
    if upload.parsed and upload.parsed_with == key:
        return _stored_parquet(upload, side)
    name = _digest("parsed", key, upload.sha256, str(upload.accepted_at), upload.name)

    def parsed_again() -> bytes:
        delivery, earlier = parse(upload, side), _kept(upload, first_release.reading_key(side))
        return to_parquet(first_release.with_changes_noted(delivery, earlier))

    return io.BytesIO(cache.cached(name, parsed_again))


def _stored_parquet(upload: Upload, side: Side) -> BinaryIO:
    """A missing or damaged one is parsed again from the original, and replaced."""
    try:
        return blobs.open_blob(upload.parsed)
    except BlobLost as error:
        logger.warning("The parsed series of upload %s is %s", upload.pk, error.fault)
    content = to_parquet(parse(upload, side))
    unchanged = Upload.objects.filter(pk=upload.pk, parsed=upload.parsed)
    unchanged.update(parsed=blobs.store(content).sha256)
    return io.BytesIO(content)


def _from_parquet(content: bytes) -> Delivery:
    return parquet.read_delivery(io.BytesIO(content))


def _digest(*parts: str) -> str:
    return hashlib.sha256("\0".join(parts).encode()).hexdigest()
