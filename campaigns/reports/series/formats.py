"""The formats of the cleaned series, by the names that `moorline export` gives them."""

from collections.abc import Callable, Iterator

from campaigns.analysis.settings.trial import TrialSettings
from campaigns.analysis.task43.export import Identity, floating_lidar_file
from campaigns.analysis.wording import key_text
from campaigns.errors import InputError
from campaigns.readers.own_csv import csv_pieces
from campaigns.readers.windows import Windows
from campaigns.reports.series.records import CleanedRecords
from campaigns.reports.series.wasp import wasp_tab
from campaigns.reports.series.windographer import windographer_text

WRITERS: dict[str, Callable[[CleanedRecords], Iterator[str]]] = {
    "csv": lambda records: csv_pieces(records.frame(flags=True)),
    "windographer": windographer_text,
    "tab": wasp_tab,
}
"""Each gives its file's text in pieces."""


def height_for(name: str, settings: TrialSettings, height_m: float | None) -> float | None:
    """The one height that a file of this format holds, or None for all."""
    if name != "tab" or height_m is not None:
        return height_m
    if settings.hub_height_m is None:
        hub = f"set the hub height {key_text('hub_height_m')}"
        raise InputError(f"a .tab file is for one height; give one, or {hub}")
    return settings.hub_height_m


def task43_file(records: CleanedRecords, identity: Identity) -> tuple[str, Iterator[str]]:
    """The suggested name and the text, in Task 43's floating lidar format."""
    notes = " ".join(f"{note.removesuffix('.')}." for note in records.notes())
    return floating_lidar_file(
        Windows.of(records.frame()), identity, f"The cleaned series. {notes}"
    )
