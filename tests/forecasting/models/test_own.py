"""A user's own model: what it is given, what it gets, and what its mistakes cost."""

import sys

import numpy as np
import pandas as pd
import pytest

import goldcast
from tests.support.cli import invoke
from tests.support.market import load, simulate
from warehouse.storage.store import Warehouse

ROWS = simulate(["spot_gold"], first="2022-01-01")["spot_gold"]
PRICES = ROWS.set_index("date")["close"]
MODULE = """
import goldcast

class Same(goldcast.Model):
    horizons = (1,)

    def forecast(self, closes, horizon):
        return closes.iloc[-1]

class Broken(Same):
    def fit(self, closes):
        closes["no such day"]
"""


class Answering(goldcast.Model):
    horizons = (1,)
    refit_every = 120

    def __init__(self, answer, name="mine"):
        self.answer, self.name = answer, name

    def forecast(self, closes, horizon):
        return self.answer(closes)


def test_it_is_given_no_later_close_and_cannot_spoil_the_prices():
    class Greedy(goldcast.Model):
        horizons = (1, 5)

        def fit(self, closes):
            self.newest = max(closes.index[-1], getattr(self, "newest", closes.index[-1]))

        def forecast(self, closes, horizon):
            assert self.newest <= closes.index[-1]
            answer, closes.iloc[:] = closes.iloc[-3:].mean(), 0.0
            return answer

    false = PRICES.mask(PRICES.index >= "2025-06-02", PRICES * 1.02)
    true, other = (
        goldcast.backtest(prices, [Greedy()], "2025-06-02", "2025-06-02").forecasts
        for prices in (PRICES, false)
    )
    pd.testing.assert_frame_equal(true, other)
    assert true["median"].iloc[-1] == pytest.approx(PRICES[:"2025-05-30"][-3:].mean())


def test_its_intervals_are_calibrated_whatever_width_it_claims():
    models = [
        Answering(lambda closes: closes.iloc[-5:].mean(), "lagging"),
        Answering(lambda closes: closes.iloc[-1] * np.array([0.9999, 1, 1.0001]), "cocksure"),
    ]
    board = goldcast.backtest(PRICES, models, "2024-01-01", "2025-06-30").leaderboard
    rows = board.query("period == 'all' and level == 0.9 and horizon == 1").set_index("model")
    assert rows.coverage[["lagging", "cocksure"]].tolist() == pytest.approx([0.9, 0.9], abs=0.04)
    assert rows.vs_garch["lagging"] > 1.2


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (lambda closes: closes.pct_change().iloc[-1], "must return a price"),
        (lambda closes: None, "returned None"),
        (lambda closes: closes.iloc[-1] * np.array([1.1, 1, 0.9]), "lower, median, upper"),
        (lambda closes: 1 / 0, r"`forecast` raised ZeroDivisionError.*test_own.py, line"),
        (lambda closes: sys.exit(3), "SystemExit"),
    ],
)
def test_a_mistake_is_named(answer, cause):
    with pytest.raises(ValueError, match=cause):
        goldcast.forecast(PRICES, Answering(answer))


def test_a_mistake_costs_the_other_models_nothing():
    with pytest.warns(UserWarning, match="mine: .*returned None"):
        result = goldcast.backtest(
            PRICES, [Answering(lambda closes: None), "random_walk"], "2025-06-02", "2025-06-03"
        )
    assert set(result.forecasts.model) == {"random_walk"}
    with pytest.raises(TypeError, match="instance"):
        goldcast.forecast(PRICES, Answering)


def test_by_name_it_runs_daily_and_on_several_cores(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", sys.path.copy())
    home = load(tmp_path / "home", {"spot_gold": ROWS}).home
    (home / "my_models.py").write_text(MODULE)
    names = ["my_models:Same", "my_models:Broken", "no_such_module:Same"]
    settings = f"[forecast]\ntargets = ['spot_gold']\nbacktest_days = 0\nmodels = {names}"
    (home / "goldcast.toml").write_text(settings)
    result = invoke("run", "--no-crawl", "--as-of", "2025-06-27")
    assert result.exit_code == 3
    assert "`fit` raised KeyError: 'no such day' (my_models.py, line 12)" in result.stderr
    assert "No module named 'no_such_module'" in result.stderr
    assert "my_models:Same" in (home / "reports" / "latest.html").read_text(encoding="utf-8")

    span = "--from", "2025-03-01", "--to", "2025-06-27"
    assert invoke("backtest", "--model", names[0], *span, "--jobs", "2").exit_code == 0
    with Warehouse(home).read() as db:
        assert db.execute(
            "SELECT count(DISTINCT kind), count(DISTINCT upper) FROM outcomes "
            "WHERE (model, target_date, level) = (?, DATE '2025-06-27', 0.9)",
            names[:1],
        ).fetchall() == [(2, 1)]


def test_a_cluster_runs_the_newest_code_without_having_the_file(tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(sys, "path", sys.path.copy())
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    home = load(tmp_path / "home", {"spot_gold": ROWS}).home
    (home / "leaning.py").write_text(
        MODULE.replace("closes.iloc[-1]", "closes.iloc[-1] * lean.FACTOR") + "import lean"
    )
    span = "--target", "spot_gold", "--from", "2025-06-23", "--to", "2025-06-27"
    with distributed.LocalCluster(
        n_workers=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        for factor in (1.01, 1.02):
            (home / "lean.py").write_text(f"FACTOR = {factor}")
            for module in ("lean", "leaning"):
                sys.modules.pop(module, None)  # as in a new command
            remote = "--cluster", cluster.scheduler_address, "--out", str(tmp_path / "rows.csv")
            assert invoke("backtest", "--model", "leaning:Same", *span, *remote).exit_code == 0
            rows = pd.read_csv(tmp_path / "rows.csv").query("model == 'leaning:Same'")
            assert rows["median"].iloc[-1] == pytest.approx(PRICES["2025-06-26"] * factor)
