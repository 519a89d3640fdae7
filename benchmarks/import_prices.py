"""Importing a clean CSV, beside `pandas.read_csv` plus a bulk insert into a DuckDB file.

    python benchmarks/import_prices.py

Each figure is the best of several runs, each in a new process: CPU seconds and the growth of peak
memory, counted from the moment the modules are imported and an empty database exists.
"""

import argparse
import datetime as dt
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd

from ingest.files.grid import Hints
from ingest.files.importing import import_prices
from warehouse import clock
from warehouse.store import Warehouse

SIZES = (100_000, 1_000_000)
TARGET_RATIO = 3.0
LINEAR_SLACK = 1.5  # ten times the rows may cost fifteen times as much

Job = Callable[[], int]  # returns the rows stored


def write_file(path: Path, rows: int, bars: bool) -> None:
    close = np.random.default_rng(0).uniform(1000, 3000, rows).round(2)
    frame = pd.DataFrame({"date": (np.datetime64("2000-01-01") + np.arange(rows)).astype(str)})
    if bars:
        frame = frame.assign(open=close - 1, high=close + 5, low=close - 5)
    frame.assign(close=close).to_csv(path, index=False, float_format="%.2f")


def goldcast(path: Path, home: Path) -> Job:
    # A million days last 2,738 years, and only sessions that have closed are stored.
    clock.now = lambda: dt.datetime(5000, 1, 1, tzinfo=dt.UTC)
    warehouse = Warehouse(home)
    with warehouse.write():
        pass
    return lambda: import_prices(warehouse, [path], Hints()).new


def peer(path: Path, home: Path) -> Job:
    db = duckdb.connect(home / "peer.duckdb")

    def job() -> int:
        frame = pd.read_csv(path, parse_dates=["date"])
        db.from_df(frame).create("prices")
        db.close()
        return len(frame)

    return job


def measure(prepare: Callable[[Path, Path], Job], path: Path, rows: int) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as home:
        job = prepare(path, Path(home))
        memory, started = peak_megabytes(), time.process_time()
        if (stored := job()) != rows:
            raise RuntimeError(f"stored {stored} of {rows} rows")
        return time.process_time() - started, peak_megabytes() - memory


def peak_megabytes() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (2**20 if sys.platform == "darwin" else 2**10)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3)
    repeats = parser.parse_args().repeats
    met = True
    print("columns       rows  import s  peer s  ratio  import MB  peer MB")
    # A fork server, as a spawned child would inherit this process's peak memory.
    pool = ProcessPoolExecutor(1, get_context("forkserver"), max_tasks_per_child=1)
    with tempfile.TemporaryDirectory() as folder, pool:
        path = Path(folder) / "benchmark.csv"
        for bars in (False, True):
            costs = []
            for rows in SIZES:
                pool.submit(write_file, path, rows, bars).result()
                ours, theirs = (
                    np.min(
                        [pool.submit(measure, job, path, rows).result() for _ in range(repeats)], 0
                    )
                    for job in (goldcast, peer)
                )
                ratio = ours[0] / theirs[0]
                print(
                    f"{'OHLC' if bars else 'close':<7} {rows:>10,} {ours[0]:>9.2f} "
                    f"{theirs[0]:>7.2f} {ratio:>6.2f} {ours[1]:>10.0f} {theirs[1]:>8.0f}"
                )
                met &= ratio <= TARGET_RATIO
                costs.append(ours)
            growth = costs[1] / costs[0]
            print(
                f"  ten times the rows: {growth[0]:.1f} times the time, {growth[1]:.1f} the memory"
            )
            met &= growth.max() <= LINEAR_SLACK * SIZES[1] / SIZES[0]
    sys.exit(0 if met else "A target was missed.")


if __name__ == "__main__":
    main()
