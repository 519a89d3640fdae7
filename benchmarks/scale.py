"""Time, memory and bytes written, on the usual warehouse and on one ten times its size. Linux only.

    python benchmarks/scale.py DATA_FOLDER

DATA_FOLDER has prices/*.csv and news/gold_news.jsonl. The usual warehouse holds those and 200,000
made-up minute bars; the large one has ten times the articles and the bars. An ordinary day imports
and scores 30 articles and runs the default models from their stored fits. A day of the service is
its run and its polls on a simulated clock. Every source is off, and a stand-in stores what a crawl
would bring. Last comes a first run, which crawls the demo's simulated sources into an empty home.
"""

import datetime as dt
import itertools
import multiprocessing
import os
import statistics
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import psutil
import time_machine

import scheduler
from goldcast.commands.daily import open_job
from goldcast.demo.server import SimulatedSources
from ingest.sources import BUILT_IN
from warehouse.inputs.articles import store_articles
from warehouse.inputs.intraday import store_bars, store_quote
from warehouse.inputs.prices import store_prices
from warehouse.operations.ledger import Run
from warehouse.storage.store import Connection, Warehouse
from warehouse.timing import clock

QUERIES = (
    "SELECT * FROM opinion_daily ORDER BY date DESC LIMIT 5",
    "SELECT count(*), avg(score) FROM news WHERE body LIKE '%美联储%'",
    "SELECT * FROM scorecard",
)
SERVICE_STARTS = dt.datetime.fromisoformat("2025-06-27 08:30+08:00")
USUAL_BARS = 200_000
LIVE_SERIES = ("spot_gold", "shfe_gold")


class Cost(NamedTuple):
    seconds: float  # of CPU
    memory: float  # MB at the peak
    written: float  # MB


def written() -> float:
    """MB that this process and its finished children have handed to the system to write."""
    counts = dict(line.split(": ") for line in Path("/proc/self/io").read_text().splitlines())
    return int(counts["wchar"]) / 1e6


def written_to_disks() -> float:
    """MB that this machine's disks have taken. It leaves out pipes, but needs an idle machine."""
    os.sync()
    return psutil.disk_io_counters().write_bytes / 1e6


def goldcast(home: Path, *arguments: str | Path) -> Cost:
    command, before = [sys.executable, "-m", "goldcast", "--home", home, *arguments], written()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"goldcast {arguments[0]} failed in {home}")
    return Cost(usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, written() - before)


def read_news(data: Path) -> pd.DataFrame:
    news = pd.read_json(data / "news" / "gold_news.jsonl", lines=True, dtype=False)
    return news.assign(published_at=news.published_at.astype(str), title=news.title.fillna(""))


def import_news(home: Path, articles: pd.DataFrame) -> Cost:
    path = home / "news.jsonl"
    articles.to_json(path, orient="records", lines=True, force_ascii=False)
    return goldcast(home, "import", "news", path)


class MadeUpCrawls:
    """Stores what a crawl brings: three articles, and a quote and 30 bars of each live series."""

    def __init__(self, data: Path, warehouse: Warehouse) -> None:
        self.warehouse, self.news = warehouse, read_news(data)
        self.rng, self.numbers = np.random.default_rng(0), itertools.count()
        self.daily_rows = {
            id_: pd.read_csv(data / "prices" / f"{id_}.csv", parse_dates=["date"])
            for id_ in LIVE_SERIES
        }

    def __call__(self, *_: object, run: Run, shallow: bool = False, **__: object) -> None:
        warehouse, now = self.warehouse, clock.now()
        arrival = {"source": "sina", "fetched_at": now}
        articles = self.news.sample(3, random_state=self.rng).assign(published_at=now, url=None)
        articles["title"] = f"第{next(self.numbers)}条" + articles.title
        with warehouse.write() as db:
            for id_, rows in self.daily_rows.items():
                store_quote(db, id_, now, self.store_bars(db, id_, now, 30), **arrival)
                if not shallow:
                    newest = rows[rows.date.dt.date < now.date()].tail(1)
                    store_prices(
                        db, warehouse.timetable, warehouse.catalogue[id_], newest, **arrival
                    )
            store_articles(db, warehouse.timetable, articles, fetched_at=now, crawled_from="cnyes")
            run.record(db, "crawl:sina")

    def store_bars(self, db: Connection, id_: str, end: dt.datetime, count: int) -> float:
        """Minute bars that scatter about the daily closes. Returns the last one's close."""
        rows, times = self.daily_rows[id_], pd.date_range(end=end, periods=count, freq="min")
        dates = rows.date.dt.as_unit("s").astype(int) + 86_400
        level = np.interp(times.as_unit("s").astype(int), dates, rows.close)
        prices = np.sort(level * self.rng.normal(1, 1e-4, (4, count)), axis=0).round(2)
        bars = pd.DataFrame(prices.T, columns=["low", "open", "close", "high"]).assign(time=times)
        series = self.warehouse.catalogue[id_]
        store_bars(db, series, bars, minutes=1, source="sina", fetched_at=end)
        return float(bars.close.iloc[-1])


