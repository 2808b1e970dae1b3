"""What a bundle holds. Each campaign that it rests on repeats the layout in a folder of its own."""

import io
import platform
import re
from dataclasses import dataclass
from functools import partial
from importlib.metadata import version
from typing import Annotated, Any, BinaryIO, Literal, Self, TypeVar

import numpy as np
from pydantic import Field, TypeAdapter, ValidationError, model_validator

from campaigns.analysis.case import Case
from campaigns.analysis.links import SISTER, STAGE_ONE, unit_links
from campaigns.analysis.loan import Loan
from campaigns.analysis.result.base import Frozen, Number
from campaigns.analysis.result.sister import Sister
from campaigns.analysis.result.trial import Result
from campaigns.analysis.result.uncertainty import HandedDown
from campaigns.analysis.settings.faults import cause_of
from campaigns.analysis.settings.sides import SideName
from campaigns.analysis.settings.trial import TrialSettings
from campaigns.analysis.uncertainty.chain import other_stages
from campaigns.analysis.version import VERSION
from campaigns.errors import InputError
from campaigns.presentation.blocks import plain
from campaigns.readers.files.originals import Original
from campaigns.readers.schema import Strict, UtcTime
from campaigns.reports.bundle.archive import (
    DOCUMENT_BYTES,
    MEMBER_BYTES,
    Archive,
    ArchiveWriter,
    as_json,
)
from campaigns.reports.details import ReportDetails
from campaigns.reports.images import clean_logo, suffix_of

LIBRARIES = ("numpy", "pandas", "pyarrow", "pydantic", "scipy", "tzdata")
SIDES: tuple[SideName, ...] = ("device", "reference")
MOST_LINKS = 20
LOAN_BYTES = 256 * 2**20
README = b"""This is a Moorline evidence bundle. To check and recompute it, with no network:

    moorline reproduce bundle.zip

result.json      the figures as they were computed
settings.json    all settings, with the time at which the campaign was judged
inputs.json      the name, order and time of acceptance of each original
originals/       the instruments' files, byte for byte
upstream/        the same for the trial that calibrated the reference, or
upstream.json    only the figures that it hands down
unit-N/ or .json the same for the calibration of each unit that the settings list
sister/          the same for the sister buoy's deployment, or
sister.json      only the comparison with it, and its records in the gaps that they fill
report.json      the verifier's text, checks and signatures, as the maker declares them
images/          the photographs and figures that the verifier added
versions.json    the software that made this bundle
manifest.json    the SHA-256 of every other member

The hashes show damage and careless edits. They do not show who made the bundle: for that,
compare the fingerprints that the command prints with those in a report that you trust.
"""

Model = TypeVar("Model")


class PackedOriginal(Strict):
    """An original, and the member that holds it."""

    member: str
    name: str
    accepted: UtcTime | None = None


class Inputs(Strict):
    """Each side's originals in the order accepted, and `Case.same_unit`: stage one's apart."""

    device: list[PackedOriginal] = []
    reference: list[PackedOriginal] = []
    same_unit: bool | None = None
    same_units: dict[str, bool] = {}


class PackedLoan(Frozen):
    """The `Loan` of a sister hidden from the reader. `slots` are 10-minute steps since 1970."""

    format: Literal[1] = 1
    figures: Sister
    slots: list[Annotated[int, Field(ge=0, lt=2**31)]]
    records: dict[str, list[Number]]

    @model_validator(mode="after")
    def _has_a_value_for_each_slot(self) -> Self:
        if any(len(values) != len(self.slots) for values in self.records.values()):
            raise ValueError("each column of records needs a value for each slot")
        return self

    @classmethod
    def of(cls, loan: Loan) -> Self:
        records = {name: values.tolist() for name, values in loan.records.items()}
        return cls(figures=loan.figures, slots=loan.slots.tolist(), records=records)

    def unpacked(self) -> Loan:
        records = {name: np.array(values, dtype=float) for name, values in self.records.items()}
        return Loan(self.figures, np.array(self.slots, dtype=np.int64), records)


@dataclass(frozen=True)
class Bundle:
    """`result` is the stored document as it stands, whichever version wrote it."""

    case: Case
    result: dict[str, Any]
    details: ReportDetails
    versions: dict[str, str]


def versions() -> dict[str, str]:
    own = {"moorline": VERSION, "python": platform.python_version()}
    return own | {name: version(name) for name in LIBRARIES}


def write_bundle(case: Case, result: Result, details: ReportDetails, target: BinaryIO) -> None:
    """`case` must be pinned to the time of the run that gave `result`."""
    with ArchiveWriter(target) as archive:
        archive.add("README.txt", README)
        # An earlier version's result must not gain the defaults of keys that it never computed.
        document = result.model_dump_json(indent=1, exclude_unset=result.software != VERSION)
        archive.add("result.json", document.encode())
        archive.add("versions.json", as_json(versions()))
        archive.add("report.json", as_json(details.model_dump(mode="json")))
        if details.logo:
            archive.add("logo.png", details.logo)
        for sha256, content in details.images.items():
            archive.add(f"images/{sha256}.{suffix_of(content)}", content)
        _write_link(archive, case, "")
        _check_originals(result, set(archive.hashes.values()))


