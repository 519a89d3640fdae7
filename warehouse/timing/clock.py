"""The present moment, and the weekday timetable on which forecasts are issued."""

import datetime as dt
from dataclasses import dataclass
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

# A forecast is live when it is issued no later than this after the issue time.
LIVE_WINDOW = dt.timedelta(minutes=30)


def now() -> dt.datetime:
    """The present moment in UTC."""
    return dt.datetime.now(dt.UTC)


def on_day(day: dt.date, time: dt.time, zone: str) -> dt.datetime:
    """The wall-clock `time` in `zone` on that day, as UTC.

    A time that a clock change repeats is the later one, and one that it skips moves on by the
    length of the change: 00:30 becomes 01:30. DuckDB, and so the views, read such times alike.
    """
    wall = dt.datetime.combine(day, time, ZoneInfo(zone))
    return max(wall.replace(fold=fold).astimezone(dt.UTC) for fold in (0, 1))


def at_time(days: pd.DatetimeIndex, time: dt.time, zone: str) -> pd.DatetimeIndex:
    """`on_day` for each of `days`."""
    wall = days + pd.Timedelta(hours=time.hour, minutes=time.minute, seconds=time.second)
    local = wall.tz_localize(zone, ambiguous="NaT", nonexistent="NaT")
    moments = local.tz_convert("UTC").as_unit("us").array.copy()
    for index in np.flatnonzero(local.isna() & days.notna()):
        moments[index] = on_day(days[index].date(), time, zone)
    return pd.DatetimeIndex(moments, name=days.name)


def as_days(days: pd.DatetimeIndex) -> np.ndarray:
    """The dates as `datetime64[D]`, which NumPy's business-day functions need."""
    return days.to_numpy().astype("datetime64[D]")


@dataclass(frozen=True)
class Timetable:
    """The scheduled issue times: one every weekday, at `time` in `zone`. They are given in UTC."""

    time: dt.time
    zone: str
    updates: tuple[dt.time, ...] = ()  # further times of each weekday

    def local(self, moment: dt.datetime) -> dt.datetime:
        return moment.astimezone(ZoneInfo(self.zone))

    def issue_on(self, day: dt.date) -> dt.datetime:
        """The issue time on a local date, whether or not that is a weekday."""
        return on_day(day, self.time, self.zone)

    def issues_on(self, days: pd.DatetimeIndex) -> pd.DatetimeIndex:
        return at_time(days, self.time, self.zone)

    def last_issue(self, moment: dt.datetime) -> dt.datetime:
        """The newest issue time at or before `moment`."""
        day = self.local(moment).date()
        while day.weekday() > 4 or self.issue_on(day) > moment:
            day -= dt.timedelta(days=1)
        return self.issue_on(day)

    def next_issues(self, moments: pd.DatetimeIndex) -> pd.DatetimeIndex:
        """The first issue time at or after each moment."""
        days = moments.tz_convert(self.zone).tz_localize(None).normalize()
        first = as_days(days) + (self.issues_on(days) < moments).astype(int)
        return self.issues_on(pd.DatetimeIndex(np.busday_offset(first, 0, roll="forward")))

    def next_issue(self, moment: dt.datetime) -> dt.datetime:
        """The first issue time at or after `moment`."""
        return self.next_issues(pd.DatetimeIndex([moment]))[0].to_pydatetime()

    def issues_between(self, first: dt.datetime, end: dt.datetime) -> list[dt.datetime]:
        """The issue times from `first` up to, but not including, `end`."""
        days = pd.bdate_range(self.local(first).date(), self.local(end).date())
        return [issue for issue in self.issues_on(days).to_pydatetime() if first <= issue < end]

    def is_on_time(self, moment: dt.datetime) -> bool:
        """Whether `moment` falls within `LIVE_WINDOW` after an issue time."""
        return moment <= self.last_issue(moment) + LIVE_WINDOW

    def update_due(self, moment: dt.datetime) -> dt.datetime | None:
        """The newest update within `LIVE_WINDOW` before `moment`, unless an issue is that near."""
        times = [update.last_issue(moment) for update in self._of_updates()]
        is_due = times and moment <= max(times) + LIVE_WINDOW and not self.is_on_time(moment)
        return max(times) if is_due else None

    def next_issue_or_update(self, moment: dt.datetime) -> dt.datetime:
        """The first of either at or after `moment`."""
        return min(each.next_issue(moment) for each in (self, *self._of_updates()))

    def _of_updates(self) -> list["Timetable"]:
        return [Timetable(time, self.zone) for time in self.updates]
