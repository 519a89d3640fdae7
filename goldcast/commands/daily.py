"""The daily job: once, on a schedule, or on simulated data."""

import datetime as dt
import logging
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from goldcast.commands.common import EXIT_CODES, Home, console, date_option, home_folder, open_home
from warehouse.errors import GoldcastError
from warehouse.usage import UsageError

if TYPE_CHECKING:
    from reports.messages.outcome import RunResult
    from scheduler import Job


def run(
    no_crawl: Annotated[
        bool, typer.Option("--no-crawl", help="Use only what is already stored.")
    ] = False,
    as_of: Annotated[
        str | None,
        typer.Option(
            metavar="TIME",
            help="Use what was known then: an ISO 8601 time, or a date for its issue time.",
        ),
    ] = None,
    first: Annotated[
        dt.datetime | None, date_option("--from", "Replay every weekday's issue from this date.")
    ] = None,
    last: Annotated[
        dt.datetime | None,
        date_option("--to", "The last date to replay. Default: the newest issue."),
    ] = None,
    wait: Annotated[
        bool,
        typer.Option("--wait", help="Retry for a late close while the forecast is still live."),
    ] = False,
    home: Home = None,
) -> None:
    """Crawl, score the news, forecast, write the report and send any messages.

    Exits with 0 if it published or the day is a holiday, 3 if it published with something
    missing, and 1 if it failed.

    Example: goldcast run --no-crawl --as-of 2025-06-30
    """
    if (last and not first) or (first and as_of):
        raise UsageError("Give --from, with or without --to, or else --as-of.")
    job = open_job(home)
    if first:
        _replay_span(job, first.date(), last.date() if last else None, crawling=not no_crawl)
        return
    if as_of is None:
        try:
            result = job.run(crawling=not no_crawl, wait=wait)
            _show(job, result)
        except Exception:  # a failure is sent too, but Ctrl-C stops at once
            job.messenger.see_off()
            raise
        job.messenger.see_off()
    elif issued_at := _parse_time(as_of, job):
        result = job.replay(issued_at, crawling=not no_crawl)
        _show(job, result)
    else:
        print(f"{as_of} falls on a weekend, which has no issue.", file=sys.stderr)
        return
    raise typer.Exit(EXIT_CODES[result.outcome])


def demo(home: Home = None) -> None:
    """Run the daily job offline, on a simulated market and simulated news.

    It works in a folder of its own, `demo` inside the home, and never opens your warehouse.

    Example: goldcast demo
    """
    from goldcast.demo.server import SimulatedSources
    from goldcast.demo.stage import lay_history, make_home

    folder = home_folder(home) / "demo"
    with SimulatedSources() as sources:
        make_home(folder, sources)
        print(f"Playing simulated sources on {sources.url}, into {folder}", file=sys.stderr)
        job = open_job(folder)
        lay_history(job, sources)
        result = job.run(crawling=False)
    if result.outcome == "holiday":  # just before the issue time, the next session is forecast
        timetable = job.warehouse.timetable
        result = job.replay(timetable.last_issue(dt.datetime.now(dt.UTC)) - dt.timedelta(minutes=1))
    _show(job, result)
    raise typer.Exit(EXIT_CODES[result.outcome])


def schedule(home: Home = None) -> None:
    """Stay up and run the job at every issue time.

    Between issues it makes the updates, polls prices and news, raises alerts and makes up missed
    days. SIGTERM or Ctrl-C stops it.

    Example: goldcast schedule
    """
    from scheduler import Service

    for handler in logging.getLogger().handlers:
        handler.setFormatter(logging.Formatter("%(asctime)s %(message)s", "%Y-%m-%dT%H:%M:%S%z"))
    Service(open_job(home)).serve()


def test_message(
    channel: Annotated[
        str | None,
        typer.Argument(help="`webhook`, or a name under [channels]. Default: every channel."),
    ] = None,
    home: Home = None,
) -> None:
    """Send a test message to each chat, mailbox and webhook.

    Exits with 1 if one of them did not take it.

    Example: goldcast test-message
    """
    messenger = open_job(home).messenger
    names = list(messenger.options.addressed)
    if not names:
        raise GoldcastError("No channel is set. Give [webhook] or [channels.NAME] a `url`.")
    if channel and channel not in names:
        raise GoldcastError(f"No channel is called {channel}. Choose from {', '.join(names)}.")
    failures = []
    for name in [channel] if channel else names:
        failures.append(failure := messenger.test(name))
        print(f"{name}: {failure or 'sent'}", flush=True)
    raise typer.Exit(EXIT_CODES["failed" if any(failures) else "ok"])


