"""The state of an installation, for people and for monitors."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from warehouse.clock import LIVE_WINDOW
from warehouse.missed import Missed, missed_issues
from warehouse.store import Warehouse

# An issue is judged only once its run has had time to end.
_RUN_TIME = dt.timedelta(minutes=15)
_FINE = ("ok", "unchanged", "holiday", "skipped", "running")


@dataclass(frozen=True)
class SeriesState:
    series: str
    source: str
    newest: dt.date
    due: dt.date
    stale: bool


@dataclass(frozen=True)
class Step:
    name: str
    at: dt.datetime
    outcome: str
    rows: int
    cause: str | None


@dataclass(frozen=True)
class Health:
    health: Literal["ok", "degraded", "failed"]
    problems: list[str]
    last_run: Step | None
    next_run: dt.datetime
    sources: list[Step]  # each one's last crawl
    series: list[SeriesState]
    articles: int
    newest_article: dt.datetime | None
    missed: list[Missed]


def check_health(warehouse: Warehouse, targets: Sequence[str], now: dt.datetime) -> Health:
    timetable = warehouse.timetable
    # Rows fall due between crawls too, so freshness is judged at the last issue and not now.
    issue = timetable.last_issue(now - LIVE_WINDOW - _RUN_TIME)
    with warehouse.read() as db:
        newest = db.execute(
            "SELECT series, arg_max(source, (date, -priority)), max(date) FROM stored.prices "
            "GROUP BY series ORDER BY series"
        ).fetchall()
        steps = db.execute(
            """
            SELECT step, started_at, outcome, rows, cause FROM stored.runs
            WHERE step = 'run' OR step LIKE 'crawl:%'
            QUALIFY row_number() OVER (PARTITION BY step ORDER BY rowid DESC) = 1 ORDER BY step
            """
        ).fetchall()
        [(articles, newest_article)] = db.execute(
            "SELECT count(*), max(published_at) FROM stored.articles"
        ).fetchall()
    series = []
    for id_, source, day in newest:
        entry = warehouse.catalogue[id_]
        series.append(
            SeriesState(id_, source, day, entry.newest_due(issue), entry.is_stale(day, issue))
        )
    last_run = next((Step(*step) for step in steps if step[0] == "run"), None)
    sources = [Step(name.removeprefix("crawl:"), *rest) for name, *rest in steps if name != "run"]
    missed = missed_issues(warehouse, targets, now - _RUN_TIME)

    stored = {state.series for state in series}
    failures = [f"{target} has no prices" for target in targets if target not in stored]
    failures += [
        f"{miss.target} was not forecast on {miss.date}: {miss.cause}"
        for miss in missed
        if miss.date == timetable.local(issue).date()
    ]
    lesser = [f"source {s.name}: {s.outcome}: {s.cause}" for s in sources if s.outcome not in _FINE]
    for state in series:
        text = f"{state.series} is stale: it ends on {state.newest}, and {state.due} is due"
        if state.stale and state.series in targets:
            failures.append(text)
        elif state.stale and state.source != "import":  # nothing is expected to refresh a file
            lesser.append(text)
    if last_run and last_run.outcome not in _FINE:
        text = f"the last run ended as {last_run.outcome}: {last_run.cause}"
        (lesser if last_run.outcome == "degraded" else failures).append(text)
    return Health(
        health="failed" if failures else "degraded" if lesser else "ok",
        problems=failures + lesser,
        last_run=last_run,
        next_run=timetable.next_issue(now),
        sources=sources,
        series=series,
        articles=articles,
        newest_article=newest_article,
        missed=missed,
    )
