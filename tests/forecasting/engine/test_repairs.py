"""Whatever one fault is in the data, the forecast is refused, names it, or hardly changes."""

import datetime as dt
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from forecasting.engine.backtest import Backtest
from forecasting.engine.contract import QUANTILES, Forecast, Model, NoForecast
from forecasting.engine.options import ForecastOptions
from forecasting.engine.walk import Walk, origin_for
from forecasting.engine.workers import Workers
from tests.support.market import add_live, drifted, load, simulate, simulate_live, utc
from warehouse.history import History

SESSION = dt.date(2025, 6, 27)
PRICES = {
    id_: rows.query("date < '2025-06-27'")[["date", "close"]].reset_index(drop=True)
    for id_, rows in simulate(["spot_gold", "shfe_gold", "gvz", "mine"], "2023-06-01").items()
}


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return History.load(load(tmp_path_factory.mktemp("home"), PRICES))


def spoilt(history, series, kind, back, size):
    """The history with one fault, `back` rows before the end, without a warehouse's cost."""
    versions = history._versions[series]
    values, kept = versions.values.copy(), np.ones(len(versions.dates), bool)
    at = len(values) - 1 - back
    if kind == "tick":
        values[at] *= size
    elif kind == "step":
        values[at:] *= size
    elif kind == "gap":
        kept[max(at - size, 0) : at] = False
    else:
        values[max(at - size, 0) : at + 1] = values[max(at - size, 0)]
    changed = {name: array[kept] for name, array in vars(replace(versions, values=values)).items()}
    return replace(history, _versions=history._versions | {series: replace(versions, **changed)})


def issue(history, target="mine", model="goldcast"):
    return Walk(history, model, ForecastOptions()).step(origin_for(history, target, SESSION))


def widths(issued):
    return np.log([issued.band(h).upper / issued.band(h).lower for h in (1, 5, 20)])


def day(series, back):
    return PRICES[series].date.iloc[-1 - back].date()


@pytest.mark.parametrize("model", ["goldcast", "garch"])
@pytest.mark.parametrize(
    ("kind", "back", "size", "named"),
    [
        ("tick", 30, 100, "bad_tick"),
        ("tick", 3, 0.88, "bad_tick"),
        ("tick", 400, 0, "not_positive"),
        ("step", 30, 0.2, "step"),
        ("gap", 20, 30, "gap"),
    ],
)
def test_a_fault_in_the_target_is_named_and_forecast_around(clean, model, kind, back, size, named):
    faulty = issue(spoilt(clean, "mine", kind, back, size), model=model)
    assert [fault[:3] for fault in faulty.faults] == [("mine", day("mine", back), named)]
    assert widths(faulty) == pytest.approx(widths(issue(clean, model=model)), rel=0.2)
    assert faulty.band().median == pytest.approx(faulty.last_close, rel=0.005)


def test_a_last_close_in_the_wrong_unit_is_forecast_across(clean):
    faulty = issue(spoilt(clean, "mine", "tick", 0, 31.1))
    assert (faulty.last_date, faulty.faults[0].date) == (day("mine", 1), day("mine", 0))
    assert widths(faulty)[0] / widths(issue(clean))[0] == pytest.approx(2**0.5, rel=0.1)


@pytest.mark.parametrize(
    ("kind", "size", "cause"),
    [("tick", 0.5, "leaps to .* on 2025-06-26"), ("frozen", 8, "stood at")],
)
def test_a_last_close_that_nothing_can_explain_is_refused(clean, kind, size, cause):
    with pytest.raises(NoForecast, match=cause):
        issue(spoilt(clean, "mine", kind, 0, size))


def test_a_real_crash_is_believed_and_widens_the_interval(clean):
    crashed = issue(spoilt(clean, "mine", "step", 0, 0.85))
    assert [fault.kind for fault in crashed.faults] == ["large_move"]
    assert crashed.band().median == pytest.approx(0.85 * issue(clean).last_close)
    assert widths(crashed)[0] > widths(issue(clean))[0]


