"""What the KPI job hands to the uncertainty job."""

from datetime import datetime

from campaigns.analysis.links import STAGE_ONE
from campaigns.analysis.result.base import Frozen
from campaigns.analysis.result.trial import Result
from campaigns.analysis.result.uncertainty import HandedDown
from campaigns.analysis.settings.trial import TrialSettings
from campaigns.trials.blind import ReleasedPeriod
from campaigns.trials.run_names import RunNames
from campaigns.trials.stored import Stored


class Input(Frozen):
    upload: int
    name: str
    sha256: str
    accepted_at: datetime


class Inputs(Stored):
    """Each side's uploads, in the order of acceptance."""

    device: tuple[Input, ...] = ()
    reference: tuple[Input, ...] = ()


class Cut(Frozen):
    """The OEM's part of a blind trial."""

    at: datetime
    settings: TrialSettings
    kpis: Result
    release: ReleasedPeriod | None
    changes: tuple[str, ...]
    jumps: tuple[tuple[datetime, datetime], ...] = ()


class Calibration(Frozen):
    """The run of a trial on this server, or else the figures that a bundle brought."""

    run: int | None
    imported: HandedDown | None
    other_unit: bool


class Findings(Stored):
    """One revision's KPIs, with the input that they came from.

    `settings` has its as-of time set; `as_of_fixed` tells whether the user set it. A draft left by
    release 0.1.0 has no `names` and no `reading_keys`.
    """

    settings: TrialSettings
    as_of: datetime
    as_of_fixed: bool
    inputs: Inputs
    kpis: Result
    roadmap_kpis: Result | None
    cut: Cut | None
    upstream_run: int | None
    imported_upstream: HandedDown | None
    other_unit: bool
    names: RunNames | None = None
    of_units: dict[str, Calibration] = {}
    sister_run: int | None = None
    reading_keys: dict[str, str] = {}

    @property
    def calibrations(self) -> dict[str, Calibration]:
        """Stage one and those of a deployment's other units, by link."""
        own = Calibration(
            run=self.upstream_run, imported=self.imported_upstream, other_unit=self.other_unit
        )
        return {STAGE_ONE: own} | self.of_units
