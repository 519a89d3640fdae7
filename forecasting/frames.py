"""The walk on a pandas frame, with no warehouse: `goldcast.forecast` and `goldcast.backtest`."""

import datetime as dt
import warnings
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from forecasting.engine.backtest import Backtest
from forecasting.engine.options import ForecastOptions
from forecasting.engine.registry import BASELINES, MODELS, registered
from forecasting.engine.repairs import describe_fault
from forecasting.engine.walk import Walk, morning_issue, origin_for
from forecasting.engine.workers import Workers
from forecasting.evaluation.leaderboard import leaderboard
from forecasting.own_model import OwnModel
from warehouse.catalogue import BUILT_IN, IMPORT
from warehouse.errors import GoldcastError
from warehouse.history import History
from warehouse.inputs.prices import OHLC, store_prices
from warehouse.results.backtests import COLUMNS
from warehouse.storage import schema
from warehouse.storage.connecting import connect
from warehouse.storage.store import Warehouse

_CALLER = 3  # the stack level of the user's own line


def forecast_frame(prices: pd.Series | pd.DataFrame, model: str | OwnModel) -> pd.DataFrame:
    target, history = _history(prices)
    [(name, own)] = _named([model]).items()
    series, last = history.catalogue[target], history.latest().arrays(target)[0][-1].item().date()
    session = series.calendar.shift(last, 1)
    issued_at = max(morning_issue(history, target, session), series.known.at(last))
    try:
        walk = Walk(history, name, ForecastOptions(), own=own)
        issued = walk.step(origin_for(history, target, session, issued_at))
    except GoldcastError as error:
        raise ValueError(f"{name}: {error}") from error.__cause__
    for fault in issued.faults:
        warnings.warn(describe_fault(fault), stacklevel=_CALLER)
    rows = pd.DataFrame(issued.bands).assign(
        **{key: getattr(issued, key) for key in ("target", "model", "issued_at", "last_close")},
        last_date=pd.Timestamp(issued.last_date),
        target_date=lambda rows: pd.to_datetime(rows["target_date"]),
    )
    return _like_forecasts(rows, "as_of")


def backtest_frames(
    prices: pd.Series | pd.DataFrame,
    models: str | OwnModel | Sequence[str | OwnModel],
    start: str | dt.date,
    end: str | dt.date,
) -> tuple[pd.DataFrame, pd.DataFrame, pd.Series]:
    """The forecasts of `models`, the leaderboard, and the closes that they were scored on."""
    target, history = _history(prices)
    named = _named([models] if isinstance(models, str | OwnModel | type) else models)
    first, last = _day("start", start), _day("end", end)
    backtest = Backtest(history, target, ForecastOptions(), Workers(jobs=1), own=named)
    try:
        rows = backtest.run(list(dict.fromkeys([*named, *BASELINES])), first, last)
    except GoldcastError as error:
        raise ValueError(str(error)) from None
    own_rows = rows[rows["model"].isin(list(named))].reset_index(drop=True)
    causes = [f"{name}: {cause}" for name in named if (cause := backtest.why_skipped(name))]
    if own_rows.empty:
        raise ValueError("; ".join(causes))
    faults = origin_for(history, target, backtest.sessions(first, last)[-1]).known.faults(target)
    for remark in (*causes, *map(describe_fault, faults)):
        warnings.warn(remark, stacklevel=_CALLER)
    closes = history.latest().prices(target)["close"]
    board = leaderboard(rows, closes)
    about = pd.DataFrame({"target": target, "first_date": first, "last_date": last}, board.index)
    return _like_forecasts(own_rows, "backtest"), about.join(board), closes


def _day(argument: str, value: object) -> dt.date:
    """pandas would read the year 2025 as nanoseconds since 1970."""
    is_like_a_date = isinstance(value, str | dt.date | np.datetime64)
    if not is_like_a_date or pd.isna(day := pd.to_datetime(value, errors="coerce")):
        raise ValueError(f"`{argument}` is {value!r}; it must be a date, such as '2025-01-31'")
    return day.date()


def _like_forecasts(rows: pd.DataFrame, kind: str) -> pd.DataFrame:
    return rows.assign(kind=kind, published_at=pd.NaT)[list(COLUMNS)]


def _named(models: Sequence[object]) -> dict[str, OwnModel | None]:
    """Each model by its name, with the instance if it is the user's own."""
    named: dict[str, OwnModel | None] = {}
    for model in models:
        if isinstance(model, str):
            named[registered(model)] = None
        elif not isinstance(model, OwnModel):
            raise TypeError(
                f"{model!r} is neither a model's name nor an instance of goldcast.Model"
            )
        elif (name := model.name or type(model).__name__) in named or name in MODELS:
            raise ValueError(f"two models are called {name!r}; give yours another `name`")
        else:
            named[name] = model
    if not named:
        raise ValueError("name at least one model")
    return named


def _history(prices: pd.Series | pd.DataFrame) -> tuple[str, History]:
    """The series' id, and a history that holds only it."""
    if isinstance(prices, pd.Series):
        name, rows = prices.name, prices.to_frame("close")
    elif isinstance(prices, pd.DataFrame):
        name, rows = None, prices.rename(columns=lambda column: str(column).lower())
    else:
        raise TypeError(f"prices must be a pandas Series or DataFrame, not {type(prices).__name__}")
    if list(rows.columns).count("close") != 1:
        raise ValueError(f"prices needs one column `close`, and has {list(prices.columns)}")
    rows = rows.reindex(columns=OHLC).astype(float).set_axis(_dates(rows.index))
    rows = rows[np.isfinite(rows["close"]) & rows.index.notna()].sort_index()
    if rows.empty:
        raise ValueError("prices has no close")
    if not rows.index.is_unique:
        day = rows.index[rows.index.duplicated()][0].date()
        raise ValueError(f"prices has several rows on {day}; it must have one a day")
    target = name if isinstance(name, str) and name in BUILT_IN else "prices"
    # The rows pass through a database in memory, and so are known just as imported ones are.
    defaults, rows = Warehouse(Path()), rows.rename_axis("date").reset_index()
    with connect(None, read_only=False) as db:
        schema.upgrade(db)
        series, long_after = defaults.catalogue[target], dt.datetime(2200, 1, 1, tzinfo=dt.UTC)
        store_prices(db, defaults.timetable, series, rows, source=IMPORT, fetched_at=long_after)
        return target, History.read(db, defaults)


def _dates(index: pd.Index) -> pd.DatetimeIndex:
    """Each row's date on its own clock. Text must be ISO, since 03/04 can be read two ways."""
    try:
        if pd.api.types.is_numeric_dtype(index):
            raise ValueError
        dates = index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index
        return (
            pd.DatetimeIndex(pd.to_datetime(dates, format="ISO8601")).tz_localize(None).normalize()
        )
    except (ValueError, TypeError):
        raise ValueError("prices must be indexed by date: try prices.set_index('date')") from None
