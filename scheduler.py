"""The daily run (crawl, score, forecast, publish) and the service that repeats it.

Private: the stable interface is the command line, the settings and the SQL views.
"""

import datetime as dt
import logging
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from time import sleep
from typing import TypeVar

from forecasting.engine.catch_up import Backlog
from forecasting.engine.issue import late_inputs, publish_forecasts
from forecasting.engine.options import ForecastOptions
from forecasting.evaluation.record import extend_backtests
from ingest.crawl import crawl
from ingest.options import SourcesOptions
from nlp.options import OpinionOptions
from nlp.scoring import score_new_articles
from reports.messages.messenger import Messenger
from reports.messages.outcome import RunResult
from reports.options import ReportOptions
from reports.pages import site
from warehouse.errors import GoldcastError
from warehouse.inputs.prices import newest_dates
from warehouse.operations import ledger, outbox
from warehouse.operations.ledger import Run
from warehouse.operations.missed import CATCH_UP, REPLAY
from warehouse.results.forecasts import Kind
from warehouse.results.issue_times import IssueTimes
from warehouse.storage.store import Warehouse
from warehouse.timing import clock
from warehouse.timing.clock import LIVE_WINDOW

__all__: list[str] = []

RUN_PATIENCE_SECONDS = 1200  # for another run to end; a first run may take ten minutes
LAST_RETRY_MARGIN = dt.timedelta(minutes=3)  # for that crawl to end while it still counts as live

