import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm  # comes with arch
from scipy import stats

from forecasting.evaluation import significance


def test_kupiec_is_the_likelihood_ratio_test_of_a_proportion():
    misses = np.arange(250) < 37
    expected = stats.power_divergence([37, 213], [25, 225], lambda_="log-likelihood").pvalue
    assert significance.kupiec(misses, 0.1) == pytest.approx(expected)
    assert significance.kupiec(np.zeros(250, bool), 0.1) < 1e-9


def test_christoffersen_adds_the_test_of_independence():
    misses = np.random.default_rng(0).random(400) < 0.13
    table = pd.crosstab(misses[:-1], misses[1:])
    independence = stats.chi2_contingency(table, correction=False, lambda_="log-likelihood")
    coverage = stats.chi2.isf(significance.kupiec(misses, 0.1), 1)
    expected = stats.chi2.sf(coverage + independence.statistic, 2)
    assert significance.christoffersen(misses, 0.1) == pytest.approx(expected)


def test_clustered_misses_pass_kupiec_and_fail_christoffersen():
    misses = np.arange(500) % 100 < 10
    assert significance.kupiec(misses, 0.1) == pytest.approx(1)
    assert significance.christoffersen(misses, 0.1) < 1e-6


@pytest.mark.parametrize("horizon", [1, 5])
def test_diebold_mariano_matches_a_regression_with_newey_west_errors(horizon):
    differences = np.random.default_rng(1).standard_normal(300) + 0.1
    lags = {"maxlags": significance.dependence_length(300, horizon)}
    fit = sm.OLS(differences, np.ones(300)).fit(cov_type="HAC", cov_kwds=lags, use_t=True)
    assert significance.diebold_mariano(differences, horizon) == pytest.approx(fit.pvalues[0])


def test_overlapping_losses_do_not_fake_a_difference():
    noise = np.random.default_rng(2).standard_normal((300, 1500))
    overlapping = [np.convolve(row, np.ones(20), "valid") for row in noise]
    assert np.mean([significance.diebold_mariano(d, 20) < 0.05 for d in overlapping]) < 0.11
    assert np.mean(stats.ttest_1samp(overlapping, 0, axis=1).pvalue < 0.05) > 0.5


def test_the_confidence_set_drops_only_the_worse_model_and_bears_twins():
    noise = np.random.default_rng(3).standard_normal((400, 3))
    losses = pd.DataFrame(noise - noise.mean(axis=0) + [5, 5.02, 6], columns=["a", "b", "worse"])
    values = significance.confidence_set(losses.assign(twin=losses["a"]))
    assert values["a"] == values["twin"] == 1
    assert values["b"] > 0.1 > values["worse"]


def test_too_few_outcomes_give_no_verdict():
    assert np.isnan(significance.kupiec(np.ones(3, bool), 0.1))
    assert np.isnan(significance.christoffersen(np.ones(3, bool), 0.1))
    assert np.isnan(significance.diebold_mariano(np.arange(100.0), horizon=20))
    assert significance.confidence_set(pd.DataFrame({"a": [1.0], "b": [2.0]})).isna().all()
