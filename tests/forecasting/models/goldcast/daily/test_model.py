import datetime as dt

import numpy as np
import pandas as pd
import pytest

from forecasting.engine.backtest import Backtest
from forecasting.engine.options import ForecastOptions
from forecasting.engine.walk import Walk, origin_for
from forecasting.engine.workers import Workers
from forecasting.evaluation.leaderboard import leaderboard
from tests.support.market import drifted, load, real, simulate
from warehouse.history import History
from warehouse.inputs.prices import OHLC

SESSION = dt.date(2025, 6, 26)
BARS = simulate()


@pytest.fixture
def history_of(tmp_path_factory):
    return lambda bars: History.load(load(tmp_path_factory.mktemp("home"), bars))


def issue(history, target="shfe_gold", moment=None):
    walk = Walk(history, "goldcast", ForecastOptions())
    return walk.step(origin_for(history, target, SESSION, moment))


def used(issued):
    return {use.input for use in issued.inputs if use.used}


def width(issued, horizon=1):
    return np.log(issued.band(horizon).upper / issued.band(horizon).lower)


def board(history, target, baseline, first, last=dt.date(2025, 6, 30)):
    backtest = Backtest(history, target, ForecastOptions(), Workers(jobs=1))
    rows = backtest.run(["goldcast", baseline], first, last)
    table = leaderboard(rows[rows.horizon == 1], history.latest().prices(target)["close"])
    return table.query("period == 'all' and level == 0.9").set_index("model")


def test_the_centre_follows_spot_overnight_and_the_drivers_add_up(history_of):
    spot = BARS["spot_gold"].copy()
    spot.loc[spot.date == "2025-06-25", OHLC] *= 1.03
    usual, jumped = issue(history_of(BARS)), issue(history_of(BARS | {"spot_gold": spot}))
    assert np.log(jumped.band().median / usual.band().median) == pytest.approx(0.03, abs=0.006)
    assert width(jumped) > width(usual)
    moved = sum(driver.effect for driver in jumped.drivers if driver.part == "centre")
    assert jumped.last_close * np.exp(moved) == pytest.approx(jumped.band().median)
    assert width(usual, 1) < width(usual, 5) < width(usual, 20)


@pytest.mark.parametrize(("target", "daily"), [("spot_gold", 0.0005), ("copper", 0)])
def test_with_nothing_seen_only_gold_drifts_and_from_the_first_session(history_of, target, daily):
    rows = BARS["spot_gold"].query("date < '2025-06-26'").copy()
    wander = np.log(rows.close.iloc[-1] / rows.close.iloc[0])
    rise = np.linspace(0, 0.0005 * (len(rows) + 1000) - wander, len(rows))
    rows[OHLC] = rows[OHLC].mul(np.exp(rise), axis=0)
    issued = issue(history_of({target: rows}), target)
    for horizon in (1, 5, 20):
        moved = np.log(issued.band(horizon).median / issued.last_close)
        assert moved == pytest.approx(daily * horizon, abs=1e-7)
    assert sum(d.effect for d in issued.drivers if d.part == "centre") == pytest.approx(daily)


@pytest.mark.parametrize(("late", "newest"), [("spot_gold", "2025-06-24"), ("gvz", "2025-06-23")])
def test_an_input_one_day_late_is_as_if_it_had_never_been_stored(history_of, late, newest):
    stale = issue(history_of(BARS | {late: BARS[late][BARS[late].date <= newest]}))
    absent = issue(history_of({id_: bars for id_, bars in BARS.items() if id_ != late}))
    assert stale.bands == absent.bands
    assert used(stale) == set(BARS) - {late}
    assert [(use.input, str(use.newest)) for use in stale.inputs if use.stale] == [(late, newest)]
    if late == "spot_gold":
        expected = drifted(BARS["shfe_gold"], stale.last_date)
        assert stale.band().median == pytest.approx(expected, rel=1e-12)
        assert width(stale) > 1.5 * width(issue(history_of(BARS)))


def test_what_spot_did_during_a_hole_in_its_history_is_not_an_overnight_move(history_of):
    risen = {id_: bars.copy() for id_, bars in BARS.items()}
    for id_, day in (("spot_gold", "2025-06-19"), ("shfe_gold", "2025-06-20")):
        risen[id_].loc[risen[id_].date >= day, OHLC] *= 1.1
    spot = risen["spot_gold"]
    holed = risen | {"spot_gold": spot[~spot.date.between("2025-06-18", "2025-06-24")]}
    whole, patched = issue(history_of(risen)), issue(history_of(holed))
    assert "spot_gold" in used(patched)
    assert patched.band().median == pytest.approx(whole.band().median, rel=0.01)


def test_the_evening_before_has_no_overnight_move_to_use(history_of):
    evening = dt.datetime(2025, 6, 25, 12, tzinfo=dt.UTC)
    assert "spot_gold" not in used(issue(history_of(BARS), moment=evening))


def test_spot_does_not_move_the_centre_of_an_unrelated_series(history_of):
    issued = issue(history_of(BARS | simulate(["mine"])), "mine")
    assert issued.band().median == issued.last_close


def test_the_width_keeps_up_with_moves_far_wilder_than_any_it_was_fitted_on(history_of):
    days = pd.bdate_range("2021-01-01", "2025-06-30")
    wildness = np.interp(np.arange(len(days)), [len(days) - 200, len(days) - 100], [1, 4])
    returns = 0.008 * wildness * np.random.default_rng(0).standard_normal(len(days))
    bars = pd.DataFrame({"date": days, "close": 100 * np.exp(np.cumsum(returns))})
    table = board(history_of({"mine": bars}), "mine", "random_walk", days[-200].date())
    assert table.coverage["goldcast"] > 0.8 > 0.7 > table.coverage["random_walk"]


@pytest.mark.parametrize("shape", ["flat", "one step", "shortest", "a hundredfold slip"])
def test_awkward_histories_still_get_open_finite_intervals(history_of, shape):
    bars = simulate(["mine"])["mine"][["date", "close"]].query("date < '2025-06-26'")
    later = np.arange(len(bars)) > len(bars) - 30
    bars = {
        "flat": bars.assign(close=7.0),
        "one step": bars.assign(close=7.0 + later),
        "shortest": bars[-250:],
        "a hundredfold slip": bars.assign(close=bars.close * 100.0**later),
    }[shape]
    for band in issue(history_of(BARS | {"mine": bars}), "mine").bands:
        assert 0 < band.lower < band.median < band.upper < np.inf


@pytest.mark.parametrize(("target", "limit"), [("shfe_gold", 0.6), ("spot_gold", 0.97)])
def test_a_real_wild_year_is_covered_and_beats_garch(history_of, shared, target, limit):
    history = history_of(real(shared, "shfe_gold", "spot_gold", "gvz"))
    table = board(history, target, "garch", dt.date(2020, 1, 1), dt.date(2020, 12, 31))
    assert table.vs_garch["goldcast"] < limit
    assert table.coverage["goldcast"] == pytest.approx(0.9, abs=0.04)


def test_a_peg_that_ends_gets_intervals_that_err_on_the_wide_side(history_of):
    bars = simulate(["rate"])["rate"][["date", "close"]].set_index("date")
    bars.loc[:"2025-05-20", "close"] = bars.close["2025-05-20"]
    history = history_of({"pegged": bars.reset_index(), "free": simulate(["rate"])["rate"]})
    assert 1 < width(issue(history, "pegged")) / width(issue(history, "free")) < 6