T = TypeVar("T")

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Job:
    warehouse: Warehouse
    sources: SourcesOptions
    opinion: OpinionOptions
    forecast: ForecastOptions
    report: ReportOptions
    messenger: Messenger  # a run only queues its message, and its caller sends it

    def run(self, *, crawling: bool = True, wait: bool = False, command: str = "run") -> RunResult:
        """Forecast now. With `wait`, retry for a late close while the forecast would be live."""
        timetable = self.warehouse.timetable
        with self._recorded(command, None, notify=True) as (run, result):
            if crawling:
                self._crawl(run)
                if wait:
                    self._wait_for_late_closes(run)
            issued_at = clock.now()
            kind: Kind = "live" if timetable.is_on_time(issued_at) else "off_schedule"
            if timetable.update_due(issued_at):
                kind = "update"
            if command == "schedule" and run.issue_date and kind != "live":
                issued_at, kind = self.issue_time(run.issue_date), "late"
            self._publish(run, result, issued_at, kind, crawled=crawling)
        return result

    def replay(self, issued_at: dt.datetime, *, crawling: bool = False) -> RunResult:
        """Publish the forecast that would have been made at an earlier moment."""
        with self._recorded(REPLAY, issued_at, notify=False) as (run, result):
            if crawling:
                self._crawl(run)
            self._publish(run, result, issued_at, "as_of", crawled=crawling)
        return result

    def issue_time(self, day: dt.date) -> dt.datetime:
        """When a forecast made afterwards for this day is issued."""
        timetable = self.warehouse.timetable
        with self.warehouse.read() as db:
            return IssueTimes(db, timetable).actual(timetable.issue_on(day))

    def catch_up(self) -> None:
        """Make up the missed days whose closes have arrived, and finish any interrupted run."""
        timetable, now = self.warehouse.timetable, clock.now()
        backlog = Backlog(self.warehouse, self.forecast.targets, now)
        if any(map(self._crawlable, backlog.targets_without_a_close())):
            self._crawl(Run(CATCH_UP))
        for day in backlog.days():
            log.info("Catching up on %s", day)
            issued_at = self.issue_time(day)
            is_newest = issued_at >= timetable.last_issue(now)
            with self._recorded(CATCH_UP, issued_at, notify=is_newest) as (run, result):
                self._publish(run, result, issued_at, "late", crawled=False)
            result.log()

    def poll(self) -> None:
        """Read the live prices, and the feeds that keep only their last few items."""
        with self.warehouse.batch():
            crawl(self.warehouse, self.sources, shallow=True, run=Run("poll"))
            score_new_articles(self.warehouse, self.opinion)

    @contextmanager
    def _recorded(
        self, command: str, moment: dt.datetime | None, *, notify: bool
    ) -> Iterator[tuple[Run, RunResult]]:
        """One run at a time, in the ledger from its start so that a kill leaves a trace."""
        timetable, result, moment = self.warehouse.timetable, RunResult(), moment or clock.now()
        issue = timetable.local(timetable.last_issue(moment))
        run = Run(command, issue.date() if timetable.is_on_time(moment) else None)
        with ExitStack() as held:
            try:
                held.enter_context(self.warehouse.lock("run", RUN_PATIENCE_SECONDS))
                with self.warehouse.write() as db:
                    resumed = run.issue_date in ledger.unfinished_issues(db)
                    run.close_interrupted(db, "run", "the run was stopped")
                    run.record(db, "run", "running")
                held.enter_context(self.warehouse.batch())
                yield run, result
            except Exception as error:
                result.add_failure("run", str(error) or type(error).__name__)
                with suppress(GoldcastError):  # the warehouse itself may be what failed
                    self._finish(run, result, notify)
                raise
            self._finish(run, result, notify and (resumed or result.is_news))

    def _finish(self, run: Run, result: RunResult, notify: bool) -> None:
        messages = self.messenger.about_run(run.id, result) if notify else []
        try:
            with self.warehouse.write() as db:
                cause = "; ".join(result.problems) or None
                run.record(db, "run", result.outcome, rows=result.new_rows, cause=cause)
                outbox.queue(db, messages)
        except GoldcastError:
            self.messenger.send_unrecorded(messages)
            raise

    def _step(self, run: Run, name: str, result: RunResult, work: Callable[[], T]) -> T | None:
        """A step whose failure is recorded but costs no forecast."""
        started_at, value, cause = clock.now(), None, None
        try:
            value = work()
        except Exception as error:
            cause = str(error) if isinstance(error, GoldcastError | OSError) else repr(error)
            result.add_failure(name, cause)
        outcome, rows = "failed" if cause else "ok", value if isinstance(value, int) else 0
        run.record_later(name, outcome, rows=rows, cause=cause, started_at=started_at)
        return value

    def _crawl(self, run: Run, series: list[str] | None = None) -> None:
        crawl(self.warehouse, self.sources, series=series, run=run)

    def _crawlable(self, series: str) -> bool:
        return any(
            getattr(self.sources, name).enabled for name in self.warehouse.catalogue[series].sources
        )

    def _wait_for_late_closes(self, run: Run) -> None:
        if run.issue_date is None:
            return
        last_try = (
            self.warehouse.timetable.issue_on(run.issue_date) + LIVE_WINDOW - LAST_RETRY_MARGIN
        )
        while (left := (last_try - clock.now()).total_seconds()) > 0:
            stale = late_inputs(self.warehouse, self.forecast, clock.now())
            late = [series for series in stale if self._crawlable(series)]
            if not late:
                return
            pause = min(left, self.warehouse.options.schedule.retry_seconds)
            log.info("Waiting for %s; trying again in %.0f s", ", ".join(late), pause)
            sleep(pause)
            if clock.now() < last_try + LAST_RETRY_MARGIN:  # the machine may have slept
                self._crawl(run, late)

    def _publish(
        self, run: Run, result: RunResult, issued_at: dt.datetime, kind: Kind, *, crawled: bool
    ) -> None:
        with self.warehouse.read() as db:
            if not newest_dates(db):
                raise GoldcastError(
                    f"{'No source answered: the' if crawled else 'The'} warehouse has no prices. "
                    "Load a file with `goldcast import prices FILE`, try the sources with "
                    "`goldcast doctor`, or see goldcast work offline with `goldcast demo`."
                )
        score = partial(score_new_articles, self.warehouse, self.opinion)
        self._step(run, "score", result, score)
        for target in publish_forecasts(self.warehouse, self.forecast, run, issued_at, kind):
            series = self.warehouse.catalogue[target.target]
            result.add(target, series, lambda id_: crawled and self._crawlable(id_))
        if result.headlines and self.forecast.backtest_days and kind != "update":
            backtest = partial(extend_backtests, self.warehouse, self.forecast, issued_at)
            self._step(run, "backtest", result, backtest)
        if result.headlines:
            newest = max(forecast.issued_at for forecast in result.headlines)
            report = partial(site.publish, self.warehouse, newest, self.report)
            result.report = self._step(run, "report", result, report)


