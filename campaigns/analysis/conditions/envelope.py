"""The range of conditions that a campaign met, and the records that lie outside another's."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from campaigns.analysis.comparison import Comparison
from campaigns.analysis.conditions.measured import Environment, Variables
from campaigns.analysis.result.conditions import RangeMet
from campaigns.analysis.settings.units import Span
from kpis.arrays import IntArray
from kpis.directions import circular_mean
from uncertainty.sensitivity.variables import VARIABLES, VariableName


class Outside(NamedTuple):
    """`assessed` records have at least one of the variables; `any` are outside at least one."""

    assessed: int
    any: int
    by_variable: dict[VariableName, int]


def ranges_met(variables: Variables, kept: IntArray) -> dict[VariableName, RangeMet]:
    ranges = {}
    for name, measured in variables.items():
        values = measured.values[kept]
        values = np.sort(values[np.isfinite(values)])
        if values.size:
            tail = values.size // 100
            ranges[name] = RangeMet(
                source=measured.source,
                how=measured.how,
                n=values.size,
                min=values[0],
                p01=values[tail],
                mean=circular_mean(values) % 360 if VARIABLES[name].circular else values.mean(),
                p99=values[-1 - tail],
                max=values[-1],
            )
    return ranges


def records_outside(
    comparison: Comparison,
    envelope: Mapping[VariableName, tuple[float, float]],
    spans: Iterable[Span] = (),
) -> Outside:
    """Of the records used at the height nearest the hub, and only those in `spans` if given.

    A variable not measured is left out.
    """
    kept = comparison.main.kept
    if parts := [comparison.grid.starting_in(*span) for span in spans]:
        kept = np.concatenate([kept[(kept >= part.start) & (kept < part.stop)] for part in parts])
    assessed, outside = np.zeros((2, kept.size), bool)
    counts = {}
    for name, measured in Environment(comparison).at(comparison.main).items():
        values = measured.values[kept]
        if name in envelope and np.isfinite(values).any():
            beyond = (values < envelope[name][0]) | (values > envelope[name][1])
            counts[name] = int(beyond.sum())
            assessed |= np.isfinite(values)
            outside |= beyond
    return Outside(int(assessed.sum()), int(outside.sum()), counts)
