"""The uncertainty of gaps that are filled with another instrument's scaled speeds."""

import math

import numpy as np

from kpis.arrays import BoolArray, FloatArray

_LONGEST_TRIAL_GAP = 0.25
"""As a share of the concurrent records. A longer gap would leave too few places to try it in."""


def ratio_uncertainty_pct(own_ms: FloatArray, scaled_ms: FloatArray, gaps: BoolArray) -> float:
    """The standard uncertainty [%] that scaling leaves in the mean speed of the filled records.

    Takes both speeds [m/s] on one grid, NaN where missing, the second scaled by the ratio of the
    concurrent means. The rule is Moorline's own, and assumes no independence between records: the
    very pattern of `gaps` is moved to every place in the period, and the error that filling would
    have made there is measured. The result is the root mean square of those errors.

    A pattern of n among N concurrent records has itself shaped the ratio, which a real gap has
    not. The factor (N + n) / (N − n) on the variance makes up for that, and adds the ratio's own
    sampling error. A pattern of over N / 4 records is cut to that length, which overstates it.
    """
    both = np.isfinite(own_ms) & np.isfinite(scaled_ms)
    concurrent = np.count_nonzero(both)
    tried = np.flatnonzero(gaps)[: int(_LONGEST_TRIAL_GAP * concurrent)]
    if not tried.size:
        return math.nan
    rows = np.zeros((3, gaps.size))
    rows[0, tried] = 1
    rows[1] = np.where(both, own_ms - scaled_ms, 0)
    rows[2] = np.where(both, scaled_ms, 0)
    spectra = np.fft.rfft(rows)
    errors, totals = np.fft.irfft(spectra[0].conj() * spectra[1:], gaps.size)
    variance = (errors @ errors) / (totals @ totals)
    return 100 * math.sqrt(variance * (concurrent + tried.size) / (concurrent - tried.size))


def with_filled_pct(own_pct: float, sister_pct: float, ratio_pct: float, share: float) -> float:
    """The uncertainty [%] of a mean speed of which `share` [-] comes from filled records.

    Those have the sister's and the ratio's uncertainty in quadrature with the unit's own, which the
    ratio carries over to them. Both kinds of record are taken as fully correlated.
    """
    return (1 - share) * own_pct + share * math.hypot(own_pct, sister_pct, ratio_pct)
