"""The errors behind an interval come from forecasts that had not seen their own outcome.

So changing the newest close, which is only ever an outcome, must change none of those forecasts.
"""

import datetime as dt

import numpy as np
import pytest

from forecasting.engine import calibration
from forecasting.engine.contract import build_model
from forecasting.engine.options import ForecastOptions
from forecasting.engine.walk import origin_for
from forecasting.papers import own_errors
from forecasting.papers.bilstm_qr_kde import model as kde_models
from forecasting.papers.networks.architecture import LAGS, NetworkSettings, Samples
from forecasting.papers.networks.features import NetworkFeatures
from forecasting.papers.networks.network import train
from forecasting.papers.quantile_rnn_moalo import model as quantile_models
from tests.support.market import load, simulate
from warehouse.history import History
from warehouse.inputs.prices import OHLC

QUICK = ForecastOptions(quick=True)


@pytest.fixture(scope="module")
def origins(tmp_path_factory):
    """Two mornings that differ only in the last close."""
    usual = simulate(["spot_gold"], "2023-06-01", "2025-06-25")["spot_gold"]
    jumped = usual.copy()
    jumped.loc[jumped.index[-1], OHLC] *= 1.05
    homes = (load(tmp_path_factory.mktemp("home"), {"spot_gold": rows}) for rows in (usual, jumped))
    return [origin_for(History.load(home), "spot_gold", dt.date(2025, 6, 26)) for home in homes]


def record_calls(monkeypatch, owner, name):
    calls, real = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *given: calls.append(given) or real(*given))
    return calls


@pytest.mark.parametrize("name", ["ceemdan_svr", "ga_lssvr", "fuzzy_gaussian"])
def test_a_point_models_errors_are_out_of_sample(name, origins, monkeypatch):
    calls = record_calls(monkeypatch, own_errors, "half_widths")
    for origin in origins:
        build_model(name, QUICK).fit(origin)
    (close, predicted), (other_close, again) = calls
    assert other_close[-1] == pytest.approx(1.05 * close[-1])
    assert np.ptp(predicted) > 0
    np.testing.assert_array_equal(predicted, again)


def test_the_main_models_calibration_replay_is_out_of_sample(origins, monkeypatch):
    calls = record_calls(monkeypatch, calibration.Tracker, "start")
    for origin in origins:
        build_model("goldcast", QUICK).for_origin(origin).fit(origin)
    (past, outcomes, _), (again, other_outcomes, _) = (call for call in calls if call[2] == 1)
    assert other_outcomes[-1] == pytest.approx(outcomes[-1] + np.log(1.05))
    np.testing.assert_allclose(past, again, rtol=1e-9)
    (far, *_), (far_again, *_) = (call for call in calls if call[2] == 20)
    np.testing.assert_allclose(far, far_again, rtol=1e-9)


@pytest.mark.parametrize(
    ("name", "module"), [("qrnn", quantile_models), ("bilstm_qr_kde", kde_models)]
)
def test_a_network_trains_only_on_rows_older_than_those_held_out(
    name, module, origins, monkeypatch
):
    calls = record_calls(monkeypatch, module, "train")
    build_model(name, QUICK).fit(origins[0])
    outcomes = NetworkFeatures(origins[0]).outcomes[LAGS - 1 :]
    assert calls
    for _, training, held_out, _ in calls:
        np.testing.assert_array_equal(np.append(training.targets, held_out.targets), outcomes)
        assert len(held_out) == pytest.approx(len(outcomes) / 4, abs=1)


def test_validation_rows_only_stop_the_training():
    rng, settings = np.random.default_rng(0), NetworkSettings("mlp", epochs=1)
    training, one, other = (Samples(rng.random((40, 3, 1)), rng.random(40)) for _ in range(3))
    np.testing.assert_equal(train(settings, training, one, 0), train(settings, training, other, 0))