class Service:
    """Decides at each tick what is due. The ledger is its memory, so a restart loses nothing."""

    def __init__(self, job: Job) -> None:
        self.job = job
        self._issued: dt.datetime | None = None
        self._updated: dt.datetime | None = None
        self._caught_up: dt.datetime | None = None
        self._next_poll = clock.now()
        self._next_send: dt.datetime | None = None
        self._stopping = False

    def tick(self) -> None:
        timetable, now = self.job.warehouse.timetable, clock.now()
        if not timetable.is_on_time(now):
            self._between_issues(now)
        elif self._issued != timetable.last_issue(now):
            self._attempt(lambda: self._issue(timetable.last_issue(now)))
        if self._next_send and self._next_send <= clock.now():
            self._send(now, backlog=False)

    def _between_issues(self, now: dt.datetime) -> None:
        if (update := self.job.warehouse.timetable.update_due(now)) and update != self._updated:
            self._updated = update
            self._attempt(lambda: self.job.run(command="schedule").log())
        if self._caught_up is None or self._catch_up_is_due(self._caught_up, now):
            self._caught_up = now
            self.job.messenger.raise_alerts()  # a day that is made up was still missed
            self._attempt(self.job.catch_up)
        minutes = self.job.warehouse.options.schedule.poll_minutes
        if minutes and now >= self._next_poll:
            self._next_poll = now + dt.timedelta(minutes=minutes)
            self._attempt(self.job.poll)

    def serve(self) -> None:
        """Tick at each issue time and update, until SIGTERM or Ctrl-C."""
        from apscheduler.schedulers.background import BackgroundScheduler

        warehouse, due = self.job.warehouse, threading.Event()
        timetable = warehouse.timetable
        # The work is done on this thread, where a signal can stop it between two transactions.
        timer = BackgroundScheduler(
            timezone=timetable.zone, job_defaults={"misfire_grace_time": None}
        )
        for at in (timetable.time, *timetable.updates):
            when = {"hour": at.hour, "minute": at.minute, "second": at.second}
            timer.add_job(due.set, "cron", day_of_week="mon-fri", **when)
        for name in ("SIGTERM", "SIGBREAK"):  # Windows stops a service with Ctrl-Break
            if hasattr(signal, name):
                signal.signal(getattr(signal, name), self._stop)
        with warehouse.lock("schedule", 0), suppress(KeyboardInterrupt):
            with warehouse.write() as db:
                Run("schedule").record(db, "start")
            timer.start()
            self._announce_next()
            while not self._stopping:
                self.tick()
                # Timers stand still while a laptop sleeps, so the wall clock is also read often.
                for _ in range(20):  # seconds, one by one: on Windows no signal ends a wait
                    if self._stopping or due.wait(1):
                        break
                due.clear()
        if timer.running:
            timer.shutdown()
        log.info("Stopped.")

    def _stop(self, *_: object) -> None:
        self._stopping = True  # in case a library swallows the exception
        raise KeyboardInterrupt

    def _issue(self, issue: dt.datetime) -> None:
        self._issued, self._caught_up = issue, None
        self.job.run(wait=True, command="schedule").log()
        self._announce_next()

    def _catch_up_is_due(self, last: dt.datetime, now: dt.datetime) -> bool:
        """After sleeping through an issue, and hourly in case the sources were down."""
        slept = self.job.warehouse.timetable.last_issue(now) > last
        return slept or now - last >= dt.timedelta(hours=1)

    def _announce_next(self) -> None:
        timetable = self.job.warehouse.timetable
        issue = timetable.local(timetable.next_issue(clock.now()))
        log.info("Next issue: %s %s", f"{issue:%a %Y-%m-%d %H:%M}", timetable.zone)

    def _attempt(self, work: Callable[[], None]) -> None:
        """Do the work, and then tell of it and of any alert, whether or not it failed."""
        started_at = clock.now()
        try:
            work()
        except GoldcastError as error:
            log.error("Error: %s", error)
        except Exception:  # tomorrow's run must still happen
            log.exception("Unexpected failure")
        self.job.messenger.raise_alerts()
        self._send(started_at, backlog=True)

    def _send(self, since: dt.datetime, *, backlog: bool) -> None:
        """Messages give way to the first issue or update after `since`, and follow it."""
        after = since + dt.timedelta(microseconds=1)
        until = self.job.warehouse.timetable.next_issue_or_update(after)
        self._next_send = self.job.messenger.send(clock.now(), backlog=backlog, until=until)
