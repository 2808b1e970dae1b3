"""The uncertainty that a ratio leaves in filled records."""

import math
import re
import tarfile

import numpy as np
import pytest
from scipy.signal import lfilter

from benchmarks.filling import hidden_months
from campaigns.readers.files.originals import from_bytes
from campaigns.readers.merge import read_side
from campaigns.readers.options import ReadOptions
from tests.needs import sample
from uncertainty.filling import ratio_uncertainty_pct


@pytest.mark.parametrize("memory", [0, 0.95])
def test_it_is_the_error_that_filling_makes_whether_or_not_records_are_independent(memory):
    random, gaps = np.random.default_rng(1), np.zeros(2048, dtype=bool)
    gaps[800:1050] = True
    errors, stated = [], []
    for _ in range(1000):
        noise = lfilter([np.sqrt(1 - memory**2)], [1, -memory], random.standard_normal(gaps.size))
        true, sister = 10 + noise, np.full(gaps.size, 9.0)
        scaled = sister * true[~gaps].mean() / 9
        errors.append(100 * (scaled[gaps].mean() / true[gaps].mean() - 1))
        stated.append(ratio_uncertainty_pct(np.where(gaps, np.nan, true), scaled, gaps))
    assert np.sqrt(np.mean(np.square(stated))) == pytest.approx(np.std(errors), rel=0.15)


def test_real_months_that_are_hidden_and_filled_come_back_within_the_stated_uncertainty():
    def summer_and_autumn(buoy):
        with tarfile.open(sample(f"rvo-hkz/HKZ{buoy}_daily.tar.gz")) as archive:
            files = [
                from_bytes(member.name, archive.extractfile(member).read())
                for member in archive
                if re.search(r"_2017-(0[6-9]|1[01])-", member.name)
            ]
        return read_side(files, ReadOptions())

    months = ["2017-07", "2017-09", "2017-11"]
    found = list(hidden_months(summer_and_autumn("A"), summer_and_autumn("B"), months))
    assert len(found) == 12
    assert all(abs(each.error_pct) < 3 * each.u_ratio_pct < 2 for each in found)
    assert 0.5 < math.sqrt(np.mean([(f.error_pct / f.u_ratio_pct) ** 2 for f in found])) < 2
