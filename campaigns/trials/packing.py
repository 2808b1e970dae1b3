"""The stored form of a run's settings, inputs and results.

Most of a run repeats the one before: the list of uploads, the events and every finished month. So
a run is stored as its difference from a *base*, which is an earlier run's text and never changes.
A short campaign's base is whole. A long one's is itself a difference from an older base, its
*parent*, so that the years before are not stored again. No run depends on another run.

Base and difference are each one byte with the format's number, and then a Zstandard frame with a
checksum. The frame of a difference has the text that it differs from as its prefix.
"""

import sys
from collections.abc import Iterable
from typing import Any, NamedTuple

from django.db.models import Count, QuerySet, Sum
from django.db.models.functions import Length

from campaigns.errors import InputError

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

FORMAT = 1
RUNS_ON_A_BASE = 100
REPEATED_BYTES = 64_000
"""What a base may store again to keep its chain short. A year of daily uploads is about this."""
LONGEST_CHAIN = 10
"""Of bases, each of which must be unpacked to read a run."""

_OPTIONS: dict[int, int] = {
    zstd.CompressionParameter.compression_level: 9,
    zstd.CompressionParameter.min_match: 6,  # shorter matches among digits are chance
    zstd.CompressionParameter.enable_long_distance_matching: 1,
    zstd.CompressionParameter.window_log: 27,
    zstd.CompressionParameter.checksum_flag: 1,
}
_SEPARATOR = b"\0"
"""JSON cannot hold this byte."""


class Texts(NamedTuple):
    """JSON in UTF-8. `roadmap_document` is empty if `document` is by the Roadmap's limits."""

    settings: bytes
    inputs: bytes
    document: bytes
    roadmap_document: bytes


def pack(texts: Texts, contents: QuerySet[Any], campaign_id: int, *, cut: bool) -> Any:
    """An unsaved row of `contents`, whose base is unsaved too if it is a new one.

    The table is an argument, because a migration has models of its own. A new base is begun when
    the difference is larger than what the runs on the present one have cost on average. It
    shares the present one's parent while that is cheap, and else rests on the present one.
    """
    text = _SEPARATOR.join(texts)
    alike = contents.filter(run__campaign=campaign_id, run__cut_at__isnull=not cut)
    new_base = contents.model.base.field.related_model
    if previous := alike.select_related("base").defer("difference").order_by("run_id").last():
        base, elders = previous.base, chain_of(previous.base.parent)
        parent_text = _unfold(elders)
        difference = _compress(text, _decompress(base.packed, parent_text))
        used = contents.filter(base=base).aggregate(n=Count("pk"), size=Sum(Length("difference")))
        average = (len(base.packed) + used["size"]) / used["n"]
        if used["n"] < RUNS_ON_A_BASE and len(difference) <= average:
            return contents.model(base=base, difference=difference)
        beside = _compress(text, parent_text)
        if len(beside) <= len(difference) + REPEATED_BYTES:
            base = new_base(parent=base.parent, packed=beside)
        elif len(elders) + 1 < LONGEST_CHAIN:
            base = new_base(parent=base, packed=difference)
        else:
            base = new_base(packed=_compress(text))
    else:
        base = new_base(packed=_compress(text))
    return contents.model(base=base, difference=_compress(text, text))


def chain_of(base: Any) -> list[bytes]:
    """A base after those that it rests on. Each parent takes a query."""
    return [*chain_of(base.parent), bytes(base.packed)] if base else []


def unpack(*chain: bytes) -> Texts:
    """From a run's bases, the whole one first, and then its difference."""
    return Texts(*_unfold(chain).split(_SEPARATOR))


def texts_of(content: Any) -> Texts:
    return unpack(*chain_of(content.base), bytes(content.difference))


def _unfold(chain: Iterable[bytes]) -> bytes:
    text = b""
    for packed in chain:
        text = _decompress(packed, text)
    return text


def _compress(text: bytes, prefix: bytes = b"") -> bytes:
    return bytes([FORMAT]) + zstd.compress(text, options=_OPTIONS, zstd_dict=_as_prefix(prefix))


def _decompress(packed: bytes, prefix: bytes) -> bytes:
    if packed[0] > FORMAT:
        raise InputError(f"this run was stored by a newer Moorline (format {packed[0]}); upgrade")
    try:
        return zstd.decompress(packed[1:], zstd_dict=_as_prefix(prefix))
    except zstd.ZstdError:
        raise InputError("this run is damaged in the database; restore a backup") from None


def _as_prefix(text: bytes) -> tuple[zstd.ZstdDict, int] | None:
    return zstd.ZstdDict(text, is_raw=True).as_prefix if text else None