def _check_originals(result: Result, packed: set[str]) -> None:
    """A logger may add to a file between its analysis and its packing."""
    others = (stage for _, stage in other_stages(result))
    for stage in (*(result.chain.stages if result.chain else ()), *others):
        for file in stage.files:
            if file.sha256 not in packed:
                raise InputError("has changed since it was analysed; try again", file=file.name)


def _write_link(archive: ArchiveWriter, case: Case, prefix: str) -> None:
    archive.add(f"{prefix}settings.json", as_json(case.settings.model_dump(mode="json")))
    same_units = dict(case.same_unit)
    inputs = Inputs(same_unit=same_units.pop(STAGE_ONE, None), same_units=same_units)
    for side in SIDES:
        for number, original in enumerate(getattr(case, side), start=1):
            member = f"{prefix}originals/{side}/{number:04}-{_harmless(original.name)}"
            with original.open() as stream:
                archive.add(member, stream)
            entry = PackedOriginal(member=member, name=original.name, accepted=original.accepted)
            getattr(inputs, side).append(entry)
    archive.add(f"{prefix}inputs.json", as_json(inputs.model_dump(mode="json")))
    for link, earlier in case.links.items():
        if isinstance(earlier, Case):
            _write_link(archive, earlier, f"{prefix}{link}/")
        elif isinstance(earlier, Loan):
            archive.add(f"{prefix}{link}.json", PackedLoan.of(earlier).model_dump_json().encode())
        else:
            archive.add(f"{prefix}{link}.json", as_json(earlier.model_dump(mode="json")))


def _harmless(name: str) -> str:
    """A name that any program can unpack, on any system, inside its folder."""
    return re.sub(r"[^A-Za-z0-9._-]", "_", re.split(r"[/\\]", name)[-1])[-100:].rstrip(".")


def read_bundle(archive: Archive) -> Bundle:
    """The contents of an archive that has no faults. An original is read when it is opened."""
    details = _parse(archive, "report.json", ReportDetails)
    logo = clean_logo(archive.read("logo.png"), "logo.png") if "logo.png" in archive else None
    return Bundle(
        case=_read_link(archive, ""),
        result=_parse(archive, "result.json", dict[str, Any]),
        details=details.model_copy(update={"logo": logo}),
        versions=_parse(archive, "versions.json", dict[str, str]),
    )


def _read_link(archive: Archive, prefix: str) -> Case:
    if prefix.count("/") >= MOST_LINKS:
        raise InputError(f"the bundle has over {MOST_LINKS} stages", file=archive.name)
    inputs = _parse(archive, f"{prefix}inputs.json", Inputs)
    members = [entry.member for entry in inputs.device + inputs.reference]
    if len(set(members)) < len(members) or not all(
        m.startswith(f"{prefix}originals/") for m in members
    ):
        raise InputError(
            f"{prefix}inputs.json must name each of its originals once", file=archive.name
        )
    device, reference = (
        tuple(
            # A file that the bundled run had to pass over is passed over again.
            Original(
                entry.name, partial(_open, archive, entry.member), entry.accepted, required=False
            )
            for entry in getattr(inputs, side)
        )
        for side in SIDES
    )
    settings = _parse(archive, f"{prefix}settings.json", TrialSettings)
    links: dict[str, Case | HandedDown | Loan] = {}
    for link in (STAGE_ONE, *unit_links(settings), SISTER):
        figures = f"{prefix}{link}.json"
        if f"{prefix}{link}/settings.json" in archive:
            links[link] = _read_link(archive, f"{prefix}{link}/")
        elif figures in archive and link == SISTER:
            links[link] = _parse(archive, figures, PackedLoan, LOAN_BYTES).unpacked()
        elif figures in archive:
            links[link] = _parse(archive, figures, HandedDown)
    own = {} if inputs.same_unit is None else {STAGE_ONE: inputs.same_unit}
    return Case(settings, device, reference, links, inputs.same_units | own)


def _open(archive: Archive, member: str) -> BinaryIO:
    return io.BytesIO(archive.read(member, MEMBER_BYTES))


def _parse(archive: Archive, member: str, model: type[Model], limit: int = DOCUMENT_BYTES) -> Model:
    try:
        return TypeAdapter(model).validate_json(archive.read(member, limit))
    except ValidationError as error:
        first = error.errors()[0]
        place = f"{'.'.join(map(str, first['loc']))}: " if first["loc"] else ""
        cause = (
            f"{member} cannot be read ({place}{cause_of(first)}); a newer Moorline may have made it"
        )
        raise InputError(plain(cause), file=archive.name) from None