def test_an_inputs_wrong_last_row_makes_it_stale(clean):
    faulty = issue(spoilt(clean, "spot_gold", "tick", 0, 0.22), "shfe_gold")
    expected = drifted(PRICES["shfe_gold"], faulty.last_date)
    assert faulty.band().median == pytest.approx(expected, rel=1e-12)
    assert [each.driver for each in faulty.drivers if each.part == "centre"] == ["drift"]
    assert [use.input for use in faulty.inputs if use.stale and not use.used] == ["spot_gold"]


@pytest.mark.parametrize(("minutes", "factor"), [(0, 0.24), (95, 1.1)])
def test_a_bad_quote_is_named_and_changes_nothing(tmp_path, minutes, factor):
    prices, bars = simulate_live()
    warehouse = add_live(load(tmp_path, prices), {"spot_gold": bars["spot_gold"]})
    right, time = issue(History.load(warehouse), "shfe_gold"), utc("2025-06-27 00:29:59Z")
    wrong = right.live_prices[0].price * factor
    add_live(warehouse, quotes=[("spot_gold", time - dt.timedelta(minutes=minutes), wrong)])
    faulty = issue(History.load(warehouse), "shfe_gold")
    assert (faulty.bands, faulty.faults) == (
        right.bands,
        (("spot_gold", SESSION, "bad_quote", wrong),),
    )


@pytest.mark.parametrize(
    ("centre", "width", "cause"), [(-1.4, 0.01, "too far"), (0, 2, "far wider")]
)
def test_a_result_that_the_data_cannot_justify_is_withheld(clean, centre, width, cause):
    class Astray(Model):
        def forecast(self, fit, origin):
            return Forecast({1: centre + width * (QUANTILES - 0.5)})

    walk = Walk(clean, "garch", ForecastOptions())
    walk.model = Astray(ForecastOptions())
    with pytest.raises(NoForecast, match=cause):
        walk.step(origin_for(clean, "mine", SESSION))


def test_holidays_filled_with_the_last_close_are_no_sessions(clean, tmp_path):
    filled = PRICES["shfe_gold"].set_index("date").asfreq("B").ffill().reset_index()
    histories = clean, History.load(load(tmp_path, PRICES | {"shfe_gold": filled}))
    plain, padded = (
        Backtest(history, "shfe_gold", ForecastOptions(), Workers(1)).run(
            ["goldcast"], dt.date(2025, 1, 28), dt.date(2025, 2, 5)
        )
        for history in histories
    )
    assert plain.target_date.nunique() == 1
    pd.testing.assert_frame_equal(padded, plain)


factors = st.sampled_from([0, -1, 0.01, 0.2, 0.5, 0.8, 0.9, 0.97, 1.04, 1.1, 1.3, 2, 31.1, 1e6])
faults = st.one_of(
    st.tuples(st.sampled_from(["tick", "step"]), factors),
    st.tuples(st.sampled_from(["gap", "frozen"]), st.integers(1, 150)),
)


def test_any_single_fault_is_refused_named_or_harmless(clean):
    pairs = [("mine", "mine"), *(("shfe_gold", id_) for id_ in ("shfe_gold", "spot_gold", "gvz"))]
    right = {target: issue(clean, target) for target in ("mine", "shfe_gold")}

    @settings(max_examples=120, phases=[Phase.generate])
    @given(st.sampled_from(pairs), faults, st.integers(0, 8) | st.integers(0, 300))
    def check(pair, fault, back):
        (target, series), (kind, size) = pair, fault
        try:
            faulty = issue(spoilt(clean, series, kind, back, size), target)
        except NoForecast as refusal:
            assert series == target and target in str(refusal)
            return
        is_named = any(fault.series == series for fault in faulty.faults)
        if not (is_named or any(use.stale for use in faulty.inputs)):
            # What is left could be a real day's move, and may move the forecast as one would.
            moved = abs(np.log(faulty.band().median / right[target].band().median))
            assert moved < 0.11
            assert widths(faulty) == pytest.approx(widths(right[target]), rel=0.7, abs=moved)

    check()
