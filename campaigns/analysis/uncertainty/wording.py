"""The words for uncertainty, shared by the command line, the pages and the reports."""

from collections.abc import Iterable
from itertools import groupby

from campaigns.analysis.result.uncertainty import (
    ChainStage,
    ClassificationKind,
    HeightUncertainty,
    ReferenceKind,
    StageFile,
)
from campaigns.analysis.task43.certificate import Certificate
from uncertainty.calibration import Remedy

COMPONENT_LABELS = {
    "cup_calibration": "Cup calibration",
    "cup_class": "Cup class",
    "cup_mounting": "Cup mounting",
    "mast_correction": "Mast correction",
    "cup_finial": "Lightning finial",
    "acquisition": "Data acquisition",
    "printed_reference": "Reference, as printed",
    "calibration": "Calibration",
    "classification": "Classification",
    "reference_mounting": "Reference mounting",
    "reference": "Reference",
    "mean_deviation": "Mean deviation",
    "deviation_std": "Scatter of deviations",
    "deviation_std_error": "Scatter of deviations / √n",
    "device_std_error": "Scatter of device speeds / √n",
    "mounting": "Mounting",
    "flow": "Flow variation",
    "separation": "Separation",
    "correction": "Fitted correction",
    "gates": "The two gates, weighted",
    "interpolation": "Interpolation",
}
REMEDY_LABELS: dict[Remedy, str] = {
    "test-at-k2": "Test at k = 2",
    "add-deviation": "Add the mean deviation in invalid bins",
    "correct": "Fit a correction and assess again",
}
REFERENCE_LABELS: dict[ReferenceKind, str] = {
    "trial": "An earlier trial",
    "cup": "A cup anemometer's budget",
    "table": "A table by bin",
    "constant": "A constant percentage",
    "printed": "As printed in the bin table",
    "units": "Each unit’s own calibration",
}
CLASSIFICATION_LABELS: dict[ClassificationKind, str] = {
    "zero": "Zero: calibrated at the same time and place",
    "stated": "As stated",
    "class_number": "Class number / √3",
    "slopes": "From the type's slopes",
    "preliminary": "From the slopes of a preliminary classification",
}
FROM_RECORDS = (
    *("mean_deviation", "deviation_std", "deviation_std_error", "device_std_error"),
    *("correction", "printed_reference"),
)
"""The components that come from a trial's files, or from the bin table in their place."""


def speed_ranges(bins_ms: Iterable[float]) -> str:
    """Bin centres as runs: `4 to 10.5, 12 m/s`."""
    runs = []
    for _, group in groupby(enumerate(sorted(set(bins_ms))), lambda pair: 2 * pair[1] - pair[0]):
        centres = [centre for _, centre in group]
        runs.append(f"{centres[0]:g}" + (f" to {centres[-1]:g}" if centres[1:] else ""))
    return f"{', '.join(runs)} m/s"


def certificate_citation(certificate: Certificate) -> str:
    return (
        f"Certificate {certificate.calibration_id[:60]} of {certificate.laboratory[:100]}, "
        f"{certificate.calibrated_on}, for cup {certificate.serial[:100]}"
    )


def files_behind(stage: ChainStage, component: str) -> list[StageFile]:
    if component not in FROM_RECORDS:
        return []
    return [f for f in stage.files if component != "device_std_error" or f.side == "device"]


def origin(stage: ChainStage, component: str, at: HeightUncertainty | None = None) -> list[str]:
    """The files or documents of this stage behind a component, or the cups of the height `at`."""
    if component in FROM_RECORDS:
        files = [file.name for file in files_behind(stage, component)]
        return files or [stage.source or "Bin table"]
    if at and component in at.cups:
        return [f"Cup {' and '.join(at.cups[component])}"]
    if component == "classification":
        return [stage.classification_source or "Settings"]
    if component in ("mounting", "reference_mounting", "flow", "separation"):
        return ["Settings"]
    if stage.reference_kind == "units":
        return [REFERENCE_LABELS["units"]]
    if stage.reference_kind == "trial":
        return ["Handed down by an earlier trial"]
    return [stage.reference_source or "Settings"]
