"""Which scheduled forecasts were never published, and why, from the ledger."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import dataclass

from warehouse.clock import LIVE_WINDOW
from warehouse.store import Warehouse

REPLAY = "run --as-of"  # the ledger's commands
CATCH_UP = "catch-up"


@dataclass(frozen=True)
class Missed:
    date: dt.date
    target: str
    cause: str
    catch_ups: int  # attempts to make it up afterwards


def missed_issues(warehouse: Warehouse, targets: Iterable[str], now: dt.datetime) -> list[Missed]:
    """Since the first real-time run, each target's issues that are over and have no forecast."""
    timetable = warehouse.timetable
    with warehouse.read() as db:
        [(since,)] = db.execute(
            "SELECT min(started_at) FROM stored.runs WHERE command IN ('run', 'schedule')"
        ).fetchall()
        published = set(
            db.execute("SELECT target, session FROM stored.forecasts WHERE on_schedule").fetchall()
        )
        steps = db.execute(
            """
            SELECT issue_date, step, arg_min(cause, started_at), count(*) FILTER (command = ?)
            FROM stored.runs WHERE issue_date IS NOT NULL AND outcome <> 'ok' GROUP BY ALL
            """,
            [CATCH_UP],
        ).fetchall()
    if since is None:
        return []
    troubles = {(day, step): (cause, tries) for day, step, cause, tries in steps}
    missed = []
    issue = timetable.next_issue(since - LIVE_WINDOW)
    while issue + LIVE_WINDOW < now:
        day = timetable.local(issue).date()
        for target in targets:
            if (target, day) in published:  # the usual case, and far cheaper than the general one
                continue
            session = warehouse.catalogue[target].session_of(issue, timetable)
            if session and (target, session) not in published:
                run_cause, tries = troubles.get((day, "run"), (None, 0))
                cause, _ = troubles.get((day, f"forecast:{target}"), (run_cause, 0))
                missed.append(Missed(day, target, cause or "goldcast was not running", tries))
        issue = timetable.next_issue(issue + LIVE_WINDOW)
    return missed


def replay_time(warehouse: Warehouse, issue: dt.datetime) -> dt.datetime:
    """When to issue a missed forecast: at its time, or after the crawl that was made for it."""
    with warehouse.read() as db:
        [(crawled,)] = db.execute(
            "SELECT max(known_at) FROM stored.prices WHERE known_at = fetched_at "
            "AND known_at BETWEEN ? AND ?",
            [issue, issue + LIVE_WINDOW],
        ).fetchall()
    return (crawled or issue).astimezone(dt.UTC)
