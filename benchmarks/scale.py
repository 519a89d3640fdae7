"""An ordinary day and a query, on the usual warehouse and on one with ten times its articles.

    python benchmarks/scale.py DATA_FOLDER

DATA_FOLDER has prices/*.csv and news/gold_news.jsonl. An ordinary day imports and scores 30
articles and runs the default models from their stored fits; the crawl is left out.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import pandas as pd

QUERIES = (
    "SELECT * FROM opinion_daily ORDER BY date DESC LIMIT 5",
    "SELECT count(*), avg(score) FROM news WHERE body LIKE '%美联储%'",
    "SELECT * FROM scorecard",
)


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def goldcast(home: Path, *arguments: str | Path) -> Cost:
    command = [sys.executable, "-m", "goldcast", "--home", home, *arguments]
    started = time.monotonic()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"goldcast {arguments[0]} failed in {home}")
    return Cost(time.monotonic() - started, usage.ru_maxrss / 1024)


def import_news(home: Path, articles: pd.DataFrame) -> Cost:
    path = home / "news.jsonl"
    articles.to_json(path, orient="records", lines=True, force_ascii=False)
    return goldcast(home, "import", "news", path)


def measure(data: Path, home: Path, copies: int) -> tuple[Cost, float]:
    news = pd.read_json(data / "news" / "gold_news.jsonl", lines=True, dtype=False)
    news["published_at"] = news.published_at.astype(str)
    goldcast(home, "import", "prices", *data.glob("prices/*.csv"))
    for copy in range(copies):  # numbered, so that each is a story of its own
        import_news(home, news.assign(title=f"第{copy}版" + news.title.fillna("")))
    goldcast(home, "run", "--no-crawl", "--as-of", "2025-06-25")
    fresh = import_news(home, news.tail(30).assign(published_at="2025-06-26T07:00:00+08:00"))
    run = goldcast(home, "run", "--no-crawl", "--as-of", "2025-06-26")
    day = Cost(fresh.seconds + run.seconds, max(fresh.megabytes, run.megabytes))
    return day, max(goldcast(home, "sql", query).seconds for query in QUERIES)


def main(data: Path) -> None:
    days = []
    for copies in (1, 10):
        with tempfile.TemporaryDirectory() as home:
            day, query = measure(data, Path(home), copies)
        print(f"{copies:2} x articles: a day {day.seconds:.1f} s, {day.megabytes:.0f} MB; ", end="")
        print(f"slowest query {query:.2f} s")
        days.append(day)
    seconds, memory = (large / usual for usual, large in zip(*days, strict=True))
    print(f"Ratios (goal: at most 2): time {seconds:.2f}, memory {memory:.2f}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