def lay_bars(data: Path, home: Path, count: int) -> None:
    warehouse = Warehouse(home)
    with warehouse.write() as db:
        end = SERVICE_STARTS - dt.timedelta(minutes=30)
        MadeUpCrawls(data, warehouse).store_bars(db, "spot_gold", end, count)


def serve_a_day(data: Path, home: Path) -> list[float]:
    """MB written at each half hour: by the run, and then by the polls."""
    job, megabytes = open_job(home), []
    scheduler.crawl = MadeUpCrawls(data, job.warehouse)
    with time_machine.travel(SERVICE_STARTS, tick=False) as traveller:
        service = scheduler.Service(job)
        for minutes in [0, *range(60, 24 * 60, 30)]:
            traveller.move_to(SERVICE_STARTS + dt.timedelta(minutes=minutes))
            before = written()
            service.tick()
            megabytes.append(written() - before)
    with job.warehouse.read() as db:
        assert db.execute("FROM forecasts WHERE kind = 'live'").fetchall(), "the run failed"
        [(polls,)] = db.execute("SELECT count(*) FROM runs WHERE command = 'poll'").fetchall()
        assert polls >= len(megabytes) - 1, "a poll failed"
    return megabytes


def measure(data: Path, home: Path, copies: int) -> dict[str, float]:
    off = "".join(f"[sources.{name}]\nenabled = false\n" for name in BUILT_IN)
    (home / "goldcast.toml").write_text(off)
    news = read_news(data)
    # In a process of its own, or the commands would inherit its peak of memory.
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as apart:
        apart.submit(lay_bars, data, home, copies * USUAL_BARS).result()
        goldcast(home, "import", "prices", *data.glob("prices/*.csv"))
        for copy in range(copies):  # numbered, so that each is a story of its own
            import_news(home, news.assign(title=f"第{copy}版" + news.title))
        first = goldcast(home, "run", "--no-crawl", "--as-of", "2025-06-25")
        fresh = import_news(home, news.tail(30).assign(published_at="2025-06-26T07:00:00+08:00"))
        run = goldcast(home, "run", "--no-crawl", "--as-of", "2025-06-26")
        size = Warehouse(home).users_copy.stat().st_size / 1e6
        served_run, *polls = apart.submit(serve_a_day, data, home).result()
    return {
        "Warehouse, MB": size,
        "Ordinary day, CPU seconds": fresh.seconds + run.seconds,
        "Ordinary day, peak MB": max(fresh.memory, run.memory),
        "Slowest query, CPU seconds": max(goldcast(home, "sql", sql).seconds for sql in QUERIES),
        "MB written: run that fits": first.written,
        "MB written: ordinary day": fresh.written + run.written,
        "MB written: service's run": served_run,
        "MB written: median poll": statistics.median(polls),
        "MB written: largest poll": max(polls),
        "MB written: day of service": served_run + sum(polls),
        "Run / warehouse (goal: 3)": max(first.written, run.written, served_run) / size,
    }


def first_runs(home: Path) -> None:
    with SimulatedSources() as sources:
        (home / "goldcast.toml").write_text(sources.toml())
        for name in ("first", "second"):
            before = written_to_disks()
            megabytes, to_disk = goldcast(home, "run").written, written_to_disks() - before
            size = Warehouse(home).users_copy.stat().st_size / 1e6
            print(
                f"An empty home's {name} run wrote {megabytes / size:.2f} times {size:.1f} MB "
                f"with the crawler's pipe, and the disks took {to_disk / size:.2f} times."
            )


def main(data: Path) -> None:
    table = pd.DataFrame()
    for name, copies in (("usual", 1), ("ten times", 10)):
        with tempfile.TemporaryDirectory() as home:
            table[name] = pd.Series(measure(data, Path(home), copies))
    table["ratio"] = table["ten times"] / table["usual"]
    print(table.round(2).to_string())
    print("The goal for the ratios of an ordinary day and of a poll is at most 2.")
    with tempfile.TemporaryDirectory() as home:
        first_runs(Path(home))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
