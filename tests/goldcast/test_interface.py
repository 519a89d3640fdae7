"""`import goldcast`, as a notebook uses it."""

import datetime as dt
import doctest
import subprocess
import sys

import duckdb
import numpy as np
import pandas as pd
import pytest

import goldcast
from forecasting import own_model
from forecasting.engine.options import ForecastOptions
from forecasting.engine.walk import Walk, origin_for
from goldcast import interface
from tests.support.cli import environment
from tests.support.market import load, simulate
from warehouse.history import History

ROWS = simulate(["spot_gold", "shfe_gold"], first="2023-01-01", last="2025-05-30")
PRICES = ROWS["spot_gold"].set_index("date")["close"]


@pytest.mark.parametrize("module", [interface, own_model])
def test_the_docstrings_examples_run(module, tmp_path):
    load(tmp_path / "home", {"spot_gold": ROWS["spot_gold"]})
    failed, tried = doctest.testmod(module, extraglobs={"prices": PRICES})
    assert (failed, tried > 2) == (0, True)


def test_importing_it_loads_nothing_heavy_and_offers_only_the_promised_names():
    code = "import sys, goldcast; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], env=environment(), text=True)
    assert not {"numpy", "pandas", "duckdb", "pydantic", "typer"} & set(loaded.split())
    assert len(goldcast.__all__) == 7


def test_a_forecast_is_the_commands_own_and_writes_no_file(tmp_path, monkeypatch):
    history = History.load(load(tmp_path / "other", {"mine": ROWS["spot_gold"]}))
    walk = Walk(history, "goldcast", ForecastOptions())
    expected = walk.step(origin_for(history, "mine", dt.date(2025, 6, 2)))
    monkeypatch.chdir(tmp_path)
    as_downloaded = ROWS["spot_gold"].set_index("date").rename(columns=str.title)[::-1]
    rows = goldcast.forecast(as_downloaded.tz_localize("Asia/Shanghai"))
    assert rows.upper.tolist() == [band.upper for band in expected.bands]
    assert [path.name for path in tmp_path.iterdir()] == ["other"]


def test_a_series_named_after_a_built_in_one_keeps_its_holidays():
    closes = ROWS["shfe_gold"].set_index("date")["close"]
    days = [
        goldcast.forecast(closes.rename(name)).target_date[0].day for name in ("x", "shfe_gold")
    ]
    assert days == [2, 3]


def test_a_backtest_scores_what_a_forecast_of_that_day_gives():
    result = goldcast.backtest(PRICES, "garch", dt.date(2025, 5, 1), "2025-05-30")
    last = result.forecasts.query("horizon == 1").tail(3)
    assert last.lower.tolist() == goldcast.forecast(PRICES[:-1], "garch").lower[:3].tolist()
    assert set(result.forecasts.model) == {"garch"}
    assert "random_walk" in repr(result)


def test_a_bad_row_is_a_warning():
    with pytest.warns(UserWarning, match="2025-05-20"):
        goldcast.forecast(PRICES.mask(PRICES.index == "2025-05-20", 0))


@pytest.mark.parametrize("end", [None, 2025, "the end of May"])
def test_a_backtests_end_must_be_a_date(end):
    with pytest.raises(ValueError, match=f"`end` is {end!r}; it must be a date"):
        goldcast.backtest(PRICES, "garch", "2025-05-01", end)


@pytest.mark.parametrize(
    ("prices", "cause"),
    [
        (PRICES.reset_index(drop=True), "indexed by date"),
        (PRICES.set_axis(PRICES.index.strftime("%d/%m/%Y")), "indexed by date"),
        (PRICES.to_frame("last"), "column `close`"),
        (pd.concat([PRICES, PRICES[-1:]]), "several rows on 2025-05-30"),
        (PRICES * np.nan, "no close"),
        (PRICES[-20:], "too short"),
    ],
)
def test_unfit_prices_are_refused_with_the_cause(prices, cause):
    with pytest.raises(ValueError, match=cause):
        goldcast.forecast(prices)


def test_a_connection_cannot_write_and_does_not_block_a_writer(tmp_path):
    with pytest.raises(FileNotFoundError, match="no warehouse"):
        goldcast.connect()
    load(tmp_path / "home", {"spot_gold": ROWS["spot_gold"]})
    count = "SELECT count(*) FROM series"
    with goldcast.connect(str(tmp_path / "home")) as first:
        with pytest.raises(duckdb.Error, match="read-only"):
            first.execute("DELETE FROM stored.prices")
        for id_ in "abc":
            load(tmp_path / "home", {id_: ROWS["shfe_gold"]})
        with goldcast.connect() as second:
            assert [db.execute(count).fetchall() for db in (first, second)] == [[(1,)], [(4,)]]
