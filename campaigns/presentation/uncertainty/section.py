"""The uncertainty's blocks, gathered for the report. The pages take the same ones, view by view."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from campaigns.analysis.settings.uncertainty import Cup
from campaigns.analysis.uncertainty import wording
from campaigns.analysis.uncertainty.heights import separation_m
from campaigns.presentation.blocks import Banner, Block, Facts, Section, Table, in_appendix
from campaigns.presentation.plot import Panels, Plot
from campaigns.presentation.subject import Subject, metres
from campaigns.presentation.uncertainty import plots, statement, tables
from uncertainty.methods import GRADIENTS_PCT_PER_KM, METHODS


def uncertainty(subject: Subject, cautions: Sequence[str] = ()) -> Section:
    """`cautions` are what has put the figures in doubt since they were computed."""
    result, heights = subject.result, tables.assessed(subject.shown)
    if not heights:
        return Section("Uncertainty", [])
    main_m = subject.main_of(height.height_m for height, _ in heights)
    main, found = next(pair for pair in heights if pair[0].height_m == main_m)
    composition, beside = panels(subject)
    chain = tables.chain(result)
    blocks: list[Block] = [
        statement.summary(result),
        *cautions,
        "All values are standard uncertainties (k = 1), in bins of 0.5 m/s.",
        inputs(subject),
        # A bin table has nothing else to put on its first page, so two of these stand there.
        *(
            composition[1:]
            if result.kind == "table"
            else (tables.overview(result, heights), *composition)
        ),
        tables.remedies(heights),
        replace(chain, appendix=len(chain.rows) == 1),
        *beside,
        *in_appendix(tables.cups(heights), tables.components(main, found)),
        tables.all_components(heights),
    ]
    return Section("Uncertainty", blocks)


def first_page(subject: Subject, facts: Facts) -> list[Block]:
    """The summary of a bin table, which has no verdict to put there."""
    result = subject.result
    answer, *qualifications = statement.sentences(result)
    overview = tables.overview(result, tables.assessed(result.heights))
    text = " ".join([*qualifications, result.headline])
    return [Banner(answer), text, facts, overview, *panels(subject)[0][:1]]


def panels(subject: Subject) -> tuple[list[Plot | Panels], list[Plot | Panels]]:
    """What each total is made of, and beside it a trial's validity test or a deployment's wind."""
    title, draw = "Mean deviation against its limit", plots.deviation
    if subject.result.kind == "deployment":
        title, draw = "Valid records in each bin", plots.records
    heights = [(h.height_m, found) for h, found in tables.assessed(subject.shown)]
    made_of = {at: plots.components(at, found) for at, found in heights}
    return (
        subject.main_first("What the uncertainty is made of", made_of),
        subject.main_first(title, {at: draw(at, found) for at, found in heights}),
    )


def other_methods(subject: Subject) -> Section:
    """The appendix that is printed only on request: a method may not suit this set-up at all."""
    heights = tables.assessed(subject.shown)
    return Section("Uncertainty by other methods", [tables.yield_by_method(heights)], appendix=True)


def budgets(subject: Subject) -> Section:
    """The appendix. A deployment prints its totals only, since its bins have no test.

    A trial prints each height in its method's own unit, and the main height in both.
    """
    heights, deployed = tables.assessed(subject.shown), subject.result.kind == "deployment"
    blocks: list[Table] = [tables.totals_by_height(heights)] if deployed else []
    for height, found in heights:
        budget = tables.budget(height, found, deployed=deployed)
        is_main = height.height_m == subject.main_of(h.height_m for h, _ in heights)
        in_ms = METHODS[found.method].carried_in == "m/s"
        blocks += [
            replace(budget, printed=not deployed and (is_main or in_ms)),
            replace(tables.budget_in_per_cent(height, found), printed=is_main or not in_ms),
            tables.printed_totals(height, found),
        ]
    return Section("Uncertainty in each bin", blocks, appendix=True)


def inputs(subject: Subject) -> Facts:
    """The method, and the settings that entered the figures."""
    return Facts(list(_inputs(subject)))


def _inputs(subject: Subject) -> Iterator[tuple[str, str]]:
    heights, stated = tables.assessed(subject.shown), subject.settings.uncertainty
    found, known = heights[0][1], stated.reference
    method = METHODS[found.method]
    yield "Method", f"{method.label}; {method.source}"
    if stated.source:
        yield "Source of the bins", stated.source
    if (separation := separation_m(subject.settings)) is not None:
        yield "Separation", f"{separation:g} m"
    if stated.gradient_pct_per_km is not None:
        yield "Horizontal gradient", f"{stated.gradient_pct_per_km:g} % per km"
    elif stated.terrain and method.separation == "gradient":
        usual = GRADIENTS_PCT_PER_KM[stated.terrain]
        yield "Horizontal gradient", f"{usual:g} % per km, as assumed for {stated.terrain} sites"
    if subject.result.units:
        yield "Calibration", "Each unit’s own, weighted by its records"
    elif known.constant_pct:
        yield "Reference uncertainty", f"{known.constant_pct:g} % in every bin, as stated"
    if known.cup:
        yield "Cup budget", "; ".join(_cup_budget(known.cup))
    if found.classification:
        size = "" if known.classification_pct is None else f": {known.classification_pct:g} %"
        source = f" ({known.classification_source})" if known.classification_source else ""
        yield "Classification", wording.CLASSIFICATION_LABELS[found.classification] + size + source
    if found.remedy:
        yield "Remedy for invalid bins", wording.REMEDY_LABELS[found.remedy]
    for height, each in heights:
        if fitted := each.correction:
            yield (
                f"Correction at {metres(height)}",
                f"Figures hold only for {fitted.slope:.5f} × reading {fitted.offset_ms:+.4f} m/s",
            )


def _cup_budget(cup: Cup) -> Iterator[str]:
    own = "where a cup has none of its own"
    if cup.calibration_ms is not None:
        yield f"calibration {cup.calibration_ms:g} m/s {own}"
    if cup.class_number is not None:
        yield f"class {cup.class_number:g} {own}"
    yield f"mounting {cup.mounting_pct:g} % {own}"
    if cup.finial_pct:
        yield f"lightning finial {cup.finial_pct:g} % {own}"
    yield f"mast correction {cup.mast_correction_pct:g} %"
    yield f"data acquisition {cup.acquisition_pct:g} % + {cup.acquisition_ms:g} m/s"
