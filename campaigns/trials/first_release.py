"""Uploads as release 0.1.0 parsed them. Its runs do not name their reading keys."""

import hashlib
from dataclasses import replace

import numpy as np

from campaigns.analysis.settings.sides import Side
from campaigns.errors import InputError
from campaigns.readers.merge import merge
from campaigns.readers.parsed import Delivery, Remark
from campaigns.trials.models import Upload

_READER_VERSION = 1
_OPTIONS = {
    *("timezone", "stamp", "date_order", "clock_offset_min"),
    *("missing", "columns", "units", "mappings"),
}
_CHANGED = (
    "it is now read differently than by Moorline 0.1.0, so some records have other times or "
    "values than in that release's runs\nCheck any clock offset, clock fix or correction that was "
    "set to make up for the earlier reading."
)


def reading_key(side: Side) -> str:
    """The key under which that release noted what it had parsed with these options."""
    options = side.read_options().model_dump_json(include=_OPTIONS)
    return hashlib.sha256(f"{_READER_VERSION}\0{options}".encode()).hexdigest()


def options_for(upload: Upload, side: Side, key: str) -> Side:
    """The options with which today's readers come closest to the records of a reading key."""
    if side.stamp is None and upload.formats == ["Campbell TOA5"] and key == reading_key(side):
        return side.model_copy(update={"stamp": "start"})
    return side


def with_changes_noted(delivery: Delivery, earlier: Delivery | None) -> Delivery:
    """Today's reading, with a warning if it differs from that release's in one of its columns."""
    if earlier is None or _has_same_records(earlier, delivery):
        return delivery
    remark = Remark("read_differently", _CHANGED, delivery.source.name)
    return replace(delivery, remarks=(*delivery.remarks, remark))


def _has_same_records(earlier: Delivery, later: Delivery) -> bool:
    serials = (*earlier.source.serials, *later.source.serials)
    try:
        before, after = (merge([delivery], serials).frame for delivery in (earlier, later))
    except InputError:  # The analysis reports it.
        return True
    return before.index.equals(after.index) and np.allclose(
        before, after.reindex(columns=before.columns), rtol=1e-6, equal_nan=True
    )
