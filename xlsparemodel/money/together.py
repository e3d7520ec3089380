"""How far the parts' demands move together, as when an airline flies more than it said."""

from collections import defaultdict

import numpy as np

from xlsparemodel.backtest.cases import Case

# The standard deviation of a year's shock to all parts. It counts as one year's record.
USUAL = 0.05


def shared_variance(cases: list[Case], method: str) -> float:
    """The covariance of different parts' relative errors, in the years that were tested."""
    years = defaultdict(list)
    for case in (case for case in cases if method in case.guesses):
        years[case.cutoff].append((case.guesses[method].expected, case.actual))
    found = [USUAL**2]
    for pairs in years.values():
        expected, actual = np.array(pairs).T
        errors = actual - expected
        if (weight := expected.sum() ** 2 - expected @ expected) > 1:
            found.append(max((errors.sum() ** 2 - errors @ errors) / weight, 0))
    return float(np.mean(found))
