"""When a crawled row became known: at its fetch if we were watching for it, else by its rule."""

import datetime as dt
from collections.abc import Sequence

import numpy as np
import pandas as pd

from warehouse.clock import LIVE_WINDOW, Timetable
from warehouse.store import Connection

# A real-time forecast made this long after a row was due would have used it. Anything older is
# history being filled in, which backtests should see.
_RECENT = pd.Timedelta(days=7)


def record_crawl(db: Connection, source: str, started_at: dt.datetime) -> None:
    db.execute("INSERT INTO stored.crawls VALUES (?, ?)", [source, started_at])


def crawled_known_at(
    db: Connection,
    timetable: Timetable,
    sources: Sequence[str],
    due: pd.DatetimeIndex,
    fetched_at: dt.datetime,
) -> pd.DatetimeIndex:
    """`known_at` for rows first fetched now, whose rule (or publisher) gives the times `due`."""
    crawls = _times(db, "SELECT started_at FROM stored.crawls WHERE source IN ?", [list(sources)])
    issues = _times(
        db, "SELECT issued_at FROM stored.forecasts WHERE kind IN ('live', 'off_schedule')", []
    )
    deadline = timetable.next_issues(due) + LIVE_WINDOW
    watched = (
        (deadline >= fetched_at)
        | _any_between(crawls, due, deadline)
        | _any_between(issues, due, due + _RECENT)
    )
    return due.where(~watched | (due > fetched_at), pd.Timestamp(fetched_at).tz_convert("UTC"))


def _times(db: Connection, query: str, parameters: list[object]) -> pd.DatetimeIndex:
    column = db.execute(query, parameters).df().iloc[:, 0]
    return pd.DatetimeIndex(pd.to_datetime(column, utc=True)).as_unit("us").sort_values()


def _any_between(
    times: pd.DatetimeIndex, first: pd.DatetimeIndex, last: pd.DatetimeIndex
) -> np.ndarray:
    return times.searchsorted(last, "right") > times.searchsorted(first, "left")
