"""What the Roadmap asks of a deployment or a unit, checked as far as a user can see."""

import copy
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cached_property, partial
from itertools import pairwise

from campaigns.accounts.models import Visitor
from campaigns.analysis.comparison import Comparison
from campaigns.analysis.conditions.envelope import Outside, records_outside
from campaigns.analysis.settings.units import remaining_spans
from campaigns.maturity import permissions
from campaigns.maturity.acceptance import check_acceptance
from campaigns.maturity.assembly import OtherType
from campaigns.maturity.dossier_rows import CampaignRow
from campaigns.maturity.independent_source import MonthlyCheck, check_months
from campaigns.maturity.models import AcceptanceTest, Plan, Ruling
from campaigns.maturity.sea_states import Bounds, SeaCheck, check_seas
from campaigns.maturity.stage_status import StageStatus, stage_status_of
from campaigns.trials.lineage import drift_over
from campaigns.trials.models import Campaign, Event, UnitPeriod
from kpis.maturity import scenarios, verification
from kpis.maturity.adjustment import Span
from kpis.maturity.consistency import Accuracy, TypeComparison, compare_with_type
from kpis.maturity.durations import lasting
from kpis.maturity.evidence import Envelope, Evidence, proved
from kpis.maturity.placing import place
from kpis.maturity.scenarios import Condition, Exposure, Force, RiskCase, Scenario
from kpis.maturity.verification import Finding, Status, Trigger

_TITLES = {
    "verification_age": "The unit was verified in the year before",
    "onshore_phase": "Its lidar was verified onshore first",
    "envelope": "The sea states lie within those of the type’s trials",
    "unit_envelope": "The sea states lie within those of the unit’s verification",
    "independent_source": "Each month agrees with an independent wind source",
    "post_deployment": "No verification is due after the deployment",
    "drift": "The unit read the same afterwards",
    "against_type": "The unit agrees with the type trial",
    "factory_test": "Factory acceptance test",
    "site_test": "Site acceptance test",
}
_OF_A_TRIAL = ("against_type", "factory_test", "site_test")
_OF_A_UNIT = (
    *("verification_age", "onshore_phase", "unit_envelope"),
    *("post_deployment", "drift", "against_type"),
)


@dataclass(frozen=True)
class Outcome:
    """One check. `force` is what the Roadmap makes of it in this scenario."""

    name: str
    title: str
    state: Status
    text: str
    force: Force


