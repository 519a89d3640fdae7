import numpy as np
import pandas as pd
import pytest

from forecasting.papers.studies import verdicts

RIVAL = 5 + np.random.default_rng(0).random(200)
NOISE = np.tile([1.0, 1, -1, -1], 50)


@pytest.mark.parametrize(
    ("ours", "answer"), [((10.9, -1.05), "Yes"), ((10.9, -1.2), "In part"), ((8.9, 1), "No")]
)
def test_a_figure_reproduces_within_a_tenth(ours, answer):
    assert verdicts.reproduces("it", {"a": (ours[0], 10), "b": (ours[1], -1)}).answer == answer


@pytest.mark.parametrize(
    ("runs", "answer"),
    [
        ([9.5, 10.9], "Yes"),
        ([10, 12], "It depends on the seed"),
        ([12, 8], "It depends on the seed"),
        ([11.5, 12], "No"),
    ],
)
def test_one_lucky_seed_does_not_reproduce_a_figure(runs, answer):
    assert verdicts.reproduces_over_seeds("it", "RMSE", pd.Series(runs), 10).answer == answer


@pytest.mark.parametrize(
    ("shift", "answer"),
    [(-1, "Yes"), (-0.001, "Not significantly"), (0.001, "No"), (1, "No"), (np.nan, "Not tested")],
)
def test_only_a_significantly_lower_loss_wins(shift, answer):
    assert verdicts.beats("?", RIVAL + NOISE + shift, RIVAL, "loss").answer == answer


def test_losses_are_compared_on_the_days_that_both_have():
    evidence = verdicts.beats("?", [1, np.nan, 1], [2, 50, 2], "loss").evidence
    assert evidence == "Its loss is 0.500 times as large over 2 days."


@pytest.mark.parametrize(
    ("ours", "answer"), [([1, 1], "Yes"), ([1, 3], "It depends on the seed"), ([2, 3], "No")]
)
def test_the_best_must_win_with_every_seed(ours, answer):
    losses = pd.DataFrame({"a": ours, "b": [2, 2], "c": [9, 9]})
    assert verdicts.is_lowest("?", "a", losses, "loss").answer == answer
