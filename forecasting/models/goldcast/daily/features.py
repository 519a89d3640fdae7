"""Prices become the columns that the `goldcast` model regresses on.

There is one row for each of the target's sessions after its first, and a last row for the session
to be forecast. A row holds only what is known on that session's morning. Prices are in logs.
"""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from forecasting.engine.contract import HORIZONS
from forecasting.engine.origin import Origin
from forecasting.models.gold import GVZ, SPOT
from forecasting.models.goldcast import us_calendar
from forecasting.models.goldcast.daily_rows import LogRows, is_unsound, long_run_drift
from forecasting.smoothing import exponential_mean
from warehouse.timing.releases import Releases

USUAL_SPAN = 60  # sessions behind the usual size of a move
LARGEST_PREMIUM_STEP = 0.05  # a larger one comes of a gap in the target, and will not come back
WARM_UP = 20  # rows before the exponential means settle

Columns = dict[tuple[str, str], np.ndarray]  # each (rows,), by (driver, detail)


@dataclass(frozen=True)
class DesignMatrix:
    dates: np.ndarray  # each row's session
    returns: np.ndarray  # (rows, horizons) from the previous close; NaN where not yet known
    activity: np.ndarray  # (rows - 1,) how far the target moved in each past session
    spans: np.ndarray  # (rows, horizons) log of the weekdays a session that each return spans
    centre: Columns
    width: Columns
    calendar: Columns  # for the next session's width only
    is_sound: np.ndarray  # (rows,) false for a row that no fit may learn from
    drift: np.ndarray  # (rows,) the expected log return of a session that has not begun


def build_design(origin: Origin, inputs: Collection[str], sessions: int) -> DesignMatrix:
    """The design over the target's last `sessions` closes, from those of `SPOT` and `GVZ` given."""
    target = LogRows.of(*origin.arrays, -sessions)
    dates, returns, spans = _outcomes(origin, target)
    moves = np.diff(target.close)
    activity = (np.abs(moves) + 2 * target.half_range()[1:]) / 3
    usual = log_level(activity)

    centre: Columns = {}
    width = _trend(moves, usual)
    if SPOT in inputs:
        spot, rows = _aligned(origin, SPOT, len(dates) + 1)
        centre = _overnight(target, spot, rows)
        ranges = spot.half_range()
        burst = np.log(exponential_mean(ranges, 3) / exponential_mean(ranges, 20))
        width["spot_range", "burst"] = _at(burst, rows[1:])
    if GVZ in inputs:
        gvz, rows = _aligned(origin, GVZ, len(dates))
        width["gvz", "change"] = _at(gvz.close - exponential_mean(gvz.close, 20), rows)
        width["gvz", "level"] = _at(gvz.close, rows) - usual
    calendar = _calendar(origin.known.catalogue.releases, target.dates, dates)
    is_sound = ~is_unsound(origin.target.id, dates)
    drift = long_run_drift(origin, SPOT in inputs, dates)
    return DesignMatrix(dates, returns, activity, spans, centre, width, calendar, is_sound, drift)


def log_level(sizes: np.ndarray, span: int = USUAL_SPAN) -> np.ndarray:
    """For each row, the log exponential mean of the `sizes` (rows - 1,) before it; (rows,)."""
    return np.concatenate([[np.nan], np.log(exponential_mean(sizes, span))])


def as_matrix(columns: Columns) -> np.ndarray:
    """(rows, columns)."""
    return np.array(list(columns.values())).T


def by_driver(columns: Columns, terms: np.ndarray) -> dict[str, float]:
    """One row's `terms` (columns,), added up for each driver."""
    totals: dict[str, float] = {}
    for (driver, _), term in zip(columns, terms, strict=True):
        totals[driver] = totals.get(driver, 0.0) + float(term)
    return totals


