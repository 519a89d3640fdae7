"""Tests of coverage and of equal accuracy. Each returns p-values, NaN where it cannot be run."""

import numpy as np
import pandas as pd
from scipy import special, stats

FEWEST_OUTCOMES = 10
RESAMPLES = 1000


def kupiec(misses: np.ndarray, miss_rate: float) -> float:
    """Kupiec (1995): is the share of misses the nominal one? Assumes independent outcomes."""
    if len(misses) < FEWEST_OUTCOMES:
        return np.nan
    return float(stats.chi2.sf(_coverage_ratio(misses, miss_rate), 1))


def christoffersen(misses: np.ndarray, miss_rate: float) -> float:
    """Christoffersen (1998), conditional coverage: the right share of misses, and no clusters."""
    if len(misses) < FEWEST_OUTCOMES:
        return np.nan
    before, after = misses[:-1], misses[1:]
    markov = _best_likelihood(after[before]) + _best_likelihood(after[~before])
    clustering = 2 * (markov - _best_likelihood(after))
    return float(stats.chi2.sf(_coverage_ratio(misses, miss_rate) + clustering, 2))


def diebold_mariano(differences: np.ndarray, horizon: int = 1) -> float:
    """Two-sided test that the mean loss difference is zero, with a Newey-West variance."""
    count = len(differences)
    if count < FEWEST_OUTCOMES * horizon or np.ptp(differences) == 0:
        return np.nan
    centred = differences - differences.mean()
    lags = dependence_length(count, horizon)
    variance = centred @ centred + 2 * sum(
        (1 - lag / (lags + 1)) * (centred[lag:] @ centred[:-lag]) for lag in range(1, lags + 1)
    )
    return float(2 * stats.t.sf(abs(differences.sum()) / np.sqrt(variance), count - 1))


def confidence_set(losses: pd.DataFrame, horizon: int = 1) -> pd.Series:
    """Hansen, Lunde and Nason (2011): a model is in the 90 % set if its p-value is above 0.1.

    `losses` has a column a model and a row a session.
    """
    from arch.bootstrap import MCS

    if len(losses) < FEWEST_OUTCOMES * horizon:
        return pd.Series(np.nan, losses.columns)
    # Models with identical losses would give the bootstrap a variance of zero: test one of them.
    twins = {
        name: next(other for other in losses if np.allclose(losses[other], losses[name], atol=0))
        for name in losses
    }
    distinct = losses[list(dict.fromkeys(twins.values()))]
    if distinct.shape[1] == 1:
        return pd.Series(1.0, losses.columns)
    block = dependence_length(len(losses), horizon)
    test = MCS(distinct, size=0.1, reps=RESAMPLES, block_size=block, seed=0)
    test.compute()
    return pd.Series(twins).map(test.pvalues["Pvalue"])


def dependence_length(count: int, horizon: int) -> int:
    """Sessions over which losses may be correlated: twice the overlap, plus the usual cube root."""
    return 2 * (horizon - 1) + round(count ** (1 / 3))


def _coverage_ratio(misses: np.ndarray, miss_rate: float) -> float:
    return 2 * (_best_likelihood(misses) - _likelihood(misses, miss_rate))


def _best_likelihood(misses: np.ndarray) -> float:
    return _likelihood(misses, misses.mean()) if len(misses) else 0.0


def _likelihood(misses: np.ndarray, rate: float) -> float:
    count = misses.sum()
    return float(special.xlogy(count, rate) + special.xlogy(len(misses) - count, 1 - rate))
