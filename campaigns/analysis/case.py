"""A whole analysis with no database: settings, original files and the campaigns it rests on."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime

from campaigns.analysis.assess import assess_comparison, assess_kpis
from campaigns.analysis.comparison import Comparison, compare
from campaigns.analysis.links import SISTER
from campaigns.analysis.loan import Loan
from campaigns.analysis.result.trial import Result
from campaigns.analysis.result.uncertainty import HandedDown
from campaigns.analysis.settings.sides import Side
from campaigns.analysis.settings.trial import TrialSettings
from campaigns.analysis.sister import with_sister
from campaigns.analysis.uncertainty.assess import assess_with_calibrations
from campaigns.analysis.uncertainty.chain import disclose_links, hand_down
from campaigns.errors import InputError
from campaigns.readers.files.originals import Original
from campaigns.readers.merge import read_side
from campaigns.readers.series import Series


@dataclass(frozen=True)
class Case:
    """All input of one analysis: the settings, each side's files and the campaigns behind it.

    Files are in the order accepted: where two differ, the later wins. `links` holds the campaigns
    that it rests on, by the names in `campaigns.analysis.links`: each whole, or only what it hands
    down or lends. `same_unit` says, by link, whether the unit calibrated there is the one used
    here, if the files cannot.
    """

    settings: TrialSettings
    device: tuple[Original, ...] = ()
    reference: tuple[Original, ...] = ()
    links: Mapping[str, "Case | HandedDown | Loan"] = field(default_factory=dict)
    same_unit: Mapping[str, bool] = field(default_factory=dict)

    @property
    def linked_cases(self) -> dict[str, "Case"]:
        return {link: each for link, each in self.links.items() if isinstance(each, Case)}

    def stages(self) -> Iterator["Case"]:
        """This case, and every one that it rests on."""
        yield self
        for earlier in self.linked_cases.values():
            yield from earlier.stages()

    def with_settings(self, settings_of: Callable[["Case"], TrialSettings]) -> "Case":
        """With other settings in every stage."""
        linked = {link: case.with_settings(settings_of) for link, case in self.linked_cases.items()}
        return replace(self, settings=settings_of(self), links={**self.links, **linked})

    def pinned(self, now: datetime) -> "Case":
        """With `as_of` set in every stage, so that running it later gives the same result."""
        return self.with_settings(
            lambda case: case.settings.model_copy(update={"as_of": case.settings.as_of or now})
        )


@dataclass(frozen=True, eq=False)
class Outcome:
    """A result, with the case and the records that it was made from.

    `case` is pinned to the time of the run. A bin table has no `comparison`.
    """

    case: Case
    result: Result
    comparison: Comparison | None


def run_case(case: Case, *, now: datetime | None = None) -> Outcome:
    """Read the files, then assess KPIs and uncertainty. Raises InputError for bad input."""
    case = case.pinned(now or datetime.now(UTC).replace(microsecond=0))
    settings = case.settings
    comparison = None if settings.bins else _compared(case)
    earlier = {link: _run_earlier(link, each) for link, each in case.linked_cases.items()}
    if comparison and isinstance(loan := case.links.get(SISTER), Loan):
        comparison = replace(comparison, loan=loan)
    elif comparison and (sister := earlier.get(SISTER)):
        comparison = with_sister(comparison, sister.comparison, sister.result)
    result = assess_comparison(comparison) if comparison else assess_kpis(settings, None)
    handed = {link: each for link, each in case.links.items() if isinstance(each, HandedDown)}
    for link in earlier.keys() - {SISTER}:
        same_unit = {"same_unit": case.same_unit.get(link)}
        handed[link] = hand_down(earlier[link].result).model_copy(update=same_unit)
    result = assess_with_calibrations(settings, result, handed)
    results = {link: outcome.result for link, outcome in earlier.items()}
    return Outcome(case, disclose_links(result, results), comparison)


def _compared(case: Case) -> Comparison:
    settings = case.settings
    serials = (*settings.device.serials, *(unit.serial for unit in settings.units))
    device = _read(case.device, settings.device.model_copy(update={"serials": serials}))
    return compare(settings, device, _read(case.reference, settings.reference or Side()))


def _run_earlier(link: str, case: Case) -> Outcome:
    """An error that names no file would else be taken for one of the later stage."""
    try:
        return run_case(case)
    except InputError as error:
        if error.file:
            raise
        kind = "sister" if link == SISTER else "earlier trial"
        raise InputError(f"in the {kind} “{case.settings.name}”: {error.cause}") from None


def _read(originals: tuple[Original, ...], side: Side) -> Series | None:
    return read_side(originals, side.read_options(), side.serials) if originals else None