def _outcomes(origin: Origin, target: LogRows) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The design's `dates`, `returns` and `spans`."""
    coming = origin.coming_sessions(HORIZONS[-1])
    days = np.concatenate([target.dates, coming])
    closes = np.append(target.close, np.full(len(coming), np.nan))
    ends = np.arange(len(target.dates))[:, None] + HORIZONS
    weekday = np.busday_count(days[0], days)
    spanned = weekday[ends] - weekday[: len(ends), None]
    spanned[-1] -= origin.unseen_sessions
    returns = closes[ends] - target.close[:, None]
    return days[ends[:, 0]], returns, np.log(np.maximum(spanned / HORIZONS, 1))


def _trend(moves: np.ndarray, usual: np.ndarray) -> Columns:
    """Mean returns in usual moves. Stocks grow wilder as they fall and gold more often as it
    rises, so the month's sign is left to the fit."""
    month, quarter = (
        np.append(np.nan, exponential_mean(moves, span)) / np.exp(usual) for span in (20, 60)
    )
    return {("trend", "direction"): month, ("trend", "strength"): np.abs(quarter)}


def _aligned(origin: Origin, series: str, sessions: int) -> tuple[LogRows, np.ndarray]:
    """An input's rows, and which was the newest due at each of the last `sessions` (-1: none)."""
    rows = origin.positions(series, sessions)
    first = max(rows[0] - USUAL_SPAN, 0)
    return LogRows.of(*origin.known.arrays(series), first), rows - first


def _at(values: np.ndarray, rows: np.ndarray) -> np.ndarray:
    return np.append(values, np.nan)[rows]


def _overnight(target: LogRows, spot: LogRows, rows: np.ndarray) -> Columns:
    """Spot's log return since the target's last close, estimated from daily rows alone.

    That close fell at an unknown point of spot's day, so several estimates are offered and the
    regression weighs them. `rows` is spot's newest row on the morning of each of the target's
    closes, and then on the morning of the session to forecast.
    """
    has_new_row = np.diff(rows, prepend=-1) > 0
    spot_now = _at(spot.close, rows[1:])
    premium = _premium(target, spot, rows[:-1], has_new_row[:-1])
    whole_move = spot_now + premium - target.close  # between the last two mornings
    same_day = np.minimum(spot.dates.searchsorted(target.dates, "right") - 1, rows[1:])
    since_midday = spot_now - _at(spot.middle(), same_day)
    steps = np.nan_to_num(np.diff(premium, prepend=np.nan))  # 0 before spot starts
    drift = np.cumsum(np.clip(steps, -LARGEST_PREMIUM_STEP, LARGEST_PREMIUM_STEP))
    columns = {
        ("overnight", "move"): whole_move,
        ("overnight", "late"): np.where(has_new_row[:-1], since_midday, whole_move / 2),
        ("premium", "fast"): drift - exponential_mean(drift, 3),
        ("premium", "slow"): drift - exponential_mean(drift, 10),
        ("premium", "late"): target.close - target.middle(),
    }
    usable = has_new_row[1:] & (rows[:-1] >= 0)
    return {name: np.where(usable, column, 0) for name, column in columns.items()}


def _premium(target: LogRows, spot: LogRows, rows: np.ndarray, is_new: np.ndarray) -> np.ndarray:
    """Each close less spot's close before it. Across a hole in spot's history it stands still."""
    last_seen = np.maximum.accumulate(np.where(is_new, np.arange(len(target.close)), 0))
    return (target.close - _at(spot.close, rows))[last_seen]


def _calendar(releases: Releases, previous: np.ndarray, dates: np.ndarray) -> Columns:
    def on(events: np.ndarray, days: np.ndarray) -> np.ndarray:
        return 1.0 * (events.searchsorted(days, "right") > events.searchsorted(days))

    return {
        ("calendar", "monday"): 1.0 * np.is_busday(dates, weekmask="Mon"),
        ("calendar", "us_holiday"): on(us_calendar.thin_holidays(), dates),
        ("us_releases", "payrolls"): on(releases.days("payrolls"), dates),
        ("us_releases", "fed"): on(releases.days("fed"), dates),
        ("us_releases", "after_fed"): on(releases.days("fed"), previous),
    }