def open_job(home: Path | None) -> "Job":
    settings, warehouse = open_home(home)
    from reports.messages.messenger import Messenger
    from scheduler import Job

    return Job(
        warehouse,
        settings.sources,
        settings.opinion,
        settings.forecast,
        settings.report,
        Messenger(warehouse, settings, settings.forecast, settings.report),
    )


def _replay_span(job: "Job", first: dt.date, last: dt.date | None, crawling: bool) -> None:
    """A line for each day. It fails only if no day could be published."""
    from warehouse.timing import clock

    timetable = job.warehouse.timetable
    newest = timetable.local(timetable.last_issue(clock.now())).date()
    if (
        not dt.date(1900, 1, 1)
        < first
        <= (last := last or newest)
        <= timetable.local(clock.now()).date()
    ):
        raise UsageError(f"--from {first} to {last} is not a span of past days.")
    days = (first + dt.timedelta(count) for count in range((min(last, newest) - first).days + 1))
    outcomes: set[str] = set()
    for day in (day for day in days if day.weekday() < 5):
        result = job.replay(job.issue_time(day), crawling=crawling and not outcomes)
        outcomes.add(result.outcome)
        print(
            "; ".join([f"{day}: {result.outcome}", *result.problems, *result.warnings]), flush=True
        )
    troubles = outcomes & {"degraded", "failed"}
    is_all_failed = outcomes - {"holiday"} == {"failed"}
    raise typer.Exit(EXIT_CODES["failed" if is_all_failed else "degraded" if troubles else "ok"])


def _parse_time(text: str, job: "Job") -> dt.datetime | None:
    """None for a date on a weekend. A time without a zone is in the timetable's."""
    from warehouse.timing import clock

    try:
        moment = dt.datetime.fromisoformat(text)
        if len(text) <= len("2025-06-30"):
            if moment.weekday() > 4:
                return None
            moment = job.issue_time(moment.date())
        if not moment.tzinfo:
            moment = clock.on_day(moment.date(), moment.time(), job.warehouse.timetable.zone)
        moment = moment.astimezone(dt.UTC)
    except (ValueError, OverflowError):
        raise UsageError(
            f"--as-of {text!r} is not an ISO 8601 date or time, such as 2025-06-30 or "
            "2025-06-30T14:00+08:00."
        ) from None
    if not dt.datetime(1900, 1, 1, tzinfo=dt.UTC) < moment <= clock.now():
        raise UsageError(
            f"--as-of {text} is in the future, or before 1900. Leave it out to forecast from what "
            "is known now."
        )
    return moment


def _show(job: "Job", result: "RunResult") -> None:
    from reports.messages.terminal import forecast_table

    for note in result.notes:
        print(f"Note: {note}.", file=sys.stderr)
    for warning in result.warnings:
        print(f"Warning: {warning}.", file=sys.stderr)
    for problem in result.problems:
        print(
            f"{'Error' if result.outcome == 'failed' else 'Warning'}: {problem}.", file=sys.stderr
        )
    if any(target.outcome == "refused" for target in result.targets):
        print(
            "`goldcast status` shows what is stored; `goldcast crawl` and `goldcast import prices` "
            "add to it.",
            file=sys.stderr,
        )
    screen, warehouse = console(), job.warehouse
    if job.report.simulated:
        screen.print("SIMULATED DATA: none of these prices is real.\n", style="bold")
    for target in result.targets:
        if target.forecasts:
            series = warehouse.catalogue[target.target]
            screen.print(forecast_table(target.forecasts, series, warehouse.timetable))
    if result.report:
        print(f"Report{' (simulated)' if job.report.simulated else ''}: {result.report}")
    sys.stdout.flush()  # a pipe gets the forecast before any message is tried
