"""What passes between a crawl and its child process: a task out, a page back.

A task is one request, and carries every date it needs, so the child keeps no state about the
data and never reads the clock for a date.
"""

from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Literal, NamedTuple

FaultKind = Literal["refused", "unreachable", "changed"]


@dataclass(frozen=True)
class Site:
    """Which spider serves a source, and how it must behave."""

    name: str
    spider: str  # the class's import path
    url: str
    host: str  # the publisher's own, so that the delay is per publisher behind a proxy too
    user_agent: str
    obey_robots: bool
    delay: float
    timeout: float
    timezone: str = "Asia/Shanghai"


@dataclass(frozen=True)
class Task:
    source: str
    now: datetime
    series: tuple[str, ...] = ()  # more than one only where a source has them in one file
    day: date | None = None  # prices: the first day wanted, None for all; archives: the day
    cursor: str | None = None  # the `next_cursor` of the page before
    retry: bool = True


class Bar(NamedTuple):
    """A daily bar in the catalogue's units. None is a value that the source left out."""

    date: date
    open: float | None
    high: float | None
    low: float | None
    close: float
    final: bool = True


class Story(NamedTuple):
    published_at: datetime
    title: str
    body: str
    url: str | None
    date_only: bool = False  # then `published_at` is the start of that day


class Fault(NamedTuple):
    kind: FaultKind
    cause: str
    body: bytes | None = None  # what failed to parse
    site_wide: bool = False  # no use asking this source for anything else


@dataclass
class Page:
    """One response, read."""

    bars: dict[str, list[Bar]] = field(default_factory=dict)
    stories: list[Story] = field(default_factory=list)  # about gold only
    times: list[datetime] = field(default_factory=list)  # of every item, about gold or not
    unreadable: int = 0
    next_cursor: str | None = None
    body: bytes | None = None  # sent along where the rows may yet be refused
    fault: Fault | None = None


class SourceError(Exception):
    """Carries a fault out of a spider or a middleware."""

    def __init__(self, kind: FaultKind, cause: str, *, site_wide: bool = False) -> None:
        super().__init__(cause)
        self.fault = Fault(kind, cause, site_wide=site_wide)
