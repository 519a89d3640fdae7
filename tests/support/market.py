"""A small simulated market, and warehouses that hold it."""

import datetime as dt

import numpy as np
import pandas as pd

from warehouse.catalogue import BUILT_IN, IMPORT
from warehouse.inputs.articles import store_articles
from warehouse.inputs.intraday import store_bars, store_quote
from warehouse.inputs.prices import store_prices
from warehouse.storage.store import Warehouse

LONG_AFTER = dt.datetime(2100, 1, 1, tzinfo=dt.UTC)


def utc(text):
    return pd.Timestamp(text).tz_convert("UTC").to_pydatetime()


def simulate(series=("spot_gold", "shfe_gold", "gvz"), first="2021-01-01", last="2025-06-30"):
    """Bars by series id. Shanghai follows spot's previous close; the others wander alone."""
    days = pd.date_range(first, last)
    rng = np.random.default_rng(0)
    volatility = 0.008 * np.exp(0.4 * np.sin(np.arange(len(days)) / 40))
    spot = np.cumsum(volatility * rng.standard_normal(len(days)))
    bars = {}
    for id_ in series:
        rng = np.random.default_rng(list(id_.encode()))
        noise = rng.standard_normal(len(days))
        close = {
            "spot_gold": 1800 * np.exp(spot),
            "shfe_gold": 400 * np.exp(np.append(0, spot[:-1]) + 0.003 * noise),
            "gvz": 1900 * volatility * np.exp(0.05 * noise),
        }.get(id_, 100 * np.exp(np.cumsum(0.01 * noise)))
        reach = np.exp(volatility * rng.uniform(0.3, 1, len(days)))
        frame = pd.DataFrame(
            {
                "date": days,
                "open": close,
                "high": close * reach,
                "low": close / reach,
                "close": close,
            }
        )
        calendar = BUILT_IN.get(id_, BUILT_IN["spot_gold"]).calendar
        bars[id_] = frame[days.isin(calendar.sessions(days[0].date(), days[-1].date()))]
    return bars


def simulate_live(first="2024-01-01", last="2025-06-30", seed=0):
    """Daily rows by series id, and half-hour bars by series id, of one market.

    Spot moves twice as far in New York's morning. Shanghai is spot plus a wandering premium.
    """
    times = pd.date_range(first, pd.Timestamp(last) + pd.Timedelta("30h"), freq="30min", tz="UTC")
    session = (times - pd.Timedelta("1min")).tz_convert("America/New_York") + pd.Timedelta("7h")
    is_open = (session.day_of_week < 5) & (session.hour > 0)
    times, session = times[is_open], session[is_open]
    rng = np.random.default_rng(seed)
    size = np.exp(0.4 * np.sin(np.arange(len(times)) / 1500))
    size *= np.where((session.hour >= 15) & (session.hour < 19), 0.002, 0.001)
    steps = np.cumsum(size.repeat(12) / 12**0.5 * rng.standard_normal(12 * len(times)))
    ticks = 2000 * np.exp(steps).reshape(-1, 12)
    spot = pd.DataFrame({"time": times, "high": ticks.max(1), "low": ticks.min(1)})
    spot["close"] = ticks[:, -1]
    shanghai = spot.copy()
    premium = np.exp(np.cumsum(0.0002 * rng.standard_normal(len(times)))) / 4
    shanghai[["high", "low", "close"]] *= premium[:, None]
    local = times.tz_convert("Asia/Shanghai")
    minute = local.hour * 60 + local.minute
    is_day, is_night = (minute > 540) & (minute <= 900), (minute > 1260) | (minute <= 150)

    def daily(id_, bars, dates):
        rows = bars.groupby(dates.tz_localize(None).normalize().rename("date"))
        rows = rows.agg({"high": "max", "low": "min", "close": "last"})[first:last]
        return rows[[BUILT_IN[id_].calendar.is_session(d.date()) for d in rows.index]].reset_index()

    prices = {
        "spot_gold": daily("spot_gold", spot, session),
        "shfe_gold": daily("shfe_gold", shanghai[is_day], local[is_day]),
        "gvz": simulate(["gvz"], first, last)["gvz"],
    }
    return prices, {"spot_gold": spot, "shfe_gold": shanghai[is_day | is_night]}


def add_live(warehouse, bars=(), quotes=(), fetched_at=LONG_AFTER):
    """Import half-hour `bars` by series id, and add `quotes` as (series, time, price)."""
    with warehouse.write() as db:
        for id_, frame in dict(bars).items():
            series = warehouse.catalogue[id_]
            store_bars(db, series, frame, minutes=30, source=IMPORT, fetched_at=fetched_at)
        for id_, time, price in quotes:
            store_quote(db, id_, time, price, source="sina", fetched_at=time)
    return warehouse


def real(shared, *series):
    """Bars by series id, from the real data."""
    folder = shared / "data" / "prices"
    return {id_: pd.read_csv(folder / f"{id_}.csv", parse_dates=["date"]) for id_ in series}


def load(home, bars, articles=None, options=None):
    """A warehouse in `home` with these bars and articles imported."""
    warehouse = Warehouse(home, options)
    with warehouse.write() as db:
        for id_, frame in bars.items():
            series = warehouse.catalogue[id_]
            store_prices(
                db, warehouse.timetable, series, frame, source=IMPORT, fetched_at=LONG_AFTER
            )
        if articles is not None:
            store_articles(db, warehouse.timetable, articles, fetched_at=LONG_AFTER)
    return warehouse


def drifted(rows, last_date):
    """The close of `last_date`, moved by one session of the rows' long-run drift."""
    close = rows.set_index("date")["close"][: str(last_date)]
    return close.iloc[-1] * (close.iloc[-1] / close.iloc[0]) ** (1 / (len(close) + 1000))