class Checks:
    """The Roadmap's checks on one campaign, as far as one user may see the evidence.

    It draws on the type's dossier if the user may read it, and on their own campaigns.
    """

    def __init__(
        self,
        user: Visitor,
        campaign: Campaign,
        comparison: Comparison | None,
        status: StageStatus | None = None,
        sight: tuple[bool, bool] | None = None,
    ) -> None:
        """`sight` says whether dossier and envelope are seen, in place of today's rights."""
        self.campaign, self._user = campaign, user
        self._comparison = comparison
        self._period: UnitPeriod | None = None
        self._spans: tuple[Span, ...] = ()
        self.status = status or stage_status_of(campaign.unit.device_type)
        self._stored = self.status.stored
        self.sees_dossier, self.sees_envelope = sight or (
            permissions.may_read(user, campaign.unit.device_type),
            permissions.may_see_envelope(user, campaign),
        )
        self.plan = Plan.of(campaign)
        self._row = self._stored.row(campaign.pk)
        self.evidence = self._whole = self.status.assembly.as_measured(self._row)
        seen = Campaign.objects.visible_to(user)
        visible = set(seen.values_list("pk", flat=True))
        related = set(seen.speaking_for(campaign).values_list("pk", flat=True))
        self._rows: dict[str, CampaignRow] = {
            row.key: row
            for row in self._stored.campaigns
            if not row.blind
            if row.pk in related or (row.in_dossier and (self.sees_dossier or row.pk in visible))
        }

    @cached_property
    def findings(self) -> tuple[Outcome, ...]:
        """Every check that concerns this campaign. Those of a unit are made for each unit."""
        units = list(self._each_unit())
        names = _TITLES if self.campaign.is_deployment else _OF_A_TRIAL
        found = [self._outcome(name) for name in names if not (units and name in _OF_A_UNIT)]
        for prefix, unit in units:
            own = map(unit._outcome, _OF_A_UNIT)
            found += (
                replace(each, name=prefix + each.name, title=f"{unit.evidence.unit}: {each.title}")
                for each in own
            )
        return tuple(found)

    @property
    def held_against(self) -> dict[str, object]:
        """By name, what each check that reads the records compares them with."""
        units = list(self._each_unit()) or [("", self)]
        return {"envelope": self.envelope, "independent_source": self.plan.source} | {
            f"{prefix}unit_envelope": (unit.unit_seas.envelope, unit._spans)
            for prefix, unit in units
        }

    @property
    def trials_seen(self) -> frozenset[int]:
        """The ids of the analysed trials that the checks may draw on."""
        return frozenset(row.pk for row in self._rows.values() if row.reference and row.run_id)

    def _outcome(self, name: str) -> Outcome:
        two_phase, in_envelope = self._force("two_phase"), self._force("envelope")
        checks: dict[str, tuple[Callable[[], Finding], Force]] = {
            "verification_age": (self._verification_age, two_phase),
            "onshore_phase": (self._onshore_phase, two_phase),
            "envelope": (lambda: self.seas.finding, in_envelope),
            "unit_envelope": (lambda: self.unit_seas.finding, in_envelope),
            "independent_source": (lambda: self.months.finding, self._force("independent_source")),
            "post_deployment": (self._post_deployment, "required"),
            "drift": (lambda: self.drift, "recommended"),
            "against_type": (lambda: self.against_type.finding, two_phase),
        }
        for kind in AcceptanceTest.Kind.values:
            accepted = partial(check_acceptance, self.campaign, kind, self._stored)
            checks[f"{kind}_test"] = accepted, "recommended"
        check, force = checks[name]
        finding = check()
        return Outcome(name, _TITLES[name], finding.state, finding.text, force)

    def _each_unit(self) -> Iterator[tuple[str, "Checks"]]:
        """With several units, the checks on each one's time, and what starts their names."""
        deployed, whole = self.campaign.is_deployment, (self.evidence.start, self.evidence.end)
        periods = list(self.campaign.unit_periods.select_related("unit")) if deployed else []
        listed = [period.as_settings() for period in periods]
        if periods and (spans := remaining_spans(listed, *whole)):
            yield "", self._during(spans, None)
        for number, (period, dates) in enumerate(zip(periods, listed, strict=True), start=1):
            if spans := dates.within(*whole):
                yield f"unit_{number}_", self._during(spans, period)

    def _during(self, spans: tuple[Span, ...], period: UnitPeriod | None) -> "Checks":
        """The same evidence, for the unit of `period` or else the deployment's own."""
        part = copy.copy(self)
        for name, member in vars(Checks).items():
            if isinstance(member, cached_property):
                vars(part).pop(name, None)
        part._period, part._spans = period, spans
        serial = period.unit.serial if period else self.evidence.unit
        part.evidence = replace(self.evidence, unit=serial, start=spans[0][0], end=spans[-1][1])
        return part

    def _force(self, condition: Condition) -> Force:
        """Whether the scenario requires a check. Without a scenario, every check is required."""
        scenario = self.scenario
        return scenario.conditions.get(condition, "recommended") if scenario else "required"

    @cached_property
    def _type_trials(self) -> list[Evidence]:
        """The trials that the user can see, judged as evidence for the type."""
        return self._usable(map(self.status.assembly.campaign, self._rows.values()))

    @cached_property
    def _unit_trials(self) -> list[Evidence]:
        """The trials of this campaign's unit, even if the design has changed since."""
        found = self._usable(map(self.status.assembly.as_measured, self._rows.values()))
        return [each for each in found if each.unit_key == self.evidence.unit_key]

    def _usable(self, analysed: Iterable[Evidence]) -> list[Evidence]:
        """These trials and the declared ones. A simulated trial vouches for no real campaign."""
        declared = [c for c in self.status.dossier.campaigns if c.declared and self.sees_dossier]
        trials = (each for each in (*analysed, *declared) if each.is_trial)
        return [each for each in trials if self.evidence.simulated or not each.simulated]

    @property
    def stage(self) -> int | None:
        """The supported stage, but no more than is signed. None if the dossier is not shared.

        Only Stage 1 needs no signature.
        """
        if not self.sees_dossier:
            return None
        most = self.other_type.stage if self.other_type else 3
        return min(self.status.signed_stage or 1, self.status.supported.stage, most)

    @cached_property
    def other_type(self) -> OtherType | None:
        """Why the dossier's stage does not hold for this campaign."""
        return self.status.assembly.other_type(self.evidence) if self.sees_dossier else None

    @property
    def stage_is_signed(self) -> bool:
        return self.sees_dossier and (self.status.signed_stage or 0) >= (self.stage or 1)

    @property
    def stage_basis(self) -> str:
        """The words that follow the stage."""
        if self.other_type:
            return "at most"
        if not self.stage_is_signed:
            return "supported by the data but not signed"
        if (signed := self.status.signed_stage) == self.stage:
            return "signed"
        return f"all that the data now support, although Stage {signed} was signed"

    @property
    def scenario(self) -> Scenario | None:
        with_mast, units = self.plan.with_mast, self.plan.units
        return scenarios.scenario(self.stage or 0, with_mast=with_mast, units=units)

    @cached_property
    def envelope(self) -> Envelope:
        if self.sees_dossier or not self.sees_envelope:
            return proved(self._type_trials)
        return proved([*self._type_trials, *self._usable(self.status.dossier.campaigns)])

    @cached_property
    def seas(self) -> SeaCheck:
        return check_seas(self.evidence, self.envelope, "the type’s trials", self._records_outside)

    @cached_property
    def unit_seas(self) -> SeaCheck:
        if (trial := self.verified_by) is None:
            return SeaCheck(Finding("open", "This needs the unit’s offshore verification."))
        return check_seas(self.evidence, proved([trial]), trial.name, self._records_outside)

    def _records_outside(self, bounds: Bounds) -> Outside | None:
        return records_outside(self._comparison, bounds, self._spans) if self._comparison else None

    @cached_property
    def exposure_ruling(self) -> Ruling | None:
        own = (r for r in reversed(self._stored.rulings) if r.campaign_id == self.campaign.pk)
        return next((ruling for ruling in own if ruling.kind in scenarios.EXPOSURES), None)

    @property
    def exposures(self) -> list[Exposure]:
        """How far the seas may lie outside the envelope. One answer, once that is settled."""
        state, ruling = self.seas.finding.state, self.exposure_ruling
        if state == "pass":
            return ["enveloped"]
        choices = [e for e in scenarios.EXPOSURES if state == "open" or e != "enveloped"]
        return [each for each in choices if ruling is None or ruling.kind == each]

    @property
    def fixed(self) -> bool:
        rows = (self._rows.get(each.key) for each in self._type_trials if not each.barred)
        found = {
            digest.wave_sensitive for row in rows if row and (digest := self._stored.digest(row))
        }
        sensitive = True if True in found else False if False in found else None
        follows_waves = self._stored.device_type.follows_waves
        return scenarios.is_fixed(follows_waves=follows_waves, wave_sensitive=sensitive)

    @property
    def risk_cases(self) -> dict[Exposure, RiskCase]:
        stage, fixed = self.stage or 0, self.fixed
        cases = {e: scenarios.risk_case(stage, fixed=fixed, exposure=e) for e in self.exposures}
        return {exposure: case for exposure, case in cases.items() if case}

    @cached_property
    def verified_by(self) -> Evidence | None:
        mast = self.plan.with_mast
        return verification.pre_deployment(self.evidence, self._unit_trials, with_mast=mast)

    @cached_property
    def swaps(self) -> list[tuple[datetime, str]]:
        """Each time that the unit was given another lidar, with that lidar's serial number."""
        if self._period:
            aboard = pairwise(self._period.unit.lidar_fits.select_related("lidar"))
            return [(new.start, new.lidar.serial) for old, new in aboard if new.lidar != old.lidar]
        fits = self._stored.fits_of(self.evidence.key, self.evidence.unit)
        return [(new.start, new.serial) for old, new in pairwise(fits) if new.lidar != old.lidar]

    def _verification_age(self) -> Finding:
        swaps = [at for at, _ in self.swaps]
        return verification.verification_age(
            self.evidence, self.verified_by, swaps, self._unit_trials, self.stage
        )

    def _onshore_phase(self) -> Finding:
        if self.verified_by is None:
            return Finding("open", "This needs the unit's offshore verification.")
        row = self._rows.get(self.verified_by.key)
        trial = self.status.assembly.campaign(row) if row else self.verified_by
        if trial.onshore_verified:
            return Finding("pass", f"The lidar was verified onshore before {trial.name}.")
        if trial.onshore_too_late:
            return Finding("fail", f"Its onshore verification was issued after {trial.name} began.")
        return Finding("fail", f"Nothing shows that the lidar was verified before {trial.name}.")

    @cached_property
    def months(self) -> MonthlyCheck:
        return check_months(self._comparison, self.plan.source)

    def _post_deployment(self) -> Finding:
        triggers = sorted(filter(self._is_its_own, self._triggers()), key=lambda each: each.at)
        if not triggers and self._gaps is None:
            return Finding(
                "open",
                "No swap, incident or long outage is on record, but the data have not been "
                "searched for gaps. Analyse the deployment to find them.",
            )
        swaps = [at for at, _ in self.swaps]
        return verification.post_deployment(
            self.evidence, triggers, self._unit_trials, swaps, self.stage
        )

    @cached_property
    def drift(self) -> Finding:
        found = drift_over(self._user, self.campaign, self._period)
        if found is None or (found.simulated and not self.evidence.simulated):
            return Finding("open", "This needs a verification with an uncertainty on each side.")
        return Finding("fail", found.caution) if found.caution else Finding("pass", found.headline)

    def _is_its_own(self, trigger: Trigger) -> bool:
        """What begins just as a unit leaves is put down to that one, and not to the next."""
        at = min(max(trigger.at, self._whole.start + timedelta.resolution), self._whole.end)
        return not self._spans or any(start < at <= end for start, end in self._spans)

    def _triggers(self) -> Iterator[Trigger]:
        start, end = self._whole.start, self._whole.end
        for at, serial in self.swaps:
            if start < at < end:
                yield Trigger(at, f"the lidar was replaced by {serial}")
        for incident in self.campaign.incidents.all():
            if not incident.withdrawn:
                yield Trigger(incident.at, incident.get_kind_display().lower())
        events = self.campaign.events.filter(kind=Event.Kind.OUTAGE, start__lt=end, end__gt=start)
        recorded = list(events.values_list("start", "end"))
        for first, last in verification.long_outages([*recorded, *(self._gaps or ())]):
            is_recorded = any(began < last and first < ended for began, ended in recorded)
            what = "an outage" if is_recorded else "a gap in the data"
            yield Trigger(first, f"{what} of {lasting(first, last)}")

    @property
    def _gaps(self) -> tuple[Span, ...] | None:
        """The gaps in the data. None without a run, or if the run did not look for them."""
        digest = self._stored.digest(self._row)
        return digest.gaps if digest else None

    @cached_property
    def against_type(self) -> TypeComparison:
        """This trial, or the verification of this deployment's unit, against the type trial."""
        own = self.verified_by if self.campaign.is_deployment else self.evidence
        type_trial = place(self._type_trials).type_trial
        if own is None:
            return TypeComparison(Finding("open", "The unit has no verification to compare."))
        if type_trial is None:
            return TypeComparison(Finding("open", "No type trial that counts is at hand."))
        if own.key == type_trial.key:
            return TypeComparison(Finding("open", f"{own.name} is the type trial itself."))
        both = f"{own.name} and {type_trial.name}"
        return compare_with_type(self._accuracy(own), self._accuracy(type_trial), both)

    def _accuracy(self, trial: Evidence) -> tuple[Accuracy, ...]:
        """A declared result has only its worst figures, which stand for its top height."""
        if not trial.declared:
            digest = self._stored.digest(self._stored.by_key[trial.key])
            return digest.accuracy if digest else ()
        figures = trial.figures
        if trial.top_height_m is None or "speed_slope" not in figures:
            return ()
        r2, offset = figures.get("speed_r2"), figures.get("direction_offset")
        return (Accuracy(trial.top_height_m, figures["speed_slope"], r2, offset),)
