"""`python -m benchmarks [NAME...]` prints each figure beside its baseline, as a Markdown table."""

import os
import sys
from importlib import import_module

NAMES = (
    "analysis",
    "rivals",
    "motion",
    "report",
    "pages",
    "first_view",
    "board",
    "bulk",
    "download",
    "years",
    "server",
    "field",
    "alarms",
)


def main(names: list[str]) -> None:
    if unknown := set(names) - set(NAMES):
        sys.exit(f"No benchmark is called {', '.join(unknown)}. Choose from: {', '.join(NAMES)}.")
    # Numerical libraries read these once, as they are imported.
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ[variable] = "1"
    print("| Work | Measured | Baseline | Target | Met |\n|---|---|---|---|---|")
    for name in names or NAMES:
        for row in import_module(f"benchmarks.{name}").run():
            met = {True: "yes", False: "**no**", None: ""}[row.met]
            print(
                f"| {row.work} | {row.measured} | {row.baseline} | {row.target} | {met} |",
                flush=True,
            )


if __name__ == "__main__":
    main(sys.argv[1:])
